// SPDX-License-Identifier: MIT
/* What the names in a vendor's code say: every vendor spells "send a command" differently. */
#pragma once

#include <stdbool.h>

#include "import/tokens.h"

#define NOTE_DEFAULT "%.64s is taken at its default; to change that, add --define %.64s=VALUE"

enum callee_role {
	CALLEE_UNKNOWN,
	CALLEE_COMMAND, /* an opcode, and perhaps parameters */
	CALLEE_DATA,    /* parameters */
	CALLEE_TABLE,   /* a whole table of commands */
	CALLEE_DELAY,
	CALLEE_WRITE,        /* it writes something, but the name does not say what */
	CALLEE_HARMLESS,     /* pins, the light, drawing, the log: no part of a sequence */
	CALLEE_OTHER_DEVICE, /* as harmless, and whatever it calls is too */
};

/* `callee` is a name, or a path such as "self.spi.write". */
enum callee_role callee_role(struct span callee);

static inline bool callee_role_sends(enum callee_role role)
{
	return role == CALLEE_COMMAND || role == CALLEE_DATA || role == CALLEE_TABLE;
}

/* Is the token the name in a call, with arguments, that sends a command, parameters or a table? */
bool token_is_sending_call(const struct token *name);

/* For a function whose role is CALLEE_DELAY. */
double delay_ms_per_unit(const char *name);

/* Does the name have one of these words? They are in lower case, with single spaces between them. */
bool name_has_word(const char *name, const char *words);

/* Does the function send each parameter as 16 bits? */
bool name_suggests_words(const char *name);

bool name_suggests_init(const char *name);
bool name_suggests_orientation(const char *name);
bool name_suggests_table(const char *name);

/* A constant has no small letters. */
bool name_is_constant(const char *name);

/* Is it the handle that a driver passes to each call, such as "par" or "hspi1"? */
bool name_suggests_device(const char *name);

/*
 * Gives the value of a standard command's name, such as TFT_MADCTL or MIPI_DCS_SET_DISPLAY_ON, and of the few
 * other constants that are the same in every driver. These are usually in a header that was not copied.
 */
bool standard_constant(const char *name, int *value);
