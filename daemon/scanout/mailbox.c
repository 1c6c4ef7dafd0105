// SPDX-License-Identifier: MIT
#include "scanout/mailbox.h"

#include <string.h>
#include <sys/eventfd.h>

#include "common/mutex.h"

/* A time that has long passed. It is not 0, which would stop a timer. */
#define AT_ONCE_NS 1

enum {
	MAX_OUTCOMES = 16,
	MAX_SMALL_CHANGES = 8, /* in one frame; any further ones wait for their turn */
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
	int64_t lead_ns;
	int lowest_layer;                                     /* that has changed */
	struct small_change small_changes[MAX_SMALL_CHANGES]; /* a free one has an empty window */
};

struct mailbox {
	pthread_mutex_t lock;
	int sender_eventfd, loop_eventfd; /* owned by the sender */
	void (*flush_handler)(void *data);
	void *flush_data;
	int cell_bytes;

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
	struct mailbox_forecast forecast;
	int64_t ready_ns; /* when the frame after `taken` can be taken; TIME_NEVER until the sender knows */
	struct outcome outcomes[MAX_OUTCOMES];
	int outcome_count;
	struct scanout_event shown_ahead[MAX_OUTCOMES];
	int shown_ahead_count;
	struct mailbox_report report;
	bool status_changed;

	/* The loop's read positions: the last serial for which it has had each kind of event. */
	uint64_t read_taken_serial, read_outcome_serial;

