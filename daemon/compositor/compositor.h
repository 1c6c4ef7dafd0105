// SPDX-License-Identifier: MIT
/*
 * The surfaces of one display: their stacking, their pixels, and the picture that they make together.
 * The compositor does no I/O. It allocates only when a surface or the picture changes size, and when a lossy
 * surface falls behind.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/clock.h"
#include "common/geometry.h"

enum {
	SURFACE_OPAQUE = 255,
};

enum surface_format {
	SURFACE_XRGB8888,
	SURFACE_ARGB8888, /* premultiplied */
	SURFACE_RGB565,
};

/* From the bottom up. */
enum layer {
	LAYER_BACKGROUND,
	LAYER_NORMAL,
	LAYER_OVERLAY,
	LAYER_ALERT,
};

struct surface_properties {
	struct point position;
	enum layer layer;
	int64_t rank; /* orders a layer: higher is on top, and of equals the one placed last */
	uint8_t opacity;
	bool visible;
	bool accepts_touch, accepts_buttons;
	bool blocks_touch; /* while it shows, nothing beneath it gets touches, anywhere on the display */
	bool is_lossy;
	int64_t expires_ns; /* TIME_NEVER if the surface has no timeout */
};

#define SURFACE_DEFAULT_PROPERTIES                               \
	((struct surface_properties){ .layer = LAYER_NORMAL,     \
				      .opacity = SURFACE_OPAQUE, \
				      .visible = true,           \
				      .expires_ns = TIME_NEVER })

struct surface_buffer {
	const void *pixels;
	struct size size;
	int stride; /* in bytes */
	enum surface_format format;
};

struct surface;

struct surface_commit {
	struct surface_properties properties;

	/* NULL keeps the pixels. A buffer of a new size or format is copied whole, whatever the damage. */
	const struct surface_buffer *buffer;
	const struct rect *damage; /* inside the buffer; NULL for all of it */
	size_t damage_count;

	/* For a lossy surface: whether small differences are to be left for later, and until when at most. */
	bool bus_is_behind;
	int64_t exact_by_ns;
};

/* The bounds of what the surfaces have changed in the picture, and the lowest layer that has. */
struct compositor_change {
	struct rect area;
	enum layer layer;
	bool is_new_layout; /* more than their pixels has changed */
};

struct compositor;

static inline int surface_format_bytes(enum surface_format format)
{
	return format == SURFACE_RGB565 ? 2 : 4;
}

/* The background is 0xRRGGBB. The picture starts black and wholly damaged. Returns NULL without memory. */
struct compositor *compositor_new(struct size size, uint32_t background);

/* Free its surfaces first. Accepts NULL. */
void compositor_free(struct compositor *compositor);

/* Makes a new picture, black and wholly damaged, unless the size is the same. On -ENOMEM nothing changes. */
int compositor_resize(struct compositor *compositor, struct size size);
void compositor_set_background(struct compositor *compositor, uint32_t background);
struct size compositor_size(const struct compositor *compositor);

/*
 * The picture is x8r8g8b8, and its unused byte is undefined. It is as of the last composition; if that was
 * bypassed, this call composes it.
 */
pixman_image_t *compositor_picture(struct compositor *compositor);

/*
 * Returns what the next compositor_compose() will overwrite, so that the caller can read the old pixels
 * first. The region has at most 2,048 boxes, is read-only, and is valid until the next call.
 */
pixman_region32_t *compositor_damage(struct compositor *compositor);
void compositor_damage_all(struct compositor *compositor);

/* Brings the picture up to date. Returns the damage that it repaired, as compositor_damage() does. */
pixman_region32_t *compositor_compose(struct compositor *compositor);

/*
 * As compositor_compose(), but returns the picture, which is valid until a surface changes. If one opaque
 * surface is all of the picture, that is the surface's own image, and nothing is copied.
 */
pixman_image_t *compositor_compose_or_bypass(struct compositor *compositor, pixman_region32_t **damage);

/* Returns what has changed since the last call. */
struct compositor_change compositor_take_change(struct compositor *compositor);

/* Makes the lossy surfaces exact whose time has come. Returns whether that has changed the picture. */
bool compositor_catch_up(struct compositor *compositor, int64_t now_ns);
int64_t compositor_catch_up_time(const struct compositor *compositor);

/* Has a surface appeared on the alert layer since the last call? Redrawing one that shows does not count. */
bool compositor_take_alert(struct compositor *compositor);

/* The topmost surface at this point of the picture that accepts touches and is not blocked, or NULL. */
struct surface *compositor_touch_target(const struct compositor *compositor, struct point point);

/* The surface that expires first, or NULL if none will. Its owner frees it when it expires. */
struct surface *compositor_next_to_expire(const struct compositor *compositor);

/* These walk the stack. Pass NULL to get the first surface; after the last, they return NULL. */
struct surface *compositor_surface_above(const struct compositor *compositor, const struct surface *surface);
struct surface *compositor_surface_below(const struct compositor *compositor, const struct surface *surface);

/* A surface shows nothing until a commit brings it a buffer. Returns NULL without memory. */
struct surface *surface_new(struct compositor *compositor, void *owner);
void surface_free(struct surface *surface);

/*
 * Applies properties and pixels in one step, copying the damage out of the buffer. On -ENOMEM, nothing
 * changes.
 */
int surface_commit(struct surface *surface, const struct surface_commit *commit);

void *surface_owner(const struct surface *surface);
const struct surface_properties *surface_properties(const struct surface *surface);

/* Returns the compositor's copy of the pixels, which is always exact, and empty until the first buffer. */
const struct surface_buffer *surface_content(const struct surface *surface);

/* Returns the part of the picture that the surface lies on, which is empty while the surface is hidden. */
struct rect surface_area(const struct surface *surface);

/* Returns false if all of the surface is hidden, off the picture, or covered by opaque surfaces. */
bool surface_is_exposed(struct surface *surface);

/* Changes whenever surface_is_exposed() or compositor_next_to_expire() may have a new answer. */
uint64_t compositor_layout_serial(const struct compositor *compositor);
