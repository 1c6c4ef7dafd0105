// SPDX-License-Identifier: MIT
/*
 * The states and modes that every part of the daemon names alike, from the server down to the chip's driver.
 */
#pragma once

#include <stdbool.h>

/* From the most light to the least. The chip is awake in the first three. */
enum power_state {
	POWER_ON,
	POWER_DIM,
	POWER_AMBIENT,
	POWER_SLEEP,
	POWER_OFF, /* asleep, and then without supply where there is a power line */
	POWER_STATE_COUNT,
};

/* Content-adaptive backlight control. The values are those of the DCS command 55h. */
enum cabc_mode {
	CABC_OFF,
	CABC_UI,
	CABC_STILL,
	CABC_MOVING,
	CABC_MODE_COUNT,
};

/* What became of a frame. */
enum frame_outcome {
	FRAME_SYNCHRONIZED,   /* it is on the glass, and no refresh showed only a part of it */
	FRAME_UNSYNCHRONIZED, /* it is on the glass, and may have torn */
	FRAME_DEFERRED,       /* it is kept until the panel wakes or its device returns */
	FRAME_OUTCOME_COUNT,
};

/* The words of the configuration and the status. Both lists end with NULL. */
extern const char *const power_state_names[];
extern const char *const cabc_mode_names[];

static inline bool power_state_is_awake(enum power_state state)
{
	return state < POWER_SLEEP;
}
