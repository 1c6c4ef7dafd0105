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

	struct ini_file *ini; /* as of the last parse_lines() */
	struct problems problems;

	char board[NAME_MAX + 1];
	struct ini_file *module;
	size_t target; /* the index of the board's section */
	bool is_added; /* that section is new */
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
	ini_file_free(conf->ini);
	conf->ini = ini_file_parse(conf->path, edit_line(conf->file, 1), strlen(edit_line(conf->file, 1)),
				   &conf->problems);
	return conf->ini ? 0 : error_no_memory(error);
}

static bool is_display(const struct ini_section *section)
{
	return parse_is_word(section->kind, "display");
}

/* The group and the users of an image are unknown to the host that builds it, so only displays are parsed. */
static struct config *parse_displays(struct conf *conf)
{
	AUTO(edit_clear) struct edit copy = { 0 };
	const char *text = edit_line(conf->file, 1);

	edit_set(&copy, text, strlen(text));
	for (size_t i = 0; i < conf->ini->section_count; i++) {
		const struct ini_section *section = &conf->ini->sections[i];

		for (size_t j = 0; j < section->entry_count && !is_display(section); j++)
			edit_disable_line(&copy, section->entries[j].place.line);
	}
	return config_parse(&(struct config_source){ .path = conf->path }, edit_line(&copy, 1),
			    copy.after_length, &conf->problems);
}

/* Marked lines */

static bool is_marked(const struct edit *file, int number)
{
	const char *line = edit_line(file, number);

	return *line != '#' && memmem(line, (size_t)(next_line(line) - line), MARK, strlen(MARK));
}

bool paneld_conf_is_set_up(const struct edit *file)
{
	return strstr(edit_line(file, 1), MARK) != NULL;
}

static bool has_own_key(const struct edit *file, const struct ini_section *section)
{
	for (size_t i = 0; i < section->entry_count; i++)
		if (!is_marked(file, section->entries[i].place.line))
			return true;
	return false;
}

/* Removes a section's marked keys, and enables the user's that they replaced. Earlier sections stay in place.
 */
static void remove_marked_keys(struct conf *conf, size_t index, bool keeps_module)
{
	const struct ini_section *section = &conf->ini->sections[index];
	bool is_last = index + 1 == conf->ini->section_count;

	edit_enable_lines(conf->file, section->place.line, is_last ? INT_MAX : section[1].place.line);
	for (size_t i = section->entry_count; i-- > 0;) {
		const struct ini_entry *entry = &section->entries[i];

		if (is_marked(conf->file, entry->place.line) &&
		    !(keeps_module && parse_is_word(entry->key, "module")))
			edit_remove_line(conf->file, entry->place.line);
	}
}

int paneld_conf_undo(struct edit *file, const char *path, FILE *notes, struct error *error)
{
	AUTO(conf_clear) struct conf conf = { .file = file, .path = path };

	edit_enable_lines(file, 1, INT_MAX);
	if (parse_lines(&conf, error) < 0)
		return -ENOMEM;
	for (size_t i = conf.ini->section_count; i-- > 0;) {
		const struct ini_section *section = &conf.ini->sections[i];
		bool is_ours = is_marked(file, section->place.line),
		     stays = !is_ours || has_own_key(file, section);

		remove_marked_keys(&conf, i, stays);
		if (!stays)
			edit_remove_line(file, section->place.line);
		else if (is_ours)
			fprintf(notes, "The display stays in %s, since you have added keys to it.\n", path);
	}

	/* A key such as brightness may depend on an option, but that must not keep config.txt from being
	 * restored. */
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
	if (strchr(name, '/'))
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
	if (!text_is_printable(conf->board))
		return error_set(error, -EINVAL, "%s: rename this file, with letters, digits and hyphens",
				 conf->module->path);
	return 0;
}

/* Puts the board in place of the one that an earlier run set up. */
static void change_board(struct conf *conf, const struct ini_section *section)
{
	int line = ini_section_find(section, "module")->place.line;

	for (size_t i = 0; i < section->entry_count; i++) {
		const struct ini_entry *entry = &section->entries[i];

		if (!is_marked(conf->file, entry->place.line) &&
		    ini_section_find(&conf->module->sections[0], entry->key))
			fprintf(conf->notes,
				"Your key %s in %s stays, and overrides the new board's. Remove it if it was "
				"meant for the old one.\n",
				entry->key, conf->path);
	}
	edit_remove_line(conf->file, line);
	edit_insert_line(conf->file, line, "module = %s" MARK, conf->board);
}

