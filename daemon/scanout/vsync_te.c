// SPDX-License-Identifier: MIT
/*
 * Vsync from the chip's tearing-effect (TE) line, which is high during the vblank. The kernel timestamps its
 * edges. The first part of this file is the lock, which follows the scan from those timestamps through
 * jitter, missed edges and spurious ones. The second part listens to the line while that is requested.
 *
 * The lock is acquired from a train of four regular pulses. A filter (scan_filter.h) then tracks the rises,
 * and the falls give the vblank's length.
 *
 * The lock tells a rise from a fall by its time. The kernel stamps an edge in the interrupt, but labels it by
 * reading the level later, in a thread. If the pulse has ended by then, its rise is labeled as falling, and
 * its fall is lost or stamped late. So only the label "rising" can be believed, and the width of a short
 * pulse cannot be measured.
 */
#include <errno.h>
#include <string.h>

#include "common/log.h"
#include "scanout/scan_filter.h"
#include "scanout/vsync.h"

/* This is wider than any chip's range, so the lock need not be told the rate. */
#define MIN_PERIOD_NS (6 * NS_PER_MS)
#define MAX_PERIOD_NS (70 * NS_PER_MS)

#define TRAIN_TOLERANCE_NS (300 * NS_PER_US)
#define WIDTH_TOLERANCE_NS (100.0 * NS_PER_US)

/* A shorter pulse may end before the kernel reads its level. It is taken to be half this long. */
#define SHORT_PULSE_NS (400.0 * NS_PER_US)

/*
 * Some GPIO controllers latch an edge while nobody listens, and report it as a new one when listening begins.
 * No edge is believed for this long.
 */
#define STALE_EDGE_NS (300 * NS_PER_US)

enum {
	HISTORY_LENGTH = 24,
	TRAIN_LENGTH = 4,
	MAX_LONE_RISES = 6, /* after so many, the period or the pulse width may be wrong */

	/* In refreshes. A lock takes four pulses, and the kernel queues eight. */
	LISTEN_PERIODS = 6,
	SILENCE_PERIODS = 12,
};

/*
 * A train leads from any state to TE_LOCKED. After a pause or a new rate, one edge leads to TE_ANCHORED, and
 * the next refresh to TE_LOCKED. The states from TE_LOCKED on have a confirmed phase: a stray edge leads to
 * the next of them, and an expected edge back to the first.
 */
enum te_state {
	TE_SEARCHING,     /* nothing is known */
	TE_CHANGING_RATE, /* the period is predicted, but the next fall may still have the old rate */
	TE_PAUSED,        /* the period is known, and the phase is not */
	TE_ANCHORED,      /* the phase rests on a single edge */
	TE_LOCKED,
	TE_DISTURBED, /* the last edge was a stray */
	TE_LOST,      /* so was the one before it, and the phase is not used */
};

struct te_lock {
	const char *name; /* of the display */
	enum te_state state;
	struct te_edge history[HISTORY_LENGTH]; /* oldest first */
	int history_count;

	struct scan_filter filter; /* of the rises */
	bool has_width;            /* the pulse is long enough to be measured */
	double vblank_ns;          /* that width, or else 0 */

	int64_t matched_ns; /* the last edge that came when it was expected */
	bool has_fallen;    /* that edge was a fall */
	int lone_rises;     /* expected rises in a row that had no complete pulse just before them */
};

struct te_source {
	struct vsync_source base;
	const struct vsync *vsync;
	struct board *board;
	struct te_lock lock;

	bool is_listening;
	bool has_verdict;    /* since listening began */
	int edge_count;      /* since listening began, or since the last verdict */
	int64_t believed_ns; /* an edge with an earlier stamp is stale */
	int64_t requested_until_ns, silent_at_ns, polled_ns;
};

/* The lock. */

static void set_state(struct te_lock *lock, enum te_state state, const char *cause)
{
	static const char *const names[] = { "searching", "changing rate", "paused", "anchored",
					     "locked",    "disturbed",     "lost" };

	if (state != lock->state)
		log_debug("display %s: TE: %s -> %s, by %s (period %.3f ms, pulse %.3f ms)", lock->name,
			  names[lock->state], names[state], cause, lock->filter.period_ns / NS_PER_MS,
			  lock->vblank_ns / NS_PER_MS);
	lock->state = state;
}

static bool is_confirmed(const struct te_lock *lock)
{
	return lock->state >= TE_LOCKED;
}

