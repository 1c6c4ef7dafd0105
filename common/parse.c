// SPDX-License-Identifier: MIT
#include "common/parse.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/suggest.h"
#include "common/text.h"

#define YEAR_S (366 * 24 * 3600.0)

struct unit {
	const char *names; /* each name has a space before and after it */
	double factor;
};

/* Each take_ function advances `text` past what it recognizes, and otherwise leaves `text` unchanged. */

static bool take_sign(const char **text, const char *sign)
{
	const char *start = text_skip_spaces(*text);

	if (strncmp(start, sign, strlen(sign)) != 0)
		return false;
	*text = start + strlen(sign);
	return true;
}

static int digit_value(char c)
{
	c = text_lower(c);
	if (c >= '0' && c <= '9')
		return c - '0';
	return c >= 'a' && c <= 'z' ? c - 'a' + 10 : INT8_MAX;
}

/* Returns the number of digits. A double is exact as far as any caller needs, and cannot wrap around. */
static int take_digits(const char **text, int base, double *value)
{
	int count = 0;

	for (; digit_value(**text) < base; (*text)++, count++)
		*value = *value * base + digit_value(**text);
	return count;
}

static bool take_number(const char **text, bool whole, double *value)
{
	const char *rest = text_skip_spaces(*text);
	bool negative = *rest == '-';
	double digits = 0;
	int decimals = 0, count;

	if (*rest == '-' || *rest == '+')
		rest++;
	count = take_digits(&rest, 10, &digits);
	if (!whole && *rest == '.') {
		rest++;
		decimals = take_digits(&rest, 10, &digits);
	}
	if (count + decimals == 0 || decimals > 30)
		return false;
	*value = (negative ? 0 - digits : digits) / pow(10, decimals);
	*text = rest;
	return true;
}

/*
 * Takes a number and a unit. `units` ends with an entry whose names are NULL. A bare number has the factor 1.
 */
static bool take_quantity(const char **text, const struct unit *units, double *value)
{
	char name[16] = " ";
	size_t length = 1;

	if (!take_number(text, false, value))
		return false;
	*text = text_skip_spaces(*text);
	for (; text_lower(**text) >= 'a' && text_lower(**text) <= 'z' && length < sizeof(name) - 2; (*text)++)
		name[length++] = text_lower(**text);
	if (length == 1)
		return true;
	name[length] = ' ';
	while (units->names && !strstr(units->names, name))
		units++;
	*value *= units->factor;
	return units->names;
}

static bool at_end(const char *text)
{
	return *text_skip_spaces(text) == '\0';
}

static bool within(double value, double min, double max)
{
	return value >= min && value <= max;
}

int parse_integer(const char *text, int64_t min, int64_t max, int64_t *value, struct error *error)
{
	const double exact_limit = 0x1p53 - 1;
	double number = 0;
	bool hex = take_sign(&text, "0x") || take_sign(&text, "0X");
	bool valid = (hex ? take_digits(&text, 16, &number) > 0 : take_number(&text, true, &number)) &&
		     at_end(text);

	if (!valid || !within(number, fmax((double)min, -exact_limit), fmin((double)max, exact_limit)))
		return error_set(error, valid ? -ERANGE : -EINVAL,
				 "expected a whole number from %" PRId64 " to %" PRId64, min, max);
	*value = (int64_t)number;
	return 0;
}

int parse_int(const char *text, int min, int max, int *value, struct error *error)
{
	int64_t wide = 0;
	int result = parse_integer(text, min, max, &wide, error);

	if (result == 0)
		*value = (int)wide;
	return result;
}

int parse_real(const char *text, double min, double max, double *value, struct error *error)
{
	double number = 0;
	bool valid = take_number(&text, false, &number) && at_end(text);

	if (!valid || !within(number, min, max))
		return error_set(error, valid ? -ERANGE : -EINVAL, "expected a number from %.10g to %.10g",
				 min, max);
	*value = number;
	return 0;
}

int parse_boolean(const char *text, bool *value, struct error *error)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1", NULL };
	int index = 0;

	if (parse_choice(text, words, &index, NULL) < 0)
		return error_set(error, -EINVAL, "expected yes or no");
	*value = index % 2;
	return 0;
}

int parse_size(const char *text, int max_side, struct size *size, struct error *error)
{
	double width = 0, height = 0;

	if (!take_number(&text, true, &width) ||
	    !(take_sign(&text, "x") || take_sign(&text, "X") || take_sign(&text, "\u00d7")) ||
	    !take_number(&text, true, &height) || !at_end(text))
		return error_set(error, -EINVAL, "expected WIDTHxHEIGHT in pixels, such as 240x320");
	if (!within(width, 1, max_side) || !within(height, 1, max_side))
		return error_set(error, -ERANGE, "expected a width and a height from 1 to %d", max_side);
	*size = (struct size){ (int)width, (int)height };
	return 0;
}

