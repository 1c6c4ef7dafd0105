#include "scanout/outage.h"

#include <errno.h>
#include <string.h>

#define FIRST_PAUSE_NS (2 * NS_PER_MS)

enum {
	MAX_DOUBLINGS = 10, /* two seconds */
	FAILURES_UNTIL_OFFLINE = 6,
};

void outage_init(struct outage *outage, const char *name, struct board *board)
{
	*outage = (struct outage){ .name = name, .board = board, .is_offline = !board->is_open };
}

static void back_off(struct outage *outage, int64_t now_ns)
{
	outage->retry_ns = now_ns + (FIRST_PAUSE_NS << outage->failures);
	outage->failures = MIN(outage->failures + 1, MAX_DOUBLINGS);
}

bool outage_is_over(struct outage *outage, int64_t now_ns)
{
	struct error error;

	if (now_ns < outage->retry_ns)
		return false;
	if (outage->board->is_open || outage->board->ops->open(outage->board, &error) == 0)
		return true;

	/* Whoever tried the board first has logged the first problem. */
	if (outage->problem.text[0] && strcmp(error.text, outage->problem.text) != 0 &&
	    log_limit_allows(&outage->log_limit, now_ns))
		log_warning("display %s: waiting: %s", outage->name, error.text);
	outage->problem = error;
	back_off(outage, now_ns);
	return false;
}

void outage_note_error(struct outage *outage, int error, int64_t now_ns)
{
	bool is_gone = error == -ENODEV;

	back_off(outage, now_ns);
	if (is_gone) {
		outage->board->ops->close(outage->board);
		error_set(&outage->problem, error, "a device has gone; waiting for it to return");
	} else {
		error_set(&outage->problem, error, "the bus fails (%s); trying again", strerror(-error));
	}
	if (!outage->is_offline && log_limit_allows(&outage->log_limit, now_ns))
		log_warning("display %s: %s", outage->name, outage->problem.text);
	outage->is_offline |= is_gone || outage->failures >= FAILURES_UNTIL_OFFLINE;
}

void outage_note_success(struct outage *outage, int64_t now_ns)
{
	if (outage->is_offline && log_limit_allows(&outage->log_limit, now_ns))
		log_info("display %s: online", outage->name);
	outage->failures = 0;
	outage->is_offline = false;
	outage->problem.text[0] = '\0';
}
