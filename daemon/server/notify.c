// SPDX-License-Identifier: MIT
#include "server/notify.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define TEXT_VALUE(key, value) ((struct status_value){ key, STATUS_TEXT, .text = (value) })
#define INTEGER_VALUE(key, value) ((struct status_value){ key, STATUS_INTEGER, .integer = (value) })
#define REAL_VALUE(key, value) ((struct status_value){ key, STATUS_REAL, .real = (value) })
#define BOOLEAN_VALUE(key, value) ((struct status_value){ key, STATUS_BOOLEAN, .boolean = (value) })

static const char *const layer_names[] = {
	[LAYER_BACKGROUND] = "background",
	[LAYER_NORMAL] = "normal",
	[LAYER_OVERLAY] = "overlay",
	[LAYER_ALERT] = "alert",
};

static const char *const format_names[] = {
	[SURFACE_XRGB8888] = "xrgb8888",
	[SURFACE_ARGB8888] = "argb8888",
	[SURFACE_RGB565] = "rgb565",
};

static const char *const area_rule_names[] = {
	[PANELD__AREA_RULE__AREA_RULE_FIXED] = "fixed",
	[PANELD__AREA_RULE__AREA_RULE_CONTENT] = "content",
	[PANELD__AREA_RULE__AREA_RULE_DISPLAY] = "display",
	[PANELD__AREA_RULE__AREA_RULE_TO_EDGES] = "to-edges",
	[PANELD__AREA_RULE__AREA_RULE_STRIP] = "strip",
	[PANELD__AREA_RULE__AREA_RULE_BOTTOM_STRIP] = "bottom-strip",
};

static const struct {
	enum display_topic display;
	Paneld__Topic protocol;
} status_topics[] = {
	{ DISPLAY_POWER, PANELD__TOPIC__TOPIC_POWER },
	{ DISPLAY_BRIGHTNESS, PANELD__TOPIC__TOPIC_BRIGHTNESS },
	{ DISPLAY_CABC, PANELD__TOPIC__TOPIC_CABC },
	{ DISPLAY_ONLINE, PANELD__TOPIC__TOPIC_ONLINE },
};

/* A record in one allocation. The values are followed by the pointers to them, and then by their texts. */
struct block {
	Paneld__Record record;
	Paneld__Value values[];
};

/* Copies a text to `room`, and returns where the next goes. Names are constants, so they are not copied. */
static char *convert(const struct status_value *from, Paneld__Value *to, char *room)
{
	paneld__value__init(to);
	to->name = proto_borrow(from->name);
	switch (from->type) {
	case STATUS_TEXT:
		to->content_case = PANELD__VALUE__CONTENT_TEXT;
		to->text = room;
		return stpcpy(room, from->text) + 1;
	case STATUS_INTEGER:
		to->content_case = PANELD__VALUE__CONTENT_INTEGER;
		to->integer = from->integer;
		break;
	case STATUS_REAL:
		to->content_case = PANELD__VALUE__CONTENT_REAL;
		to->real = from->real;
		break;
	case STATUS_BOOLEAN:
		to->content_case = PANELD__VALUE__CONTENT_BOOLEAN;
		to->boolean = from->boolean;
		break;
	}
	return room;
}

Paneld__Record *record_new(const struct status_value *values, size_t count)
{
	size_t size = sizeof(struct block) + count * (sizeof(Paneld__Value) + sizeof(Paneld__Value *));

	for (size_t i = 0; i < count; i++)
		if (values[i].type == STATUS_TEXT)
			size += strlen(values[i].text) + 1;

	struct block *block = malloc(size);

	if (!block)
		return NULL;

	Paneld__Value **pointers = (Paneld__Value **)&block->values[count];
	char *room = (char *)&pointers[count];

	for (size_t i = 0; i < count; i++) {
		pointers[i] = &block->values[i];
		room = convert(&values[i], pointers[i], room);
	}
	paneld__record__init(&block->record);
	block->record.n_values = count;
	block->record.values = pointers;
	return &block->record;
}

/* Returns 0 for no timeout, and so at least 1 for a timeout that has just run out. */
static int64_t remaining_ms(int64_t expires_ns, int64_t now_ns)
{
	int64_t left_ms = (expires_ns - now_ns) / NS_PER_MS;

	return expires_ns == TIME_NEVER ? 0 : MAX(left_ms, 1);
}

