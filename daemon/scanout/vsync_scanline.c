// SPDX-License-Identifier: MIT
/*
 * Vsync from timed reads of the chip's scanline, for a board without TE.
 *
 * A survey (scanline.h) learns what the count means when the display first comes on. From then on, each
 * update takes one sample after its transfer. That sample confirms the scan that the update was timed to, and
 * keeps the scan known for the next update, so a stream of updates needs no wake-up for its timing. After a
 * pause, one sample gives the phase, and a second confirms it a refresh later.
 *
 * A sample that contradicts the scan leads to a new survey, which either finds the scan or ends the belief in
 * the count.
 */
#include "scanout/scan_filter.h"
#include "scanout/scanline.h"
#include "scanout/vsync.h"

/* A count that is not believed gets another survey with the first update after a delay, which doubles. */
#define FIRST_RETRY_NS NS_PER_S
#define LONGEST_RETRY_NS (64 * NS_PER_S)

/* After a pause, the old phase still counts while the gate is within this share of a period. */
#define MAX_GATE_SHARE (1.0 / 32)

enum {
	SURVEY_TRIES = 3, /* before a live source is given up */
	STILL_LINES = 4,  /* a count that has not moved in the time of so many lines stands still */
};

struct scanline_source {
	struct vsync_source base;
	const struct vsync *vsync;
	struct scanline_reader reader;
	struct scanline_survey survey;

	struct scan_filter filter;
	double phase; /* of the filter's time: the share of a refresh since the count wrapped */
	enum vsync_certainty certainty;
	unsigned last_count;

	bool is_requested; /* since the last poll */
	bool has_verdict;
	int64_t rate_delay_ns; /* a new rate takes effect within this time after the next poll; or 0 */
	int64_t next_sample_ns;
	int64_t retry_ns, retry_delay_ns;
};

static struct scanline_source *scanline_of(struct vsync_source *source)
{
	return (struct scanline_source *)source;
}

static const struct scanline_source *const_scanline_of(const struct vsync_source *source)
{
	return (const struct scanline_source *)source;
}

static double line_time(const struct scanline_source *scanline)
{
	return scanline->filter.period_ns / scanline->survey.lines;
}

static bool is_fresh(const struct scanline_source *scanline, int64_t now_ns)
{
	return scanline->certainty != VSYNC_UNKNOWN && scan_filter_is_fresh(&scanline->filter, now_ns);
}

/* Single samples. */

static double phase_of(const struct scanline_source *scanline, struct scanline_sample sample)
{
	return (sample.count + 0.5) / scanline->survey.counts;
}

/* Where a sample lies against an earlier one. */
struct sample_distance {
	double refreshes, residual_ns;
};

static struct sample_distance distance_from(const struct scanline_source *scanline, int64_t time_ns,
					    double phase, struct scanline_sample sample)
{
	double since_ns = (double)(sample.time_ns - time_ns), period_ns = scanline->filter.period_ns;
	double part = phase_of(scanline, sample) - phase;
	double refreshes = round(since_ns / period_ns - part) + part;

	return (struct sample_distance){ refreshes, since_ns - refreshes * period_ns };
}

/* How far a true sample can lie off the scan, by its own errors and those of the survey. */
static double sample_tolerance(const struct scanline_source *scanline, struct scanline_sample sample)
{
	return sample.error_ns + 2 * line_time(scanline);
}

/*
 * Reads on until the count changes. Returns 1 if it moved as the scan does, 0 if it stood still or jumped, or
 * the board's error.
 */
static int check_count_moves(struct scanline_source *scanline, struct scanline_sample first)
{
	struct scanline_sample next;

	do {
		int result = scanline_read(&scanline->reader, &next);

		if (result < 0)
			return result;
	} while (next.count == first.count &&
		 (double)(next.time_ns - first.time_ns) < first.error_ns + STILL_LINES * line_time(scanline));
	scanline->last_count = next.count;
	return next.count > 0 && next.count != first.count &&
	       fabs(distance_from(scanline, first.time_ns, phase_of(scanline, first), next).residual_ns) <=
		       sample_tolerance(scanline, first) + sample_tolerance(scanline, next);
}

static bool was_expected(const struct scanline_source *scanline, struct scanline_sample sample,
			 struct sample_distance distance)
{
	double gate_ns = scan_filter_gate(&scanline->filter, distance.refreshes);

