// SPDX-License-Identifier: MIT
#include "panelctl/term/escape_filter.h"

#include <stdio.h>

#include "common/macros.h"

enum {
	BELL = 0x07,
	CANCEL = 0x18,
	SUBSTITUTE = 0x1a,
	ESCAPE = 0x1b,
	PIECE_SIZE = 4096,
	MAX_PARAMETERS = 16,
	LARGEST_PARAMETER = 9999,
};

enum action {
	PASS,
	DROP,
	REPEAT,
	CANCEL_STRING, /* libvterm has received the escape character that begins a string */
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
	} else if (filter->state == FILTER_IN_STRING) {
		filter->state = c == BELL ? FILTER_IN_TEXT : FILTER_IN_STRING;
		return DROP;
	} else if (c == ']' || c == 'P' || c == 'X' || c == '^' || c == '_') {
		filter->state = FILTER_IN_STRING;
		return CANCEL_STRING;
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

/* Moves the cursor into the grid. With `resets_margins`, the scroll region becomes the whole grid first. */
static void clamp_cursor(VTerm *vterm, bool resets_margins)
{
	struct size grid;
	VTermPos cursor;
	char text[48];

	vterm_get_size(vterm, &grid.height, &grid.width);
	vterm_state_get_cursorpos(vterm_obtain_state(vterm), &cursor);

	VTermPos inside = { CLAMP(cursor.row, 0, grid.height - 1), CLAMP(cursor.col, 0, grid.width - 1) };

	if (resets_margins || vterm_pos_cmp(cursor, inside) != 0)
		vterm_input_write(vterm, text,
				  snprintf(text, sizeof(text), "%s\033[%d;%dH",
					   resets_margins ? "\033[r\033[s" : "", inside.row + 1,
					   inside.col + 1));
}

/*
 * libvterm's cursor and margins can be set only by sequences, so this must be called between the program's.
 * The last of those may have restored a cursor that was saved in a larger grid. As in xterm, a resize resets
 * the margins.
 */
static void keep_within_grid(struct escape_filter *filter, VTerm *vterm)
{
	clamp_cursor(vterm, false);
	if (filter->next_grid.width == 0)
		return;
	vterm_set_size(vterm, filter->next_grid.height, filter->next_grid.width);
	filter->next_grid = (struct size){ 0 };
	clamp_cursor(vterm, true);
}

static void write_utf8(struct escape_filter *filter, VTerm *vterm, const char *bytes, size_t length)
{
	size_t start = 0;

	for (size_t i = 0; i < length; i++) {
		bool was_in_text = filter->state == FILTER_IN_TEXT;
		enum action action = classify(filter, bytes[i]);
		bool ends_sequence = !was_in_text && filter->state == FILTER_IN_TEXT;

		if (action == PASS && !ends_sequence)
			continue;
		vterm_input_write(vterm, bytes + start, i - start + (action == PASS));
		start = i + 1;
		if (action == CANCEL_STRING)
			vterm_input_write(vterm, &(char){ CANCEL }, 1);
		if (action == REPEAT)
			repeat(filter, vterm);
		if (ends_sequence)
			keep_within_grid(filter, vterm);
	}
	vterm_input_write(vterm, bytes + start, length - start);
}

void escape_filter_write(struct escape_filter *filter, VTerm *vterm, const char *bytes, size_t length)
{
	char text[TEXT_DECODED_SIZE(PIECE_SIZE)];

	for (size_t done = 0; done < length; done += PIECE_SIZE) {
		size_t count = text_decoder_feed(&filter->decoder, bytes + done,
						 MIN(length - done, PIECE_SIZE), text);

		/* The C1 controls, U+0080 to U+009F, become NULs, which libvterm ignores. */
		for (size_t i = 0; i < count; i++)
			if (text[i] == '\xc2' && (uint8_t)text[i + 1] < 0xa0)
				text[i] = text[i + 1] = '\0';
		write_utf8(filter, vterm, text, count);
	}
}

void escape_filter_resize(struct escape_filter *filter, VTerm *vterm, struct size grid)
{
	filter->next_grid = grid;
	if (filter->state == FILTER_IN_TEXT)
		keep_within_grid(filter, vterm);
}