Paneld__Record *record_from_surface(struct client_surface *surface, const char *change)
{
	const struct surface_properties *properties = surface_properties(surface->base);
	const struct surface_buffer *content = surface_content(surface->base);
	const struct client *client = surface->client;
	const struct status_value values[] = {
		TEXT_VALUE("change", change),
		TEXT_VALUE("name", surface->name),
		TEXT_VALUE("display", display_name(surface->output->display)),
		TEXT_VALUE("layer", layer_names[properties->layer]),
		INTEGER_VALUE("x", properties->position.x),
		INTEGER_VALUE("y", properties->position.y),
		INTEGER_VALUE("width", content->size.width),
		INTEGER_VALUE("height", content->size.height),
		TEXT_VALUE("area_rule", area_rule_names[surface->area_rule]),
		TEXT_VALUE("format", format_names[content->format]),
		REAL_VALUE("opacity", round(1000.0 * properties->opacity / SURFACE_OPAQUE) / 1000),
		BOOLEAN_VALUE("visible", properties->visible),
		BOOLEAN_VALUE("covered", !surface_is_exposed(surface->base)),
		BOOLEAN_VALUE("retained", surface->retained),
		INTEGER_VALUE("timeout_ms",
			      remaining_ms(properties->expires_ns, server_now(surface->output->server))),
		BOOLEAN_VALUE("accepts_touch", properties->accepts_touch),
		BOOLEAN_VALUE("blocks_touch", properties->blocks_touch),
		BOOLEAN_VALUE("accepts_buttons", properties->accepts_buttons),
		INTEGER_VALUE("uid", surface->account->uid),
		BOOLEAN_VALUE("connected", client != NULL),
		INTEGER_VALUE("pid", client ? client->peer.pid : 0),
		TEXT_VALUE("software", client ? client->software : ""),
	};
	size_t first = change ? 0 : 1;

	return record_new(values + first, ARRAY_LENGTH(values) - first);
}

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

/*
 * Frees the record. If it is NULL for lack of memory, the subscribers are dropped, so that none keeps old
 * values.
 */
static void broadcast(const struct output *output, Paneld__Topic topic, Paneld__Record *record)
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

/* A client is told once, and then not again until it has taken a screenshot. */
static void broadcast_picture(const struct output *output)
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

static void broadcast_size(const struct output *output)
{
	struct size size = compositor_size(display_compositor(output->display));
	struct status_value values[] = { INTEGER_VALUE("width", size.width),
					 INTEGER_VALUE("height", size.height) };

	broadcast(output, PANELD__TOPIC__TOPIC_SIZE, record_new(values, ARRAY_LENGTH(values)));
}

void notify_display_changed(struct output *output, unsigned topics)
{
	for (size_t i = 0; i < ARRAY_LENGTH(status_topics); i++) {
		struct status status;

		if (!(topics & status_topics[i].display) ||
		    !has_subscribers(output, status_topics[i].protocol))
			continue;
		display_get_topic(output->display, status_topics[i].display, &status);
		broadcast(output, status_topics[i].protocol, record_new(status.values, status.count));
	}
	if (topics & DISPLAY_SIZE)
		broadcast_size(output);
	if (topics & (DISPLAY_PICTURE | DISPLAY_SIZE) && display_panel(output->display))
		broadcast_picture(output);
}

void notify_display_added(struct output *output)
{
	Paneld__DisplayAdded added = PANELD__DISPLAY_ADDED__INIT;
	struct client *client;

	added.display = proto_borrow(display_name(output->display));
	LIST_FOREACH(client, &output->server->clients, link)
		if (client->has_sent_hello)
			CLIENT_SEND(client, DISPLAY_ADDED, display_added, &added);
	notify_display_changed(output, DISPLAY_ONLINE | DISPLAY_SIZE);
}

void notify_display_removed(struct output *output)
{
	struct client *client;

	/* The next display to be added gets this one's bit. */
	LIST_FOREACH(client, &output->server->clients, link)
		client->stale_pictures &= ~output->bit;
}

void notify_surface_changed(struct client_surface *surface, const char *change)
{
	if (has_subscribers(surface->output, PANELD__TOPIC__TOPIC_SURFACES))
		broadcast(surface->output, PANELD__TOPIC__TOPIC_SURFACES,
			  record_from_surface(surface, change));
}
