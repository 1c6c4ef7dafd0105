// SPDX-License-Identifier: MIT
/*
 * Each cell is drawn from itself alone and clipped, so a row that has scrolled has exactly the pixels that it
 * had before. That is what lets the daemon scroll the chip and send only the new rows.
 */
#include "panelctl/term/screen.h"

#include <stdio.h>
#include <string.h>

#include "panelctl/term/box_drawing.h"
#include "panelctl/term/escape_filter.h"
#include "panelctl/text/coverage.h"
#include "panelctl/text/font.h"

enum {
	BOLD = FONT_BOLD,
	ITALIC = FONT_ITALIC,
	UNDERLINE = 1 << 2,
	STRIKE = 1 << 3,
	WIDE = 1 << 4
};

#define SMALLEST_FONT_SIZE 4
#define RIGHT_HALF UINT32_MAX /* libvterm's character for the second cell of a wide one */

/* The struct has no padding, so memcmp() can compare two cells. */
struct cell {
	uint32_t characters[VTERM_MAX_CHARS_PER_CELL];
	uint32_t color, background, style;
};

struct screen {
	struct screen_settings settings;
	pixman_image_t *image;
	VTerm *vterm;
	struct escape_filter filter;
	VTermScreen *model;
	struct font_cache *fonts;
	struct coverage coverage;
	bool warned_of_font;
	int font_size, descent;
	struct size grid, cell_size;
	struct point origin;
	struct cell *drawn;
	struct rect moved; /* pixels that have scrolled since the last damage was reported */
	bool cursor_visible;
};

/* The sixteen ANSI colors, with a blue that can be read on black. */
static const uint32_t palette[] = { 0x000000, 0xe0504c, 0x48c050, 0xd8b040, 0x4888f0, 0xc068d8,
				    0x38b8c0, 0xd0d0d0, 0x707880, 0xff7870, 0x70f078, 0xffe060,
				    0x80b0ff, 0xf090ff, 0x60e8f0, 0xffffff };

static struct rect cell_area(const struct screen *screen, int column, int row, struct size cells)
{
	struct size size = screen->cell_size;

	return (struct rect){ screen->origin.x + column * size.width, screen->origin.y + row * size.height,
			      cells.width * size.width, cells.height * size.height };
}

/* Moves the pixels of scrolled cells. This only saves work: comparing the cells finds whatever it misses. */
static int on_move(VTermRect to, VTermRect from, void *data)
{
	struct screen *screen = data;
	struct size cells = { to.end_col - to.start_col, to.end_row - to.start_row };

	if (cells.width != screen->grid.width || cells.height <= 0 || MIN(to.start_row, from.start_row) < 0 ||
	    MAX(to.start_row, from.start_row) + cells.height > screen->grid.height)
		return 0;

	struct rect area = cell_area(screen, 0, to.start_row, cells);
	uint8_t *pixels = (uint8_t *)pixman_image_get_data(screen->image);
	size_t stride = pixman_image_get_stride(screen->image);

	memmove(pixels + area.y * stride, pixels + cell_area(screen, 0, from.start_row, cells).y * stride,
		area.height * stride);
	memmove(screen->drawn + to.start_row * cells.width, screen->drawn + from.start_row * cells.width,
		sizeof(struct cell) * cells.width * cells.height);
	screen->moved = rect_bounds(screen->moved, area);
	return 1;
}

static int on_property(VTermProp property, VTermValue *value, void *data)
{
	struct screen *screen = data;

	if (property == VTERM_PROP_CURSORVISIBLE)
		screen->cursor_visible = value->boolean;
	return 1;
}

/* A program that does not read its answers loses them, as on any terminal. */
static void on_reply(const char *bytes, size_t length, void *data)
{
	const struct screen *screen = data;
	UNUSED ssize_t written = write(screen->settings.reply_fd, bytes, length);
}

static int start_vterm(struct screen *screen, struct error *error)
{
	static const VTermScreenCallbacks callbacks = { .moverect = on_move, .settermprop = on_property };

	screen->drawn = calloc((size_t)screen->grid.width * screen->grid.height, sizeof(*screen->drawn));
	screen->vterm = screen->drawn ? vterm_new(screen->grid.height, screen->grid.width) : NULL;
	if (!screen->vterm)
		return error_no_memory(error);
	vterm_set_utf8(screen->vterm, true);
	vterm_output_set_callback(screen->vterm, on_reply, screen);
	screen->model = vterm_obtain_screen(screen->vterm);
	vterm_screen_set_callbacks(screen->model, &callbacks, screen);
	vterm_screen_set_damage_merge(screen->model, VTERM_DAMAGE_SCROLL);
	vterm_screen_enable_altscreen(screen->model, true);
	vterm_screen_reset(screen->model, true);
	return 0;
}

