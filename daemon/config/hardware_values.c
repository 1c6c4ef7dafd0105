#include "config/values.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "board/gpio.h"
#include "common/parse.h"
#include "common/text.h"
#include "display/settings.h"

int read_controller(const struct reading *reading, struct error *error)
{
	struct error reason;
	int result = controller_find(reading->text, reading->field, &reason);

	if (result < 0)
		return error_set(error, result, "%s (any other chip is mipi-dbi, with memory and init-file)",
				 reason.text);
	return 0;
}

int read_clock(const struct reading *reading, struct error *error)
{
	double hz = 0;
	int result = parse_frequency(reading->text, LINK_MIN_HZ, LINK_MAX_HZ, &hz, error);

	if (result == 0)
		*(uint32_t *)reading->field = (uint32_t)hz;
	return result;
}

int read_refresh(const struct reading *reading, struct error *error)
{
	double hz = 0;

	if (!parse_is_word(reading->text, "auto") && parse_frequency(reading->text, 1, 1000, &hz, NULL) < 0)
		return error_set(error, -EINVAL, "expected auto, or a rate such as 50Hz");
	*(double *)reading->field = hz;
	return 0;
}

static int copy_name(char *name, size_t size, const char *text, struct error *error)
{
	if (strlen(text) >= size)
		return error_set(error, -ENAMETOOLONG, "expected at most %zu bytes", size - 1);
	if (!text_is_printable(text) || strstr(text, "\ufffd"))
		return error_set(error, -EINVAL, "expected printable characters; save the file as UTF-8");
	if (strstr(text, " ;"))
		return error_set(error, -EINVAL, "expected the closing quote before the comment");
	snprintf(name, size, "%s", text);
	return 0;
}

/* For the errors that come only when the device is opened. */
static void note_origin(char origin[static BOARD_ORIGIN_SIZE], const struct entry *entry)
{
	snprintf(origin, BOARD_ORIGIN_SIZE, "%s:%d: %s = %s", entry->place.path, entry->place.line,
		 entry->key, entry->value);
}

/* Gives the text without a last word of active-low or active-high. Leaves the polarity if there is none. */
static int take_polarity(const char *text, char *name, size_t size, bool *active_low, struct error *error)
{
	int result = copy_name(name, size, text, error);
	char *word = result == 0 ? strcasestr(name, " active") : NULL;
	int index = 0;

	if (!word)
		return result;
	result = parse_choice(word + 1, (const char *const[]){ "active-high", "active-low", NULL }, &index,
			      error);
	if (result < 0)
		return error_prefix(error, result, "after the name");
	*active_low = index;
	while (word > name && strchr(" \t,", word[-1]))
		word--;
	*word = '\0';
	return 0;
}

int read_spi(const struct reading *reading, struct error *error)
{
	struct board_settings *board = reading->field;

	board->is_virtual = parse_is_word(reading->text, "virtual");
	if (!board->is_virtual && *reading->text != '/')
		return error_set(error, -EINVAL, "expected a device such as /dev/spidev0.0, or virtual");
	note_origin(board->spi.origin, reading->entry);
	return copy_name(board->spi.path, sizeof(board->spi.path), reading->text, error);
}

int read_backlight(const struct reading *reading, struct error *error)
{
	struct board_settings *board = reading->field;
	char output[2 * BOARD_NAME_SIZE];
	int result =
		take_polarity(reading->text, output, sizeof(output), &board->backlight.active_low, error);

	note_origin(board->backlight_origin, reading->entry);
	return result < 0 ? result : backlight_parse(output, &board->backlight, error);
}

int read_line(const struct reading *reading, struct error *error)
{
	struct line_settings *line = reading->field;
	int result = take_polarity(reading->text, line->name, sizeof(line->name), &line->active_low, error);

	note_origin(line->origin, reading->entry);
	if (result == 0 && parse_is_word(line->name, "none"))
		line->name[0] = '\0';
	else if (result == 0)
		result = gpio_check_name(line->name, error);
	return result;
}

int read_device(const struct reading *reading, struct error *error)
{
	const char *name = parse_is_word(reading->text, "none") ? "" : reading->text;

	return copy_name(reading->field, DISPLAY_DEVICE_SIZE, name, error);
}