int parse_point(const char *text, int min, int max, struct point *point, struct error *error)
{
	double x = 0, y = 0;

	if (!take_number(&text, true, &x) || !take_sign(&text, ",") || !take_number(&text, true, &y) ||
	    !at_end(text))
		return error_set(error, -EINVAL, "expected X,Y in pixels, such as 52,40");
	if (!within(x, min, max) || !within(y, min, max))
		return error_set(error, -ERANGE, "expected X and Y from %d to %d", min, max);
	*point = (struct point){ (int)x, (int)y };
	return 0;
}

int parse_duration(const char *text, int64_t *duration_ns, struct error *error)
{
	static const struct unit units[] = {
		{ " us usec ", 1e-6 },
		{ " ms msec millisecond milliseconds ", 1e-3 },
		{ " s sec secs second seconds ", 1 },
		{ " m min mins minute minutes ", 60 },
		{ " h hr hour hours ", 3600 },
		{ " d day days ", 24 * 3600 },
		{ 0 },
	};
	double seconds = 0, part = 0;
	bool first = true;

	if (parse_is_word(text, "never")) {
		*duration_ns = TIME_NEVER;
		return 0;
	}
	do {
		bool valid = take_quantity(&text, units, &part) && part >= 0;

		/* A part without a unit is valid only on its own: the 30 in "1h 30" is ambiguous. */
		if (!valid || (text_lower(text[-1]) < 'a' && !(first && at_end(text))))
			return error_set(error, -EINVAL,
					 "expected a duration such as 500ms, 30s, 5min or 2h, or never");
		seconds += part;
		first = false;
	} while (!at_end(text));
	if (seconds > YEAR_S)
		return error_set(error, -ERANGE, "expected a duration of at most a year, or never");
	*duration_ns = llround(seconds * (double)NS_PER_S);
	return 0;
}

int parse_frequency(const char *text, double min_hz, double max_hz, double *hz, struct error *error)
{
	static const struct unit units[] = { { " hz ", 1 }, { " k khz ", 1e3 }, { " m mhz ", 1e6 }, { 0 } };
	double number = 0;
	bool valid = take_quantity(&text, units, &number) && at_end(text);

	/* 15.15 has no exact binary form, and 15.15MHz must still equal 15150000. */
	number = round(number * 1e3) / 1e3;
	if (!valid || !within(number, min_hz, max_hz))
		return error_set(error, valid ? -ERANGE : -EINVAL,
				 "expected a frequency from %s to %s, in Hz, kHz or MHz",
				 text_from_frequency(min_hz).text, text_from_frequency(max_hz).text);
	*hz = number;
	return 0;
}

int parse_percent(const char *text, double *percent, struct error *error)
{
	double number = 0;
	bool valid = take_number(&text, false, &number);

	take_sign(&text, "%");
	valid = valid && at_end(text);
	if (!valid || !within(number, 0, 100))
		return error_set(error, valid ? -ERANGE : -EINVAL, "expected a percentage from 0%% to 100%%");
	*percent = number;
	return 0;
}

int parse_bytes(const char *text, uint64_t min, uint64_t max, uint64_t *bytes, struct error *error)
{
	static const struct unit units[] = {
		{ " b byte bytes ", 1 },
		{ " k kb kib ", 0x1p10 },
		{ " m mb mib ", 0x1p20 },
		{ " g gb gib ", 0x1p30 },
		{ 0 },
	};
	double number = 0;
	bool valid = take_quantity(&text, units, &number) && at_end(text);

	if (!valid || !within(number, (double)min, fmin((double)max, 0x1p53)))
		return error_set(error, valid ? -ERANGE : -EINVAL,
				 "expected a size from %s to %s, in bytes, KiB, MiB or GiB",
				 text_from_bytes(min).text, text_from_bytes(max).text);
	*bytes = (uint64_t)number;
	return 0;
}

static bool take_hex_color(const char *text, uint32_t *argb)
{
	double value = 0;
	uint32_t rgba = 0;
	int count;

	if (!take_sign(&text, "#"))
		text = text_skip_spaces(text);
	count = take_digits(&text, 16, &value);
	if (!at_end(text) || (count != 3 && count != 4 && count != 6 && count != 8))
		return false;
	if (count > 4)
		rgba = (uint32_t)value;
	for (int i = 0; count <= 4 && i < count; i++)
		rgba |= ((uint32_t)value >> 4 * i & 0xf) * 0x11 << 8 * i;
	*argb = count % 3 == 0 ? 0xff000000 | rgba : rgba << 24 | rgba >> 8;
	return true;
}

