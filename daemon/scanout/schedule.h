// SPDX-License-Identifier: MIT
/*
 * When may each window of an update start, so that no refresh shows only a part of the update? An update is
 * tear-free in a refresh, its target, if every row is written after the refresh before has read that row, and
 * before the target does. All times here count from the moment at which the target reads its first row.
 *
 *             -period                          0
 *                |                             |                            time -->
 *   line 0       o                             o
 *                  o                             o          o  the scan reads the line
 *   window's top     o [--##--- first_row -------] o        #  the window is written
 *                      o     ###                     o
 *                        o      ###                    o
 *   window's bottom        o [-----###- last_row ------] o
 *                            o                             o
 *   last line                  o                             o
 *                      |<-------- start ------>|
 *
 * The gap between the scan and each bracket is the guard, which covers the uncertainty of the scan. `start`
 * is the interval in which the window can begin with both its first and its last row inside their brackets.
 * The narrowest `start` of an update is its slack.
 */
#pragma once

#include "scanout/plan.h"
#include "scanout/vsync.h"

/* An update with less slack than this is not tried as a tear-free one. */
#define SCHEDULE_MIN_SLACK_NS (0.4 * NS_PER_MS)

enum {
	SCHEDULE_MAX_STEPS = 2 * PLAN_MAX_WINDOWS
};

/* What decides the timing, apart from the plan and the scan. */
struct schedule_parameters {
	struct plan_costs costs;
	struct band glass; /* among the lines of the scan */
	int scan_lines;
};

struct interval {
	double from_ns, until_ns;
};

struct schedule_step {
	struct rect window;                  /* empty for the scroll command */
	double duration_ns;                  /* at the measured bus rate, with the address commands */
	double row_ns, least_row_ns;         /* at the measured rate, and at the fastest possible one */
	struct interval first_row, last_row; /* when each may be written */
	struct interval start;               /* ends early enough to leave the later steps their time */
};

struct schedule {
	struct schedule_step steps[SCHEDULE_MAX_STEPS];
	int count;
	double period_ns;
	double busy_ns;  /* time on the bus, at the slowest */
	double slack_ns; /* the longest stall that cannot cause a tear; negative if a tear is unavoidable */
	double shown_ns; /* when the target has shown the last changed line */
};

/* Gives only the order and the durations of the steps, and `busy_ns`, for an update that is sent at once. */
void schedule_build_untimed(struct schedule *schedule, const struct plan *plan,
			    const struct schedule_parameters *parameters);

/* Times the steps. Tall windows are cut into bands if that gives more slack and the slack is short. */
void schedule_build(struct schedule *schedule, const struct plan *plan,
		    const struct schedule_parameters *parameters, const struct scan *scan);

static inline bool schedule_is_tear_free(const struct schedule *schedule)
{
	return schedule->slack_ns >= SCHEDULE_MIN_SLACK_NS;
}

/* When the last step ends, if the first may begin at this time and none begins later than it has to. */
double schedule_end_time(const struct schedule *schedule, double now_ns);

/* When to wake for a step that is not yet due: if possible, so late that the next steps need no wake-up. */
double schedule_wake_time(const struct schedule *schedule, int step);

/* Given when a step really began and ended, by how much was it surely in time? Negative: it may have torn. */
double schedule_step_margin(const struct schedule_step *step, double began_ns, double ended_ns);
