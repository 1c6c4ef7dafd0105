// SPDX-License-Identifier: MIT
#include "scanout/schedule.h"

#include "scanout/shadow.h"

/* The bus may be this much slower than measured. */
#define RATE_TOLERANCE 0.01

/* Up to this much slack is worth another window, or another wake-up. */
#define WANTED_SLACK_NS (3.0 * NS_PER_MS)

/*
 * No datasheet says exactly where in the porches the chip signals vsync, so a write stays this far behind the
 * scan if there is slack to spare.
 */
#define PORCH_ALLOWANCE_NS (0.6 * NS_PER_MS)

enum {
	MAX_BANDS = 8
};

/* Cuts the windows that are taller than a band, along the lines between the bands. */
static int cut_into_bands(const struct plan *plan, int band_height, struct rect *windows)
{
	int count = 0, spare = SCHEDULE_MAX_STEPS - 1 - plan->count;

	for (int i = 0; i < plan->count; i++) {
		struct rect rest = plan->windows[i];

		for (; rest.height > band_height && spare > 0; spare--) {
			int height = band_height - rest.y % band_height;

			windows[count++] = (struct rect){ rest.x, rest.y, rest.width, height };
			rest.y += height;
			rest.height -= height;
		}
		windows[count++] = rest;
	}
	plan_sort_windows(windows, count);
	return count;
}

static void list_steps(struct schedule *schedule, const struct plan *plan,
		       const struct schedule_parameters *parameters, int bands)
{
	struct rect windows[SCHEDULE_MAX_STEPS];
	int count = cut_into_bands(plan, howmany(parameters->glass.height, bands), windows);

	schedule->count = 0;
	if (plan_scrolls(plan))
		schedule->steps[schedule->count++] =
			(struct schedule_step){ .duration_ns = plan_scroll_cost(&parameters->costs) };
	for (int i = 0; i < count; i++) {
		double pixels_ns = plan_pixel_cost(&parameters->costs, windows[i]);

		schedule->steps[schedule->count++] = (struct schedule_step){
			.window = windows[i],
			.duration_ns = plan_address_cost(&parameters->costs, windows[i],
							 i ? &windows[i - 1] : NULL) +
				       pixels_ns,
			.row_ns = pixels_ns / windows[i].height,
			.least_row_ns = windows[i].width * parameters->costs.cell_bytes *
					parameters->costs.bus.least_byte_ns,
		};
	}
}

void schedule_build_untimed(struct schedule *schedule, const struct plan *plan,
			    const struct schedule_parameters *parameters)
{
	list_steps(schedule, plan, parameters, 1);
	schedule->busy_ns = 0;
	for (int i = 0; i < schedule->count; i++)
		schedule->busy_ns += schedule->steps[i].duration_ns;
}

/* The least time from the start of a step's first row to the start of its last. */
static double quickest_span(const struct schedule_step *step)
{
	return MAX(step->window.height - 1, 0) * step->least_row_ns;
}

static double slowest_duration(const struct schedule_step *step)
{
	return step->duration_ns * (1 + RATE_TOLERANCE);
}

static void bound_step(struct schedule_step *step, const struct plan *plan,
		       const struct schedule_parameters *parameters, const struct scan *scan)
{
	/*
	 * The guard covers the uncertainty of the scan, and one gap between messages: a row can be written
	 * that much earlier or later than the average rate predicts.
	 */
	double guard_ns = scan->error_ns + parameters->costs.bus.message_ns;
	double line_ns = scan->active_ns / parameters->scan_lines;

	if (rect_is_empty(step->window)) {
		/* The chip latches a scroll address somewhere in the vblank, so it must arrive earlier. */
		step->first_row = (struct interval){ guard_ns - scan->period_ns,
						     scan->active_ns - scan->period_ns - guard_ns };
		step->last_row = step->first_row;
	} else {
		int old_line = parameters->glass.top + scroll_old_line(&plan->scroll, step->window.y);
		double span_ns = (step->window.height - 1) * line_ns;

		step->first_row.from_ns = (old_line + 1) * line_ns - scan->period_ns + guard_ns;
		step->first_row.until_ns = (parameters->glass.top + step->window.y) * line_ns - guard_ns;
		step->last_row = (struct interval){ step->first_row.from_ns + span_ns,
						    step->first_row.until_ns + span_ns };
	}
	/* Writer and scan both move steadily, so the rows in between are in time if these two are. */
	step->start.from_ns = fmax(step->first_row.from_ns, step->last_row.from_ns - quickest_span(step));
	step->start.until_ns = fmin(step->first_row.until_ns + quickest_span(step), step->last_row.until_ns) -
			       slowest_duration(step);
}

