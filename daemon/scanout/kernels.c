// SPDX-License-Identifier: MIT
/* The plain kernels are tuned for the 32-bit ARMv6 of a Pi Zero: no vector unit, and few registers. */
#include "scanout/kernels.h"

#include <endian.h>
#include <string.h>
#include <sys/auxv.h>

enum {
	ROTATED_COLUMNS = 32
};

/* The word's lowest byte is the first in memory. */
static inline uint32_t load(const uint8_t *bytes)
{
	uint32_t word;

	memcpy(&word, bytes, sizeof(word));
	return le32toh(word);
}

/* Stores the first `count` bytes of the word, from the lowest one up. */
static inline void store(uint8_t *bytes, uint32_t word, size_t count)
{
	word = htole32(word);
	memcpy(bytes, &word, count);
}

/* Each half of a word works on one of the two pixels. */
static inline uint32_t two_rgb565(uint32_t first, uint32_t second)
{
	uint32_t red = first >> 16 | (second & 0xffff0000), green_blue = (first & 0xffff) | second << 16;

	return (red & 0x00f800f8) | (green_blue >> 13 & 0x00070007) | (green_blue << 3 & 0xe000e000) |
	       (green_blue << 5 & 0x1f001f00);
}

static inline void pack_spaced_rgb565(uint8_t *restrict wire, const uint32_t *restrict pixels, ptrdiff_t step,
				      size_t count)
{
	for (size_t pairs = count / 2; pairs > 0; pairs--, pixels += 2 * step, wire += 4)
		store(wire, two_rgb565(pixels[0], pixels[step]), 4);
	if (count % 2)
		store(wire, two_rgb565(pixels[0], 0), 2);
}

static void pack_rgb565(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	pack_spaced_rgb565(wire, pixels, 1, count);
}

/* A few columns at a time, so that the rows of the picture that they read stay in a cache of 16 KiB. */
static void rotate_rgb565(uint8_t *wire, size_t wire_stride, const uint32_t *pixels, ptrdiff_t across,
			  ptrdiff_t down, int width, int height)
{
	ptrdiff_t x = 0;

	for (; x + ROTATED_COLUMNS <= width; x += ROTATED_COLUMNS)
		for (int y = 0; y < height; y++)
			pack_spaced_rgb565(wire + y * wire_stride + 2 * x, pixels + x * across + y * down,
					   across, ROTATED_COLUMNS);
	for (int y = 0; x < width && y < height; y++)
		pack_spaced_rgb565(wire + y * wire_stride + 2 * x, pixels + x * across + y * down, across,
				   width - x);
}

static inline uint32_t one_rgb666(uint32_t pixel)
{
	return __builtin_bswap32(pixel) >> 8 & 0xfcfcfc;
}

/* Each pixel but the last is stored as a whole word, whose fourth byte the next pixel overwrites. */
static void pack_rgb666(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	if (count == 0)
		return;
	for (const uint32_t *last = pixels + count - 1; pixels < last; pixels++, wire += 3)
		store(wire, one_rgb666(*pixels), 4);
	store(wire, one_rgb666(*pixels), 3);
}

static void pack_rgb444(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (const uint32_t *end = pixels + count; pixels < end; pixels += 2) {
		uint32_t first = pixels[0], second = pixels[1];

		*wire++ = (first >> 16 & 0xf0) | (first >> 12 & 0x0f);
		*wire++ = (first & 0xf0) | (second >> 20 & 0x0f);
		*wire++ = (second >> 8 & 0xf0) | (second >> 4 & 0x0f);
	}
}

static void reverse(uint32_t *to, const uint32_t *from, size_t count)
{
	for (size_t i = 0; i < count; i++)
		to[i] = from[count - 1 - i];
}

static void transpose(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from, ptrdiff_t from_stride,
		      int width, int height)
{
	for (int x = 0; x < width; x++)
		for (int y = 0; y < height; y++)
			to[y * to_stride + x] = from[x * from_stride + y];
}

