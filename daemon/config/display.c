// SPDX-License-Identifier: MIT
#include "config/display.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "config/init.h"
#include "config/inputs.h"
#include "config/keys.h"
#include "config/modules.h"
#include "controller/init_effects.h"

#define OVERRIDE_HINT " (a key in the display's section overrides the module's, and none unsets a line)"

struct display_builder {
	const struct config_source *source;
	const struct ini_section *section;
	struct ini_file *module; /* NULL if the display names no module */
	struct problems *problems;
	struct key_parser parser;
	struct display_settings settings;
	bool init_has_error; /* the init file or an init line was refused */
};

static bool is_given(const struct display_builder *builder, const char *key)
{
	return key_parser_entry(&builder->parser, key);
}

static bool is_given_by_module(const struct display_builder *builder, const char *key)
{
	return is_given(builder, key) && !ini_section_find(builder->section, key);
}

/*
 * Adds a problem at the key's line, or at the display's heading if the key was not given. Does nothing if
 * the key has an error already.
 */
static PRINTF_LIKE(3) void refuse(const struct display_builder *builder, const char *key, const char *format,
				  ...)
{
	const struct ini_entry *entry = key_parser_entry(&builder->parser, key);
	struct error reason;
	va_list arguments;

	if (key_parser_has_error(&builder->parser, key))
		return;
	va_start(arguments, format);
	vsnprintf(reason.text, sizeof(reason.text), format, arguments);
	va_end(arguments);
	if (is_given_by_module(builder, key))
		ini_entry_refuse(entry, builder->problems, "%s" OVERRIDE_HINT, reason.text);
	else if (entry)
		ini_entry_refuse(entry, builder->problems, "%s", reason.text);
	else
		problems_add(builder->problems, builder->section->place, "%s", reason.text);
}

static void warn(const struct display_builder *builder, const char *key, const char *text)
{
	ini_entry_warn(key_parser_entry(&builder->parser, key), builder->problems, "%s", text);
}

/* The module and the init sequence */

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
	nested = ini_section_find(&builder->module->sections[0], "module");
	if (nested)
		ini_entry_refuse(nested, problems,
				 "a module cannot build on another; copy that one's keys here");
	key_parser_add_section(&builder->parser, &builder->module->sections[0]);
	return !nested;
}

static struct init_source init_source(const struct display_builder *builder)
{
	return (struct init_source){ builder->section, builder->module ? &builder->module->sections[0] : NULL,
				     &builder->parser };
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
	/* A display that says overclock = no gets the datasheet's clock in place of the module's higher one.
	 */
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

	/* An owner can turn the board to suit the display's rotation, but cannot undo the display's mirror.
	 */
	alone.settings.orientation.rotation = settings->orientation.rotation;
	settings->virtual_view = orientation_combine(alone.settings.orientation, alone.settings.mounting);

	/* The display's own keys may have chosen a chip that is too small for the module's glass. */
	if (!rect_is_empty(*glass) && rect_right(*glass) <= settings->virtual.memory.width &&
	    rect_bottom(*glass) <= settings->virtual.memory.height)
		settings->virtual.glass = *glass;
}

/* Checks of the keys against each other */

static void refuse_missing_init(const struct display_builder *builder, const char *reason)
{
	char modules[256];

	if (builder->init_has_error || key_parser_has_error(&builder->parser, "init", "init-file", "module"))
		return;
	module_names_join(config_path(builder->source), builder->settings.chip.controller->name, modules,
			  sizeof(modules));
	refuse(builder, "controller", "%s; the modules for this chip are: %s", reason, modules);
}

#define CHIP_KEY(name, member)                                                    \
	{                                                                         \
		name, offsetof(struct chip_settings, member), sizeof(chip.member) \
	}

/*
 * chip_settings_check() reports one bad setting at a time, so each one is reset to its default in a copy,
 * and the check runs again. Returns false if the memory or the wiring is bad, since later checks need them.
 */
static bool check_chip(const struct display_builder *builder)
{
	struct chip_settings chip = builder->settings.chip;
	static const struct {
		const char *key;
		size_t offset, size;
	} keys[] = {
		[CHIP_SETTING_MEMORY] = { "memory", 0, 0 },
		[CHIP_SETTING_WIRING] = { "wiring", 0, 0 },
		[CHIP_SETTING_PIXEL_CLOCK] = CHIP_KEY("speed", link.pixel_hz),
		[CHIP_SETTING_COMMAND_CLOCK] = CHIP_KEY("command-speed", link.command_hz),
		[CHIP_SETTING_READ_CLOCK] = CHIP_KEY("read-speed", link.read_hz),
		[CHIP_SETTING_FORMAT] = CHIP_KEY("pixel-format", format),
		[CHIP_SETTING_REFRESH] = CHIP_KEY("refresh", refresh_hz),
		[CHIP_SETTING_GAMMA] = CHIP_KEY("gamma", gamma),
		[CHIP_SETTING_BACKLIGHT] = CHIP_KEY("backlight", drives_backlight),
		[CHIP_SETTING_BACKLIGHT_FREQUENCY] = CHIP_KEY("backlight-frequency", backlight_hz),
	};
	enum chip_setting setting = CHIP_SETTING_INIT;
	struct error error;

	for (size_t i = 0; i <= ARRAY_LENGTH(keys) && chip_settings_check(&chip, &setting, &error) < 0; i++) {
		if (setting == CHIP_SETTING_INIT) {
			refuse_missing_init(builder, error.text);
			break;
		}
		if (!key_parser_has_error(&builder->parser, "overclock", "wiring"))
			refuse(builder, keys[setting].key, "%s", error.text);
		if (keys[setting].size == 0)
			return false;
		memset((char *)&chip + keys[setting].offset, 0, keys[setting].size);
		if (setting == CHIP_SETTING_FORMAT)
			chip.format = controller_default_format(chip.controller, chip.link.wiring);
	}
	return true;
}