/* Is this edge of the history the end of a short pulse? */
static bool ends_short_pulse(const struct te_lock *lock, int i)
{
	return i > 0 && i < lock->history_count && !lock->history[i].rising &&
	       (double)(lock->history[i].time_ns - lock->history[i - 1].time_ns) < SHORT_PULSE_NS;
}

static const struct te_edge *find_edge(const struct te_lock *lock, int64_t time_ns)
{
	for (int i = 0; i < lock->history_count; i++)
		if (llabs(lock->history[i].time_ns - time_ns) < TRAIN_TOLERANCE_NS &&
		    !ends_short_pulse(lock, i))
			return &lock->history[i];
	return NULL;
}

/* Edges at a regular spacing, which are taken for the rises of pulses. */
struct train {
	int64_t times_ns[TRAIN_LENGTH]; /* the newest first */
	double period_ns;
};

/* Do edges lead up to this one at about this spacing? */
static bool find_train(const struct te_lock *lock, struct te_edge last, int64_t spacing_ns,
		       struct train *train)
{
	train->times_ns[0] = last.time_ns;
	for (int i = 1; i < TRAIN_LENGTH; i++) {
		const struct te_edge *edge = find_edge(lock, train->times_ns[i - 1] - spacing_ns);

		/* The ends give the period. If their labels differ, one of them may be a fall. */
		if (!edge || (i == TRAIN_LENGTH - 1 && edge->rising != last.rising))
			return false;
		train->times_ns[i] = edge->time_ns;
	}
	train->period_ns = (double)(last.time_ns - train->times_ns[TRAIN_LENGTH - 1]) / (TRAIN_LENGTH - 1);
	return true;
}

static bool is_in_train(const struct train *train, struct te_edge edge)
{
	for (int i = 0; i < TRAIN_LENGTH; i++)
		if (train->times_ns[i] == edge.time_ns)
			return true;
	return false;
}

static double age_in_train(const struct train *train, struct te_edge edge)
{
	return (double)(train->times_ns[0] - edge.time_ns);
}

