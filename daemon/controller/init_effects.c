// SPDX-License-Identifier: MIT
#include "controller/init_effects.h"

#include "controller/dcs.h"

enum {
	ADDRESS_MODE_MY = 0x80,
	ADDRESS_MODE_MX = 0x40,
	ADDRESS_MODE_MV = 0x20,
	ADDRESS_MODE_ML = 0x10,

	/* In the third parameter of the gate control, after the lines and the first line. */
	GATE_CONTROL_TMG = 0x10,
	GATE_CONTROL_SM = 0x04,
	GATE_CONTROL_GS = 0x01,

	LINES_MASK = 0x3f, /* both registers count lines in eights */
};

static bool has_flip_bits(const struct controller *controller, uint8_t opcode)
{
	for (const struct flip_bit *bit = controller->flip_bits; bit && bit->mask; bit++)
		if (bit->opcode == opcode)
			return true;
	return false;
}

/* A register that the driver sends has its effect in the chip, and needs no key. */
static bool is_left_to_keys(const struct controller *controller, uint8_t opcode)
{
	return controller->opcodes[opcode] == OPCODE_MANAGED && has_flip_bits(controller, opcode);
}

static bool is_gate_control(const struct controller *controller, struct init_step step)
{
	return controller->gate_control != 0 && step.opcode == controller->gate_control && step.count >= 1;
}

static int rows_from_lines(uint8_t lines)
{
	return 8 * ((lines & LINES_MASK) + 1);
}

static void read_standard_commands(const struct init_sequence *sequence, struct init_effects *effects)
{
	const uint8_t *mode = init_sequence_find(sequence, DCS_SET_ADDRESS_MODE, 1);
	const uint8_t *format = init_sequence_find(sequence, DCS_SET_PIXEL_FORMAT, 1);
	const uint8_t *scroll = init_sequence_find(sequence, DCS_SET_SCROLL_START, 2);
	const uint8_t *on = init_sequence_find(sequence, DCS_INVERT_ON, 0);
	const uint8_t *off = init_sequence_find(sequence, DCS_INVERT_OFF, 0);
	const uint8_t *normal = init_sequence_find(sequence, DCS_NORMAL_MODE, 0);

	effects->sets_address_mode = effects->sets_color_order = mode;
	effects->address_mode = mode ? mode[0] : 0;
	effects->sets_format = format;
	effects->format_code = format ? format[0] : 0;
	effects->sets_inversion = on || off;
	effects->invert = on && (!off || on > off);

	/* The normal mode ends scrolling, and ML makes the chip count the scrolled rows from the bottom. */
	if (scroll && (!normal || scroll > normal))
		effects->scroll_start =
			(scroll[0] << 8 | scroll[1]) * (effects->address_mode & ADDRESS_MODE_ML ? -1 : 1);
}

struct init_effects init_effects_find(const struct init_sequence *sequence,
				      const struct controller *controller)
{
	const uint8_t *function = init_sequence_find(sequence, DISPLAY_FUNCTION, 3);
	struct init_effects effects = { 0 };
	bool flips[FLIP_COUNT] = { false };

	read_standard_commands(sequence, &effects);
	for (const struct flip_bit *bit = controller->flip_bits; bit && bit->mask; bit++) {
		const uint8_t *parameters = init_sequence_find(sequence, bit->opcode, bit->parameter + 1U);

		if (parameters && is_left_to_keys(controller, bit->opcode))
			flips[bit->flip] ^=
				!!(parameters[bit->parameter] & bit->mask) != bit->is_set_at_reset;
	}
	if (function && is_left_to_keys(controller, DISPLAY_FUNCTION))
		effects.gate_rows = rows_from_lines(function[2]);

	effects.swaps_axes = !!(effects.address_mode & ADDRESS_MODE_MV) != flips[FLIP_AXES];
	effects.reverses_columns = !!(effects.address_mode & ADDRESS_MODE_MX) != flips[FLIP_COLUMNS];
	effects.reverses_rows = !!(effects.address_mode & ADDRESS_MODE_MY) != flips[FLIP_ROWS];
	effects.reverses_gates = flips[FLIP_GATES];
	effects.bgr = !!(effects.address_mode & DCS_ADDRESS_MODE_BGR) != flips[FLIP_COLOR_ORDER];
	effects.invert ^= flips[FLIP_INVERSION];
	effects.sets_color_order |= flips[FLIP_COLOR_ORDER];
	effects.sets_inversion |= flips[FLIP_INVERSION];
	return effects;
}

bool init_effects_reads(const struct controller *controller, uint8_t opcode)
{
	return opcode == DCS_SET_ADDRESS_MODE || opcode == DCS_SET_PIXEL_FORMAT || opcode == DCS_INVERT_ON ||
	       opcode == DCS_INVERT_OFF || opcode == DCS_SET_SCROLL_START ||
	       is_left_to_keys(controller, opcode);
}

bool init_effects_take_gates(struct init_effects *effects, const struct controller *controller,
			     struct init_step step)
{
	if (!is_gate_control(controller, step))
		return false;

	uint8_t first_line = step.count >= 2 ? step.parameters[1] & LINES_MASK : 0;
	uint8_t order = step.count >= 3 ? step.parameters[2] : GATE_CONTROL_TMG;

	if (first_line != 0 || (order & GATE_CONTROL_SM))
		return false;
	effects->reverses_gates ^= !!(order & GATE_CONTROL_GS);
	effects->gate_rows = order & GATE_CONTROL_TMG ? 0 : rows_from_lines(step.parameters[0]);
	return true;
}

