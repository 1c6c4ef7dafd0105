// SPDX-License-Identifier: MIT
/*
 * The phases of an update:
 *
 *   IDLE --> SCHEDULING --> SENDING --> CONFIRMING --> IDLE
 *                ^             | |
 *                +-------------+ +--> IDLE, if the transfer was untimed or a step was late
 *           woke too late to begin
 */
#include "scanout/presenter.h"

#include "scanout/governor.h"

/* An untimed transfer pauses after this long, for urgent changes, other panels and new requests. */
#define SLICE_NS (12 * NS_PER_MS)

/* The longest that presenter_resend() keeps the bus. */
#define MAX_RESEND_NS (45 * NS_PER_MS)

/* The least time that is allowed for the kernel's scheduler, and the largest overrun that is learned from. */
#define BASE_ALLOWANCE_NS (0.2 * NS_PER_MS)
#define MAX_OVERRUN_NS (3.0 * NS_PER_MS)

enum {
	/* After so many missed targets an update is sent late, since a torn frame is better than none. */
	MAX_MISSES = 3,

	/* The status gives the cause of a tear until so many frames have followed it. */
	RECENT_FRAMES = 100,

	/* A transfer has steps left. This is positive, so that no errno can be mistaken for it. */
	TRANSFER_PENDING = 1,
};

enum update_phase {
	UPDATE_IDLE,
	UPDATE_SCHEDULING, /* waits until the scan is known, or until the last frame has been seen */
	UPDATE_SENDING,
	UPDATE_CONFIRMING, /* waits until vsync confirms the scan that the transfer was timed to */
};

/* The update that is under way. */
struct update {
	enum update_phase phase;
	struct plan_choices plans;
	struct bus_costs bus; /* as measured when the update was planned */
	bool needs_timing;    /* false if it changes nothing that is on view */
	bool is_dark;         /* its outcome waits for presenter_reveal() */
	int misses;

	/* From UPDATE_SENDING on. */
	const struct plan *plan;
	struct schedule schedule;
	int next_step;
	bool is_timed;
	bool takes_urgent;       /* urgent changes go between its slices */
	double urgent_credit_ns; /* the bus time left for those changes; each slice adds its own length */
	int64_t target_ns;       /* when the refresh that is to show the update begins */
	double scan_error_ns;    /* how far the schedule allows a later sample to move that time */
	double margin_ns; /* the least by which a step was in time; negative if one was not, or if untimed */
};

struct presenter {
	struct chip *chip;
	struct clock *clock;
	struct mailbox *mailbox;
	struct vsync *vsync;

	struct shadow shadow;
	struct schedule_parameters parameters;
	struct governor governor;
	struct update update;
	double overrun_ns; /* how much longer than planned the steps have lately taken, near the worst case */

	/* The last frame that was taken. */
	bool awaits_pack;         /* the last attempt to take one found the loop packing */
	bool found_mailbox_empty; /* since it was taken */
	bool was_queued;          /* the frame was ready before the update ahead of it had ended */
	bool owes_outcome;
	bool went_ahead;      /* a part of it was sent early and untimed */
	bool next_went_ahead; /* the same, of the frame that waits */
	double taken_light_scale;

	/* What is on the glass. */
	bool is_tear_free; /* the picture got there without tearing */
	int64_t last_outcome_ns;
	int64_t showing_until_ns;
	double light_scale, next_light_scale;
	int64_t light_scale_due_ns;

	int64_t next_take_ns;   /* no frame is taken before this */
	int64_t next_target_ns; /* no refresh that begins before this may be the next target */
	uint64_t frames, torn_frames, scrolled_frames;
	enum tear_cause tear_cause; /* of the last torn frame */
	uint64_t frames_before_tear;
};

struct presenter *presenter_new(struct chip *chip, struct rect glass, struct clock *clock,
				struct mailbox *mailbox, struct vsync *vsync)
{
	struct chip_capabilities capabilities = chip_capabilities(chip);
	struct wire_layout layout = wire_layout_of(capabilities.format, glass, capabilities.memory);
	struct presenter *presenter = calloc(1, sizeof(*presenter));

