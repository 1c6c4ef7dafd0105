/* Who is at the other end of a connection, as the kernel saw them then, and what they may do. */
#pragma once

#include "common/error.h"
#include "server/settings.h"

struct peer {
	pid_t pid;
	uid_t uid;
	gid_t gid;
	gid_t *groups; /* supplementary */
	size_t group_count;
};

int peer_identify(struct peer *peer, int socket);
void peer_finish(struct peer *peer);

/* Returns 0, or -EACCES and the key that would allow it. `error` may be NULL. */
int peer_check(const struct peer *peer, const struct server_settings *settings, enum privilege privilege,
	       struct error *error);