static int last_changed_line(const struct plan *plan)
{
	const struct chip_scroll *from = &plan->scroll.from, *to = &plan->scroll.to;
	int end = 0;

	if (plan_scrolls(plan))
		end = MAX(from->area.top + from->area.height, to->area.top + to->area.height);
	for (int i = 0; i < plan->count; i++)
		end = MAX(end, rect_bottom(plan->windows[i]));
	return end - 1;
}

static void time_steps(struct schedule *schedule, const struct plan *plan,
		       const struct schedule_parameters *parameters, const struct scan *scan)
{
	double next_start_ns = INFINITY;

	schedule->period_ns = scan->period_ns;
	schedule->busy_ns = 0;
	schedule->slack_ns = INFINITY;
	for (int i = schedule->count - 1; i >= 0; i--) {
		struct schedule_step *step = &schedule->steps[i];

		bound_step(step, plan, parameters, scan);
		step->start.until_ns = fmin(step->start.until_ns, next_start_ns - slowest_duration(step));
		schedule->busy_ns += slowest_duration(step);
		next_start_ns = step->start.until_ns;
		schedule->slack_ns = fmin(schedule->slack_ns, step->start.until_ns - step->start.from_ns);
	}
	schedule->shown_ns = (parameters->glass.top + last_changed_line(plan) + 1) * scan->active_ns /
				     parameters->scan_lines +
			     scan->error_ns;
}

void schedule_build(struct schedule *schedule, const struct plan *plan,
		    const struct schedule_parameters *parameters, const struct scan *scan)
{
	double best_slack_ns = -INFINITY;
	int best_bands = 1;

	for (int bands = 1; bands <= MAX_BANDS; bands *= 2) {
		list_steps(schedule, plan, parameters, bands);
		time_steps(schedule, plan, parameters, scan);
		if (schedule->slack_ns >= WANTED_SLACK_NS)
			return;
		if (schedule->slack_ns > best_slack_ns) {
			best_slack_ns = schedule->slack_ns;
			best_bands = bands;
		}
	}
	list_steps(schedule, plan, parameters, best_bands);
	time_steps(schedule, plan, parameters, scan);
}

double schedule_wake_time(const struct schedule *schedule, int step)
{
	const struct interval *start = &schedule->steps[step].start;
	double wake_ns = start->from_ns, offset_ns = 0;

	for (int i = step; i < schedule->count; i++) {
		double ready_ns = schedule->steps[i].start.from_ns - offset_ns + PORCH_ALLOWANCE_NS;

		if (ready_ns > start->until_ns - WANTED_SLACK_NS)
			break;
		offset_ns += schedule->steps[i].duration_ns;
		/* If an update outlasts a refresh, the bus limits the frame rate, and any wait lowers it. */
		if (offset_ns > schedule->period_ns)
			return start->from_ns;
		wake_ns = fmax(wake_ns, ready_ns);
	}
	return wake_ns;
}

double schedule_end_time(const struct schedule *schedule, double now_ns)
{
	for (int i = 0; i < schedule->count; i++)
		now_ns = fmax(now_ns, schedule->steps[i].start.from_ns) + schedule->steps[i].duration_ns;
	return now_ns;
}

double schedule_step_margin(const struct schedule_step *step, double began_ns, double ended_ns)
{
	/* A stall may have come anywhere in the step, so each bound assumes the worst place for it. */
	double span_ns = fmin(quickest_span(step), ended_ns - began_ns - step->row_ns);
	double early_ns =
		fmin(began_ns - step->first_row.from_ns, began_ns + span_ns - step->last_row.from_ns);
	double late_ns =
		fmin(step->first_row.until_ns - (ended_ns - span_ns), step->last_row.until_ns - ended_ns);

	return fmin(early_ns, late_ns);
}