	if (!presenter)
		return NULL;
	presenter->chip = chip;
	presenter->clock = clock;
	presenter->mailbox = mailbox;
	presenter->vsync = vsync;
	presenter->parameters = (struct schedule_parameters){
		.costs.cell_bytes = layout.cell_bytes,
		.glass = { glass.y, glass.height },
		.scan_lines = capabilities.memory.height,
	};
	presenter->light_scale = presenter->next_light_scale = 1;
	presenter->light_scale_due_ns = TIME_NEVER;
	governor_init(&presenter->governor, chip);
	if (shadow_init(&presenter->shadow, &layout))
		return presenter;
	presenter_free(presenter);
	return NULL;
}

void presenter_free(struct presenter *presenter)
{
	if (!presenter)
		return;
	shadow_finish(&presenter->shadow);
	free(presenter);
}

struct presenter_state presenter_state(const struct presenter *presenter)
{
	return (struct presenter_state){
		.is_idle = presenter->update.phase == UPDATE_IDLE,
		.needs_bus = presenter->update.phase == UPDATE_SENDING && presenter->update.is_timed,
		.is_memory_lost = presenter->shadow.is_lost,
		.is_scrolled = presenter->shadow.scroll.offset != 0,
		.awaits_pack = presenter->awaits_pack,
		.slowdown = presenter->governor.slowdown,
		.chip_obeys_slowdown = governor_is_obeyed(&presenter->governor),
		.slowdown_ends_ns = governor_deadline(&presenter->governor),
		.showing_until_ns = presenter->showing_until_ns,
		.light_scale_due_ns = presenter->light_scale_due_ns,
	};
}

void presenter_fill_status(const struct presenter *presenter, struct scanout_status *status)
{
	status->frames = presenter->frames;
	status->torn_frames = presenter->torn_frames;
	status->scrolled_frames = presenter->scrolled_frames;
	status->tear_cause = presenter->frames - presenter->frames_before_tear <= RECENT_FRAMES
				     ? presenter->tear_cause
				     : TEAR_CAUSE_NONE;
}

/* Frames and their outcomes. */

static bool take_frame(struct presenter *presenter)
{
	enum mailbox_take take = mailbox_take_frame(presenter->mailbox, &presenter->shadow.wanted,
						    &presenter->taken_light_scale);

	presenter->awaits_pack = take == MAILBOX_PACKING;
	presenter->was_queued = take == MAILBOX_TAKEN && !presenter->found_mailbox_empty;
	if (!presenter->awaits_pack)
		presenter->found_mailbox_empty = take == MAILBOX_EMPTY;
	if (take != MAILBOX_TAKEN)
		return false;
	presenter->owes_outcome = true;
	presenter->went_ahead = presenter->next_went_ahead;
	presenter->next_went_ahead = false;
	return true;
}

double presenter_advance_light_scale(struct presenter *presenter, int64_t now_ns)
{
	if (now_ns >= presenter->light_scale_due_ns) {
		presenter->light_scale = presenter->next_light_scale;
		presenter->light_scale_due_ns = TIME_NEVER;
	}
	return presenter->light_scale;
}

/* Gives the last frame taken its outcome, unless it has one. At `time_ns` the scan has shown it all. */
static void report_outcome(struct presenter *presenter, enum frame_outcome outcome, int64_t time_ns)
{
	if (!presenter->owes_outcome)
		return;
	if (presenter->taken_light_scale != presenter->next_light_scale) {
		presenter->light_scale = presenter->next_light_scale;
		presenter->next_light_scale = presenter->taken_light_scale;
		/* The light changes at once and the picture row by row, so halfway is least visible. */
		presenter->light_scale_due_ns = time_ns - presenter->vsync->nominal_period_ns / 2;
	}
	presenter->owes_outcome = false;
	presenter->frames += outcome != FRAME_DEFERRED;
	presenter->last_outcome_ns = MAX(time_ns, presenter->last_outcome_ns);
	mailbox_put_outcome(presenter->mailbox, outcome, presenter->last_outcome_ns);
}

static void report_shown(struct presenter *presenter, int64_t time_ns)
{
	bool is_synchronized = presenter->is_tear_free && !presenter->went_ahead;

	report_outcome(presenter, is_synchronized ? FRAME_SYNCHRONIZED : FRAME_UNSYNCHRONIZED, time_ns);
}

