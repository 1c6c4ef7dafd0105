// SPDX-License-Identifier: MIT
#include "config/keys.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "common/suggest.h"
#include "config/inputs.h"
#include "server/settings.h"

/* These compare the fields that have padding, unused bytes, or an origin that names a line of the file. */

static bool init_sequences_equal(const void *a, const void *b)
{
	const struct init_sequence *first = a, *second = b;

	return first->length == second->length && memcmp(first->records, second->records, first->length) == 0;
}

static bool mirrors_equal(const void *a, const void *b)
{
	const struct orientation *first = a, *second = b;

	return first->mirror_x == second->mirror_x && first->mirror_y == second->mirror_y;
}

static bool virtual_glass_equal(const void *a, const void *b)
{
	const struct virtual_settings *first = a, *second = b;

	return memcmp(&first->glass, &second->glass, sizeof(first->glass)) == 0 &&
	       first->inverted == second->inverted && first->bgr == second->bgr &&
	       first->suits_any_scan_order == second->suits_any_scan_order;
}

static bool spi_devices_equal(const void *a, const void *b)
{
	const struct board_settings *first = a, *second = b;

	return first->is_virtual == second->is_virtual && strcmp(first->spi.path, second->spi.path) == 0;
}

static bool lines_equal(const void *a, const void *b)
{
	const struct line_settings *first = a, *second = b;

	return strcmp(first->name, second->name) == 0 && first->active_low == second->active_low;
}

static bool backlights_equal(const void *a, const void *b)
{
	const struct backlight_settings *first = &((const struct board_settings *)a)->backlight;
	const struct backlight_settings *second = &((const struct board_settings *)b)->backlight;

	return first->kind == second->kind && strcmp(first->device, second->device) == 0 &&
	       first->channel == second->channel && first->active_low == second->active_low;
}

/* The tables */

/* A row does not compile unless it says what a reload does: RESTARTS_PANEL or IN_PLACE. */
#define KEY(key_name, on_reload, ...)                                         \
	{                                                                     \
		.name = (key_name), .reload = RELOAD_##on_reload, __VA_ARGS__ \
	}

/* A row does not compile unless its member has the given type, which is the one that its parser writes. */
#define OFFSET(owner, type, member) \
	_Generic(&((owner *)NULL)->member, __typeof__(type) * : offsetof(owner, member))
#define MEMBER(owner, type, member) .offset = OFFSET(owner, type, member), .size = sizeof(type)

#define FIELD(parser, type, member) .parse = (parser), MEMBER(struct display_settings, type, member)
#define SERVER_FIELD(parser, type, member) .parse = (parser), MEMBER(struct server_settings, type, member)
#define RANGE(low, high) .limits.min = (low), .limits.max = (high)

#define BOOLEAN(member) FIELD(value_parse_boolean, bool, member)
#define PERCENT(member) FIELD(value_parse_percent, double, member)
#define CLOCK(member) FIELD(value_parse_clock, uint32_t, member)
#define LINE(member) FIELD(value_parse_line, struct line_settings, member), .equal = lines_equal
#define DEVICE(member) FIELD(value_parse_device, char[DISPLAY_DEVICE_SIZE], member)
#define INTERVAL(member) FIELD(value_parse_duration, int64_t, member), RANGE(0.1, INFINITY)
#define CHOICE(member, names) FIELD(value_parse_choice, unsigned, member), .limits.choices = (names)
#define ROTATION(member) FIELD(value_parse_rotation, int, member)
#define MIRROR(member)                                                                               \
	FIELD(value_parse_mirror, struct orientation, member), .limits.choices = value_mirror_names, \
							       .equal = mirrors_equal
#define INIT_SEQUENCE FIELD(NULL, struct init_sequence, chip.init), .equal = init_sequences_equal
#define RULE(privilege) SERVER_FIELD(value_parse_access_rule, struct access_rule, access[privilege])

