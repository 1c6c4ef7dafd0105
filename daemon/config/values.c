// SPDX-License-Identifier: MIT
#include "config/values.h"

#include <errno.h>
#include <grp.h>
#include <math.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "board/gpio.h"
#include "common/parse.h"
#include "common/text.h"
#include "display/settings.h"
#include "server/settings.h"

#define DIGITS "0123456789"
#define LIST_SEPARATORS " \t,"

enum mirror {
	MIRROR_X = 1 << 0,
	MIRROR_Y = 1 << 1,
};

const char *const value_mirror_names[] = { "none", [MIRROR_X] = "x", [MIRROR_Y] = "y", "both", NULL };

/* Copies the text before the separator, and returns the text after it. Returns NULL if it cannot. */
static const char *split(const char *text, const char *separator, char *before, size_t size)
{
	const char *found = strcasestr(text, separator);

	if (!found || (size_t)(found - text) >= size)
		return NULL;
	snprintf(before, size, "%.*s", (int)(found - text), text);
	return found + strlen(separator);
}

/*
 * Takes the next word from a list that is separated by spaces or commas. Returns false at the end of the
 * list, and at a word that does not fit `item`.
 */
static bool take_list_item(const char **list, char *item, size_t size)
{
	size_t length;

	*list += strspn(*list, LIST_SEPARATORS);
	length = strcspn(*list, LIST_SEPARATORS);
	if (length == 0 || length >= size)
		return false;
	snprintf(item, size, "%.*s", (int)length, *list);
	*list += length;
	return true;
}

/* Numbers and words */

int value_parse_boolean(const struct value *value, struct error *error)
{
	return parse_boolean(value->text, value->field, error);
}

int value_parse_number(const struct value *value, struct error *error)
{
	return parse_int(value->text, (int)value->limits.min, (int)value->limits.max, value->field, error);
}

int value_parse_choice(const struct value *value, struct error *error)
{
	return parse_choice(value->text, value->limits.choices, value->field, error);
}

int value_parse_flag(const struct value *value, struct error *error)
{
	int index = 0;
	int result = parse_choice(value->text, value->limits.choices, &index, error);

	if (result == 0)
		*(bool *)value->field = index == 1;
	return result;
}

int value_parse_percent(const struct value *value, struct error *error)
{
	return parse_percent(value->text, value->field, error);
}

int value_parse_frequency(const struct value *value, struct error *error)
{
	return parse_frequency(value->text, value->limits.min, value->limits.max, value->field, error);
}

int value_parse_duration(const struct value *value, struct error *error)
{
	const struct value_limits *limits = &value->limits;
	int64_t duration_ns = 0;
	int result = parse_duration(value->text, &duration_ns, error);
	double seconds = (double)duration_ns / NS_PER_S;

	if (result < 0)
		return result;
	if (seconds < limits->min)
		return error_set(error, -ERANGE, "expected at least %gs, or never", limits->min);
	if (seconds > limits->max)
		return error_set(error, -ERANGE, "expected from %gs to %gs", limits->min, limits->max);
	*(int64_t *)value->field = duration_ns;
	return 0;
}

int value_parse_duration_or_auto(const struct value *value, struct error *error)
{
	if (!parse_is_word(value->text, "auto"))
		return value_parse_duration(value, error);
	*(int64_t *)value->field = 0;
	return 0;
}

int value_parse_bytes(const struct value *value, struct error *error)
{
	return parse_bytes(value->text, (uint64_t)value->limits.min, (uint64_t)value->limits.max,
			   value->field, error);
}

/* The picture */

int value_parse_size(const struct value *value, struct error *error)
{
	return parse_size(value->text, CHIP_MAX_SIDE, value->field, error);
}

int value_parse_rect_size(const struct value *value, struct error *error)
{
	struct rect *rect = value->field;
	struct size size;
	int result = parse_size(value->text, CHIP_MAX_SIDE, &size, error);

	if (result == 0)
		*rect = (struct rect){ rect->x, rect->y, size.width, size.height };
	return result;
}

