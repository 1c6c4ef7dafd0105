#include "scanout/presenter.h"

#include <errno.h>

/* On a machine that is always late, a torn frame is better than none. */
enum {
	MAX_MISSES = 3
};

bool presenter_init(struct presenter *presenter, struct chip *chip, struct rect glass)
{
	struct chip_capabilities facts = chip_capabilities(chip);
	struct wire_layout layout = wire_layout_of(facts.format, glass, facts.memory);

	presenter->facts = (struct schedule_facts){
		.costs.cell_bytes = layout.cell_bytes,
		.glass = { glass.y, glass.height },
		.scan_lines = facts.memory.height,
	};
	presenter->transfer.chip = chip;
	presenter->transfer.clock = presenter->te->board->clock;
	presenter->transfer.shadow = &presenter->shadow;
	governor_init(&presenter->governor, chip);
	return shadow_init(&presenter->shadow, &layout);
}

void presenter_finish(struct presenter *presenter)
{
	shadow_finish(&presenter->shadow);
}

static bool take_frame(struct presenter *presenter)
{
	bool has_frame = mailbox_take_frame(presenter->mailbox, &presenter->shadow.wanted, &presenter->frame);

	presenter->has_waited = has_frame && !presenter->has_run_dry;
	presenter->has_run_dry = !has_frame;
	return has_frame;
}

static bool owes_outcome(const struct presenter *presenter)
{
	return presenter->frame.serial != presenter->last_outcome.serial;
}

static void report(struct presenter *presenter, enum frame_outcome outcome, int64_t time_ns)
{
	if (!owes_outcome(presenter))
		return;
	/* The light changes at once and the picture row by row; halfway is the least visible. */
	lamp_set_scale(presenter->lamp, presenter->frame.light_scale,
		       time_ns - presenter->te->expected_period_ns / 2);
	presenter->status->frames += outcome != FRAME_DEFERRED;
	presenter->last_outcome =
		(struct scanout_event){ SCANOUT_OUTCOME, presenter->frame.serial,
					MAX(time_ns, presenter->last_outcome.time_ns), outcome };
	mailbox_put_outcome(presenter->mailbox, presenter->last_outcome);
}

static void begin_update(struct presenter *presenter, enum scroll_use scroll_use, bool is_dark)
{
	presenter->is_dark = is_dark;
	presenter->is_unseen = is_dark || presenter->shadow.is_lost;
	presenter->misses = 0;
	presenter->facts.costs.bus = chip_bus_costs(presenter->transfer.chip);
	shadow_advance(&presenter->shadow, &presenter->facts.costs, scroll_use, &presenter->routes);
	presenter->phase = presenter->routes.count ? PRESENTER_AIMING : PRESENTER_IDLE;
}

int64_t presenter_begin(struct presenter *presenter, enum scroll_use scroll_use, int64_t now_ns)
{
	bool must_unscroll = scroll_use == SCROLL_UNDO && presenter->shadow.scroll.offset;

	if (presenter->shadow.is_lost || must_unscroll) {
		begin_update(presenter, presenter->shadow.is_lost ? SCROLL_KEEP : SCROLL_UNDO, false);
		return now_ns;
	}
	if (now_ns < presenter->next_take_ns)
		return presenter->next_take_ns;
	if (!take_frame(presenter))
		return TIME_NEVER;
	begin_update(presenter, scroll_use, false);

	/* Where the scan does not set the pace, a client that draws on every frame event still needs one. */
	if (!presenter->routes.count || !presenter->te->is_alive)
		presenter->next_take_ns = now_ns + presenter->te->expected_period_ns;
	if (presenter->routes.count)
		return now_ns;
	report(presenter, presenter->is_whole ? FRAME_SYNCHRONIZED : FRAME_UNSYNCHRONIZED, now_ns);
	return presenter->next_take_ns;
}

void presenter_begin_dark(struct presenter *presenter, enum scroll_use scroll_use)
{
	take_frame(presenter);
	begin_update(presenter, scroll_use, true);
}

