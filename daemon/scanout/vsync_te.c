// SPDX-License-Identifier: MIT
/*
 * Vsync from the chip's tearing-effect (TE) line, which is high during the vblank. The kernel timestamps its
 * edges. The first part of this file is the lock, which follows the scan from those timestamps through
 * jitter, missed edges and spurious ones. The second part listens to the line while that is requested.
 *
 * The lock is acquired from a train of four regular pulses. A Kalman filter then tracks the time t of a
 * rising edge and the period T. Their covariances are Ptt, PtT and PTT, and R is the variance of the
 * timestamps. For a rising edge that is stamped z, n refreshes after t, over which the oscillator's drift has
 * variance Q:
 *
 *   predict   PTT' = PTT + Q
 *             PtT' = PtT + n PTT'
 *             Ptt' = Ptt + 2 n PtT + n^2 PTT'
 *
 *   compare   y = z - (t + n T)            the residual
 *             S = Ptt' + R                 its variance; the edge is a stray if |y| > MIN_GATE_NS + 4 sqrt(S)
 *
 *   correct   t = t + n T + y Ptt' / S     Ptt = Ptt' R / S
 *             T = T + y PtT' / S           PtT = PtT' R / S
 *             R = R + (y^2 R / S - R) / 8  PTT = PTT' - PtT'^2 / S
 *
 * The scan's error is 3 sqrt(S) for the edge two refreshes from now. Falling edges give the vblank's length.
 */
#include <errno.h>
#include <string.h>

#include "scanout/vsync.h"

/* This is wider than any chip's range, so the lock need not be told the rate. */
#define MIN_PERIOD_NS (6 * NS_PER_MS)
#define MAX_PERIOD_NS (70 * NS_PER_MS)

#define TRAIN_TOLERANCE_NS (400 * NS_PER_US)
#define MIN_GATE_NS (100.0 * NS_PER_US)
#define MIN_JITTER_NS (5.0 * NS_PER_US)
#define FIRST_JITTER_NS (40.0 * NS_PER_US)

/* The chip's RC oscillator drifts by this share of the period in one refresh, and by MAX_DRIFT at most. */
#define DRIFT_PER_REFRESH 3e-5
#define MAX_DRIFT 0.01

enum {
	HISTORY_LENGTH = 24,
	TRAIN_LENGTH = 4,
	FRESH_PERIODS = 6, /* for so long after an edge, the phase is still known */
	MAX_STRAYS = 1,
	MAX_LONE_RISES = 6, /* after so many, the period or the pulse width may be wrong */

	/* In refreshes. A lock takes four pulses, and the kernel queues eight. */
	LISTEN_PERIODS = 6,
	SILENCE_PERIODS = 12,
};

/* All zero: nothing is known. */
struct te_lock {
	struct te_edge history[HISTORY_LENGTH]; /* oldest first */
	int history_count;

	int64_t rise_ns;                                   /* t */
	double period_ns;                                  /* T; 0 until the lock is acquired */
	double rise_variance, covariance, period_variance; /* Ptt, PtT, PTT */
	double jitter_variance;                            /* R */
	double vblank_ns;

	enum vsync_certainty certainty;
	int64_t matched_ns; /* the last edge that came when it was expected */
	bool has_fallen;    /* that edge was a falling one */
	int strays;         /* unexpected edges since then */
	int lone_rises;     /* expected rising edges in a row that had no complete pulse just before them */
	bool awaits_rise;   /* a new rate may not take effect before the next rising edge */
};

struct te_source {
	struct vsync_source base;
	const struct vsync *vsync;
	struct board *board;
	struct te_lock lock;

	bool is_listening;
	bool has_verdict; /* since listening began */
	int edge_count;   /* since listening began, or since the last verdict */
	int64_t began_ns, requested_until_ns, silent_at_ns, polled_ns;
};

/* The lock. */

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

