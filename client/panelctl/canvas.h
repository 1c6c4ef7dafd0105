// SPDX-License-Identifier: MIT
/* A canvas is the surface of a drawing command. It is placed as the options say, and paces its commits. */
#pragma once

#include <pixman.h>

#include "panelctl/invocation.h"

struct canvas {
	struct invocation *invocation;
	struct size display;

	/* The area to draw in. A command may change it before canvas_create(). */
	struct rect area;
	bool anchored; /* only a position was given, so the area should shrink to what is drawn */
	bool placed;   /* the options, or the surface that is replaced, gave the area */

	struct paneld_surface *surface;
	pixman_image_t *image; /* wraps the surface's pixels */
	bool transient;        /* the surface is not retained; set this before canvas_create() */
	bool is_video;         /* single-buffered, with lazy feedback; set this before canvas_create() */
	bool outlives_timeout; /* a commit after the timeout shows the surface again */

	/* If set, this gets every event after the canvas has. */
	paneld_handler on_event;
	void *data;

	bool frame_due; /* the frame event for the last commit has come */
	bool hidden;    /* the surface is covered or the panel sleeps, so no frame event will come */
	bool disconnected;
	bool closed; /* the surface was removed or replaced, or has expired: the command should end */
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

/* Sets the layer, position, opacity and timeout, where the options give them. */
void surface_apply_options(struct paneld_surface *surface, const struct options *options);

/*
 * An opaque background gets a format without alpha. Only then does the daemon know that the surfaces beneath
 * are covered, so that their programs can stop drawing.
 */
static inline enum paneld_format format_for_background(uint32_t color)
{
	return color >> 24 == 0xff ? PANELD_FORMAT_XRGB8888 : PANELD_FORMAT_ARGB8888;
}

struct follower {
	/* Receives the next piece of clean UTF-8. Returns whether there is something new to draw. */
	bool (*take)(void *data, const char *text, bool is_last);

	/* Draws all the text so far. The first call also calls canvas_create(). */
	int (*draw)(void *data);
	void *data;

	/*
	 * Optional, for a picture that moves by itself. frame_due() returns when draw_frame() should be
	 * called next, or TIME_NEVER while the picture is still.
	 */
	int64_t (*frame_due)(void *data);
	void (*draw_frame)(void *data);
};

enum {
	FOLLOW_MAX_PIECE = 16 * 1024
};

/*
 * Keeps the canvas up to date with the text on standard input, and never makes the input wait for the panel.
 * Returns when the input has ended and its last picture is on the glass, or when the canvas is closed. A
 * picture that moves goes on until the canvas is closed or times out.
 */
int canvas_follow_input(struct canvas *canvas, const struct follower *follower);

/* As canvas_follow_input(), for a follower that has all its text already. */
int canvas_play(struct canvas *canvas, const struct follower *follower);
