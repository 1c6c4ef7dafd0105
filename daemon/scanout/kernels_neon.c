// SPDX-License-Identifier: MIT
/* Uses only the intrinsics that 32-bit and 64-bit ARM have in common, and assumes little-endian. */
#include <arm_neon.h>

#include "scanout/kernels.h"

enum {
	BLUE,
	GREEN,
	RED
};

static void pack_rgb565(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (; count >= 16; count -= 16, pixels += 16, wire += 32) {
		uint8x16x4_t in = vld4q_u8((const uint8_t *)pixels);
		uint8x16x2_t out = { {
			vsriq_n_u8(in.val[RED], in.val[GREEN], 5),
			vsriq_n_u8(vshlq_n_u8(in.val[GREEN], 3), in.val[BLUE], 3),
		} };

		vst2q_u8(wire, out);
	}
	kernels_plain.pack_rgb565(wire, pixels, count);
}

static void pack_rgb666(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	uint8x16_t six_bits = vdupq_n_u8(0xfc);

	for (; count >= 16; count -= 16, pixels += 16, wire += 48) {
		uint8x16x4_t in = vld4q_u8((const uint8_t *)pixels);
		uint8x16x3_t out = { {
			vandq_u8(in.val[RED], six_bits),
			vandq_u8(in.val[GREEN], six_bits),
			vandq_u8(in.val[BLUE], six_bits),
		} };

		vst3q_u8(wire, out);
	}
	kernels_plain.pack_rgb666(wire, pixels, count);
}

static inline uint8x8x2_t even_and_odd(uint8x16_t channel)
{
	return vuzp_u8(vget_low_u8(channel), vget_high_u8(channel));
}

static void pack_rgb444(uint8_t *wire, const uint32_t *pixels, size_t count)
{
	for (; count >= 16; count -= 16, pixels += 16, wire += 24) {
		uint8x16x4_t in = vld4q_u8((const uint8_t *)pixels);
		uint8x8x2_t red = even_and_odd(in.val[RED]), green = even_and_odd(in.val[GREEN]);
		uint8x8x2_t blue = even_and_odd(in.val[BLUE]);
		uint8x8x3_t out = { {
			vsri_n_u8(red.val[0], green.val[0], 4),
			vsri_n_u8(blue.val[0], red.val[1], 4),
			vsri_n_u8(green.val[1], blue.val[1], 4),
		} };

		vst3_u8(wire, out);
	}
	kernels_plain.pack_rgb444(wire, pixels, count);
}

static void reverse(uint32_t *to, const uint32_t *from, size_t count)
{
	for (; count >= 4; count -= 4, to += 4) {
		uint32x4_t swapped = vrev64q_u32(vld1q_u32(from + count - 4));

		vst1q_u32(to, vextq_u32(swapped, swapped, 2));
	}
	kernels_plain.reverse(to, from, count);
}

static inline void transpose_block(uint32_t *to, ptrdiff_t to_stride, const uint32_t *from,
				   ptrdiff_t from_stride)
{
	uint32x4x2_t ac = vzipq_u32(vld1q_u32(from), vld1q_u32(from + 2 * from_stride));
	uint32x4x2_t bd = vzipq_u32(vld1q_u32(from + from_stride), vld1q_u32(from + 3 * from_stride));
	uint32x4x2_t upper = vzipq_u32(ac.val[0], bd.val[0]), lower = vzipq_u32(ac.val[1], bd.val[1]);

	vst1q_u32(to, upper.val[0]);
	vst1q_u32(to + to_stride, upper.val[1]);
	vst1q_u32(to + 2 * to_stride, lower.val[0]);
	vst1q_u32(to + 3 * to_stride, lower.val[1]);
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

/* One bit for each byte that is not 0. */
static inline uint64_t nonzero_bits(uint8x16_t bytes)
{
	uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
	uint8x16_t set = vandq_u8(vtstq_u8(bytes, bytes), weights);
	uint8x8_t sums = vpadd_u8(vget_low_u8(set), vget_high_u8(set));

	sums = vpadd_u8(sums, sums);
	sums = vpadd_u8(sums, sums);
	return vget_lane_u16(vreinterpret_u16_u8(sums), 0);
}

static void compare_2(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP, a += 32, b += 32) {
		uint8x16x2_t x = vld2q_u8(a), y = vld2q_u8(b);
		uint8x16_t differences = vorrq_u8(veorq_u8(x.val[0], y.val[0]), veorq_u8(x.val[1], y.val[1]));

		bits[i / 64] |= nonzero_bits(differences) << i % 64;
	}
}

static void compare_3(uint64_t *bits, const uint8_t *a, const uint8_t *b, size_t cells)
{
	for (size_t i = 0; i < cells; i += KERNEL_COMPARE_GROUP, a += 48, b += 48) {
		uint8x16x3_t x = vld3q_u8(a), y = vld3q_u8(b);
		uint8x16_t first_two = vorrq_u8(veorq_u8(x.val[0], y.val[0]), veorq_u8(x.val[1], y.val[1]));

		bits[i / 64] |= nonzero_bits(vorrq_u8(first_two, veorq_u8(x.val[2], y.val[2]))) << i % 64;
	}
}

const struct kernels kernels_neon = {
	"NEON", pack_rgb565, pack_rgb666, pack_rgb444, reverse, transpose, compare_2, compare_3, NULL,
};
