// SPDX-License-Identifier: MIT
/* CPU time of the pixel path for one 240x320 frame: plain against vector code, and planning at its worst. */
#include <stdio.h>
#include <string.h>

#include "scanout/kernels.h"
#include "scanout/plan.h"
#include "tests/support/random.h"

enum {
	WIDTH = 240,
	HEIGHT = 320,
	RUNS = 200
};

/* The quickest run, since a disturbance only adds time. */
#define MICROSECONDS(statement)                                      \
	({                                                           \
		int64_t best_ns = TIME_NEVER;                        \
		for (int run = 0; run < RUNS; run++) {               \
			int64_t began_ns = monotonic_now(), took_ns; \
			statement;                                   \
			took_ns = monotonic_now() - began_ns;        \
			best_ns = MIN(best_ns, took_ns);             \
		}                                                    \
		(double)best_ns / NS_PER_US;                         \
	})

struct buffers {
	uint32_t picture[WIDTH * HEIGHT], turned[WIDTH * HEIGHT];
	uint8_t wire[2][3 * WIDTH * HEIGHT];
	uint64_t bits[WIDTH * HEIGHT / 64];
};

static void time_kernels(const struct kernels *kernels, struct buffers *buffers)
{
	size_t count = ARRAY_LENGTH(buffers->picture);

	printf("| %s ", kernels->name);
	printf("| %.0f ", MICROSECONDS(kernels->pack_rgb565(buffers->wire[0], buffers->picture, count)));
	printf("| %.0f ", MICROSECONDS(kernels->transpose(buffers->turned, WIDTH, buffers->picture, HEIGHT,
							  WIDTH, HEIGHT)));
	printf("| %.0f |\n",
	       MICROSECONDS(kernels->compare_2(buffers->bits, buffers->wire[0], buffers->wire[1], count)));
}

/* Cells change by chance, one in `one_in`; or, with 0, as a checkerboard. */
static void time_planning(const char *name, struct change_mask *mask, int one_in)
{
	const struct plan_costs costs = {
		.bus = { .address_ns = 41000,
			 .write_ns = 20000,
			 .message_ns = 20000,
			 .byte_ns = 128,
			 .message_bytes = 4096 },
		.cell_bytes = 2,
	};
	struct random random = { 1 };
	struct plan plan;

	change_mask_clear(mask);
	for (int y = 0; y < HEIGHT; y++)
		for (int x = 0; x < WIDTH; x++)
			if (one_in ? random_one_in(&random, one_in) : (x + y) % 2)
				change_mask_row(mask, y)[x / 64] |= UINT64_C(1) << x % 64;
	printf("| %s | %.0f ", name,
	       MICROSECONDS(plan.count = 0; plan_add_band(&plan, mask, (struct band){ 0, HEIGHT }, &costs)));
	printf("| %d | %.2f |\n", plan.count, plan_cost(&plan, &costs) / NS_PER_MS);
}

int main(void)
{
	AUTO_FREE struct buffers *buffers = calloc(1, sizeof(*buffers));
	struct change_mask mask;

	if (!buffers || !change_mask_init(&mask, (struct size){ WIDTH, HEIGHT }))
		return 1;
	memset(buffers->picture, 0x5a, sizeof(buffers->picture));
	puts("| µs a frame | Pack RGB565 | Rotate | Compare |\n|---|--:|--:|--:|");
	time_kernels(&kernels_plain, buffers);
	time_kernels(kernels_best(), buffers);

	puts("\n| Changed pixels | Planning µs | Windows | Bus ms |\n|---|--:|--:|--:|");
	time_planning("all", &mask, 1);
	time_planning("checkerboard", &mask, 0);
	time_planning("noise, 1 in 2", &mask, 2);
	time_planning("noise, 1 in 20", &mask, 20);
	time_planning("noise, 1 in 300", &mask, 300);
	time_planning("noise, 1 in 2000", &mask, 2000);
	change_mask_finish(&mask);
	return 0;
}