static void check_glass(const struct display_builder *builder)
{
	const struct display_settings *settings = &builder->settings;
	struct size memory = chip_settings_memory(&settings->chip);
	struct size picture = display_settings_picture_size(settings);
	struct rect glass = settings->scanout.glass, area = settings->policy.ambient_area;
	bool is_too_large = glass.width > memory.width || glass.height > memory.height;
	bool fits_turned = glass.height <= memory.width && glass.width <= memory.height;
	bool fits = rect_right(glass) <= memory.width && rect_bottom(glass) <= memory.height;
	struct init_source source = init_source(builder);
	struct error advice;

	if (key_parser_has_error(&builder->parser, "memory", "size", "offset"))
		return;
	if (fits)
		config_check_init(&source, settings);
	else if (config_advise_from_init(settings, &advice))
		refuse(builder, is_too_large ? "size" : "offset",
		       "the glass does not fit the %dx%d memory; %s", memory.width, memory.height,
		       advice.text);
	else if (is_too_large)
		refuse(builder, "size", "the glass is larger than the %dx%d memory of the %s; %s",
		       memory.width, memory.height, settings->chip.controller->name,
		       fits_turned ? "swap width and height, and turn the picture with rotation = 90"
				   : "check the size and the controller");
	else
		refuse(builder, "offset",
		       "a %dx%d glass does not fit the %dx%d memory from there; check the size, or keep the "
		       "offset within %d,%d",
		       glass.width, glass.height, memory.width, memory.height, memory.width - glass.width,
		       memory.height - glass.height);
	if ((rect_right(area) > picture.width || rect_bottom(area) > picture.height) &&
	    !key_parser_has_error(&builder->parser, "rotation", "glass-rotation"))
		refuse(builder, "ambient-area", "this reaches outside the picture; keep it within %dx%d",
		       picture.width, picture.height);
}

static void check_wiring(const struct display_builder *builder)
{
	const struct board_settings *board = &builder->settings.board;
	const struct link_settings *link = &builder->settings.chip.link;
	bool has_dc = line_is_wired(&board->lines[BOARD_LINE_DC]);

	if (key_parser_has_error(&builder->parser, "wiring", "spi"))
		return;
	if (link->wiring == WIRING_4_WIRE && !has_dc && !board->is_virtual)
		refuse(builder, "dc",
		       "4-wire SPI needs a D/C line; name it as in dc = GPIO25, or set wiring = 3-wire if "
		       "the module has no such pin");
	if (link->wiring == WIRING_16_BIT && !has_dc && !board->is_virtual)
		refuse(builder, "dc", "16-bit wiring needs a D/C line; name it as in dc = GPIO24");
	if (link->wiring == WIRING_16_BIT && link->read_wire != READ_WIRE_NONE)
		refuse(builder, "read-wire",
		       "no reply passes back through the shift register of 16-bit wiring; set read-wire = "
		       "none");
	if (!wiring_has_dc(link->wiring) && has_dc)
		refuse(builder, "dc", "%s wiring has no D/C line; remove this key, or check the wiring key",
		       wiring_name(link->wiring));
	if (board->spi.chip_select != CHIP_SELECT_NONE)
		return;
	if (link->wiring != WIRING_4_WIRE)
		refuse(builder, "chip-select",
		       "%s wiring ends each message by chip select; wire it, or use 4-wire",
		       wiring_name(link->wiring));
	if (link->read_wire != READ_WIRE_NONE)
		refuse(builder, "read-wire",
		       "only chip select can end a read, and this module has none; set read-wire = none");
	if (!line_is_wired(&board->lines[BOARD_LINE_RESET]) && !board->is_virtual)
		warn(builder, "chip-select",
		     "without chip select, one stray edge on the clock, as at boot, puts the chip out of "
		     "step with "
		     "the bytes, and only its reset pin brings it back; wire that pin, and set reset");
}

static void check_speed(const struct display_builder *builder)
{
	struct error warning;

	if (is_given(builder, "speed") && chip_settings_warn_of_clock(&builder->settings.chip, &warning))
		warn(builder, "speed", warning.text);
}