void presenter_reveal(struct presenter *presenter, int64_t time_ns)
{
	presenter->is_tear_free = vsync_is_live(presenter->vsync);
	report_shown(presenter, time_ns);
	presenter->next_take_ns = time_ns;
}

void presenter_defer(struct presenter *presenter, int64_t now_ns)
{
	do
		report_outcome(presenter, FRAME_DEFERRED, now_ns);
	while (take_frame(presenter));
}

/* Beginning and ending an update. */

/* Returns false if there is nothing to send. */
static bool plan_update(struct presenter *presenter, enum scroll_use scroll_use, bool is_dark)
{
	struct update *update = &presenter->update;

	if (scroll_use == SCROLL_FOLLOW && !vsync_is_live(presenter->vsync))
		scroll_use = SCROLL_FOLLOW_UNTIMED;
	mailbox_reclaim_image(presenter->mailbox);
	update->is_dark = is_dark;
	update->needs_timing = !is_dark && !presenter->shadow.is_lost;
	update->misses = 0;
	presenter->parameters.costs.bus = update->bus = chip_bus_costs(presenter->chip);
	shadow_advance(&presenter->shadow, &presenter->parameters.costs, scroll_use, &update->plans);
	update->phase = update->plans.count ? UPDATE_SCHEDULING : UPDATE_IDLE;
	return update->plans.count > 0;
}

int64_t presenter_begin(struct presenter *presenter, enum scroll_use scroll_use, int64_t now_ns)
{
	bool must_unscroll = scroll_use == SCROLL_UNDO && presenter->shadow.scroll.offset;
	bool has_changes;

	if (governor_release(&presenter->governor, now_ns))
		return now_ns;
	if (presenter->shadow.is_lost || must_unscroll) {
		plan_update(presenter, presenter->shadow.is_lost ? SCROLL_KEEP : SCROLL_UNDO, false);
		return now_ns;
	}
	if (now_ns < presenter->next_take_ns)
		return presenter->next_take_ns;
	if (!take_frame(presenter))
		return TIME_NEVER;
	has_changes = plan_update(presenter, scroll_use, false);

	/* A client that draws on every frame event must be paced even when no update waits for the scan. */
	if (!has_changes || !vsync_is_live(presenter->vsync))
		presenter->next_take_ns = now_ns + presenter->vsync->nominal_period_ns;
	if (has_changes)
		return now_ns;
	mailbox_put_forecast(presenter->mailbox,
			     &(struct mailbox_forecast){ .ready_ns = presenter->next_take_ns });
	report_shown(presenter, now_ns);
	return presenter->next_take_ns;
}

bool presenter_begin_dark(struct presenter *presenter, enum scroll_use scroll_use)
{
	/* The newest frame may be waiting behind one that the loop has handed over. */
	if (take_frame(presenter))
		take_frame(presenter);
	if (presenter->awaits_pack)
		return false;
	plan_update(presenter, scroll_use, true);
	return true;
}

static void count_torn_frame(struct presenter *presenter)
{
	const struct update *update = &presenter->update;

	presenter->torn_frames++;
	presenter->tear_cause =
		update->needs_timing && !update->is_timed ? TEAR_CAUSE_SLOW_BUS : TEAR_CAUSE_DELAY;
	presenter->frames_before_tear = presenter->frames;
}

static void end_update(struct presenter *presenter, bool is_tear_free, int64_t now_ns)
{
	struct update *update = &presenter->update;
	int64_t shown_ns;

	update->phase = UPDATE_IDLE;
	if (update->is_dark)
		return;
	if (is_tear_free) {
		shown_ns = update->target_ns + llround(update->schedule.shown_ns);
		presenter->next_target_ns = update->target_ns + llround(update->schedule.period_ns / 2);
		presenter->showing_until_ns = update->target_ns + llround(update->schedule.period_ns);
	} else {
		shown_ns = now_ns + vsync_two_refreshes(presenter->vsync);
		presenter->next_target_ns = now_ns + NS_PER_MS;
	}
	if (presenter->owes_outcome) {
		if (!is_tear_free && vsync_is_live(presenter->vsync))
			count_torn_frame(presenter);
		presenter->scrolled_frames += plan_scrolls(update->plan);
	}
	presenter->is_tear_free = is_tear_free;
	report_shown(presenter, shown_ns);
}

