/* What one user has in the daemon: held to the limits, and served in turn with the other users. */
#pragma once

#include <sys/queue.h>

#include "common/error.h"
#include "server/settings.h"

struct usage {
	int connections;
	int surfaces;
	int64_t pixel_bytes;
};

struct account {
	LIST_ENTRY(account) link;
	uid_t uid;
	struct usage usage;
	TAILQ_HEAD(, client) waiting; /* its clients that have requests to be handled */
};

LIST_HEAD(account_list, account);

/* Finds the user's account or opens one. NULL without memory. */
struct account *accounts_get(struct account_list *accounts, uid_t uid);

/* Frees those that use nothing. */
void accounts_prune(struct account_list *accounts);

/* Is there room for this much more? What does not grow always fits. Returns 0 or -EDQUOT. */
int account_check(const struct account *account, struct usage more, const struct server_limits *limits,
		  struct error *error);

/* Negative amounts give back. */
void account_charge(struct account *account, struct usage more);
