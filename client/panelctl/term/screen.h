// SPDX-License-Identifier: MIT
/* A terminal's screen: takes what a program writes, and draws the cells that have changed. */
#pragma once

#include <pixman.h>
#include <vterm.h>

#include "common/error.h"
#include "common/geometry.h"

struct screen_settings {
	const char *font;
	int font_size;
	int columns; /* unless this is 0, the letters shrink until so many fit */
	uint32_t color, background;
	int reply_fd; /* for the answers to a program's questions about the terminal */
};

struct screen;

/*
 * The screen draws on `image`, which has 32-bit pixels and must outlive it. Only one screen may exist at a
 * time.
 */
int screen_new(const struct screen_settings *settings, pixman_image_t *image, struct screen **result,
	       struct error *error);
void screen_free(struct screen *screen);

/* Moves the screen to an image of another size, which must be drawn next. The old image is not used. */
int screen_set_image(struct screen *screen, pixman_image_t *image, struct error *error);

/* Returns the number of columns and rows. */
struct size screen_grid(const struct screen *screen);
VTerm *screen_vterm(const struct screen *screen);

void screen_write(struct screen *screen, const char *bytes, size_t length);

/* Brings the image up to date, and calls `damage` for each part that it changed. */
void screen_draw(struct screen *screen, void (*damage)(void *data, struct rect area), void *data);
