// SPDX-License-Identifier: MIT
#include <string.h>
#include <tmmintrin.h>

#include "scanout/kernels.h"

static inline __m128i load(const void *from)
{
	return _mm_loadu_si128(from);
}

static inline void store(void *to, __m128i value)
{
	_mm_storeu_si128(to, value);
}

static inline void store_12_bytes(uint8_t *to, __m128i value)
{
	uint32_t last = _mm_cvtsi128_si32(_mm_srli_si128(value, 8));

	_mm_storel_epi64((void *)to, value);
	memcpy(to + 8, &last, sizeof(last));
}

static inline __m128i field(__m128i pixels, int shift, int mask)
{
	return _mm_and_si128(_mm_srli_epi32(pixels, shift), _mm_set1_epi32(mask));
}

/* Eight pixels at a time, split into 16-bit lanes of green and blue, and others of red. */
static void pack_rgb565(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	const __m128i split = _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, -1, 6, -1, 10, -1, 14, -1);

	for (; count >= 8; count -= 8, pixels += 8, wire += 16) {
		__m128i first = _mm_shuffle_epi8(load(pixels), split);
		__m128i second = _mm_shuffle_epi8(load(pixels + 4), split);
		__m128i green_blue = _mm_unpacklo_epi64(first, second),
			red = _mm_unpackhi_epi64(first, second);

		store(wire, (red & _mm_set1_epi16(0x00f8)) | _mm_srli_epi16(green_blue, 13) |
				    _mm_slli_epi16(_mm_srli_epi16(green_blue, 10), 13) |
				    (_mm_slli_epi16(green_blue, 5) & _mm_set1_epi16(0x1f00)));
	}
	kernels_plain.pack_rgb565(wire, pixels, count);
}

/* The low three bytes of each 32-bit lane, high byte first. */
static inline __m128i squeeze_to_12_bytes(__m128i lanes)
{
	return _mm_shuffle_epi8(lanes, _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1));
}

static void pack_rgb666(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (; count >= 4; count -= 4, pixels += 4, wire += 12)
		store_12_bytes(wire, squeeze_to_12_bytes(field(load(pixels), 0, 0xfcfcfc)));
	kernels_plain.pack_rgb666(wire, pixels, count);
}

static inline __m128i four_rgb444(__m128i pixels)
{
	return _mm_or_si128(_mm_or_si128(field(pixels, 12, 0xf00), field(pixels, 8, 0x0f0)),
			    field(pixels, 4, 0x00f));
}

static void pack_rgb444(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (; count >= 8; count -= 8, pixels += 8, wire += 12) {
		__m128i words = _mm_packs_epi32(four_rgb444(load(pixels)), four_rgb444(load(pixels + 4)));
		__m128i pairs =
			_mm_madd_epi16(words, _mm_set1_epi32(1 << 16 | 4096)); /* first * 4096 + second */

		store_12_bytes(wire, squeeze_to_12_bytes(pairs));
	}
	kernels_plain.pack_rgb444(wire, pixels, count);
}

static void reverse(uint32_t *to, const uint32_t *from, size_t count)
{
	for (; count >= 4; count -= 4, to += 4)
		store(to, _mm_shuffle_epi32(load(from + count - 4), _MM_SHUFFLE(0, 1, 2, 3)));
	kernels_plain.reverse(to, from, count);
}

static inline void transpose_block(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from,
				   ptrdiff_t from_stride)
{
	__m128i a = load(from), b = load(from + from_stride);
	__m128i c = load(from + 2 * from_stride), d = load(from + 3 * from_stride);
	__m128i ab_low = _mm_unpacklo_epi32(a, b), ab_high = _mm_unpackhi_epi32(a, b);
	__m128i cd_low = _mm_unpacklo_epi32(c, d), cd_high = _mm_unpackhi_epi32(c, d);

	store(to, _mm_unpacklo_epi64(ab_low, cd_low));
	store(to + to_stride, _mm_unpackhi_epi64(ab_low, cd_low));
	store(to + 2 * to_stride, _mm_unpacklo_epi64(ab_high, cd_high));
	store(to + 3 * to_stride, _mm_unpackhi_epi64(ab_high, cd_high));
}

static void transpose(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from, ptrdiff_t from_stride,
		      int width, int height)
{
	for (int x = 0; x + 4 <= width; x += 4)
		for (int y = 0; y + 4 <= height; y += 4)
			transpose_block(to + y * to_stride + x, to_stride, from + x * from_stride + y,
					from_stride);
	kernels_transpose_edges(to, to_stride, from, from_stride, width, height);
}

static void compare_2(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP, a += 32, b += 32) {
		__m128i same = _mm_packs_epi16(_mm_cmpeq_epi16(load(a), load(b)),
					       _mm_cmpeq_epi16(load(a + 16), load(b + 16)));

		bits[i / 64] |= (uint64_t)(_mm_movemask_epi8(same) ^ 0xffff) << i % 64;
	}
}

static inline __m128i spread_12_bytes(__m128i bytes)
{
	return _mm_shuffle_epi8(bytes, _mm_setr_epi8(0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11, -1));
}

/* Eight cells, as 16-bit lanes that are 0 where they are equal. */
static inline __m128i eight_differences(const uint8_t *a, const uint8_t *b)
{
	__m128i front = _mm_xor_si128(load(a), load(b)), back = _mm_xor_si128(load(a + 8), load(b + 8));
	__m128i first = spread_12_bytes(front), second = spread_12_bytes(_mm_srli_si128(back, 4));

	return _mm_packs_epi32(first, second); /* saturates, so what is not 0 stays so */
}

static void compare_3(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP, a += 48, b += 48) {
		__m128i differences =
			_mm_packs_epi16(eight_differences(a, b), eight_differences(a + 24, b + 24));
		__m128i same = _mm_cmpeq_epi8(differences, _mm_setzero_si128());

		bits[i / 64] |= (uint64_t)(_mm_movemask_epi8(same) ^ 0xffff) << i % 64;
	}
}

const struct kernels kernels_ssse3 = {
	"SSSE3", pack_rgb565, pack_rgb666, pack_rgb444, reverse, transpose, compare_2, compare_3, NULL,
};