int value_parse_rect_origin(const struct value *value, struct error *error)
{
	struct rect *rect = value->field;
	struct point origin;
	int result = parse_point(value->text, 0, CHIP_MAX_SIDE - 1, &origin, error);

	if (result == 0)
		*rect = (struct rect){ origin.x, origin.y, rect->width, rect->height };
	return result;
}

int value_parse_area(const struct value *value, struct error *error)
{
	char before[32];
	const char *after = split(value->text, "at", before, sizeof(before));
	struct point point;
	struct size size;

	if (!after || parse_size(before, CHIP_MAX_SIDE, &size, NULL) < 0 ||
	    parse_point(after, 0, CHIP_MAX_SIDE, &point, NULL) < 0)
		return error_set(error, -EINVAL,
				 "expected a size and a place in pixels, such as 240x40 at 0,140");
	*(struct rect *)value->field = (struct rect){ point.x, point.y, size.width, size.height };
	return 0;
}

int value_parse_color(const struct value *value, struct error *error)
{
	uint32_t argb = 0;
	int result = parse_color(value->text, &argb, error);

	if (result < 0)
		return result;
	if (argb >> 24 != 0xff)
		return error_set(error, -EINVAL, "nothing lies behind it; choose an opaque color");
	*(uint32_t *)value->field = argb & 0xffffff;
	return 0;
}

int value_parse_hardware_scroll(const struct value *value, struct error *error)
{
	bool is_always = parse_is_word(value->text, "always"), is_on = true;

	if (!is_always && parse_boolean(value->text, &is_on, NULL) < 0)
		return error_set(error, -EINVAL, "expected yes, no or always");
	*(enum hardware_scroll *)value->field = is_always ? HARDWARE_SCROLL_ALWAYS
						: is_on   ? HARDWARE_SCROLL_YES
							  : HARDWARE_SCROLL_NO;
	return 0;
}

int value_parse_rotation(const struct value *value, struct error *error)
{
	int degrees = 0;

	if (parse_int(value->text, 0, 270, &degrees, NULL) < 0 || degrees % 90 != 0)
		return error_set(error, -EINVAL, "expected 0, 90, 180 or 270, in degrees clockwise");
	*(int *)value->field = degrees;
	return 0;
}

static int parse_mirror(const char *text, bool *mirror_x, bool *mirror_y, struct error *error)
{
	int mirror = 0;
	int result = parse_choice(text, value_mirror_names, &mirror, error);

	if (result < 0)
		return result;
	*mirror_x = mirror & MIRROR_X;
	*mirror_y = mirror & MIRROR_Y;
	return 0;
}

int value_parse_mirror(const struct value *value, struct error *error)
{
	struct orientation *orientation = value->field;

	return parse_mirror(value->text, &orientation->mirror_x, &orientation->mirror_y, error);
}

int value_parse_white_balance(const struct value *value, struct error *error)
{
	const char *list = value->text;
	double percents[3];
	size_t count = 0;
	char item[32];

	while (count < ARRAY_LENGTH(percents) && take_list_item(&list, item, sizeof(item)) &&
	       parse_percent(item, &percents[count], NULL) == 0) {
		list += strspn(list, " \t%");
		count++;
	}
	/* Fractions such as 1, 0.95, 0.85 would give a black picture. */
	if (count < ARRAY_LENGTH(percents) || *list || fmax(percents[0], fmax(percents[1], percents[2])) <= 1)
		return error_set(error, -EINVAL,
				 "expected the percentages of red, green and blue, each up to 100%%, such as "
				 "100%%, 95%%, 85%%");
	memcpy(value->field, percents, sizeof(percents));
	return 0;
}

int value_parse_color_enhancement(const struct value *value, struct error *error)
{
	static const char *const names[] = { "off", "low", "medium", "high", NULL };
	int index = 0;
	int result = parse_choice(value->text, names, &index, error);

	if (result == 0)
		*(enum color_enhancement *)value->field = COLOR_ENHANCEMENT_OFF + index;
	return result;
}

