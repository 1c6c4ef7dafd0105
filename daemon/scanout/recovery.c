// SPDX-License-Identifier: MIT
#include "scanout/recovery.h"

#include <errno.h>
#include <string.h>

#include "common/log.h"

#define FIRST_FAULT_BACKOFF_NS (250 * NS_PER_MS)
#define FIRST_BOARD_BACKOFF_NS (2 * NS_PER_MS)

enum {
	MAX_FAULT_DOUBLINGS = 11, /* some eight minutes */
	MAX_BOARD_DOUBLINGS = 10, /* two seconds */
	ERRORS_UNTIL_OFFLINE = 6,
};

/* A delay that doubles with each failure in a row. */
struct backoff {
	unsigned failures;
	int64_t retry_ns;
};

/* The history of one kind of fault of the chip. */
struct fault {
	bool has_been_absent; /* the wire that reports it is known to have worked */
	struct backoff backoff;
};

struct recovery {
	const char *name;
	struct chip *chip;
	struct board *board;
	struct vsync *vsync;

	/* Faults of the chip. */
	int64_t check_interval_ns, repaint_interval_ns;
	bool repaints_only_unwatched; /* while no wire would show a reset */
	int64_t next_check_ns, next_repaint_ns;
	struct fault vsync_silent[VSYNC_MAX_SOURCES], read_back_wrong;
	bool has_warned_of_vsync[VSYNC_MAX_SOURCES];
	enum chip_health read_back;
	enum recovery_action action;
	struct log_limit chip_log_limit;

	/* Errors from the board. */
	struct backoff board_backoff;
	bool is_offline;
	struct error problem;
	struct log_limit board_log_limit;
};

struct recovery *recovery_new(const char *name, const struct scanout_settings *settings, struct chip *chip,
			      struct board *board, struct vsync *vsync)
{
	bool can_detect_faults = vsync_source_count(vsync) > 0 || chip_capabilities(chip).can_read;
	struct recovery *recovery = malloc(sizeof(*recovery));

	if (!recovery)
		return NULL;
	*recovery = (struct recovery){
		.name = name,
		.chip = chip,
		.board = board,
		.vsync = vsync,
		.check_interval_ns = can_detect_faults ? settings->health_interval_ns : TIME_NEVER,
		.repaint_interval_ns =
			scanout_repaint_interval(settings, chip_capabilities(chip).hides_repaint),
		.repaints_only_unwatched = settings->repaint_interval_ns == SCANOUT_REPAINT_AUTO,
		/* A broken read wire never gives CHIP_HEALTH_FAULTY, so even the first is believed. */
		.read_back_wrong.has_been_absent = true,
		.is_offline = !board->is_open,
	};
	return recovery;
}

void recovery_free(struct recovery *recovery)
{
	free(recovery);
}

static void back_off(struct backoff *backoff, int64_t first_delay_ns, unsigned max_doublings, int64_t now_ns)
{
	backoff->retry_ns = now_ns + (first_delay_ns << backoff->failures);
	backoff->failures = MIN(backoff->failures + 1, max_doublings);
}

static void note_fault_absent(struct fault *fault)
{
	*fault = (struct fault){ .has_been_absent = true };
}

/* Returns the action that the fault calls for this time. */
static enum recovery_action note_fault_present(struct fault *fault, int64_t now_ns)
{
	bool is_first = fault->backoff.failures == 0;

	/*
	 * A fault that has been there from the start means a missing wire. It gets a single repaint, in case
	 * something went wrong during start-up.
	 */
	if (now_ns < fault->backoff.retry_ns || (!fault->has_been_absent && !is_first))
		return RECOVERY_NONE;
	back_off(&fault->backoff, FIRST_FAULT_BACKOFF_NS, MAX_FAULT_DOUBLINGS, now_ns);
	return is_first && fault->has_been_absent ? RECOVERY_RESET : RECOVERY_REPAINT;
}

