/* Takes one frame at a time from the mailbox to the glass, and says truly how that went. */
#pragma once

#include "scanout/governor.h"
#include "scanout/lamp.h"
#include "scanout/mailbox.h"
#include "scanout/te_watch.h"
#include "scanout/transfer.h"

enum presenter_phase {
	PRESENTER_IDLE,
	PRESENTER_AIMING, /* has routes; waits for the scan to be known, or for the last frame to be seen */
	PRESENTER_SENDING,
	PRESENTER_CONFIRMING, /* has sent by a scan that rested on one edge; waits for the next */
};

struct presenter {
	struct mailbox *mailbox;
	struct te_watch *te;
	struct lamp *lamp;
	struct scanout_status *status; /* for the counts of frames */
	struct shadow shadow;
	struct schedule_facts facts;
	struct governor governor;
	struct transfer transfer;

	enum presenter_phase phase;
	struct routes routes;
	bool is_unseen;   /* this update changes nothing that is on view, so it needs no timing */
	bool is_dark;     /* and its outcome waits for presenter_reveal() */
	bool has_waited;  /* its frame was there before the last update had ended */
	bool has_run_dry; /* since then, the mailbox has been found empty */
	int misses;
	double aim_error_ns;

	struct mailbox_frame frame; /* the newest that was taken */
	struct scanout_event last_outcome;
	bool is_whole; /* did the picture that is on the glass get there without tearing? */
	int64_t next_take_ns;
	int64_t next_target_ns;       /* no refresh before this can show the next frame whole */
	int64_t undisturbed_until_ns; /* the last frame is being shown; leave the chip alone */
};

/* The caller has set the first four fields and zeroed the rest. Returns false without memory. */
bool presenter_init(struct presenter *presenter, struct chip *chip, struct rect glass);
void presenter_finish(struct presenter *presenter);

/* When idle: begins the next update, if there is one and it is time. Otherwise returns when to ask again. */
int64_t presenter_begin(struct presenter *presenter, enum scroll_use scroll_use, int64_t now_ns);

/* When idle and the display is off: begins writing the newest picture, whose outcome waits until it is
 * revealed. */
void presenter_begin_dark(struct presenter *presenter, enum scroll_use scroll_use);
void presenter_reveal(struct presenter *presenter, int64_t time_ns);

/* Goes on with the update. Returns 0, having brought `wakeup` forward as needed, or the bus's error. */
int presenter_continue(struct presenter *presenter, struct wakeup *wakeup);

/* Is a timed update under way? Any other use of the bus could then make it tear. */
bool presenter_needs_bus(const struct presenter *presenter);

/* The chip's memory is no longer what it was. The update under way ends; the next one repaints it all. */
void presenter_lose_picture(struct presenter *presenter);

/* When idle: the chip ends its scrolling by itself, on a reset for one. */
void presenter_check_scroll(struct presenter *presenter);

/* When idle and nothing can be shown: takes frames all the same, and reports them as deferred. */
void presenter_defer(struct presenter *presenter, int64_t now_ns);
