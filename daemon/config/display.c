// SPDX-License-Identifier: MIT
#include "config/display.h"

#include <stdio.h>
#include <string.h>

#include "config/display_builder.h"
#include "config/input_checks.h"
#include "config/modules.h"
#include "controller/init_effects.h"

/* The module */

/*
 * Takes from the module the keys that the section does not give. Returns false if the module cannot be used;
 * further checks would then only complain about the keys that it was meant to give.
 */
static bool apply_module(struct display_builder *builder)
{
	const struct ini_entry *entry = ini_section_find(builder->section, "module"), *nested;
	struct problems *problems = builder->problems;
	struct error error;

	if (!entry || *entry->value == '\0')
		return !key_parser_has_error(&builder->parser, "module");
	if (module_read(config_path(builder->source), entry->value, &builder->module, problems, &error) < 0) {
		ini_entry_refuse(entry, problems, "%s", error.text);
		return false;
	}
	if (!strchr(entry->value, '/'))
		snprintf(builder->settings.board.module, sizeof(builder->settings.board.module), "%s",
			 entry->value);
	builder->settings.board.has_fixed_pins =
		module_is_preset(builder->module) && ini_section_find(&builder->module->sections[0], "spi");
	builder->settings.board.has_te_pin = ini_section_find(&builder->module->sections[0], "te");
	nested = ini_section_find(&builder->module->sections[0], "module");
	if (nested)
		ini_entry_refuse(nested, problems,
				 "a module cannot build on another; copy that one's keys here");
	key_parser_add_section(&builder->parser, &builder->module->sections[0]);
	return !nested;
}

/* Defaults, and settings that follow from other keys */

static void complete_chip(struct display_builder *builder)
{
	struct chip_settings *chip = &builder->settings.chip;
	const struct backlight_settings *backlight = &builder->settings.board.backlight;
	struct init_source source = init_source(builder);

	/* A mistake in this key is reported already, and must not bring one more for each command. */
	chip->undocumented_opcodes |= key_parser_has_error(&builder->parser, "undocumented-opcodes");

	builder->init_has_error = !config_read_init(&source, chip);
	if (!is_given(builder, "wiring") && chip->controller->max_write_hz[WIRING_4_WIRE] == 0)
		chip->link.wiring = WIRING_3_WIRE;
	if (!is_given(builder, "pixel-format") &&
	    !controller_has_format(chip->controller, chip->link.wiring, chip->format))
		chip->format = controller_default_format(chip->controller, chip->link.wiring);
	if (!is_given(builder, "size")) {
		builder->settings.scanout.glass.width = chip_settings_memory(chip).width;
		builder->settings.scanout.glass.height = chip_settings_memory(chip).height;
	}
	chip->admits_usual_clock = !is_given(builder, "overclock");
	/* With overclock = no, the datasheet's clock replaces a higher one from the module. */
	if (!chip->overclock && ini_section_find(builder->section, "overclock") &&
	    is_given_by_module(builder, "speed") && !chip->controller->is_generic)
		chip->link.pixel_hz =
			MIN(chip->link.pixel_hz, chip->controller->max_write_hz[chip->link.wiring]);
	if (backlight->kind == BACKLIGHT_CONTROLLER) {
		chip->drives_backlight = true;
		chip->backlight_active_low = backlight->active_low;
		chip->backlight_hz = backlight->frequency_hz;
	}
}

static void complete_board(struct display_builder *builder)
{
	struct board_settings *board = &builder->settings.board;
	const struct link_settings *link = &builder->settings.chip.link;

	board->is_virtual |= builder->source->is_virtual;
	board->spi.quad = link->wiring == WIRING_QSPI;
	board->spi.shared_data_line = link->read_wire == READ_WIRE_SHARED;
	builder->settings.forbids_reads = link->read_wire == READ_WIRE_NONE && is_given(builder, "read-wire");

	/* Without chip select, the chip counts bits correctly only if the clock idles high. */
	if (board->spi.chip_select == CHIP_SELECT_NONE && !is_given(builder, "spi-mode"))
		board->spi.mode = 3;
}

/*
 * A virtual panel has the lines that the keys name. If they name neither dc nor reset, they describe no real
 * wiring, and the panel gets a reset line, TE and a dimmable backlight unless a key says otherwise.
 */
static void complete_virtual_wiring(struct display_builder *builder)
{
	struct board_settings *board = &builder->settings.board;
	struct virtual_settings *virtual = &builder->settings.virtual;
	bool names_no_lines = !line_is_wired(&board->lines[BOARD_LINE_DC]) &&
			      !line_is_wired(&board->lines[BOARD_LINE_RESET]);

	*virtual = virtual_settings_defaults();
	virtual->has_reset = line_is_wired(&board->lines[BOARD_LINE_RESET]) ||
			     (names_no_lines && !is_given(builder, "reset"));
	virtual->has_te = line_is_wired(&board->te) || (names_no_lines && !is_given(builder, "te"));
	virtual->has_power = line_is_wired(&board->lines[BOARD_LINE_POWER]);
	if (names_no_lines && !is_given(builder, "backlight"))
		board->backlight.kind = BACKLIGHT_PWM;
}

