// SPDX-License-Identifier: MIT
#include "setup/paneld_conf.h"

#include <string.h>

#include "board/gpio.h"
#include "board/spidev.h"
#include "common/file.h"
#include "common/parse.h"
#include "common/text.h"
#include "config/config.h"
#include "config/modules.h"
#include "config/values.h"

#define MARK "  # paneld-setup"

struct conf {
	struct edit *file;
	const char *path;
	FILE *notes;
	struct problems problems;

	char board[NAME_MAX + 1];
	struct ini_file *module;

	/* As of the last parse_lines(). */
	struct ini_file *ini;
	const struct ini_section *display; /* the last one, or NULL */
	size_t display_count;
};

static void conf_clear(struct conf *conf)
{
	ini_file_free(conf->ini);
	ini_file_free(conf->module);
}

static int refuse_problems(const struct conf *conf, struct error *error)
{
	problems_log(&conf->problems);
	return error_set(error, -EINVAL, "%s would not be valid; mend what is listed above", conf->path);
}

static int parse_lines(struct conf *conf, struct error *error)
{
	const char *text = edit_line(conf->file, 1);

	ini_file_free(conf->ini);
	conf->ini = ini_file_parse(conf->path, text, strlen(text), &conf->problems);
	if (!conf->ini)
		return error_no_memory(error);
	conf->display = NULL;
	conf->display_count = 0;
	for (size_t i = 0; i < conf->ini->section_count; i++) {
		if (parse_is_word(conf->ini->sections[i].kind, "display")) {
			conf->display = &conf->ini->sections[i];
			conf->display_count++;
		}
	}
	return 0;
}

/* As parse_lines(), once the display has been added. Only a lack of memory can have lost it. */
static int parse_with_display(struct conf *conf, struct error *error)
{
	return parse_lines(conf, error) < 0 || !conf->display ? error_no_memory(error) : 0;
}

/* The group and the users of an image are unknown to the host that builds it, so only displays are parsed. */
static struct config *parse_displays(struct conf *conf)
{
	AUTO(edit_clear) struct edit copy = { 0 };
	const char *text = edit_line(conf->file, 1);

	edit_set(&copy, text, strlen(text));
	for (size_t i = 0; i < conf->ini->section_count; i++) {
		const struct ini_section *section = &conf->ini->sections[i];

		for (size_t j = 0; j < section->entry_count && !parse_is_word(section->kind, "display"); j++)
			edit_disable_line(&copy, section->entries[j].place.line);
	}
	return config_parse(&(struct config_source){ .path = conf->path }, edit_line(&copy, 1),
			    copy.after_length, &conf->problems);
}

/* Marked lines */

static bool is_marked(const struct conf *conf, struct place place)
{
	const char *line = edit_line(conf->file, place.line);

	return memmem(line, (size_t)(next_line(line) - line), MARK, strlen(MARK)) != NULL;
}

bool paneld_conf_is_set_up(const struct edit *file)
{
	return strstr(edit_line(file, 1), MARK) != NULL;
}

static bool has_own_key(const struct conf *conf, const struct ini_section *section)
{
	for (size_t i = 0; i < section->entry_count; i++)
		if (!is_marked(conf, section->entries[i].place))
			return true;
	return false;
}

/* Removes the keys that --dimming and --touch added, and enables the user's that those replaced. */
static int remove_options(struct conf *conf, struct error *error)
{
	edit_enable_lines(conf->file);
	for (size_t i = conf->ini->entry_count; i-- > 0;) {
		const struct ini_entry *entry = &conf->ini->entries[i];

		if (is_marked(conf, entry->place) && !parse_is_word(entry->key, "module"))
			edit_remove_line(conf->file, entry->place.line);
	}
	return parse_lines(conf, error);
}

