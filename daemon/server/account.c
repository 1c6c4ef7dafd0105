#include "server/account.h"

#include <errno.h>

#include "common/text.h"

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