/* Returns the pulse width that most of the train's falling edges agree on, or 0 if too few agree. */
static double train_vblank(const struct te_lock *lock, int64_t last_ns, double period_ns)
{
	double widths_ns[HISTORY_LENGTH], best_ns = 0;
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

/* Is this train only every second or third pulse of a faster one, from which some edges are missing? */
static bool train_skips_pulses(const struct te_lock *lock, int64_t last_ns, double period_ns,
			       double vblank_ns)
{
	for (int i = 0; i < lock->history_count; i++) {
		double age_ns = (double)(last_ns - lock->history[i].time_ns) +
				(lock->history[i].rising ? 0 : vblank_ns);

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
		double period_ns, vblank_ns;

		if (!lock->history[i].rising || spacing_ns < MIN_PERIOD_NS || spacing_ns > MAX_PERIOD_NS)
			continue;
		period_ns = train_period(lock, rise_ns, spacing_ns);
		vblank_ns = period_ns > 0 ? train_vblank(lock, rise_ns, period_ns) : 0;
		if (vblank_ns <= 0 || train_skips_pulses(lock, rise_ns, period_ns, vblank_ns))
			continue;
		lock->rise_ns = lock->matched_ns = rise_ns;
		lock->period_ns = period_ns;
		lock->vblank_ns = vblank_ns;
		lock->jitter_variance = fmax(lock->jitter_variance, square(FIRST_JITTER_NS));
		lock->rise_variance = lock->jitter_variance;
		lock->covariance = lock->jitter_variance / (TRAIN_LENGTH - 1);
		lock->period_variance = 2 * lock->covariance / (TRAIN_LENGTH - 1);
		lock->certainty = VSYNC_CONFIRMED;
		lock->strays = lock->lone_rises = 0;
		return true;
	}
	return false;
}

/* Q. */
static double drift_variance(const struct te_lock *lock, double refreshes)
{
	return fmin(square(DRIFT_PER_REFRESH * lock->period_ns) * refreshes,
		    square(MAX_DRIFT * lock->period_ns));
}

/* Ptt': the variance of the predicted time of the rising edge this many refreshes after t. */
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
	return edge.time_ns - (edge.rising ? 0 : llround(lock->vblank_ns));
}

static bool is_fresh(const struct te_lock *lock, int64_t now_ns)
{
	return lock->certainty != VSYNC_UNKNOWN &&
	       (double)(now_ns - lock->rise_ns) < FRESH_PERIODS * lock->period_ns;
}

/* Updates the lock with an edge that came when one was expected. Returns false for any other edge. */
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
	else if (refreshes == 0 && lock->certainty == VSYNC_CONFIRMED)
		lock->vblank_ns = fmax(lock->vblank_ns + residual_ns / 8, 1);
	if (refreshes > 0)
		lock->certainty = VSYNC_CONFIRMED;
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
	lock->certainty = VSYNC_LIKELY;
	lock->strays = 0;
}

static void remember(struct te_lock *lock, struct te_edge edge)
{
	if (lock->history_count == HISTORY_LENGTH)
		memmove(lock->history, lock->history + 1, --lock->history_count * sizeof(edge));
	lock->history[lock->history_count++] = edge;
}

static void add_edge(struct te_lock *lock, struct te_edge edge)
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
	if (lock->certainty == VSYNC_CONFIRMED && is_fresh(lock, edge.time_ns))
		lock->strays++;
	else if (has_period)
		anchor(lock, edge);
}

static void forget_phase(struct te_lock *lock)
{
	lock->certainty = VSYNC_UNKNOWN;
	lock->history_count = 0;
}

/* The source. */

static struct te_source *te_of(struct vsync_source *source)
{
	return (struct te_source *)source;
}

static const struct te_source *const_te_of(const struct vsync_source *source)
{
	return (const struct te_source *)source;
}

static int64_t periods(const struct te_source *te, int count)
{
	return count * MAX(te->vsync->nominal_period_ns, (int64_t)te->lock.period_ns);
}

/* An error is ignored: the line then gives no edges, and is treated like any other silent line. */
static void set_listening(struct te_source *te, bool listen)
{
	if (te->is_listening != listen && te->board->is_open)
		te->board->ops->listen_te(te->board, listen);
	te->is_listening = listen;
}

static void te_request(struct vsync_source *source, UNUSED enum vsync_purpose purpose, int64_t now_ns)
{
	struct te_source *te = te_of(source);

	te->requested_until_ns = now_ns + periods(te, LISTEN_PERIODS);
	if (te->is_listening)
		return;
	set_listening(te, true);
	te->has_verdict = false;
	te->edge_count = 0;
	te->began_ns = te->polled_ns = now_ns;
	te->silent_at_ns = now_ns + periods(te, SILENCE_PERIODS);
}

/* Returns -ENODEV if the line has gone. Any other error counts as no edges. */
static int read_edges(struct te_source *te)
{
	struct te_edge edges[32];
	int count = te->board->ops->read_te(te->board, edges, ARRAY_LENGTH(edges));

	for (int i = 0; i < count; i++) {
		/* An edge that was left in the queue may be from before a sleep or a reset. */
		if (edges[i].time_ns < te->began_ns)
			continue;
		add_edge(&te->lock, edges[i]);
		te->edge_count++;
	}
	return count == -ENODEV ? count : 0;
}

