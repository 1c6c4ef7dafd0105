// SPDX-License-Identifier: MIT
#include "scanout/mailbox.h"

#include <string.h>
#include <sys/eventfd.h>

#include "common/mutex.h"

enum {
	MAX_OUTCOMES = 16
};

struct outcome {
	struct scanout_event event; /* it also stands for the serials that it skips */
	int64_t due_ns;             /* when the loop must wake for it at the latest */
};

/* What goes with a frame's pixels. */
struct frame {
	uint64_t serial;
	double light_scale;
	bool outcome_may_wait;
};

struct mailbox {
	pthread_mutex_t lock;
	int sender_eventfd, loop_eventfd; /* owned by the sender */

	/* From the loop to the sender. */
	struct mailbox_request request;
	struct wire_image image;
	struct frame packed; /* the last frame that went into `image` */
	bool is_packing;     /* the loop is writing `image` without the lock */
	bool sender_awaits_frame;

	/* Either thread may take a frame out of `image`; see hand_over_frame(). */
	struct frame taken;
	struct wire_image *sender_image; /* lent while the sender has nothing to do; or NULL */
	bool loop_will_look;             /* the loop is about to call mailbox_next_event() unasked */

	/* From the sender to the loop. */
	struct outcome outcomes[MAX_OUTCOMES];
	int outcome_count;
	struct mailbox_report report;
	bool status_changed;

	/* The loop's read positions: the last serial for which it has had each kind of event. */
	uint64_t read_taken_serial, read_outcome_serial;

	/* Used only by the sender. */
	struct frame current;    /* the last frame that mailbox_take_frame() gave it */
	bool has_pending_events; /* the loop has yet to be woken for these, and they are due at once */
	bool has_pending_outcome;
};

static struct mailbox *lock(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	return mailbox;
}

static void unlock(struct mailbox **mailbox)
{
	pthread_mutex_unlock(&(*mailbox)->lock);
}

#define LOCK_FOR_SCOPE(mailbox) \
	UNUSED AUTO(unlock)     \
	struct mailbox *locked = lock(mailbox)

static void wake(int fd)
{
	if (fd >= 0)
		eventfd_write(fd, 1);
}

struct mailbox *mailbox_new(const struct wire_layout *layout)
{
	struct mailbox *mailbox = calloc(1, sizeof(*mailbox));

	if (!mailbox)
		return NULL;
	mutex_init_inheriting(&mailbox->lock);
	mailbox_set_eventfds(mailbox, -1, -1);
	mailbox->request.state.power = POWER_OFF;
	if (wire_image_init(&mailbox->image, layout))
		return mailbox;
	mailbox_free(mailbox);
	return NULL;
}

void mailbox_free(struct mailbox *mailbox)
{
	if (!mailbox)
		return;
	wire_image_finish(&mailbox->image);
	pthread_mutex_destroy(&mailbox->lock);
	free(mailbox);
}

void mailbox_set_eventfds(struct mailbox *mailbox, int sender_eventfd, int loop_eventfd)
{
	mailbox->sender_eventfd = sender_eventfd;
	mailbox->loop_eventfd = loop_eventfd;
}

struct wire_image *mailbox_begin_frame(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	mailbox->is_packing = true;
	return &mailbox->image;
}

static bool has_waiting_frame(const struct mailbox *mailbox)
{
	return mailbox->packed.serial > mailbox->taken.serial;
}

uint64_t mailbox_end_frame(struct mailbox *mailbox, const struct scanout_frame *frame)
{
	uint64_t serial;
	bool is_awaited, others_may_wait;

	lock(mailbox);
	serial = mailbox->taken.serial + 1;
	others_may_wait = !has_waiting_frame(mailbox) || mailbox->packed.outcome_may_wait;
	mailbox->packed =
		(struct frame){ serial, frame->light_scale, frame->outcome_may_wait && others_may_wait };
	mailbox->is_packing = false;
	mailbox->loop_will_look |= mailbox->sender_awaits_frame;
	is_awaited = mailbox->sender_awaits_frame;
	mailbox->sender_awaits_frame = false;
	unlock(&mailbox);

	if (is_awaited)
		wake(mailbox->sender_eventfd);
	return serial;
}

void mailbox_request_state(struct mailbox *mailbox, const struct scanout_state *state)
{
	lock(mailbox);
	mailbox->request.state = *state;
	mailbox->request.serial++;
	unlock(&mailbox);
	wake(mailbox->sender_eventfd);
}

void mailbox_request_restart(struct mailbox *mailbox)
{
	lock(mailbox);
	mailbox->request.restarts++;
	mailbox->request.serial++;
	unlock(&mailbox);
	wake(mailbox->sender_eventfd);
}

static void move_frame(struct mailbox *mailbox, struct wire_image *image)
{
	wire_image_move_dirty_rows(&mailbox->image, image);
	mailbox->taken = mailbox->packed;
}

/*
 * If an idle sender has been woken for a frame but has not come for it yet, the loop takes the frame for it.
 * The loop can then ask its clients for the next frame at once, and need not sleep and be woken for that.
 */
