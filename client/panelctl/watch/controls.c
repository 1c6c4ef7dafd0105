// SPDX-License-Identifier: MIT
#include "panelctl/watch/controls.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/parse.h"
#include "common/text.h"

#define ESCAPE '\033'

/* The bits of the first number of a mouse report. The left button is 0. */
enum {
	MOUSE_MODIFIERS = 4 | 8 | 16,
	MOUSE_MOVED = 32,
};

enum {
	NUMBERED_BUTTONS = 9
};

/* A key presses the first of these buttons that the display has, or else the first in the list. */
static const char *const arrow_buttons[][3] = {
	{ "KEY_UP", "up" },
	{ "KEY_DOWN", "down" },
	{ "KEY_RIGHT", "right" },
	{ "KEY_LEFT", "left" },
};
static const char *const enter_buttons[] = { "KEY_ENTER", "enter", "press", "select", "ok", "center", NULL };

/* The buttons of the display. */

struct button_list {
	char text[2048];
	const char *names[64];
	size_t count;
};

/* The daemon is asked each time, because a reload can change the buttons. */
static void button_list_get(struct button_list *buttons, const struct invocation *invocation)
{
	AUTO(list_free_pointee)
	struct paneld_list *status = paneld_get_status(invocation->connection, invocation->options.display);

	snprintf(buttons->text, sizeof(buttons->text), "%s",
		 record_text(paneld_list_at(status, 0), "buttons"));
	buttons->count = 0;
	for (char *rest = buttons->text; rest && *rest && buttons->count < ARRAY_LENGTH(buttons->names);)
		buttons->names[buttons->count++] = strsep(&rest, " ");
}

/* Returns the first of the candidates that is in the list, or NULL. */
static const char *button_list_choose(const struct button_list *buttons, const char *const *candidates)
{
	for (; *candidates; candidates++)
		for (size_t i = 0; i < buttons->count; i++)
			if (strcasecmp(buttons->names[i], *candidates) == 0)
				return *candidates;
	return NULL;
}

/* Touching and pressing. */

/* A refusal does not end the command, which is still good for watching. */
static bool succeeds(struct controls *controls, int result)
{
	error_set(&controls->refusal, 0, "%s",
		  result < 0 ? paneld_error(controls->invocation->connection) : "");
	return result >= 0;
}

static bool touch(struct controls *controls, enum paneld_touch_phase phase)
{
	const struct invocation *invocation = controls->invocation;

	return succeeds(controls, paneld_inject_touch(invocation->connection, invocation->options.display,
						      phase, 0, controls->finger.x, controls->finger.y));
}

static bool set_button(struct controls *controls, const char *name, enum paneld_button_state state)
{
	const struct invocation *invocation = controls->invocation;

	return succeeds(controls, paneld_inject_button(invocation->connection, invocation->options.display,
						       name, state));
}

/* A terminal does not report that a key is released, so the release follows at once. */
static void press(struct controls *controls, const char *name, bool is_long)
{
	if (!set_button(controls, name, PANELD_BUTTON_PRESSED))
		return;
	if (is_long)
		set_button(controls, name, PANELD_BUTTON_LONG_PRESS);
	set_button(controls, name, PANELD_BUTTON_RELEASED);
}

static void press_one_of(struct controls *controls, const char *const *candidates, bool is_long)
{
	struct button_list buttons;

	button_list_get(&buttons, controls->invocation);

	const char *name = button_list_choose(&buttons, candidates);

	press(controls, name ? name : candidates[0], is_long);
}

static void handle_character(struct controls *controls, char character)
{
	const char name[] = { text_lower(character), '\0' };
	struct button_list buttons;

	if (character == '\r' || character == '\n') {
		press_one_of(controls, enter_buttons, false);
	} else if (character >= '1' && character <= '9') {
		size_t index = (size_t)(character - '1');

		button_list_get(&buttons, controls->invocation);
		press(controls, index < buttons.count ? buttons.names[index] : name, false);
	} else if (isalnum((unsigned char)character)) {
		press(controls, name, character != name[0]);
	}
}

