// SPDX-License-Identifier: MIT
/* A virtual pointer and a virtual keyboard on a compositor's seat. */
#pragma once

#include <linux/input-event-codes.h>

#include "panelctl/image/viewport.h"
#include "panelctl/keys.h"
#include "panelctl/wayland/compositor.h"

/* How many pixels Chromium scrolls for each unit of a wheel's axis. */
#define CHROMIUM_SCROLL_STEP 12.0

struct virtual_input {
	struct compositor *compositor;

	/* Each is NULL if the compositor does not offer it, and must then not be used. */
	struct zwlr_virtual_pointer_v1 *pointer;
	struct zwp_virtual_keyboard_v1 *keyboard;

	bool pointer_pressed;
	uint16_t holders[KEY_CNT]; /* how many buttons hold each key down */
};

/* `input` starts zeroed. */
int virtual_input_open(struct virtual_input *input, struct compositor *compositor, struct error *error);

/* Lets go of whatever is pressed first, which compositors do not all do for a device that goes. */
void virtual_input_release(struct virtual_input *input);

void virtual_input_move(struct virtual_input *input, const struct output *output, struct fraction point);

/* Presses or releases the pointer's left button. */
void virtual_input_click(struct virtual_input *input, bool pressed);

/* Turns the wheels by as much as scrolls Chromium by these pixels. No wheel stays held. */
void virtual_input_scroll(struct virtual_input *input, int right, int down);

void virtual_input_type(struct virtual_input *input, const struct chord *chord, bool pressed);
