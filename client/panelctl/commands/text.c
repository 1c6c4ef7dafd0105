// SPDX-License-Identifier: MIT
/* panelctl text: an argument, or the lines of standard input as they come. */
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/follower.h"
#include "panelctl/paint.h"
#include "panelctl/text/typesetter.h"

#if HAVE_TEXT
/* More than a display of 800x480 holds in the smallest size, even at three bytes a character. */
enum {
	KEPT_BYTES = 32 * 1024
};

/* Scrolling moves by whole pixels, which keeps the letters sharp, at about two font sizes a second. */
#define SCROLL_PERIOD_NS (NS_PER_S / 30)
#define SCROLL_PAUSE_NS (3 * NS_PER_S / 2)
#define SCROLL_STEP(font_size) MAX(1, ((font_size) + 8) / 16)

struct text {
	struct canvas canvas;
	struct typesetter *typesetter;
	bool follows;
	char *content;
	size_t length; /* of the text that is kept from standard input */

	char *shown; /* the text that the typesetter has */
	struct text_extent extent;
	struct text_placement placement;
	bool avoids_corners; /* of round glass, which would cut the text in its usual area */
	int64_t scroll_due_ns;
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
	if (canvas->placement == CANVAS_ANCHORED)
		return canvas->invocation->options.background ? 4 : 0;
	return MIN(canvas->area.width, canvas->area.height) / 20;
}

static struct rect text_area(const struct text *text)
{
	struct rect all = text->canvas.area;
	int margin = margin_of(&text->canvas);

	if (text->avoids_corners)
		return canvas_legible_part(&text->canvas);
	return (struct rect){ margin, margin, MAX(1, all.width - 2 * margin),
			      MAX(1, all.height - 2 * margin) };
}

static int create_canvas(struct text *text, struct size content)
{
	struct canvas *canvas = &text->canvas;

	if (canvas->placement == CANVAS_ANCHORED && !text->follows)
		canvas_shrink(canvas, (struct size){ content.width + 2 * margin_of(canvas),
						     content.height + 2 * margin_of(canvas) });
	return canvas_create(canvas, format_for_background(canvas->invocation->options.background));
}

static struct text_placement choose_placement(const struct text *text)
{
	const struct options *options = &text->canvas.invocation->options;

	/* Text that overflows is aligned to the start, like a page or a log. Shorter text is centered. */
	enum alignment usual = text->canvas.placement == CANVAS_ANCHORED || text->extent.overflows
				       ? ALIGN_START
				       : ALIGN_CENTER;
	struct text_placement placement = { .across = usual, .down = usual };

	if (options_have(options, OPTION_ALIGN))
		placement.across = options->align;
	else
		placement.as_block = usual == ALIGN_START || options_have(options, OPTION_NO_WRAP);
	if (text->extent.overflows && text->follows && options->lines != 1)
		placement.down = ALIGN_END;
	else if (options_have(options, OPTION_VALIGN))
		placement.down = options->valign;
	return placement;
}

static void paint_text(struct text *text)
{
	struct canvas *canvas = &text->canvas;
	const struct options *options = &canvas->invocation->options;
	struct rect area = text_area(text);

	paint_fill(canvas->image, paint_bounds(canvas->image), options->background);
	if (text->extent.scroll_length > 0)
		paint_clip(canvas->image, (struct rect){ area.x, 0, area.width, canvas->area.height });
	typesetter_draw(text->typesetter, canvas->image, area, text->placement,
			options_have(options, OPTION_COLOR) ? options->color : COLOR_WHITE);
	paint_clip(canvas->image, paint_bounds(canvas->image));
}

static struct text_style choose_style(const struct text *text)
{
	const struct canvas *canvas = &text->canvas;
	const struct options *options = &canvas->invocation->options;
	struct text_style style = { .font = options->font, .size = options->font_size };

	if (canvas->placement == CANVAS_ANCHORED)
		style.largest_size = MIN(canvas->display.width, canvas->display.height) / 12;
	if (options_have(options, OPTION_SCROLL))
		style.long_lines = LONG_LINES_SCROLL;
	else if (options_have(options, OPTION_NO_WRAP))
		style.long_lines = LONG_LINES_CUT;
	if (text->follows && options->lines == 0)
		style.kept_lines = KEEP_LAST_OF_LOG;
	else if (text->follows ? options->lines > 1 : options->valign == ALIGN_END)
		style.kept_lines = KEEP_LAST;
	return style;
}

