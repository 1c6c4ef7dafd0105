// SPDX-License-Identifier: MIT
#include "panelctl/text/typesetter.h"

#include <math.h>
#include <string.h>

#include "panelctl/text/coverage.h"
#include "panelctl/text/glyph_line.h"

enum {
	TINIEST_SIZE = 4,
	SMALLEST_READABLE_SIZE = 11,
	LARGEST_SPLITTING_SIZE = 14, /* above it, a smaller size is better than a word in two pieces */
	LARGEST_SCROLLING_SIZE = 24, /* above it, a smaller size is better than a line that scrolls */
	STEP_COUNT = 80,
	MAX_SCROLLING_WIDTH = 8192,
	SCROLL_GAP = 2, /* between a line's end and its returning start, in line heights */
};

struct typesetter {
	struct text_style style;
	struct font_cache *fonts;
	struct coverage coverage;

	/* What was last set. */
	struct glyph_line *lines;
	int line_count, width, ascent, line_height;
};

/* The text in one size. It holds only the lines that were needed to fill the box. */
struct layout {
	const struct text_style *style;
	const struct paragraphs *paragraphs;
	struct size box;
	struct font *font;
	int size, ascent, descent;
	struct line *lines;
	int line_count, capacity;
	bool splits_word, has_long_line, has_wide_grapheme;
};

/* The sizes that the search tries: each of the small ones, and then steps of about 6%. */
static int size_at_step(int step)
{
	int size = TINIEST_SIZE;

	while (step-- > 0)
		size += 1 + size / 20;
	return size;
}

int typesetter_new(const struct text_style *style, struct typesetter **result, struct error *error)
{
	const char *name = style->font ? style->font : "sans-serif";
	struct typesetter *typesetter = calloc(1, sizeof(*typesetter));
	struct font *font;

	if (!typesetter)
		return error_no_memory(error);
	typesetter->style = *style;
	typesetter->fonts = font_cache_new(name);

	int r = typesetter->fonts
			? font_cache_get(typesetter->fonts, style->size ? style->size : TINIEST_SIZE,
					 FONT_REGULAR, &font, error)
			: error_no_memory(error);

	if (r < 0) {
		typesetter_free(typesetter);
		return r;
	}
	coverage_check_font(name);
	*result = typesetter;
	return 0;
}

static void forget_lines(struct typesetter *typesetter)
{
	while (typesetter->line_count > 0)
		glyph_line_release(&typesetter->lines[--typesetter->line_count]);
	free(TAKE_POINTER(typesetter->lines));
}

void typesetter_free(struct typesetter *typesetter)
{
	if (!typesetter)
		return;
	forget_lines(typesetter);
	coverage_release(&typesetter->coverage);
	font_cache_free(typesetter->fonts);
	free(typesetter);
}

static int advance_of(struct font *font, uint32_t character)
{
	const struct fcft_glyph *glyph = font_glyph(font, character);

	return glyph && glyph->cols > 0 ? glyph->advance.x : 0;
}

/* Other fonts, and stacked marks as in Thai, may need more room than the main font's lines have. */
static void make_room(struct layout *layout, const struct fcft_glyph *glyph)
{
	if (glyph->height > 0) {
		layout->ascent = MAX(layout->ascent, MIN(glyph->y, 2 * layout->size));
		layout->descent = MAX(layout->descent, MIN(glyph->height - glyph->y, layout->size));
	}
}

static int measure_width(void *data, const struct paragraph *paragraph, int start, int end)
{
	struct layout *layout = data;
	struct fcft_text_run *run =
		paragraph->is_complex ? font_shape(layout->font, paragraph->characters + start, end - start)
				      : NULL;
	int width = 0;

	for (int i = start; !run && i < end; i++)
		width += advance_of(layout->font, paragraph->characters[i]);
	for (size_t i = 0; run && i < run->count; i++) {
		width += run->glyphs[i]->advance.x;
		make_room(layout, run->glyphs[i]);
	}
	fcft_text_run_destroy(run);
	return width;
}

static int line_height(const struct layout *layout)
{
	return MAX(1, layout->ascent + layout->descent);
}

static int lines_in_box(const struct layout *layout)
{
	return MAX(1, layout->box.height / line_height(layout));
}

static bool overflows(const struct layout *layout)
{
	return layout->line_count * line_height(layout) > layout->box.height || layout->has_wide_grapheme;
}

static void add_ellipsis(struct layout *layout, struct line *line, enum ellipsis side)
{
	bool scrolls = layout->style->long_lines == LONG_LINES_SCROLL;

	wrap_add_ellipsis(line, side, advance_of(layout->font, ELLIPSIS_CHARACTER),
			  scrolls ? MAX_SCROLLING_WIDTH : layout->box.width,
			  (struct measure){ measure_width, layout });
}

static struct line take_line(struct layout *layout, const struct paragraph *paragraph, int start)
{
	struct measure measure = { measure_width, layout };
	enum long_lines long_lines = layout->style->long_lines;
	int width = layout->box.width;
	struct line line;

