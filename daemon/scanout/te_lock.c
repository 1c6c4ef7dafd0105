#include "scanout/te_lock.h"

#include <math.h>
#include <string.h>

/* Wider than any chip's range, so that the lock needs no idea of the rate. */
#define MIN_PERIOD_NS (6 * NS_PER_MS)
#define MAX_PERIOD_NS (70 * NS_PER_MS)

#define TRAIN_TOLERANCE_NS (400 * NS_PER_US)
#define MIN_GATE_NS (100.0 * NS_PER_US)
#define MIN_JITTER_NS (5.0 * NS_PER_US)
#define FIRST_JITTER_NS (40.0 * NS_PER_US)

/* An RC oscillator wanders: by this share of the period in one refresh, and by no more than this in all. */
#define DRIFT_PER_REFRESH 3e-5
#define MAX_DRIFT 0.01

enum {
	TRAIN_LENGTH = 4,
	FRESH_PERIODS = 6,
	MAX_STRAYS = 1,
	MAX_LONE_RISES = 6, /* after which the period or the pulse width is in doubt */
};

static double square(double value)
{
	return value * value;
}

static const struct te_edge *find_rise(const struct te_lock *lock, int64_t time_ns)
{
	for (int i = 0; i < lock->history_count; i++)
		if (lock->history[i].rising && llabs(lock->history[i].time_ns - time_ns) < TRAIN_TOLERANCE_NS)
			return &lock->history[i];
	return NULL;
}

/* Do rising edges lead up to this one at about this spacing? Returns their mean spacing, or 0. */
static double train_period(const struct te_lock *lock, int64_t last_ns, int64_t spacing_ns)
{
	int64_t time_ns = last_ns;

	for (int i = 1; i < TRAIN_LENGTH; i++) {
		const struct te_edge *edge = find_rise(lock, time_ns - spacing_ns);

		if (!edge)
			return 0;
		time_ns = edge->time_ns;
	}
	return (double)(last_ns - time_ns) / (TRAIN_LENGTH - 1);
}

/* The width of the train's pulses: the one that most falling edges agree on, if that is enough. Or 0. */
static double train_blanking(const struct te_lock *lock, int64_t last_ns, double period_ns)
{
	double widths_ns[TE_LOCK_HISTORY], best_ns = 0;
	int count = 0, best_support = TRAIN_LENGTH - 2;

	for (int i = 0; i < lock->history_count; i++) {
		double age_ns = (double)(last_ns - lock->history[i].time_ns);

		if (!lock->history[i].rising && age_ns < TRAIN_LENGTH * period_ns)
			widths_ns[count++] = period_ns - fmod(age_ns, period_ns);
	}
	for (int i = 0; i < count; i++) {
		double sum_ns = 0;
		int support = 0;

		for (int j = 0; j < count; j++) {
			if (fabs(widths_ns[j] - widths_ns[i]) < MIN_GATE_NS) {
				sum_ns += widths_ns[j];
				support++;
			}
		}
		if (support > best_support && widths_ns[i] < period_ns / 2) {
			best_support = support;
			best_ns = sum_ns / support;
		}
	}
	return best_ns;
}

/* Is it only every second or third pulse of a faster train, from which some edges are missing? */
static bool train_skips_pulses(const struct te_lock *lock, int64_t last_ns, double period_ns,
			       double blanking_ns)
{
	for (int i = 0; i < lock->history_count; i++) {
		double age_ns = (double)(last_ns - lock->history[i].time_ns) +
				(lock->history[i].rising ? 0 : blanking_ns);

		for (int parts = 2; parts <= 3 && age_ns < (TRAIN_LENGTH - 1) * period_ns; parts++) {
			long part = lround(age_ns * parts / period_ns);

			if (part % parts &&
			    fabs(age_ns - (double)part * period_ns / parts) < TRAIN_TOLERANCE_NS / 2.0)
				return true;
		}
	}
	return false;
}

/* Locks to the fastest regular train of pulses that ends with this rising edge, if there is one. */
static bool acquire(struct te_lock *lock, int64_t rise_ns)
{
	for (int i = lock->history_count - 1; i >= 0; i--) {
		int64_t spacing_ns = rise_ns - lock->history[i].time_ns;
		double period_ns, blanking_ns;

		if (!lock->history[i].rising || spacing_ns < MIN_PERIOD_NS || spacing_ns > MAX_PERIOD_NS)
			continue;
		period_ns = train_period(lock, rise_ns, spacing_ns);
		blanking_ns = period_ns > 0 ? train_blanking(lock, rise_ns, period_ns) : 0;
		if (blanking_ns <= 0 || train_skips_pulses(lock, rise_ns, period_ns, blanking_ns))
			continue;
		lock->rise_ns = lock->matched_ns = rise_ns;
		lock->period_ns = period_ns;
		lock->blanking_ns = blanking_ns;
		lock->jitter_variance = fmax(lock->jitter_variance, square(FIRST_JITTER_NS));
		lock->rise_variance = lock->jitter_variance;
		lock->covariance = lock->jitter_variance / (TRAIN_LENGTH - 1);
		lock->period_variance = 2 * lock->covariance / (TRAIN_LENGTH - 1);
		lock->certainty = TE_CONFIRMED;
		lock->strays = lock->lone_rises = 0;
		return true;
	}
	return false;
}

static double drift_variance(const struct te_lock *lock, double refreshes)
{
	return fmin(square(DRIFT_PER_REFRESH * lock->period_ns) * refreshes,
		    square(MAX_DRIFT * lock->period_ns));
}