/* Light and touch */

static bool parse_time_of_day(const char *text, int *seconds)
{
	char before[16];
	const char *after = split(text, ":", before, sizeof(before));
	int hours = 0, minutes = 0;

	if (!after || parse_int(before, 0, 24, &hours, NULL) < 0 ||
	    parse_int(after, 0, hours == 24 ? 0 : 59, &minutes, NULL) < 0)
		return false;
	*seconds = (hours * 60 + minutes) * 60 % SECONDS_PER_DAY;
	return true;
}

int value_parse_night(const struct value *value, struct error *error)
{
	char before[32];
	const char *after = split(value->text, "-", before, sizeof(before));
	struct night night = { 0 };

	if (!parse_is_word(value->text, "never") &&
	    (!after || !parse_time_of_day(before, &night.begins) || !parse_time_of_day(after, &night.ends) ||
	     night.begins == night.ends))
		return error_set(
			error, -EINVAL,
			"expected two different times on the 24-hour clock, such as 22:00-07:00, or never");
	*(struct night *)value->field = night;
	return 0;
}

static bool add_light_point(struct light_curve *curve, const char *text)
{
	char before[32];
	const char *after = split(text, ":", before, sizeof(before));
	struct light_point point;

	if (!after || parse_real(before, 0, 1e6, &point.lux, NULL) < 0 ||
	    parse_percent(after, &point.percent, NULL) < 0 || curve->count == LIGHT_CURVE_MAX_POINTS ||
	    (curve->count > 0 && point.lux <= curve->points[curve->count - 1].lux))
		return false;
	curve->points[curve->count++] = point;
	return true;
}

int value_parse_light_curve(const struct value *value, struct error *error)
{
	AUTO_FREE char *points = strdup(value->text);
	struct light_curve curve = { 0 };
	bool valid = true;

	if (!points)
		return error_no_memory(error);
	for (char *rest = points; valid && rest;)
		valid = add_light_point(&curve, strsep(&rest, ","));
	if (!valid || curve.count < 2)
		return error_set(error, -EINVAL,
				 "expected 2 to %d points of LUX:PERCENT with the lux rising, such as "
				 "0:20%%, 50:50%%, 2000:100%%",
				 LIGHT_CURVE_MAX_POINTS);
	*(struct light_curve *)value->field = curve;
	return 0;
}

int value_parse_matrix(const struct value *value, struct error *error)
{
	const char *list = value->text;
	double matrix[6];
	size_t count = 0;
	char item[32];

	while (count < ARRAY_LENGTH(matrix) && take_list_item(&list, item, sizeof(item)) &&
	       parse_real(item, -1000, 1000, &matrix[count], NULL) == 0)
		count++;
	if (count < ARRAY_LENGTH(matrix) || *list)
		return error_set(error, -EINVAL, "expected six numbers, such as 1 0 0 0 1 0");
	if (fabs(matrix[0] * matrix[4] - matrix[1] * matrix[3]) < 1e-9)
		return error_set(error, -EINVAL,
				 "this puts all touches on one line; 1 0 0 0 1 0 changes nothing");
	memcpy(value->field, matrix, sizeof(matrix));
	return 0;
}

int value_parse_touch_mirror(const struct value *value, struct error *error)
{
	struct calibration *calibration = value->field;

	return parse_mirror(value->text, &calibration->mirror_x, &calibration->mirror_y, error);
}

/* Hardware */

int value_parse_controller(const struct value *value, struct error *error)
{
	struct error reason;
	int result = controller_find(value->text, value->field, &reason);

	if (result < 0)
		return error_set(
			error, result, "%s%s", reason.text,
			result == -ENOTSUP ? "" : " (any other chip is mipi-dbi, with memory and init-file)");
	return 0;
}