static const char *const color_orders[] = { "rgb", "bgr", NULL };
static const char *const shapes[] = { "rectangle", "round", NULL };
static const char *const chip_selects[] = {
	[CHIP_SELECT_ACTIVE_LOW] = "active-low",
	[CHIP_SELECT_ACTIVE_HIGH] = "active-high",
	[CHIP_SELECT_NONE] = "none",
	NULL,
};
static const char *const scanline_syncs[] = {
	[SCANLINE_SYNC_AUTO] = "auto",
	[SCANLINE_SYNC_YES] = "yes",
	[SCANLINE_SYNC_NO] = "no",
	NULL,
};
static const char *const read_wires[] = {
	[READ_WIRE_NONE] = "none",
	[READ_WIRE_SEPARATE] = "separate",
	[READ_WIRE_SHARED] = "shared",
	NULL,
};

/* The keys of [display] and [module], in the order of paneld.conf(5). */
const struct key config_display_keys[] = {
	/* A module is compared through the keys that it sets, and through the virtual glass that it gives. */
	KEY("module", RESTARTS_PANEL, FIELD(NULL, struct virtual_settings, virtual),
	    .equal = virtual_glass_equal),
	KEY("description", IN_PLACE),
	/* Only paneld-setup reads these. */
	KEY("setup-high-pins", IN_PLACE),
	KEY("setup-touch-overlay", IN_PLACE),
	KEY("setup-touch-device", IN_PLACE),
	KEY("controller", RESTARTS_PANEL,
	    FIELD(value_parse_controller, const struct controller *, chip.controller)),
	KEY("memory", RESTARTS_PANEL, FIELD(value_parse_size, struct size, chip.memory)),
	KEY("size", RESTARTS_PANEL, FIELD(value_parse_rect_size, struct rect, scanout.glass)),
	KEY("offset", RESTARTS_PANEL, FIELD(value_parse_rect_origin, struct rect, scanout.glass)),
	KEY("shape", IN_PLACE, FIELD(value_parse_flag, bool, is_round), .limits.choices = shapes),
	KEY("glass-rotation", RESTARTS_PANEL, ROTATION(mounting.rotation)),
	KEY("glass-mirror", RESTARTS_PANEL, MIRROR(mounting)),
	KEY("invert", RESTARTS_PANEL, BOOLEAN(chip.invert)),
	KEY("color-order", RESTARTS_PANEL, FIELD(value_parse_flag, bool, chip.bgr),
	    .limits.choices = color_orders),
	KEY("gamma", RESTARTS_PANEL, FIELD(value_parse_number, int, chip.gamma), RANGE(1, CHIP_GAMMA_CURVES)),
	KEY("init-file", RESTARTS_PANEL, INIT_SEQUENCE),
	KEY("init", RESTARTS_PANEL, INIT_SEQUENCE, .repeats = true),
	KEY("undocumented-opcodes", RESTARTS_PANEL, BOOLEAN(chip.undocumented_opcodes)),

	KEY("rotation", RESTARTS_PANEL, ROTATION(orientation.rotation)),
	KEY("mirror", RESTARTS_PANEL, MIRROR(orientation)),
	KEY("background", IN_PLACE, FIELD(value_parse_color, uint32_t, background)),
	KEY("pixel-format", RESTARTS_PANEL, CHOICE(chip.format, pixel_format_names)),
	KEY("dither", RESTARTS_PANEL, BOOLEAN(scanout.dither)),
	KEY("white-balance", IN_PLACE, FIELD(value_parse_white_balance, double[3], policy.white_balance)),
	KEY("color-enhancement", RESTARTS_PANEL,
	    FIELD(value_parse_color_enhancement, enum color_enhancement, chip.color_enhancement)),
	KEY("refresh", RESTARTS_PANEL, FIELD(value_parse_refresh, double, chip.refresh_hz)),
	KEY("hardware-scroll", RESTARTS_PANEL,
	    FIELD(value_parse_hardware_scroll, enum hardware_scroll, scanout.hardware_scroll)),
	KEY("keep-picture", RESTARTS_PANEL, BOOLEAN(scanout.keep_picture_on_exit)),

	KEY("spi", RESTARTS_PANEL, FIELD(value_parse_spi, struct board_settings, board),
	    .equal = spi_devices_equal),
	KEY("wiring", RESTARTS_PANEL, CHOICE(chip.link.wiring, wiring_names)),
	KEY("speed", RESTARTS_PANEL, CLOCK(chip.link.pixel_hz)),
	KEY("command-speed", RESTARTS_PANEL, CLOCK(chip.link.command_hz)),
	KEY("read-speed", RESTARTS_PANEL, CLOCK(chip.link.read_hz)),
	KEY("overclock", RESTARTS_PANEL, BOOLEAN(chip.overclock)),
	KEY("spi-mode", RESTARTS_PANEL, FIELD(value_parse_number, int, board.spi.mode), RANGE(0, 3)),
	KEY("chip-select", RESTARTS_PANEL, FIELD(value_parse_chip_select, unsigned, board.spi.chip_select),
	    .limits.choices = chip_selects),
	KEY("max-message", RESTARTS_PANEL,
	    FIELD(value_parse_message_size, size_t, board.spi.max_message_bytes)),

	KEY("dc", RESTARTS_PANEL, LINE(board.lines[BOARD_LINE_DC])),
	KEY("reset", RESTARTS_PANEL, LINE(board.lines[BOARD_LINE_RESET])),
	KEY("te", RESTARTS_PANEL, LINE(board.te)),
	KEY("power", RESTARTS_PANEL, LINE(board.lines[BOARD_LINE_POWER])),

	KEY("read-wire", RESTARTS_PANEL, CHOICE(chip.link.read_wire, read_wires)),
	KEY("scanline-sync", RESTARTS_PANEL, CHOICE(scanout.scanline_sync, scanline_syncs)),
	KEY("health-interval", RESTARTS_PANEL, INTERVAL(scanout.health_interval_ns)),
	KEY("repaint-interval", RESTARTS_PANEL,
	    FIELD(value_parse_duration_or_auto, int64_t, scanout.repaint_interval_ns), RANGE(0.1, INFINITY)),

	KEY("backlight", RESTARTS_PANEL, FIELD(value_parse_backlight, struct board_settings, board),
	    .equal = backlights_equal),
	KEY("backlight-frequency", RESTARTS_PANEL,
	    FIELD(value_parse_frequency, double, board.backlight.frequency_hz),
	    RANGE(BACKLIGHT_MIN_PWM_HZ, BACKLIGHT_MAX_PWM_HZ)),
	KEY("software-dimming", IN_PLACE, BOOLEAN(policy.software_dimming)),
	KEY("brightness", IN_PLACE, PERCENT(policy.brightness)),
	KEY("brightness-floor", IN_PLACE, PERCENT(policy.brightness_floor)),
	KEY("brightness-ceiling", IN_PLACE, PERCENT(policy.brightness_ceiling)),
	KEY("brightness-fade", IN_PLACE, FIELD(value_parse_duration, int64_t, policy.fade_ns),
	    RANGE(0, (double)BRIGHTNESS_MAX_FADE_NS / NS_PER_S)),
	KEY("light-sensor", IN_PLACE, DEVICE(inputs.light_sensor)),
	KEY("light-curve", IN_PLACE, FIELD(value_parse_light_curve, struct light_curve, policy.light_curve)),
	KEY("light-hysteresis", IN_PLACE, PERCENT(policy.light_hysteresis)),
	KEY("night", IN_PLACE, FIELD(value_parse_night, struct night, policy.night)),
	KEY("night-brightness", IN_PLACE, PERCENT(policy.night_brightness)),
	KEY("cabc", IN_PLACE, CHOICE(policy.cabc, cabc_mode_names)),
	KEY("cabc-floor", IN_PLACE, PERCENT(policy.cabc_floor)),

	KEY("dim-after", IN_PLACE, INTERVAL(policy.dim_after_ns)),
	KEY("ambient-after", IN_PLACE, INTERVAL(policy.ambient_after_ns)),
	KEY("sleep-after", IN_PLACE, INTERVAL(policy.sleep_after_ns)),
	KEY("dim-brightness", IN_PLACE, PERCENT(policy.dim_brightness)),
	KEY("ambient-brightness", IN_PLACE, PERCENT(policy.ambient_brightness)),
	KEY("ambient-area", IN_PLACE, FIELD(value_parse_area, struct rect, policy.ambient_area)),
	KEY("wake-button", IN_PLACE, LINE(inputs.wake_button)),
	KEY("wake-input", IN_PLACE, DEVICE(inputs.wake_input)),

	KEY("buttons", IN_PLACE, FIELD(value_parse_buttons, struct button_list, inputs.buttons)),
	KEY("keys", IN_PLACE, FIELD(value_parse_devices, struct device_list, inputs.keys)),
	KEY("long-press", IN_PLACE, INTERVAL(inputs.long_press_ns)),
	KEY("input-grab", IN_PLACE, BOOLEAN(inputs.grabs)),

	KEY("touch", IN_PLACE, DEVICE(inputs.touch)),
	KEY("touch-calibration", IN_PLACE, FIELD(value_parse_matrix, double[6], calibration.matrix)),
	KEY("touch-swap-axes", IN_PLACE, BOOLEAN(calibration.swap_axes)),
	KEY("touch-mirror", IN_PLACE, FIELD(value_parse_touch_mirror, struct calibration, calibration),
	    .limits.choices = value_mirror_names),
	{ 0 },
};