int paneld_conf_undo(struct edit *file, const char *path, FILE *notes, struct error *error)
{
	AUTO(conf_clear) struct conf conf = { .file = file, .path = path };

	if (parse_lines(&conf, error) < 0 || remove_options(&conf, error) < 0)
		return -ENOMEM;
	for (size_t i = conf.ini->section_count; i-- > 0;) {
		const struct ini_section *section = &conf.ini->sections[i];

		if (!is_marked(&conf, section->place))
			continue;
		if (has_own_key(&conf, section)) {
			fprintf(notes, "The display stays in %s, since you have added keys to it.\n", path);
			continue;
		}
		for (size_t j = section->entry_count; j-- > 0;)
			edit_remove_line(file, section->entries[j].place.line);
		edit_remove_line(file, section->place.line);
	}

	/* A key such as brightness may depend on an option, but config.txt must be restored even so. */
	if (parse_lines(&conf, error) < 0)
		return -ENOMEM;
	config_free(parse_displays(&conf));
	for (size_t i = 0; i < MIN(conf.problems.count, (size_t)PROBLEMS_KEPT); i++)
		fprintf(notes, "Mend this before paneld starts again: %s\n",
			conf.problems.list[i].error.text);
	return 0;
}

/* The board's display */

static int read_module(struct conf *conf, const char *name, struct error *error)
{
	if (strchr(name, '/') || !text_is_printable(name))
		return error_set(
			error, -EINVAL,
			"%s: expected a board's name; copy your module file to " CONFIG_SYSTEM_DIRECTORY
			"/modules/NAME.conf",
			name);

	int result = module_read(conf->path, name, &conf->module, &conf->problems, error);

	if (result < 0)
		return error_prefix(error, result, "%s", name);
	name = file_name_of(conf->module->path);
	snprintf(conf->board, sizeof(conf->board), "%.*s", (int)(strlen(name) - strlen(".conf")), name);
	return 0;
}

/* Puts the board in place of the one that an earlier run set up. */
static void change_board(struct conf *conf, int line)
{
	for (size_t i = 0; i < conf->display->entry_count; i++) {
		const struct ini_entry *entry = &conf->display->entries[i];

		if (ini_section_find(&conf->module->sections[0], entry->key))
			fprintf(conf->notes,
				"Your key %s in %s stays, and overrides the new board's. Remove it if it was "
				"meant for the old one.\n",
				entry->key, conf->path);
	}
	edit_remove_line(conf->file, line);
	edit_insert_line(conf->file, line, "module = %s" MARK, conf->board);
}

/* Takes the display if it has this board or if an earlier run added it. Adds one if there is none. */
static int provide_display(struct conf *conf, struct error *error)
{
	const struct ini_entry *module = conf->display ? ini_section_find(conf->display, "module") : NULL;

	if (conf->display_count > 1)
		return error_set(error, -EINVAL,
				 "%s has %zu displays, and paneld-setup serves only one; see " BY_HAND,
				 conf->path, conf->display_count);
	if (module && parse_is_word(module->value, conf->board))
		return 0;
	if (!ini_section_find(&conf->module->sections[0], "spi"))
		return error_set(
			error, -EINVAL,
			"%s is glass that you wire yourself; first give %s a display with module = %s, spi "
			"and its lines, as wiring.md shows",
			conf->board, conf->path, conf->board);
	if (!conf->display) {
		edit_insert_line(conf->file, INT_MAX, "[display main]" MARK);
		edit_insert_line(conf->file, INT_MAX, "module = %s" MARK, conf->board);
	} else if (module && is_marked(conf, module->place)) {
		change_board(conf, module->place.line);
	} else {
		return error_set(
			error, -EINVAL,
			"%s:%d: this display is yours, so paneld-setup leaves it alone; remove it, or "
			"give it module = %s, or for two displays see " BY_HAND,
			conf->path, conf->display->place.line, conf->board);
	}
	return parse_with_display(conf, error);
}

/* Returns the value that the display, or else its module, gives a key, or NULL. */
static const char *value_of(const struct conf *conf, const char *key)
{
	const struct ini_entry *entry = ini_section_find(conf->display, key);

	if (!entry)
		entry = ini_section_find(&conf->module->sections[0], key);
	return entry && !parse_is_word(entry->value, "none") ? entry->value : NULL;
}

