// SPDX-License-Identifier: MIT
/* Checks the keys for buttons and input devices against other keys. */
#pragma once

#include "config/keys.h"

/* Checks one display's keys. It drops a wake-button on the line of a button, since every button wakes. */
void inputs_check(struct display_settings *settings, const struct key_parser *parser);

/*
 * Checks that no button is on a line of another display. A display that shares an input device, with another
 * display or between two of its keys, does not grab, since a grab would silence the other reader.
 */
void inputs_check_all(struct display_settings *displays, size_t count, struct problems *problems);