/* Of the time of the rising edge that comes this many refreshes after the known one. */
static double variance_after(const struct te_lock *lock, double refreshes)
{
	return lock->rise_variance + 2 * refreshes * lock->covariance +
	       square(refreshes) * (lock->period_variance + drift_variance(lock, refreshes));
}

static void correct_by_rise(struct te_lock *lock, double refreshes, double residual_ns)
{
	double variance = variance_after(lock, refreshes), total = variance + lock->jitter_variance;
	double period_variance = lock->period_variance + drift_variance(lock, refreshes);
	double covariance = lock->covariance + refreshes * period_variance;

	lock->rise_ns += llround(refreshes * lock->period_ns + residual_ns * variance / total);
	lock->period_ns += residual_ns * covariance / total;
	lock->rise_variance = variance * lock->jitter_variance / total;
	lock->covariance = covariance * lock->jitter_variance / total;
	lock->period_variance = period_variance - square(covariance) / total;
	lock->jitter_variance +=
		(square(residual_ns) * lock->jitter_variance / total - lock->jitter_variance) / 8;
	lock->jitter_variance = fmax(lock->jitter_variance, square(MIN_JITTER_NS));
}

static int64_t rise_implied_by(const struct te_lock *lock, struct te_edge edge)
{
	return edge.time_ns - (edge.rising ? 0 : llround(lock->blanking_ns));
}

static bool is_fresh(const struct te_lock *lock, int64_t now_ns)
{
	return lock->certainty != TE_UNKNOWN &&
	       (double)(now_ns - lock->rise_ns) < FRESH_PERIODS * lock->period_ns;
}

/* Takes the edge in if it came when one was expected. */
static bool track(struct te_lock *lock, struct te_edge edge)
{
	double since_ns = (double)(rise_implied_by(lock, edge) - lock->rise_ns);
	double refreshes = round(since_ns / lock->period_ns),
	       residual_ns = since_ns - refreshes * lock->period_ns;

	if (!is_fresh(lock, edge.time_ns) || refreshes < edge.rising ||
	    fabs(residual_ns) >
		    MIN_GATE_NS + 4 * sqrt(variance_after(lock, refreshes) + lock->jitter_variance))
		return false;
	if (edge.rising)
		correct_by_rise(lock, refreshes, residual_ns);
	else if (refreshes == 0 && lock->certainty == TE_CONFIRMED)
		lock->blanking_ns = fmax(lock->blanking_ns + residual_ns / 8, 1);
	if (refreshes > 0)
		lock->certainty = TE_CONFIRMED;
	if (edge.rising)
		lock->lone_rises =
			refreshes == 1 && lock->has_fallen ? 0 : MIN(lock->lone_rises + 1, MAX_LONE_RISES);
	lock->has_fallen = !edge.rising;
	lock->matched_ns = edge.time_ns;
	lock->strays = 0;
	return true;
}

/* With the period known, one edge gives the phase again after a pause. */
static void anchor(struct te_lock *lock, struct te_edge edge)
{
	int64_t rise_ns = rise_implied_by(lock, edge);
	double refreshes = fabs((double)(rise_ns - lock->rise_ns)) / lock->period_ns;

	lock->period_variance = fmin(lock->period_variance + drift_variance(lock, refreshes),
				     square(MAX_DRIFT * lock->period_ns));
	lock->rise_variance = lock->jitter_variance;
	lock->covariance = 0;
	lock->rise_ns = rise_ns;
	lock->matched_ns = edge.time_ns;
	lock->certainty = TE_LIKELY;
	lock->strays = 0;
}

static void remember(struct te_lock *lock, struct te_edge edge)
{
	if (lock->history_count == TE_LOCK_HISTORY)
		memmove(lock->history, lock->history + 1, --lock->history_count * sizeof(edge));
	lock->history[lock->history_count++] = edge;
}

void te_lock_add_edge(struct te_lock *lock, struct te_edge edge)
{
	if (lock->awaits_rise && !edge.rising)
		return;
	lock->awaits_rise = false;

	bool has_period = lock->period_ns > 0;
	bool fits = has_period && track(lock, edge);

	remember(lock, edge);
	if (edge.rising && (!fits || lock->lone_rises == MAX_LONE_RISES))
		fits |= acquire(lock, edge.time_ns);
	if (fits)
		return;
	if (lock->certainty == TE_CONFIRMED && is_fresh(lock, edge.time_ns))
		lock->strays++;
	else if (has_period)
		anchor(lock, edge);
}

void te_lock_forget_phase(struct te_lock *lock)
{
	lock->certainty = TE_UNKNOWN;
	lock->history_count = 0;
}

void te_lock_stretch(struct te_lock *lock, double factor)
{
	te_lock_forget_phase(lock);
	lock->period_ns *= factor;
	lock->blanking_ns *= factor;
	lock->period_variance *= square(factor);
	lock->awaits_rise = true;
}

enum te_certainty te_lock_get_scan(const struct te_lock *lock, int64_t now_ns, struct scan *scan)
{
	if (!is_fresh(lock, now_ns) || lock->strays > MAX_STRAYS)
		return TE_UNKNOWN;
	*scan = (struct scan){
		.origin_ns = lock->rise_ns + llround(lock->blanking_ns),
		.period_ns = lock->period_ns,
		.active_ns = lock->period_ns - lock->blanking_ns,
		.error_ns = 3 * sqrt(variance_after(lock,
						    (double)(now_ns - lock->rise_ns) / lock->period_ns + 2) +
				     lock->jitter_variance),
	};
	return lock->certainty;
}
