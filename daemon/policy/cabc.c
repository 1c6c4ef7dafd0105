// SPDX-License-Identifier: MIT
#include "policy/cabc.h"

#include <math.h>

#include "common/macros.h"
#include "common/perception.h"

#define STEP_RATIO 0.98
#define JUST_NOTICEABLE 2.3 /* in CIE L* */
#define KNEE 0.85           /* of the lowered light: anything darker is reproduced exactly */

#define MIN_DELAY_NS NS_PER_S
#define MAX_DELAY_NS (16 * NS_PER_S)
#define PREMATURE_NS (5 * NS_PER_S) /* lowering the light was a mistake if it is undone this soon */

/* Hysteresis: a step must beat the limit by this much, so that content at the limit cannot flap. */
#define MARGIN_DB 0.3

enum {
	MIN_STEPS_TO_LOWER = 2
};

static const struct rules {
	double psnr_db;         /* the least PSNR between the glass with and without the gain */
	bool spares_highlights; /* no highlight may darken noticeably, however small it is */
	int deepest_step;
	int stride; /* how many steps the light is lowered at a time */
	int stride_ms;
} mode_rules[CABC_MODE_COUNT] = {
	[CABC_UI] = { 36, true, 5, 5, 0 },
	[CABC_STILL] = { 32.1, false, GAIN_STEPS - 1, 10, 400 },
	[CABC_MOVING] = { 32.1, false, GAIN_STEPS - 1, 4, 250 },
};

static double light_from_value(double value)
{
	return pow(value / 255, PANEL_GAMMA);
}

static double value_from_light(double light)
{
	return 255 * pow(light, 1 / PANEL_GAMMA);
}

/* The soft knee. It starts with a slope of 1, and maps white to the most that the lowered backlight gives. */
static double soften(double light, double light_scale)
{
	double knee = KNEE * light_scale;
	double room = light_scale - knee;

	if (light <= knee)
		return light;
	return light_scale - room * pow(fmax(1 - light, 0) / (1 - knee), (1 - knee) / room);
}

/* A panel drops the low bits, and fills them in again by repeating the high ones. */
static int as_shown(int value, int bits)
{
	return (value >> (8 - bits) << (8 - bits)) | value >> bits;
}

/*
 * Finds the value with the least error, because one table serves all channels, and green may have more bits.
 */
static uint8_t nearest_shown(double red_blue, double green, struct color_depth depth)
{
	int reach = 1 << (8 - depth.red_blue);
	int best = 0;
	double least = INFINITY;

	for (int value = MAX((int)red_blue - reach, 0); value <= MIN((int)red_blue + reach, 255); value++) {
		double red_blue_miss = as_shown(value, depth.red_blue) - red_blue;
		double green_miss = as_shown(value, depth.green) - green;
		double squares = 2 * red_blue_miss * red_blue_miss + green_miss * green_miss;

		if (squares < least) {
			least = squares;
			best = value;
		}
	}
	return (uint8_t)best;
}

static void find_errors(const struct gain *gain, int bits, float errors[256])
{
	double dimming = pow(gain->light_scale, 1 / PANEL_GAMMA);

	for (int value = 0; value < 256; value++) {
		double difference =
			(as_shown(gain->table[value], bits) * dimming - as_shown(value, bits)) / 255;

		errors[value] = (float)(difference * difference);
	}
}

void gain_init(struct gain *gain, int step, struct color_depth depth)
{
	double raised[256];

	gain->light_scale = pow(STEP_RATIO, step);
	gain->first_noticeable = 256;

	for (int value = 255; value >= 0; value--) {
		double wanted = light_from_value(value);
		double given = soften(wanted, gain->light_scale);

		raised[value] = value_from_light(given / gain->light_scale);
		if (given < wanted &&
		    percent_from_light(wanted) - percent_from_light(given) > JUST_NOTICEABLE)
			gain->first_noticeable = value;
	}

	/*
	 * The target is what the glass shows without the gain, so the bits that the glass drops are ignored.
	 */
	for (int value = 0; value < 256; value++)
		gain->table[value] = nearest_shown(raised[as_shown(value, depth.red_blue)],
						   raised[as_shown(value, depth.green)], depth);
	find_errors(gain, depth.red_blue, gain->red_blue_error);
	find_errors(gain, depth.green, gain->green_error);
}