void presenter_invalidate(struct presenter *presenter)
{
	presenter->update.phase = UPDATE_IDLE;
	presenter->shadow.is_lost = true;
}

void presenter_check_scroll(struct presenter *presenter)
{
	struct chip_scroll scroll = chip_current_scroll(presenter->chip);

	scroll.area.top -= presenter->parameters.glass.top;
	if (scroll_equal(scroll, presenter->shadow.scroll))
		return;
	presenter->shadow.scroll = scroll.offset ? scroll : (struct chip_scroll){ 0 };
	presenter_invalidate(presenter);
}

/* Scheduling. */

static void await_vsync(struct presenter *presenter, struct wakeup *wakeup)
{
	struct wakeup sample = vsync_next_sample(presenter->vsync);

	wakeup->fd = sample.fd;
	wake_by(wakeup, sample.time_ns);
}

/*
 * How long before the last legal moment the first step is due, in case the sender runs late. An update that
 * leaves the bus idle for a part of each refresh also allows for a clock that has dropped by half unnoticed,
 * since that allowance costs no frame.
 */
static double latency_allowance(const struct presenter *presenter)
{
	const struct schedule *schedule = &presenter->update.schedule;
	double slow_clock_ns = fmax(fmin(schedule->busy_ns, schedule->period_ns - schedule->busy_ns), 0);

	return fmin(BASE_ALLOWANCE_NS + presenter->overrun_ns + slow_clock_ns, schedule->slack_ns / 2);
}

static void begin_sending(struct presenter *presenter, const struct plan *plan, bool is_timed)
{
	struct update *update = &presenter->update;
	const struct schedule *schedule = &update->schedule;
	int64_t now_ns = clock_now(presenter->clock);

	/* A timed update is scheduled for the slowest recent clock, and ends sooner at a faster one. */
	int64_t busy_ns =
		llround(schedule->busy_ns * update->bus.byte_ns / presenter->parameters.costs.bus.byte_ns);
	int64_t end_ns =
		is_timed ? update->target_ns +
				   llround(schedule_end_time(schedule, (double)(now_ns - update->target_ns)) -
					   schedule->busy_ns)
			 : now_ns;

	update->phase = UPDATE_SENDING;
	update->plan = plan;
	update->next_step = 0;
	update->is_timed = is_timed;
	update->margin_ns = is_timed ? INFINITY : -INFINITY;
	update->takes_urgent = !is_timed && !update->is_dark && busy_ns > SLICE_NS;
	update->urgent_credit_ns = SLICE_NS;
	mailbox_put_forecast(presenter->mailbox,
			     &(struct mailbox_forecast){
				     .ready_ns = MAX(end_ns + busy_ns, presenter->next_take_ns),
				     .busy_ns = busy_ns,
				     .is_slow = busy_ns > presenter->vsync->nominal_period_ns,
			     });
}

static void schedule_untimed(struct presenter *presenter, int64_t now_ns, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;
	const struct plan *plan = &update->plans.plans[update->plans.untimed];

	if (now_ns < presenter->showing_until_ns) {
		wake_by(wakeup, presenter->showing_until_ns);
		return;
	}
	schedule_build_untimed(&update->schedule, plan, &presenter->parameters);
	begin_sending(presenter, plan, false);
}

/* The target is the first refresh that the update's schedule can still reach. */
static void schedule_timed(struct presenter *presenter, const struct plan *plan, const struct scan *scan)
{
	struct update *update = &presenter->update;
	int64_t reachable_ns =
		clock_now(presenter->clock) +
		llround(latency_allowance(presenter) - update->schedule.steps[0].start.until_ns);

	update->target_ns = scan_next_refresh(scan, MAX(reachable_ns, presenter->next_target_ns));
	update->scan_error_ns = scan->error_ns - scan->bias_ns;
	begin_sending(presenter, plan, true);
}

