// SPDX-License-Identifier: MIT
#include "panelctl/term/escape_filter.h"

#include "common/macros.h"

enum {
	CANCEL = 0x18,
	SUBSTITUTE = 0x1a,
	ESCAPE = 0x1b,
	MAX_PARAMETERS = 16,
	LARGEST_PARAMETER = 9999,
};

enum action {
	PASS,
	DROP,
	REPEAT
};

static enum action classify_in_sequence(struct escape_filter *filter, char c)
{
	if (c >= '@' && c <= '~') {
		filter->state = FILTER_IN_TEXT;
		return c == 'b' ? REPEAT : PASS;
	}
	if (filter->separators == MAX_PARAMETERS)
		return DROP;
	if (c == ';' || c == ':') {
		filter->parameter = 0;
		return ++filter->separators < MAX_PARAMETERS ? PASS : DROP;
	}
	if (c >= '0' && c <= '9') {
		if (filter->parameter > LARGEST_PARAMETER / 10)
			return DROP;
		filter->parameter = 10 * filter->parameter + (c - '0');
	}
	return PASS;
}

static enum action classify(struct escape_filter *filter, char c)
{
	if (c == ESCAPE || c == CANCEL || c == SUBSTITUTE) {
		filter->state = c == ESCAPE ? FILTER_IN_ESCAPE : FILTER_IN_TEXT;
		filter->separators = filter->parameter = 0;
	} else if (filter->state == FILTER_IN_SEQUENCE) {
		return classify_in_sequence(filter, c);
	} else if (filter->state == FILTER_IN_TEXT) {
		filter->repeatable = (char)(c >= ' ' && c <= '~' ? c : 0);
	} else if (c >= '0' && c <= '~') {
		filter->state = c == '[' ? FILTER_IN_SEQUENCE : FILTER_IN_TEXT;
	}
	return PASS;
}

/*
 * Handles the repeat sequence (REP). libvterm has received all but its final byte, so this cancels the
 * sequence and writes the repeated characters instead.
 */
static void repeat(const struct escape_filter *filter, VTerm *vterm)
{
	vterm_input_write(vterm, &(char){ CANCEL }, 1);
	for (int i = 0; filter->repeatable && i < MAX(filter->parameter, 1); i++)
		vterm_input_write(vterm, &filter->repeatable, 1);
}

void escape_filter_write(struct escape_filter *filter, VTerm *vterm, const char *bytes, size_t length)
{
	size_t start = 0;

	for (size_t i = 0; i < length; i++) {
		enum action action = classify(filter, bytes[i]);

		if (action == PASS)
			continue;
		vterm_input_write(vterm, bytes + start, i - start);
		start = i + 1;
		if (action == REPEAT)
			repeat(filter, vterm);
	}
	vterm_input_write(vterm, bytes + start, length - start);
}
