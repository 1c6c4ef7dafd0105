// SPDX-License-Identifier: MIT
#include "panelctl/text/typesetter.h"

#include <math.h>

#include "panelctl/text/font.h"
#include "panelctl/text/wrap.h"

enum {
	TINIEST_SIZE = 4,
	SMALLEST_READABLE_SIZE = 11,
	LARGEST_SPLITTING_SIZE = 14, /* above it, a smaller size is better than a word in two pieces */
	STEP_COUNT = 80,
	FIRST_COMPLEX_CHARACTER = 0x300,
};

struct typesetter {
	struct text_style style;
	struct fcft_font
		*fonts[STEP_COUNT]; /* opened as the search needs them; just the first with a fixed size */

	uint32_t *characters;
	struct fcft_font *font;
	int width, line_count;
};

/* The sizes that the search tries: each of the small ones, and then steps of about 6%. */
static int size_at_step(int step)
{
	int size = TINIEST_SIZE;

	while (step-- > 0)
		size += 1 + size / 20;
	return size;
}

static int select_font(struct typesetter *typesetter, int step, struct error *error)
{
	const struct text_style *style = &typesetter->style;

	if (!typesetter->fonts[step])
		typesetter->fonts[step] = font_open(style->font ? style->font : "sans-serif", "",
						    style->size ? style->size : size_at_step(step), error);
	typesetter->font = typesetter->fonts[step];
	return typesetter->font ? 0 : -ENOENT;
}

int typesetter_new(const struct text_style *style, struct typesetter **result, struct error *error)
{
	struct typesetter *typesetter = calloc(1, sizeof(*typesetter));

	if (!typesetter)
		return error_no_memory(error);
	typesetter->style = *style;
	fonts_start();

	int r = select_font(typesetter, 0, error);

	if (r < 0)
		typesetter_free(typesetter);
	else
		*result = typesetter;
	return r;
}

void typesetter_free(struct typesetter *typesetter)
{
	if (!typesetter)
		return;
	for (int step = 0; step < STEP_COUNT; step++)
		fcft_destroy(typesetter->fonts[step]);
	fonts_stop();
	free(typesetter->characters);
	free(typesetter);
}

static int line_height(const struct fcft_font *font)
{
	return MAX(1, MAX(font->height, font->ascent + font->descent));
}

static int advance_of(void *font, uint32_t character)
{
	const struct fcft_glyph *glyph = font_glyph(font, character);

	return glyph && glyph->cols > 0 ? glyph->advance.x : 0;
}

static struct line take_line(const struct typesetter *typesetter, const uint32_t **text)
{
	return wrap_take_line(text, typesetter->width, (struct measure){ advance_of, typesetter->font });
}

/* Lays the text out in the selected font. Returns whether every word stayed whole. */
static bool lay_out(struct typesetter *typesetter, struct size box, struct text_extent *extent)
{
	bool whole_words = true;

	*extent = (struct text_extent){ 0 };
	typesetter->width = box.width;
	typesetter->line_count = 0;
	for (const uint32_t *text = typesetter->characters; text; typesetter->line_count++) {
		struct line line = take_line(typesetter, &text);

		extent->size.width = MAX(extent->size.width, line.width);
		whole_words &= !line.splits_word;
	}
	extent->size.height = typesetter->line_count * line_height(typesetter->font);
	extent->overflows = extent->size.height > box.height || extent->size.width > box.width;
	return whole_words;
}

/* No letter is narrower than a fifth of its size, so a long text need not be tried in huge ones. */
static int size_limit(const struct typesetter *typesetter, struct size box)
{
	int letters = 1;

	for (const uint32_t *c = typesetter->characters; *c; c++)
		letters += *c > ' ';

	int limit = MIN(box.height, (int)sqrt(5.0 * box.width * box.height / letters));

	return typesetter->style.largest_size ? MIN(limit, typesetter->style.largest_size) : limit;
}

static int find_step(struct typesetter *typesetter, struct size box, struct error *error)
{
	int smallest = MIN(SMALLEST_READABLE_SIZE, box.height * 3 / 4), largest = size_limit(typesetter, box);
	int low = 0, high = STEP_COUNT - 1;

	while (size_at_step(low) < smallest)
		low++;
	while (high > low && size_at_step(high) > largest)
		high--;
	while (low < high) {
		int middle = (low + high + 1) / 2;
		struct text_extent extent;
		int r = select_font(typesetter, middle, error);

		if (r < 0)
			return r;
		if ((lay_out(typesetter, box, &extent) || size_at_step(middle) <= LARGEST_SPLITTING_SIZE) &&
		    !extent.overflows)
			low = middle;
		else
			high = middle - 1;
	}
	return low;
}

int typesetter_set(struct typesetter *typesetter, const char *text, struct size box,
		   struct text_extent *extent, struct error *error)
{
	free(typesetter->characters);
	typesetter->characters = wrap_prepare(text);
	if (!typesetter->characters)
		return error_no_memory(error);

	int r = typesetter->style.size ? 0 : find_step(typesetter, box, error);

	if (r < 0 || (r = select_font(typesetter, r, error)) < 0)
		return r;
	lay_out(typesetter, box, extent);
	return 0;
}

static int align(enum alignment alignment, int room)
{
	return room * (int)alignment / 2;
}

/* Shaping joins Arabic and places accents, but renders each glyph afresh, so plain lines do without. */
static struct fcft_text_run *shape(struct fcft_font *font, struct line line)
{
	for (size_t i = 0; i < line.length; i++)
		if (line.characters[i] >= FIRST_COMPLEX_CHARACTER)
			return fcft_rasterize_text_run_utf32(font, line.length, line.characters,
							     FCFT_SUBPIXEL_NONE);
	return NULL;
}

/* Returns the width. With no image, that is all it does. */
static int trace_line(struct fcft_font *font, struct line line, const struct fcft_text_run *run,
		      pixman_image_t *image, struct point pen, uint32_t color)
{
	int start = pen.x;

	for (size_t i = 0; i < (run ? run->count : line.length); i++) {
		const struct fcft_glyph *glyph = run ? run->glyphs[i] : font_glyph(font, line.characters[i]);
		long kerning = 0;

		if (!glyph)
			continue;
		if (!run && i > 0)
			fcft_kerning(font, line.characters[i - 1], line.characters[i], &kerning, NULL);
		pen.x += kerning;
		if (image)
			glyph_paint(glyph, image, pen, color);
		pen.x += glyph->advance.x;
	}
	return pen.x - start;
}

void typesetter_draw(struct typesetter *typesetter, pixman_image_t *image, struct rect area,
		     enum alignment across, enum alignment down, uint32_t color)
{
	struct fcft_font *font = typesetter->font;
	int height = line_height(font);
	int shown = CLAMP(area.height / height, 1, typesetter->line_count);
	int first = down == ALIGN_END ? typesetter->line_count - shown : 0;
	int baseline = area.y + align(down, area.height - shown * height) + font->ascent;
	const uint32_t *text = typesetter->characters;

	for (int i = 0; i < first + shown; i++) {
		struct line line = take_line(typesetter, &text);

		if (i < first)
			continue;

		struct fcft_text_run *run = shape(font, line);
		struct point pen = { area.x, baseline + (i - first) * height };

		pen.x += align(across, area.width - trace_line(font, line, run, NULL, pen, color));
		trace_line(font, line, run, image, pen, color);
		fcft_text_run_destroy(run);
	}
}
