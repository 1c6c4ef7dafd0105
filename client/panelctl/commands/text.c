// SPDX-License-Identifier: MIT
/* panelctl text: an argument, or the lines of standard input as they come. */
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/paint.h"
#include "panelctl/text/typesetter.h"

#if HAVE_TEXT
/* More than a display of 800x480 holds in the smallest size, even at three bytes a character. */
enum {
	KEPT_BYTES = 32 * 1024
};

struct text {
	struct canvas canvas;
	struct typesetter *typesetter;
	bool follows;
	char *content;
	size_t length; /* of the text that is kept from standard input */
};

static const char *last_lines(const char *text, int count)
{
	const char *start = text + strlen(text);

	if (count == 0 || start == text)
		return text;
	start--;
	while (start > text && (start[-1] != '\n' || --count > 0))
		start--;
	return start;
}

static bool take_text(void *data, const char *piece, UNUSED bool is_last)
{
	struct text *text = data;
	const char *form_feed = strrchr(piece, '\f');

	if (form_feed) {
		piece = form_feed + 1;
		text->length = 0;
	}
	text->length = stpcpy(text->content + text->length, piece) - text->content;
	if (text->length > KEPT_BYTES) {
		const char *kept = text->content + text->length - KEPT_BYTES;

		while ((*kept & 0xc0) == 0x80)
			kept++;
		text->length = strlen(kept);
		memmove(text->content, kept, text->length + 1);
	}
	return form_feed || *piece;
}

static int margin_of(const struct canvas *canvas)
{
	if (canvas->anchored)
		return canvas->invocation->options.background ? 4 : 0;
	return MIN(canvas->area.width, canvas->area.height) / 20;
}

static struct rect text_area(const struct canvas *canvas)
{
	int margin = margin_of(canvas);

	return (struct rect){ margin, margin, MAX(1, canvas->area.width - 2 * margin),
			      MAX(1, canvas->area.height - 2 * margin) };
}

static int create_canvas(struct text *text, struct size content)
{
	struct canvas *canvas = &text->canvas;

	if (canvas->anchored && !text->follows) {
		canvas->area.width = CLAMP(content.width + 2 * margin_of(canvas), 1, canvas->area.width);
		canvas->area.height = CLAMP(content.height + 2 * margin_of(canvas), 1, canvas->area.height);
	}
	return canvas_create(canvas, format_for_background(canvas->invocation->options.background));
}

static int draw_text(void *data)
{
	struct text *text = data;
	struct canvas *canvas = &text->canvas;
	const struct options *options = &canvas->invocation->options;
	struct rect area = text_area(canvas);
	struct text_extent extent;
	int r = typesetter_set(text->typesetter, last_lines(text->content, options->lines),
			       (struct size){ area.width, area.height }, &extent, &canvas->invocation->error);

	if (r < 0 || (!canvas->surface && (r = create_canvas(text, extent.size)) < 0))
		return r;

	/* Text that overflows is aligned to the start, like a page or a log. Shorter text is centered. */
	enum alignment usual = canvas->anchored || extent.overflows ? ALIGN_START : ALIGN_CENTER;
	enum alignment across = options_have(options, OPTION_ALIGN) ? (enum alignment)options->align : usual;
	enum alignment down = options_have(options, OPTION_VALIGN) ? (enum alignment)options->valign : usual;

	if (extent.overflows && text->follows)
		down = ALIGN_END;
	else if (extent.overflows)
		fputs("panelctl: the text does not fit, and is cut off; shorten it, or give a larger "
		      "--size or a smaller --font-size\n",
		      stderr);
	paint_fill(canvas->image, paint_bounds(canvas->image), options->background);
	typesetter_draw(text->typesetter, canvas->image, text_area(canvas), across, down,
			options_have(options, OPTION_COLOR) ? options->color : COLOR_WHITE);
	return 0;
}

static int show_text(struct text *text)
{
	struct canvas *canvas = &text->canvas;
	struct invocation *invocation = canvas->invocation;
	struct text_style style = {
		.font = invocation->options.font,
		.size = invocation->options.font_size,
		.largest_size =
			canvas->anchored ? MIN(canvas->display.width, canvas->display.height) / 12 : 0,
	};
	int r = typesetter_new(&style, &text->typesetter, &invocation->error);

	if (r < 0)
		return r;
	invocation_check_text(invocation, text->content);
	if (text->follows)
		r = canvas_follow_input(canvas, &(struct follower){ take_text, draw_text, text });
	else if ((r = draw_text(text)) >= 0)
		r = canvas_present(canvas);
	typesetter_free(text->typesetter);
	return r;
}

/* Joins the arguments with spaces, as echo does. */
static char *join_arguments(char **arguments)
{
	size_t size = 1;

	for (char **argument = arguments; *argument; argument++)
		size += strlen(*argument) + 1;

	AUTO_FREE char *joined = malloc(size);
	char *end = joined;

	for (char **argument = arguments; joined && *argument; argument++)
		end = stpcpy(stpcpy(end, *argument), argument[1] ? " " : "");
	return joined ? text_decode(joined, end - joined) : NULL;
}

static int run_text(struct invocation *invocation)
{
	bool follows = invocation->argument_count == 1 && !strcmp(invocation->arguments[0], "-");
	AUTO_FREE char *content =
		follows ? calloc(1, KEPT_BYTES + FOLLOW_MAX_PIECE) : join_arguments(invocation->arguments);
	struct text text = { .follows = follows, .content = content };
	int r = content ? canvas_open(&text.canvas, invocation) : error_no_memory(&invocation->error);

	if (r >= 0)
		r = show_text(&text);
	canvas_release(&text.canvas);
	return r;
}
#else
static int run_text(struct invocation *invocation)
{
	return feature_missing("text", "fonts", &invocation->error);
}
#endif

const struct command command_text = {
	.name = "text",
	.arguments = "TEXT...",
	.summary = "Write text, wrapped and as large as will fit",
	.details = "With - it follows standard input: lines are added as they come, and scroll\n"
		   "once the area is full. With --lines 1 each takes the place of the last.",
	.example = "panelctl text 'Door open' --layer alert --background darkred --timeout 5s",
	.options = DRAWING_OPTIONS | FONT_OPTIONS | WITH(ALIGN) | WITH(VALIGN) | WITH(LINES),
	.min_arguments = 1,
	.max_arguments = INT_MAX,
	.run = run_text,
};