static int lay_out(struct screen *screen, struct error *error)
{
	struct rect all = paint_bounds(screen->image);
	int columns = screen->settings.columns, size = screen->settings.font_size;
	struct size cell;
	bool too_wide;

	/* A monospaced font's letters are at least half as wide as its size. */
	if (columns)
		size = CLAMP(MIN(2 * all.width / columns + 1, all.height), SMALLEST_FONT_SIZE, size);
	do {
		struct font *regular;
		int r = font_cache_get(screen->fonts, size, FONT_REGULAR, &regular, error);

		if (r < 0)
			return r;

		const struct fcft_font *font = font_metrics(regular);
		const struct fcft_glyph *letter = font_glyph(regular, 'M');

		cell.width = MAX(1, letter ? letter->advance.x : font->max_advance.x);
		cell.height = MAX(1, font->height);
		screen->descent = font->descent;
		too_wide = cell.width * columns > all.width;
	} while (columns && (too_wide || cell.height > all.height) && --size >= SMALLEST_FONT_SIZE);
	coverage_check_font(screen->settings.font);
	columns = columns ? columns : all.width / cell.width;
	screen->font_size = size;
	screen->cell_size = cell;
	screen->grid = (struct size){ columns, all.height / cell.height };
	screen->origin.x = (all.width - columns * cell.width) / 2;
	screen->origin.y = all.height % cell.height / 2;
	if (too_wide || screen->grid.width < 2 || screen->grid.height < 1)
		return error_set(error, -ERANGE, "%dx%d is too small for letters of %dx%d; give %s",
				 all.width, all.height, cell.width, cell.height,
				 too_wide ? "fewer --columns" : "a smaller --font-size");
	return 0;
}

int screen_new(const struct screen_settings *settings, pixman_image_t *image, struct screen **result,
	       struct error *error)
{
	struct screen *screen = calloc(1, sizeof(*screen));

	if (!screen)
		return error_no_memory(error);
	*screen = (struct screen){ .settings = *settings,
				   .image = image,
				   .filter = ESCAPE_FILTER_INIT,
				   .moved = paint_bounds(image) };
	screen->fonts = font_cache_new(settings->font);

	int r = screen->fonts ? lay_out(screen, error) : error_no_memory(error);

	if (r < 0 || (r = start_vterm(screen, error)) < 0) {
		screen_free(screen);
		return r;
	}
	paint_fill(image, paint_bounds(image), settings->background);
	*result = screen;
	return 0;
}

int screen_set_image(struct screen *screen, pixman_image_t *image, struct error *error)
{
	screen->image = image;

	int r = lay_out(screen, error);

	if (r < 0)
		return r;
	free(screen->drawn);
	screen->drawn = calloc((size_t)screen->grid.width * screen->grid.height, sizeof(*screen->drawn));
	if (!screen->drawn)
		return error_no_memory(error);
	screen->moved = paint_bounds(image);
	paint_fill(image, paint_bounds(image), screen->settings.background);
	escape_filter_resize(&screen->filter, screen->vterm, screen->grid);
	return 0;
}

void screen_free(struct screen *screen)
{
	if (!screen)
		return;
	if (screen->vterm)
		vterm_free(screen->vterm);
	coverage_release(&screen->coverage);
	font_cache_free(screen->fonts);
	free(screen->drawn);
	free(screen);
}

struct size screen_grid(const struct screen *screen)
{
	return screen->grid;
}

VTerm *screen_vterm(const struct screen *screen)
{
	return screen->vterm;
}

void screen_write(struct screen *screen, const char *bytes, size_t length)
{
	escape_filter_write(&screen->filter, screen->vterm, bytes, length);
}

static uint32_t resolve_color(const struct screen *screen, VTermColor color)
{
	if (VTERM_COLOR_IS_DEFAULT_FG(&color))
		return screen->settings.color;
	if (VTERM_COLOR_IS_DEFAULT_BG(&color))
		return screen->settings.background;
	if (VTERM_COLOR_IS_INDEXED(&color) && color.indexed.idx < ARRAY_LENGTH(palette))
		return COLOR_BLACK | palette[color.indexed.idx];
	vterm_screen_convert_color_to_rgb(screen->model, &color);
	return COLOR_BLACK | color.rgb.red << 16 | color.rgb.green << 8 | color.rgb.blue;
}

