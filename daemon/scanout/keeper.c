#include "scanout/keeper.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* Display-on takes effect with the next refresh, which then has to pass. */
#define MAX_REVEAL_NS (45 * NS_PER_MS)

bool keeper_init(struct keeper *keeper, const char *name, const struct scanout_settings *settings,
		 struct chip *chip, struct board *board, struct mailbox *mailbox)
{
	*keeper = (struct keeper){ .settings = *settings, .board = board, .chip = chip, .mailbox = mailbox };
	keeper->name = name;
	keeper->modes.power = keeper->asked.state.power = keeper->goal.state.power = POWER_OFF;
	te_watch_init(&keeper->te, board, chip_refresh_period(chip, 0));
	health_init(&keeper->health, keeper->name, settings, chip, &keeper->te);
	lamp_init(&keeper->lamp);
	outage_init(&keeper->outage, keeper->name, board);
	keeper->report.status = (struct scanout_status){ .online = board->is_open, .uses_te = board->has_te };
	mailbox_put_report(mailbox, &keeper->report);

	keeper->presenter.mailbox = mailbox;
	keeper->presenter.te = &keeper->te;
	keeper->presenter.lamp = &keeper->lamp;
	keeper->presenter.status = &keeper->report.status;
	return presenter_init(&keeper->presenter, chip, settings->glass);
}

void keeper_finish(struct keeper *keeper)
{
	presenter_finish(&keeper->presenter);
}

static void wake_by(struct wakeup *wakeup, int64_t time_ns)
{
	wakeup->time_ns = MIN(wakeup->time_ns, time_ns);
}

static bool is_between_updates(const struct keeper *keeper)
{
	return keeper->presenter.phase == PRESENTER_IDLE;
}

static void go_dark(struct keeper *keeper)
{
	keeper->stage = KEEPER_DARK;
	lamp_put_out(&keeper->lamp);
	te_watch_stop(&keeper->te);
}

static void start_afresh(struct keeper *keeper)
{
	go_dark(keeper);
	presenter_lose_picture(&keeper->presenter);
	keeper->health.remedy = REMEDY_NONE;
}

static void restart(struct keeper *keeper)
{
	start_afresh(keeper);
	chip_restart(keeper->chip);
}

void keeper_note_reset(struct keeper *keeper)
{
	start_afresh(keeper);
	chip_note_reset(keeper->chip);
	keeper->reset_count = chip_reset_count(keeper->chip);
}

static void read_orders(struct keeper *keeper)
{
	keeper->asked = mailbox_get_orders(keeper->mailbox);
	if (keeper->is_stopping && !keeper->settings.keep_picture_on_exit)
		keeper->asked.state.power = POWER_OFF;
	if (!is_between_updates(keeper))
		return;
	if (keeper->asked.restarts != keeper->goal.restarts)
		restart(keeper);
	keeper->goal = keeper->asked;
	if (!power_state_is_awake(keeper->goal.state.power))
		go_dark(keeper);
}

static struct band partial_band(const struct keeper *keeper)
{
	const struct rect *glass = &keeper->settings.glass;
	struct rect on_glass = orientation_rect_to_glass(keeper->settings.orientation,
							 (struct size){ glass->width, glass->height },
							 keeper->goal.state.partial);

	return rect_is_empty(on_glass) ? (struct band){ 0 }
				       : (struct band){ glass->y + on_glass.y, on_glass.height };
}

static enum scroll_use scroll_use(const struct keeper *keeper)
{
	if (partial_band(keeper).height)
		return SCROLL_UNDO;
	return keeper->settings.hardware_scroll && chip_capabilities(keeper->chip).can_scroll ? SCROLL_FOLLOW
											      : SCROLL_KEEP;
}

static struct chip_state wanted_modes(const struct keeper *keeper, double light)
{
	const struct scanout_state *goal = &keeper->goal.state;

	return (struct chip_state){
		.power = goal->power,
		.display_on = keeper->stage >= KEEPER_REVEALING,
		.eight_colors = goal->eight_colors,
		/* Partial mode ends scrolling, so the memory is put in order first. */
		.partial = keeper->presenter.shadow.scroll.offset || !is_between_updates(keeper)
				   ? keeper->modes.partial
				   : partial_band(keeper),
		.slowdown = keeper->presenter.governor.slowdown,
		.light = light,
		.cabc = goal->cabc,
		.cabc_floor = goal->cabc_floor,
	};
}

