// SPDX-License-Identifier: MIT
#include "config/input_checks.h"

#include <string.h>

#include "board/gpio.h"

/* Returns the key that wires the panel to this line, or NULL. */
static const char *find_panel_key(const struct board_settings *board, const char *line)
{
	for (enum board_line role = 0; role < BOARD_LINE_COUNT; role++)
		if (gpio_is_written_alike(line, board->lines[role].name))
			return board_line_name(role);
	if (gpio_is_written_alike(line, backlight_line(&board->backlight)))
		return "backlight";
	return gpio_is_written_alike(line, board->te.name) ? "te" : NULL;
}

static const struct button_settings *find_button_on(const struct button_list *buttons, const char *line)
{
	for (size_t i = 0; i < buttons->count; i++)
		if (gpio_is_written_alike(buttons->items[i].line, line))
			return &buttons->items[i];
	return NULL;
}

static void check_buttons(const struct display_settings *settings, const struct key_parser *parser)
{
	const struct button_list *buttons = &settings->inputs.buttons;

	for (size_t i = 0; i < buttons->count && !key_parser_has_error(parser, "buttons"); i++) {
		const struct button_settings *button = &buttons->items[i];
		const char *key = find_panel_key(&settings->board, button->line);

		if (key)
			ini_entry_refuse(
				key_parser_entry(parser, "buttons"), parser->problems,
				"%s is the button \"%s\" and the panel's %s line; choose another line, or "
				"give the display a list without this button, or buttons = none",
				button->line, button->name, key);
	}
}

static void check_wake_button(struct display_settings *settings, const struct key_parser *parser)
{
	const struct ini_entry *entry = key_parser_entry(parser, "wake-button");
	struct line_settings *line = &settings->inputs.wake_button;
	const struct button_settings *button = find_button_on(&settings->inputs.buttons, line->name);

	if (!entry || key_parser_has_error(parser, "wake-button"))
		return;
	if (find_panel_key(&settings->board, line->name))
		ini_entry_refuse(entry, parser->problems, "the panel is wired to this line; choose another");
	else if (button && button->active_low != line->active_low && strcasestr(entry->value, " active"))
		ini_entry_refuse(
			entry, parser->problems,
			"the button \"%s\" is on this line with the other polarity; correct that under "
			"buttons, and remove this key",
			button->name);
	else if (button)
		line->name[0] = '\0';
}

static void check_feature(const struct key_parser *parser, const char *key, const char *device)
{
	if (!HAVE_INPUT && *device && !key_parser_has_error(parser, key))
		ini_entry_refuse(
			key_parser_entry(parser, key), parser->problems,
			"this paneld was built without input devices; build it with -Dinput=enabled");
}

void inputs_check(struct display_settings *settings, const struct key_parser *parser)
{
	check_buttons(settings, parser);
	check_wake_button(settings, parser);
	check_feature(parser, "touch", settings->inputs.touch);
	check_feature(parser, "keys", settings->inputs.keys.names[0]);
	check_feature(parser, "wake-input", settings->inputs.wake_input);
}

/* Two displays' buttons on one line are reported only for the later display. */
static void check_against_display(const struct display_settings *display,
				  const struct display_settings *other, struct problems *problems)
{
	const struct button_list *buttons = &display->inputs.buttons;

	for (size_t i = 0; i < buttons->count && !other->board.is_virtual; i++) {
		const char *line = buttons->items[i].line, *key = find_panel_key(&other->board, line);

		if (other < display && find_button_on(&other->inputs.buttons, line))
			key = "buttons";
		else if (gpio_is_written_alike(line, other->inputs.wake_button.name))
			key = "wake-button";
		if (!key)
			continue;
		problems_add(
			problems, (struct place){ 0 },
			"%s: %s is the button \"%s\" of display \"%s\", and display \"%s\" has it under %s; "
			"leave it to one of them, such as with buttons = none",
			buttons->origin, line, buttons->items[i].name, display->name, other->name, key);
		return;
	}
}

static bool is_shared(const struct display_settings *displays, size_t count, const char *device)
{
	size_t readers = 0;

	for (size_t i = 0; i < count && *device; i++) {
		const struct input_settings *inputs = &displays[i].inputs;

		readers += (strcmp(inputs->touch, device) == 0) + (strcmp(inputs->wake_input, device) == 0);
		for (size_t j = 0; j < DISPLAY_MAX_KEY_DEVICES; j++)
			readers += strcmp(inputs->keys.names[j], device) == 0;
	}
	return readers > 1;
}

void inputs_check_all(struct display_settings *displays, size_t count, struct problems *problems)
{
	for (size_t i = 0; i < count; i++) {
		struct input_settings *inputs = &displays[i].inputs;

		for (size_t j = 0; j < count; j++)
			if (j != i)
				check_against_display(&displays[i], &displays[j], problems);
		inputs->grabs &= !is_shared(displays, count, inputs->touch);
		for (size_t j = 0; j < DISPLAY_MAX_KEY_DEVICES; j++)
			inputs->grabs &= !is_shared(displays, count, inputs->keys.names[j]);
	}
}
