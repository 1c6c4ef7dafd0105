// SPDX-License-Identifier: MIT
#include "scanout/scanline.h"

#include <math.h>
#include <stdlib.h>

#include "common/macros.h"

/* A read was held up if it took this much longer than two of the quickest. */
#define HELD_UP_NS (150 * NS_PER_US)

/*
 * The real period, as a share of the nominal one. These leave room for the oscillator, and for a display mode
 * with a rate of its own, but not for a count that wraps twice in a refresh or once in two.
 */
#define MIN_PERIOD_SHARE 0.6
#define MAX_PERIOD_SHARE 1.75

enum {
	FALSE_COUNT = 1, /* the false 0, or what a missing dummy clock makes of it */
	MIN_READS = 5,
	ZEROS_PER_REFRESH = 32, /* a true count stays that low for less than one such part of a refresh */

	SAMPLES_PER_REFRESH = 6,
	MIN_SAMPLES = 16,
	MAX_SAMPLES = 36,
	MIN_WRAPS = 2,
	STILL_SAMPLES = 3, /* a count that has not moved in so many stands still */

	/* In lines. */
	COUNT_ERROR = 2, /* of one count, which may stand for two lines; and of the height that is fitted */
	PORCH_ERROR = 3, /* drivers find the first row up to two lines after the end of the back porch */
};

struct samples {
	struct scanline_sample at[MAX_SAMPLES];
	double refresh[MAX_SAMPLES]; /* the number of the refresh that each falls in */
	int count, wraps;
};

int scanline_read(struct scanline_reader *reader, struct scanline_sample *sample)
{
	int64_t began_ns = clock_now(reader->clock);
	int64_t until_ns = began_ns + chip_refresh_period(reader->chip, 0) / ZEROS_PER_REFRESH;

	for (int reads = 0; reads < MIN_READS || (began_ns < until_ns && reads < 10 * MIN_READS); reads++) {
		unsigned count = 0;
		int result = chip_read_scanline(reader->chip, &count);
		int64_t taken_ns = clock_now(reader->clock) - began_ns;

		if (result < 0)
			return result;
		if (count > FALSE_COUNT && reader->quickest_ns > 0 &&
		    taken_ns <= 2 * reader->quickest_ns + HELD_UP_NS) {
			*sample = (struct scanline_sample){ count, began_ns + taken_ns / 2,
							    (double)taken_ns / 2 };
			reader->quickest_ns = CLAMP(taken_ns, 1, reader->quickest_ns);
			return 0;
		}
		if (reader->quickest_ns == 0 || taken_ns < reader->quickest_ns)
			reader->quickest_ns = MAX(taken_ns, 1);
		began_ns += taken_ns;
	}
	*sample = (struct scanline_sample){ .time_ns = began_ns };
	return 0;
}

static int collect_samples(struct scanline_reader *reader, int64_t nominal_period_ns, struct samples *samples)
{
	bool has_moved = false;

	for (int tries = 1; tries <= MAX_SAMPLES; tries++) {
		struct scanline_sample *sample = &samples->at[samples->count];
		int result = scanline_read(reader, sample);

		if (result < 0)
			return result;
		if (sample->count > 0 && samples->count++ > 0) {
			has_moved |= sample->count != sample[-1].count;
			samples->wraps += sample->count < sample[-1].count;
		}
		if (has_moved ? samples->count >= MIN_SAMPLES && samples->wraps >= MIN_WRAPS
			      : tries == STILL_SAMPLES)
			break;
		clock_sleep_until(reader->clock, sample->time_ns + nominal_period_ns / SAMPLES_PER_REFRESH);
	}
	return 0;
}

static int compare_doubles(const void *a, const void *b)
{
	double first = *(const double *)a, second = *(const double *)b;

	return (first > second) - (first < second);
}

/* The time of one count, from the neighboring samples between which the count rose; or 0. */
static double rough_count_time(const struct samples *samples)
{
	double times_ns[MAX_SAMPLES];
	size_t count = 0;

	for (const struct scanline_sample *at = samples->at + 1; at < samples->at + samples->count; at++)
		if (at->count > at[-1].count)
			times_ns[count++] =
				(double)(at->time_ns - at[-1].time_ns) / (at->count - at[-1].count);
	qsort(times_ns, count, sizeof(*times_ns), compare_doubles);
	return count > 0 ? times_ns[count / 2] : 0;
}

/*
 * Each sample implies the time of the wrap before it. From one sample to the next, that time stays or moves
 * by a period, or by several if the thread was held up.
 */
static void number_refreshes(struct samples *samples, int64_t nominal_period_ns)
{
	double count_ns = rough_count_time(samples), moves_ns[MAX_SAMPLES], period_ns = INFINITY;

	for (int i = 1; i < samples->count; i++) {
		const struct scanline_sample *at = &samples->at[i];

		moves_ns[i] = (double)(at->time_ns - at[-1].time_ns) -
			      ((double)at->count - (double)at[-1].count) * count_ns;
		if (moves_ns[i] > (double)nominal_period_ns / SAMPLES_PER_REFRESH)
			period_ns = fmin(period_ns, moves_ns[i]);
	}
	for (int i = 1; i < samples->count; i++)
		samples->refresh[i] = samples->refresh[i - 1] + round(moves_ns[i] / period_ns);
}

/* time = start + count * count_ns + refresh * period_ns, with times counted from the first sample. */
struct sawtooth {
	double start_ns, count_ns, period_ns;
};