	if (long_lines == LONG_LINES_WRAP) {
		line = wrap_take_line(paragraph, start, width, measure);
		layout->splits_word |= line.splits_word;
		layout->has_wide_grapheme |= line.width > width;
		return line;
	}

	bool may_scroll = long_lines == LONG_LINES_SCROLL &&
			  (layout->style->size || layout->size <= LARGEST_SCROLLING_SIZE);

	/* With room left for an ellipsis, a line that scrolls need not be measured again. */
	if (may_scroll)
		width = MAX_SCROLLING_WIDTH - advance_of(layout->font, ELLIPSIS_CHARACTER);
	line = wrap_cut_line(paragraph, width, measure);
	if (line.end < paragraph->length) {
		layout->has_long_line |= !may_scroll;
		add_ellipsis(layout, &line, ELLIPSIS_AT_END);
	}
	return line;
}

/* Unless `whole` is set, this stops at the first line that the box does not hold. */
static bool add_paragraph(struct layout *layout, const struct paragraph *paragraph, bool whole)
{
	int start = 0;

	do {
		if (layout->line_count == layout->capacity) {
			int capacity = 2 * layout->capacity + 32;
			struct line *lines = reallocarray(layout->lines, capacity, sizeof(*lines));

			if (!lines)
				return false;
			layout->lines = lines;
			layout->capacity = capacity;
		}
		layout->lines[layout->line_count] = take_line(layout, paragraph, start);
		start = layout->lines[layout->line_count++].next;
	} while (start < paragraph->length && (whole || layout->line_count <= lines_in_box(layout)));
	return true;
}

/* Lays the text out from its start, until it ends or has one line more than the box holds. */
static int lay_out(struct layout *layout, struct font_cache *fonts, int size, struct error *error)
{
	int r = font_cache_get(fonts, size, FONT_REGULAR, &layout->font, error);

	if (r < 0)
		return r;

	const struct fcft_font *metrics = font_metrics(layout->font);

	layout->size = size;
	layout->ascent = metrics->ascent;
	layout->descent = MAX(metrics->descent, metrics->height - metrics->ascent);
	layout->line_count = 0;
	layout->splits_word = layout->has_long_line = layout->has_wide_grapheme = false;
	for (int i = 0; i < layout->paragraphs->count && layout->line_count <= lines_in_box(layout); i++)
		if (!add_paragraph(layout, &layout->paragraphs->items[i], false))
			return error_no_memory(error);
	return font_check(layout->font, error);
}

/* No letter is narrower than a fifth of its size, so a long text need not be tried in huge ones. */
static int size_limit(const struct layout *layout)
{
	const struct paragraphs *paragraphs = layout->paragraphs;
	const struct text_style *style = layout->style;
	struct size box = layout->box;
	int letters = 1;

	for (const struct paragraph *p = paragraphs->items; p < paragraphs->items + paragraphs->count; p++)
		for (int i = 0; i < p->length; i++)
			letters += p->characters[i] > ' ' && p->boundaries[i] != BOUNDARY_NONE;

	int limit = (int)sqrt(5.0 * box.width * box.height / letters);

	if (style->long_lines == LONG_LINES_SCROLL)
		limit = MAX(limit, LARGEST_SCROLLING_SIZE);
	limit = MIN(limit, box.height);
	return style->largest_size ? MIN(limit, style->largest_size) : limit;
}

/* Lays the text out in the largest size that fits, or else in the smallest that can be read. */
static int lay_out_largest(struct layout *layout, struct font_cache *fonts, struct error *error)
{
	int smallest = MIN(SMALLEST_READABLE_SIZE, layout->box.height * 3 / 4), largest = size_limit(layout);
	int low = 0, high = STEP_COUNT - 1;

	while (size_at_step(low) < smallest)
		low++;
	while (high > low && size_at_step(high) > largest)
		high--;

	/* Lines that scroll are slow to measure, and mostly fit in the largest size. */
	for (int middle = layout->style->long_lines == LONG_LINES_SCROLL ? high : (low + high + 1) / 2;
	     low < high; middle = (low + high + 1) / 2) {
		int r = lay_out(layout, fonts, size_at_step(middle), error);

		if (r < 0)
			return r;
		if (!overflows(layout) && !layout->has_long_line &&
		    (!layout->splits_word || layout->size <= LARGEST_SPLITTING_SIZE))
			low = middle;
		else
			high = middle - 1;
	}
	return layout->size == size_at_step(low) ? 0 : lay_out(layout, fonts, size_at_step(low), error);
}

static void reverse(struct line *lines, int count)
{
	for (int i = 0; i < count / 2; i++) {
		struct line first = lines[i];

		lines[i] = lines[count - 1 - i];
		lines[count - 1 - i] = first;
	}
}

