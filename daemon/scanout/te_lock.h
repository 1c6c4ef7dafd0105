/* Follows the scan from the timestamps of TE edges, through jitter, missed edges and spurious ones. */
#pragma once

#include "board/board.h"
#include "scanout/scan.h"

enum {
	TE_LOCK_HISTORY = 24
};

enum te_certainty {
	TE_UNKNOWN,
	TE_LIKELY,    /* the phase rests on a single edge */
	TE_CONFIRMED, /* a later refresh came when it was expected */
};

/* Starts zeroed. Zero it again when the refresh rate changes by an unknown amount. */
struct te_lock {
	struct te_edge history[TE_LOCK_HISTORY]; /* oldest first */
	int history_count;

	/* A Kalman filter over the time of a rising edge and the period. No period yet: 0. */
	int64_t rise_ns;
	double period_ns;
	double rise_variance, covariance, period_variance, jitter_variance;
	double blanking_ns;

	enum te_certainty certainty;
	int64_t matched_ns; /* the last edge that fitted */
	int strays;         /* edges since, which did not */
	bool has_fallen;    /* that edge was a falling one */
	bool awaits_rise;   /* a new rate may not hold before the next one */
	int lone_rises;     /* rising edges in a row that fitted, with no whole pulse just before */
};

void te_lock_add_edge(struct te_lock *lock, struct te_edge edge);

/* The scan has stopped, and will start again at the same rate. */
void te_lock_forget_phase(struct te_lock *lock);

/* The chip has been told to take this many times as long. If it does not, the lock is acquired afresh. */
void te_lock_stretch(struct te_lock *lock, double factor);

/* Fills in the scan unless it returns TE_UNKNOWN, as it does when the last edge that fitted is stale. */
enum te_certainty te_lock_get_scan(const struct te_lock *lock, int64_t now_ns, struct scan *scan);