static void hand_over_frame(struct mailbox *mailbox)
{
	if (mailbox->sender_image && has_waiting_frame(mailbox) && !mailbox->is_packing)
		move_frame(mailbox, TAKE_POINTER(mailbox->sender_image));
	mailbox->loop_will_look = false;
}

static struct scanout_event next_outcome(struct mailbox *mailbox)
{
	struct scanout_event event = mailbox->outcomes[0].event;

	if (++mailbox->read_outcome_serial == event.serial)
		memmove(mailbox->outcomes, mailbox->outcomes + 1,
			--mailbox->outcome_count * sizeof(struct outcome));
	else if (event.outcome == FRAME_SYNCHRONIZED)
		event.outcome = FRAME_UNSYNCHRONIZED; /* nothing proves that a skipped frame was tear-free */
	event.serial = mailbox->read_outcome_serial;
	return event;
}

bool mailbox_next_event(struct mailbox *mailbox, int64_t now_ns, struct scanout_event *event)
{
	LOCK_FOR_SCOPE(mailbox);

	hand_over_frame(mailbox);
	if (mailbox->read_taken_serial < mailbox->taken.serial) {
		*event = (struct scanout_event){ .type = SCANOUT_TAKEN,
						 .serial = ++mailbox->read_taken_serial,
						 .time_ns = now_ns };
	} else if (mailbox->outcome_count && mailbox->outcomes[0].event.time_ns <= now_ns) {
		*event = next_outcome(mailbox);
	} else if (mailbox->status_changed) {
		*event = (struct scanout_event){ .type = SCANOUT_STATUS_CHANGED, .time_ns = now_ns };
		mailbox->status_changed = false;
	} else {
		return false;
	}
	return true;
}

static int64_t outcomes_due(const struct mailbox *mailbox)
{
	int64_t due_ns = TIME_NEVER;

	for (int i = 0; i < mailbox->outcome_count; i++)
		due_ns = MIN(due_ns, mailbox->outcomes[i].due_ns);
	return due_ns;
}

int64_t mailbox_deadline(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	return mailbox->loop_will_look ? 0 : outcomes_due(mailbox);
}

void mailbox_get_status(struct mailbox *mailbox, int64_t now_ns, struct scanout_status *status)
{
	LOCK_FOR_SCOPE(mailbox);

	*status = mailbox->report.status;
	status->settled = mailbox->report.request_serial == mailbox->request.serial;
	status->bus_load = mailbox_report_bus_load(&mailbox->report, now_ns);
}

enum mailbox_take mailbox_take_frame(struct mailbox *mailbox, struct wire_image *image, double *light_scale)
{
	LOCK_FOR_SCOPE(mailbox);

	if (mailbox->current.serial == mailbox->taken.serial) {
		if (mailbox->is_packing || !has_waiting_frame(mailbox)) {
			mailbox->sender_awaits_frame = true;
			mailbox->sender_image = image;
			return mailbox->is_packing ? MAILBOX_PACKING : MAILBOX_EMPTY;
		}
		move_frame(mailbox, image);
		mailbox->has_pending_events |= !mailbox->loop_will_look;
	}
	mailbox->sender_awaits_frame = false;
	mailbox->sender_image = NULL;
	mailbox->current = mailbox->taken;
	*light_scale = mailbox->current.light_scale;
	return MAILBOX_TAKEN;
}

void mailbox_reclaim_image(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	mailbox->sender_image = NULL;
}

void mailbox_put_outcome(struct mailbox *mailbox, enum frame_outcome outcome, int64_t time_ns)
{
	struct outcome added = {
		.event = { SCANOUT_OUTCOME, mailbox->current.serial, time_ns, outcome },
		.due_ns = mailbox->current.outcome_may_wait ? time_ns + SCANOUT_OUTCOME_WAIT_NS : time_ns,
	};
	LOCK_FOR_SCOPE(mailbox);

	/* In a full queue, the new outcome replaces the last one. */
	mailbox->outcome_count = MIN(mailbox->outcome_count + 1, MAX_OUTCOMES);
	mailbox->outcomes[mailbox->outcome_count - 1] = added;
	mailbox->has_pending_outcome = true;
}

struct mailbox_request mailbox_get_request(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	return mailbox->request;
}

void mailbox_put_report(struct mailbox *mailbox, const struct mailbox_report *report)
{
	const struct scanout_status *before = &mailbox->report.status, *after = &report->status;
	LOCK_FOR_SCOPE(mailbox);

	if (report->request_serial != mailbox->report.request_serial || after->online != before->online ||
	    after->vsync_source != before->vsync_source || after->recoveries != before->recoveries)
		mailbox->status_changed = mailbox->has_pending_events = true;
	mailbox->report = *report;
}

void mailbox_flush(struct mailbox *mailbox)
{
	if (mailbox->has_pending_events || mailbox->has_pending_outcome)
		wake(mailbox->loop_eventfd);
	mailbox->has_pending_events = mailbox->has_pending_outcome = false;
}

int64_t mailbox_flush_urgent(struct mailbox *mailbox)
{
	if (mailbox->has_pending_events)
		wake(mailbox->loop_eventfd);
	mailbox->has_pending_events = mailbox->has_pending_outcome = false;

	LOCK_FOR_SCOPE(mailbox);

	return outcomes_due(mailbox);
}
