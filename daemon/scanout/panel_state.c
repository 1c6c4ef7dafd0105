// SPDX-License-Identifier: MIT
#include "scanout/panel_state.h"

#include <errno.h>
#include <string.h>

#include "common/log.h"
#include "scanout/presenter.h"
#include "scanout/recovery.h"
#include "scanout/repaint.h"
#include "scanout/vsync.h"

/* Display-on takes effect with the next refresh, and the picture is complete when that refresh has ended. */
#define MAX_REVEAL_NS (45 * NS_PER_MS)
#define BACKLIGHT_RETRY_NS NS_PER_S

/* From reconcile(). It is positive, so that no errno from the board can be mistaken for it. */
enum {
	RECONCILE_PENDING = 1
};

/* The way from a dark panel to one that shows its picture. */
enum reveal_phase {
	PHASE_DARK,      /* the display is off, and the chip's memory is not fit to be seen */
	PHASE_PAINTING,  /* the picture is being written to the memory */
	PHASE_REVEALING, /* the display is being switched on */
	PHASE_SHOWING,
};

/* Keeps the backlight off until the glass shows a picture. */
struct backlight_gate {
	int64_t opens_ns;   /* TIME_NEVER while there is no picture */
	double board_level; /* the level that the board was last given */
	int64_t retry_ns;   /* TIME_NEVER unless setting that level failed */
	struct log_limit log_limit;
};

struct panel_state {
	const char *name;
	struct scanout_settings settings;
	struct board *board;
	struct chip *chip;
	struct mailbox *mailbox;

	struct vsync vsync;
	struct presenter *presenter;
	struct recovery *recovery;
	struct repaint repaint;
	struct backlight_gate gate;

	struct mailbox_request requested; /* the newest request, which the backlight follows at once */
	struct mailbox_request target; /* the request that the chip follows; changes only between updates */
	struct chip_state modes;       /* as last passed to chip_reconcile() */
	enum reveal_phase phase;
	unsigned reset_count;  /* as last read from the chip's driver */
	bool has_pulsed_reset; /* in this step */
	bool is_stopping, has_stopped;
	struct mailbox_report report;
};

static bool is_between_updates(const struct panel_state *panel)
{
	return presenter_state(panel->presenter).is_idle;
}

static void go_dark(struct panel_state *panel)
{
	panel->phase = PHASE_DARK;
	panel->gate.opens_ns = TIME_NEVER;
	vsync_stop(&panel->vsync);
}

/* The chip has been reset, or is about to be. */
static void start_from_reset(struct panel_state *panel)
{
	go_dark(panel);
	presenter_invalidate(panel->presenter);
	recovery_cancel_action(panel->recovery);
}

static void restart(struct panel_state *panel)
{
	start_from_reset(panel);
	chip_restart(panel->chip);
}

static void read_request(struct panel_state *panel)
{
	panel->requested = mailbox_get_request(panel->mailbox);
	if (panel->is_stopping && !panel->settings.keep_picture_on_exit)
		panel->requested.state.power = POWER_OFF;
	if (!is_between_updates(panel))
		return;
	if (panel->requested.restarts != panel->target.restarts)
		restart(panel);
	panel->target = panel->requested;
	if (!power_state_is_awake(panel->target.state.power)) {
		go_dark(panel);
		/* No wire can tell a sleeping chip from one that was reset and has lost its memory. */
		presenter_invalidate(panel->presenter);
	}
}

/* The target has been reached, as far as it can be, and the presenter has found no frame to take. */
static void note_nothing_to_do(struct panel_state *panel)
{
	panel->report.request_serial = panel->target.serial;
	panel->has_stopped = panel->is_stopping && !presenter_state(panel->presenter).awaits_pack;
}

/* The requested level, scaled to match the gain of the frame on the glass; or 0 while the gate is closed. */
static double gated_light(struct panel_state *panel, int64_t now_ns)
{
	const struct scanout_state *requested = &panel->requested.state;
	double scale = presenter_advance_light_scale(panel->presenter, now_ns);

	return power_state_is_awake(requested->power) && now_ns >= panel->gate.opens_ns
		       ? requested->light * scale
		       : 0;
}