	/* Written only by the sender. */
	struct frame current; /* the last frame that mailbox_take_frame() gave it */
	bool must_wake_loop;  /* for a change of the status */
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
	mailbox->cell_bytes = layout->cell_bytes;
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

void mailbox_set_flush_handler(struct mailbox *mailbox, void (*handler)(void *data), void *data)
{
	mailbox->flush_handler = handler;
	mailbox->flush_data = data;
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

static void merge_frame(struct frame *packed, const struct scanout_frame *frame)
{
	packed->light_scale = frame->light_scale;
	packed->outcome_may_wait &= frame->outcome_may_wait;
	packed->lead_ns = packed->lead_ns && frame->lead_ns ? MAX(packed->lead_ns, frame->lead_ns) : 0;
	packed->lowest_layer = MIN(packed->lowest_layer, frame->layer);
}

/* A change takes the place of an earlier one to the same window, or else a free place if there is one. */
static void add_small_change(struct frame *frame, struct small_change change)
{
	struct small_change *place = NULL;

	for (int i = MAX_SMALL_CHANGES - 1; i >= 0; i--) {
		struct small_change *listed = &frame->small_changes[i];

		if (listed->layer == change.layer &&
		    memcmp(&listed->window, &change.window, sizeof(change.window)) == 0) {
			listed->id = change.id;
			listed->is_new_layout |= change.is_new_layout;
			return;
		}
		if (rect_is_empty(listed->window))
			place = listed;
	}
	if (place)
		*place = change;
}

uint64_t mailbox_end_frame(struct mailbox *mailbox, const struct scanout_frame *frame,
			   struct rect small_change)
{
	uint64_t serial;
	bool is_awaited;

	lock(mailbox);
	serial = mailbox->taken.serial + 1;
	if (!has_waiting_frame(mailbox))
		mailbox->packed = (struct frame){ .serial = serial,
						  .outcome_may_wait = true,
						  .lead_ns = frame->lead_ns,
						  .lowest_layer = frame->layer };
	merge_frame(&mailbox->packed, frame);
	if (frame->layer > 0 && !rect_is_empty(small_change))
		add_small_change(&mailbox->packed,
				 (struct small_change){ small_change, frame->layer, frame->is_new_layout,
							frame->change_id });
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
	mailbox->ready_ns = mailbox->loop_will_look ? AT_ONCE_NS : TIME_NEVER;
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

/* When the loop must hear of the next frame that has been taken, so that its clients can draw in time. */
static int64_t taken_due(const struct mailbox *mailbox)
{
	uint64_t unread = mailbox->taken.serial - mailbox->read_taken_serial;

	if (unread == 0 || (unread == 1 && mailbox->ready_ns == TIME_NEVER))
		return TIME_NEVER;
	if (unread > 1 || !mailbox->taken.lead_ns)
		return AT_ONCE_NS;
	return MAX(mailbox->ready_ns - mailbox->taken.lead_ns, AT_ONCE_NS);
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

	bool has_outcome = mailbox->outcome_count && mailbox->outcomes[0].event.time_ns <= now_ns;

	hand_over_frame(mailbox);
	if (now_ns >= taken_due(mailbox) ||
	    (has_outcome && mailbox->read_outcome_serial == mailbox->read_taken_serial)) {
		*event = (struct scanout_event){ .type = SCANOUT_TAKEN,
						 .serial = ++mailbox->read_taken_serial };
		event->time_ns =
			event->serial == mailbox->taken.serial ? MAX(mailbox->ready_ns, now_ns) : now_ns;
	} else if (has_outcome) {
		*event = next_outcome(mailbox);
	} else if (mailbox->shown_ahead_count && mailbox->shown_ahead[0].time_ns <= now_ns) {
		*event = mailbox->shown_ahead[0];
		memmove(mailbox->shown_ahead, mailbox->shown_ahead + 1,
			--mailbox->shown_ahead_count * sizeof(*event));
	} else if (mailbox->status_changed) {
		*event = (struct scanout_event){ .type = SCANOUT_STATUS_CHANGED, .time_ns = now_ns };
		mailbox->status_changed = false;
	} else {
		return false;
	}
	return true;
}

static int64_t events_due(const struct mailbox *mailbox)
{
	int64_t due_ns = mailbox->loop_will_look ? TIME_NEVER : taken_due(mailbox);

	for (int i = 0; i < mailbox->outcome_count; i++)
		due_ns = MIN(due_ns, mailbox->outcomes[i].due_ns);
	return mailbox->shown_ahead_count ? MIN(due_ns, mailbox->shown_ahead[0].time_ns) : due_ns;
}

int64_t mailbox_deadline(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	return mailbox->loop_will_look ? 0 : events_due(mailbox);
}

void mailbox_get_status(struct mailbox *mailbox, int64_t now_ns, struct scanout_status *status)
{
	LOCK_FOR_SCOPE(mailbox);

	*status = mailbox->report.status;
	status->settled = mailbox->report.request_serial == mailbox->request.serial;
	status->bus_load = mailbox_report_bus_load(&mailbox->report, now_ns);
}

struct scanout_pace mailbox_pace(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	return (struct scanout_pace){
		.is_behind = mailbox->forecast.is_slow && !mailbox->sender_awaits_frame,
		.update_ns = mailbox->forecast.busy_ns,
	};
}

enum mailbox_take mailbox_take_frame(struct mailbox *mailbox, struct wire_image *image, double *light_scale)
{
	LOCK_FOR_SCOPE(mailbox);

	if (mailbox->current.serial == mailbox->taken.serial) {
		mailbox->ready_ns = AT_ONCE_NS;
		if (mailbox->is_packing || !has_waiting_frame(mailbox)) {
			mailbox->sender_awaits_frame = true;
			mailbox->sender_image = image;
			return mailbox->is_packing ? MAILBOX_PACKING : MAILBOX_EMPTY;
		}
		move_frame(mailbox, image);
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

void mailbox_put_forecast(struct mailbox *mailbox, const struct mailbox_forecast *forecast)
{
	LOCK_FOR_SCOPE(mailbox);

	mailbox->forecast = *forecast;
	mailbox->ready_ns = MIN(mailbox->ready_ns, forecast->ready_ns);
}

static void go_on_without_forecast(struct mailbox *mailbox)
{
	if (mailbox->ready_ns == TIME_NEVER)
		mailbox->ready_ns = AT_ONCE_NS;
}

/* Takes the small change of the highest layer above this one. Returns false if there is none. */
static bool take_small_change(struct frame *frame, int layer, struct small_change *change)
{
	struct small_change none = { .layer = layer }, *best = &none;

	for (int i = 0; i < MAX_SMALL_CHANGES; i++)
		if (frame->small_changes[i].layer > best->layer)
			best = &frame->small_changes[i];
	*change = *best;
	*best = (struct small_change){ 0 };
	return best != &none;
}

/* Returns the rows of the window that differed. */
static struct rect copy_window(const struct mailbox *mailbox, struct rect window, struct wire_image *to)
{
	size_t offset = (size_t)window.x * mailbox->cell_bytes,
	       bytes = (size_t)window.width * mailbox->cell_bytes;
	struct rect changed = { 0 };

	for (int y = window.y; y < rect_bottom(window); y++) {
		const uint8_t *row = wire_image_row(&mailbox->image, y) + offset;

		if (memcmp(wire_image_row(to, y) + offset, row, bytes) == 0)
			continue;
		memcpy(wire_image_row(to, y) + offset, row, bytes);
		changed = rect_bounds(changed, (struct rect){ window.x, y, window.width, 1 });
	}
	return changed;
}

bool mailbox_take_urgent(struct mailbox *mailbox, struct wire_image *shown, struct small_change *change,
			 bool *is_ahead)
{
	LOCK_FOR_SCOPE(mailbox);

	int layer = mailbox->current.lowest_layer;
	struct rect changed;

	if (take_small_change(&mailbox->current, layer, change))
		return true;

	/* A frame that the loop has handed over comes between the two, and would take the change back. */
	if (mailbox->is_packing || !has_waiting_frame(mailbox) ||
	    mailbox->current.serial != mailbox->taken.serial ||
	    !take_small_change(&mailbox->packed, layer, change))
		return false;

	/* `shown` is ahead of the glass, so a new surface may match it in rows that have yet to be sent. */
	changed = copy_window(mailbox, change->window, shown);
	if (!change->is_new_layout)
		change->window = changed;
	*is_ahead |= !rect_is_empty(change->window);
	return true;
}

/* If the queue is full, the change is reported only with its frame. */
void mailbox_put_shown_ahead(struct mailbox *mailbox, uint64_t id, int64_t time_ns)
{
	LOCK_FOR_SCOPE(mailbox);

	if (id && mailbox->shown_ahead_count < MAX_OUTCOMES)
		mailbox->shown_ahead[mailbox->shown_ahead_count++] =
			(struct scanout_event){ SCANOUT_SHOWN_AHEAD, id, time_ns, FRAME_UNSYNCHRONIZED };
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
	go_on_without_forecast(mailbox);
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
		mailbox->status_changed = mailbox->must_wake_loop = true;
	mailbox->report = *report;
}

void mailbox_flush(struct mailbox *mailbox)
{
	if (mailbox->flush_handler)
		mailbox->flush_handler(mailbox->flush_data);
}

int64_t mailbox_notify_loop(struct mailbox *mailbox)
{
	if (mailbox->must_wake_loop)
		wake(mailbox->loop_eventfd);
	mailbox->must_wake_loop = false;

	LOCK_FOR_SCOPE(mailbox);

	go_on_without_forecast(mailbox);
	return events_due(mailbox);
}
