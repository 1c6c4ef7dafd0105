// SPDX-License-Identifier: MIT
#include "scanout/mailbox.h"

#include <string.h>
#include <sys/eventfd.h>

#include "common/mutex.h"

enum {
	MAX_OUTCOMES = 16
};

struct mailbox {
	pthread_mutex_t lock;
	int sender_eventfd, loop_eventfd; /* owned by the sender */

	/* From the loop to the sender. */
	struct mailbox_request request;
	struct wire_image image;
	double light_scale;
	bool is_packing; /* the loop is writing `image` without the lock */
	bool has_frame;  /* `image` holds a frame that has not been taken */
	bool sender_awaits_frame;

	/* From the sender to the loop. */
	uint64_t taken_serial;
	struct scanout_event outcomes[MAX_OUTCOMES]; /* each also stands for the serials that it skips */
	int outcome_count;
	struct mailbox_report report;
	bool status_changed;

	/* The loop's read positions: the last serial for which it has had each kind of event. */
	uint64_t read_taken_serial, read_outcome_serial;

	/* Used only by the sender: there are events for which it has not yet woken the loop. */
	bool has_pending_events;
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

uint64_t mailbox_end_frame(struct mailbox *mailbox, double light_scale)
{
	uint64_t serial;
	bool is_awaited;

	lock(mailbox);
	mailbox->is_packing = false;
	mailbox->has_frame = true;
	mailbox->light_scale = light_scale;
	serial = mailbox->taken_serial + 1;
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

static struct scanout_event next_outcome(struct mailbox *mailbox)
{
	struct scanout_event event = mailbox->outcomes[0];

	if (++mailbox->read_outcome_serial == event.serial)
		memmove(mailbox->outcomes, mailbox->outcomes + 1, --mailbox->outcome_count * sizeof(event));
	else if (event.outcome == FRAME_SYNCHRONIZED)
		event.outcome = FRAME_UNSYNCHRONIZED; /* nothing proves that a skipped frame was tear-free */
	event.serial = mailbox->read_outcome_serial;
	return event;
}

bool mailbox_next_event(struct mailbox *mailbox, int64_t now_ns, struct scanout_event *event)
{
	LOCK_FOR_SCOPE(mailbox);

	if (mailbox->read_taken_serial < mailbox->taken_serial) {
		*event = (struct scanout_event){ .type = SCANOUT_TAKEN,
						 .serial = ++mailbox->read_taken_serial,
						 .time_ns = now_ns };
	} else if (mailbox->outcome_count && mailbox->outcomes[0].time_ns <= now_ns) {
		*event = next_outcome(mailbox);
	} else if (mailbox->status_changed) {
		*event = (struct scanout_event){ .type = SCANOUT_STATUS_CHANGED, .time_ns = now_ns };
		mailbox->status_changed = false;
	} else {
		return false;
	}
	return true;
}

int64_t mailbox_deadline(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	return mailbox->outcome_count ? mailbox->outcomes[0].time_ns : TIME_NEVER;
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

	mailbox->sender_awaits_frame = mailbox->is_packing || !mailbox->has_frame;
	if (mailbox->sender_awaits_frame)
		return mailbox->is_packing ? MAILBOX_PACKING : MAILBOX_EMPTY;
	wire_image_move_dirty_rows(&mailbox->image, image);
	*light_scale = mailbox->light_scale;
	mailbox->has_frame = false;
	mailbox->taken_serial++;
	mailbox->has_pending_events = true;
	return MAILBOX_TAKEN;
}

void mailbox_put_outcome(struct mailbox *mailbox, enum frame_outcome outcome, int64_t time_ns)
{
	LOCK_FOR_SCOPE(mailbox);

	/* In a full queue, the new outcome replaces the last one. */
	mailbox->outcome_count = MIN(mailbox->outcome_count + 1, MAX_OUTCOMES);
	mailbox->outcomes[mailbox->outcome_count - 1] =
		(struct scanout_event){ SCANOUT_OUTCOME, mailbox->taken_serial, time_ns, outcome };
	mailbox->has_pending_events = true;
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
	if (mailbox->has_pending_events)
		wake(mailbox->loop_eventfd);
	mailbox->has_pending_events = false;
}
