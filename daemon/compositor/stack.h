/* What the compositor and its surfaces know of each other. Private to this part. */
#pragma once

#include <sys/queue.h>

#include "compositor/compositor.h"
#include "compositor/damage.h"

struct surface {
	TAILQ_ENTRY(surface) link;
	struct rect area; /* where it shows in the picture; empty if it does not */
	bool opaque;
	bool exposed; /* valid unless the compositor's `exposure_is_stale` */
	struct surface_properties properties;
	pixman_image_t *image; /* holds `content`; NULL before the first buffer */
	struct surface_buffer content;
	struct compositor *compositor;
	void *owner;
};

struct compositor {
	TAILQ_HEAD(stack, surface) stack; /* from the top down */
	struct size size;
	uint32_t background;
	pixman_image_t *picture;
	pixman_image_t *opacity; /* one repeating pixel, set before each use */
	struct coverage *coverage;
	bool exposure_is_stale;
	bool has_new_alert;
	uint64_t layout_serial;
	struct damage damage;
};

/* Works out `area` and `opaque` afresh. */
void surface_locate(struct surface *surface);