static struct cell read_cell(const struct screen *screen, VTermPos position, VTermPos cursor)
{
	VTermScreenCell source = { 0 };

	vterm_screen_get_cell(screen->model, position, &source);

	bool reverse =
		source.attrs.reverse != (screen->cursor_visible && vterm_pos_cmp(position, cursor) == 0);
	struct cell cell = {
		.color = resolve_color(screen, reverse ? source.bg : source.fg) | (reverse ? COLOR_BLACK : 0),
		.background = resolve_color(screen, reverse ? source.fg : source.bg),
		.style = source.attrs.bold * BOLD | source.attrs.italic * ITALIC |
			 !!source.attrs.underline * UNDERLINE | source.attrs.strike * STRIKE |
			 (source.width > 1) * WIDE,
	};

	for (int i = 0; i < VTERM_MAX_CHARS_PER_CELL && source.chars[i] && source.chars[0] != RIGHT_HALF; i++)
		cell.characters[i] = source.chars[i];
	return cell;
}

/* A glyph that is lost is no reason to end the program in the terminal. */
static void warn_of_font(struct screen *screen, const struct error *error)
{
	if (!screen->warned_of_font)
		fprintf(stderr, "panelctl: some characters are not shown: %s\n", error->text);
	screen->warned_of_font = true;
}

/* Returns NULL if the character cannot be drawn. The glyph is valid until the next call. */
static const struct fcft_glyph *glyph_for(struct screen *screen, uint32_t character, uint32_t style)
{
	struct font *font;
	struct error error;

	if (font_cache_get(screen->fonts, screen->font_size, style & (BOLD | ITALIC), &font, NULL) < 0 &&
	    font_cache_get(screen->fonts, screen->font_size, FONT_REGULAR, &font, &error) < 0) {
		warn_of_font(screen, &error);
		return NULL;
	}
	coverage_check_character(&screen->coverage, character);

	const struct fcft_glyph *glyph = font_glyph(font, character);

	if (font_check(font, &error) < 0)
		warn_of_font(screen, &error);
	return glyph;
}

static void draw_cell(struct screen *screen, const struct cell *cell, struct rect area)
{
	struct point pen = { area.x, rect_bottom(area) - screen->descent };

	paint_fill(screen->image, area, cell->background);
	paint_clip(screen->image, area);
	for (int i = 0; i < VTERM_MAX_CHARS_PER_CELL && cell->characters[i] > ' '; i++) {
		bool is_box = box_drawing_paint(cell->characters[i], screen->image, area, cell->color);
		const struct fcft_glyph *glyph =
			is_box ? NULL : glyph_for(screen, cell->characters[i], cell->style);

		/* An accent is drawn over its own cell, or backwards from the end of the one before. */
		if (glyph)
			glyph_paint(glyph, screen->image,
				    (struct point){ i > 0 && glyph->x < 0 ? rect_right(area) : pen.x, pen.y },
				    cell->color);
	}
	if (cell->style & UNDERLINE)
		paint_fill(screen->image, (struct rect){ area.x, pen.y + 1, area.width, 1 }, cell->color);
	if (cell->style & STRIKE)
		paint_fill(screen->image, (struct rect){ area.x, area.y + area.height / 2, area.width, 1 },
			   cell->color);
	pixman_image_set_clip_region32(screen->image, NULL);
}

static struct rect draw_row(struct screen *screen, int row, VTermPos cursor)
{
	struct cell *drawn = screen->drawn + row * screen->grid.width;
	struct rect changed = { 0 };

	for (int column = 0, span; column < screen->grid.width; column += span) {
		struct cell cell = read_cell(screen, (VTermPos){ row, column }, cursor);

		span = cell.style & WIDE && column + 1 < screen->grid.width ? 2 : 1;
		if (!memcmp(&cell, &drawn[column], sizeof(cell)))
			continue;

		struct rect area = cell_area(screen, column, row, (struct size){ span, 1 });

		draw_cell(screen, &cell, area);
		drawn[column + span - 1] = (struct cell){ .characters = { RIGHT_HALF } };
		drawn[column] = cell;
		changed = rect_bounds(changed, area);
	}
	return changed;
}

void screen_draw(struct screen *screen, void (*damage)(void *data, struct rect area), void *data)
{
	VTermPos cursor;

	vterm_screen_flush_damage(screen->model);
	vterm_state_get_cursorpos(vterm_obtain_state(screen->vterm), &cursor);
	damage(data, screen->moved);
	screen->moved = (struct rect){ 0 };
	for (int row = 0; row < screen->grid.height; row++)
		damage(data, draw_row(screen, row, cursor));
}
