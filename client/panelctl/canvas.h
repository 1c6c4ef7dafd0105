/* The surface of a drawing command: placed as its options say, and followed until it is on the glass. */
#pragma once

#include <pixman.h>

#include "panelctl/invocation.h"

struct canvas {
	struct invocation *invocation;
	struct size display;

	/* The area to draw in. A command may change it before canvas_create(). */
	struct rect area;
	bool anchored; /* it has a corner but no size, so it should be only as large as what is drawn */
	bool placed;   /* by the options, or by the surface that it replaces */

	struct paneld_surface *surface;
	pixman_image_t *image; /* its pixels */
	bool transient;        /* goes with the command; set it before canvas_create() */
	bool outlives_timeout; /* a commit after the time-out shows it anew */

	bool frame_due; /* the daemon has taken the last commit, and wants another */
	bool hidden;    /* covered or asleep, so no frame will be due */
	bool disconnected;
	bool closed; /* removed, replaced or timed out: the command should end */
	enum paneld_close_reason close_reason;
	bool synchronized;
	int64_t committed_ns;
};

#define AUTO_CANVAS AUTO(canvas_release)

/* Connects, and works out the area. `canvas` starts zeroed. */
int canvas_open(struct canvas *canvas, struct invocation *invocation);
int canvas_create(struct canvas *canvas, enum paneld_format format);
void canvas_release(struct canvas *canvas);

int canvas_commit(struct canvas *canvas);

/*
 * When the next commit may be made; TIME_NEVER until the daemon has taken the last. A hidden surface keeps
 * about the pace of a panel, so that its input neither piles up nor races by, and it is up to date when it
 * shows again.
 */
int64_t canvas_ready_at(const struct canvas *canvas);

/* Handles events until the next commit may be made and `time_ns` has come, or the canvas is closed. */
int canvas_wait_ready(struct canvas *canvas, int64_t time_ns);

/* Waits until the last commit is on the glass, and fills in the command's result. */
int canvas_finish(struct canvas *canvas);

/* Commits, and finishes. */
int canvas_present(struct canvas *canvas);

/* Sets the layer, position, opacity and time-out, where the options name them. */
void surface_apply_options(struct paneld_surface *surface, const struct options *options);

/* Only a surface without alpha is known to cover those beneath it, which spares them their drawing. */
static inline enum paneld_format format_for_background(uint32_t color)
{
	return color >> 24 == 0xff ? PANELD_FORMAT_XRGB8888 : PANELD_FORMAT_ARGB8888;
}