static void check_scanline_sync(const struct display_builder *builder)
{
	const struct chip_settings *chip = &builder->settings.chip;

	if (builder->settings.scanout.scanline_sync != SCANLINE_SYNC_YES)
		return;
	if (chip->controller->scanline == SCANLINE_NONE)
		refuse(builder, "scanline-sync",
		       "the %s cannot tell its scanline; remove this key, and wire TE if the module has that "
		       "pin",
		       chip->controller->name);
	else if (chip->link.read_wire == READ_WIRE_NONE &&
		 !key_parser_has_error(&builder->parser, "read-wire"))
		refuse(builder, "scanline-sync",
		       "the scanline is read over a read wire; set read-wire to separate or shared, or "
		       "remove this key");
}

static void check_dimming(const struct display_builder *builder)
{
	const struct policy_settings *policy = &builder->settings.policy;
	enum backlight_kind kind = builder->settings.board.backlight.kind;
	const struct {
		const char *key;
		bool dims;
	} uses[] = {
		{ "brightness", policy->brightness > 0 && policy->brightness < 100 },
		{ "brightness-ceiling", policy->brightness_ceiling < 100 },
		{ "light-sensor", builder->settings.inputs.light_sensor[0] },
		{ "night", policy->night.begins != policy->night.ends &&
				   (policy->night_brightness > 0 || kind == BACKLIGHT_NONE) },
		{ "cabc", policy->cabc != CABC_OFF },
		{ "dim-after", policy->dim_after_ns != TIME_NEVER && kind == BACKLIGHT_NONE },
	};

	if (policy->brightness_floor >= policy->brightness_ceiling)
		refuse(builder,
		       is_given(builder, "brightness-floor") ? "brightness-floor" : "brightness-ceiling",
		       "the floor of %g%% must be below the ceiling of %g%%", policy->brightness_floor,
		       policy->brightness_ceiling);
	/* The spi key counts too, since a virtual panel can have a backlight that no key names. */
	if (key_parser_has_error(&builder->parser, "backlight", "spi"))
		return;
	if (kind != BACKLIGHT_PWM && kind != BACKLIGHT_CONTROLLER && is_given(builder, "backlight-frequency"))
		refuse(builder, "backlight-frequency",
		       "only a pwm: or controller backlight has one; remove this key");
	for (size_t i = 0; i < ARRAY_LENGTH(uses) && !backlight_kind_can_dim(kind); i++)
		if (uses[i].dims)
			refuse(builder, uses[i].key,
			       "this dims the light, and %s; use a pwm:, sysfs: or controller backlight, or "
			       "remove this key",
			       kind == BACKLIGHT_GPIO ? "a GPIO backlight is only on or off"
						      : "no backlight is set");
}

static void check_idle_times(const struct display_builder *builder)
{
	static const char skipped[] =
		"a deeper state comes first, so this one never does; all the times count "
		"from the last activity";
	const struct policy_settings *policy = &builder->settings.policy;
	bool dims = policy->dim_after_ns != TIME_NEVER;

	/* This is only a warning, since programs are told of the dim state and can darken their pictures. */
	if (dims && builder->settings.board.backlight.kind == BACKLIGHT_GPIO)
		warn(builder, "dim-after",
		     "a GPIO backlight is only on or off, and stays fully on in the dim state; use a "
		     "pwm:, sysfs: or controller backlight, or sleep-after");
	if (dims && policy->dim_after_ns >= MIN(policy->ambient_after_ns, policy->sleep_after_ns))
		warn(builder, "dim-after", skipped);
	if (policy->ambient_after_ns != TIME_NEVER && policy->ambient_after_ns >= policy->sleep_after_ns)
		warn(builder, "ambient-after", skipped);
}

static void check_simulator(const struct display_builder *builder)
{
	struct error error;

	if (!builder->settings.board.is_virtual || virtual_panel_check_available(&error) == 0)
		return;
	if (builder->source->is_virtual)
		problems_add(builder->problems, (struct place){ "--virtual", 0 }, "%s", error.text);
	else
		refuse(builder, "spi", "%s", error.text);
}

static void check_lines(const struct display_builder *builder)
{
	struct error error;

	/* The error of board_settings_check() already begins with the place of the entry. */
	if (!key_parser_has_error(&builder->parser, "dc", "reset", "te", "power", "backlight") &&
	    board_settings_check(&builder->settings.board, &error) < 0)
		problems_add(builder->problems, (struct place){ 0 }, "%s%s", error.text,
			     builder->module && strstr(error.text, builder->module->path) ? OVERRIDE_HINT
											  : "");
}

static void check_display(const struct display_builder *builder)
{
	if (!is_given(builder, "spi") && !builder->settings.board.is_virtual)
		refuse(builder, "spi", "the display has no bus; add spi = /dev/spidev0.0, or spi = virtual");
	if (!builder->settings.chip.controller) {
		refuse(builder, "controller",
		       "the display has no chip; add module = NAME (see paneld --list-modules), or a "
		       "controller such as controller = st7789v");
	} else if (check_chip(builder)) {
		check_glass(builder);
		check_wiring(builder);
		check_speed(builder);
		check_scanline_sync(builder);
	}
	check_lines(builder);
	check_dimming(builder);
	check_idle_times(builder);
	check_simulator(builder);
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
	check_display(builder);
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
