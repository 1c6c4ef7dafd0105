// SPDX-License-Identifier: MIT
/* A canvas is the surface of a drawing command. It is placed as the options say, and paces its commits. */
#pragma once

#include <pixman.h>

#include "panelctl/invocation.h"
#include "proto/constants.h"

enum canvas_flag {
	CANVAS_TRANSIENT = 1 << 0,        /* the surface is not retained */
	CANVAS_VIDEO = 1 << 1,            /* the surface is single-buffered, with lazy feedback */
	CANVAS_NO_CONTENT = 1 << 2,       /* keeps the area of a text or a picture that it replaces */
	CANVAS_REFITS = 1 << 3,           /* the area follows the display's size; see canvas_wait() */
	CANVAS_OUTLIVES_TIMEOUT = 1 << 4, /* a commit after the timeout shows the surface again */
	CANVAS_PAUSES = 1 << 5,           /* no commit is due while the surface cannot be seen */
};

enum canvas_placement {
	CANVAS_UNPLACED,
	CANVAS_ANCHORED, /* only a position was given, so the area should shrink to what is drawn */
	CANVAS_PLACED,   /* the options, or the surface that is replaced, gave the area */
};

enum canvas_state {
	CANVAS_ACTIVE,
	CANVAS_DISCONNECTED, /* until the daemon is back */
	CANVAS_NO_DAEMON,    /* likewise, but a commit needs its reply, and is still due */
	CANVAS_NO_DISPLAY,   /* a commit is still due, and is made when the display is back */
	CANVAS_EXPIRED,      /* until the next commit; only with CANVAS_OUTLIVES_TIMEOUT */
	CANVAS_CLOSED,       /* the surface was removed or replaced, or has expired: the command should end */
};

struct canvas {
	/* The command sets these before canvas_open(). Both functions are optional. */
	unsigned flags;
	paneld_handler on_event;     /* gets every event after the canvas has */
	int (*on_refit)(void *data); /* see canvas_wait() */
	void *data;

	/* The area to draw in, and how it was chosen. A command may change both before canvas_create(). */
	struct rect area;
	enum paneld_area_rule rule;

	/* The command may read these. */
	struct invocation *invocation;
	char display_name[PROTO_MAX_NAME_BYTES + 1];
	struct size display;
	bool is_round;
	enum canvas_placement placement;
	enum canvas_state state;
	struct paneld_surface *surface;
	pixman_image_t *image; /* wraps the surface's pixels; NULL when canvas_create() is due */

	/* The rest is private. It holds what the last event of each kind said, and two times. */
	uint64_t frame_serial;
	enum paneld_visibility visibility;
	enum paneld_close_reason close_reason;
	bool synchronized;
	bool display_changed;
	bool daemon_is_away;
	int64_t committed_ns;
	int64_t missing_since_ns; /* since when the daemon has lacked the display */
};

static inline bool canvas_is_closed(const struct canvas *canvas)
{
	return canvas->state == CANVAS_CLOSED;
}

/* Is the surface covered, or the panel asleep? */
static inline bool canvas_is_hidden(const struct canvas *canvas)
{
	return canvas->visibility != PANELD_VISIBILITY_VISIBLE;
}

#define AUTO_CANVAS AUTO(canvas_release)

/* Connects, and works out the area. `canvas` starts zeroed, but for its first members. */
int canvas_open(struct canvas *canvas, struct invocation *invocation);

/* Makes the area a strip, unless its size is given. Without a position, it lies along the bottom. */
void canvas_use_strip(struct canvas *canvas);

/* Makes the area of an anchored canvas as large as what is drawn. */
void canvas_shrink(struct canvas *canvas, struct size content);

/* Returns the part of the image that can hold words. Round glass hides the corners of a default area. */
struct rect canvas_legible_part(const struct canvas *canvas);

/* Makes the surface and the image. After a refit it resizes the surface, whose format stays. */
int canvas_create(struct canvas *canvas, enum paneld_format format);

void canvas_release(struct canvas *canvas);

/* A commit that fails for lack of the daemon or the display is repeated by canvas_wait(). */
int canvas_commit(struct canvas *canvas);

/*
 * Returns the time from which the next commit may be made, which is TIME_NEVER until the frame event has
 * come. A surface that cannot be seen gets no frame event, and is paced at about a panel's refresh rate
 * instead. Its input then neither piles up nor races by, and the surface is up to date when it shows again.
 */
int64_t canvas_ready_at(const struct canvas *canvas);

/*
 * Waits as invocation_wait() does. If the display's size has changed the area, it then frees the image and
 * calls on_refit(). There or later, the command calls canvas_create() and draws everything anew.
 */
int canvas_wait(struct canvas *canvas, struct pollfd *fds, size_t count, int64_t deadline_ns);

/* Repeats canvas_wait() until the next commit may be made and `time_ns` has come, or the canvas is closed. */
int canvas_wait_ready(struct canvas *canvas, int64_t time_ns);

/* Waits until the last commit is on the glass, and fills in the command's result. */
int canvas_finish(struct canvas *canvas);

/* Does canvas_commit() and canvas_finish(). */
int canvas_present(struct canvas *canvas);

/* Warns if no part of the area is on a display of this size. */
void area_check_on_display(struct rect area, struct size display);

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