void presenter_reveal(struct presenter *presenter, int64_t time_ns)
{
	presenter->is_whole = presenter->te->is_alive;
	report(presenter, presenter->is_whole ? FRAME_SYNCHRONIZED : FRAME_UNSYNCHRONIZED, time_ns);
	presenter->next_take_ns = time_ns;
}

void presenter_defer(struct presenter *presenter, int64_t now_ns)
{
	do
		report(presenter, FRAME_DEFERRED, now_ns);
	while (take_frame(presenter));
}

static void await_edge(struct presenter *presenter, struct wakeup *wakeup)
{
	struct wakeup edge = presenter->te->board->ops->te_wakeup(presenter->te->board);

	wakeup->fd = edge.fd;
	wakeup->time_ns = MIN(wakeup->time_ns, edge.time_ns);
}

static void aim_at_once(struct presenter *presenter, int64_t now_ns, struct wakeup *wakeup)
{
	if (now_ns < presenter->undisturbed_until_ns) {
		wakeup->time_ns = MIN(wakeup->time_ns, presenter->undisturbed_until_ns);
		return;
	}
	schedule_build_untimed(&presenter->transfer.schedule, &presenter->routes.choices[0],
			       &presenter->facts);
	transfer_begin_untimed(&presenter->transfer, &presenter->routes.choices[0]);
	presenter->phase = PRESENTER_SENDING;
}

/* Schedules the first route that can be whole; failing that, it returns the first. */
static const struct route *schedule_best_route(struct presenter *presenter, const struct scan *scan)
{
	struct schedule *schedule = &presenter->transfer.schedule;

	for (int i = 0; i < presenter->routes.count; i++) {
		schedule_build(schedule, &presenter->routes.choices[i], &presenter->facts, scan);
		if (schedule->slack_ns >= GOVERNOR_MIN_SLACK_NS)
			return &presenter->routes.choices[i];
	}
	return &presenter->routes.choices[0];
}

static void aim(struct presenter *presenter, int64_t now_ns, struct wakeup *wakeup)
{
	enum te_certainty certainty;
	const struct route *route;
	struct scan scan;

	if (!presenter->is_unseen)
		te_watch_need(presenter->te, now_ns);
	if (presenter->is_unseen || !presenter->te->is_alive) {
		aim_at_once(presenter, now_ns, wakeup);
		return;
	}
	certainty = te_lock_get_scan(&presenter->te->lock, now_ns, &scan);
	if (certainty == TE_UNKNOWN) {
		await_edge(presenter, wakeup);
		return;
	}
	route = schedule_best_route(presenter, &scan);

	struct governed_update update = {
		.route = route,
		.facts = &presenter->facts,
		.scan = &scan,
		.schedule = &presenter->transfer.schedule,
		.scan_is_confirmed = certainty == TE_CONFIRMED,
		.has_waited = presenter->has_waited,
	};

	if (governor_consider(&presenter->governor, &update, now_ns)) {
		wakeup->time_ns = now_ns;
	} else if (update.schedule->slack_ns < GOVERNOR_MIN_SLACK_NS) {
		aim_at_once(presenter, now_ns, wakeup);
	} else {
		transfer_begin_timed(&presenter->transfer, route, &scan, presenter->next_target_ns);
		presenter->aim_error_ns = scan.error_ns;
		presenter->phase = PRESENTER_SENDING;
	}
}

