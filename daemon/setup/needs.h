// SPDX-License-Identifier: MIT
/* What the displays of paneld.conf need of a Raspberry Pi. paneld_conf.c finds that, and boot.c provides it.
 */
#pragma once

#include <stdint.h>

#include "board/raspberry_pi.h"

enum {
	/* Old firmware reads 78 characters of a line. */
	NEEDS_OVERLAY_SIZE = 78 - sizeof("dtoverlay=") + 2
};

struct needs {
	/* What each pin is for, such as "dc" or "the light", or NULL. A chip select counts as its usual pin.
	 */
	const char *uses[RASPBERRY_PI_PINS];

	/* Masks of pins. */
	uint32_t lights;
	uint32_t dimmed;  /* the lights that need a PWM */
	uint32_t buttons; /* the picture does not depend on these */
	uint32_t high;    /* to be driven high from the boot on */

	double pixel_hz;                        /* of the board that is being set up */
	char touch_overlay[NEEDS_OVERLAY_SIZE]; /* with its parameters; may be empty */
};