static void request_action(struct recovery *recovery, enum recovery_action action, const char *reason,
			   int64_t now_ns)
{
	if (action == RECOVERY_RESET && log_limit_allows(&recovery->chip_log_limit, now_ns))
		log_warning("display %s: %s; resetting the chip and restoring the picture", recovery->name,
			    reason);
	recovery->action = MAX(recovery->action, action);
}

enum recovery_action recovery_pending_action(const struct recovery *recovery)
{
	return recovery->action;
}

void recovery_cancel_action(struct recovery *recovery)
{
	recovery->action = RECOVERY_NONE;
}

static void note_vsync_locked(struct recovery *recovery, int source, int64_t now_ns)
{
	if (recovery->has_warned_of_vsync[source] && log_limit_allows(&recovery->chip_log_limit, now_ns))
		log_info("display %s: %s", recovery->name, vsync_messages(recovery->vsync, source)->locked);
	recovery->has_warned_of_vsync[source] = false;
	note_fault_absent(&recovery->vsync_silent[source]);
}

static void note_vsync_lost(struct recovery *recovery, int source, bool is_silent, int64_t now_ns)
{
	const struct vsync_messages *messages = vsync_messages(recovery->vsync, source);
	enum recovery_action action = RECOVERY_NONE;

	if (is_silent && recovery->check_interval_ns != TIME_NEVER)
		action = note_fault_present(&recovery->vsync_silent[source], now_ns);
	if (action == RECOVERY_RESET && recovery->read_back == CHIP_HEALTH_GOOD) {
		/* The read wire works, so a read-back decides whether the chip needs the reset. */
		recovery->next_check_ns = now_ns;
		return;
	}
	request_action(recovery, action, messages->reset_reason, now_ns);
	if (action == RECOVERY_RESET || recovery->has_warned_of_vsync[source] ||
	    !log_limit_allows(&recovery->chip_log_limit, now_ns))
		return;
	log_warning("display %s: %s, so frames %s; %s", recovery->name,
		    is_silent ? messages->silent : messages->irregular,
		    vsync_is_live(recovery->vsync) ? "are timed by the other wire"
						   : "go on unsynchronized and may tear",
		    messages->advice);
	recovery->has_warned_of_vsync[source] = true;
}

int recovery_poll_vsync(struct recovery *recovery, int64_t now_ns)
{
	for (int source = 0; source < vsync_source_count(recovery->vsync); source++) {
		enum vsync_verdict verdict;
		int result = vsync_poll(recovery->vsync, source, now_ns, &verdict);

		if (result < 0)
			return result;
		if (verdict == VSYNC_LOCKED)
			note_vsync_locked(recovery, source, now_ns);
		else if (verdict != VSYNC_NO_VERDICT)
			note_vsync_lost(recovery, source, verdict == VSYNC_SILENT, now_ns);
	}
	return 0;
}

/* Checks fall on multiples of their interval, so that the panels of one sender share their wake-ups. */
static int64_t next_multiple(int64_t interval_ns, int64_t now_ns)
{
	return interval_ns == TIME_NEVER ? TIME_NEVER : (now_ns / interval_ns + 1) * interval_ns;
}

void recovery_start_checks(struct recovery *recovery, int64_t now_ns)
{
	vsync_request(recovery->vsync, VSYNC_FOR_HEALTH_CHECK, now_ns);
	recovery->next_check_ns = next_multiple(recovery->check_interval_ns, now_ns);
	recovery->next_repaint_ns = next_multiple(recovery->repaint_interval_ns, now_ns);
}

/* Returns the wire by which the health check would now notice a reset, or NULL. */
static const char *watching_wire(const struct recovery *recovery)
{
	const char *source = vsync_health_source(recovery->vsync);

	if (recovery->check_interval_ns == TIME_NEVER)
		return NULL;
	if (source)
		return source;
	return recovery->read_back == CHIP_HEALTH_UNKNOWN ? NULL : "read-wire";
}