/* Takes the display that has this board, or else the one that an earlier run added, or else adds one. */
static int choose_section(struct conf *conf, struct error *error)
{
	const struct ini_section *earlier = NULL;
	const char *name = "main";

	for (conf->target = 0; conf->target < conf->ini->section_count; conf->target++) {
		const struct ini_section *section = &conf->ini->sections[conf->target];
		const struct ini_entry *module = ini_section_find(section, "module");

		if (!is_display(section))
			continue;
		if (module && parse_is_word(module->value, conf->board))
			return 0;
		if (module && is_marked(conf->file, module->place.line))
			earlier = section;
		if (!*section->name || strcasecmp(section->name, "main") == 0)
			name = "board";
	}
	if (!ini_section_find(&conf->module->sections[0], "spi"))
		return error_set(
			error, -EINVAL,
			"%s is glass that you wire yourself; first give %s a display with module = %s, spi "
			"and its lines, as bring-up.md shows",
			conf->board, conf->path, conf->board);
	if (earlier) {
		conf->target = (size_t)(earlier - conf->ini->sections);
		change_board(conf, earlier);
	} else {
		conf->is_added = true;
		edit_insert_line(conf->file, INT_MAX, "[display %s]" MARK, name);
		edit_insert_line(conf->file, INT_MAX, "module = %s" MARK, conf->board);
	}
	return parse_lines(conf, error);
}

/* Returns the value that the section, or else its module, gives a key, or NULL. */
static const char *value_of(const struct ini_section *section, const struct ini_file *module, const char *key)
{
	const struct ini_entry *entry = ini_section_find(section, key);

	if (!entry && module)
		entry = ini_section_find(&module->sections[0], key);
	return entry && !parse_is_word(entry->value, "none") ? entry->value : NULL;
}

/* Adds a key below the module's line. A line of the user's with that key becomes a comment. */
static int add_key(struct conf *conf, const char *key, const char *value, struct error *error)
{
	const struct ini_section *section = &conf->ini->sections[conf->target];
	const struct ini_entry *own = ini_section_find(section, key);

	if (own)
		edit_disable_line(conf->file, own->place.line);
	edit_insert_line(conf->file, ini_section_find(section, "module")->place.line + 1, "%s = %s" MARK, key,
			 value);
	return parse_lines(conf, error);
}

static int add_dimming(struct conf *conf, struct error *error)
{
	const struct ini_section *section = &conf->ini->sections[conf->target];
	struct ini_entry entry = { .place = section->place,
				   .key = "backlight",
				   .value = value_of(section, conf->module, "backlight") };
	struct board_settings board = { 0 };
	char value[64];

	if (!entry.value)
		return error_set(error, -EINVAL,
				 "the light of %s is on no pin, and so cannot dim; leave out --dimming",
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
	const struct ini_section *section = &conf->ini->sections[conf->target];
	const char *device = value_of(section, conf->module, "setup-touch-device");
	bool has_own_device = value_of(section, conf->module, "touch");
	char value[DISPLAY_DEVICE_SIZE];
	int result = 0;

	if (!device || !value_of(section, conf->module, "setup-touch-overlay"))
		return error_set(
			error, -EINVAL,
			"%s names no touch controller; leave out --touch, or give the display the keys "
			"setup-touch-overlay and setup-touch-device",
			conf->board);
	snprintf(value, sizeof(value), "%s", device);

	/* Short messages give the touch controller its turn on the bus during a large update. */
	if (!value_of(section, conf->module, "max-message"))
		result = add_key(conf, "max-message", "4KiB", error);
	return result < 0 || has_own_device ? result : add_key(conf, "touch", value, error);
}

/* The command line states all the options, so those of an earlier run go first. */
static int set_options(struct conf *conf, const struct board_choice *choice, struct error *error)
{
	const struct ini_section *section = &conf->ini->sections[conf->target];
	const struct ini_entry *light = ini_section_find(section, "backlight"),
			       *touch = ini_section_find(section, "touch");
	int result;

	if (light && is_marked(conf->file, light->place.line) && !choice->dimming)
		fprintf(conf->notes, "The light no longer dims, since --dimming was not given.\n");
	if (touch && is_marked(conf->file, touch->place.line) && !choice->touch)
		fprintf(conf->notes, "Touch is no longer set up, since --touch was not given.\n");
	remove_marked_keys(conf, conf->target, true);
	result = parse_lines(conf, error);
	if (result == 0 && choice->touch)
		result = add_touch(conf, error);
	return result == 0 && choice->dimming ? add_dimming(conf, error) : result;
}

/* What the displays need */

/* Returns the line's pin as a mask, which is empty for a line that is not on the header. */
static uint32_t need_line(struct needs *needs, const char *name, const char *use)
{
	int pin = gpio_header_pin(name);

	if (pin < 0)
		return 0;
	needs->uses[pin] = use;
	return PIN_BIT(pin);
}

/* Returns the chip select, or -1 for a display that is not on SPI0. */
static int chip_select_on_spi0(const struct display_settings *display)
{
	struct spidev_address address;

	return spidev_address_from_path(display->board.spi.path, &address) && address.bus == 0 &&
			       address.chip_select < 2
		       ? (int)address.chip_select
		       : -1;
}

static void need_pins(struct needs *needs, const struct display_settings *display)
{
	const struct board_settings *board = &display->board;
	uint32_t light = need_line(needs, backlight_line(&board->backlight), "the light");

	needs->lights |= light;
	needs->dimmed |= board->backlight.kind == BACKLIGHT_PWM ? light : 0;
	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++)
		need_line(needs, board->lines[line].name, board_line_name(line));
	need_line(needs, board->te.name, "te");
	for (size_t i = 0; i < display->inputs.buttons.count; i++)
		needs->buttons |= need_line(needs, display->inputs.buttons.items[i].line, "a button");
	needs->buttons |= need_line(needs, display->inputs.wake_button.name, "a button");
	if (chip_select_on_spi0(display) >= 0)
		needs->uses[RASPBERRY_PI_SPI0_CS0 - chip_select_on_spi0(display)] = "chip select";
}