/* The same as `bits[cell / 64] |= group << cell % 64`, whose shift is slow on a 32-bit processor. */
static inline void set_group(uint64_t *bits, size_t cell, uint32_t group)
{
	uint8_t *bytes = (uint8_t *)bits + (cell / 8 ^ (BYTE_ORDER == BIG_ENDIAN ? 6 : 0));
	uint16_t part;

	memcpy(&part, bytes, sizeof(part));
	part |= group;
	memcpy(bytes, &part, sizeof(part));
}

static inline uint32_t compare_group_in_pairs(const uint8_t *a, const uint8_t *b)
{
	uint32_t group = 0;

#pragma GCC unroll 8
	for (int cell = 0; cell < KERNEL_COMPARE_GROUP; cell += 2, a += 4, b += 4) {
		uint32_t difference = load(a) ^ load(b);

		if (difference << 16)
			group |= 1U << cell;
		if (difference >> 16)
			group |= 2U << cell;
	}
	return group;
}

/* For 64-bit processors. The addition carries any difference within a cell into the cell's top bit. */
static inline uint32_t compare_group_in_fours(const uint8_t *a, const uint8_t *b)
{
	const uint64_t low_bits = 0x7fff7fff7fff7fff;
	uint64_t group = 0, from_a, from_b;

#pragma GCC unroll 4
	for (int cell = 0; cell < KERNEL_COMPARE_GROUP; cell += 4, a += 8, b += 8) {
		memcpy(&from_a, a, sizeof(from_a));
		memcpy(&from_b, b, sizeof(from_b));

		uint64_t difference = le64toh(from_a ^ from_b);

		group |= ((((difference & low_bits) + low_bits) | difference) & ~low_bits) >> (15 - cell);
	}
	group |= group >> 30;
	return (uint16_t)(group | group >> 15);
}

static void compare_2(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP, a += 32, b += 32)
		set_group(bits, i,
			  sizeof(long) == 8 ? compare_group_in_fours(a, b) : compare_group_in_pairs(a, b));
}

/* Two cells lie in two words that overlap: the first three bytes of one, and the last three of the other. */
static void compare_3(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP) {
		uint32_t group = 0;

#pragma GCC unroll 8
		for (int cell = 0; cell < KERNEL_COMPARE_GROUP; cell += 2, a += 6, b += 6) {
			if ((load(a) ^ load(b)) << 8)
				group |= 1U << cell;
			if ((load(a + 2) ^ load(b + 2)) >> 8)
				group |= 2U << cell;
		}
		set_group(bits, i, group);
	}
}

const struct kernels kernels_plain = {
	"plain",   pack_rgb565, pack_rgb666, pack_rgb444,   reverse,
	transpose, compare_2,   compare_3,   rotate_rgb565,
};

void kernels_transpose_edges(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from, ptrdiff_t from_stride,
			     int width, int height)
{
	int done_x = width & ~3, done_y = height & ~3;

	if (done_x < width)
		transpose(to + done_x, to_stride, from + done_x * from_stride, from_stride, width - done_x,
			  height);
	if (done_y < height)
		transpose(to + done_y * to_stride, to_stride, from + done_y, from_stride, done_x,
			  height - done_y);
}

const struct kernels *kernels_best(void)
{
#if defined(HAVE_SSSE3)
	return __builtin_cpu_supports("ssse3") ? &kernels_ssse3 : &kernels_plain;
#elif defined(HAVE_NEON) && defined(__aarch64__)
	return &kernels_neon;
#elif defined(HAVE_NEON)
	enum {
		HWCAP_HAS_NEON = 1 << 12
	}; /* the libcs disagree on its name */

	return getauxval(AT_HWCAP) & HWCAP_HAS_NEON ? &kernels_neon : &kernels_plain;
#else
	return &kernels_plain;
#endif
}
