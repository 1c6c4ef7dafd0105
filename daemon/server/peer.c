#include "server/peer.h"

#include <errno.h>
#include <sys/socket.h>

static const struct {
	const char *key, *action;
} privileges[PRIVILEGE_COUNT] = {
	[PRIVILEGE_OVERLAY_LAYER] = { "overlay-layer", "use the overlay layer" },
	[PRIVILEGE_ALERT_LAYER] = { "alert-layer", "use the alert layer" },
	[PRIVILEGE_POWER] = { "power", "control the panel's power" },
	[PRIVILEGE_BRIGHTNESS] = { "brightness", "control the brightness" },
	[PRIVILEGE_SCREENSHOT] = { "screenshot", "take screenshots" },
	[PRIVILEGE_OTHER_SURFACES] = { "other-surfaces", "act on other users' surfaces" },
};

int peer_identify(struct peer *peer, int socket)
{
	struct ucred credentials;
	socklen_t bytes = 0;

	if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &credentials, &(socklen_t){ sizeof(credentials) }) <
	    0)
		return -errno;
	*peer = (struct peer){ .pid = credentials.pid, .uid = credentials.uid, .gid = credentials.gid };

	/* Anything but "too many for no room" means none, or a kernel before 4.13, which cannot tell. */
	if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, NULL, &bytes) == 0 || errno != ERANGE)
		return 0;

	AUTO_FREE gid_t *groups = malloc(bytes);

	if (!groups || getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups, &bytes) < 0)
		return -errno;
	peer->groups = TAKE_POINTER(groups);
	peer->group_count = bytes / sizeof(gid_t);
	return 0;
}

void peer_finish(struct peer *peer)
{
	free(peer->groups);
}

static bool is_in_group(const struct peer *peer, gid_t group)
{
	for (size_t i = 0; i < peer->group_count; i++)
		if (peer->groups[i] == group)
			return true;
	return peer->gid == group;
}

static bool is_admitted(const struct peer *peer, const struct access_rule *rule)
{
	for (size_t i = 0; i < rule->user_count; i++)
		if (rule->users[i] == peer->uid)
			return true;
	for (size_t i = 0; i < rule->group_count; i++)
		if (is_in_group(peer, rule->groups[i]))
			return true;
	return rule->everyone || peer->uid == 0 || peer->uid == geteuid();
}

int peer_check(const struct peer *peer, const struct server_settings *settings, enum privilege privilege,
	       struct error *error)
{
	if (is_admitted(peer, &settings->access[privilege]))
		return 0;
	return error_set(error, -EACCES,
			 "user %u may not %s; add the user to \"%s\" under [access] in paneld.conf",
			 (unsigned)peer->uid, privileges[privilege].action, privileges[privilege].key);
}
