#include "server/hold.h"

#include <errno.h>
#include <stdio.h>

struct hold {
	LIST_ENTRY(hold) link;
	struct client *client;
	uint32_t id;
	struct inhibitor *inhibitor;
};

static bool is_in_use(const struct client *client, uint32_t id)
{
	const struct output *output;
	const struct hold *hold;

	TAILQ_FOREACH(output, &client->server->outputs, link)
		LIST_FOREACH(hold, &output->holds, link)
			if (hold->client == client && hold->id == id)
				return true;
	return false;
}

int hold_add(struct output *output, struct client *client, uint32_t id, const char *reason,
	     struct error *error)
{
	if (id == EVERY_HOLD || is_in_use(client, id))
		return error_set(error, -EINVAL,
				 "an inhibitor cannot have the number %u; choose an unused one above 0", id);
	if (client->inhibitor_count == CLIENT_MAX_INHIBITORS)
		return error_set(error, -EDQUOT, "a connection may hold %d inhibitors; release one first",
				 CLIENT_MAX_INHIBITORS);

	AUTO_FREE struct hold *hold = calloc(1, sizeof(*hold));
	char description[PROTO_MAX_NAME_BYTES + 32];

	snprintf(description, sizeof(description), "%s (pid %d)", *reason ? reason : client->software,
		 (int)client->peer.pid);
	if (hold)
		hold->inhibitor = inhibitor_new(output->display, description);
	if (!hold || !hold->inhibitor)
		return -ENOMEM;
	hold->client = client;
	hold->id = id;
	client->inhibitor_count++;
	LIST_INSERT_HEAD(&output->holds, hold, link);
	hold = NULL;
	return 0;
}

void holds_release(struct output *output, struct client *client, uint32_t id)
{
	for (struct hold *hold = LIST_FIRST(&output->holds), *next; hold; hold = next) {
		next = LIST_NEXT(hold, link);
		if (hold->client != client || (id != EVERY_HOLD && hold->id != id))
			continue;
		client->inhibitor_count--;
		LIST_REMOVE(hold, link);
		inhibitor_free(hold->inhibitor);
		free(hold);
	}
}
