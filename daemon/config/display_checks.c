// SPDX-License-Identifier: MIT
/* The checks of a display's keys against each other. init.c and inputs.c have those of their own keys. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "config/display_builder.h"
#include "config/modules.h"

#define OVERRIDE_HINT " (a key in the display's section overrides the module's, and none unsets a line)"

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
		[CHIP_SETTING_COLOR_ENHANCEMENT] = CHIP_KEY("color-enhancement", color_enhancement),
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
		     "step with the bytes, and only its reset pin brings it back; wire that pin, and set "
		     "reset");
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
	if (backlight_kind_can_dim(kind))
		return;

	const char *lack =
		kind == BACKLIGHT_GPIO ? "a GPIO backlight is only on or off" : "no backlight is set";

	if (policy->cabc != CABC_OFF)
		refuse(builder, "cabc",
		       "this dims the light, and %s; use a pwm:, sysfs: or controller backlight, or remove "
		       "this key",
		       lack);
	for (size_t i = 0; i < ARRAY_LENGTH(uses) && !policy->software_dimming; i++)
		if (uses[i].dims)
			refuse(builder, uses[i].key,
			       "this dims the light, and %s; set software-dimming = yes, or use a pwm:, "
			       "sysfs: or controller backlight",
			       lack);
}

static void check_idle_times(const struct display_builder *builder)
{
	static const char skipped[] =
		"a deeper state comes first, so this one never does; all the times count "
		"from the last activity";
	const struct policy_settings *policy = &builder->settings.policy;
	bool dims = policy->dim_after_ns != TIME_NEVER;

	/* This is only a warning, since programs are told of the dim state and can darken their pictures. */
	if (dims && !policy->software_dimming && builder->settings.board.backlight.kind == BACKLIGHT_GPIO)
		warn(builder, "dim-after",
		     "a GPIO backlight is only on or off, and stays fully on in the dim state; set "
		     "software-dimming = yes, or use sleep-after");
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

void config_check_display(const struct display_builder *builder)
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
