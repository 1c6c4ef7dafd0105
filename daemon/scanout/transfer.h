/* Carries out a schedule on the bus: timed to a refresh, or at once. */
#pragma once

#include "scanout/shadow.h"

struct transfer {
	struct chip *chip;
	struct clock *clock;
	struct shadow *shadow;

	struct schedule schedule;
	struct chip_scroll scroll; /* in force once it is done */
	int next_step;

	bool is_timed;
	int64_t target_ns; /* when the refresh that is to show it begins */
	double margin_ns;  /* the least by which a step was in time; negative if one was not, or none is timed
			    */
	double overrun_ns; /* how far past their plan steps have lately ended, near the worst */
};

/* The schedule has been built for this route. */
void transfer_begin_untimed(struct transfer *transfer, const struct route *route);

/* Aims at the first refresh from `not_before_ns` on that can be reached with a margin for the scheduler. */
void transfer_begin_timed(struct transfer *transfer, const struct route *route, const struct scan *scan,
			  int64_t not_before_ns);

/* Has the moment passed, with nothing sent yet, so that the next refresh would be the better aim? */
bool transfer_has_missed(const struct transfer *transfer, int64_t now_ns);

/*
 * Sends what is due. Returns 0 when all is sent, -EAGAIN with the time to call again, or the bus's
 * error. An untimed transfer returns every few tens of milliseconds, so that others get their turn.
 */
int transfer_continue(struct transfer *transfer, int64_t *resume_ns);