int recovery_check_health(struct recovery *recovery, int64_t now_ns)
{
	int result;

	if (now_ns >= recovery->next_repaint_ns) {
		recovery->next_repaint_ns = next_multiple(recovery->repaint_interval_ns, now_ns);
		if (!recovery->repaints_only_unwatched || !watching_wire(recovery))
			recovery->action = MAX(recovery->action, RECOVERY_REPAINT);
	}
	if (now_ns < recovery->next_check_ns)
		return 0;
	recovery->next_check_ns = next_multiple(recovery->check_interval_ns, now_ns);
	vsync_request(recovery->vsync, VSYNC_FOR_HEALTH_CHECK, now_ns);

	result = chip_check_health(recovery->chip, &recovery->read_back);
	if (result < 0)
		return result;
	if (recovery->read_back == CHIP_HEALTH_GOOD)
		note_fault_absent(&recovery->read_back_wrong);
	if (recovery->read_back == CHIP_HEALTH_FAULTY)
		request_action(recovery, note_fault_present(&recovery->read_back_wrong, now_ns),
			       "the chip has lost its settings", now_ns);
	return 0;
}

int64_t recovery_next_check(const struct recovery *recovery)
{
	return MIN(recovery->next_check_ns, recovery->next_repaint_ns);
}

bool recovery_try_board(struct recovery *recovery, int64_t now_ns)
{
	struct board *board = recovery->board;
	struct error error;

	if (now_ns < recovery->board_backoff.retry_ns)
		return false;
	if (board->is_open || board->ops->open(board, &error) == 0)
		return true;

	/* Only a new problem is logged. The owner of the board has logged the first one. */
	if (recovery->problem.text[0] && strcmp(error.text, recovery->problem.text) != 0 &&
	    log_limit_allows(&recovery->board_log_limit, now_ns))
		log_warning("display %s: waiting: %s", recovery->name, error.text);
	recovery->problem = error;
	back_off(&recovery->board_backoff, FIRST_BOARD_BACKOFF_NS, MAX_BOARD_DOUBLINGS, now_ns);
	return false;
}

int64_t recovery_retry_time(const struct recovery *recovery)
{
	return recovery->board_backoff.retry_ns;
}

void recovery_note_error(struct recovery *recovery, int error, int64_t now_ns)
{
	bool is_gone = error == -ENODEV;

	back_off(&recovery->board_backoff, FIRST_BOARD_BACKOFF_NS, MAX_BOARD_DOUBLINGS, now_ns);
	if (is_gone) {
		recovery->board->ops->close(recovery->board);
		error_set(&recovery->problem, error, "a device has gone; waiting for it to return");
	} else {
		error_set(&recovery->problem, error, "the bus fails (%s); trying again", strerror(-error));
	}
	if (!recovery->is_offline && log_limit_allows(&recovery->board_log_limit, now_ns))
		log_warning("display %s: %s", recovery->name, recovery->problem.text);
	recovery->is_offline |= is_gone || recovery->board_backoff.failures >= ERRORS_UNTIL_OFFLINE;
}

void recovery_note_success(struct recovery *recovery, int64_t now_ns)
{
	if (recovery->is_offline && log_limit_allows(&recovery->board_log_limit, now_ns))
		log_info("display %s: online", recovery->name);
	recovery->board_backoff.failures = 0;
	recovery->is_offline = false;
	recovery->problem.text[0] = '\0';
}

bool recovery_is_offline(const struct recovery *recovery)
{
	return recovery->is_offline;
}

void recovery_fill_status(const struct recovery *recovery, struct scanout_status *status)
{
	status->online = !recovery->is_offline;
	status->problem = recovery->problem;
	status->read_back = recovery->read_back;
	status->reset_recovery = watching_wire(recovery);
	if (!status->reset_recovery && recovery->repaint_interval_ns != TIME_NEVER)
		status->reset_recovery = "repaint";
}
