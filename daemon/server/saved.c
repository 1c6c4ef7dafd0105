#include "server/saved.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "server/memfd.h"

#define MAGIC "paneldS"

enum {
	FLAG_VISIBLE = 1 << 0,
	FLAG_ACCEPTS_TOUCH = 1 << 1,
	FLAG_BLOCKS_TOUCH = 1 << 2,
};

static_assert(sizeof(struct saved_header) == 608, "the layout belongs to the version, and has no padding");

void saved_header_fill(struct saved_header *header, const struct saved_surface *surface)
{
	const struct surface_properties *properties = &surface->properties;

	*header = (struct saved_header){
		.magic = MAGIC,
		.version = SAVED_VERSION,
		.uid = surface->uid,
		.rank = properties->rank,
		.expires_ns = properties->expires_ns,
		.x = properties->position.x,
		.y = properties->position.y,
		.width = surface->content.size.width,
		.height = surface->content.size.height,
		.stride = surface->content.stride,
		.format = surface->content.format,
		.layer = properties->layer,
		.opacity = properties->opacity,
		.flags = (properties->visible ? FLAG_VISIBLE : 0) |
			 (properties->accepts_touch ? FLAG_ACCEPTS_TOUCH : 0) |
			 (properties->blocks_touch ? FLAG_BLOCKS_TOUCH : 0),
	};
	snprintf(header->boot_id, sizeof(header->boot_id), "%s", surface->boot_id);
	snprintf(header->display, sizeof(header->display), "%s", surface->display);
	snprintf(header->name, sizeof(header->name), "%s", surface->name);
}

static bool is_name(const char name[static PROTO_MAX_NAME_BYTES + 1])
{
	return name[0] != '\0' && name[PROTO_MAX_NAME_BYTES] == '\0' && text_is_printable(name);
}

static bool is_position(int32_t value)
{
	return value >= -PROTO_MAX_POSITION && value <= PROTO_MAX_POSITION;
}

static bool is_sound(const struct saved_header *header)
{
	return header->boot_id[SAVED_BOOT_ID_SIZE - 1] == '\0' && is_name(header->display) &&
	       is_name(header->name) && is_position(header->x) && is_position(header->y) &&
	       header->layer <= LAYER_ALERT && header->expires_ns > 0;
}

int saved_surface_parse(const void *bytes, size_t length, struct saved_surface *surface, struct error *error)
{
	const struct saved_header *header = bytes;

	if (length < sizeof(*header) || memcmp(header->magic, MAGIC, sizeof(header->magic)) != 0)
		return error_set(error, -EBADMSG, "it is not a saved surface");
	if (header->version != SAVED_VERSION)
		return error_set(error, -EBADMSG, "it has version %u, and this paneld reads version %d",
				 header->version, SAVED_VERSION);

	Paneld__Buffer description = { .width = header->width,
				       .height = header->height,
				       .stride = header->stride,
				       .format = header->format };
	struct surface_buffer content;

	if (!is_sound(header) || memfd_describe(&description, &content, NULL) < 0 ||
	    length - sizeof(*header) != (size_t)buffer_bytes(&content))
		return error_set(error, -EBADMSG, "it is damaged");
	content.pixels = header + 1;

	*surface = (struct saved_surface){
		.boot_id = header->boot_id,
		.display = header->display,
		.name = header->name,
		.uid = header->uid,
		.content = content,
		.properties.position = { header->x, header->y },
		.properties.layer = header->layer,
		.properties.rank = header->rank,
		.properties.opacity = header->opacity,
		.properties.visible = header->flags & FLAG_VISIBLE,
		.properties.accepts_touch = header->flags & FLAG_ACCEPTS_TOUCH,
		.properties.blocks_touch = header->flags & FLAG_BLOCKS_TOUCH,
		.properties.expires_ns = header->expires_ns,
	};
	return 0;
}
