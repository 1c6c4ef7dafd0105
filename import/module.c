// SPDX-License-Identifier: MIT
#include "import/module.h"

#include <math.h>
#include <string.h>

#include "controller/dcs.h"

enum {
	FEWEST_FOR_PATTERN = 3, /* commands that must share a pattern before it is no chance */
	ADDRESS_MODE_FLIPS = 0x03,
};

/* Do the command's parameters matter? */
static bool is_needed(const struct module *module, const struct step *step)
{
	return step->kind == STEP_COMMAND &&
	       (!step_is_managed(module, step) || init_effects_reads(module->chip.controller, step->opcode));
}

/* Checking and tidying the steps */

static void check_problems(const struct module *module)
{
	const struct sequence *sequence = module->sequence;

	for (const struct step *step = sequence->first; step; step = step->next)
		if (step->problem.text && (step->kind == STEP_UNREADABLE || is_needed(module, step)))
			source_fail(module->source, step->problem.line, "%s%s", step->problem.text,
				    sequence->other_way ? sequence->other_way : "");
	if (sequence->command_count > 0)
		return;
	if (sequence->why_empty.text)
		source_fail(module->source, sequence->why_empty.line, "%s", sequence->why_empty.text);
	source_fail(module->source, sequence->note_count > 0 ? MAX(sequence->notes[0].line, 1) : 1,
		    "no command is found here or anywhere else; paneld-import(1) lists the forms that can be "
		    "read, "
		    "such as \"command 0x3A 0x55\", or calls of command(), data() and delay_ms()");
}

static bool is_padded(const struct step *step)
{
	for (size_t i = 0; i < step->count; i += 2)
		if (step->parameters[i] != 0)
			return false;
	return step->count % 2 == 0;
}

static bool begins_with_count(const struct step *step)
{
	return step->parameters[0] == step->count - 1;
}

static bool takes_one_parameter(const struct step *step)
{
	return step->opcode == DCS_SET_ADDRESS_MODE || step->opcode == DCS_SET_PIXEL_FORMAT;
}

/* Do all commands with parameters have this pattern, and too many of them for chance? */
static bool has_pattern(const struct module *module, bool (*matches)(const struct step *step))
{
	size_t evidence = 0;

	for (const struct step *step = module->sequence->first; step; step = step->next) {
		if (!is_needed(module, step) || step->count == 0)
			continue;
		if (!matches(step))
			return false;
		evidence +=
			takes_one_parameter(step) && step->count == 2 ? FEWEST_FOR_PATTERN : step->count > 1;
	}
	return evidence >= FEWEST_FOR_PATTERN;
}

static void remove_padding_and_counts(struct module *module)
{
	struct sequence *sequence = module->sequence;
	bool has_padding = has_pattern(module, is_padded),
	     has_counts = has_pattern(module, begins_with_count);

	if (has_padding) {
		sequence_note(sequence, 0,
			      "every parameter has a zero byte before it, as a board with 16-bit registers "
			      "needs; the zeros are left out, since wiring = 16-bit adds them");
		sequence->is_16_bit = true;
	} else if (has_counts) {
		sequence_note(sequence, 0,
			      "the first parameter of every command is taken for the count of the others");
	}
	for (struct step *step = sequence->first; step && (has_padding || has_counts); step = step->next) {
		step->count = has_padding ? step->count / 2 : MAX(step->count, 1) - 1;
		for (size_t i = 0; i < step->count; i++)
			step->parameters[i] = step->parameters[has_padding ? 2 * i + 1 : i + 1];
	}
}

/* A generic chip has no list of these commands, so they are told by the keys that the known chips ask for. */
static bool has_programming_key(const struct step *step)
{
	static const struct {
		uint8_t opcode, count, key[3];
	} keys[] = {
		{ 0xd1, 3, { 0x55, 0xaa, 0x66 } }, { 0xd1, 3, { 0xc3, 0xaa, 0x3c } },
		{ 0xdf, 2, { 0x3a, 0xa5 } },       { 0xdf, 2, { 0xc5, 0xa5 } },
		{ 0xfa, 3, { 0x5a, 0x69, 0xee } }, { 0xfe, 2, { 0x29, 0xa5 } },
		{ 0xfe, 2, { 0x19, 0xa5 } },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(keys); i++)
		if (step->opcode == keys[i].opcode && step->count >= keys[i].count &&
		    memcmp(step->parameters, keys[i].key, keys[i].count) == 0)
			return true;
	return false;
}

