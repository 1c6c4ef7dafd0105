// SPDX-License-Identifier: MIT
/* Who is at the other end of a connection, which privileges that user has, and the user's quotas. */
#pragma once

#include "common/error.h"
#include "common/queue.h"
#include "server/settings.h"

/* A client's credentials, as the kernel recorded them when it connected. */
struct peer {
	pid_t pid;
	uid_t uid;
	gid_t gid;
	gid_t *groups; /* supplementary */
	size_t group_count;
};

/* On success, release the peer with peer_finish(). */
int peer_identify(struct peer *peer, int socket, struct error *error);
void peer_finish(struct peer *peer);

/* Returns 0, or -EACCES with an error that names the key which grants the privilege. */
int peer_check(const struct peer *peer, const struct server_settings *settings, enum privilege privilege,
	       struct error *error);

struct usage {
	int connections;
	int surfaces;
	int64_t pixel_bytes;
};

/* What one user has in the daemon. Quotas are counted, and time is shared, by account. */
struct account {
	LIST_ENTRY(account) link;
	uid_t uid;
	struct usage usage;
	TAILQ_HEAD(, connection) waiting; /* the user's connections that have requests to be handled */
};

LIST_HEAD(account_list, account);

/* Finds the user's account, or adds one. Returns NULL without memory. */
struct account *accounts_get(struct account_list *accounts, uid_t uid);

/* Frees the accounts that have no connection and no surface. */
void accounts_prune(struct account_list *accounts);

/*
 * Returns -EDQUOT if this much more would exceed a quota, or else 0. An amount that does not grow always
 * fits.
 */
int account_check(const struct account *account, struct usage more, const struct server_limits *limits,
		  struct error *error);

/* Adds to the usage, without a check. A negative amount is given back. */
void account_charge(struct account *account, struct usage more);
