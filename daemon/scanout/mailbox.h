/* All that the event loop and the sender have in common for one panel, behind one lock that is held briefly.
 */
#pragma once

#include <pthread.h>

#include "scanout/packer.h"
#include "scanout/report.h"

enum {
	MAILBOX_OUTCOMES = 16
};

struct orders {
	struct scanout_state state;
	unsigned restarts;
	unsigned count; /* of states and restarts */
};

struct mailbox_frame {
	uint64_t serial;
	double light_scale;
};

struct mailbox {
	pthread_mutex_t lock;
	int sender_bell, loop_bell; /* eventfds of the sender's, or -1 */

	struct orders orders;
	struct wire_image image;
	struct mailbox_frame frame;
	bool sender_waits_for_frame;

	uint64_t taken;
	struct scanout_event outcomes[MAILBOX_OUTCOMES]; /* each also answers the serials that it skipped */
	int outcome_count;
	struct report report;
	bool status_changed;

	uint64_t told_taken, told_outcome; /* the loop's own */
	bool has_news;                     /* the sender's own */
};

/* Returns false without memory; the mailbox can be finished all the same. */
bool mailbox_init(struct mailbox *mailbox, const struct wire_layout *layout);
void mailbox_finish(struct mailbox *mailbox);

/* For the event loop. `state` is NULL for a restart. */
uint64_t mailbox_put_frame(struct mailbox *mailbox, struct packer *packer, const struct scanout_frame *frame);
void mailbox_put_order(struct mailbox *mailbox, const struct scanout_state *state);
bool mailbox_next_event(struct mailbox *mailbox, int64_t now_ns, struct scanout_event *event);
int64_t mailbox_deadline(struct mailbox *mailbox);
void mailbox_get_report(struct mailbox *mailbox, struct report *report);

/* For the sender. If there is no frame to take, the next one rings its bell. */
struct orders mailbox_get_orders(struct mailbox *mailbox);
bool mailbox_take_frame(struct mailbox *mailbox, struct wire_image *image, struct mailbox_frame *frame);
void mailbox_put_outcome(struct mailbox *mailbox, struct scanout_event outcome);
void mailbox_put_report(struct mailbox *mailbox, const struct report *report);

/* Wakes the loop for all the news so far at once. Call it before blocking. */
void mailbox_flush(struct mailbox *mailbox);
