// SPDX-License-Identifier: MIT
/* What the names in a vendor's code say: every vendor spells "send a command" differently. */
#pragma once

#include <stdbool.h>

#include "import/tokens.h"

enum callee_role {
	CALLEE_UNKNOWN = 1 << 0,
	CALLEE_COMMAND = 1 << 1, /* an opcode, and perhaps parameters */
	CALLEE_DATA = 1 << 2,    /* parameters */
	CALLEE_TABLE = 1 << 3,   /* a whole table of commands */
	CALLEE_DELAY = 1 << 4,
	CALLEE_WRITE = 1 << 5,        /* it writes something, but the name does not say what */
	CALLEE_HARMLESS = 1 << 6,     /* pins, the light, drawing, the log: no part of a sequence */
	CALLEE_OTHER_DEVICE = 1 << 7, /* as harmless, and whatever it calls is too */
	CALLEE_DECLARATION = 1 << 8,  /* it registers a driver or a callback */

	CALLEE_SENDS = CALLEE_COMMAND | CALLEE_DATA | CALLEE_TABLE,
	CALLEE_SILENT = CALLEE_HARMLESS | CALLEE_OTHER_DEVICE | CALLEE_DECLARATION,
};

/* Stores the role of each call in its token, to save time. */
void classify_calls(struct source *source, struct token_list *list);

/* `callee` is a name, or a path such as "self.spi.write". */
enum callee_role callee_role(struct span callee);

/* Does the code have a call, with arguments, in one of these roles? */
bool code_calls(struct span code, unsigned roles);

/* Does the code have one of these words or symbols, at any depth? */
bool code_has(struct span code, const char *words);

/* Does the code have hexadecimal numbers or bytes, which may be sent later? */
bool code_has_bytes(struct span code);

/* Does the function leave its arguments as they are? */
bool name_is_pure(const char *name);

/* Is it such as __eq__, which Python calls where the code shows no call? */
bool name_is_special_method(const char *name);

/* Is it such as __mode, of which each of Python's classes has its own? */
bool name_is_private(const char *name);

/* Is it __dict__, or such as _Lcd__mode, by which Python reaches a member under another name? */
bool name_exposes_members(const char *name);

/* For a function whose role is CALLEE_DELAY. */
double delay_ms_per_unit(const char *name);

/* Does the name have one of these words? They are in lower case, with single spaces between them. */
bool name_has_word(const char *name, const char *words);

/* Does the function send each parameter as 16 bits? */
bool name_suggests_words(const char *name);

bool name_suggests_init(const char *name);
bool name_suggests_orientation(const char *name);
bool name_suggests_table(const char *name);
bool name_suggests_sequence(const char *name); /* for certain, as "init_cmds" does */

/* A constant has no small letters. */
bool name_is_constant(const char *name);

/* Is it the handle that a driver passes to each call, such as "par" or "hspi1"? */
bool name_suggests_device(const char *name);

/*
 * Gives the value of a standard command's name, such as TFT_MADCTL or MIPI_DCS_SET_DISPLAY_ON, and of the few
 * other constants that are the same in every driver. These are usually in a header that was not copied.
 */
bool standard_constant(const char *name, int *value);
