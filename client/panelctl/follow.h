/* Keeps a canvas up to date with the text on standard input. Input is never held up by the panel. */
#pragma once

#include "panelctl/canvas.h"

struct follower {
	/* Gets the text as it comes, as clean UTF-8 in pieces. Returns whether there is something new to
	 * draw. */
	bool (*take)(void *data, const char *text, bool is_last);

	/* Draws all that has been taken, and creates the canvas if it is the first to. */
	int (*draw)(void *data);
	void *data;
};

enum {
	FOLLOW_MAX_PIECE = 16 * 1024
};

/* Returns when the input has ended and its last picture is on the glass, or the canvas is closed. */
int follow_input(struct canvas *canvas, const struct follower *follower);
