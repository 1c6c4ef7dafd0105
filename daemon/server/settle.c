#include "server/settle.h"

#include <errno.h>

struct settle {
	LIST_ENTRY(settle) link;
	struct client *client;
	uint32_t request_id;
	bool and_later_ones;
	uint64_t serial; /* of the frame that it waits for */
};

static void settle_free(struct settle *settle)
{
	settle->client->settle_count--;
	free(settle);
}

static struct output *output_after(const struct settle *settle, const struct output *output)
{
	return settle->and_later_ones ? TAILQ_NEXT(output, link) : NULL;
}

/* Leaves it with the first output from here on that has not settled, or else replies. */
static void wait_from(struct settle *settle, struct output *output)
{
	for (; output; output = output_after(settle, output)) {
		settle->serial = display_last_serial(output->display);
		if (!display_has_settled(output->display, settle->serial)) {
			LIST_INSERT_HEAD(&output->settles, settle, link);
			return;
		}
	}

	Paneld__Reply reply = PANELD__REPLY__INIT;

	PROTO_SET(&reply, id, settle->request_id);
	if (reply.id != 0)
		CLIENT_SEND(settle->client, REPLY, reply, &reply);
	settle_free(settle);
}

int settle_begin(struct output *output, bool and_later_ones, struct client *client, uint32_t request_id,
		 struct error *error)
{
	if (client->settle_count == CLIENT_MAX_SETTLES)
		return error_set(error, -EDQUOT,
				 "%d Settle requests are waiting already; wait for their replies",
				 CLIENT_MAX_SETTLES);

	struct settle *settle = malloc(sizeof(*settle));

	if (!settle)
		return -ENOMEM;
	*settle = (struct settle){ .client = client,
				   .request_id = request_id,
				   .and_later_ones = and_later_ones };
	client->settle_count++;
	wait_from(settle, output);
	return 0;
}

static void move_on(struct settle *settle, const struct output *output)
{
	LIST_REMOVE(settle, link);
	wait_from(settle, output_after(settle, output));
}

void settles_check(struct output *output)
{
	for (struct settle *settle = LIST_FIRST(&output->settles), *next; settle; settle = next) {
		next = LIST_NEXT(settle, link);
		if (display_has_settled(output->display, settle->serial))
			move_on(settle, output);
	}
}

void settles_pass_on(struct output *output)
{
	while (!LIST_EMPTY(&output->settles))
		move_on(LIST_FIRST(&output->settles), output);
}

void settles_forget_client(struct output *output, const struct client *client)
{
	for (struct settle *settle = LIST_FIRST(&output->settles), *next; settle; settle = next) {
		next = LIST_NEXT(settle, link);
		if (settle->client == client) {
			LIST_REMOVE(settle, link);
			settle_free(settle);
		}
	}
}
