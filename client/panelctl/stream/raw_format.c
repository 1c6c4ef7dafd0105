// SPDX-License-Identifier: MIT
#include "panelctl/stream/raw_format.h"

#include <endian.h>
#include <string.h>

#if defined(__x86_64__)
#include <tmmintrin.h>
#elif defined(__ARM_NEON) && BYTE_ORDER == LITTLE_ENDIAN
#include <arm_neon.h>
#define USE_NEON
#endif

#include "common/macros.h"

#define OPAQUE 0xff000000U

/* In these functions, `red` is the offset of the red byte in a pixel: 0 or 2. Blue is at the other offset. */

/* The vector loops return the number of pixels that they converted, and the scalar loop does the rest. */
#if defined(__x86_64__)
__attribute__((target("ssse3"))) static int widen_ssse3(uint32_t *to, const uint8_t *from, int pixels,
							int red)
{
	__m128i order = red ? _mm_setr_epi8(0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0)
			    : _mm_setr_epi8(2, 1, 0, 0, 5, 4, 3, 0, 8, 7, 6, 0, 11, 10, 9, 0);
	__m128i opaque = _mm_set1_epi32((int)OPAQUE);
	int done = 0;

	for (; done + 16 <= pixels; done += 16) {
		const __m128i *in = (const void *)(from + 3 * done);
		__m128i *out = (void *)(to + done);
		__m128i a = _mm_loadu_si128(in), b = _mm_loadu_si128(in + 1), c = _mm_loadu_si128(in + 2);

		_mm_storeu_si128(out, _mm_shuffle_epi8(a, order) | opaque);
		_mm_storeu_si128(out + 1, _mm_shuffle_epi8(_mm_alignr_epi8(b, a, 12), order) | opaque);
		_mm_storeu_si128(out + 2, _mm_shuffle_epi8(_mm_alignr_epi8(c, b, 8), order) | opaque);
		_mm_storeu_si128(out + 3, _mm_shuffle_epi8(_mm_srli_si128(c, 4), order) | opaque);
	}
	return done;
}
#elif defined(USE_NEON)
static int widen_neon(uint32_t *to, const uint8_t *from, int pixels, int red)
{
	int done = 0;

	for (; done + 16 <= pixels; done += 16) {
		uint8x16x3_t in = vld3q_u8(from + 3 * done);
		uint8x16x4_t out = { { red ? in.val[0] : in.val[2], in.val[1], red ? in.val[2] : in.val[0],
				       vdupq_n_u8(0xff) } };

		vst4q_u8((uint8_t *)(to + done), out);
	}
	return done;
}
#endif

static inline void widen(uint32_t *to, const uint8_t *from, int pixels, int red)
{
	int x = 0;

#if defined(__x86_64__)
	if (__builtin_cpu_supports("ssse3"))
		x = widen_ssse3(to, from, pixels, red);
#elif defined(USE_NEON)
	x = widen_neon(to, from, pixels, red);
#endif
	/* Each pixel but the last is loaded as a word, together with a byte of the next. */
	for (from += 3 * x; x < pixels - 1; x++, from += 3) {
		uint32_t word;

		memcpy(&word, from, sizeof(word));
		to[x] = OPAQUE | (red ? le32toh(word) : be32toh(word) >> 8);
	}
	if (x < pixels)
		to[x] = OPAQUE | from[red] << 16 | from[1] << 8 | from[2 - red];
}

static void premultiply(uint32_t *to, const uint8_t *from, int pixels, int red)
{
	for (int x = 0; x < pixels; x++, from += 4) {
		uint32_t alpha = from[3];

		if (alpha == 0xff)
			to[x] = OPAQUE | from[red] << 16 | from[1] << 8 | from[2 - red];
		else
			to[x] = alpha << 24 | (from[red] * alpha + 127) / 255 << 16 |
				(from[1] * alpha + 127) / 255 << 8 | (from[2 - red] * alpha + 127) / 255;
	}
}

static void from_rgb24(void *to, const uint8_t *from, int pixels)
{
	widen(to, from, pixels, 0);
}

static void from_bgr24(void *to, const uint8_t *from, int pixels)
{
	widen(to, from, pixels, 2);
}

static void from_rgba(void *to, const uint8_t *from, int pixels)
{
	premultiply(to, from, pixels, 0);
}

static void from_bgra(void *to, const uint8_t *from, int pixels)
{
	premultiply(to, from, pixels, 2);
}

static void from_bgr0(void *to, const uint8_t *from, int pixels)
{
	uint32_t *words = memcpy(to, from, pixels * sizeof(*words));

	for (int x = 0; BYTE_ORDER != LITTLE_ENDIAN && x < pixels; x++)
		words[x] = le32toh(words[x]);
}

static void from_rgb565le(void *to, const uint8_t *from, int pixels)
{
	uint16_t *words = memcpy(to, from, pixels * sizeof(*words));

	for (int x = 0; BYTE_ORDER != LITTLE_ENDIAN && x < pixels; x++)
		words[x] = le16toh(words[x]);
}

static void from_gray(void *to, const uint8_t *from, int pixels)
{
	for (int x = 0; x < pixels; x++)
		((uint32_t *)to)[x] = OPAQUE | from[x] * 0x010101U;
}

/* BT.601, with the factors in 256ths. Video has black at 16 and white at 235, and JPEG at 0 and 255. */
static const struct yuv_range {
	int black, luma, red_v, green_u, green_v, blue_u;
} video = { 16, 298, 409, -100, -208, 516 }, jpeg = { 0, 256, 359, -88, -183, 454 };

void yuv_convert_row(const struct yuv_range *range, void *to, const uint8_t *frame, struct size size, int y)
{
	const uint8_t *us = frame + size.width * size.height + y / 2 * howmany(size.width, 2);
	const uint8_t *vs = us + howmany(size.width, 2) * howmany(size.height, 2);

	for (int x = 0; x < size.width; x++) {
		int luma = (frame[y * size.width + x] - range->black) * range->luma + 128;
		int u = us[x / 2] - 128, v = vs[x / 2] - 128;
		uint32_t red = CLAMP(luma + v * range->red_v, 0, 0xffff) >> 8;
		uint32_t green = CLAMP(luma + u * range->green_u + v * range->green_v, 0, 0xffff) >> 8;
		uint32_t blue = CLAMP(luma + u * range->blue_u, 0, 0xffff) >> 8;

		((uint32_t *)to)[x] = OPAQUE | red << 16 | green << 8 | blue;
	}
}

const char *const raw_format_names[] = { "rgb24",    "bgr24", "rgba",    "bgra",     "bgr0",
					 "rgb565le", "gray",  "yuv420p", "yuvj420p", NULL };

const struct raw_format raw_formats[] = {
	{ 3, PANELD_FORMAT_XRGB8888, from_rgb24, NULL }, { 3, PANELD_FORMAT_XRGB8888, from_bgr24, NULL },
	{ 4, PANELD_FORMAT_ARGB8888, from_rgba, NULL },  { 4, PANELD_FORMAT_ARGB8888, from_bgra, NULL },
	{ 4, PANELD_FORMAT_XRGB8888, from_bgr0, NULL },  { 2, PANELD_FORMAT_RGB565, from_rgb565le, NULL },
	{ 1, PANELD_FORMAT_XRGB8888, from_gray, NULL },  { 1, PANELD_FORMAT_XRGB8888, NULL, &video },
	{ 1, PANELD_FORMAT_XRGB8888, NULL, &jpeg },
};

_Static_assert(ARRAY_LENGTH(raw_formats) + 1 == ARRAY_LENGTH(raw_format_names), "each format has a name");
