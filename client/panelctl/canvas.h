// SPDX-License-Identifier: MIT
/* A canvas is the surface of a drawing command. It is placed as the options say, and paces its commits. */
#pragma once

#include <pixman.h>

#include "panelctl/invocation.h"
#include "proto/constants.h"

struct canvas {
	struct invocation *invocation;
	char display_name[PROTO_MAX_NAME_BYTES + 1];
	struct size display;

	/* The area to draw in, and how it was chosen. A command may change both before canvas_create(). */
	struct rect area;
	enum paneld_area_rule rule;
	bool anchored; /* only a position was given, so the area should shrink to what is drawn */
	bool placed;   /* the options, or the surface that is replaced, gave the area */

	/* Set this before canvas_open() to keep the area of a text or a picture that is replaced. */
	bool has_no_content;

	bool refits;          /* the command calls canvas_refit(); set this before canvas_open() */
	bool display_changed; /* canvas_refit() has work to do */

	struct paneld_surface *surface;
	pixman_image_t *image; /* wraps the surface's pixels; NULL when canvas_create() is due */
	bool transient;        /* the surface is not retained; set this before canvas_create() */
	bool is_video;         /* single-buffered, with lazy feedback; set this before canvas_create() */
	bool outlives_timeout; /* a commit after the timeout shows the surface again */

	/* If set, this gets every event after the canvas has. */
	paneld_handler on_event;
	void *data;

	bool frame_due; /* the frame event for the last commit has come */
	bool hidden;    /* the surface is covered or the panel sleeps, so no frame event will come */
	bool disconnected;
	int64_t missing_since_ns; /* when commits began to fail for lack of the display, or 0 */
	bool expired;             /* it has timed out, and no commit has followed */
	bool closed; /* the surface was removed or replaced, or has expired: the command should end */
	enum paneld_close_reason close_reason;
	bool synchronized;
	int64_t committed_ns;
};

#define AUTO_CANVAS AUTO(canvas_release)

/* Connects, and works out the area. `canvas` starts zeroed. */
int canvas_open(struct canvas *canvas, struct invocation *invocation);

/* Makes the area a strip, unless its size is given. Without a position, it lies along the bottom. */
void canvas_use_strip(struct canvas *canvas);

/* Makes the area of an anchored canvas as large as what is drawn. */
void canvas_shrink(struct canvas *canvas, struct size content);

/* Makes the surface and the image. After canvas_refit() it resizes the surface, whose format stays. */
int canvas_create(struct canvas *canvas, enum paneld_format format);

/*
 * Follows a change of the display's size, if the area came from that. Returns 1 if the image has been freed,
 * in which case the command calls canvas_create() and draws everything anew.
 */
int canvas_refit(struct canvas *canvas);

void canvas_release(struct canvas *canvas);

int canvas_commit(struct canvas *canvas);

/*
 * Returns the time from which the next commit may be made, which is TIME_NEVER until the frame event has
 * come. A hidden surface is paced at about a panel's refresh rate instead. Its input then neither piles up
 * nor races by, and the surface is up to date when it shows again.
 */
int64_t canvas_ready_at(const struct canvas *canvas);

/* Handles events until the next commit may be made and `time_ns` has come, or the canvas is closed. */
int canvas_wait_ready(struct canvas *canvas, int64_t time_ns);

/* Waits until the last commit is on the glass, and fills in the command's result. */
int canvas_finish(struct canvas *canvas);

/* Does canvas_commit() and canvas_finish(). */
int canvas_present(struct canvas *canvas);

/* Sets the layer, position, opacity, visibility and timeout, where the options give them. */
void surface_apply_options(struct paneld_surface *surface, const struct options *options);

/*
 * An opaque background gets a format without alpha. Only then does the daemon know that the surfaces beneath
 * are covered, so that their programs can stop drawing.
 */
static inline enum paneld_format format_for_background(uint32_t color)
{
	return color >> 24 == 0xff ? PANELD_FORMAT_XRGB8888 : PANELD_FORMAT_ARGB8888;
}