/* Returns the first plan that can be tear-free, or else the first of all, and builds that plan's schedule. */
static const struct plan *choose_plan(struct presenter *presenter, const struct scan *scan)
{
	struct update *update = &presenter->update;
	const struct plan *plans = update->plans.plans;

	for (int i = 0; i < update->plans.count; i++) {
		schedule_build(&update->schedule, &plans[i], &presenter->parameters, scan);
		if (schedule_is_tear_free(&update->schedule))
			return &plans[i];
	}
	if (update->plans.count > 1)
		schedule_build(&update->schedule, &plans[0], &presenter->parameters, scan);
	return &plans[0];
}

/*
 * Plans for the slowest clock that the bus has had lately. An update that no refresh rate can make tear-free
 * at that clock is planned for the present one, which may well last.
 */
static void choose_plan_and_clock(struct presenter *presenter, struct governor_update *candidate)
{
	struct update *update = &presenter->update;

	presenter->parameters.costs.bus.byte_ns = update->bus.slowest_byte_ns;
	candidate->plan = choose_plan(presenter, candidate->scan);
	if (schedule_is_tear_free(&update->schedule) || update->bus.slowest_byte_ns == update->bus.byte_ns ||
	    governor_can_help(&presenter->governor, candidate))
		return;
	presenter->parameters.costs.bus.byte_ns = update->bus.byte_ns;
	candidate->plan = choose_plan(presenter, candidate->scan);
}

/* No schedule lasts for more than two refreshes, so a longer update need not wait to learn the scan. */
static bool outlasts_any_schedule(const struct presenter *presenter)
{
	const struct plan_choices *choices = &presenter->update.plans;
	double stretch = (double)chip_refresh_period(presenter->chip, presenter->governor.max_slowdown) /
			 (double)presenter->vsync->nominal_period_ns;

	for (int i = 0; i < choices->count; i++)
		if (plan_cost(&choices->plans[i], &presenter->parameters.costs) <=
		    stretch * (double)vsync_two_refreshes(presenter->vsync))
			return false;
	return true;
}

static void schedule_update(struct presenter *presenter, int64_t now_ns, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;
	enum vsync_certainty certainty;
	struct scan scan;

	if (update->needs_timing)
		vsync_request(presenter->vsync, VSYNC_FOR_UPDATE, now_ns);
	if (!update->needs_timing || !vsync_is_live(presenter->vsync)) {
		schedule_untimed(presenter, now_ns, wakeup);
		return;
	}
	certainty = vsync_get_scan(presenter->vsync, now_ns, &scan);
	if (certainty == VSYNC_UNKNOWN) {
		if (outlasts_any_schedule(presenter))
			schedule_untimed(presenter, now_ns, wakeup);
		else
			await_vsync(presenter, wakeup);
		return;
	}

	struct governor_update candidate = {
		.parameters = &presenter->parameters,
		.scan = &scan,
		.schedule = &update->schedule,
		.scan_is_confirmed = certainty == VSYNC_CONFIRMED,
		.was_queued = presenter->was_queued,
	};

	choose_plan_and_clock(presenter, &candidate);
	if (governor_consider(&presenter->governor, &candidate, now_ns))
		wakeup->time_ns = now_ns;
	else if (schedule_is_tear_free(&update->schedule))
		schedule_timed(presenter, candidate.plan, &scan);
	else
		schedule_untimed(presenter, now_ns, wakeup);
}

/* Is it too late for the target, with nothing sent yet, so that a later refresh would be a better one? */
static bool has_missed_target(const struct presenter *presenter, int64_t now_ns)
{
	const struct update *update = &presenter->update;

	return update->is_timed && update->next_step == 0 &&
	       (double)(now_ns - update->target_ns) >
		       update->schedule.steps[0].start.until_ns - latency_allowance(presenter) / 2;
}

/* Sending. */

/* The window is in cells and lines, and `row` is the row of the glass's memory that holds its first line. */
static int send_window(struct presenter *presenter, struct rect window, int row)
{
	const struct shadow *shadow = &presenter->shadow;
	const struct wire_layout *layout = &shadow->layout;
	struct rect in_memory = {
		.x = layout->origin.x + window.x * layout->cell_pixels,
		.y = layout->origin.y + row,
		.width = window.width * layout->cell_pixels,
		.height = window.height,
	};

	return chip_write_window(presenter->chip, in_memory,
				 wire_image_row(&shadow->shown, window.y) + window.x * layout->cell_bytes,
				 shadow->shown.stride);
}