/* The style depends on the display's size. */
static int renew_typesetter(struct text *text)
{
	struct text_style style = choose_style(text);

	typesetter_free(TAKE_POINTER(text->typesetter));
	return typesetter_new(&style, &text->typesetter, &text->canvas.invocation->error);
}

/* Sets the text in its usual area, and again in a smaller one if round glass would cut it. */
static int set_text(struct text *text, bool avoids_corners)
{
	struct canvas *canvas = &text->canvas;

	text->avoids_corners = avoids_corners;

	struct rect area = text_area(text);
	int r = typesetter_set(text->typesetter, text->shown, (struct size){ area.width, area.height },
			       &text->extent, &canvas->invocation->error);

	text->placement = choose_placement(text);
	if (r < 0 || avoids_corners || !canvas->is_round || canvas->rule != PANELD_AREA_DISPLAY)
		return r;

	int width = text->placement.across == ALIGN_CENTER ? MIN(text->extent.size.width, area.width)
							   : area.width;
	int height = text->placement.down == ALIGN_CENTER ? text->extent.size.height : area.height;
	bool is_cut = width * width + height * height > canvas->area.width * canvas->area.height;

	return is_cut ? set_text(text, true) : r;
}

static int draw_text(void *data)
{
	struct text *text = data;
	struct canvas *canvas = &text->canvas;
	struct error *error = &canvas->invocation->error;
	const char *lines = last_lines(text->content, canvas->invocation->options.lines);

	/* A feed may repeat its title every second, which must not send it back to its start. */
	if (canvas->image && !strcmp(text->shown, lines))
		return 0;
	free(text->shown);
	if (!(text->shown = strdup(lines)))
		return error_no_memory(error);

	int r = canvas->surface && !canvas->image ? renew_typesetter(text) : 0;

	if (r >= 0)
		r = set_text(text, false);
	if (r < 0 || (!canvas->image && (r = create_canvas(text, text->extent.size)) < 0))
		return r;
	if (text->extent.overflows && !text->follows)
		fputs("panelctl: the text does not fit, and is cut off; shorten it, or give a larger "
		      "--size or a smaller --font-size\n",
		      stderr);
	text->scroll_due_ns = monotonic_now() + SCROLL_PAUSE_NS;
	paint_text(text);
	return 0;
}

static int64_t scroll_due(void *data)
{
	const struct text *text = data;

	return text->extent.scroll_length > 0 ? text->scroll_due_ns : TIME_NEVER;
}

static void scroll_text(void *data)
{
	struct text *text = data;
	int64_t wait_ns = SCROLL_PERIOD_NS;

	text->placement.scrolled += SCROLL_STEP(text->extent.font_size);
	if (text->placement.scrolled >= text->extent.scroll_length) {
		text->placement.scrolled = 0;
		wait_ns = SCROLL_PAUSE_NS;
	}
	text->scroll_due_ns = MAX(text->scroll_due_ns + wait_ns, monotonic_now());
	paint_text(text);
}

static int show_text(struct text *text)
{
	struct canvas *canvas = &text->canvas;
	struct invocation *invocation = canvas->invocation;
	struct follower follower = { take_text, draw_text, text, scroll_due, scroll_text };
	int r = renew_typesetter(text);

	if (r < 0)
		return r;
	invocation_check_text(invocation, text->content);
	r = text->follows ? follower_read_input(&follower, canvas) : follower_play(&follower, canvas);
	typesetter_free(text->typesetter);
	free(text->shown);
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
		follows ? calloc(1, KEPT_BYTES + FOLLOWER_MAX_PIECE) : join_arguments(invocation->arguments);
	struct text text = { .canvas.flags = CANVAS_REFITS, .follows = follows, .content = content };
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
		   "once the area is full. With --lines 1 each takes the place of the last.\n"
		   "What does not fit ends in an ellipsis.",
	.example = "panelctl text 'Door open' --layer alert --background darkred --timeout 5s",
	.options = DRAWING_OPTIONS | FONT_OPTIONS | WITH(ALIGN) | WITH(VALIGN) | WITH(LINES) | WITH(NO_WRAP) |
		   WITH(SCROLL),
	.min_arguments = 1,
	.max_arguments = INT_MAX,
	.defaults = { [OPTION_FONT_SIZE] = "the largest that fits" },
	.run = run_text,
};