static int64_t light_deadline(const struct panel_state *panel, int64_t now_ns)
{
	const struct backlight_gate *gate = &panel->gate;
	int64_t deadline_ns = MIN(presenter_state(panel->presenter).light_scale_due_ns, gate->retry_ns);

	return now_ns < gate->opens_ns ? MIN(gate->opens_ns, deadline_ns) : deadline_ns;
}

/* Gives the board a level that has changed. Returns the board's error, after which it tries again later. */
static int set_backlight(struct panel_state *panel, double level, int64_t now_ns)
{
	struct backlight_gate *gate = &panel->gate;
	int result;

	if (level == gate->board_level && now_ns < gate->retry_ns)
		return 0;
	result = panel->board->ops->set_backlight(panel->board, level);
	gate->board_level = level;
	gate->retry_ns = result < 0 ? now_ns + BACKLIGHT_RETRY_NS : TIME_NEVER;
	return result;
}

/* The memory rows that partial mode is to show. The height is 0 if the mode is not wanted. */
static struct band partial_band(const struct panel_state *panel)
{
	const struct rect *glass = &panel->settings.glass;
	struct rect on_glass = orientation_rect_to_glass(panel->settings.orientation,
							 (struct size){ glass->width, glass->height },
							 panel->target.state.partial);

	return rect_is_empty(on_glass) ? (struct band){ 0 }
				       : (struct band){ glass->y + on_glass.y, on_glass.height };
}

static enum scroll_use scroll_use(const struct panel_state *panel)
{
	if (partial_band(panel).height)
		return SCROLL_UNDO;
	if (panel->settings.hardware_scroll == HARDWARE_SCROLL_NO ||
	    !chip_capabilities(panel->chip).can_scroll)
		return SCROLL_KEEP;
	return panel->settings.hardware_scroll == HARDWARE_SCROLL_ALWAYS ? SCROLL_FOLLOW_ALWAYS
									 : SCROLL_FOLLOW;
}

static struct chip_state wanted_modes(const struct panel_state *panel, double light)
{
	const struct scanout_state *target = &panel->target.state;
	struct presenter_state presenter = presenter_state(panel->presenter);

	return (struct chip_state){
		.power = target->power,
		.display_on = panel->phase >= PHASE_REVEALING,
		.eight_colors = target->eight_colors,
		/* Partial mode ends scrolling, so it waits until the presenter has undone the scroll. */
		.partial = presenter.is_scrolled || !presenter.is_idle ? panel->modes.partial
								       : partial_band(panel),
		.slowdown = presenter.slowdown,
		.light = light,
		.cabc = target->cabc,
		.cabc_floor = target->cabc_floor,
	};
}

/* On, dim and ambient are all the same to the chip. */
static bool changes_power(const struct chip_state *a, const struct chip_state *b)
{
	return a->power != b->power && !(power_state_is_awake(a->power) && power_state_is_awake(b->power));
}

/* Some chips have a separate refresh rate for eight-color mode and for partial mode. */
static bool changes_scan_mode(const struct chip_state *a, const struct chip_state *b)
{
	return a->eight_colors != b->eight_colors || a->partial.top != b->partial.top ||
	       a->partial.height != b->partial.height;
}

static int reconcile_chip(struct panel_state *panel, struct wakeup *wakeup)
{
	int64_t resume_ns = TIME_NEVER;
	int result = chip_reconcile(panel->chip, &panel->modes, &resume_ns);

	if (panel->reset_count != chip_reset_count(panel->chip)) {
		panel->reset_count = chip_reset_count(panel->chip);
		panel->has_pulsed_reset = true;
		start_from_reset(panel);
	}
	/* Only an -EAGAIN that comes with a time is a datasheet delay. */
	if (result != -EAGAIN || resume_ns == TIME_NEVER)
		return result;
	wake_by(wakeup, resume_ns);
	return RECONCILE_PENDING;
}

