#include "scanout/mailbox.h"

#include <string.h>
#include <sys/eventfd.h>

#include "common/mutex.h"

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

static void ring(int bell)
{
	if (bell >= 0)
		eventfd_write(bell, 1);
}

bool mailbox_init(struct mailbox *mailbox, const struct wire_layout *layout)
{
	*mailbox = (struct mailbox){ .sender_bell = -1, .loop_bell = -1, .orders.state.power = POWER_OFF };
	mutex_init_inheriting(&mailbox->lock);
	return wire_image_init(&mailbox->image, layout);
}

void mailbox_finish(struct mailbox *mailbox)
{
	wire_image_finish(&mailbox->image);
	pthread_mutex_destroy(&mailbox->lock);
}

uint64_t mailbox_put_frame(struct mailbox *mailbox, struct packer *packer, const struct scanout_frame *frame)
{
	uint64_t serial;
	bool is_awaited;

	lock(mailbox);
	packer_pack(packer, frame, &mailbox->image);
	serial = mailbox->taken + 1;
	mailbox->frame = (struct mailbox_frame){ serial, frame->light_scale };
	is_awaited = mailbox->sender_waits_for_frame;
	mailbox->sender_waits_for_frame = false;
	unlock(&mailbox);

	if (is_awaited)
		ring(mailbox->sender_bell);
	return serial;
}

void mailbox_put_order(struct mailbox *mailbox, const struct scanout_state *state)
{
	lock(mailbox);
	if (state)
		mailbox->orders.state = *state;
	else
		mailbox->orders.restarts++;
	mailbox->orders.count++;
	unlock(&mailbox);
	ring(mailbox->sender_bell);
}

static struct scanout_event next_outcome(struct mailbox *mailbox)
{
	struct scanout_event event = mailbox->outcomes[0];

	if (++mailbox->told_outcome == event.serial)
		memmove(mailbox->outcomes, mailbox->outcomes + 1, --mailbox->outcome_count * sizeof(event));
	else if (event.outcome == FRAME_SYNCHRONIZED)
		event.outcome = FRAME_UNSYNCHRONIZED; /* a frame that was skipped over was never seen whole */
	event.serial = mailbox->told_outcome;
	return event;
}

bool mailbox_next_event(struct mailbox *mailbox, int64_t now_ns, struct scanout_event *event)
{
	LOCK_FOR_SCOPE(mailbox);

	if (mailbox->told_taken < mailbox->taken) {
		*event = (struct scanout_event){ .type = SCANOUT_TAKEN,
						 .serial = ++mailbox->told_taken,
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

void mailbox_get_report(struct mailbox *mailbox, struct report *report)
{
	LOCK_FOR_SCOPE(mailbox);

	*report = mailbox->report;
	report->status.settled = report->orders_done == mailbox->orders.count;
}

struct orders mailbox_get_orders(struct mailbox *mailbox)
{
	LOCK_FOR_SCOPE(mailbox);

	return mailbox->orders;
}

bool mailbox_take_frame(struct mailbox *mailbox, struct wire_image *image, struct mailbox_frame *frame)
{
	LOCK_FOR_SCOPE(mailbox);

	mailbox->sender_waits_for_frame = mailbox->frame.serial == mailbox->taken;
	if (mailbox->sender_waits_for_frame)
		return false;
	wire_image_pass_on(&mailbox->image, image);
	*frame = mailbox->frame;
	mailbox->taken = frame->serial;
	mailbox->has_news = true;
	return true;
}

void mailbox_put_outcome(struct mailbox *mailbox, struct scanout_event outcome)
{
	LOCK_FOR_SCOPE(mailbox);

	mailbox->outcome_count = MIN(mailbox->outcome_count + 1, MAILBOX_OUTCOMES);
	mailbox->outcomes[mailbox->outcome_count - 1] = outcome;
	mailbox->has_news = true;
}

void mailbox_put_report(struct mailbox *mailbox, const struct report *report)
{
	const struct scanout_status *before = &mailbox->report.status, *now = &report->status;
	LOCK_FOR_SCOPE(mailbox);

	if (report->orders_done != mailbox->report.orders_done || now->online != before->online ||
	    now->uses_te != before->uses_te || now->recoveries != before->recoveries)
		mailbox->status_changed = mailbox->has_news = true;
	mailbox->report = *report;
}

void mailbox_flush(struct mailbox *mailbox)
{
	if (mailbox->has_news)
		ring(mailbox->loop_bell);
	mailbox->has_news = false;
}
