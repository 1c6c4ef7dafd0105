// SPDX-License-Identifier: MIT
#include "scanout/rewrite.h"

/* A slice holds up a frame, or another panel on the bus, for about half a refresh. */
#define SLICE_NS (8 * NS_PER_MS)

enum {
	/* While frames keep the bus busy, a rewrite gets one part in so many of its time. */
	BUS_SHARE = 8
};

void rewrite_begin(struct rewrite *rewrite, int glass_height)
{
	if (rewrite->is_running)
		return;
	chip_begin_rewrite(rewrite->chip);
	rewrite->is_running = true;
	rewrite->rows = (struct band){ 0, glass_height };
	rewrite->ready_since_ns = clock_now(rewrite->clock);
}

void rewrite_cancel(struct rewrite *rewrite)
{
	rewrite->is_running = false;
}

bool rewrite_is_overdue(const struct rewrite *rewrite, int64_t now_ns)
{
	return rewrite->is_running && now_ns - rewrite->ready_since_ns >= BUS_SHARE * SLICE_NS &&
	       !presenter_state(rewrite->presenter).needs_repaint;
}

int rewrite_continue(struct rewrite *rewrite, struct wakeup *wakeup)
{
	/* After a bus error, the presenter's own repaint goes first. */
	if (!rewrite->is_running || presenter_state(rewrite->presenter).needs_repaint)
		return 0;

	struct chip_rewrite_progress progress = chip_rewrite_progress(rewrite->chip);
	int64_t now_ns = clock_now(rewrite->clock), next_ns = progress.due_ns;
	int result = 0;

	if (progress.has_modes && rewrite->rows.height > 0) {
		int64_t share_ns = (now_ns - rewrite->ready_since_ns) / BUS_SHARE;

		result = presenter_resend(rewrite->presenter, &rewrite->rows, MAX(SLICE_NS, share_ns));
		next_ns = clock_now(rewrite->clock);
	} else if (progress.has_modes && now_ns >= progress.due_ns) {
		chip_end_rewrite(rewrite->chip);
		rewrite->is_running = false;
	}
	rewrite->ready_since_ns = MAX(next_ns, now_ns);
	wake_by(wakeup, rewrite->ready_since_ns);
	return result;
}
