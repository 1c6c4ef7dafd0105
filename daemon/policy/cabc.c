#include "policy/cabc.h"

#include <math.h>

#define LEAST_PATIENCE_NS NS_PER_S
#define MOST_PATIENCE_NS (16 * NS_PER_S)
#define HASTY_NS (5 * NS_PER_S) /* lowering was a mistake if it is undone this soon */

/* A step must do this much better than the limit to be taken, so content at the limit cannot flap. */
#define MARGIN_DB 0.3

enum {
	LEAST_WORTHWHILE_STEPS = 2
};

static const struct rules {
	double psnr_db;         /* between pictures of the glass with and without the gain */
	bool spares_highlights; /* however small they are */
	int deepest_step;
	int stride; /* steps at a time on the way down */
	int stride_ms;
} mode_rules[CABC_MODE_COUNT] = {
	[CABC_UI] = { 36, true, 5, 5, 0 },
	[CABC_STILL] = { 32.1, false, GAIN_STEPS - 1, 10, 400 },
	[CABC_MOVING] = { 32.1, false, GAIN_STEPS - 1, 4, 250 },
};

struct cabc *cabc_new(struct color_depth depth)
{
	struct cabc *cabc = calloc(1, sizeof(*cabc));

	if (!cabc)
		return NULL;
	cabc->deadline_ns = TIME_NEVER;
	cabc->patience_ns = LEAST_PATIENCE_NS;
	for (int step = 0; step < GAIN_STEPS; step++)
		gain_init(&cabc->gains[step], step, depth);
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
		double red_blue = cabc->histogram.red_blue[value];
		double green = cabc->histogram.green[value];

		if (rules->spares_highlights && value >= gain->first_noticeable && red_blue + green > 0)
			return false;
		squares += red_blue * gain->red_blue_error[value] + green * gain->green_error[value];
		samples += red_blue + green;
	}
	return squares <= samples * pow(10, -(rules->psnr_db + margin_db) / 10);
}

/* But for rounding the error grows with the step, so halving finds it or one nearly as good. */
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
	cabc->deadline_ns = cabc->step < cabc->goal ? now_ns + rules->stride_ms * NS_PER_MS : TIME_NEVER;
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