static void conclude(struct presenter *presenter, bool is_whole, int64_t now_ns)
{
	const struct transfer *transfer = &presenter->transfer;
	int64_t shown_ns = is_whole ? transfer->target_ns + llround(transfer->schedule.shown_ns)
				    : now_ns + te_watch_two_refreshes(presenter->te);

	presenter->phase = PRESENTER_IDLE;
	if (presenter->is_dark)
		return;
	presenter->is_whole = is_whole;
	presenter->next_target_ns = is_whole ? transfer->target_ns + llround(transfer->schedule.period_ns / 2)
					     : now_ns + NS_PER_MS;
	if (is_whole)
		presenter->undisturbed_until_ns = transfer->target_ns + llround(transfer->schedule.period_ns);
	if (owes_outcome(presenter)) {
		presenter->status->torn_frames += !is_whole && presenter->te->is_alive;
		presenter->status->scrolled_frames +=
			!scroll_equal(transfer->scroll, presenter->routes.choices[0].scroll.from);
	}
	report(presenter, is_whole ? FRAME_SYNCHRONIZED : FRAME_UNSYNCHRONIZED, shown_ns);
}

/* The update was in time for the scan as it was believed to be. Was that the real one? */
static void confirm(struct presenter *presenter, int64_t now_ns, struct wakeup *wakeup)
{
	int64_t target_ns = presenter->transfer.target_ns;
	struct scan scan;

	if (!presenter->te->is_alive) {
		conclude(presenter, false, now_ns);
	} else if (te_lock_get_scan(&presenter->te->lock, now_ns, &scan) == TE_CONFIRMED) {
		int64_t real_ns = scan_next_refresh(&scan, target_ns - llround(scan.period_ns / 2));
		double allowed_ns = presenter->aim_error_ns + presenter->transfer.margin_ns;

		presenter->transfer.target_ns = real_ns;
		conclude(presenter, (double)llabs(real_ns - target_ns) <= allowed_ns, now_ns);
	} else {
		te_watch_need(presenter->te, now_ns);
		await_edge(presenter, wakeup);
	}
}

static int send_due_steps(struct presenter *presenter, struct wakeup *wakeup)
{
	int64_t resume_ns;
	int result;

	mailbox_flush(presenter->mailbox);
	result = transfer_continue(&presenter->transfer, &resume_ns);
	if (result == -EAGAIN) {
		wakeup->time_ns = MIN(wakeup->time_ns, resume_ns);
		return 0;
	}
	if (result < 0)
		return result;
	wakeup->time_ns = clock_now(presenter->transfer.clock);
	if (presenter->transfer.margin_ns >= 0)
		presenter->phase = PRESENTER_CONFIRMING;
	else
		conclude(presenter, false, wakeup->time_ns);
	return 0;
}

int presenter_continue(struct presenter *presenter, struct wakeup *wakeup)
{
	int64_t now_ns = clock_now(presenter->transfer.clock);

	if (presenter->phase == PRESENTER_CONFIRMING) {
		confirm(presenter, now_ns, wakeup);
		if (presenter->phase == PRESENTER_IDLE)
			wakeup->time_ns = now_ns;
		return 0;
	}
	if (presenter->phase == PRESENTER_SENDING && presenter->misses < MAX_MISSES &&
	    transfer_has_missed(&presenter->transfer, now_ns)) {
		presenter->misses++;
		presenter->phase = PRESENTER_AIMING;
		wakeup->time_ns = now_ns;
		return 0;
	}
	if (presenter->phase == PRESENTER_AIMING)
		aim(presenter, now_ns, wakeup);
	return presenter->phase == PRESENTER_SENDING ? send_due_steps(presenter, wakeup) : 0;
}

bool presenter_needs_bus(const struct presenter *presenter)
{
	return presenter->phase == PRESENTER_SENDING && presenter->transfer.is_timed;
}

void presenter_lose_picture(struct presenter *presenter)
{
	presenter->phase = PRESENTER_IDLE;
	presenter->shadow.is_lost = true;
}

void presenter_check_scroll(struct presenter *presenter)
{
	struct chip_scroll scroll = chip_current_scroll(presenter->transfer.chip);

	scroll.area.top -= presenter->facts.glass.top;
	if (scroll_equal(scroll, presenter->shadow.scroll))
		return;
	presenter->shadow.scroll = scroll.offset ? scroll : (struct chip_scroll){ 0 };
	presenter_lose_picture(presenter);
}