static_assert(ARRAY_LENGTH(config_display_keys) <= KEY_TABLE_MAX_KEYS, "a key parser has room for every key");

const struct key config_socket_keys[] = {
	KEY("group", IN_PLACE, SERVER_FIELD(value_parse_group, gid_t, socket_group)),
	KEY("mode", IN_PLACE, SERVER_FIELD(value_parse_mode, mode_t, socket_mode)),
	{ 0 },
};

const struct key config_access_keys[] = {
	KEY("overlay-layer", IN_PLACE, RULE(PRIVILEGE_OVERLAY_LAYER)),
	KEY("alert-layer", IN_PLACE, RULE(PRIVILEGE_ALERT_LAYER)),
	KEY("power", IN_PLACE, RULE(PRIVILEGE_POWER)),
	KEY("brightness", IN_PLACE, RULE(PRIVILEGE_BRIGHTNESS)),
	KEY("screenshot", IN_PLACE, RULE(PRIVILEGE_SCREENSHOT)),
	KEY("other-surfaces", IN_PLACE, RULE(PRIVILEGE_OTHER_SURFACES)),
	KEY("input", IN_PLACE, RULE(PRIVILEGE_INPUT)),
	{ 0 },
};

const struct key config_limits_keys[] = {
	KEY("connections", IN_PLACE, SERVER_FIELD(value_parse_number, unsigned, limits.connections),
	    RANGE(1, 4096)),
	KEY("surfaces", IN_PLACE, SERVER_FIELD(value_parse_number, unsigned, limits.surfaces),
	    RANGE(1, 4096)),
	KEY("pixel-memory", IN_PLACE, SERVER_FIELD(value_parse_bytes, uint64_t, limits.pixel_bytes),
	    RANGE(1 << 12, 1 << 30)),
	{ 0 },
};

