// SPDX-License-Identifier: MIT
#include "scanout/scan_filter.h"

#include <math.h>

#include "common/clock.h"

#define MIN_GATE_NS (100.0 * NS_PER_US)
#define MIN_JITTER_NS (5.0 * NS_PER_US)
#define FIRST_JITTER_NS (40.0 * NS_PER_US)

/* The chip's RC oscillator drifts by this share of the period in one refresh, and by MAX_DRIFT at most. */
#define DRIFT_PER_REFRESH 3e-5
#define MAX_DRIFT 0.01

enum {
	FRESH_PERIODS = 6
};

static double square(double value)
{
	return value * value;
}

/* Q. */
static double drift_variance(const struct scan_filter *filter, double refreshes)
{
	return fmin(square(DRIFT_PER_REFRESH * filter->period_ns) * fabs(refreshes),
		    square(MAX_DRIFT * filter->period_ns));
}

/* Ptt'. */
static double variance_after(const struct scan_filter *filter, double refreshes)
{
	return filter->time_variance + 2 * refreshes * filter->covariance +
	       square(refreshes) * (filter->period_variance + drift_variance(filter, refreshes));
}

/* sqrt(S). */
static double deviation_after(const struct scan_filter *filter, double refreshes)
{
	return sqrt(variance_after(filter, refreshes) + filter->jitter_variance);
}

static double refreshes_until(const struct scan_filter *filter, int64_t time_ns)
{
	return (double)(time_ns - filter->time_ns) / filter->period_ns;
}

void scan_filter_start(struct scan_filter *filter, int64_t time_ns, double period_ns, double refreshes)
{
	filter->time_ns = time_ns;
	filter->period_ns = period_ns;
	filter->jitter_variance = fmax(filter->jitter_variance, square(FIRST_JITTER_NS));
	filter->time_variance = filter->jitter_variance;
	filter->covariance = filter->jitter_variance / refreshes;
	filter->period_variance = 2 * filter->covariance / refreshes;
}

void scan_filter_anchor(struct scan_filter *filter, int64_t time_ns)
{
	filter->period_variance =
		fmin(filter->period_variance + drift_variance(filter, refreshes_until(filter, time_ns)),
		     square(MAX_DRIFT * filter->period_ns));
	filter->time_variance = filter->jitter_variance;
	filter->covariance = 0;
	filter->time_ns = time_ns;
}

double scan_filter_gate(const struct scan_filter *filter, double refreshes)
{
	return MIN_GATE_NS + 4 * deviation_after(filter, refreshes);
}

void scan_filter_correct(struct scan_filter *filter, double refreshes, double residual_ns)
{
	double variance = variance_after(filter, refreshes), total = variance + filter->jitter_variance;
	double period_variance = filter->period_variance + drift_variance(filter, refreshes);
	double covariance = filter->covariance + refreshes * period_variance;

	filter->time_ns += llround(refreshes * filter->period_ns + residual_ns * variance / total);
	filter->period_ns += residual_ns * covariance / total;
	filter->time_variance = variance * filter->jitter_variance / total;
	filter->covariance = covariance * filter->jitter_variance / total;
	filter->period_variance = period_variance - square(covariance) / total;
	filter->jitter_variance +=
		(square(residual_ns) * filter->jitter_variance / total - filter->jitter_variance) / 8;
	filter->jitter_variance = fmax(filter->jitter_variance, square(MIN_JITTER_NS));
}

void scan_filter_scale(struct scan_filter *filter, double factor)
{
	filter->period_ns *= factor;
	filter->period_variance *= square(factor);
}

bool scan_filter_is_fresh(const struct scan_filter *filter, int64_t now_ns)
{
	return (double)(now_ns - filter->time_ns) < FRESH_PERIODS * filter->period_ns;
}

double scan_filter_error(const struct scan_filter *filter, int64_t now_ns)
{
	return 3 * deviation_after(filter, refreshes_until(filter, now_ns) + 2);
}