static int send_step(struct presenter *presenter, const struct schedule_step *step)
{
	struct chip_scroll scroll = presenter->update.plan->scroll.to;

	if (!rect_is_empty(step->window))
		return send_window(presenter, step->window, scroll_row_of_line(scroll, step->window.y));
	presenter->shadow.scroll = scroll;
	scroll.area.top += presenter->shadow.layout.origin.y;
	return chip_set_scroll(presenter->chip, scroll);
}

/* It counts in rows, and not in lines, so that a scroll between two calls cannot carry a row past it. */
int presenter_resend(struct presenter *presenter, struct band *rows, int64_t budget_ns)
{
	const struct shadow *shadow = &presenter->shadow;
	struct plan_costs costs = { chip_bus_costs(presenter->chip), shadow->layout.cell_bytes };
	int row = rows->top;
	struct rect window = { 0, scroll_line_of_row(shadow->scroll, row), shadow->layout.cells.width, 1 };
	double most_rows =
		fmin((double)MIN(budget_ns, MAX_RESEND_NS) / plan_pixel_cost(&costs, window), rows->height);

	while (window.height < most_rows &&
	       scroll_line_of_row(shadow->scroll, row + window.height) == rect_bottom(window))
		window.height++;
	*rows = (struct band){ row + window.height, rows->height - window.height };
	mailbox_flush(presenter->mailbox);
	return send_window(presenter, window, row);
}

/* The estimate rises quickly and falls slowly, so that it settles near the worst of the usual overruns. */
static void note_overrun(struct presenter *presenter, double overrun_ns)
{
	double difference_ns = CLAMP(overrun_ns, 0, MAX_OVERRUN_NS) - presenter->overrun_ns;

	presenter->overrun_ns += difference_ns / (difference_ns > 0 ? 4 : 16);
}

/* Sends the steps that are due. Returns 0 when all are sent, TRANSFER_PENDING, or the board's error. */
static int transfer_timed(struct presenter *presenter, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;

	for (; update->next_step < update->schedule.count; update->next_step++) {
		const struct schedule_step *step = &update->schedule.steps[update->next_step];
		double began_ns = (double)(clock_now(presenter->clock) - update->target_ns), ended_ns;
		int result;

		if (began_ns < step->start.from_ns) {
			double wake_ns = schedule_wake_time(&update->schedule, update->next_step);

			wake_by(wakeup, update->target_ns + (int64_t)ceil(wake_ns));
			return TRANSFER_PENDING;
		}
		result = send_step(presenter, step);
		if (result < 0)
			return result;
		ended_ns = (double)(clock_now(presenter->clock) - update->target_ns);
		update->margin_ns = fmin(update->margin_ns, schedule_step_margin(step, began_ns, ended_ns));
		note_overrun(presenter, ended_ns - began_ns - step->duration_ns);
	}
	return 0;
}

/* Sends a window that may cross the lines at which the scrolled rows wrap around. */
static int send_across_wraps(struct presenter *presenter, struct rect window)
{
	struct chip_scroll scroll = presenter->shadow.scroll;
	int result = 0;

	for (int end = rect_bottom(window); result == 0 && window.y < end; window.y += window.height) {
		int row = scroll_row_of_line(scroll, window.y);

		window.height = 1;
		while (rect_bottom(window) < end &&
		       scroll_row_of_line(scroll, rect_bottom(window)) == row + window.height)
			window.height++;
		result = send_window(presenter, window, row);
	}
	return result;
}