/* Comparing settings through the table */

static void name_virtual_line(struct line_settings *line, bool is_wired)
{
	snprintf(line->name, sizeof(line->name), "%s", is_wired ? "wired" : "");
}

/* Returns a copy of the settings in which each key's field holds the value that is in effect. */
static struct display_settings effective_settings(const struct display_settings *settings)
{
	struct display_settings effective = *settings;
	struct board_settings *board = &effective.board;

	/* Zero stands for the chip's default, which must compare equal to the same value written out. */
	effective.chip.memory = chip_settings_memory(&settings->chip);
	effective.chip.link = chip_settings_link(&settings->chip);

	/* The lines of a virtual panel have no names, so all that counts is whether each one is wired. */
	if (board->is_virtual) {
		name_virtual_line(&board->lines[BOARD_LINE_RESET], settings->virtual.has_reset);
		name_virtual_line(&board->lines[BOARD_LINE_POWER], settings->virtual.has_power);
		name_virtual_line(&board->te, settings->virtual.has_te);
	}
	return effective;
}

static bool fields_equal(const struct key *key, const void *settings_a, const void *settings_b)
{
	const char *a = (const char *)settings_a + key->offset, *b = (const char *)settings_b + key->offset;

	return key->equal ? key->equal(a, b) : memcmp(a, b, key->size) == 0;
}

bool config_restarts_panel(const struct display_settings *a, const struct display_settings *b)
{
	struct display_settings first = effective_settings(a), second = effective_settings(b);

	for (const struct key *key = config_display_keys; key->name; key++)
		if (key->reload == RELOAD_RESTARTS_PANEL && !fields_equal(key, &first, &second))
			return true;
	return false;
}