/* The chip does not tell the awake states apart. */
static bool changes_power(const struct chip_state *a, const struct chip_state *b)
{
	return a->power != b->power && !(power_state_is_awake(a->power) && power_state_is_awake(b->power));
}

/* Some chips have a rate of their own for each of these modes. */
static bool changes_scan_mode(const struct chip_state *a, const struct chip_state *b)
{
	return a->eight_colors != b->eight_colors || a->partial.top != b->partial.top ||
	       a->partial.height != b->partial.height;
}

/* Returns 0 if light and modes are as wanted, -EAGAIN if that takes longer, or the bus's error. */
static int reconcile(struct keeper *keeper, int64_t now_ns, struct wakeup *wakeup)
{
	double light = lamp_level(
		&keeper->lamp,
		power_state_is_awake(keeper->asked.state.power) ? keeper->asked.state.light : 0, now_ns);
	struct chip_state modes = wanted_modes(keeper, light);
	bool is_new_mode = changes_scan_mode(&modes, &keeper->modes);
	bool is_new_rate = is_new_mode || modes.slowdown != keeper->modes.slowdown;
	int64_t resume_ns = keeper->presenter.undisturbed_until_ns;
	int result = lamp_drive(&keeper->lamp, keeper->board, light, now_ns);

	if (result == -ENODEV)
		return result;
	if (result < 0 && log_limit_allows(&keeper->outage.log_limit, now_ns))
		log_warning("display %s: cannot set the backlight: %s", keeper->name, strerror(-result));
	if (now_ns < resume_ns && (changes_power(&modes, &keeper->modes) || is_new_rate)) {
		wake_by(wakeup, resume_ns);
		return -EAGAIN;
	}
	if (is_new_rate)
		te_watch_change_rate(&keeper->te, chip_refresh_period(keeper->chip, modes.slowdown),
				     !is_new_mode && governor_is_obeyed(&keeper->presenter.governor));
	keeper->modes = modes;

	result = chip_reconcile(keeper->chip, &modes, &resume_ns);
	if (result == -EAGAIN)
		wake_by(wakeup, resume_ns);
	if (keeper->reset_count != chip_reset_count(keeper->chip)) {
		keeper->reset_count = chip_reset_count(keeper->chip);
		keeper->has_pulsed_reset = true;
		start_afresh(keeper);
	}
	return result;
}

/* Returns whether there was one to apply. */
static bool apply_remedy(struct keeper *keeper)
{
	enum remedy remedy = keeper->health.remedy;

	keeper->health.remedy = REMEDY_NONE;
	if (remedy == REMEDY_RESET) {
		keeper->report.status.recoveries++;
		restart(keeper);
	} else if (remedy == REMEDY_REWRITE) {
		chip_refresh_modes(keeper->chip);
		presenter_lose_picture(&keeper->presenter);
	}
	return remedy != REMEDY_NONE;
}

static void reveal(struct keeper *keeper, int64_t now_ns)
{
	int64_t shown_ns = now_ns + MIN(te_watch_two_refreshes(&keeper->te), MAX_REVEAL_NS);

	lamp_light(&keeper->lamp, shown_ns);
	presenter_reveal(&keeper->presenter, shown_ns);
	health_start(&keeper->health, now_ns);
}

static void note_orders_done(struct keeper *keeper)
{
	keeper->report.orders_done = keeper->goal.count;
	keeper->has_stopped = keeper->is_stopping;
}

static int keep_showing(struct keeper *keeper, int64_t now_ns, struct wakeup *wakeup)
{
	int result = health_check(&keeper->health, now_ns);
	bool modes_are_set = keeper->modes.partial.height == partial_band(keeper).height &&
			     now_ns >= keeper->lamp.lit_from_ns;
	int64_t next_ns;

	if (result < 0)
		return result;
	if (apply_remedy(keeper)) {
		wake_by(wakeup, now_ns);
		return 0;
	}
	if (modes_are_set && !keeper->presenter.shadow.is_lost) {
		outage_note_success(&keeper->outage, now_ns);
		keeper->report.orders_done = keeper->goal.count;
	}
	next_ns = presenter_begin(&keeper->presenter, scroll_use(keeper), now_ns);
	if (modes_are_set && next_ns == TIME_NEVER)
		note_orders_done(keeper);
	if (is_between_updates(keeper))
		wake_by(wakeup, MIN(next_ns, health_deadline(&keeper->health)));
	return 0;
}