/* A standard command with the wrong number of parameters shows that something was misread. */
static void check_command(const struct module *module, const struct step *step)
{
	struct opcode_rules any_but_nvm = { module->chip.controller, true };
	bool takes_none = step->opcode <= DCS_SOFT_RESET ||
			  (step->opcode >= DCS_SLEEP_IN && step->opcode <= DCS_NORMAL_MODE) ||
			  step->opcode == DCS_INVERT_OFF || step->opcode == DCS_INVERT_ON ||
			  step->opcode == DCS_DISPLAY_OFF || step->opcode == DCS_DISPLAY_ON;
	bool has_parameter = step->count > 1 || (step->count == 1 && step->parameters[0] != 0);
	struct error error;

	if (opcode_rules_admit(any_but_nvm, step->opcode, &error) < 0)
		source_fail(module->source, step->line, "%s", error.text);
	if (module->chip.controller->is_generic && has_programming_key(step))
		source_fail(module->source, step->line,
			    "command 0x%02X has a key that programs a chip's non-volatile memory; remove the "
			    "command",
			    step->opcode);
	if ((takes_none && has_parameter) || (takes_one_parameter(step) && step->count != 1))
		source_fail(module->source, step->line,
			    "command 0x%02X (%s) takes %s, and has %d here; check the lines after it, and "
			    "that the sequence is for this chip",
			    step->opcode, init_opcode_purpose(module->chip.controller, step->opcode),
			    takes_none ? "no parameter" : "one parameter", step->count);
}

/* Deciding what becomes of each step */

static void append(const struct module *module, struct init_sequence *to, const struct step *from,
		   struct init_step step)
{
	struct error error;

	if (init_sequence_append(to, step, (struct opcode_rules){ 0 }, &error) < 0)
		source_fail(module->source, from->line, "%s", error.text);
}

static void append_delay(struct module *module, const struct step *step)
{
	if (step->problem.text)
		source_fail(module->source, step->problem.line, "%s", step->problem.text);

	/* A product such as 0.07 * 1000 is a little more than 70. */
	for (int left = (int)ceil(MIN(step->delay_ms, 2 * INIT_SEQUENCE_MAX_DELAY_MS) - 1e-4); left > 0;
	     left -= UINT8_MAX)
		append(module, &module->chip.init, step,
		       (struct init_step){ true, DCS_NOP, 1, (const uint8_t[]){ MIN(left, UINT8_MAX) } });
}

/* A reset undoes what stands before it, but for the address mode and the pixel format. */
static const struct step *find_last_reset(const struct module *module)
{
	const struct step *reset = NULL;

	for (const struct step *step = module->sequence->first; step; step = step->next)
		if (step->kind == STEP_COMMAND && step->opcode == DCS_SOFT_RESET &&
		    step_is_managed(module, step) && !step->problem.text)
			reset = step;
	return reset;
}

static enum disposition classify(const struct module *module, const struct step *step, bool precedes_reset)
{
	const struct controller *controller = module->chip.controller;

	if (precedes_reset && is_needed(module, step) && !takes_one_parameter(step))
		return DISPOSITION_UNDONE;
	if (step_is_managed(module, step))
		return is_needed(module, step) ? DISPOSITION_BECOMES_KEYS : DISPOSITION_MANAGED;
	if (opcode_rules_admit((struct opcode_rules){ controller, false }, step->opcode, NULL) < 0)
		return DISPOSITION_UNDOCUMENTED;
	return init_effects_take_gates(&(struct init_effects){ 0 }, controller, step_as_init_step(step))
		       ? DISPOSITION_BECOMES_KEYS
		       : DISPOSITION_SENT;
}

static void find_effects(struct module *module)
{
	const struct controller *controller = module->chip.controller;
	const struct step *reset = find_last_reset(module), *gates = NULL;
	struct init_sequence all = { 0 };

	for (struct step *step = module->sequence->first; step && !source_has_failed(module->source);
	     step = step->next) {
		if (step->kind != STEP_COMMAND)
			continue;
		check_command(module, step);
		reset = step == reset ? NULL : reset;
		step->disposition = classify(module, step, reset);
		if (step->disposition == DISPOSITION_MANAGED)
			step->count = 0;
		if (step->disposition == DISPOSITION_BECOMES_KEYS && !step_is_managed(module, step))
			gates = step;
		if (step->disposition != DISPOSITION_UNDONE)
			append(module, &all, step, step_as_init_step(step));
	}
	module->effects = init_effects_find(&all, controller);
	if (gates)
		init_effects_take_gates(&module->effects, controller, step_as_init_step(gates));
}

