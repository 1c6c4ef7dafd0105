// SPDX-License-Identifier: MIT
#include "scanout/sender.h"

#include <assert.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/timerfd.h>

#include "scanout/panel_state.h"

/* An iteration lasts tens of milliseconds, and the kernel gives up on a message within a second or so. */
#define STUCK_AFTER_NS (4 * NS_PER_S)

enum {
	PRIORITY = 20, /* below threaded interrupts, which run at 50 and which every transfer needs */
	STACK_BYTES = 512 * 1024,
};

struct served_panel {
	struct panel_state *state;
	struct mailbox *mailbox;
};

struct sender {
	struct clock *clock;
	struct served_panel panels[SENDER_MAX_PANELS];
	struct pollfd waits[SENDER_MAX_PANELS + 1]; /* one for each panel, then `sender_eventfd` */
	int count;
	int first;                        /* the panel that an iteration begins with */
	int sender_eventfd, loop_eventfd; /* each wakes the thread that it is named for */
	int loop_timerfd;                 /* wakes the loop when an event is due */
	int64_t loop_timer_ns;

	pthread_t thread;
	bool has_thread, is_real_time;
	atomic_bool must_stop, has_stopped;
	_Atomic int64_t iteration_began_ns; /* TIME_NEVER between iterations */
};

struct sender *sender_new(struct clock *clock)
{
	struct sender *sender = calloc(1, sizeof(*sender));

	if (!sender)
		return NULL;
	sender->clock = clock;
	sender->iteration_began_ns = TIME_NEVER;
	sender->sender_eventfd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	sender->loop_eventfd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	sender->loop_timerfd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (sender->sender_eventfd >= 0 && sender->loop_eventfd >= 0 && sender->loop_timerfd >= 0)
		return sender;
	sender_free(sender);
	return NULL;
}

void sender_free(struct sender *sender)
{
	if (!sender)
		return;
	if (sender->has_thread) {
		sender_stop(sender);
		pthread_join(sender->thread, NULL);
	}
	for (int i = 0; i < sender->count; i++) {
		mailbox_set_eventfds(sender->panels[i].mailbox, -1, -1);
		mailbox_set_flush_handler(sender->panels[i].mailbox, NULL, NULL);
	}
	close_pointee(&sender->sender_eventfd);
	close_pointee(&sender->loop_eventfd);
	close_pointee(&sender->loop_timerfd);
	free(sender);
}

/* The sender sets the timer for the events, so that the loop need not wake once just to set its own. */
static void notify_loop(void *data)
{
	struct sender *sender = data;
	int64_t due_ns = TIME_NEVER;

	for (int i = 0; i < sender->count; i++) {
		int64_t panel_ns = mailbox_notify_loop(sender->panels[i].mailbox);

		due_ns = MIN(due_ns, panel_ns);
	}
	if (due_ns == TIME_NEVER || (due_ns == sender->loop_timer_ns && due_ns > clock_now(sender->clock)))
		return;

	struct itimerspec alarm = { .it_value = { (time_t)(due_ns / NS_PER_S), (long)(due_ns % NS_PER_S) } };

	timerfd_settime(sender->loop_timerfd, TFD_TIMER_ABSTIME, &alarm, NULL);
	sender->loop_timer_ns = due_ns;
}

void sender_add(struct sender *sender, struct scanout *scanout)
{
	struct served_panel panel = { scanout_panel_state(scanout), scanout_mailbox(scanout) };

	assert(sender->count < SENDER_MAX_PANELS && !sender->has_thread);
	mailbox_set_eventfds(panel.mailbox, sender->sender_eventfd, sender->loop_eventfd);
	mailbox_set_flush_handler(panel.mailbox, notify_loop, sender);
	sender->panels[sender->count++] = panel;
}

/* Tells the other panels that one has pulsed its reset line. Returns whether any of them is on that line. */
static bool spread_reset(struct sender *sender, int source, unsigned reset_line)
{
	bool has_spread = false;

	for (int i = 0; i < sender->count; i++)
		if (i != source && panel_state_note_reset(sender->panels[i].state, reset_line))
			has_spread = true;
	return has_spread;
}