bool init_step_alters_scan(const struct controller *controller, struct init_step step)
{
	if (is_gate_control(controller, step))
		return rows_from_lines(step.parameters[0]) != controller->memories[0].height ||
		       (step.count >= 2 && (step.parameters[1] & LINES_MASK)) ||
		       (step.count >= 3 && (step.parameters[2] & (GATE_CONTROL_SM | GATE_CONTROL_GS)));
	if (step.opcode != DISPLAY_FUNCTION || step.count < 2 || !has_flip_bits(controller, step.opcode))
		return false;
	return (step.parameters[1] & DISPLAY_FUNCTION_SM) ||
	       ((step.parameters[1] & DISPLAY_FUNCTION_GS) && !is_left_to_keys(controller, step.opcode));
}

bool init_effects_format(const struct init_effects *effects, enum pixel_format *format)
{
	switch (effects->format_code & 0x07) {
	case 3:
		*format = PIXEL_FORMAT_RGB444;
		return true;
	case 5:
		*format = PIXEL_FORMAT_RGB565;
		return true;
	case 6:
		*format = PIXEL_FORMAT_RGB666;
		return true;
	default:
		return false;
	}
}

bool init_format_fits(const struct chip_settings *settings, enum pixel_format format)
{
	return controller_has_format(settings->controller, settings->link.wiring, format) &&
	       (format != PIXEL_FORMAT_RGB444 || chip_settings_memory(settings).width % 2 == 0);
}

struct mounting_keys init_effects_mounting(const struct init_effects *effects)
{
	/* By the exchange of the axes, the reversal of the rows, and the reversal of the columns. */
	static const struct mounting_keys keys[2][2][2] = {
		{ { { 0, "none" }, { 0, "x" } }, { { 0, "y" }, { 180, "none" } } },
		{ { { 90, "y" }, { 90, "none" } }, { { 270, "none" }, { 90, "x" } } },
	};

	return keys[effects->swaps_axes][effects->reverses_rows != effects->reverses_gates]
		   [effects->reverses_columns];
}

static bool lies_within(struct rect rect, struct size memory)
{
	return rect.x >= 0 && rect.y >= 0 && rect_right(rect) <= memory.width &&
	       rect_bottom(rect) <= memory.height;
}

bool init_effects_glass(const struct init_effects *effects, struct size memory, struct rect window,
			struct rect *glass)
{
	struct rect rect = effects->swaps_axes
				   ? (struct rect){ window.y, window.x, window.height, window.width }
				   : window;
	int gate_rows = effects->gate_rows ? MIN(effects->gate_rows, memory.height) : memory.height;

	if (rect_is_empty(rect) || !lies_within(rect, memory))
		return false;
	if (effects->reverses_columns)
		rect.x = memory.width - rect_right(rect);
	if (effects->reverses_rows)
		rect.y = memory.height - rect_bottom(rect);
	rect.y = ((rect.y - effects->scroll_start) % memory.height + memory.height) % memory.height;
	if (effects->reverses_gates)
		rect.y = gate_rows - rect_bottom(rect);
	if (!lies_within(rect, memory))
		return false;
	*glass = rect;
	return true;
}

bool init_leaves_out(const struct chip_settings *settings, uint8_t opcode)
{
	bool sets_light = opcode == DCS_SET_BRIGHTNESS || opcode == DCS_SET_BACKLIGHT_CONTROL;

	return settings->controller->opcodes[opcode] == OPCODE_MANAGED ||
	       (sets_light && settings->drives_backlight);
}

const char *init_opcode_purpose(const struct controller *controller, uint8_t opcode)
{
	static const char *const purposes[256] = {
		[DCS_NOP] = "no operation",
		[DCS_SOFT_RESET] = "reset",
		[DCS_SLEEP_IN] = "sleep in",
		[DCS_SLEEP_OUT] = "sleep out",
		[DCS_PARTIAL_MODE] = "partial mode",
		[DCS_NORMAL_MODE] = "normal mode",
		[DCS_INVERT_OFF] = "inversion off",
		[DCS_INVERT_ON] = "inversion on",
		[DCS_DISPLAY_OFF] = "display off",
		[DCS_DISPLAY_ON] = "display on",
		[DCS_SET_COLUMNS] = "window",
		[DCS_SET_ROWS] = "window",
		[DCS_WRITE_MEMORY] = "pixels",
		[DCS_SET_PARTIAL_ROWS] = "partial area",
		[DCS_SET_SCROLL_AREA] = "scroll area",
		[DCS_TE_OFF] = "TE off",
		[DCS_TE_ON] = "TE on",
		[DCS_SET_ADDRESS_MODE] = "address mode",
		[DCS_SET_SCROLL_START] = "scroll start",
		[DCS_IDLE_OFF] = "idle mode off",
		[DCS_IDLE_ON] = "idle mode on",
		[DCS_SET_PIXEL_FORMAT] = "pixel format",
		[DCS_WRITE_MEMORY_CONTINUE] = "pixels",
		[DCS_SET_TE_LINE] = "TE line",
		[DCS_SET_BRIGHTNESS] = "brightness",
		[DCS_SET_BACKLIGHT_CONTROL] = "backlight",
	};

	if (has_flip_bits(controller, opcode))
		return "scan direction and colors";
	if (opcode == DISPLAY_FUNCTION)
		return "another chip's command";
	return purposes[opcode] ? purposes[opcode] : "unlocking, a bus option or a read";
}
