// SPDX-License-Identifier: MIT
/* panelctl progress: a labeled bar. It needs no font, since it may run from an initramfs. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/follower.h"
#include "panelctl/paint.h"
#include "panelctl/text/escape.h"
#include "panelctl/text/tiny_font.h"
#include "panelctl/text/typesetter.h"

#define DEFAULT_COLOR 0xff38a8ffU
#define DEFAULT_BACKGROUND 0xff10141cU
#define TRACK_COLOR 0x60808898U

enum {
	LINE_BYTES = 512,
	SMALLEST_TWO_ROW_HEIGHT = 28,
	USUAL_SMALLEST_HEIGHT = 40
};

struct progress {
	struct canvas canvas;
	struct typesetter *typesetter; /* NULL where there is no font */
	double percent;
	char label[LINE_BYTES];
	char line[LINE_BYTES]; /* the incomplete line from standard input */
	size_t line_length;
	struct error font_error; /* why the built-in font is used */
	bool warned_of_font;
};

struct layout {
	struct rect caption, bar;
	int letter_size;
};

static uint32_t background_of(const struct options *options)
{
	return options_have(options, OPTION_BACKGROUND) ? options->background : DEFAULT_BACKGROUND;
}

static bool is_light(uint32_t color)
{
	return color >> 24 >= 0x80 &&
	       2 * (color >> 16 & 0xff) + 5 * (color >> 8 & 0xff) + (color & 0xff) > 8 * 0x98;
}

/* The caption is above the bar, or within it if there is no room for that. */
static struct layout lay_out(const struct canvas *canvas)
{
	/* Round glass cuts nothing from a bar across its middle. */
	struct rect all = { 0, 0, canvas->area.width, canvas->area.height };
	struct rect area = canvas->rule == PANELD_AREA_DISPLAY ? all : canvas_legible_part(canvas);
	int height = MIN(area.height, MAX(area.width / 4, USUAL_SMALLEST_HEIGHT));
	int top = area.y + (area.height - height) / 2, margin = MIN(height / 5, area.width / 8);
	int left = area.x + margin, width = area.width - 2 * margin;

	if (height < SMALLEST_TWO_ROW_HEIGHT)
		return (struct layout){ { area.x + height / 2, top, area.width - height, height },
					{ area.x, top, area.width, height },
					height * 2 / 3 };
	return (struct layout){ { left, top + height / 10, width, height * 9 / 20 },
				{ left, top + height * 6 / 10, width, height / 5 },
				height * 3 / 10 };
}

/* Returns the width of the text that it drew. */
static int draw_tiny_caption(struct progress *progress, struct rect area, const char *text,
			     enum alignment alignment, uint32_t color)
{
	int scale = MAX(
		1, MIN(area.height / (TINY_FONT_HEIGHT + 3), area.width / (tiny_font_width(text, 1) + 1)));
	struct point at = { area.x, area.y + (area.height - TINY_FONT_HEIGHT * scale) / 2 };
	char shortened[LINE_BYTES + sizeof(TINY_FONT_ELLIPSIS)];

	if (!progress->warned_of_font && !tiny_font_has(text)) {
		fprintf(stderr, "panelctl: the built-in font lacks some characters of the label; %s\n",
			progress->font_error.text);
		progress->warned_of_font = true;
	}
	tiny_font_shorten(shortened, text, area.width / scale);

	int width = tiny_font_width(shortened, scale);

	at.x += alignment == ALIGN_END ? area.width - width : 0;
	tiny_font_draw(progress->canvas.image, at, shortened, scale, color);
	return width;
}

/* Returns the width of the text that it drew. */
static int draw_caption(struct progress *progress, struct rect area, const char *text,
			enum alignment alignment)
{
	struct canvas *canvas = &progress->canvas;
	uint32_t color = is_light(background_of(&canvas->invocation->options)) ? COLOR_BLACK : COLOR_WHITE;
	struct text_placement placement = { alignment, ALIGN_CENTER, .as_block = alignment == ALIGN_START };
	struct text_extent extent;