/* Returns 0 if the backlight and the chip's modes are as wanted, RECONCILE_PENDING, or the board's error. */
static int reconcile(struct panel_state *panel, int64_t now_ns, struct wakeup *wakeup)
{
	struct presenter_state presenter = presenter_state(panel->presenter);
	struct chip_state modes = wanted_modes(panel, gated_light(panel, now_ns));
	bool is_new_mode = changes_scan_mode(&modes, &panel->modes);
	bool is_new_rate = is_new_mode || modes.slowdown != panel->modes.slowdown;
	int result = set_backlight(panel, modes.light, now_ns);

	if (result == -ENODEV)
		return result;
	if (result < 0 && log_limit_allows(&panel->gate.log_limit, now_ns))
		log_warning("display %s: cannot set the backlight: %s", panel->name, strerror(-result));
	if (now_ns < presenter.showing_until_ns && (changes_power(&modes, &panel->modes) || is_new_rate)) {
		wake_by(wakeup, presenter.showing_until_ns);
		return RECONCILE_PENDING;
	}
	if (is_new_rate)
		vsync_change_rate(&panel->vsync, chip_refresh_period(panel->chip, modes.slowdown),
				  !is_new_mode && presenter.chip_obeys_slowdown);
	panel->modes = modes;
	return reconcile_chip(panel, wakeup);
}

/* Returns whether recovery had an action pending. */
static bool apply_recovery_action(struct panel_state *panel)
{
	enum recovery_action action = recovery_pending_action(panel->recovery);

	recovery_cancel_action(panel->recovery);
	if (action == RECOVERY_RESET) {
		panel->report.status.recoveries++;
		restart(panel);
	} else if (action == RECOVERY_REPAINT) {
		repaint_begin(&panel->repaint, panel->settings.glass.height);
	}
	return action != RECOVERY_NONE;
}

/* Runs the health check if it is due, and begins the next update or takes a step of a repaint. */
static int step_showing(struct panel_state *panel, int64_t now_ns, struct wakeup *wakeup)
{
	int result = recovery_check_health(panel->recovery, now_ns);
	bool has_reached_target =
		panel->modes.partial.height == partial_band(panel).height && now_ns >= panel->gate.opens_ns;
	int64_t next_ns;

	if (result < 0)
		return result;
	if (apply_recovery_action(panel)) {
		wake_by(wakeup, now_ns);
		return 0;
	}
	if (has_reached_target && !presenter_state(panel->presenter).is_memory_lost) {
		recovery_note_success(panel->recovery, now_ns);
		panel->report.request_serial = panel->target.serial;
	}

	bool repaints_first = repaint_is_overdue(&panel->repaint, now_ns);

	if (repaints_first) {
		result = repaint_continue(&panel->repaint, wakeup);
		if (result < 0)
			return result;
		now_ns = clock_now(panel->board->clock);
	}
	next_ns = presenter_begin(panel->presenter, scroll_use(panel), now_ns);
	if (has_reached_target && next_ns == TIME_NEVER)
		note_nothing_to_do(panel);
	if (!is_between_updates(panel))
		return 0;
	wake_by(wakeup, MIN(next_ns, recovery_next_check(panel->recovery)));
	wake_by(wakeup, presenter_state(panel->presenter).slowdown_ends_ns);
	return repaints_first ? 0 : repaint_continue(&panel->repaint, wakeup);
}

static void reveal(struct panel_state *panel, int64_t now_ns)
{
	int64_t shown_ns = now_ns + MIN(vsync_two_refreshes(&panel->vsync), MAX_REVEAL_NS);

	panel->gate.opens_ns = shown_ns;
	presenter_reveal(panel->presenter, shown_ns);
	recovery_start_checks(panel->recovery, now_ns);
}