/* Adds a key below the module's line. A line of the user's with that key becomes a comment. */
static int add_key(struct conf *conf, const char *key, const char *value, struct error *error)
{
	const struct ini_entry *own = ini_section_find(conf->display, key);

	if (own)
		edit_disable_line(conf->file, own->place.line);
	edit_insert_line(conf->file, ini_section_find(conf->display, "module")->place.line + 1,
			 "%s = %s" MARK, key, value);
	return parse_with_display(conf, error);
}

static int add_dimming(struct conf *conf, struct error *error)
{
	struct ini_entry entry = { conf->display->place, "backlight", value_of(conf, "backlight") };
	struct board_settings board = { 0 };
	char value[64];

	if (!entry.value)
		return error_set(error, -EINVAL,
				 "the light of %s is on no pin, and so cannot dim; leave out --dimming, and "
				 "paneld darkens the pixels instead",
				 conf->board);
	/* A mistake in the value is reported with the others. */
	if (value_parse_backlight(&(struct value){ .text = entry.value, .entry = &entry, .field = &board },
				  error) < 0)
		return 0;
	if (board.backlight.kind != BACKLIGHT_GPIO) {
		if (!*backlight_line(&board.backlight))
			fprintf(conf->notes, "The display's own backlight key can dim already, so it and its "
					     "overlay are left to you.\n");
		return 0;
	}

	int pin = gpio_header_pin(board.backlight.device);

	if (pin < 0)
		return error_set(error, -EINVAL,
				 "the light is on %s, which is no pin of the header; leave out --dimming",
				 board.backlight.device);
	snprintf(value, sizeof(value), "pwm:GPIO%d%s", pin, board.backlight.active_low ? " active-low" : "");
	return add_key(conf, "backlight", value, error);
}

static int add_touch(struct conf *conf, struct error *error)
{
	int result = 0;

	if (!value_of(conf, "setup-touch-device") || !value_of(conf, "setup-touch-overlay"))
		return error_set(
			error, -EINVAL,
			"%s names no touch controller; leave out --touch, or give the display the keys "
			"setup-touch-overlay and setup-touch-device",
			conf->board);

	/* Short messages give the touch controller its turn on the bus during a large update. */
	if (!value_of(conf, "max-message"))
		result = add_key(conf, "max-message", "4KiB", error);
	if (result == 0 && !value_of(conf, "touch"))
		result = add_key(conf, "touch", value_of(conf, "setup-touch-device"), error);
	return result;
}

static void note_dropped_option(const struct conf *conf, const char *key, const char *note)
{
	const struct ini_entry *entry = conf->display ? ini_section_find(conf->display, key) : NULL;

	if (entry && is_marked(conf, entry->place))
		fputs(note, conf->notes);
}

/* What the display needs */

/* Returns the pin as a mask, which is empty for -1, a line that is not on the header. */
static uint32_t need_pin(struct needs *needs, int pin, const char *use)
{
	if (pin < 0)
		return 0;
	needs->uses[pin] = use;
	needs->used |= PIN_BIT(pin);
	return PIN_BIT(pin);
}

static void need_lines(struct needs *needs, const struct display_settings *display)
{
	const struct board_settings *board = &display->board;

	needs->light = need_pin(needs, gpio_header_pin(backlight_line(&board->backlight)), "the light");
	needs->dimmed = board->backlight.kind == BACKLIGHT_PWM ? needs->light : 0;
	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++)
		need_pin(needs, gpio_header_pin(board->lines[line].name), board_line_name(line));
	need_pin(needs, gpio_header_pin(board->te.name), "te");
	for (size_t i = 0; i < display->inputs.buttons.count; i++)
		needs->buttons |=
			need_pin(needs, gpio_header_pin(display->inputs.buttons.items[i].line), "a button");
	needs->buttons |= need_pin(needs, gpio_header_pin(display->inputs.wake_button.name), "a button");
}