static int te_poll(struct vsync_source *source, int64_t now_ns, enum vsync_verdict *verdict)
{
	struct te_source *te = te_of(source);
	int64_t matched_ns = te->lock.matched_ns;
	int result = te->is_listening ? read_edges(te) : 0;

	*verdict = VSYNC_NO_VERDICT;
	if (result < 0 || !te->is_listening)
		return result;
	if (te->lock.certainty == VSYNC_CONFIRMED && te->lock.matched_ns != matched_ns)
		*verdict = VSYNC_LOCKED;
	else if (now_ns >= te->silent_at_ns)
		*verdict = te->edge_count < SILENCE_PERIODS / 2 ? VSYNC_SILENT : VSYNC_IRREGULAR;
	te->polled_ns = now_ns;
	if (*verdict != VSYNC_NO_VERDICT) {
		te->has_verdict = true;
		te->edge_count = 0;
		te->silent_at_ns = now_ns + periods(te, SILENCE_PERIODS);
	}
	if (te->has_verdict && now_ns >= te->requested_until_ns)
		set_listening(te, false);
	return 0;
}

static int64_t te_deadline(const struct vsync_source *source)
{
	const struct te_source *te = const_te_of(source);

	if (!te->is_listening)
		return TIME_NEVER;
	return te->polled_ns < te->requested_until_ns ? MIN(te->requested_until_ns, te->silent_at_ns)
						      : te->silent_at_ns;
}

static struct wakeup te_next_sample(struct vsync_source *source)
{
	struct board *board = te_of(source)->board;

	return board->ops->te_wakeup(board);
}

static enum vsync_certainty te_get_scan(const struct vsync_source *source, int64_t now_ns, struct scan *scan)
{
	const struct te_lock *lock = &const_te_of(source)->lock;
	double refreshes;

	if (!is_fresh(lock, now_ns) || lock->strays > MAX_STRAYS)
		return VSYNC_UNKNOWN;
	refreshes = (double)(now_ns - lock->rise_ns) / lock->period_ns + 2;
	*scan = (struct scan){
		.origin_ns = lock->rise_ns + llround(lock->vblank_ns),
		.period_ns = lock->period_ns,
		.active_ns = lock->period_ns - lock->vblank_ns,
		.error_ns = 3 * sqrt(variance_after(lock, refreshes) + lock->jitter_variance),
	};
	return lock->certainty;
}

static double te_period(const struct vsync_source *source)
{
	return const_te_of(source)->lock.period_ns;
}

static void te_stop(struct vsync_source *source)
{
	set_listening(te_of(source), false);
	forget_phase(&te_of(source)->lock);
}

/* If the chip ignores the new rate, no edge matches the scaled period, and the lock is acquired again. */
static void te_change_rate(struct vsync_source *source, double factor)
{
	struct te_lock *lock = &te_of(source)->lock;

	te_stop(source);
	if (factor == 0) {
		*lock = (struct te_lock){ 0 };
		return;
	}
	lock->period_ns *= factor;
	lock->vblank_ns *= factor;
	lock->period_variance *= square(factor);
	lock->awaits_rise = true;
}

static void te_destroy(struct vsync_source *source)
{
	free(te_of(source));
}

#define TE_ADVICE "so frames go on unsynchronized and may tear; check the wire, or remove the te key"

static const struct vsync_source_ops te_ops = {
	.name = "te",
	.messages.irregular = "TE is irregular, " TE_ADVICE,
	.messages.silent = "TE is not pulsing, " TE_ADVICE,
	.messages.locked = "TE is pulsing; frames are synchronized again",
	.messages.reset_reason = "TE has stopped",
	.destroy = te_destroy,
	.request = te_request,
	.poll = te_poll,
	.deadline = te_deadline,
	.next_sample = te_next_sample,
	.get_scan = te_get_scan,
	.period = te_period,
	.stop = te_stop,
	.change_rate = te_change_rate,
};

struct vsync_source *vsync_te_new(const struct vsync *vsync, struct board *board)
{
	struct te_source *te = malloc(sizeof(*te));

	if (!te)
		return NULL;
	*te = (struct te_source){ .base.ops = &te_ops, .vsync = vsync, .board = board };
	return &te->base;
}
