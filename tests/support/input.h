// SPDX-License-Identifier: MIT
/* Touches and presses on the first display of a harness. A refusal fails the test. */
#pragma once

#include "tests/support/harness.h"

static inline void touch(struct harness *harness, enum paneld_touch_phase phase, int finger, int x, int y)
{
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, phase, finger, x, y), 0);
}

static inline void tap(struct harness *harness, int x, int y)
{
	touch(harness, PANELD_TOUCH_DOWN, 0, x, y);
	touch(harness, PANELD_TOUCH_UP, 0, x, y);
}

static inline void button(struct harness *harness, const char *name, enum paneld_button_state state)
{
	assert_int_equal(paneld_inject_button(harness->connection, NULL, name, state), 0);
}

static inline void press(struct harness *harness, const char *name)
{
	button(harness, name, PANELD_BUTTON_PRESSED);
	button(harness, name, PANELD_BUTTON_RELEASED);
}
