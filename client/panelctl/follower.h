// SPDX-License-Identifier: MIT
/* The loop of the commands that follow text on standard input, and draw it at the panel's pace. */
#pragma once

#include "panelctl/canvas.h"

struct follower {
	/* Receives the next piece of clean UTF-8. Returns whether there is something new to draw. */
	bool (*take)(void *data, const char *text, bool is_last);

	/* Draws all the text so far. If the canvas has no image, it calls canvas_create() too. */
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
	FOLLOWER_MAX_PIECE = 16 * 1024
};

/*
 * Keeps the canvas up to date with the text on standard input, and never makes the input wait for the panel.
 * Returns when the input has ended and its last picture is on the glass, or when the canvas is closed. A
 * picture that moves goes on until the canvas is closed or times out. The canvas must have CANVAS_REFITS.
 */
int follower_read_input(const struct follower *follower, struct canvas *canvas);

/* As follower_read_input(), for a follower that has all its text already. */
int follower_play(const struct follower *follower, struct canvas *canvas);
