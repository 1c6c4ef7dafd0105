// SPDX-License-Identifier: MIT
#include "config/inputs.h"

#include <stdio.h>
#include <string.h>

#include "board/gpio.h"
#include "common/parse.h"
#include "common/text.h"

#define BUTTONS_EXAMPLE "expected NAME:LINE with commas between them, such as a:GPIO5, b:GPIO6"

/* Calls `add` with each item of a list that has commas between them. The word "none" is an empty list. */
static int parse_list(const struct value *value,
		      int (*add)(const struct value *list, char *item, struct error *), struct error *error)
{
	AUTO_FREE char *items = strdup(value->text);

	if (!items)
		return error_no_memory(error);
	if (parse_is_word(items, "none"))
		return 0;
	for (char *rest = items; rest;) {
		char *item = text_trim(strsep(&rest, ","));
		bool follows_last_comma = !*item && !rest;
		int result = follows_last_comma ? 0 : add(value, item, error);

		if (result < 0)
			return result;
	}
	return 0;
}

/* A line's name may have spaces, but "GPIO5 b:GPIO6" is a line and the next button. */
static bool lacks_comma(const char *line)
{
	const char *space = strpbrk(line, " \t");
	const char *colon = space ? strchr(space, ':') : NULL;

	return colon && !strchr("0123456789", *text_skip_spaces(colon + 1));
}

static int check_new_button(const struct button_list *buttons, const char *name, const char *line,
			    struct error *error)
{
	if (buttons->count == DISPLAY_MAX_BUTTONS)
		return error_set(
			error, -E2BIG,
			"a display has at most %d buttons; give the others to the kernel's gpio-keys, and "
			"name that device under keys",
			DISPLAY_MAX_BUTTONS);
	if (button_list_find(buttons, name))
		return error_set(error, -EINVAL, "two buttons are named \"%s\"; rename one", name);
	for (size_t i = 0; i < buttons->count; i++)
		if (gpio_is_written_alike(buttons->items[i].line, line))
			return error_set(error, -EINVAL,
					 "the buttons \"%s\" and \"%s\" are both on %s; remove one",
					 buttons->items[i].name, name, line);
	return 0;
}

static int add_button(const struct value *list, char *item, struct error *error)
{
	struct button_list *buttons = list->field;
	const char *name = text_trim(strsep(&item, ":"));
	struct line_settings line = { .active_low = true };

	if (!item || lacks_comma(text_trim(item)))
		return error_set(error, -EINVAL, BUTTONS_EXAMPLE);

	struct value line_value = { .text = text_trim(item), .entry = list->entry, .field = &line };
	int result = button_check_name(name, error);

	if (result == 0)
		result = value_parse_line(&line_value, error);
	if (result == 0 && !line_is_wired(&line))
		result = error_set(error, -EINVAL, "it has no line; leave the button out of the list");
	if (result < 0)
		return error_prefix(error, result, "the button \"%.40s\"", name);
	result = check_new_button(buttons, name, line.name, error);
	if (result < 0)
		return result;

	struct button_settings *button = &buttons->items[buttons->count++];

	snprintf(button->name, sizeof(button->name), "%s", name);
	memcpy(button->line, line.name, sizeof(button->line));
	button->header_pin = gpio_header_pin(line.name);
	button->active_low = line.active_low;
	return 0;
}

int value_parse_buttons(const struct value *value, struct error *error)
{
	struct button_list *buttons = value->field;

	snprintf(buttons->origin, sizeof(buttons->origin), "%s:%d: buttons", value->entry->place.path,
		 value->entry->place.line);
	return parse_list(value, add_button, error);
}

static int add_device(const struct value *list, char *item, struct error *error)
{
	struct device_list *devices = list->field;
	size_t count = 0;

	if (!*item || parse_is_word(item, "none"))
		return error_set(error, -EINVAL,
				 "expected paths or names of devices, with commas between them");
	for (; count < DISPLAY_MAX_KEY_DEVICES && devices->names[count][0]; count++)
		if (strcmp(devices->names[count], item) == 0)
			return error_set(error, -EINVAL,
					 "\"%s\" is in the list twice; name each device by its path", item);
	if (count == DISPLAY_MAX_KEY_DEVICES)
		return error_set(error, -E2BIG, "expected at most %d devices", DISPLAY_MAX_KEY_DEVICES);
	return value_parse_device(&(struct value){ .text = item, .field = devices->names[count] }, error);
}

int value_parse_devices(const struct value *value, struct error *error)
{
	return parse_list(value, add_device, error);
}
