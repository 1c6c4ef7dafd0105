#include "config/values.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "common/text.h"
#include "controller/settings.h"
#include "policy/settings.h"

#define LIST_SEPARATORS " \t,"

int read_boolean(const struct reading *reading, struct error *error)
{
	return parse_boolean(reading->text, reading->field, error);
}

int read_number(const struct reading *reading, struct error *error)
{
	return parse_int(reading->text, (int)reading->key->min, (int)reading->key->max, reading->field,
			 error);
}

int read_choice(const struct reading *reading, struct error *error)
{
	return parse_choice(reading->text, reading->key->choices, reading->field, error);
}

int read_percent(const struct reading *reading, struct error *error)
{
	return parse_percent(reading->text, reading->field, error);
}

int read_frequency(const struct reading *reading, struct error *error)
{
	return parse_frequency(reading->text, reading->key->min, reading->key->max, reading->field, error);
}

int read_duration(const struct reading *reading, struct error *error)
{
	const struct key *key = reading->key;
	int64_t duration_ns = 0;
	int result = parse_duration(reading->text, &duration_ns, error);
	double seconds = (double)duration_ns / NS_PER_S;

	if (result < 0)
		return result;
	if (seconds < key->min)
		return error_set(error, -ERANGE, "expected at least %gs, or never", key->min);
	if (seconds > key->max)
		return error_set(error, -ERANGE, "expected from %gs to %gs", key->min, key->max);
	*(int64_t *)reading->field = duration_ns;
	return 0;
}

int read_bytes(const struct reading *reading, struct error *error)
{
	return parse_bytes(reading->text, (uint64_t)reading->key->min, (uint64_t)reading->key->max,
			   reading->field, error);
}

int read_size(const struct reading *reading, struct error *error)
{
	return parse_size(reading->text, CHIP_MAX_SIDE, reading->field, error);
}

int read_point(const struct reading *reading, struct error *error)
{
	return parse_point(reading->text, 0, CHIP_MAX_SIDE - 1, reading->field, error);
}

/* Copies what is before the separator, and returns what is after it; or NULL. */
static const char *split(const char *text, const char *separator, char *before, size_t size)
{
	const char *found = strcasestr(text, separator);

	if (!found || (size_t)(found - text) >= size)
		return NULL;
	snprintf(before, size, "%.*s", (int)(found - text), text);
	return found + strlen(separator);
}

int read_area(const struct reading *reading, struct error *error)
{
	char before[32];
	const char *after = split(reading->text, "at", before, sizeof(before));
	struct point point;
	struct size size;

	if (!after || parse_size(before, CHIP_MAX_SIDE, &size, NULL) < 0 ||
	    parse_point(after, 0, CHIP_MAX_SIDE, &point, NULL) < 0)
		return error_set(error, -EINVAL,
				 "expected a size and a place in pixels, such as 240x40 at 0,140");
	*(struct rect *)reading->field = (struct rect){ point.x, point.y, size.width, size.height };
	return 0;
}

int read_color(const struct reading *reading, struct error *error)
{
	uint32_t argb = 0;
	int result = parse_color(reading->text, &argb, error);

	if (result < 0)
		return result;
	if (argb >> 24 != 0xff)
		return error_set(error, -EINVAL, "nothing lies behind it; choose an opaque color");
	*(uint32_t *)reading->field = argb & 0xffffff;
	return 0;
}

int read_rotation(const struct reading *reading, struct error *error)
{
	int degrees = 0;

	if (parse_int(reading->text, 0, 270, &degrees, NULL) < 0 || degrees % 90 != 0)
		return error_set(error, -EINVAL, "expected 0, 90, 180 or 270, in degrees clockwise");
	*(int *)reading->field = degrees;
	return 0;
}

static bool read_time_of_day(const char *text, int *seconds)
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

int read_night(const struct reading *reading, struct error *error)
{
	char before[32];
	const char *after = split(reading->text, "-", before, sizeof(before));
	struct night night = { 0 };

	if (!parse_is_word(reading->text, "never") &&
	    (!after || !read_time_of_day(before, &night.begins) || !read_time_of_day(after, &night.ends) ||
	     night.begins == night.ends))
		return error_set(
			error, -EINVAL,
			"expected two different times on the 24-hour clock, such as 22:00-07:00, or never");
	*(struct night *)reading->field = night;
	return 0;
}

bool take_list_item(const char **list, char *item, size_t size)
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

int read_light_curve(const struct reading *reading, struct error *error)
{
	AUTO_FREE char *points = strdup(reading->text);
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
	*(struct light_curve *)reading->field = curve;
	return 0;
}

int read_matrix(const struct reading *reading, struct error *error)
{
	const char *list = reading->text;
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
	memcpy(reading->field, matrix, sizeof(matrix));
	return 0;
}