/* Works backward from the last paragraph, so that the old part of a long log costs nothing. */
static bool keep_last_lines(struct layout *layout)
{
	layout->line_count = 0;
	for (int i = layout->paragraphs->count - 1; i >= 0 && layout->line_count < lines_in_box(layout);
	     i--) {
		int first = layout->line_count;

		if (!add_paragraph(layout, &layout->paragraphs->items[i], true))
			return false;
		reverse(layout->lines + first, layout->line_count - first);
	}
	layout->line_count = MIN(layout->line_count, lines_in_box(layout));
	reverse(layout->lines, layout->line_count);
	if (layout->style->kept_lines == KEEP_LAST)
		add_ellipsis(layout, &layout->lines[0], ELLIPSIS_AT_START);
	return true;
}

static bool drop_hidden_lines(struct layout *layout)
{
	if (layout->line_count <= lines_in_box(layout))
		return true;
	if (layout->style->kept_lines != KEEP_FIRST)
		return keep_last_lines(layout);
	layout->line_count = lines_in_box(layout);
	add_ellipsis(layout, &layout->lines[layout->line_count - 1], ELLIPSIS_AT_END);
	return true;
}

static bool make_glyphs(struct typesetter *typesetter, const struct layout *layout)
{
	typesetter->width = 0;
	typesetter->ascent = layout->ascent;
	typesetter->line_height = line_height(layout);
	if (!(typesetter->lines = calloc(MAX(1, layout->line_count), sizeof(*typesetter->lines))))
		return false;
	for (const struct line *line = layout->lines; line < layout->lines + layout->line_count; line++) {
		struct glyph_line *glyphs = &typesetter->lines[typesetter->line_count++];

		if (!glyph_line_init(glyphs, line, layout->font))
			return false;
		for (int i = line->start; i < line->end; i++)
			coverage_check_character(&typesetter->coverage, line->paragraph->characters[i]);
		typesetter->width =
			MAX(typesetter->width, line->paragraph->is_complex ? glyphs->width : line->width);
	}
	return true;
}

/* Returns 0 for a line that stands still. */
static int scroll_length(const struct typesetter *typesetter, const struct glyph_line *line, int box_width)
{
	if (typesetter->style.long_lines != LONG_LINES_SCROLL || line->width <= box_width ||
	    typesetter->width <= box_width)
		return 0;
	return line->width + SCROLL_GAP * typesetter->line_height;
}

static void layout_release(struct layout *layout)
{
	free(layout->lines);
}

int typesetter_set(struct typesetter *typesetter, const char *text, struct size box,
		   struct text_extent *extent, struct error *error)
{
	AUTO(paragraphs_free_pointee) struct paragraphs *paragraphs = paragraphs_new(text);
	AUTO(layout_release) struct layout layout = { &typesetter->style, paragraphs, .box = box };

	forget_lines(typesetter);
	if (!paragraphs)
		return error_no_memory(error);

	int r = typesetter->style.size ? lay_out(&layout, typesetter->fonts, typesetter->style.size, error)
				       : lay_out_largest(&layout, typesetter->fonts, error);

	if (r < 0)
		return r;
	*extent = (struct text_extent){
		.size.height = layout.line_count * line_height(&layout),
		.font_size = layout.size,
		.overflows = overflows(&layout),
	};
	r = drop_hidden_lines(&layout) && make_glyphs(typesetter, &layout) ? font_check(layout.font, error)
									   : error_no_memory(error);
	if (r < 0) {
		forget_lines(typesetter);
		return r;
	}
	extent->size.width = typesetter->width;
	for (int i = 0; i < typesetter->line_count; i++)
		extent->scroll_length = MAX(extent->scroll_length,
					    scroll_length(typesetter, &typesetter->lines[i], box.width));
	return 0;
}

static int align(enum alignment alignment, int room)
{
	return room * (int)alignment / 2;
}

void typesetter_draw(const struct typesetter *typesetter, pixman_image_t *image, struct rect area,
		     struct text_placement placement, uint32_t color)
{
	int height = typesetter->line_height, block_width = MIN(typesetter->width, area.width);
	int baseline = area.y + align(placement.down, area.height - typesetter->line_count * height) +
		       typesetter->ascent;

	for (int i = 0; i < typesetter->line_count; i++, baseline += height) {
		const struct glyph_line *line = &typesetter->lines[i];
		int length = scroll_length(typesetter, line, area.width);
		int x = area.x + align(placement.across, area.width - line->width);

		if (placement.as_block || length > 0)
			x = area.x + align(placement.across, area.width - block_width) +
			    (line->is_right_to_left ? block_width - line->width : 0);
		if (length > 0) {
			/* A line that is back at its start waits there for the longer ones. */
			int forward = line->is_right_to_left ? -1 : 1;

			x -= forward * MIN(placement.scrolled, length);
			glyph_line_paint(line, image, (struct point){ x + forward * length, baseline },
					 color);
		}
		glyph_line_paint(line, image, (struct point){ x, baseline }, color);
	}
}