/* The named colors of CSS Color Module Level 4. */
static const struct {
	const char *name;
	uint32_t argb;
} colors[] = {
	{ "aliceblue", 0xfff0f8ff },
	{ "antiquewhite", 0xfffaebd7 },
	{ "aqua", 0xff00ffff },
	{ "aquamarine", 0xff7fffd4 },
	{ "azure", 0xfff0ffff },
	{ "beige", 0xfff5f5dc },
	{ "bisque", 0xffffe4c4 },
	{ "black", 0xff000000 },
	{ "blanchedalmond", 0xffffebcd },
	{ "blue", 0xff0000ff },
	{ "blueviolet", 0xff8a2be2 },
	{ "brown", 0xffa52a2a },
	{ "burlywood", 0xffdeb887 },
	{ "cadetblue", 0xff5f9ea0 },
	{ "chartreuse", 0xff7fff00 },
	{ "chocolate", 0xffd2691e },
	{ "coral", 0xffff7f50 },
	{ "cornflowerblue", 0xff6495ed },
	{ "cornsilk", 0xfffff8dc },
	{ "crimson", 0xffdc143c },
	{ "cyan", 0xff00ffff },
	{ "darkblue", 0xff00008b },
	{ "darkcyan", 0xff008b8b },
	{ "darkgoldenrod", 0xffb8860b },
	{ "darkgray", 0xffa9a9a9 },
	{ "darkgreen", 0xff006400 },
	{ "darkgrey", 0xffa9a9a9 },
	{ "darkkhaki", 0xffbdb76b },
	{ "darkmagenta", 0xff8b008b },
	{ "darkolivegreen", 0xff556b2f },
	{ "darkorange", 0xffff8c00 },
	{ "darkorchid", 0xff9932cc },
	{ "darkred", 0xff8b0000 },
	{ "darksalmon", 0xffe9967a },
	{ "darkseagreen", 0xff8fbc8f },
	{ "darkslateblue", 0xff483d8b },
	{ "darkslategray", 0xff2f4f4f },
	{ "darkslategrey", 0xff2f4f4f },
	{ "darkturquoise", 0xff00ced1 },
	{ "darkviolet", 0xff9400d3 },
	{ "deeppink", 0xffff1493 },
	{ "deepskyblue", 0xff00bfff },
	{ "dimgray", 0xff696969 },
	{ "dimgrey", 0xff696969 },
	{ "dodgerblue", 0xff1e90ff },
	{ "firebrick", 0xffb22222 },
	{ "floralwhite", 0xfffffaf0 },
	{ "forestgreen", 0xff228b22 },
	{ "fuchsia", 0xffff00ff },
	{ "gainsboro", 0xffdcdcdc },
	{ "ghostwhite", 0xfff8f8ff },
	{ "gold", 0xffffd700 },
	{ "goldenrod", 0xffdaa520 },
	{ "gray", 0xff808080 },
	{ "green", 0xff008000 },
	{ "greenyellow", 0xffadff2f },
	{ "grey", 0xff808080 },
	{ "honeydew", 0xfff0fff0 },
	{ "hotpink", 0xffff69b4 },
	{ "indianred", 0xffcd5c5c },
	{ "indigo", 0xff4b0082 },
	{ "ivory", 0xfffffff0 },
	{ "khaki", 0xfff0e68c },
	{ "lavender", 0xffe6e6fa },
	{ "lavenderblush", 0xfffff0f5 },
	{ "lawngreen", 0xff7cfc00 },
	{ "lemonchiffon", 0xfffffacd },
	{ "lightblue", 0xffadd8e6 },
	{ "lightcoral", 0xfff08080 },
	{ "lightcyan", 0xffe0ffff },
	{ "lightgoldenrodyellow", 0xfffafad2 },
	{ "lightgray", 0xffd3d3d3 },
	{ "lightgreen", 0xff90ee90 },
	{ "lightgrey", 0xffd3d3d3 },
	{ "lightpink", 0xffffb6c1 },
	{ "lightsalmon", 0xffffa07a },
	{ "lightseagreen", 0xff20b2aa },
	{ "lightskyblue", 0xff87cefa },
	{ "lightslategray", 0xff778899 },
	{ "lightslategrey", 0xff778899 },
	{ "lightsteelblue", 0xffb0c4de },
	{ "lightyellow", 0xffffffe0 },
	{ "lime", 0xff00ff00 },
	{ "limegreen", 0xff32cd32 },
	{ "linen", 0xfffaf0e6 },
	{ "magenta", 0xffff00ff },
	{ "maroon", 0xff800000 },
	{ "mediumaquamarine", 0xff66cdaa },
	{ "mediumblue", 0xff0000cd },
	{ "mediumorchid", 0xffba55d3 },
	{ "mediumpurple", 0xff9370db },
	{ "mediumseagreen", 0xff3cb371 },
	{ "mediumslateblue", 0xff7b68ee },
	{ "mediumspringgreen", 0xff00fa9a },
	{ "mediumturquoise", 0xff48d1cc },
	{ "mediumvioletred", 0xffc71585 },
	{ "midnightblue", 0xff191970 },
	{ "mintcream", 0xfff5fffa },
	{ "mistyrose", 0xffffe4e1 },
	{ "moccasin", 0xffffe4b5 },
	{ "navajowhite", 0xffffdead },
	{ "navy", 0xff000080 },
	{ "oldlace", 0xfffdf5e6 },
	{ "olive", 0xff808000 },
	{ "olivedrab", 0xff6b8e23 },
	{ "orange", 0xffffa500 },
	{ "orangered", 0xffff4500 },
	{ "orchid", 0xffda70d6 },
	{ "palegoldenrod", 0xffeee8aa },
	{ "palegreen", 0xff98fb98 },
	{ "paleturquoise", 0xffafeeee },
	{ "palevioletred", 0xffdb7093 },
	{ "papayawhip", 0xffffefd5 },
	{ "peachpuff", 0xffffdab9 },
	{ "peru", 0xffcd853f },
	{ "pink", 0xffffc0cb },
	{ "plum", 0xffdda0dd },
	{ "powderblue", 0xffb0e0e6 },
	{ "purple", 0xff800080 },
	{ "rebeccapurple", 0xff663399 },
	{ "red", 0xffff0000 },
	{ "rosybrown", 0xffbc8f8f },
	{ "royalblue", 0xff4169e1 },
	{ "saddlebrown", 0xff8b4513 },
	{ "salmon", 0xfffa8072 },
	{ "sandybrown", 0xfff4a460 },
	{ "seagreen", 0xff2e8b57 },
	{ "seashell", 0xfffff5ee },
	{ "sienna", 0xffa0522d },
	{ "silver", 0xffc0c0c0 },
	{ "skyblue", 0xff87ceeb },
	{ "slateblue", 0xff6a5acd },
	{ "slategray", 0xff708090 },
	{ "slategrey", 0xff708090 },
	{ "snow", 0xfffffafa },
	{ "springgreen", 0xff00ff7f },
	{ "steelblue", 0xff4682b4 },
	{ "tan", 0xffd2b48c },
	{ "teal", 0xff008080 },
	{ "thistle", 0xffd8bfd8 },
	{ "tomato", 0xffff6347 },
	{ "turquoise", 0xff40e0d0 },
	{ "violet", 0xffee82ee },
	{ "wheat", 0xfff5deb3 },
	{ "white", 0xffffffff },
	{ "whitesmoke", 0xfff5f5f5 },
	{ "yellow", 0xffffff00 },
	{ "yellowgreen", 0xff9acd32 },
	{ "transparent", 0 },
};

