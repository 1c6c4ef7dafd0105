// SPDX-License-Identifier: MIT
/* Pictures in a terminal's own graphics: kitty's protocol, or sixel through libsixel. */
#pragma once

#include <pixman.h>
#include <stdbool.h>

#include "common/geometry.h"

enum graphics_protocol {
	GRAPHICS_NONE,
	GRAPHICS_KITTY,
	GRAPHICS_SIXEL,
	GRAPHICS_WINDOW, /* the picture is not in the terminal at all */
};

/* What the terminal has answered. Starts zeroed. */
struct graphics {
	enum graphics_protocol protocol;
	struct size cell, next_cell; /* of a character, in pixels; the second while the answer is read */
	bool awaits_answer;
	bool lacks_libsixel; /* the terminal has sixel, but the library is not installed */
	unsigned pictures;   /* how many have been written */
	void *libsixel;      /* stays loaded until panelctl ends */
};

/* Writes a query. Its answer also shows that the terminal has taken all that came before. */
void graphics_ask(struct graphics *graphics);

/* Takes a control sequence from the terminal, and ignores it unless it answers the query. */
void graphics_take_answer(struct graphics *graphics, char *parameters, char final);

/* Writes the picture at the cursor. With `replaces`, the terminal may forget the previous one. */
int graphics_write(struct graphics *graphics, pixman_image_t *picture, bool replaces);
