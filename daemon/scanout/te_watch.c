#include "scanout/te_watch.h"

#include <errno.h>

/* In refreshes. A lock takes four pulses, and the kernel queues eight. */
enum {
	LISTEN_PERIODS = 6,
	SILENCE_PERIODS = 12,
};

void te_watch_init(struct te_watch *watch, struct board *board, int64_t expected_period_ns)
{
	*watch = (struct te_watch){ .board = board,
				    .is_alive = board->has_te,
				    .expected_period_ns = expected_period_ns };
}

static int64_t periods(const struct te_watch *watch, int count)
{
	return count * MAX(watch->expected_period_ns, (int64_t)watch->lock.period_ns);
}

/* A line that cannot be listened to gives no edges, and is dealt with as any silent one. */
static void set_listening(struct te_watch *watch, bool listen)
{
	if (watch->is_listening != listen && watch->board->is_open)
		watch->board->ops->listen_te(watch->board, listen);
	watch->is_listening = listen;
}

void te_watch_need(struct te_watch *watch, int64_t now_ns)
{
	if (!watch->board->has_te)
		return;
	watch->needed_until_ns = now_ns + periods(watch, LISTEN_PERIODS);
	if (watch->is_listening)
		return;
	set_listening(watch, true);
	watch->has_verdict = false;
	watch->edge_count = 0;
	watch->began_ns = watch->polled_ns = now_ns;
	watch->silent_at_ns = now_ns + periods(watch, SILENCE_PERIODS);
}

static int take_edges(struct te_watch *watch)
{
	struct te_edge edges[32];
	int count = watch->board->ops->read_te(watch->board, edges, ARRAY_LENGTH(edges));

	for (int i = 0; i < count; i++) {
		/* What was left in the queue may be from before a sleep or a reset. */
		if (edges[i].time_ns < watch->began_ns)
			continue;
		te_lock_add_edge(&watch->lock, edges[i]);
		watch->edge_count++;
	}
	return count == -ENODEV ? count : 0;
}

int te_watch_poll(struct te_watch *watch, int64_t now_ns, enum te_verdict *verdict)
{
	int64_t matched_ns = watch->lock.matched_ns;
	int result = watch->is_listening ? take_edges(watch) : 0;

	*verdict = TE_NO_NEWS;
	if (result < 0 || !watch->is_listening)
		return result;
	if (watch->lock.certainty == TE_CONFIRMED && watch->lock.matched_ns != matched_ns) {
		watch->period_ns = watch->lock.period_ns;
		*verdict = TE_HEARD;
	} else if (now_ns >= watch->silent_at_ns) {
		*verdict = watch->edge_count < SILENCE_PERIODS / 2 ? TE_SILENT : TE_IRREGULAR;
	}
	watch->polled_ns = now_ns;
	if (*verdict != TE_NO_NEWS) {
		watch->has_verdict = true;
		watch->edge_count = 0;
		watch->silent_at_ns = now_ns + periods(watch, SILENCE_PERIODS);
		watch->is_alive = *verdict == TE_HEARD;
	}
	if (watch->has_verdict && now_ns >= watch->needed_until_ns)
		set_listening(watch, false);
	return 0;
}

int64_t te_watch_deadline(const struct te_watch *watch)
{
	if (!watch->is_listening)
		return TIME_NEVER;
	return watch->polled_ns < watch->needed_until_ns ? MIN(watch->needed_until_ns, watch->silent_at_ns)
							 : watch->silent_at_ns;
}

void te_watch_stop(struct te_watch *watch)
{
	set_listening(watch, false);
	te_lock_forget_phase(&watch->lock);
}

void te_watch_change_rate(struct te_watch *watch, int64_t expected_period_ns, bool in_proportion)
{
	set_listening(watch, false);
	if (in_proportion)
		te_lock_stretch(&watch->lock, (double)expected_period_ns / (double)watch->expected_period_ns);
	else
		watch->lock = (struct te_lock){ 0 };
	watch->expected_period_ns = expected_period_ns;
}

int64_t te_watch_two_refreshes(const struct te_watch *watch)
{
	return periods(watch, 9) / 4; /* the oscillator may be a tenth slow */
}