/* `report` is "BUTTON;COLUMN;ROW", where the top left character is 1;1. */
static void handle_mouse(struct controls *controls, char *report, bool is_release)
{
	struct size shown = controls->shown, picture = controls->picture, cell = controls->cell;
	int numbers[3] = { 0 };

	for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++)
		if (!report || parse_int(strsep(&report, ";"), -9999, 9999, &numbers[i], NULL) < 0)
			return;

	int button = numbers[0] & ~MOUSE_MODIFIERS;
	int64_t x = (int64_t)cell.width * (numbers[1] - 1), y = (int64_t)cell.height * (numbers[2] - 1);
	bool is_inside = x >= 0 && y >= 0 && x < shown.width && y < shown.height;

	if ((button & ~MOUSE_MOVED) != 0 || shown.width == 0 || shown.height == 0)
		return;

	/* The finger is on the middle of the character, and stays on the picture when the mouse leaves it. */
	controls->finger = (struct point){
		CLAMP((2 * x + cell.width) * picture.width / shown.width / 2, 0, picture.width - 1),
		CLAMP((2 * y + cell.height) * picture.height / shown.height / 2, 0, picture.height - 1),
	};
	if (controls->is_touching) {
		touch(controls, is_release ? PANELD_TOUCH_UP : PANELD_TOUCH_MOVE);
		controls->is_touching = !is_release;
	} else if (button == 0 && !is_release && is_inside) {
		controls->is_touching = touch(controls, PANELD_TOUCH_DOWN);
	}
}

/* Reading the terminal. */

/* `parameters` is what lies between "ESC [" or "ESC O" and the final byte. */
static void handle_sequence(struct controls *controls, char *parameters, char final)
{
	if (*parameters == '<' && (final == 'M' || final == 'm'))
		handle_mouse(controls, parameters + 1, final == 'm');
	else if (final >= 'A' && final <= 'D')
		press_one_of(controls, arrow_buttons[final - 'A'], strcmp(parameters, "1;2") == 0);
}

bool controls_feed(struct controls *controls, char byte)
{
	bool opens_sequence = controls->length == 1 && (byte == '[' || byte == 'O');
	bool is_parameter = controls->length > 1 && byte >= ' ' && byte < '@';
	bool is_final = controls->length > 1 && byte >= '@' && byte <= '~';

	if (byte == ESCAPE)
		controls->length = 0;
	if (byte == ESCAPE || opens_sequence || is_parameter) {
		if (controls->length < sizeof(controls->sequence) - 1)
			controls->sequence[controls->length++] = byte;
		return true;
	}

	controls->sequence[controls->length] = '\0';
	controls->length = 0;
	if (!is_final && text_lower(byte) == 'q')
		return false;
	if (is_final && (byte == 'c' || byte == 't'))
		graphics_take_answer(&controls->graphics, controls->sequence + 2, byte);
	else if (controls->is_active && is_final)
		handle_sequence(controls, controls->sequence + 2, byte);
	else if (controls->is_active)
		handle_character(controls, byte);
	return true;
}

void controls_finish(struct controls *controls)
{
	if (controls->is_active && controls->is_touching)
		touch(controls, PANELD_TOUCH_CANCEL);
}

void controls_describe(const struct controls *controls, char *text, size_t size)
{
	struct button_list buttons;

	if (*controls->refusal.text) {
		snprintf(text, size, "%s", controls->refusal.text);
		return;
	}
	button_list_get(&buttons, controls->invocation);
	snprintf(text, size, "the mouse touches%s", buttons.count > 0 ? "; keys press:" : "");
	for (size_t i = 0; i < MIN(buttons.count, NUMBERED_BUTTONS); i++)
		snprintf(text + strlen(text), size - strlen(text), " %zu=%s", i + 1, buttons.names[i]);
}