/* Urgent changes go into the shadow too, so that the update's later windows cannot take them back. */
static int send_urgent(struct presenter *presenter)
{
	struct update *update = &presenter->update;
	const struct plan_costs *costs = &presenter->parameters.costs;
	struct small_change change;

	while (update->urgent_credit_ns > 0 &&
	       mailbox_take_urgent(presenter->mailbox, &presenter->shadow.shown, &change,
				   &presenter->next_went_ahead)) {
		int result = send_across_wraps(presenter, change.window);

		if (result < 0)
			return result;
		if (!rect_is_empty(change.window))
			update->urgent_credit_ns -= plan_address_cost(costs, change.window, NULL) +
						    plan_pixel_cost(costs, change.window);
		mailbox_put_shown_ahead(presenter->mailbox, change.id,
					clock_now(presenter->clock) + vsync_two_refreshes(presenter->vsync));
	}
	update->urgent_credit_ns = fmin(update->urgent_credit_ns + SLICE_NS, SLICE_NS);
	return 0;
}

/* Sends one slice, and returns as transfer_timed() does. */
static int transfer_untimed(struct presenter *presenter, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;
	bool has_scrolled = scroll_equal(presenter->shadow.scroll, update->plan->scroll.to);
	int result = update->takes_urgent && has_scrolled ? send_urgent(presenter) : 0;

	if (result < 0)
		return result;
	for (double budget_ns = SLICE_NS; update->next_step < update->schedule.count;) {
		struct schedule_step *step = &update->schedule.steps[update->next_step], part = *step;

		if (budget_ns <= 0) {
			wake_by(wakeup, clock_now(presenter->clock));
			return TRANSFER_PENDING;
		}
		if (part.window.height * part.row_ns > budget_ns + SLICE_NS / 4.0)
			part.window.height = (int)ceil(budget_ns / part.row_ns);
		result = send_step(presenter, &part);
		if (result < 0)
			return result;
		budget_ns -= update->bus.write_ns + part.window.height * part.row_ns;
		step->window.y += part.window.height;
		step->window.height -= part.window.height;
		update->next_step += step->window.height == 0;
	}
	return 0;
}

static int send_update(struct presenter *presenter, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;
	int result;

	mailbox_flush(presenter->mailbox);
	result = update->is_timed ? transfer_timed(presenter, wakeup) : transfer_untimed(presenter, wakeup);
	if (result != 0)
		return result == TRANSFER_PENDING ? 0 : result;
	wakeup->time_ns = clock_now(presenter->clock);
	if (update->margin_ns >= 0)
		update->phase = UPDATE_CONFIRMING;
	else
		end_update(presenter, false, wakeup->time_ns);
	return 0;
}

/* Every step was in time for the predicted scan. Was the real scan close enough to the prediction? */
static void confirm_update(struct presenter *presenter, int64_t now_ns, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;
	int64_t predicted_ns = update->target_ns;
	struct scan scan;

	if (!vsync_is_live(presenter->vsync)) {
		end_update(presenter, false, now_ns);
	} else if (vsync_get_scan(presenter->vsync, now_ns, &scan) == VSYNC_CONFIRMED) {
		double allowed_ns = update->scan_error_ns + update->margin_ns -
				    fabs(scan.period_ns - update->schedule.period_ns);

		update->target_ns = scan_next_refresh(&scan, predicted_ns - llround(scan.period_ns / 2));
		end_update(presenter, (double)llabs(update->target_ns - predicted_ns) <= allowed_ns, now_ns);
	} else {
		vsync_request(presenter->vsync, VSYNC_FOR_UPDATE, now_ns);
		await_vsync(presenter, wakeup);
		return;
	}
	wakeup->time_ns = now_ns;
}

int presenter_continue(struct presenter *presenter, struct wakeup *wakeup)
{
	struct update *update = &presenter->update;
	int64_t now_ns = clock_now(presenter->clock);

	if (update->phase == UPDATE_CONFIRMING) {
		confirm_update(presenter, now_ns, wakeup);
		return 0;
	}
	if (update->phase == UPDATE_SENDING && update->misses < MAX_MISSES &&
	    has_missed_target(presenter, now_ns)) {
		update->misses++;
		update->phase = UPDATE_SCHEDULING;
		wakeup->time_ns = now_ns;
		return 0;
	}
	if (update->phase == UPDATE_SCHEDULING)
		schedule_update(presenter, now_ns, wakeup);
	return update->phase == UPDATE_SENDING ? send_update(presenter, wakeup) : 0;
}
