// SPDX-License-Identifier: MIT
#include "scanout/repaint.h"

/* A slice holds up a frame, or another panel on the bus, for about half a refresh. */
#define SLICE_NS (8 * NS_PER_MS)

enum {
	/* While frames keep the bus busy, a repaint gets one part in so many of its time. */
	BUS_SHARE = 8
};

void repaint_begin(struct repaint *repaint, int glass_height)
{
	if (chip_is_repainting(repaint->chip))
		return;
	chip_begin_repaint(repaint->chip);
	repaint->rows = (struct band){ 0, glass_height };
	repaint->ready_since_ns = clock_now(repaint->clock);
}

bool repaint_is_overdue(const struct repaint *repaint, int64_t now_ns)
{
	return chip_is_repainting(repaint->chip) &&
	       now_ns - repaint->ready_since_ns >= BUS_SHARE * SLICE_NS &&
	       !presenter_state(repaint->presenter).is_memory_lost;
}

int repaint_continue(struct repaint *repaint, struct wakeup *wakeup)
{
	/* After a bus error, the presenter's own whole frame goes first. */
	if (!chip_is_repainting(repaint->chip) || presenter_state(repaint->presenter).is_memory_lost)
		return 0;

	struct chip_repaint_progress progress = chip_repaint_progress(repaint->chip);
	int64_t now_ns = clock_now(repaint->clock), next_ns = progress.due_ns;
	int result = 0;

	if (progress.has_modes && repaint->rows.height > 0) {
		int64_t share_ns = (now_ns - repaint->ready_since_ns) / BUS_SHARE;

		result = presenter_resend(repaint->presenter, &repaint->rows, MAX(SLICE_NS, share_ns));
		next_ns = clock_now(repaint->clock);
	} else if (progress.has_modes && now_ns >= progress.due_ns) {
		chip_end_repaint(repaint->chip);
	}
	repaint->ready_since_ns = MAX(next_ns, now_ns);
	wake_by(wakeup, repaint->ready_since_ns);
	return result;
}