static int need_high_pins(struct needs *needs, const char *list, struct error *error)
{
	AUTO_FREE char *items = strdup(list);

	if (!items)
		return error_no_memory(error);
	for (char *rest = items; rest;) {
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

/* Reads the keys that only paneld-setup uses. */
static int need_setup_keys(struct conf *conf, const struct ini_section *section, bool has_touch,
			   struct needs *needs, struct error *error)
{
	AUTO(ini_file_free_pointee) struct ini_file *module = NULL;
	const char *name = value_of(section, NULL, "module");
	int result = name ? module_read(conf->path, name, &module, &conf->problems, error) : 0;
	const char *high = value_of(section, module, "setup-high-pins");
	const char *overlay = value_of(section, module, "setup-touch-overlay");
	const char *device = value_of(section, module, "setup-touch-device"),
		   *touch = value_of(section, module, "touch");

	if (result == 0 && high)
		result = need_high_pins(needs, high, error);
	has_touch |= device && touch && strcmp(device, touch) == 0;
	if (result < 0 || !overlay || !has_touch)
		return result;
	if (*needs->touch_overlay)
		return error_set(error, -EINVAL,
				 "two displays have a touch overlay, and only one can; give one of them "
				 "setup-touch-overlay = none");
	if (strlen(overlay) >= sizeof(needs->touch_overlay) || !text_is_printable(overlay) ||
	    strpbrk(overlay, " #/"))
		return error_set(error, -EINVAL,
				 "setup-touch-overlay = %s: expected NAME,PARAMETER=VALUE,... in at most %zu "
				 "characters, with no space",
				 overlay, sizeof(needs->touch_overlay) - 1);
	snprintf(needs->touch_overlay, sizeof(needs->touch_overlay), "%s", overlay);
	return 0;
}

static int refuse_second_board(const struct conf *conf, struct error *error)
{
	return error_set(error, -EINVAL,
			 "%s has a display of yours that may be in the way; if %s replaces it, remove it or "
			 "give it module = %s, "
			 "and if %s is a second display, add a section for it with that key",
			 conf->path, conf->board, conf->board, conf->board);
}

static int find_needs(struct conf *conf, const struct board_choice *choice, struct needs *needs,
		      struct error *error)
{
	AUTO(config_free_pointee) struct config *config = parse_displays(conf);
	size_t count = 0, displays = 0;
	int result = 0;

	for (size_t i = 0; i < conf->ini->section_count; i++)
		displays += is_display(&conf->ini->sections[i]);
	if (!config) {
		result = refuse_problems(conf, error);
		return conf->is_added && displays > 1 ? refuse_second_board(conf, error) : result;
	}
	for (size_t i = 0; i < conf->ini->section_count && result == 0; i++) {
		if (!is_display(&conf->ini->sections[i]))
			continue;

		const struct display_settings *display = &config->displays[count++];
		bool is_on_spi0 = chip_select_on_spi0(display) >= 0;

		if (i != conf->target && is_on_spi0 && conf->is_added)
			return refuse_second_board(conf, error);
		if (i == conf->target && !is_on_spi0)
			return error_set(
				error, -EINVAL,
				"%s:%d: this display is on %s, and paneld-setup sets up only /dev/spidev0.0 "
				"and 0.1; %s",
				conf->path, conf->ini->sections[i].place.line,
				display->board.is_virtual ? "a virtual panel" : display->board.spi.path,
				display->board.is_virtual ? "remove spi = virtual"
							  : "bring-up.md has the steps for doing it by hand");
		if (i == conf->target)
			needs->pixel_hz = chip_settings_link(&display->chip).pixel_hz;
		if (i == conf->target && conf->is_added && displays > 1)
			fprintf(conf->notes,
				"Your displays stay, and the board comes after them; draw on it with "
				"panelctl --display %s.\n",
				display->name);
		if (display->board.is_virtual)
			continue;
		need_pins(needs, display);
		result = need_setup_keys(conf, &conf->ini->sections[i], i == conf->target && choice->touch,
					 needs, error);
	}
	return result;
}

int paneld_conf_set_up(struct edit *file, const char *path, const struct board_choice *choice,
		       struct needs *needs, FILE *notes, struct error *error)
{
	AUTO(conf_clear) struct conf conf = { .file = file, .path = path, .notes = notes };
	int result = read_module(&conf, choice->board, error);

	if (result == 0)
		result = parse_lines(&conf, error);
	if (result == 0 && conf.problems.count > 0)
		result = refuse_problems(&conf, error);
	if (result == 0)
		result = choose_section(&conf, error);
	if (result == 0)
		result = set_options(&conf, choice, error);
	return result < 0 ? result : find_needs(&conf, choice, needs, error);
}
