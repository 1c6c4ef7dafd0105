// SPDX-License-Identifier: MIT
/* Which keys of a keyboard each button presses: the option --keys, and the defaults. */
#pragma once

#include <paneld.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"

enum {
	KEYS_MAX_BINDINGS = 256,
	KEYS_MAX_TOGETHER = 4,
	KEYS_MAX_BUTTON_BYTES = 63,
};

/* Keys that are pressed together, by the kernel's codes, in the order of pressing. */
struct chord {
	int count;
	uint16_t codes[KEYS_MAX_TOGETHER];
};

struct key_bindings {
	int count;
	struct key_binding {
		char button[KEYS_MAX_BUTTON_BYTES + 1];
		struct chord chord;
	} list[KEYS_MAX_BINDINGS];
	bool warned;
};

/* Reads a list such as "a=enter, b=ctrl+r, x=none". `text` may be NULL. */
int keys_parse(const char *text, struct key_bindings *bindings, struct error *error);

/*
 * Finds the keys that an event presses or releases: those in the bindings, or else the button's default.
 * Returns false if there are none, and warns of the first button that has neither.
 */
bool keys_find(struct key_bindings *bindings, const struct paneld_event *event, struct chord *chord);
