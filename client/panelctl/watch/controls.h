// SPDX-License-Identifier: MIT
/* The controls of panelctl watch: the mouse touches a virtual panel, and keys press its buttons. */
#pragma once

#include "panelctl/invocation.h"
#include "panelctl/watch/graphics.h"

/* These make an xterm report the mouse's buttons, and its movement while one is down. */
#define MOUSE_REPORTS_ON "\033[?1002h\033[?1006h"
#define MOUSE_REPORTS_OFF "\033[?1006l\033[?1002l"

/* The caller sets the first five members and keeps them current. The rest starts zeroed. */
struct controls {
	struct invocation *invocation;
	bool is_active;      /* the panel is virtual and the daemon is there; otherwise only q works */
	struct size picture; /* of the display */
	struct size shown;   /* in the terminal */
	struct size cell;    /* how many pixels of `shown` a character holds */

	struct graphics graphics; /* gets the answers of the terminal, which come among the keys */
	struct error refusal;     /* of the last touch or press; empty if it succeeded */

	char sequence[128]; /* the escape sequence that is being read */
	size_t length;
	bool is_touching;
	struct point finger;
};

/* Takes the next byte from the terminal. Returns false if the user asks to end. */
bool controls_feed(struct controls *controls, char byte);

/* Cancels the touch, if the mouse is still down. */
void controls_finish(struct controls *controls);

/* Writes what the mouse and the keys do, or the last refusal, for the line under the picture. */
void controls_describe(const struct controls *controls, char *text, size_t size);
