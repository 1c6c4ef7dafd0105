/* Listens to the TE line for as long as someone needs it, and notices when it falls silent. */
#pragma once

#include "scanout/te_lock.h"

struct te_watch {
	struct board *board;
	struct te_lock lock;
	double period_ns; /* as last measured, or 0 */

	bool is_alive; /* wired, and not lost since it was last heard */
	bool is_listening;
	bool has_verdict; /* since listening began */
	int edge_count;   /* since then, or since the last verdict */
	int64_t began_ns, needed_until_ns, silent_at_ns, polled_ns;
	int64_t expected_period_ns; /* the datasheet's; it sets the time limits */
};

enum te_verdict {
	TE_NO_NEWS,
	TE_HEARD,
	TE_IRREGULAR, /* the chip seems to scan, but its pulses cannot be followed */
	TE_SILENT,
};

void te_watch_init(struct te_watch *watch, struct board *board, int64_t expected_period_ns);

/* Listens for a few refreshes from now, and in any case until there is a verdict. Does nothing without TE. */
void te_watch_need(struct te_watch *watch, int64_t now_ns);

/* Takes in the queued edges, and stops listening when the need has passed. -ENODEV: the line has gone. */
int te_watch_poll(struct te_watch *watch, int64_t now_ns, enum te_verdict *verdict);
int64_t te_watch_deadline(const struct te_watch *watch);

/* The scan stops. Listening ends. */
void te_watch_stop(struct te_watch *watch);

/* Likewise as it changes its rate. In proportion to the expected period, or else it is measured afresh. */
void te_watch_change_rate(struct te_watch *watch, int64_t expected_period_ns, bool in_proportion);

/* The longest that two refreshes take, which is how long an untimed change needs to be seen in full. */
int64_t te_watch_two_refreshes(const struct te_watch *watch);