static int step_between_updates(struct panel_state *panel, int64_t now_ns, struct wakeup *wakeup)
{
	presenter_check_scroll(panel->presenter);
	switch (panel->phase) {
	case PHASE_DARK:
		if (!presenter_begin_dark(panel->presenter, scroll_use(panel)))
			return 0;
		panel->phase = PHASE_PAINTING;
		break;
	case PHASE_PAINTING:
		/* A source that can give its verdict at once then has one before the first outcome. */
		vsync_request(&panel->vsync, VSYNC_FOR_HEALTH_CHECK, now_ns);
		panel->phase = PHASE_REVEALING;
		break;
	case PHASE_REVEALING:
		reveal(panel, now_ns);
		panel->phase = PHASE_SHOWING;
		break;
	case PHASE_SHOWING:
		return step_showing(panel, now_ns, wakeup);
	}
	wake_by(wakeup, now_ns);
	return 0;
}

/* The chip is awake and in the wanted modes. */
static int step_awake(struct panel_state *panel, int64_t now_ns, struct wakeup *wakeup)
{
	int result = recovery_poll_vsync(panel->recovery, now_ns);

	if (result < 0)
		return result;
	now_ns = clock_now(panel->board->clock); /* the poll may have used the bus */

	/* A reset does not wait for the update, which may be waiting for a vsync that has stopped. */
	if (recovery_pending_action(panel->recovery) == RECOVERY_RESET) {
		apply_recovery_action(panel);
		wake_by(wakeup, now_ns);
	} else if (is_between_updates(panel)) {
		result = step_between_updates(panel, now_ns, wakeup);
	}
	if (result == 0)
		result = presenter_continue(panel->presenter, wakeup);
	wake_by(wakeup, vsync_deadline(&panel->vsync));
	return result;
}

/* Returns a negative errno if the board has failed. */
static int step_with_board(struct panel_state *panel, int64_t now_ns, struct wakeup *wakeup)
{
	int result = reconcile(panel, now_ns, wakeup);

	if (!power_state_is_awake(panel->target.state.power)) {
		presenter_defer(panel->presenter, now_ns);
		if (result == 0) {
			recovery_note_success(panel->recovery, now_ns);
			note_nothing_to_do(panel);
		}
	} else if (result == 0) {
		result = step_awake(panel, now_ns, wakeup);
	}
	wake_by(wakeup, light_deadline(panel, now_ns));
	return result;
}

/* Frames wait out a short backoff. Once the panel is offline, they are deferred and the backlight is off. */
static void step_in_backoff(struct panel_state *panel, int64_t now_ns, struct wakeup *wakeup)
{
	wake_by(wakeup, recovery_retry_time(panel->recovery));
	if (!recovery_is_offline(panel->recovery))
		return;
	if (panel->board->is_open)
		set_backlight(panel, 0, now_ns);
	presenter_defer(panel->presenter, now_ns);
	note_nothing_to_do(panel);
}

static void handle_error(struct panel_state *panel, int error)
{
	panel->report.status.bus_errors++;
	presenter_invalidate(panel->presenter);
	if (panel->phase == PHASE_PAINTING || error == -ENODEV)
		go_dark(panel);
	recovery_note_error(panel->recovery, error, clock_now(panel->board->clock));
	if (recovery_is_offline(panel->recovery))
		restart(panel);
	if (!panel->board->is_open)
		panel->gate.board_level = 0; /* a board opens with its backlight off */
}

/* Updates the figures that come from the chip's driver, if it has sent anything since the last time. */
static void measure_bus(struct mailbox_report *report, const struct chip *chip, int64_t now_ns)
{
	struct scanout_status *status = &report->status;
	struct bus_traffic traffic = chip_bus_traffic(chip);
	double busy_s = (double)(traffic.busy_ns - status->traffic.busy_ns) / NS_PER_S;
	struct bus_costs costs;

	if (traffic.messages == status->traffic.messages)
		return;
	status->bus_load = fmin(mailbox_report_bus_load(report, now_ns) - expm1(-busy_s), 1);
	report->bus_load_time_ns = now_ns;
	status->traffic = traffic;

	costs = chip_bus_costs(chip);
	status->bus_hz = costs.clock_hz;
	status->bus_slowest_hz = costs.slowest_clock_hz;
	status->bus_fastest_hz = costs.fastest_clock_hz;
	status->message_ns = llround(costs.message_ns);
	status->has_chip_id = chip_identity(chip, &status->chip_id);
}