	if (area.width < 1 || area.height < TINY_FONT_HEIGHT)
		return 0;
	paint_clip(canvas->image, area);
	if (HAVE_TEXT && progress->typesetter &&
	    typesetter_set(progress->typesetter, text, (struct size){ area.width, area.height }, &extent,
			   &progress->font_error) >= 0)
		typesetter_draw(progress->typesetter, canvas->image, area, placement, color);
	else
		extent.size.width = draw_tiny_caption(progress, area, text, alignment, color);
	paint_clip(canvas->image, paint_bounds(canvas->image));
	return extent.size.width;
}

/* The letters suit the area, so the typesetter is made anew with it. */
static int create_canvas(struct progress *progress)
{
	struct canvas *canvas = &progress->canvas;
	const struct options *options = &canvas->invocation->options;
	struct text_style style = { .font = options->font,
				    .size = options->font_size,
				    .largest_size = MAX(1, lay_out(canvas).letter_size) };
	int r = canvas_create(canvas, format_for_background(background_of(options)));

	if (r < 0)
		return r;
	if (HAVE_TEXT) {
		typesetter_free(TAKE_POINTER(progress->typesetter));
		typesetter_new(&style, &progress->typesetter, &progress->font_error);
	} else {
		feature_missing("text", "fonts", &progress->font_error);
	}
	return 0;
}

static int draw_progress(void *data)
{
	struct progress *progress = data;
	struct canvas *canvas = &progress->canvas;
	const struct options *options = &canvas->invocation->options;
	struct layout layout = lay_out(canvas);
	int r = canvas->image ? 0 : create_canvas(progress);
	char number[8];

	if (r < 0)
		return r;
	paint_fill(canvas->image, paint_bounds(canvas->image), background_of(options));
	paint_bar(canvas->image, layout.bar, layout.bar.width, TRACK_COLOR);
	paint_bar(canvas->image, layout.bar, (int)(layout.bar.width * progress->percent / 100),
		  options_have(options, OPTION_COLOR) ? options->color : DEFAULT_COLOR);

	/* Rounded down, so that it says 100% only when it is done. */
	snprintf(number, sizeof(number), "%d%%", (int)progress->percent);
	layout.caption.width -=
		draw_caption(progress, layout.caption, number, ALIGN_END) + layout.letter_size / 2;
	draw_caption(progress, layout.caption, progress->label, ALIGN_START);
	return 0;
}

/*
 * Programs print numbers in their locale, so the decimal sign may be a comma. "1,000" could be a count of
 * things instead, and is not guessed at unless a percent sign follows it.
 */
static int parse_amount(const char *text, bool has_percent_sign, double *percent, struct error *error)
{
	AUTO_FREE char *copy = strdup(text);

	if (!copy)
		return error_no_memory(error);
	text_make_spaces_plain(copy);

	char *comma = strchr(copy, ',');

	if (comma && isdigit((unsigned char)comma[1])) {
		if (strspn(comma + 1, "0123456789") == 3 && !has_percent_sign && !strchr(comma, '%'))
			return error_set(error, -EINVAL,
					 "the comma may mark decimals or thousands; add %% or use a point");
		*comma = '.';
	}
	return parse_percent(copy, percent, error);
}

static bool starts_with_number(const char *line)
{
	line += *line == '-' || *line == '+';
	line += *line == '.' || *line == ',';
	return isdigit((unsigned char)*line);
}

/* Spaces of every kind count, since many locales put a no-break space before the percent sign. */
static bool is_separator(const char *text)
{
	uint32_t c = text_take_character(&text);

	return c == ' ' || c == '\t' || c == 0xa0 || (c >= 0x2000 && c <= 0x200b) || c == 0x202f ||
	       c == 0x3000;
}

static const char *skip_separators(const char *text)
{
	while (*text && is_separator(text))
		text_take_character(&text);
	return text;
}

/*
 * A line is "40", "40% Writing" or "Writing". A wrong number is not fatal, since a broken pipe would end the
 * program that writes the lines.
 */
