#include "policy/cabc.h"

#include <math.h>

#define LEAST_PATIENCE_NS NS_PER_S
#define MOST_PATIENCE_NS (16 * NS_PER_S)
#define HASTY_NS (5 * NS_PER_S) /* lowering was a mistake if it is undone this soon */

/* A step must do this much better than the limit to be taken, so content at the limit cannot flap. */
#define MARGIN_DB 1.0

enum {
	LEAST_WORTHWHILE_STEPS = 2
};

static const struct rules {
	int deepest_step;
	double psnr_db;         /* in linear light; leaves room for the rounding of the pixel format */
	double perceived_error; /* the most for any one value */
	int stride;             /* steps at a time on the way down */
	int64_t stride_ns;
} mode_rules[CABC_MODE_COUNT] = {
	[CABC_UI] = { 4, 44, 2.3 /* a just noticeable difference */, 4, 0 },
	[CABC_STILL] = { GAIN_STEPS - 1, 33, 100, 8, 400 * NS_PER_MS },
	[CABC_MOVING] = { GAIN_STEPS - 1, 33, 100, 3, 250 * NS_PER_MS },
};

struct cabc *cabc_new(void)
{
	struct cabc *cabc = calloc(1, sizeof(*cabc));

	if (!cabc)
		return NULL;
	cabc->deadline_ns = TIME_NEVER;
	cabc->patience_ns = LEAST_PATIENCE_NS;
	for (int step = 0; step < GAIN_STEPS; step++)
		gain_init(&cabc->gains[step], step);
	return cabc;
}

static bool step_suits(const struct cabc *cabc, int step, const struct rules *rules, double least_scale,
		       double margin_db)
{
	const struct gain *gain = &cabc->gains[step];
	double squares = 0;
	double samples = 0;

	if (step > rules->deepest_step || gain->light_scale < least_scale)
		return false;

	for (int value = 0; value < 256; value++) {
		double count = cabc->histogram.counts[value];

		if (count > 0 && gain->perceived_error[value] > rules->perceived_error)
			return false;
		squares += count * gain->error[value] * gain->error[value];
		samples += count;
	}
	return squares <= samples * pow(10, -(rules->psnr_db + margin_db) / 10);
}

/* The error grows with the step, so halving finds it. */
static int deepest_suitable_step(const struct cabc *cabc, const struct rules *rules, double least_scale)
{
	int good = 0;

	for (int bad = rules->deepest_step + 1; bad - good > 1;) {
		int step = (good + bad) / 2;

		if (step_suits(cabc, step, rules, least_scale, MARGIN_DB))
			good = step;
		else
			bad = step;
	}
	return good;
}

static void raise_light(struct cabc *cabc, int step, int64_t now_ns)
{
	bool was_hasty = now_ns - cabc->lowered_ns < HASTY_NS;

	cabc->patience_ns = CLAMP(was_hasty ? cabc->patience_ns * 2 : cabc->patience_ns / 2,
				  LEAST_PATIENCE_NS, MOST_PATIENCE_NS);
	cabc->step = step;
	cabc->deadline_ns = TIME_NEVER;
}

static void lower_light(struct cabc *cabc, const struct rules *rules, int64_t now_ns)
{
	cabc->step = MIN(cabc->step + rules->stride, cabc->goal);
	cabc->lowered_ns = now_ns;
	cabc->deadline_ns = cabc->step < cabc->goal ? now_ns + rules->stride_ns : TIME_NEVER;
}

bool cabc_update(struct cabc *cabc, enum cabc_mode mode, double least_scale, int64_t now_ns)
{
	const struct rules *rules = &mode_rules[mode];
	int suitable = deepest_suitable_step(cabc, rules, least_scale);
	int before = cabc->step;

	if (cabc->step > suitable && !step_suits(cabc, cabc->step, rules, least_scale, 0))
		raise_light(cabc, suitable, now_ns);

	if (cabc->deadline_ns != TIME_NEVER) {
		cabc->goal = MIN(cabc->goal, suitable);
		if (cabc->goal <= cabc->step)
			cabc->deadline_ns = TIME_NEVER;
		else if (now_ns >= cabc->deadline_ns)
			lower_light(cabc, rules, now_ns);
	}

	if (cabc->deadline_ns == TIME_NEVER && suitable >= cabc->step + LEAST_WORTHWHILE_STEPS) {
		cabc->goal = suitable;
		cabc->deadline_ns = now_ns + cabc->patience_ns;
	}
	return cabc->step != before;
}
