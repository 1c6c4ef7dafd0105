#include "scanout/sender.h"

#include <assert.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "scanout/keeper.h"

/* A turn lasts tens of milliseconds, and the kernel gives up on a message within a second or so. */
#define STUCK_AFTER_NS (4 * NS_PER_S)

enum {
	PRIORITY = 20, /* below threaded interrupts, which run at 50 and which every transfer needs */
	STACK_BYTES = 512 * 1024,
};

struct sender {
	struct clock *clock;
	struct keeper *keepers[SENDER_MAX_PANELS];
	struct pollfd waits[SENDER_MAX_PANELS + 1]; /* one for each keeper, then the bell */
	int count;
	int first; /* whose turn comes first */
	int sender_bell, loop_bell;

	pthread_t thread;
	bool has_thread;
	atomic_bool must_stop, has_stopped;
	_Atomic int64_t turn_began_ns; /* TIME_NEVER between turns */
};

struct sender *sender_new(struct clock *clock)
{
	struct sender *sender = calloc(1, sizeof(*sender));

	if (!sender)
		return NULL;
	sender->clock = clock;
	sender->turn_began_ns = TIME_NEVER;
	sender->sender_bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	sender->loop_bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (sender->sender_bell >= 0 && sender->loop_bell >= 0)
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
	for (int i = 0; i < sender->count; i++)
		sender->keepers[i]->mailbox->sender_bell = sender->keepers[i]->mailbox->loop_bell = -1;
	close_pointee(&sender->sender_bell);
	close_pointee(&sender->loop_bell);
	free(sender);
}

void sender_add(struct sender *sender, struct scanout *scanout)
{
	struct keeper *keeper = scanout_keeper(scanout);

	assert(sender->count < SENDER_MAX_PANELS && !sender->has_thread);
	keeper->mailbox->sender_bell = sender->sender_bell;
	keeper->mailbox->loop_bell = sender->loop_bell;
	sender->keepers[sender->count++] = keeper;
}

/* Returns whether any other panel was reset along with this one. */
static bool spread_reset(struct sender *sender, struct keeper *source)
{
	unsigned line = source->board->line_id[BOARD_LINE_RESET];
	bool has_spread = false;

	source->has_pulsed_reset = false;
	for (int i = 0; line && i < sender->count; i++) {
		if (sender->keepers[i] != source &&
		    sender->keepers[i]->board->line_id[BOARD_LINE_RESET] == line) {
			keeper_note_reset(sender->keepers[i]);
			has_spread = true;
		}
	}
	return has_spread;
}

/* Gives each keeper a turn, round robin, except that one which is keeping time with its scan has the bus to
 * itself. */
static int64_t step_keepers(struct sender *sender)
{
	int64_t next_ns = TIME_NEVER;
	int first = sender->first;

	for (int i = 0; i < sender->count; i++)
		sender->waits[i].fd = -1;
	for (int n = 0; n < sender->count; n++) {
		int i = (first + n) % sender->count;
		struct keeper *keeper = sender->keepers[i];
		struct wakeup wakeup;

		if (keeper->has_stopped)
			continue;
		keeper->is_stopping = sender->must_stop;
		wakeup = keeper_step(keeper);
		if (presenter_needs_bus(&keeper->presenter)) {
			for (int other = 0; other < sender->count; other++)
				sender->waits[other].fd = -1;
			sender->first = i;
			return wakeup.time_ns;
		}
		if (keeper->has_pulsed_reset && spread_reset(sender, keeper))
			wakeup.time_ns = clock_now(sender->clock);
		sender->waits[i] = (struct pollfd){ .fd = wakeup.fd, .events = POLLIN };
		next_ns = MIN(next_ns, wakeup.time_ns);
	}
	return next_ns;
}

static bool all_have_stopped(const struct sender *sender)
{
	for (int i = 0; i < sender->count; i++)
		if (!sender->keepers[i]->has_stopped)
			return false;
	return sender->must_stop;
}

int64_t sender_step(struct sender *sender)
{
	int64_t next_ns;

	sender->turn_began_ns = clock_now(sender->clock);
	next_ns = step_keepers(sender);
	sender->turn_began_ns = TIME_NEVER;
	if (all_have_stopped(sender)) {
		sender->has_stopped = true;
		eventfd_write(sender->loop_bell, 1);
		return TIME_NEVER;
	}
	/* With one panel, news can wait for more of it: the presenter flushes before it blocks. */
	if (sender->count > 1 || next_ns > clock_now(sender->clock))
		for (int i = 0; i < sender->count; i++)
			mailbox_flush(sender->keepers[i]->mailbox);
	return next_ns;
}

static void wait_for_work(struct sender *sender, int64_t until_ns)
{
	int64_t wait_ns = until_ns - clock_now(sender->clock);
	struct timespec timeout = { .tv_sec = wait_ns / NS_PER_S, .tv_nsec = wait_ns % NS_PER_S };
	struct pollfd *bell = &sender->waits[sender->count];
	eventfd_t rings;

	if (wait_ns <= 0)
		return;
	*bell = (struct pollfd){ .fd = sender->sender_bell, .events = POLLIN };
	if (ppoll(sender->waits, sender->count + 1, until_ns == TIME_NEVER ? NULL : &timeout, NULL) > 0 &&
	    bell->revents)
		eventfd_read(sender->sender_bell, &rings);
}

/* Without it, updates tear when the machine is busy, and are reported so. */
static void ask_for_real_time(void)
{
	struct sched_param parameters = { .sched_priority = PRIORITY };
	struct rlimit limit;

	if (pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0 ||
	    getrlimit(RLIMIT_RTPRIO, &limit) < 0)
		return;
	parameters.sched_priority = (int)MIN(limit.rlim_cur, PRIORITY);
	pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
}

static void *run(void *context)
{
	struct sender *sender = context;

	prctl(PR_SET_NAME, "paneld-sender");
	prctl(PR_SET_TIMERSLACK, 1);
	ask_for_real_time();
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
	return -result;
}

int sender_fd(const struct sender *sender)
{
	return sender->loop_bell;
}

void sender_acknowledge(struct sender *sender)
{
	eventfd_t rings;

	eventfd_read(sender->loop_bell, &rings);
}

void sender_stop(struct sender *sender)
{
	sender->must_stop = true;
	eventfd_write(sender->sender_bell, 1);
}

bool sender_has_stopped(const struct sender *sender)
{
	return sender->has_stopped;
}

bool sender_is_stuck(const struct sender *sender, int64_t now_ns)
{
	return sender->turn_began_ns < now_ns - STUCK_AFTER_NS;
}