/* The sleep-out is kept where commands or a delay follow it. A delay goes with the command before it. */
static void collect_sent_steps(struct module *module)
{
	const struct step *reset = find_last_reset(module), *command = NULL, *sleep_out = NULL;
	bool has_mark = false;

	for (const struct step *step = module->sequence->first; step; step = step->next) {
		reset = step == reset ? NULL : reset;
		command = step->kind == STEP_COMMAND ? step : command;
		if (!command || (reset && command->disposition != DISPOSITION_SENT))
			continue;
		if (command->opcode == DCS_SLEEP_OUT)
			sleep_out = command;
		if (command == sleep_out && step != command && step->problem.text)
			sequence_note(module->sequence, step->line,
				      "the delay after the sleep-out is not known, so paneld waits only as "
				      "long as the datasheet asks");
		if (command->disposition != DISPOSITION_SENT &&
		    (command != sleep_out || step->delay_ms == 0 || step->problem.text))
			continue;
		if (sleep_out && !has_mark)
			append(module, &module->chip.init, step, step_as_init_step(sleep_out));
		has_mark = sleep_out;
		module->sends_commands |= step == command;
		if (step == command)
			append(module, &module->chip.init, step, step_as_init_step(step));
		else
			append_delay(module, step);
	}
}

static void note_steps(struct module *module)
{
	const struct controller *controller = module->chip.controller;
	struct sequence *sequence = module->sequence;

	for (const struct step *step = sequence->first; step; step = step->next) {
		if (step->kind != STEP_COMMAND)
			continue;
		if (step->disposition == DISPOSITION_UNDOCUMENTED)
			sequence_note(sequence, step->line,
				      "command 0x%02X is undocumented on the %s, and is left out; check the "
				      "chip, and see the end of the module for how to send it",
				      step->opcode, controller->name);
		if (step->disposition == DISPOSITION_MANAGED &&
		    (step->opcode == DCS_PARTIAL_MODE || step->opcode == DCS_IDLE_ON))
			sequence_note(sequence, step->line, "the %s is not carried over",
				      step->opcode == DCS_IDLE_ON ? "idle mode" : "partial mode");
		if (!init_step_alters_scan(controller, step_as_init_step(step)))
			continue;
		module->alters_scan |= step->disposition == DISPOSITION_SENT;
		if (step->disposition == DISPOSITION_SENT)
			sequence_note(sequence, step->line,
				      "command 0x%02X changes the order of the scan in a way that no key "
				      "can, so it is sent as it is; updates may tear",
				      step->opcode);
		else if (step_is_managed(module, step))
			sequence_note(sequence, step->line,
				      "command 0x%02X interlaces the scan, which is not carried over; if the "
				      "rows are out of order, import with --controller mipi-dbi",
				      step->opcode);
	}
	if (!module->effects.sets_address_mode)
		sequence_note(sequence, 0,
			      "the sequence sets no address mode (0x36), so its driver may set that and the "
			      "inversion elsewhere; if the picture's orientation or colors are wrong, change "
			      "glass-rotation, glass-mirror, color-order or invert");
	else if ((strstr(controller->name, "st7789") || strstr(controller->name, "gc9a01")) &&
		 !sequence_has_command(sequence, DCS_INVERT_ON) &&
		 !sequence_has_command(sequence, DCS_INVERT_OFF))
		sequence_note(
			sequence, 0,
			"the sequence sets no inversion (0x20 or 0x21), which most glass on this chip needs, "
			"so its driver may set that elsewhere; if the picture is a negative, change invert");
	if (controller->is_generic && (module->effects.address_mode & ADDRESS_MODE_FLIPS))
		sequence_note(sequence, 0,
			      "the two lowest bits of the address mode flip the picture on some chips, and "
			      "are not carried over; change glass-mirror if the picture is mirrored");
}

/* The keys */

static void choose_chip(struct module *module)
{
	const struct controller *controller = module->request->controller;
	struct chip_settings *chip = &module->chip;
	struct size memory = module->request->memory;
	const char *choices = "";
	bool is_known = controller->is_generic;

	*chip = (struct chip_settings){ .controller = controller, .memory = memory };
	if (controller->max_write_hz[WIRING_4_WIRE] == 0)
		chip->link.wiring = WIRING_3_WIRE;
	for (size_t i = 0; i < CONTROLLER_MAX_MEMORIES && controller->memories[i].width > 0; i++) {
		struct size choice = controller->memories[i];

		choices = source_format(module->source, "%s%s--memory %dx%d", choices, i > 0 ? " or " : "",
					choice.width, choice.height);
		is_known |= choice.width == memory.width && choice.height == memory.height;
	}
	if (memory.width == 0 && controller->is_generic)
		source_fail(module->source, 0,
			    "%s needs the size of the chip's memory, before any turn; add it as in --memory "
			    "240x320",
			    controller->name);
	else if (memory.width == 0 && controller->memories[1].width > 0)
		source_fail(module->source, 0, "the board's pins choose the memory of the %s; add %s",
			    controller->name, choices);
	else if (memory.width > 0 && !is_known)
		source_fail(module->source, 0,
			    "the %s has no memory of %dx%d; give %s, and the picture's size as --size",
			    controller->name, memory.width, memory.height, choices);
}

