// SPDX-License-Identifier: MIT
/*
 * Everything that the event loop and the sender share for one panel, behind one lock. Frames and the
 * requested state go from the loop to the sender, and events and the status come back.
 */
#pragma once

#include <math.h>

#include "scanout/packer.h"

/* What the event loop wants of the panel. */
struct mailbox_request {
	struct scanout_state state;
	unsigned restarts; /* how many have been requested so far */
	unsigned serial;   /* counts the states and the restarts */
};

/* What the sender reports about the panel. */
struct mailbox_report {
	struct scanout_status status; /* `settled` is left for mailbox_get_status() to fill in */
	unsigned request_serial;      /* of the last request that has been carried out */
	int64_t bus_load_time_ns;     /* when `status.bus_load` was measured */
};

/* The bus load decays with time, so that an idle sender need not wake to report that it is idle. */
static inline double mailbox_report_bus_load(const struct mailbox_report *report, int64_t now_ns)
{
	return report->status.bus_load * exp(-(double)MAX(now_ns - report->bus_load_time_ns, 0) / NS_PER_S);
}

/* What the sender expects of the update that it is about to send. */
struct mailbox_forecast {
	int64_t ready_ns; /* when it can take the next frame, at the earliest */
	int64_t busy_ns;  /* the time on the bus */
	bool is_slow;     /* that is more than a refresh */
};

/* A change that is small enough to be urgent. */
struct small_change {
	struct rect window; /* in cells and lines */
	int layer;
	bool is_new_layout;
	uint64_t id;
};

struct mailbox;

/* Returns NULL without memory. */
struct mailbox *mailbox_new(const struct wire_layout *layout);
void mailbox_free(struct mailbox *mailbox);

/* Sets the eventfds that wake each thread, or -1 for none. Call it only while the sender is not running. */
void mailbox_set_eventfds(struct mailbox *mailbox, int sender_eventfd, int loop_eventfd);

/* Sets what mailbox_flush() calls, or NULL. The same restriction holds. */
void mailbox_set_flush_handler(struct mailbox *mailbox, void (*handler)(void *data), void *data);

/* The event loop's side. */

/*
 * Lends the mailbox's image to the loop, which packs the damage into it and then calls mailbox_end_frame().
 * The lock is not held in between: a pack can take longer than the slack of a timed update, and the sender
 * needs the lock during one. mailbox_end_frame() returns the frame's serial. `small_change` is in cells and
 * lines, and is empty unless the frame's change is small enough to be urgent.
 */
struct wire_image *mailbox_begin_frame(struct mailbox *mailbox);
uint64_t mailbox_end_frame(struct mailbox *mailbox, const struct scanout_frame *frame,
			   struct rect small_change);

void mailbox_request_state(struct mailbox *mailbox, const struct scanout_state *state);
void mailbox_request_restart(struct mailbox *mailbox);
bool mailbox_next_event(struct mailbox *mailbox, int64_t now_ns, struct scanout_event *event);
int64_t mailbox_deadline(struct mailbox *mailbox);
void mailbox_get_status(struct mailbox *mailbox, int64_t now_ns, struct scanout_status *status);
struct scanout_pace mailbox_pace(struct mailbox *mailbox);

/* The sender's side. */

enum mailbox_take {
	MAILBOX_EMPTY,
	MAILBOX_PACKING, /* the loop has the image; a frame is about to be ready */
	MAILBOX_TAKEN,
};

/*
 * Copies the rows that the waiting frame has changed into `image`, which is the same in every call. If no
 * frame could be taken, the next mailbox_end_frame() wakes the sender. The image is then lent to the loop,
 * which may copy that frame into it, until the next call returns MAILBOX_TAKEN or mailbox_reclaim_image() is
 * called.
 */
enum mailbox_take mailbox_take_frame(struct mailbox *mailbox, struct wire_image *image, double *light_scale);
void mailbox_reclaim_image(struct mailbox *mailbox);

/* The loop hears of a taken frame once it has this forecast, or once the sender has gone on without one. */
void mailbox_put_forecast(struct mailbox *mailbox, const struct mailbox_forecast *forecast);

/*
 * Gives a small change in a layer above the lowest that the last frame taken changes, or returns false. Its
 * window, which may be empty, should be sent from `shown` before the rest of that frame. If the change
 * belongs to the waiting frame, it has been copied into `shown`, and `is_ahead` is set. The waiting frame
 * keeps it too.
 */
bool mailbox_take_urgent(struct mailbox *mailbox, struct wire_image *shown, struct small_change *change,
			 bool *is_ahead);

/* The urgent change with this id has been sent, and the scan will have shown it at `time_ns`. */
void mailbox_put_shown_ahead(struct mailbox *mailbox, uint64_t id, int64_t time_ns);

/* Gives the outcome of the last frame taken, and of all earlier ones that have had none. */
void mailbox_put_outcome(struct mailbox *mailbox, enum frame_outcome outcome, int64_t time_ns);

struct mailbox_request mailbox_get_request(struct mailbox *mailbox);
void mailbox_put_report(struct mailbox *mailbox, const struct mailbox_report *report);

/* Has the sender tell the loop of all pending events. Call this before blocking on the bus. */
void mailbox_flush(struct mailbox *mailbox);

/*
 * Wakes the loop if the status has changed. Returns when the loop must wake for the other events, or
 * TIME_NEVER; the caller has to arrange that.
 */
int64_t mailbox_notify_loop(struct mailbox *mailbox);
