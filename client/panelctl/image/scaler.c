// SPDX-License-Identifier: MIT
#include "panelctl/image/scaler.h"

#include <math.h>
#include <string.h>

const char *const filter_names[] = { "smooth", "sharp", NULL };

/* Premultiplied red, green, blue and alpha, from 0 to 255. 32-bit allocators align to only 8 bytes. */
typedef float channels __attribute__((vector_size(16), aligned(8)));

/* The source pixels that make one pixel of the result. */
struct taps {
	int first, count;
	const float *weights;
};

struct axis {
	int length;
	struct taps *taps;
	float *weights;
};

struct scaler {
	struct axis across, down;
	channels *source_row, *scaled_row, *sums;
};

static double catmull_rom(double distance)
{
	double x = fabs(distance);

	if (x < 1)
		return (1.5 * x - 2.5) * x * x + 1;
	return x < 2 ? ((-0.5 * x + 2.5) * x - 4) * x + 2 : 0;
}

/* `step` is the width of a pixel of the result; it and `distance` are in source pixels. */
static double weigh(enum filter filter, double distance, double step)
{
	if (filter == FILTER_SMOOTH)
		return catmull_rom(distance / fmax(step, 1));
	return fmax(0, fmin(distance + 0.5, step / 2) - fmax(distance - 0.5, -step / 2));
}

static bool axis_init(struct axis *axis, int source, int scaled, struct band visible, enum filter filter)
{
	double step = (double)source / scaled;

	if (source == scaled)
		filter = FILTER_SHARP; /* the same result from one tap */

	double reach = filter == FILTER_SMOOTH ? 2 * fmax(step, 1) : step / 2;
	size_t most_taps = (size_t)(2 * reach) + 3;

	axis->length = visible.height;
	axis->taps = calloc(axis->length, sizeof(*axis->taps));
	axis->weights = calloc(axis->length * most_taps, sizeof(*axis->weights));
	if (!axis->taps || !axis->weights)
		return false;

	for (int i = 0; i < axis->length; i++) {
		double center = (visible.top + i + 0.5) * step;
		int first = MAX(0, (int)floor(center - reach));
		int count = MIN(source, (int)ceil(center + reach)) - first;
		float *weights = axis->weights + i * most_taps;
		double total = 0;

		for (int tap = 0; tap < count; tap++)
			total += weights[tap] = weigh(filter, first + tap + 0.5 - center, step);
		for (int tap = 0; tap < count; tap++)
			weights[tap] /= total;
		axis->taps[i] = (struct taps){ first, count, weights };
	}
	return true;
}

struct scaler *scaler_new(struct size source, struct fitting fitting, enum filter filter)
{
	struct scaler *scaler = calloc(1, sizeof(*scaler));
	struct rect visible = fitting.visible;
	struct band columns = { visible.x, visible.width };
	struct band rows = { visible.y, visible.height };

	if (!scaler)
		return NULL;
	scaler->source_row = calloc(source.width, sizeof(channels));
	scaler->scaled_row = calloc(visible.width, sizeof(channels));
	scaler->sums = calloc((size_t)visible.width * visible.height, sizeof(channels));
	if (!scaler->source_row || !scaler->scaled_row || !scaler->sums ||
	    !axis_init(&scaler->across, source.width, fitting.scaled.width, columns, filter) ||
	    !axis_init(&scaler->down, source.height, fitting.scaled.height, rows, filter)) {
		scaler_free(scaler);
		return NULL;
	}
	return scaler;
}

void scaler_free(struct scaler *scaler)
{
	if (!scaler)
		return;
	free(scaler->across.taps);
	free(scaler->across.weights);
	free(scaler->down.taps);
	free(scaler->down.weights);
	free(scaler->source_row);
	free(scaler->scaled_row);
	free(scaler->sums);
	free(scaler);
}

static void scale_across(struct scaler *scaler, const struct rgba *row)
{
	const struct axis *axis = &scaler->across;
	const struct taps *last = &axis->taps[axis->length - 1];

	for (int x = axis->taps[0].first; x < last->first + last->count; x++)
		scaler->source_row[x] = (channels){ row[x].red, row[x].green, row[x].blue, 255 } *
					(row[x].alpha * (1.0F / 255));

	for (int x = 0; x < axis->length; x++) {
		const struct taps *taps = &axis->taps[x];
		channels sum = { 0 };

		for (int tap = 0; tap < taps->count; tap++)
			sum += scaler->source_row[taps->first + tap] * taps->weights[tap];
		scaler->scaled_row[x] = sum;
	}
}

void scaler_add_row(struct scaler *scaler, int y, const struct rgba *row)
{
	int width = scaler->across.length;
	bool scaled = false;

	for (int i = 0; i < scaler->down.length && scaler->down.taps[i].first <= y; i++) {
		const struct taps *taps = &scaler->down.taps[i];
		channels *sums = scaler->sums + (size_t)i * width;

		if (y >= taps->first + taps->count)
			continue;
		if (!scaled)
			scale_across(scaler, row);
		scaled = true;
		for (int x = 0; x < width; x++)
			sums[x] += scaler->scaled_row[x] * taps->weights[y - taps->first];
	}
}

/* The cubic overshoots at edges, and a premultiplied color must not exceed its alpha. */
static uint32_t quantize(float value, int most)
{
	int rounded = (int)(value + 0.5F);

	return CLAMP(rounded, 0, most);
}

pixman_image_t *scaler_finish(struct scaler *scaler)
{
	int width = scaler->across.length;
	size_t count = (size_t)width * scaler->down.length;
	pixman_image_t *result =
		pixman_image_create_bits(PIXMAN_a8r8g8b8, width, scaler->down.length, NULL, 0);

	if (!result)
		return NULL;

	uint32_t *pixels = pixman_image_get_data(result);

	for (size_t i = 0; i < count; i++) {
		channels sum = scaler->sums[i];
		uint32_t alpha = quantize(sum[3], 255);

		pixels[i] = alpha << 24 | quantize(sum[0], alpha) << 16 | quantize(sum[1], alpha) << 8 |
			    quantize(sum[2], alpha);
	}
	memset(scaler->sums, 0, count * sizeof(channels));
	return result;
}