static void take_line(struct progress *progress, const char *line)
{
	const char *label = line = skip_separators(line);

	if (starts_with_number(line)) {
		char number[LINE_BYTES], escaped[64];
		struct error error;

		while (*label && !is_separator(label))
			text_take_character(&label);
		snprintf(number, sizeof(number), "%.*s", (int)(label - line), line);
		label = skip_separators(label);
		if (parse_amount(number, *label == '%', &progress->percent, &error) < 0) {
			fprintf(stderr, "panelctl: ignoring \"%s\": %s\n",
				text_escape(escaped, sizeof(escaped), number), error.text);
			return;
		}
		label = skip_separators(label + strspn(label, "%"));
	}
	if (*label)
		snprintf(progress->label, sizeof(progress->label), "%s", label);
}

/* Works in place, and returns the line. */
static char *remove_escape_sequences(char *line)
{
	char *end = line;

	for (const char *rest = line; *rest;) {
		if (*rest == ESCAPE)
			rest = skip_escape_sequence(rest + 1);
		else if ((*end = *rest++) != '\a') /* a bell ends some sequences */
			end++;
	}
	*end = '\0';
	return line;
}

static bool take_text(void *data, const char *text, bool is_last)
{
	struct progress *progress = data;
	bool changed = false;

	for (; *text || (is_last && progress->line_length > 0); text += *text != '\0') {
		if (*text && *text != '\n') {
			if (progress->line_length < sizeof(progress->line) - 1)
				progress->line[progress->line_length++] = *text;
			continue;
		}
		progress->line[progress->line_length] = '\0';
		progress->line_length = 0;
		take_line(progress, text_trim(remove_escape_sequences(progress->line)));
		changed = true;
	}
	return changed;
}

static int show_progress(struct progress *progress, bool follows)
{
	struct canvas *canvas = &progress->canvas;
	struct follower follower = { .take = take_text, .draw = draw_progress, .data = progress };

	/* A strip along the bottom leaves a boot logo in view. */
	canvas_use_strip(canvas);

	int r = draw_progress(progress);

	if (r >= 0)
		r = follows ? canvas_commit(canvas) : canvas_present(canvas);
	if (r >= 0 && follows)
		r = follower_read_input(&follower, canvas);
	if (HAVE_TEXT)
		typesetter_free(progress->typesetter);
	return r;
}

static int run_progress(struct invocation *invocation)
{
	const char *amount = invocation->arguments[0];
	const char *label = invocation->options.label;
	bool follows = !strcmp(amount, "-");
	struct progress progress = { .canvas.flags = follows ? CANVAS_REFITS : 0 };

	if (!follows && parse_amount(amount, false, &progress.percent, &invocation->error) < 0)
		return invocation_reject(invocation, amount);
	snprintf(progress.label, sizeof(progress.label), "%s", label ? label : "");
	invocation_check_text(invocation, label ? label : "");
	invocation->drains_input = follows && !isatty(STDIN_FILENO);

	int r = canvas_open(&progress.canvas, invocation);

	if (r >= 0)
		r = show_progress(&progress, follows);
	canvas_release(&progress.canvas);
	return r;
}

const struct command command_progress = {
	.name = "progress",
	.arguments = "PERCENT",
	.summary = "Show a progress bar",
	.details = "With - it follows standard input, where each line is a percentage, a label,\n"
		   "or both: \"40 Writing\". The bar stays until it is removed.",
	.example = "panelctl progress 40 --label 'Updating firmware'",
	.options = DRAWING_OPTIONS | FONT_OPTIONS | WITH(LABEL),
	.min_arguments = 1,
	.max_arguments = 1,
	.defaults = { [OPTION_COLOR] = "#38a8ff",
		      [OPTION_BACKGROUND] = "#10141c",
		      [OPTION_FONT_SIZE] = "to suit the height",
		      [OPTION_SIZE] = "a strip",
		      [OPTION_AT] = "at the bottom" },
	.run = run_progress,
};