static int need_high_pins(struct needs *needs, const char *list, struct error *error)
{
	char items[sizeof("GPIO27, ") * RASPBERRY_PI_PINS];

	snprintf(items, sizeof(items), "%s", list ? list : "");
	for (char *rest = list ? items : NULL; rest;) {
		int pin = gpio_header_pin(strsep(&rest, ","));

		if (pin < 0)
			return error_set(
				error, -EINVAL,
				"setup-high-pins = %s: expected pins of the header, such as GPIO17, GPIO27",
				list);
		needs->high |= PIN_BIT(pin);
	}
	return 0;
}

/* A touch key of the user's that names the overlay's device counts as --touch. */
static int need_touch(const struct conf *conf, bool is_asked_for, struct needs *needs, struct error *error)
{
	const char *overlay = value_of(conf, "setup-touch-overlay");
	const char *device = value_of(conf, "setup-touch-device"), *touch = value_of(conf, "touch");

	if (!overlay || !(is_asked_for || (device && touch && strcmp(device, touch) == 0)))
		return 0;
	if (strlen(overlay) >= sizeof(needs->touch_overlay) || !text_is_printable(overlay) ||
	    strpbrk(overlay, " #/"))
		return error_set(error, -EINVAL,
				 "setup-touch-overlay = %s: expected NAME,PARAMETER=VALUE,... in at most %zu "
				 "characters, with no space",
				 overlay, sizeof(needs->touch_overlay) - 1);
	snprintf(needs->touch_overlay, sizeof(needs->touch_overlay), "%s", overlay);
	return 0;
}

static int find_needs(struct conf *conf, bool with_touch, struct needs *needs, struct error *error)
{
	AUTO(config_free_pointee) struct config *config = parse_displays(conf);
	struct spidev_address address;

	if (!config)
		return refuse_problems(conf, error);

	const struct display_settings *display = &config->displays[0];

	if (!spidev_address_from_path(display->board.spi.path, &address) || address.bus != 0 ||
	    address.chip_select > 1)
		return error_set(error, -EINVAL, "%s:%d: paneld-setup serves only /dev/spidev0.0 and 0.1; %s",
				 conf->path, conf->display->place.line,
				 display->board.is_virtual ? "remove spi = virtual" : "see " BY_HAND);
	need_lines(needs, display);
	need_pin(needs, RASPBERRY_PI_SPI0_CS0 - (int)address.chip_select, "chip select");
	needs->pixel_hz = chip_settings_link(&display->chip).pixel_hz;

	int result = need_high_pins(needs, value_of(conf, "setup-high-pins"), error);

	return result < 0 ? result : need_touch(conf, with_touch, needs, error);
}

int paneld_conf_set_up(struct edit *file, const char *path, const struct board_choice *choice,
		       struct needs *needs, FILE *notes, struct error *error)
{
	AUTO(conf_clear) struct conf conf = { .file = file, .path = path, .notes = notes };
	int result = read_module(&conf, choice->board, error);

	if (result == 0)
		result = parse_lines(&conf, error);
	if (result < 0 || conf.problems.count > 0)
		return result < 0 ? result : refuse_problems(&conf, error);

	/* The command line states all the options, so those of an earlier run go first. */
	if (!choice->dimming)
		note_dropped_option(
			&conf, "backlight",
			"Without --dimming, the backlight no longer dims, and paneld darkens the pixels.\n");
	if (!choice->touch)
		note_dropped_option(&conf, "touch",
				    "Touch is no longer set up, since --touch was not given.\n");
	result = remove_options(&conf, error);
	if (result == 0)
		result = provide_display(&conf, error);
	if (result == 0 && choice->touch)
		result = add_touch(&conf, error);
	if (result == 0 && choice->dimming)
		result = add_dimming(&conf, error);
	return result < 0 ? result : find_needs(&conf, choice->touch, needs, error);
}
