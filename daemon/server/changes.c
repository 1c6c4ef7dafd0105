#include "server/changes.h"

#include <errno.h>

#include "server/record.h"
#include "server/view.h"

static const struct {
	enum display_topic ours;
	Paneld__Topic theirs;
} status_topics[] = {
	{ DISPLAY_POWER, PANELD__TOPIC__TOPIC_POWER },
	{ DISPLAY_BRIGHTNESS, PANELD__TOPIC__TOPIC_BRIGHTNESS },
	{ DISPLAY_CABC, PANELD__TOPIC__TOPIC_CABC },
	{ DISPLAY_ONLINE, PANELD__TOPIC__TOPIC_ONLINE },
};

static bool has_subscribers(const struct output *output, Paneld__Topic topic)
{
	const struct client *client;

	LIST_FOREACH(client, &output->server->clients, link)
		if (client->topics & topic)
			return true;
	return false;
}

static void send_change(struct client *client, const struct output *output, Paneld__Topic topic,
			Paneld__Record *record)
{
	Paneld__Change change = PANELD__CHANGE__INIT;

	change.display = proto_borrow(display_name(output->display));
	PROTO_SET(&change, topic, topic);
	change.record = record;
	CLIENT_SEND(client, CHANGE, change, &change);
}

/* Frees the record. Without one, subscribers are dropped rather than left believing in old values. */
static void announce(const struct output *output, Paneld__Topic topic, Paneld__Record *record)
{
	struct client *client;

	LIST_FOREACH(client, &output->server->clients, link) {
		if (!(client->topics & topic))
			continue;
		if (record)
			send_change(client, output, topic, record);
		else
			client_fail(client, -ENOMEM, OUT_OF_MEMORY);
	}
	free(record);
}

static void announce_picture(const struct output *output)
{
	struct client *client;

	LIST_FOREACH(client, &output->server->clients, link) {
		if (!(client->topics & PANELD__TOPIC__TOPIC_PICTURE) ||
		    (client->stale_pictures & output->bit))
			continue;
		client->stale_pictures |= output->bit;
		send_change(client, output, PANELD__TOPIC__TOPIC_PICTURE, NULL);
	}
}

static void announce_size(const struct output *output)
{
	struct size size = compositor_size(display_compositor(output->display));
	struct status_value values[] = { INTEGER_VALUE("width", size.width),
					 INTEGER_VALUE("height", size.height) };

	announce(output, PANELD__TOPIC__TOPIC_SIZE, record_new(values, ARRAY_LENGTH(values)));
}

void changes_announce_display(struct output *output, unsigned topics)
{
	for (size_t i = 0; i < ARRAY_LENGTH(status_topics); i++) {
		struct status status;

		if (!(topics & status_topics[i].ours) || !has_subscribers(output, status_topics[i].theirs))
			continue;
		display_get_topic(output->display, status_topics[i].ours, &status);
		announce(output, status_topics[i].theirs, record_new(status.values, status.count));
	}
	if (topics & DISPLAY_SIZE)
		announce_size(output);
	if (topics & (DISPLAY_PICTURE | DISPLAY_SIZE))
		announce_picture(output);
}

void changes_announce_removal(struct output *output)
{
	struct status_value values[] = {
		BOOLEAN_VALUE("online", false),
		TEXT_VALUE("problem", "removed from the configuration"),
	};
	struct client *client;

	announce(output, PANELD__TOPIC__TOPIC_ONLINE, record_new(values, ARRAY_LENGTH(values)));

	/* The next display to be added gets this one's bit. */
	LIST_FOREACH(client, &output->server->clients, link)
		client->stale_pictures &= ~output->bit;
}

void changes_announce_view(struct view *view, const char *change)
{
	if (has_subscribers(view->output, PANELD__TOPIC__TOPIC_SURFACES))
		announce(view->output, PANELD__TOPIC__TOPIC_SURFACES, record_of_view(view, change));
}