/* Steps the panels round robin, except that a panel in a timed transfer has the bus to itself. */
static int64_t step_panels(struct sender *sender)
{
	int64_t next_ns = TIME_NEVER;
	int first = sender->first;

	for (int i = 0; i < sender->count; i++)
		sender->waits[i].fd = -1;
	for (int n = 0; n < sender->count; n++) {
		int i = (first + n) % sender->count;
		struct panel_state_result result;

		if (panel_state_has_stopped(sender->panels[i].state))
			continue;
		result = panel_state_step(sender->panels[i].state, sender->must_stop);
		if (result.needs_bus) {
			for (int other = 0; other < sender->count; other++)
				sender->waits[other].fd = -1;
			sender->first = i;
			return result.wakeup.time_ns;
		}
		if (result.reset_line && spread_reset(sender, i, result.reset_line))
			result.wakeup.time_ns = clock_now(sender->clock);
		sender->waits[i] = (struct pollfd){ .fd = result.wakeup.fd, .events = POLLIN };
		next_ns = MIN(next_ns, result.wakeup.time_ns);
	}
	return next_ns;
}

static bool all_have_stopped(const struct sender *sender)
{
	for (int i = 0; i < sender->count; i++)
		if (!panel_state_has_stopped(sender->panels[i].state))
			return false;
	return sender->must_stop;
}

int64_t sender_step(struct sender *sender)
{
	int64_t next_ns;

	sender->iteration_began_ns = clock_now(sender->clock);
	next_ns = step_panels(sender);
	sender->iteration_began_ns = TIME_NEVER;
	if (all_have_stopped(sender)) {
		sender->has_stopped = true;
		eventfd_write(sender->loop_eventfd, 1);
		return TIME_NEVER;
	}
	/*
	 * If the only panel goes on at once, its pending events wait for the next ones, which saves the loop
	 * a wake-up. The presenter flushes them before it blocks on the bus.
	 */
	if (sender->count > 1 || next_ns > clock_now(sender->clock))
		notify_loop(sender);
	return next_ns;
}

static void wait_for_work(struct sender *sender, int64_t until_ns)
{
	int64_t wait_ns = until_ns - clock_now(sender->clock);
	struct timespec timeout = { .tv_sec = wait_ns / NS_PER_S, .tv_nsec = wait_ns % NS_PER_S };
	struct pollfd *wake = &sender->waits[sender->count];
	eventfd_t count;

	if (wait_ns <= 0)
		return;
	*wake = (struct pollfd){ .fd = sender->sender_eventfd, .events = POLLIN };
	if (ppoll(sender->waits, sender->count + 1, until_ns == TIME_NEVER ? NULL : &timeout, NULL) > 0 &&
	    wake->revents)
		eventfd_read(sender->sender_eventfd, &count);
}

/* Without real-time priority, updates tear when the machine is busy, and are reported as torn. */
static bool ask_for_real_time(pthread_t thread)
{
	struct sched_param parameters = { .sched_priority = PRIORITY };
	struct rlimit limit;

	if (pthread_setschedparam(thread, SCHED_FIFO, &parameters) == 0)
		return true;
	if (getrlimit(RLIMIT_RTPRIO, &limit) < 0)
		return false;
	parameters.sched_priority = (int)MIN(limit.rlim_cur, PRIORITY);
	return pthread_setschedparam(thread, SCHED_FIFO, &parameters) == 0;
}

static void *run(void *context)
{
	struct sender *sender = context;

	prctl(PR_SET_NAME, "paneld-sender");
	prctl(PR_SET_TIMERSLACK, 1);
	for (int64_t next_ns = sender_step(sender); !sender->has_stopped; next_ns = sender_step(sender))
		wait_for_work(sender, next_ns);
	return NULL;
}

int sender_start(struct sender *sender)
{
	pthread_attr_t attributes;
	sigset_t all, before;
	int result;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	result = pthread_create(&sender->thread, &attributes, run, sender);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	pthread_attr_destroy(&attributes);
	sender->has_thread = result == 0;
	sender->is_real_time = sender->has_thread && ask_for_real_time(sender->thread);
	return -result;
}

bool sender_is_real_time(const struct sender *sender)
{
	return sender->is_real_time;
}

int sender_fd(const struct sender *sender)
{
	return sender->loop_eventfd;
}

int sender_timer_fd(const struct sender *sender)
{
	return sender->loop_timerfd;
}

void sender_stop(struct sender *sender)
{
	sender->must_stop = true;
	eventfd_write(sender->sender_eventfd, 1);
}

bool sender_has_stopped(const struct sender *sender)
{
	return sender->has_stopped;
}

bool sender_is_stuck(const struct sender *sender, int64_t now_ns)
{
	return sender->iteration_began_ns < now_ns - STUCK_AFTER_NS;
}
