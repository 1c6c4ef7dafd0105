// SPDX-License-Identifier: MIT
/*
 * Takes one frame at a time from the mailbox to the glass: plans the update, times it against the scan, sends
 * it, and reports whether it was tear-free. The panel state decides when the presenter may run.
 */
#pragma once

#include "scanout/mailbox.h"
#include "scanout/shadow.h"
#include "scanout/vsync.h"

/* Brings a wake-up forward to this time, unless it is earlier already. */
static inline void wake_by(struct wakeup *wakeup, int64_t time_ns)
{
	wakeup->time_ns = MIN(wakeup->time_ns, time_ns);
}

struct presenter;

/* The chip, clock, mailbox and vsync must outlive the presenter. Returns NULL without memory. */
struct presenter *presenter_new(struct chip *chip, struct rect glass, struct clock *clock,
				struct mailbox *mailbox, struct vsync *vsync);
void presenter_free(struct presenter *presenter);

/* All that the panel state needs to know about presenting. */
struct presenter_state {
	bool is_idle;   /* no update is under way */
	bool needs_bus; /* a timed transfer is under way, and any other use of the bus could make it tear */
	bool is_memory_lost; /* the chip's memory may hold anything */
	bool is_scrolled;
	bool awaits_pack; /* the loop is packing a frame, and will wake the sender when it is ready */

	unsigned slowdown; /* that the governor wants */
	bool chip_obeys_slowdown;
	int64_t slowdown_ends_ns; /* call presenter_begin() then, even without a frame; or TIME_NEVER */

	int64_t showing_until_ns;   /* until then, the scan shows the last frame and must not change */
	int64_t light_scale_due_ns; /* when presenter_advance_light_scale() has a new value, or TIME_NEVER */
};

struct presenter_state presenter_state(const struct presenter *presenter);

/*
 * The next six calls are for an idle presenter.
 *
 * Begins the next update, if one is due. Returns when to call again, or TIME_NEVER if there was no frame to
 * take.
 */
int64_t presenter_begin(struct presenter *presenter, enum scroll_use scroll_use, int64_t now_ns);

/*
 * Begins to write the newest picture while the display is off. Returns false, with nothing begun, if the loop
 * is still packing that picture.
 */
bool presenter_begin_dark(struct presenter *presenter, enum scroll_use scroll_use);

/* The picture that was written in the dark will be on view at this time, and its frame gets its outcome. */
void presenter_reveal(struct presenter *presenter, int64_t time_ns);

/* While nothing can be shown: takes the frames anyway, and reports them as deferred. */
void presenter_defer(struct presenter *presenter, int64_t now_ns);

/* Arranges a whole frame if the chip's driver has ended the scrolling, as it does for a reset. */
void presenter_check_scroll(struct presenter *presenter);

/*
 * Writes the first of these rows of the glass's memory again, with what they should hold already, and takes
 * them out of `rows`. Writes as many as fit in about this time. Returns 0 or the board's error.
 */
int presenter_resend(struct presenter *presenter, struct band *rows, int64_t budget_ns);

/* Continues the update, if there is one, and brings `wakeup` forward. Returns 0 or the board's error. */
int presenter_continue(struct presenter *presenter, struct wakeup *wakeup);

/* The chip's memory may have changed. Abandons the update under way; the next one sends everything. */
void presenter_invalidate(struct presenter *presenter);

/* Returns the `light_scale` of the frame that is on the glass at this time. */
double presenter_advance_light_scale(struct presenter *presenter, int64_t now_ns);

/* Sets the counts of frames, and `tear_cause`. */
void presenter_fill_status(const struct presenter *presenter, struct scanout_status *status);