	return scanline->certainty != VSYNC_UNKNOWN &&
	       (is_fresh(scanline, sample.time_ns) ||
		gate_ns < MAX_GATE_SHARE * scanline->filter.period_ns) &&
	       fabs(distance.residual_ns) <= gate_ns + sample_tolerance(scanline, sample);
}

/* Returns 1 if the sample was believed, 0 if it calls for a survey, or the board's error. */
static int take_sample(struct scanline_source *scanline)
{
	struct scanline_sample sample;
	int result = scanline_read(&scanline->reader, &sample);

	if (result < 0 || !scanline_is_in_range(&scanline->survey, sample.count))
		return MIN(result, 0);

	struct sample_distance distance =
		distance_from(scanline, scanline->filter.time_ns, scanline->phase, sample);
	bool is_expected = was_expected(scanline, sample, distance);
	bool is_repeated = sample.count == scanline->last_count;

	if (!is_expected && is_fresh(scanline, sample.time_ns))
		return 0;

	/* A stream samples the same line in each refresh, so a count that stands still looks as expected. */
	scanline->last_count = sample.count;
	if (is_repeated || !is_expected || scanline->certainty != VSYNC_CONFIRMED) {
		result = check_count_moves(scanline, sample);
		if (result <= 0)
			return result;
	}
	if (is_expected) {
		scan_filter_correct(&scanline->filter, distance.refreshes, distance.residual_ns);
	} else {
		scan_filter_anchor(&scanline->filter, sample.time_ns);
		/* An earlier sample would prove little about the period. */
		scanline->next_sample_ns = sample.time_ns + llround(scanline->filter.period_ns);
	}
	scanline->phase = phase_of(scanline, sample);
	scanline->certainty = is_expected ? VSYNC_CONFIRMED : VSYNC_LIKELY;
	return 1;
}

/* Surveys. */

static void postpone_retry(struct scanline_source *scanline, int64_t now_ns)
{
	bool failed_lately = scanline->retry_delay_ns > 0 && now_ns - scanline->retry_ns < LONGEST_RETRY_NS;

	scanline->retry_delay_ns =
		failed_lately ? MIN(2 * scanline->retry_delay_ns, LONGEST_RETRY_NS) : FIRST_RETRY_NS;
	scanline->retry_ns = now_ns + scanline->retry_delay_ns;
}

static int run_survey(struct scanline_source *scanline, enum vsync_verdict *verdict)
{
	struct scanline_survey *survey = &scanline->survey;
	struct clock *clock = scanline->reader.clock;
	int64_t period_ns = scanline->vsync->nominal_period_ns, start_ns = scanline->next_sample_ns;
	enum chip_health health;
	int result;

	scanline->certainty = VSYNC_UNKNOWN;
	for (int tries = scanline->base.is_live ? SURVEY_TRIES : 1; tries > 0; tries--) {
		clock_sleep_until(clock, start_ns);
		result = scanline_survey(&scanline->reader, period_ns, survey);
		if (result < 0)
			return result;
		if (survey->is_believed) {
			scan_filter_start(&scanline->filter, survey->wrap_ns, survey->period_ns,
					  survey->refreshes);
			scanline->phase = 0;
			scanline->certainty = VSYNC_CONFIRMED;
			*verdict = VSYNC_LOCKED;
			return 0;
		}
		start_ns = clock_now(clock) + period_ns;
	}
	postpone_retry(scanline, clock_now(clock));

	/* The count of a chip that has been reset stands still too, and then the wire is not to blame. */
	result = chip_check_health(scanline->reader.chip, &health);
	if (result == 0)
		*verdict = health == CHIP_HEALTH_FAULTY ? VSYNC_SILENT : VSYNC_IRREGULAR;
	return result;
}

/* The source. */

/* A health check has the read-back, so it costs a survey only if the count has never been tried. */
static void scanline_request(struct vsync_source *source, enum vsync_purpose purpose, UNUSED int64_t now_ns)
{
	struct scanline_source *scanline = scanline_of(source);

	scanline->is_requested |= purpose == VSYNC_FOR_UPDATE || !scanline->has_verdict;
}