static void choose_wiring_and_format(struct module *module)
{
	struct chip_settings *chip = &module->chip;
	const struct controller *controller = chip->controller;
	struct sequence *sequence = module->sequence;
	enum pixel_format format;

	if (sequence->is_16_bit && controller->max_write_hz[WIRING_16_BIT] == 0)
		source_fail(module->source, 0,
			    "the sequence is for a board with 16-bit registers, which the %s is not driven "
			    "on; check the chip",
			    controller->name);
	if (sequence->is_16_bit)
		chip->link.wiring = WIRING_16_BIT;
	if (!module->effects.sets_format)
		return;
	if (!init_effects_format(&module->effects, &format)) {
		sequence_note(sequence, 0,
			      "the pixel format 0x%02X is not a standard one, and paneld sends its own; the "
			      "chip may not follow the standard commands",
			      module->effects.format_code);
		return;
	}
	module->has_format = init_format_fits(chip, format);
	if (module->has_format)
		chip->format = format;
	else
		sequence_note(
			sequence, 0,
			"the %s cannot take %s on %s wiring, so the module has its usual format%s",
			controller->name, pixel_format_name(format), wiring_name(chip->link.wiring),
			controller->max_write_hz[WIRING_16_BIT] && format == PIXEL_FORMAT_RGB565
				? "; a 3.5\" board for the Raspberry Pi needs the line \"wiring = 16-bit\""
				: "");
}

static void refuse_window(const struct module *module, struct size turned, struct rect window)
{
	const struct init_effects *effects = &module->effects;
	struct rect swapped = { window.y, window.x, window.height, window.width }, glass;
	const char *remedy = "give the size and offset that the vendor's driver has for this address mode";
	int line = 0;

	for (const struct step *step = module->sequence->first; step; step = step->next)
		if (step->kind == STEP_COMMAND && step->opcode == DCS_SET_ADDRESS_MODE)
			line = step->line;
	if (rect_right(window) <= turned.width && rect_bottom(window) <= turned.height)
		remedy = "the sequence's scrolling or its number of lines moves it over the edge; check "
			 "--size and --offset";
	else if (module->chip.controller->is_generic && effects->swaps_axes)
		remedy = "--memory is the chip's own, before the turn, and --size and --offset are after it";
	else if (init_effects_glass(effects, chip_settings_memory(&module->chip), swapped, &glass))
		remedy = source_format(
			module->source,
			"with this address mode, the driver would have --size %dx%d --offset %d,%d",
			swapped.width, swapped.height, swapped.x, swapped.y);
	source_fail(module->source, line,
		    "%dx%d at %d,%d does not fit the memory, which is %dx%d after address mode 0x%02X; %s",
		    window.width, window.height, window.x, window.y, turned.width, turned.height,
		    effects->address_mode, remedy);
}

static void place_glass(struct module *module)
{
	struct size memory = chip_settings_memory(&module->chip);
	struct size turned =
		module->effects.swaps_axes ? (struct size){ memory.height, memory.width } : memory;
	struct rect window = module->request->window;

	if (window.width == 0)
		window = (struct rect){ window.x, window.y, turned.width, turned.height };
	if (!init_effects_glass(&module->effects, memory, window, &module->glass))
		refuse_window(module, turned, window);
	if (module->chip.controller->is_generic && module->effects.swaps_axes && memory.width > memory.height)
		sequence_note(module->sequence, 0,
			      "the sequence exchanges rows and columns; if %dx%d is the size of the vendor's "
			      "picture, give --memory %dx%d",
			      memory.width, memory.height, memory.height, memory.width);
}

static void check_init_is_enough(struct module *module)
{
	if (module->chip.controller->needs_init && !module->sends_commands)
		source_fail(module->source, 0,
			    "the %s shows nothing without its glass's voltages and timing, and the sequence "
			    "has none; is it whole?",
			    module->chip.controller->name);
}

static void check_steps(struct module *module)
{
	check_problems(module);
	remove_padding_and_counts(module);
}

void import_build_module(struct module *module, const struct import_request *request,
			 struct sequence *sequence)
{
	/* Each stage may rely on those before it having passed. */
	static void (*const stages[])(struct module * module) = {
		choose_chip, check_steps, find_effects,         collect_sent_steps, choose_wiring_and_format,
		place_glass, note_steps,  check_init_is_enough,
	};

	*module = (struct module){ .request = request, .sequence = sequence, .source = sequence->source };
	for (size_t i = 0; i < ARRAY_LENGTH(stages) && !source_has_failed(module->source); i++)
		stages[i](module);
}
