// SPDX-License-Identifier: MIT
/*
 * Keeps from libvterm what would crash or hang it, which any file or log may contain. libvterm
 *
 * - overruns a buffer on more than 16 parameters, on invalid UTF-8, and at the end of some strings;
 * - overflows on large parameters;
 * - loops forever when told to repeat a character that has no width;
 * - moves the cursor out of the grid for a C1 control;
 * - leaves the cursor, the saved cursor and the scroll region outside the grid after a resize.
 */
#pragma once

#include <stddef.h>
#include <vterm.h>

#include "common/geometry.h"
#include "common/text.h"

/* Starts as ESCAPE_FILTER_INIT. */
struct escape_filter {
	struct text_decoder decoder;
	enum {
		FILTER_IN_TEXT,
		FILTER_IN_ESCAPE,
		FILTER_IN_SEQUENCE,
		FILTER_IN_STRING, /* such as a window title, which is left out */
	} state;
	int separators, parameter; /* the count so far, and the current parameter's value */
	char repeatable;           /* the last character of text, or 0 if that was not ASCII */
	struct size next_grid;     /* of a resize that waits for the end of a sequence; otherwise zero */
};

#define ESCAPE_FILTER_INIT                                                               \
	{                                                                                \
		.decoder = {.encoding = TEXT_UTF8, .drops_nul = true, .keeps_cr = true } \
	}

/* Passes the bytes on to libvterm. A sequence or a character may be split between two calls. */
void escape_filter_write(struct escape_filter *filter, VTerm *vterm, const char *bytes, size_t length);

/* Resizes the terminal now, or as soon as the sequence that the program is in the middle of has ended. */
void escape_filter_resize(struct escape_filter *filter, VTerm *vterm, struct size grid);