int parse_color(const char *text, uint32_t *argb, struct error *error)
{
	struct suggestion suggestion = { .typed = text };

	for (size_t i = 0; i < ARRAY_LENGTH(colors); i++) {
		if (parse_is_word(text, colors[i].name)) {
			*argb = colors[i].argb;
			return 0;
		}
		suggestion_consider(&suggestion, colors[i].name);
	}
	if (take_hex_color(text, argb))
		return 0;
	return error_set(error, -EINVAL, "expected a color name such as navy, #RRGGBB or #RRGGBBAA%s",
			 suggestion_phrase(&suggestion));
}

int parse_choice(const char *text, const char *const *choices, int *index, struct error *error)
{
	struct suggestion suggestion = { .typed = text };
	char list[512];

	for (int i = 0; choices[i]; i++) {
		if (parse_is_word(text, choices[i])) {
			*index = i;
			return 0;
		}
		suggestion_consider(&suggestion, choices[i]);
	}
	text_join_choices(list, sizeof(list), choices);
	return error_set(error, -EINVAL, "expected %s%s", list, suggestion_phrase(&suggestion));
}

bool parse_is_word(const char *text, const char *word)
{
	static const char ignored[] = "-_ \t\r\n";

	/* A leading hyphen is a minus sign, so it is not ignored. */
	if (*text_skip_spaces(text) == '-' && *word != '-')
		return false;
	for (;; text++, word++) {
		text += strspn(text, ignored);
		word += strspn(word, ignored);
		if (text_lower(*text) != text_lower(*word))
			return false;
		if (*text == '\0')
			return true;
	}
}
