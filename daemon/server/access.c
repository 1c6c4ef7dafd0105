// SPDX-License-Identifier: MIT
#include "server/access.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "common/text.h"

static const struct {
	const char *key, *action;
} privileges[PRIVILEGE_COUNT] = {
	[PRIVILEGE_OVERLAY_LAYER] = { "overlay-layer", "use the overlay layer" },
	[PRIVILEGE_ALERT_LAYER] = { "alert-layer", "use the alert layer" },
	[PRIVILEGE_POWER] = { "power", "control the panel's power" },
	[PRIVILEGE_BRIGHTNESS] = { "brightness", "control the brightness" },
	[PRIVILEGE_SCREENSHOT] = { "screenshot", "take screenshots" },
	[PRIVILEGE_OTHER_SURFACES] = { "other-surfaces", "inject input or act on other users' surfaces" },
	[PRIVILEGE_INPUT] = { "input", "follow touches and buttons" },
};

static int read_groups(struct peer *peer, int socket)
{
	socklen_t bytes = 0;

	/*
	 * ERANGE gives the size needed. Anything else means no groups, or a kernel before 4.13, which cannot
	 * tell.
	 */
	if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, NULL, &bytes) == 0 || errno != ERANGE)
		return 0;

	AUTO_FREE gid_t *groups = malloc(bytes);

	if (!groups || getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups, &bytes) < 0)
		return -errno;
	peer->groups = TAKE_POINTER(groups);
	peer->group_count = bytes / sizeof(gid_t);
	return 0;
}

int peer_identify(struct peer *peer, int socket, struct error *error)
{
	struct ucred credentials = { 0 };
	socklen_t bytes = sizeof(credentials);
	int result = getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &credentials, &bytes) < 0 ? -errno : 0;

	*peer = (struct peer){ .pid = credentials.pid, .uid = credentials.uid, .gid = credentials.gid };
	if (result == 0)
		result = read_groups(peer, socket);
	return result < 0 ? error_set(error, result, "cannot tell who is connecting: %s", strerror(-result))
			  : 0;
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
			 "user %u may not %s; use sudo, or add the user to \"%s\" under [access] in "
			 "paneld.conf",
			 (unsigned)peer->uid, privileges[privilege].action, privileges[privilege].key);
}

struct account *accounts_get(struct account_list *accounts, uid_t uid)
{
	struct account *account;

	LIST_FOREACH(account, accounts, link)
		if (account->uid == uid)
			return account;

	account = calloc(1, sizeof(*account));
	if (!account)
		return NULL;
	account->uid = uid;
	TAILQ_INIT(&account->waiting);
	LIST_INSERT_HEAD(accounts, account, link);
	return account;
}

void accounts_prune(struct account_list *accounts)
{
	for (struct account *account = LIST_FIRST(accounts), *next; account; account = next) {
		next = LIST_NEXT(account, link);
		if (account->usage.connections == 0 && account->usage.surfaces == 0) {
			LIST_REMOVE(account, link);
			free(account);
		}
	}
}

static bool exceeds(int64_t used, int64_t more, uint64_t limit)
{
	return more > 0 && (uint64_t)(used + more) > limit;
}

#define OR_RAISE(key) ", or raise \"" key "\" under [limits] in paneld.conf"

int account_check(const struct account *account, struct usage more, const struct server_limits *limits,
		  struct error *error)
{
	const struct usage *used = &account->usage;
	unsigned uid = account->uid;

	if (exceeds(used->connections, more.connections, limits->connections))
		return error_set(
			error, -EDQUOT,
			"user %u has reached the limit of %u connections; close some" OR_RAISE("connections"),
			uid, limits->connections);
	if (exceeds(used->surfaces, more.surfaces, limits->surfaces))
		return error_set(error, -EDQUOT,
				 "user %u has reached the limit of %u surfaces; remove some (see panelctl "
				 "list)" OR_RAISE("surfaces"),
				 uid, limits->surfaces);
	if (exceeds(used->pixel_bytes, more.pixel_bytes, limits->pixel_bytes))
		return error_set(error, -EDQUOT,
				 "user %u would have %s of pixels, and the limit is %s; use fewer or smaller "
				 "surfaces" OR_RAISE("pixel-memory"),
				 uid, text_from_bytes(used->pixel_bytes + more.pixel_bytes).text,
				 text_from_bytes(limits->pixel_bytes).text);
	return 0;
}

void account_charge(struct account *account, struct usage more)
{
	account->usage.connections += more.connections;
	account->usage.surfaces += more.surfaces;
	account->usage.pixel_bytes += more.pixel_bytes;
}
