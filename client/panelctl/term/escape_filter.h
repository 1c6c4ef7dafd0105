// SPDX-License-Identifier: MIT
/*
 * Filters the escape sequences that crash or hang libvterm, which any file or log may contain. libvterm
 * overruns a buffer on more than 16 parameters, overflows on large parameters, and loops forever when told to
 * repeat a character that has no width. After a resize, it leaves the cursor, the saved cursor and the scroll
 * region outside the grid, and then writes past its buffers.
 */
#pragma once

#include <stddef.h>
#include <vterm.h>

#include "common/geometry.h"

/* Starts zeroed. */
struct escape_filter {
	enum {
		FILTER_IN_TEXT,
		FILTER_IN_ESCAPE,
		FILTER_IN_SEQUENCE,
		FILTER_IN_STRING, /* such as a window title */
	} state;
	int separators, parameter; /* the count so far, and the current parameter's value */
	char repeatable;           /* the last character of text, or 0 if that was not ASCII */
	struct size next_grid;     /* of a resize that waits for the end of a sequence; otherwise zero */
};

/* Passes the bytes on to libvterm. A sequence may be split between two calls. */
void escape_filter_write(struct escape_filter *filter, VTerm *vterm, const char *bytes, size_t length);

/* Resizes the terminal now, or as soon as the sequence that the program is in the middle of has ended. */
void escape_filter_resize(struct escape_filter *filter, VTerm *vterm, struct size grid);
