// SPDX-License-Identifier: MIT
/* A picture file that a test writes in memory and then has decoded. */
#pragma once

#include "panelctl/image/image.h"
#include "tests/support/test.h"

struct sample {
	FILE *file; /* the test writes the picture here */
	char *bytes;
	size_t size;

	struct image_target target; /* unscaled, unless the test changes it */
	struct image *image;
	struct error error;
};

/* A test whose `*state` is a sample. */
#define sample_test(test) cmocka_unit_test_setup_teardown(test, sample_setup, sample_teardown)

int sample_setup(void **state);
int sample_teardown(void **state);

/* Empties the file, and returns it. */
FILE *sample_begin(struct sample *sample);

/* Decodes the file's first `size` bytes, or all of it. */
int sample_read_part(struct sample *sample, size_t size);
int sample_read(struct sample *sample);

void sample_expect_size(struct sample *sample, int width, int height);
void sample_expect_refusal(struct sample *sample, int code, const char *words);

/* `color` is premultiplied, and each channel may be off by `tolerance`. */
void sample_expect_pixel(const struct sample *sample, int x, int y, uint32_t color, int tolerance);

/* The decoder must refuse every truncation of the file that lacks more than `spare` bytes. */
void sample_expect_truncations_refused(struct sample *sample, size_t spare);