static void count_region(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region,
			 int sign)
{
	const uint32_t *pixels = pixman_image_get_data(picture);
	size_t pitch = (size_t)pixman_image_get_stride(picture) / sizeof(*pixels);
	int box_count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &box_count);

	/*
	 * Each channel has its own tally. With a shared one, each increment in a gray area would wait for the
	 * last.
	 */
	uint32_t tallies[3][256] = { 0 };

	for (const pixman_box32_t *box = boxes; box < boxes + box_count; box++) {
		for (int y = box->y1; y < box->y2; y++) {
			const uint32_t *row = pixels + (size_t)y * pitch;

			for (int x = box->x1; x < box->x2; x++) {
				tallies[0][row[x] & 0xff]++;
				tallies[1][row[x] >> 8 & 0xff]++;
				tallies[2][row[x] >> 16 & 0xff]++;
			}
		}
	}
	for (int value = 0; value < 256; value++) {
		histogram->red_blue[value] += (uint32_t)sign * (tallies[0][value] + tallies[2][value]);
		histogram->green[value] += (uint32_t)sign * tallies[1][value];
	}
}

static bool covers_picture(pixman_region32_t *region, pixman_image_t *picture)
{
	pixman_box32_t all = { 0, 0, pixman_image_get_width(picture), pixman_image_get_height(picture) };

	return pixman_region32_contains_rectangle(region, &all) == PIXMAN_REGION_IN;
}

void histogram_remove(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region)
{
	if (covers_picture(region, picture))
		*histogram = (struct histogram){ 0 };
	else
		count_region(histogram, picture, region, -1);
}

void histogram_add(struct histogram *histogram, pixman_image_t *picture, pixman_region32_t *region)
{
	count_region(histogram, picture, region, 1);
}

struct cabc *cabc_new(struct color_depth depth)
{
	struct cabc *cabc = calloc(1, sizeof(*cabc));

	if (!cabc)
		return NULL;
	cabc->deadline_ns = TIME_NEVER;
	cabc->delay_ns = MIN_DELAY_NS;
	for (int step = 0; step < GAIN_STEPS; step++)
		gain_init(&cabc->gains[step], step, depth);
	return cabc;
}

static bool step_suits(const struct cabc *cabc, int step, const struct rules *rules, double min_scale,
		       double margin_db)
{
	const struct gain *gain = &cabc->gains[step];
	double squares = 0;
	double samples = 0;

	if (step > rules->deepest_step || gain->light_scale < min_scale)
		return false;

	for (int value = 0; value < 256; value++) {
		double red_blue = cabc->histogram.red_blue[value];
		double green = cabc->histogram.green[value];

		if (rules->spares_highlights && value >= gain->first_noticeable && red_blue + green > 0)
			return false;
		squares += red_blue * gain->red_blue_error[value] + green * gain->green_error[value];
		samples += red_blue + green;
	}
	return squares <= samples * pow(10, -(rules->psnr_db + margin_db) / 10);
}

/*
 * The error grows with the step, apart from rounding, so bisection finds the deepest step or one close to it.
 */
static int deepest_suitable_step(const struct cabc *cabc, const struct rules *rules, double min_scale)
{
	int good = 0;

	for (int bad = rules->deepest_step + 1; bad - good > 1;) {
		int step = (good + bad) / 2;

		if (step_suits(cabc, step, rules, min_scale, MARGIN_DB))
			good = step;
		else
			bad = step;
	}
	return good;
}

static void raise_light(struct cabc *cabc, int step, int64_t now_ns)
{
	bool was_premature = now_ns - cabc->lowered_ns < PREMATURE_NS;

	cabc->delay_ns =
		CLAMP(was_premature ? cabc->delay_ns * 2 : cabc->delay_ns / 2, MIN_DELAY_NS, MAX_DELAY_NS);
	cabc->step = step;
	cabc->deadline_ns = TIME_NEVER;
}

static void lower_light(struct cabc *cabc, const struct rules *rules, int64_t now_ns)
{
	cabc->step = MIN(cabc->step + rules->stride, cabc->goal);
	cabc->lowered_ns = now_ns;
	cabc->deadline_ns = cabc->step < cabc->goal ? now_ns + rules->stride_ms * NS_PER_MS : TIME_NEVER;
}

bool cabc_update(struct cabc *cabc, enum cabc_mode mode, double min_scale, int64_t now_ns)
{
	const struct rules *rules = &mode_rules[mode];
	int suitable = deepest_suitable_step(cabc, rules, min_scale);
	int before = cabc->step;

	if (cabc->step > suitable && !step_suits(cabc, cabc->step, rules, min_scale, 0))
		raise_light(cabc, suitable, now_ns);

	if (cabc->deadline_ns != TIME_NEVER) {
		cabc->goal = MIN(cabc->goal, suitable);
		if (cabc->goal <= cabc->step)
			cabc->deadline_ns = TIME_NEVER;
		else if (now_ns >= cabc->deadline_ns)
			lower_light(cabc, rules, now_ns);
	}

	if (cabc->deadline_ns == TIME_NEVER && suitable >= cabc->step + MIN_STEPS_TO_LOWER) {
		cabc->goal = suitable;
		cabc->deadline_ns = now_ns + cabc->delay_ns;
	}
	return cabc->step != before;
}