/* Describes a virtual panel that matches the settings, and clears the device names so that none is opened. */
static void make_virtual(struct display_settings *settings)
{
	struct virtual_settings *virtual = &settings->virtual;
	struct board_settings *board = &settings->board;
	const struct chip_settings *chip = &settings->chip;

	snprintf(virtual->model, sizeof(virtual->model), "%s", chip->controller->name);
	virtual->memory = chip_settings_memory(chip);
	virtual->wiring = chip->link.wiring;
	virtual->read_wire = chip->link.read_wire;
	virtual->glass = settings->scanout.glass;
	settings->virtual_view = settings->scanout.orientation;
	virtual->inverted = chip->invert;
	virtual->bgr = chip->bgr;
	virtual->suits_any_scan_order = true;
	virtual->overclock = chip->overclock || chip_settings_warn_of_clock(chip, NULL);
	virtual->undocumented_opcodes = chip->undocumented_opcodes;
	virtual->no_chip_select = board->spi.chip_select == CHIP_SELECT_NONE;
	virtual->backlight = board->backlight.kind;
	virtual->backlight_active_low = board->backlight.active_low;
	virtual->host.spi_mode = board->spi.mode;
	if (board->spi.max_message_bytes)
		virtual->host.max_message_bytes = board->spi.max_message_bytes;

	board->spi.path[0] = board->te.name[0] = settings->inputs.wake_button.name[0] = '\0';
	for (size_t i = 0; i < BOARD_LINE_COUNT; i++)
		board->lines[i].name[0] = '\0';
	for (size_t i = 0; i < settings->inputs.buttons.count; i++)
		settings->inputs.buttons.items[i].line[0] = '\0';
}

static bool alters_scan(const struct chip_settings *chip)
{
	struct init_step step;

	for (size_t position = 0; init_records_next(chip->init.records, chip->init.length, &position, &step);)
		if (!step.is_delay && init_step_alters_scan(chip->controller, step))
			return true;
	return false;
}

/*
 * A module that says how its glass is mounted describes one particular glass. The virtual panel then has that
 * glass, so that a key which would be wrong for the real one looks wrong. Any other virtual glass agrees with
 * the display's keys.
 */
static void take_virtual_glass_from_module(struct display_builder *builder)
{
	struct display_settings *settings = &builder->settings;
	struct problems reported_already = { 0 };
	struct display_builder alone = {
		.section = &builder->module->sections[0],
		.problems = &reported_already,
		.parser = { .keys = config_display_keys,
			    .settings = &alone.settings,
			    .problems = &reported_already },
	};
	const struct rect *glass = &alone.settings.scanout.glass;

	key_parser_add_section(&alone.parser, alone.section);
	if (!alone.settings.chip.controller ||
	    (!is_given(&alone, "glass-rotation") && !is_given(&alone, "glass-mirror")))
		return;
	complete_chip(&alone);
	settings->virtual.inverted = alone.settings.chip.invert;
	settings->virtual.bgr = alone.settings.chip.bgr;
	/* If the module's own sequence changes the order, its glass is bonded for that order. */
	settings->virtual.suits_any_scan_order = alters_scan(&alone.settings.chip);

	/* An owner can turn the board to suit the display's rotation, but cannot undo its mirror. */
	alone.settings.orientation.rotation = settings->orientation.rotation;
	settings->virtual_view = orientation_combine(alone.settings.orientation, alone.settings.mounting);

	/* The display's own keys may have chosen a chip that is too small for the module's glass. */
	if (!rect_is_empty(*glass) && rect_right(*glass) <= settings->virtual.memory.width &&
	    rect_bottom(*glass) <= settings->virtual.memory.height)
		settings->virtual.glass = *glass;
}

static void complete_and_check(struct display_builder *builder)
{
	struct display_settings *settings = &builder->settings;
	bool has_chip = settings->chip.controller;

	settings->scanout.orientation = orientation_combine(settings->orientation, settings->mounting);
	if (has_chip)
		complete_chip(builder);
	complete_board(builder);
	if (settings->board.is_virtual)
		complete_virtual_wiring(builder);
	config_check_display(builder);
	inputs_check(&builder->settings, &builder->parser);
	if (!has_chip || !settings->board.is_virtual)
		return;
	make_virtual(settings);
	if (builder->module)
		take_virtual_glass_from_module(builder);
}

void config_build_display(const struct config_source *source, const struct ini_section *section,
			  struct display_settings *settings, struct problems *problems)
{
	struct display_builder builder = {
		.source = source,
		.section = section,
		.problems = problems,
		.parser = { .keys = config_display_keys,
			    .settings = &builder.settings,
			    .problems = problems },
		.settings = display_default_settings(),
	};

	key_parser_add_section(&builder.parser, section);
	if (apply_module(&builder))
		complete_and_check(&builder);
	*settings = builder.settings;
	ini_file_free(builder.module);
}
