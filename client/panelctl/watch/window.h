// SPDX-License-Identifier: MIT
/* A window on X11 or Xwayland. If the desktop ends, Xlib exits with status 1. */
#pragma once

#include "panelctl/watch/controls.h"

struct window {
	struct _XDisplay *display; /* NULL unless the window is open */
	unsigned long id;
	int fd;
	struct size room; /* for a picture on the screen */
};

/* Connects to the desktop that $DISPLAY names. The window appears with window_set_frame(). */
int window_open(struct window *window, struct error *error);
void window_close(const struct window *window);
void window_set_frame(const struct window *window, const char *title, struct size size);
void window_show(const struct window *window, pixman_image_t *picture);

/* Handles every event, so that the caller may wait for `fd`. Returns false if the user asks to end. */
bool window_feed(const struct window *window, struct controls *controls, pixman_image_t *shown);