static void publish_report(struct panel_state *panel)
{
	struct scanout_status *status = &panel->report.status;

	vsync_fill_status(&panel->vsync, status);
	presenter_fill_status(panel->presenter, status);
	recovery_fill_status(panel->recovery, status);
	measure_bus(&panel->report, panel->chip, clock_now(panel->board->clock));
	mailbox_put_report(panel->mailbox, &panel->report);
}

struct panel_state_result panel_state_step(struct panel_state *panel, bool is_stopping)
{
	struct wakeup wakeup = { .fd = -1, .time_ns = TIME_NEVER };
	int64_t now_ns = clock_now(panel->board->clock);
	int result = 0;

	panel->is_stopping = is_stopping;
	panel->has_pulsed_reset = false;
	if (presenter_state(panel->presenter).needs_bus) {
		result = presenter_continue(panel->presenter, &wakeup);
	} else {
		read_request(panel);
		if (recovery_try_board(panel->recovery, now_ns))
			result = step_with_board(panel, now_ns, &wakeup);
		else
			step_in_backoff(panel, now_ns, &wakeup);
	}
	if (result < 0) {
		handle_error(panel, result);
		wakeup = (struct wakeup){ .fd = -1, .time_ns = now_ns };
	}
	if (panel->has_stopped)
		vsync_stop(&panel->vsync);
	publish_report(panel);
	return (struct panel_state_result){
		.wakeup = wakeup,
		.needs_bus = presenter_state(panel->presenter).needs_bus,
		.reset_line = panel->has_pulsed_reset ? panel->board->line_id[BOARD_LINE_RESET] : 0,
	};
}

bool panel_state_has_stopped(const struct panel_state *panel)
{
	return panel->has_stopped;
}

bool panel_state_note_reset(struct panel_state *panel, unsigned reset_line)
{
	if (panel->board->line_id[BOARD_LINE_RESET] != reset_line)
		return false;
	start_from_reset(panel);
	chip_note_reset(panel->chip);
	panel->reset_count = chip_reset_count(panel->chip);
	return true;
}

struct panel_state *panel_state_new(const char *name, const struct scanout_settings *settings,
				    struct chip *chip, struct board *board, struct mailbox *mailbox)
{
	struct panel_state *panel = malloc(sizeof(*panel));

	if (!panel)
		return NULL;
	*panel = (struct panel_state){
		.name = name,
		.settings = *settings,
		.board = board,
		.chip = chip,
		.mailbox = mailbox,
		.gate = { .opens_ns = TIME_NEVER, .retry_ns = TIME_NEVER },
		.requested.state.power = POWER_OFF,
		.target.state.power = POWER_OFF,
		.modes.power = POWER_OFF,
	};
	if (vsync_init(&panel->vsync, name, chip, board, settings->scanline_sync)) {
		panel->presenter = presenter_new(chip, settings->glass, board->clock, mailbox, &panel->vsync);
		panel->recovery = recovery_new(name, settings, chip, board, &panel->vsync);
	}
	if (!panel->presenter || !panel->recovery) {
		panel_state_free(panel);
		return NULL;
	}
	panel->repaint =
		(struct repaint){ .chip = chip, .presenter = panel->presenter, .clock = board->clock };
	publish_report(panel);
	return panel;
}

void panel_state_free(struct panel_state *panel)
{
	if (!panel)
		return;
	recovery_free(panel->recovery);
	presenter_free(panel->presenter);
	vsync_finish(&panel->vsync);
	free(panel);
}
