/*
 * Keeps from libvterm the control sequences that it does not survive, and that any file or log may hold. It
 * overruns a buffer on more than 16 parameters, overflows on large ones, and loops for ever when told to
 * repeat a character that has no width.
 */
#pragma once

#include <stddef.h>
#include <vterm.h>

/* Starts zeroed. */
struct guard {
	enum {
		GUARD_TEXT,
		GUARD_ESCAPE,
		GUARD_SEQUENCE
	} state;
	int separators, parameter; /* of the sequence so far */
	char repeatable;           /* the last character of text, or 0 if that was not ASCII */
};

/* The bytes may be cut anywhere. */
void guard_write(struct guard *guard, VTerm *vterm, const char *bytes, size_t length);