int value_parse_clock(const struct value *value, struct error *error)
{
	double hz = 0;
	int result = parse_frequency(value->text, LINK_MIN_HZ, LINK_MAX_HZ, &hz, error);

	if (result == 0)
		*(uint32_t *)value->field = (uint32_t)hz;
	return result;
}

int value_parse_refresh(const struct value *value, struct error *error)
{
	double hz = 0;

	if (!parse_is_word(value->text, "auto") && parse_frequency(value->text, 1, 1000, &hz, NULL) < 0)
		return error_set(error, -EINVAL, "expected auto, or a rate such as 50Hz");
	*(double *)value->field = hz;
	return 0;
}

/* A size above what every SPI host takes is accepted, and lowered to that. */
int value_parse_message_size(const struct value *value, struct error *error)
{
	uint64_t bytes = 0;
	int result = parse_bytes(value->text, BOARD_MIN_MESSAGE_BYTES, 1 << 20, &bytes, error);

	if (result == 0)
		*(size_t *)value->field = MIN(bytes, BOARD_MAX_MESSAGE_BYTES);
	return result;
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

/* Keeps the entry and its place, to begin the errors that appear only when the device is opened. */
static void note_origin(char origin[static BOARD_ORIGIN_SIZE], const struct ini_entry *entry)
{
	snprintf(origin, BOARD_ORIGIN_SIZE, "%s:%d: %s = %s", entry->place.path, entry->place.line,
		 entry->key, entry->value);
}

/*
 * Recognizes "GPIO5, GPIO6" and "GPIO5 GPIO6". One line's name may have spaces too, as "J1 Header Pin5" has,
 * so without a comma the next word must begin as the first one does.
 */
static bool is_list_of_lines(const char *text)
{
	size_t stem = strcspn(text, DIGITS), word = strcspn(text, LIST_SEPARATORS);
	size_t gap = strspn(text + word, LIST_SEPARATORS);
	const char *next = text + word + gap;

	if (*next == '\0' || word == 0 || !strchr(DIGITS, text[word - 1]))
		return false;
	return memchr(text + word, ',', gap) ||
	       (stem > 0 && strncasecmp(text, next, stem) == 0 && strspn(next + stem, DIGITS) > 0);
}

static int refuse_list(const struct value *value, struct error *error)
{
	return error_set(error, -EINVAL, "expected one line, and this is a list%s",
			 parse_is_word(value->entry->key, "wake-button")
				 ? "; several buttons are given as buttons = a:GPIO5, b:GPIO6, and each of "
				   "them wakes the panel"
				 : "");
}

/* Splits "NAME active-low" or "NAME active-high". If the text is only a name, `active_low` is unchanged. */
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

int value_parse_spi(const struct value *value, struct error *error)
{
	struct board_settings *board = value->field;

	board->is_virtual = parse_is_word(value->text, "virtual");
	if (!board->is_virtual && *value->text != '/')
		return error_set(error, -EINVAL, "expected a device such as /dev/spidev0.0, or virtual");
	note_origin(board->spi.origin, value->entry);
	return copy_name(board->spi.path, sizeof(board->spi.path), value->text, error);
}

int value_parse_chip_select(const struct value *value, struct error *error)
{
	int result = value_parse_choice(value, error);

	if (result < 0 && strpbrk(value->text, DIGITS))
		return error_set(
			error, result,
			"the kernel drives chip select, and the last number of the spi device chooses which "
			"one; to use a GPIO, list it in the bus's cs-gpios in the device tree (on a "
			"Raspberry Pi, dtoverlay=spi0-1cs,cs0_pin=N), and remove this key");
	return result;
}

int value_parse_backlight(const struct value *value, struct error *error)
{
	struct board_settings *board = value->field;
	char output[2 * BOARD_NAME_SIZE];
	int result = take_polarity(value->text, output, sizeof(output), &board->backlight.active_low, error);

	note_origin(board->backlight_origin, value->entry);
	if (result == 0 && is_list_of_lines(strchr(output, ':') ? strchr(output, ':') + 1 : output))
		return refuse_list(value, error);
	return result < 0 ? result : backlight_parse(output, &board->backlight, error);
}

int value_parse_line(const struct value *value, struct error *error)
{
	struct line_settings *line = value->field;
	int result = take_polarity(value->text, line->name, sizeof(line->name), &line->active_low, error);

	note_origin(line->origin, value->entry);
	if (result == 0 && parse_is_word(line->name, "none"))
		line->name[0] = '\0';
	else if (result == 0 && is_list_of_lines(line->name))
		result = refuse_list(value, error);
	else if (result == 0)
		result = gpio_check_name(line->name, error);
	return result;
}

int value_parse_device(const struct value *value, struct error *error)
{
	const char *name = parse_is_word(value->text, "none") ? "" : value->text;

	return copy_name(value->field, DISPLAY_DEVICE_SIZE, name, error);
}

/* Users and permissions */

/* A numeric ID is not looked up, since a small system may have no user database. */
static bool parse_id(const char *text, id_t *id)
{
	int64_t number = 0;

	if (parse_integer(text, 0, UINT32_MAX - 1, &number, NULL) < 0)
		return false;
	*id = (id_t)number;
	return true;
}

static int find_group(const char *name, gid_t *id, struct error *error)
{
	const struct group *group;

	if (parse_id(name, id))
		return 0;
	group = getgrnam(name);
	if (!group)
		return error_set(error, -ENOENT, "there is no group \"%s\"; create it, or give its number",
				 name);
	*id = group->gr_gid;
	return 0;
}

static int find_user(const char *name, uid_t *id, struct error *error)
{
	const struct passwd *user;

	if (parse_id(name, id))
		return 0;
	user = getpwnam(name);
	if (!user)
		return error_set(error, -ENOENT,
				 "there is no user \"%s\"; expected users, groups as @NAME, everyone or none",
				 name);
	*id = user->pw_uid;
	return 0;
}

int value_parse_group(const struct value *value, struct error *error)
{
	return find_group(value->text + (*value->text == '@'), value->field, error);
}

int value_parse_mode(const struct value *value, struct error *error)
{
	size_t digits = strspn(value->text, "01234567");
	unsigned long mode = strtoul(value->text, NULL, 8);

	if (digits < 3 || value->text[digits] || mode > 0777 || (mode & 0600) != 0600)
		return error_set(error, -EINVAL,
				 "expected an octal mode that admits the owner, such as 0660");
	*(mode_t *)value->field = (mode_t)mode;
	return 0;
}

static int add_to_rule(struct access_rule *rule, const char *name, struct error *error)
{
	if (parse_is_word(name, "everyone")) {
		rule->everyone = true;
		return 0;
	}
	if (parse_is_word(name, "nobody"))
		return error_set(error, -EINVAL,
				 "\"nobody\" is also a user's name; write none, or give that user's number");
	if ((*name == '@' ? rule->group_count : rule->user_count) == ACCESS_MAX_ENTRIES)
		return error_set(error, -E2BIG,
				 "expected at most %d users and as many groups; put them in one group",
				 ACCESS_MAX_ENTRIES);
	if (*name == '@')
		return find_group(name + 1, &rule->groups[rule->group_count++], error);
	return find_user(name, &rule->users[rule->user_count++], error);
}

int value_parse_access_rule(const struct value *value, struct error *error)
{
	struct access_rule rule = { 0 };
	const char *list = parse_is_word(value->text, "none") ? "" : value->text;
	char name[257];

	while (take_list_item(&list, name, sizeof(name))) {
		int result = add_to_rule(&rule, name, error);

		if (result < 0)
			return result;
	}
	if (*list)
		return error_set(error, -ENAMETOOLONG, "expected names of at most %zu bytes",
				 sizeof(name) - 1);
	*(struct access_rule *)value->field = rule;
	return 0;
}
