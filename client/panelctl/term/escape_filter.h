// SPDX-License-Identifier: MIT
/*
 * Filters the escape sequences that crash or hang libvterm, which any file or log may contain. libvterm
 * overruns a buffer on more than 16 parameters, overflows on large parameters, and loops forever when told to
 * repeat a character that has no width.
 */
#pragma once

#include <stddef.h>
#include <vterm.h>

/* Starts zeroed. */
struct escape_filter {
	enum {
		FILTER_IN_TEXT,
		FILTER_IN_ESCAPE,
		FILTER_IN_SEQUENCE
	} state;
	int separators, parameter; /* the count so far, and the current parameter's value */
	char repeatable;           /* the last character of text, or 0 if that was not ASCII */
};

/* Passes the bytes on to libvterm. A sequence may be split between two calls. */
void escape_filter_write(struct escape_filter *filter, VTerm *vterm, const char *bytes, size_t length);
