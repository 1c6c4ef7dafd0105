// SPDX-License-Identifier: MIT
/*
 * The inner loops of the pixel path, once in plain C and once for each kind of vector unit. Pixels are
 * XRGB8888. A cell is the smallest whole number of bytes on the wire: one pixel, or two of RGB444.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
	KERNEL_COMPARE_GROUP = 16
};

struct kernels {
	const char *name;

	/* Drop the low bits of each channel. The count for RGB444 is even. */
	void (*pack_rgb565)(uint8_t *wire, const uint32_t *pixels, size_t count);
	void (*pack_rgb666)(uint8_t *wire, const uint32_t *pixels, size_t count);
	void (*pack_rgb444)(uint8_t *wire, const uint32_t *pixels, size_t count);

	/* to[i] = from[count - 1 - i] */
	void (*reverse)(uint32_t *to, const uint32_t *from, size_t count);

	/* to[y * to_stride + x] = from[x * from_stride + y]. Strides are in pixels, and may be negative. */
	void (*transpose)(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from, ptrdiff_t from_stride,
			  int width, int height);

	/* Set the bit of each 2-byte or 3-byte cell that differs. `cells` is a whole number of groups. */
	void (*compare_2)(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells);
	void (*compare_3)(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells);

	/*
	 * Rotates and packs in one pass: pixel x of row y comes from pixels[x * across + y * down]. It is
	 * NULL in a set whose two passes are quicker.
	 */
	void (*rotate_rgb565)(uint8_t *wire, size_t wire_stride, const uint32_t *pixels, ptrdiff_t across,
			      ptrdiff_t down, int width, int height);
};

extern const struct kernels kernels_plain, kernels_ssse3, kernels_neon;

/* The fastest set that this processor can run. */
const struct kernels *kernels_best(void);

/* For vector code: transposes what is left at the right and the bottom after its 4x4 blocks. */
void kernels_transpose_edges(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from, ptrdiff_t from_stride,
			     int width, int height);
