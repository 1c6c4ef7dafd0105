// SPDX-License-Identifier: MIT
/* What a display needs of a Raspberry Pi. paneld_conf.c finds that, and boot.c provides it. */
#pragma once

#include <stdint.h>

#include "board/raspberry_pi.h"

/* Where a refusal sends those whom paneld-setup does not serve. */
#define BY_HAND "\"Setting a Pi up by hand\" in wiring.md"

enum {
	/* Old firmware reads 78 characters of a line. */
	NEEDS_OVERLAY_SIZE = 78 - sizeof("dtoverlay=") + 2
};

struct needs {
	/* What each pin is for, such as "dc", or NULL. A chip select counts as its usual pin. */
	const char *uses[RASPBERRY_PI_PINS];

	/* Masks of pins. */
	uint32_t used; /* all that have a use */
	uint32_t light;
	uint32_t dimmed;  /* the light, if it needs a PWM */
	uint32_t buttons; /* the picture does not depend on these */
	uint32_t high;    /* to be driven high from the boot on */

	double pixel_hz;
	char touch_overlay[NEEDS_OVERLAY_SIZE]; /* with its parameters; may be empty */
};