static double sample_time(const struct samples *samples, int i)
{
	return (double)(samples->at[i].time_ns - samples->at[0].time_ns);
}

/* The count is rounded down, so a sample stands for the middle of its count. */
static double sample_count(const struct samples *samples, int i)
{
	return samples->at[i].count + 0.5;
}

/* A slow read counts for less. The constant is about the error of a count's rounding. */
static double sample_weight(const struct samples *samples, int i)
{
	return 1 / pow(samples->at[i].error_ns + 25.0 * NS_PER_US, 2);
}

/* Weighted least squares. Returns false if the samples determine no rising sawtooth. */
static bool fit_sawtooth(const struct samples *samples, struct sawtooth *fit)
{
	double weights = 0, mean_count = 0, mean_refresh = 0, mean_ns = 0;
	double cc = 0, cr = 0, rr = 0, ct = 0, rt = 0, determinant; /* sums of products about the means */

	for (int i = 0; i < samples->count; i++) {
		double weight = sample_weight(samples, i);

		weights += weight;
		mean_count += (sample_count(samples, i) - mean_count) * weight / weights;
		mean_refresh += (samples->refresh[i] - mean_refresh) * weight / weights;
		mean_ns += (sample_time(samples, i) - mean_ns) * weight / weights;
	}
	for (int i = 0; i < samples->count; i++) {
		double weight = sample_weight(samples, i), c = sample_count(samples, i) - mean_count;
		double r = samples->refresh[i] - mean_refresh, t = sample_time(samples, i) - mean_ns;

		cc += weight * c * c;
		cr += weight * c * r;
		rr += weight * r * r;
		ct += weight * c * t;
		rt += weight * r * t;
	}
	determinant = cc * rr - cr * cr;
	if (determinant <= 0)
		return false;
	fit->count_ns = (ct * rr - rt * cr) / determinant;
	fit->period_ns = (rt * cc - ct * cr) / determinant;
	fit->start_ns = mean_ns - mean_count * fit->count_ns - mean_refresh * fit->period_ns;
	return fit->count_ns > 0 && fit->period_ns > 0;
}

bool scanline_is_in_range(const struct scanline_survey *survey, unsigned count)
{
	return count > 0 && count < survey->counts * (1 + 2 * COUNT_ERROR / survey->lines);
}

static bool all_samples_fit(const struct samples *samples, const struct sawtooth *fit,
			    const struct scanline_survey *survey)
{
	for (int i = 0; i < samples->count; i++) {
		double residual_ns = sample_time(samples, i) - fit->start_ns -
				     sample_count(samples, i) * fit->count_ns -
				     samples->refresh[i] * fit->period_ns;

		if (!scanline_is_in_range(survey, samples->at[i].count) ||
		    fabs(residual_ns) >
			    2 * samples->at[i].error_ns + COUNT_ERROR * fit->period_ns / survey->lines)
			return false;
	}
	return true;
}

/*
 * Works out the lines of a refresh from its counts, and where the rows begin. A dummy clock too many halves
 * the count and one too few doubles it, and some chips count half lines. Returns false if no such scale gives
 * the rows and a plausible vblank.
 */
static bool place_rows(struct scanline_survey *survey, struct chip_capabilities chip)
{
	static const double counts_per_line[] = { 1, 0.5, 2, 4 };
	int rows = chip.memory.height, porches = chip.front_porch + chip.back_porch;

	for (size_t i = 0; i < ARRAY_LENGTH(counts_per_line); i++) {
		double blank = survey->counts / counts_per_line[i] - rows;
		bool has_known_porches = porches > 0 && fabs(blank - porches) <= PORCH_ERROR;

		if (!has_known_porches && (blank < -COUNT_ERROR || blank > rows / 4.0))
			continue;
		blank = fmax(blank, 0);
		survey->lines = rows + blank;

		/* Unless the count bears out the porch registers, it may wrap anywhere in the vblank. */
		survey->first_row = has_known_porches ? chip.back_porch : blank / 2;
		survey->error_lines = COUNT_ERROR + (has_known_porches ? PORCH_ERROR : blank / 2);
		return true;
	}
	return false;
}

int scanline_survey(struct scanline_reader *reader, int64_t nominal_period_ns, struct scanline_survey *survey)
{
	/* A chip may ignore a slowdown, so the usual period is plausible at any time. */
	double shortest_ns = MIN_PERIOD_SHARE * (double)chip_refresh_period(reader->chip, 0);
	double longest_ns = MAX_PERIOD_SHARE * (double)nominal_period_ns;
	struct samples samples = { 0 };
	struct sawtooth fit;
	int result;

	*survey = (struct scanline_survey){ 0 };
	reader->quickest_ns = 0;
	result = collect_samples(reader, nominal_period_ns, &samples);
	if (result < 0 || samples.count < MIN_SAMPLES || samples.wraps < MIN_WRAPS)
		return result;
	number_refreshes(&samples, nominal_period_ns);
	if (!fit_sawtooth(&samples, &fit) || fit.period_ns < shortest_ns || fit.period_ns > longest_ns)
		return 0;

	survey->period_ns = fit.period_ns;
	survey->refreshes = samples.refresh[samples.count - 1];
	survey->wrap_ns = samples.at[0].time_ns + llround(fit.start_ns + survey->refreshes * fit.period_ns);
	survey->counts = fit.period_ns / fit.count_ns;
	survey->is_believed = survey->refreshes >= MIN_WRAPS &&
			      place_rows(survey, chip_capabilities(reader->chip)) &&
			      all_samples_fit(&samples, &fit, survey);
	return 0;
}
