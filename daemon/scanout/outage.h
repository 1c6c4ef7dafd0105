/* Whether a panel's devices can be used, and when to try again if not. */
#pragma once

#include "board/board.h"
#include "common/log.h"

struct outage {
	const char *name;
	struct board *board;
	unsigned failures; /* in a row */
	int64_t retry_ns;
	bool is_offline;
	struct error problem;
	struct log_limit log_limit;
};

void outage_init(struct outage *outage, const char *name, struct board *board);

/* May the board be used now? Opens it if it is closed and the time for another try has come. */
bool outage_is_over(struct outage *outage, int64_t now_ns);

/* A few errors in a row take the panel offline, and a device that is gone is closed. */
void outage_note_error(struct outage *outage, int error, int64_t now_ns);
void outage_note_success(struct outage *outage, int64_t now_ns);