static int scanline_poll(struct vsync_source *source, int64_t now_ns, enum vsync_verdict *verdict)
{
	struct scanline_source *scanline = scanline_of(source);
	bool is_requested = scanline->is_requested;
	int result = 0;

	*verdict = VSYNC_NO_VERDICT;
	if (scanline->rate_delay_ns > 0)
		scanline->next_sample_ns = clock_now(scanline->reader.clock) + scanline->rate_delay_ns;
	scanline->rate_delay_ns = 0;
	scanline->is_requested = false;
	if (!is_requested || (!source->is_live && scanline->has_verdict && now_ns < scanline->retry_ns))
		return 0;

	if (scanline->survey.is_believed) {
		if (now_ns < scanline->next_sample_ns)
			return 0;
		result = take_sample(scanline);
	}
	if (result == 0)
		result = run_survey(scanline, verdict);
	else if (result > 0 && scanline->certainty == VSYNC_CONFIRMED)
		*verdict = VSYNC_LOCKED;
	scanline->has_verdict |= *verdict != VSYNC_NO_VERDICT;
	return MIN(result, 0);
}

static int64_t scanline_deadline(UNUSED const struct vsync_source *source)
{
	return TIME_NEVER;
}

static struct wakeup scanline_next_sample(struct vsync_source *source)
{
	struct scanline_source *scanline = scanline_of(source);
	int64_t now_ns = clock_now(scanline->reader.clock);

	return (struct wakeup){ -1, MAX(scanline->next_sample_ns, now_ns) };
}

static enum vsync_certainty scanline_get_scan(const struct vsync_source *source, int64_t now_ns,
					      struct scan *scan)
{
	const struct scanline_source *scanline = const_scanline_of(source);
	const struct scan_filter *filter = &scanline->filter;

	if (!is_fresh(scanline, now_ns))
		return VSYNC_UNKNOWN;

	double line_ns = line_time(scanline);
	/* The chip takes the count at the same moment of every read, but which moment is not known. */
	double bias_ns = scanline->survey.error_lines * line_ns + (double)scanline->reader.quickest_ns / 2;

	*scan = (struct scan){
		.origin_ns = filter->time_ns + llround(scanline->survey.first_row * line_ns -
						       scanline->phase * filter->period_ns),
		.period_ns = filter->period_ns,
		.active_ns = chip_capabilities(scanline->reader.chip).memory.height * line_ns,
		.error_ns = scan_filter_error(filter, now_ns) + bias_ns,
		.bias_ns = bias_ns,
	};
	return scanline->certainty;
}

static double scanline_period(const struct vsync_source *source)
{
	return const_scanline_of(source)->filter.period_ns;
}

/* A count that was not believed gets a new chance with the new start. */
static void scanline_stop(struct vsync_source *source)
{
	struct scanline_source *scanline = scanline_of(source);

	scanline->certainty = VSYNC_UNKNOWN;
	scanline->is_requested = false;
	scanline->has_verdict &= source->is_live;
}

/* The refresh under way keeps the old rate. A display mode with its own rate may have its own porches too. */
static void scanline_change_rate(struct vsync_source *source, double factor)
{
	struct scanline_source *scanline = scanline_of(source);

	scanline->certainty = VSYNC_UNKNOWN;
	scanline->rate_delay_ns =
		MAX(llround(scanline->filter.period_ns), scanline->vsync->nominal_period_ns);
	scan_filter_scale(&scanline->filter, factor);
	scanline->survey.is_believed &= factor > 0;
}

static void scanline_destroy(struct vsync_source *source)
{
	free(scanline_of(source));
}

static const struct vsync_source_ops scanline_ops = {
	.name = "scanline",
	.messages.irregular = "the scanline stands still, jumps or has no plausible rate",
	.messages.silent = "the scan has stopped",
	.messages.advice = "check the read wire, lower read-speed, or set scanline-sync = no",
	.messages.locked = "the scanline can be read; frames are synchronized again",
	.messages.reset_reason = "the scan has stopped",
	.destroy = scanline_destroy,
	.request = scanline_request,
	.poll = scanline_poll,
	.deadline = scanline_deadline,
	.next_sample = scanline_next_sample,
	.get_scan = scanline_get_scan,
	.period = scanline_period,
	.stop = scanline_stop,
	.change_rate = scanline_change_rate,
};

struct vsync_source *vsync_scanline_new(const struct vsync *vsync, struct chip *chip, struct clock *clock)
{
	struct scanline_source *scanline = malloc(sizeof(*scanline));

	if (!scanline)
		return NULL;
	*scanline = (struct scanline_source){
		.base.ops = &scanline_ops,
		.vsync = vsync,
		.reader = { .chip = chip, .clock = clock },
	};
	return &scanline->base;
}
