// SPDX-License-Identifier: MIT
/*
 * What a vendor's init sequence does to the picture. paneld leaves out the commands that turn, mirror, invert
 * or format the picture, and has keys for the same effects. This works out those keys.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/geometry.h"
#include "controller/settings.h"

/* The net effect of the standard commands, and of the vendor's registers that modify them. */
struct init_effects {
	bool sets_address_mode, sets_color_order, sets_inversion, sets_format;
	uint8_t address_mode, format_code; /* the parameters, as the sequence has them */

	/* The axes are exchanged first. The memory's own columns and rows are then reversed. */
	bool swaps_axes, reverses_columns, reverses_rows;
	int scroll_start;
	bool reverses_gates;
	int gate_rows; /* the rows within which the gates are reversed; 0 for all */

	bool invert, bgr;
};

struct init_effects init_effects_find(const struct init_sequence *sequence,
				      const struct controller *controller);

/* Does init_effects_find() read this command? */
bool init_effects_reads(const struct controller *controller, uint8_t opcode);

/*
 * A chip may have a register for the gates' order and number, which the driver sends as it stands. If keys
 * can do the work of this step, this adds it to the effects and returns true. Leave the step out then.
 */
bool init_effects_take_gates(struct init_effects *effects, const struct controller *controller,
			     struct init_step step);

/* Does the step make the chip scan other rows than all of them, or in another order than from the first? */
bool init_step_alters_scan(const struct controller *controller, struct init_step step);

/* Returns false if the sequence sets no format, or one that paneld does not know. */
bool init_effects_format(const struct init_effects *effects, enum pixel_format *format);

/* Can the chip take the format on its wiring, and with its width? */
bool init_format_fits(const struct chip_settings *settings, enum pixel_format format);

/* The values of `glass-rotation` and `glass-mirror` that put each pixel where the sequence would. */
struct mounting_keys {
	int rotation;
	const char *mirror;
};

struct mounting_keys init_effects_mounting(const struct init_effects *effects);

/*
 * Converts the size and offset that the vendor's driver writes to into those of the glass, in the chip's own
 * orientation. Returns false if the window does not lie within the memory.
 */
bool init_effects_glass(const struct init_effects *effects, struct size memory, struct rect window,
			struct rect *glass);

/* Does the driver skip this command in an init sequence, because it controls the same thing itself? */
bool init_leaves_out(const struct chip_settings *settings, uint8_t opcode);

/* Says in a few words what a command that the driver leaves out is for. */
const char *init_opcode_purpose(const struct controller *controller, uint8_t opcode);
