// SPDX-License-Identifier: MIT
/* The plain kernels work on 32-bit words, because the processors that have no vector unit are 32-bit ones. */
#include "scanout/kernels.h"

#include <endian.h>
#include <string.h>
#include <sys/auxv.h>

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

static void pack_rgb565(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (const uint32_t *end = pixels + count / 2 * 2; pixels < end; pixels += 2, wire += 4)
		store(wire, two_rgb565(pixels[0], pixels[1]), 4);
	if (count % 2)
		store(wire, two_rgb565(pixels[0], 0), 2);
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

static void compare_2(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP) {
		uint32_t group = 0;

#pragma GCC unroll 8
		for (int cell = 0; cell < KERNEL_COMPARE_GROUP; cell += 2, a += 4, b += 4) {
			uint32_t difference = load(a) ^ load(b);

			if (difference << 16)
				group |= 1U << cell;
			if (difference >> 16)
				group |= 2U << cell;
		}
		bits[i / 64] |= (uint64_t)group << i % 64;
	}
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
		bits[i / 64] |= (uint64_t)group << i % 64;
	}
}

const struct kernels kernels_plain = {
	"plain", pack_rgb565, pack_rgb666, pack_rgb444, reverse, transpose, compare_2, compare_3,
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
