/*
 * When may each window of an update start, so that no refresh shows only a part of it? An update is whole
 * in a refresh if every row is written after the refresh before has read it, and before this one does.
 * Times here count from the moment at which that refresh, the target, reads its first row.
 */
#pragma once

#include "scanout/plan.h"
#include "scanout/scan.h"
#include "scanout/scroll.h"

enum {
	SCHEDULE_MAX_STEPS = 2 * PLAN_MAX_WINDOWS
};

/* One way to bring the glass from one picture to the next. */
struct route {
	struct scroll_change scroll;
	struct plan plan;
};

/* What, apart from the route and the scan, decides the timing. */
struct schedule_facts {
	struct window_costs costs;
	struct band glass; /* among the lines of the scan */
	int scan_lines;
};

struct interval {
	double from_ns, until_ns;
};

struct step {
	struct rect window; /* empty: the scroll command */
	double duration_ns, row_ns, least_row_ns;
	struct interval first_row, last_row; /* in which each must be written */
	struct interval start;               /* which leaves the steps after it their time, too */
};

struct schedule {
	struct step steps[SCHEDULE_MAX_STEPS];
	int count;
	double period_ns;
	double busy_ns;  /* on the bus, at the slowest */
	double slack_ns; /* the longest stall that can never spoil it; negative if it cannot be whole */
	double shown_ns; /* when the target has shown the last of it */
};

/* Only the order and the durations, for sending at once. */
void schedule_build_untimed(struct schedule *schedule, const struct route *route,
			    const struct schedule_facts *facts);

/* Cuts tall windows into bands where that gives the slack which they would lack. */
void schedule_build(struct schedule *schedule, const struct route *route, const struct schedule_facts *facts,
		    const struct scan *scan);

/* When to wake for a step whose time has not come: late enough that the next ones need no wake-up. */
double schedule_wake_time(const struct schedule *schedule, int step);

/* Given when a step really began and ended, by how much was it surely in time? Negative: it may have torn. */
double step_margin(const struct step *step, double began_ns, double ended_ns);