static int start_next_task(struct keeper *keeper, int64_t now_ns, struct wakeup *wakeup)
{
	presenter_check_scroll(&keeper->presenter);
	if (keeper->stage == KEEPER_SHOWING)
		return keep_showing(keeper, now_ns, wakeup);
	if (keeper->stage == KEEPER_DARK)
		presenter_begin_dark(&keeper->presenter, scroll_use(keeper));
	else if (keeper->stage == KEEPER_REVEALING)
		reveal(keeper, now_ns);
	keeper->stage++;
	wake_by(wakeup, now_ns);
	return 0;
}

static int work(struct keeper *keeper, int64_t now_ns, struct wakeup *wakeup)
{
	int result = reconcile(keeper, now_ns, wakeup);

	if (!power_state_is_awake(keeper->goal.state.power)) {
		presenter_defer(&keeper->presenter, now_ns);
		if (result == 0) {
			outage_note_success(&keeper->outage, now_ns);
			note_orders_done(keeper);
		}
	} else if (result == 0) {
		result = health_poll_te(&keeper->health, now_ns);
		if (result < 0)
			return result;
		/* A frame that waits for a TE which has stopped must not hold up the cure. */
		if (keeper->health.remedy == REMEDY_RESET && apply_remedy(keeper))
			wake_by(wakeup, now_ns);
		else if (is_between_updates(keeper))
			result = start_next_task(keeper, now_ns, wakeup);
		if (result == 0)
			result = presenter_continue(&keeper->presenter, wakeup);
		wake_by(wakeup, te_watch_deadline(&keeper->te));
	}
	wake_by(wakeup, lamp_deadline(&keeper->lamp, now_ns));
	return result == -EAGAIN ? 0 : result;
}

static void handle_error(struct keeper *keeper, int error)
{
	keeper->report.status.bus_errors++;
	presenter_lose_picture(&keeper->presenter);
	if (keeper->stage == KEEPER_PAINTING || error == -ENODEV)
		go_dark(keeper);
	outage_note_error(&keeper->outage, error, clock_now(keeper->board->clock));
	if (keeper->outage.is_offline)
		restart(keeper);
	if (!keeper->board->is_open)
		keeper->lamp.on_board = 0; /* as it will be when it is opened again */
}

static void wait_out_outage(struct keeper *keeper, int64_t now_ns, struct wakeup *wakeup)
{
	wake_by(wakeup, keeper->outage.retry_ns);
	if (!keeper->outage.is_offline)
		return;
	if (keeper->board->is_open)
		lamp_drive(&keeper->lamp, keeper->board, 0, now_ns);
	presenter_defer(&keeper->presenter, now_ns);
	note_orders_done(keeper);
}

static void publish_report(struct keeper *keeper)
{
	struct scanout_status *status = &keeper->report.status;

	status->online = !keeper->outage.is_offline;
	status->problem = keeper->outage.problem;
	status->uses_te = keeper->te.is_alive;
	status->refresh_hz = keeper->te.period_ns > 0 ? NS_PER_S / keeper->te.period_ns : 0;
	status->read_back = keeper->health.read_back;
	report_measure_bus(&keeper->report, keeper->chip, clock_now(keeper->board->clock));
	mailbox_put_report(keeper->mailbox, &keeper->report);
}

struct wakeup keeper_step(struct keeper *keeper)
{
	struct wakeup wakeup = { .fd = -1, .time_ns = TIME_NEVER };
	int64_t now_ns = clock_now(keeper->board->clock);
	int result = 0;

	if (presenter_needs_bus(&keeper->presenter)) {
		result = presenter_continue(&keeper->presenter, &wakeup);
	} else {
		read_orders(keeper);
		if (outage_is_over(&keeper->outage, now_ns))
			result = work(keeper, now_ns, &wakeup);
		else
			wait_out_outage(keeper, now_ns, &wakeup);
	}
	if (result < 0) {
		handle_error(keeper, result);
		wakeup = (struct wakeup){ .fd = -1, .time_ns = now_ns };
	}
	if (keeper->has_stopped)
		te_watch_stop(&keeper->te);
	publish_report(keeper);
	return wakeup;
}
