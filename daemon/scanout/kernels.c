// SPDX-License-Identifier: MIT
#include "scanout/kernels.h"

#include <string.h>
#include <sys/auxv.h>

static void pack_rgb565(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		*wire++ = (pixels[i] >> 16 & 0xf8) | (pixels[i] >> 13 & 0x07);
		*wire++ = (pixels[i] >> 5 & 0xe0) | (pixels[i] >> 3 & 0x1f);
	}
}

static void pack_rgb666(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		*wire++ = pixels[i] >> 16 & 0xfc;
		*wire++ = pixels[i] >> 8 & 0xfc;
		*wire++ = pixels[i] & 0xfc;
	}
}

static void pack_rgb444(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (size_t i = 0; i < count; i += 2) {
		*wire++ = (pixels[i] >> 16 & 0xf0) | (pixels[i] >> 12 & 0x0f);
		*wire++ = (pixels[i] & 0xf0) | (pixels[i + 1] >> 20 & 0x0f);
		*wire++ = (pixels[i + 1] >> 8 & 0xf0) | (pixels[i + 1] >> 4 & 0x0f);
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

static inline void compare(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells,
			   size_t cell_bytes)
{
	for (size_t i = 0; i < cells; i++)
		if (memcmp(a + i * cell_bytes, b + i * cell_bytes, cell_bytes) != 0)
			bits[i / 64] |= UINT64_C(1) << i % 64;
}

static void compare_2(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	compare(bits, a, b, cells, 2);
}

static void compare_3(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	compare(bits, a, b, cells, 3);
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