/* Returns the pulse width that most of the train's falls agree on, or 0 if too few agree. */
static double train_width(const struct te_lock *lock, const struct train *train)
{
	double widths_ns[HISTORY_LENGTH], best_ns = 0, period_ns = train->period_ns;
	int count = 0, best_support = TRAIN_LENGTH - 2;

	for (const struct te_edge *edge = lock->history; edge < lock->history + lock->history_count; edge++)
		if (!edge->rising && !is_in_train(train, *edge) &&
		    age_in_train(train, *edge) < TRAIN_LENGTH * period_ns)
			widths_ns[count++] = period_ns - fmod(age_in_train(train, *edge), period_ns);
	for (int i = 0; i < count; i++) {
		double sum_ns = 0;
		int support = 0;

		for (int j = 0; j < count; j++) {
			if (fabs(widths_ns[j] - widths_ns[i]) < WIDTH_TOLERANCE_NS) {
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

/*
 * For a train whose falls give no width: are its pulses too short to have falls of their own? Then the line
 * has no other edges, and a pulse that lasted until its level was read was also seen to end.
 */
static bool train_is_of_short_pulses(const struct te_lock *lock, const struct train *train)
{
	for (int i = 0; i < lock->history_count - 1; i++) {
		struct te_edge edge = lock->history[i];

		if (ends_short_pulse(lock, i) ||
		    age_in_train(train, edge) > (TRAIN_LENGTH - 0.5) * train->period_ns)
			continue;
		if (!is_in_train(train, edge) || (edge.rising && !ends_short_pulse(lock, i + 1)))
			return false;
	}
	return !lock->has_width;
}

/* Would a rise of this age lie at a half or a third of the way between two of the train's? */
static bool divides_train(const struct train *train, double age_ns)
{
	for (int parts = 2; parts <= 3 && age_ns < (TRAIN_LENGTH - 1) * train->period_ns; parts++) {
		long part = lround(age_ns * parts / train->period_ns);

		if (part % parts &&
		    fabs(age_ns - (double)part * train->period_ns / parts) < SHORT_PULSE_NS / 2)
			return true;
	}
	return false;
}

/* Is this train only every second or third pulse of a faster one, from which some edges are missing? */
static bool train_skips_pulses(const struct te_lock *lock, const struct train *train, double width_ns)
{
	for (const struct te_edge *edge = lock->history; edge < lock->history + lock->history_count; edge++)
		if (divides_train(train, age_in_train(train, *edge)) ||
		    (!edge->rising && divides_train(train, age_in_train(train, *edge) + width_ns)))
			return true;
	return false;
}

/* Locks to the fastest regular train of pulses whose last rise is the newest edge, if there is one. */
static bool acquire(struct te_lock *lock)
{
	struct te_edge last = lock->history[lock->history_count - 1];

	if (ends_short_pulse(lock, lock->history_count - 1))
		return false;
	for (int i = lock->history_count - 1; i >= 0; i--) {
		int64_t spacing_ns = last.time_ns - lock->history[i].time_ns;
		struct train train;
		double width_ns;

		if (spacing_ns < MIN_PERIOD_NS || spacing_ns > MAX_PERIOD_NS || ends_short_pulse(lock, i) ||
		    !find_train(lock, last, spacing_ns, &train))
			continue;
		width_ns = train_width(lock, &train);
		if ((width_ns == 0 && !train_is_of_short_pulses(lock, &train)) ||
		    train_skips_pulses(lock, &train, width_ns))
			continue;
		scan_filter_start(&lock->filter, last.time_ns, train.period_ns, TRAIN_LENGTH - 1);
		lock->has_width = width_ns >= SHORT_PULSE_NS;
		lock->vblank_ns = lock->has_width ? width_ns : 0;
		lock->matched_ns = last.time_ns;
		lock->lone_rises = 0;
		set_state(lock, TE_LOCKED, "a train of pulses");
		return true;
	}
	return false;
}

static bool is_fresh(const struct te_lock *lock, int64_t now_ns)
{
	return lock->state >= TE_ANCHORED && scan_filter_is_fresh(&lock->filter, now_ns);
}

static void note_rise(struct te_lock *lock, double refreshes, double residual_ns)
{
	bool had_pulse = lock->has_width ? lock->has_fallen : lock->state <= TE_LOCKED;

	scan_filter_correct(&lock->filter, refreshes, residual_ns);
	lock->lone_rises = refreshes == 1 && had_pulse ? 0 : MIN(lock->lone_rises + 1, MAX_LONE_RISES);
}

/* Updates the lock with an edge that came when one was expected. Returns false for any other edge. */
static bool track(struct te_lock *lock, struct te_edge edge)
{
	double since_ns = (double)(edge.time_ns - lock->filter.time_ns), period_ns = lock->filter.period_ns;
	double refreshes = round((since_ns - lock->vblank_ns / 2) / period_ns);
	double residual_ns = since_ns - refreshes * period_ns;
	double gate_ns = scan_filter_gate(&lock->filter, refreshes);
	bool is_fall = !edge.rising && lock->has_width && residual_ns > lock->vblank_ns / 2;
	bool lacks_its_rise = !edge.rising && is_confirmed(lock) && residual_ns > gate_ns / 2;

	if (!is_fresh(lock, edge.time_ns))
		return false;
	/* The end of a short pulse tells nothing, but it is no stray. */
	if (!lock->has_width && (refreshes == 0 || lacks_its_rise))
		return residual_ns < SHORT_PULSE_NS + gate_ns;
	if (is_fall)
		residual_ns -= lock->vblank_ns;
	if (refreshes < (is_fall ? 0 : 1) || fabs(residual_ns) > gate_ns)
		return false;
	if (!is_fall)
		note_rise(lock, refreshes, residual_ns);
	else if (refreshes == 0 && is_confirmed(lock))
		lock->vblank_ns = fmax(lock->vblank_ns + residual_ns / 8, 0);
	if (refreshes > 0 || is_confirmed(lock))
		set_state(lock, TE_LOCKED, "an expected edge");
	lock->has_fallen = is_fall;
	lock->matched_ns = edge.time_ns;
	return true;
}

/* With the period known, one edge gives the phase again after a pause. Its label has to serve. */
static void anchor(struct te_lock *lock, struct te_edge edge)
{
	scan_filter_anchor(&lock->filter, edge.time_ns - (edge.rising ? 0 : llround(lock->vblank_ns)));
	lock->matched_ns = edge.time_ns;
	set_state(lock, TE_ANCHORED, edge.rising ? "a rise" : "a fall");
}

static void remember(struct te_lock *lock, struct te_edge edge)
{
	if (lock->history_count == HISTORY_LENGTH)
		memmove(lock->history, lock->history + 1, --lock->history_count * sizeof(edge));
	lock->history[lock->history_count++] = edge;
}

static void add_edge(struct te_lock *lock, struct te_edge edge)
{
	if (lock->state == TE_CHANGING_RATE && !edge.rising) {
		set_state(lock, TE_PAUSED, "a fall");
		return;
	}

	bool has_period = lock->state != TE_SEARCHING;
	bool fits = has_period && track(lock, edge);
	bool is_locked = is_confirmed(lock) && is_fresh(lock, edge.time_ns);

	/* Spurious pulses look like short ones, so there one stray suggests no other train. */
	bool keeps_train = fits || (is_locked && !lock->has_width && lock->state == TE_LOCKED);

	remember(lock, edge);
	if (!keeps_train || lock->lone_rises == MAX_LONE_RISES)
		fits |= acquire(lock);
	if (fits)
		return;
	if (is_locked)
		set_state(lock, lock->state == TE_LOCKED ? TE_DISTURBED : TE_LOST, "a stray edge");
	else if (has_period)
		anchor(lock, edge);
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
	return count * MAX(te->vsync->nominal_period_ns, (int64_t)te->lock.filter.period_ns);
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
	te->believed_ns = clock_now(te->board->clock) + STALE_EDGE_NS;
	te->polled_ns = now_ns;
	te->silent_at_ns = now_ns + periods(te, SILENCE_PERIODS);
}

/* Returns -ENODEV if the line has gone. Any other error counts as no edges. */
static int read_edges(struct te_source *te)
{
	struct te_edge edges[32];
	int count = te->board->ops->read_te(te->board, edges, ARRAY_LENGTH(edges));

	for (int i = 0; i < count; i++) {
		/* An edge that was left in the queue may be from before a sleep or a reset. */
		if (edges[i].time_ns < te->believed_ns)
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
	if (is_confirmed(&te->lock) && te->lock.matched_ns != matched_ns)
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
	double bias_ns = lock->has_width ? 0 : SHORT_PULSE_NS / 2;
	double vblank_ns = lock->has_width ? lock->vblank_ns : SHORT_PULSE_NS / 2;

	if (!is_fresh(lock, now_ns) || lock->state == TE_LOST)
		return VSYNC_UNKNOWN;
	*scan = (struct scan){
		.origin_ns = lock->filter.time_ns + llround(vblank_ns),
		.period_ns = lock->filter.period_ns,
		.active_ns = lock->filter.period_ns - vblank_ns,
		.error_ns = scan_filter_error(&lock->filter, now_ns) + bias_ns,
		.bias_ns = bias_ns,
	};
	return is_confirmed(lock) ? VSYNC_CONFIRMED : VSYNC_LIKELY;
}

static double te_period(const struct vsync_source *source)
{
	return const_te_of(source)->lock.filter.period_ns;
}

static void te_stop(struct vsync_source *source)
{
	struct te_lock *lock = &te_of(source)->lock;

	set_listening(te_of(source), false);
	lock->history_count = 0;
	if (lock->state > TE_PAUSED)
		set_state(lock, TE_PAUSED, "a stop of the scan");
}

/* If the chip ignores the new rate, no edge matches the scaled period, and the lock is acquired again. */
static void te_change_rate(struct vsync_source *source, double factor)
{
	struct te_lock *lock = &te_of(source)->lock;

	te_stop(source);
	if (factor == 0 || lock->state == TE_SEARCHING) {
		set_state(lock, TE_SEARCHING, "an unknown rate");
		*lock = (struct te_lock){ .name = lock->name };
		return;
	}
	scan_filter_scale(&lock->filter, factor);
	lock->vblank_ns *= factor;
	set_state(lock, TE_CHANGING_RATE, "a new rate");
}

static void te_destroy(struct vsync_source *source)
{
	free(te_of(source));
}

static const struct vsync_source_ops te_ops = {
	.name = "te",
	.messages.irregular = "TE is irregular",
	.messages.silent = "TE is not pulsing",
	.messages.advice = "check the wire, or remove the te key",
	.messages.locked = "TE is pulsing; frames are synchronized again",
	.messages.reset_reason = "TE has stopped",
	.serves_health_check = true,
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
	*te = (struct te_source){
		.base.ops = &te_ops, .vsync = vsync, .board = board, .lock.name = vsync->name
	};
	return &te->base;
}