/* Parsing sections through a table */

/* Returns the index of the key in the table, or -1. */
static int find_key(const struct key_parser *parser, const char *name)
{
	for (int i = 0; parser->keys[i].name; i++)
		if (parse_is_word(name, parser->keys[i].name))
			return i;
	return -1;
}

/* For a name that comes from the code, and so must be in the table. */
static int index_of_key(const struct key_parser *parser, const char *name)
{
	int index = find_key(parser, name);

	assert(index >= 0 && index < KEY_TABLE_MAX_KEYS);
	return index;
}

/* The names that other drivers and the pin labels of modules use for our keys. They are only suggested. */
static const struct {
	const char *theirs, *ours;
} foreign_names[] = {
	{ "width", "size" },      { "height", "size" },          { "resolution", "size" },
	{ "rotate", "rotation" }, { "orientation", "rotation" }, { "bgr", "color-order" },
	{ "chip", "controller" }, { "driver", "controller" },    { "device", "spi" },
	{ "clock", "speed" },     { "cs", "chip-select" },       { "rst", "reset" },
	{ "res", "reset" },       { "bl", "backlight" },         { "blk", "backlight" },
	{ "led", "backlight" },
};

static struct suggestion suggest_key(const struct key_parser *parser, const char *typed)
{
	struct suggestion suggestion = { .typed = typed };

	for (size_t i = 0; i < ARRAY_LENGTH(foreign_names); i++)
		if (parse_is_word(typed, foreign_names[i].theirs) &&
		    find_key(parser, foreign_names[i].ours) >= 0)
			return (struct suggestion){ .typed = typed, .best = foreign_names[i].ours };
	for (const struct key *key = parser->keys; key->name; key++)
		suggestion_consider(&suggestion, key->name);
	return suggestion;
}

static void refuse_unknown_key(struct key_parser *parser, const struct ini_section *section,
			       const struct ini_entry *entry)
{
	struct suggestion suggestion = suggest_key(parser, entry->key);

	if (suggestion.best)
		parser->has_error[index_of_key(parser, suggestion.best)] = true;
	problems_add(parser->problems, entry->place, "unknown key \"%s\" in [%s%s%s]%s", entry->key,
		     section->kind, *section->name ? " " : "", section->name,
		     suggestion.best ? suggestion_phrase(&suggestion) : "; paneld.conf(5) lists the keys");
}

static int parse_entry(struct key_parser *parser, const struct key *key, const struct ini_entry *entry)
{
	struct value value = { entry->value, entry, key->limits, (char *)parser->settings + key->offset };
	struct error error;

	if (*entry->value == '\0')
		return problems_add(parser->problems, entry->place,
				    "%s has no value; give it one, or remove the line", entry->key);
	if (key->parse && key->parse(&value, &error) < 0)
		return ini_entry_refuse(entry, parser->problems, "%s", error.text);
	return 0;
}

void key_parser_add_section(struct key_parser *parser, const struct ini_section *section)
{
	int first_lines[KEY_TABLE_MAX_KEYS] = { 0 };

	for (size_t i = 0; i < section->entry_count; i++) {
		const struct ini_entry *entry = &section->entries[i];
		int index = find_key(parser, entry->key);

		if (index < 0) {
			refuse_unknown_key(parser, section, entry);
		} else if (first_lines[index] && !parser->keys[index].repeats) {
			ini_entry_refuse(entry, parser->problems,
					 "line %d has this key too; remove one of the two",
					 first_lines[index]);
			parser->has_error[index] = true;
		} else {
			first_lines[index] = entry->place.line;
			if (parser->entries[index] && !parser->keys[index].repeats)
				continue;
			parser->entries[index] = entry;
			parser->has_error[index] |= parse_entry(parser, &parser->keys[index], entry) < 0;
		}
	}
}

const struct ini_entry *key_parser_entry(const struct key_parser *parser, const char *key)
{
	return parser->entries[index_of_key(parser, key)];
}

bool key_parser_has_error_in(const struct key_parser *parser, const char *const *keys)
{
	for (; *keys; keys++)
		if (parser->has_error[index_of_key(parser, *keys)])
			return true;
	return false;
}
