#include "server/record.h"

#include <math.h>
#include <string.h>

#include "server/view.h"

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

/* Behind the values come the pointers to them, and then the texts. */
struct block {
	Paneld__Record record;
	Paneld__Value values[];
};

/* Returns what is left of the room for texts. Names are constants, and are not copied. */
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

/* 0 stands for no time-out, so one that has just run out is 1. */
static int64_t remaining_ms(int64_t expires_ns)
{
	int64_t left_ms = (expires_ns - monotonic_now()) / NS_PER_MS;

	return expires_ns == TIME_NEVER ? 0 : MAX(left_ms, 1);
}

Paneld__Record *record_of_view(struct view *view, const char *change)
{
	const struct surface_properties *properties = surface_properties(view->surface);
	const struct surface_buffer *content = surface_content(view->surface);
	const struct client *client = view->client;
	const struct status_value values[] = {
		TEXT_VALUE("change", change),
		TEXT_VALUE("name", view->name),
		TEXT_VALUE("display", display_name(view->output->display)),
		TEXT_VALUE("layer", layer_names[properties->layer]),
		INTEGER_VALUE("x", properties->position.x),
		INTEGER_VALUE("y", properties->position.y),
		INTEGER_VALUE("width", content->size.width),
		INTEGER_VALUE("height", content->size.height),
		TEXT_VALUE("format", format_names[content->format]),
		REAL_VALUE("opacity", round(1000.0 * properties->opacity / SURFACE_OPAQUE) / 1000),
		BOOLEAN_VALUE("visible", properties->visible),
		BOOLEAN_VALUE("covered", !surface_is_exposed(view->surface)),
		BOOLEAN_VALUE("retained", view->retained),
		INTEGER_VALUE("timeout_ms", remaining_ms(properties->expires_ns)),
		BOOLEAN_VALUE("accepts_touch", properties->accepts_touch),
		BOOLEAN_VALUE("blocks_touch", properties->blocks_touch),
		INTEGER_VALUE("uid", view->account->uid),
		BOOLEAN_VALUE("connected", client != NULL),
		INTEGER_VALUE("pid", client ? client->peer.pid : 0),
		TEXT_VALUE("software", client ? client->software : ""),
	};
	size_t first = change ? 0 : 1;

	return record_new(values + first, ARRAY_LENGTH(values) - first);
}
