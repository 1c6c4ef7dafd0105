// SPDX-License-Identifier: MIT
/* panelctl testcard: shows what is wrong with a panel's settings, and names the key that fixes it. */
#include <stdio.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/paint.h"
#include "panelctl/text/tiny_font.h"

#define RED 0xffff0000U
#define GREEN 0xff00ff00U
#define BLUE 0xff0000ffU
#define YELLOW 0xffffff00U

enum {
	LINE_HEIGHT = TINY_FONT_HEIGHT + 2,
	CORNER_SIDE = 12,
	LONGEST_LINE = 18,
	SECTION_LINES = 3
};

struct card {
	pixman_image_t *image;
	int scale;
};

static void write_centered(const struct card *card, struct rect area, const char *text, uint32_t color)
{
	struct point at = { area.x + (area.width - tiny_font_width(text, card->scale)) / 2,
			    area.y + (area.height - TINY_FONT_HEIGHT * card->scale) / 2 };

	tiny_font_draw(card->image, at, text, card->scale, color);
}

static struct rect grid_cell(struct rect area, struct size grid, int index)
{
	int column = index % grid.width, row = index / grid.width;

	return rect_from_edges(area.x + area.width * column / grid.width,
			       area.y + area.height * row / grid.height,
			       area.x + area.width * (column + 1) / grid.width,
			       area.y + area.height * (row + 1) / grid.height);
}

static void draw_patch(const struct card *card, struct rect area, const char *name, uint32_t color,
		       uint32_t ink)
{
	paint_fill(card->image, area, color);
	write_centered(card, area, name, ink);
}

static void draw_primaries(const struct card *card, struct rect area)
{
	draw_patch(card, grid_cell(area, (struct size){ 3, 1 }, 0), "red", RED, COLOR_WHITE);
	draw_patch(card, grid_cell(area, (struct size){ 3, 1 }, 1), "green", GREEN, COLOR_BLACK);
	draw_patch(card, grid_cell(area, (struct size){ 3, 1 }, 2), "blue", BLUE, COLOR_WHITE);
}

static void draw_black_and_white(const struct card *card, struct rect area)
{
	struct rect left = grid_cell(area, (struct size){ 2, 1 }, 0);

	paint_fill(card->image, left, COLOR_WHITE);
	draw_patch(card, (struct rect){ left.x + 1, left.y + 1, left.width - 1, left.height - 2 }, "black",
		   COLOR_BLACK, COLOR_WHITE);
	draw_patch(card, grid_cell(area, (struct size){ 2, 1 }, 1), "white", COLOR_WHITE, COLOR_BLACK);
}

/*
 * Every bit of every channel toggles in a gradient, so a clock that is too fast spoils the gradients first.
 */
static void draw_gradients(const struct card *card, struct rect area)
{
	static const uint32_t steps[] = { 0x010101, 0x010000, 0x000100, 0x000001 };

	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
		struct rect row = grid_cell(area, (struct size){ 1, ARRAY_LENGTH(steps) }, i);

		for (int x = 0; x < row.width; x++)
			paint_fill(card->image, (struct rect){ row.x + x, row.y, 1, row.height },
				   COLOR_BLACK | steps[i] * (x * 255 / MAX(1, row.width - 1)));
	}
}

/* Draws vertical and horizontal lines, one pixel apart. */
static void draw_lines(const struct card *card, struct rect area)
{
	int half = area.width / 2;

	for (int x = 0; x < half; x += 2)
		paint_fill(card->image, (struct rect){ area.x + x, area.y, 1, area.height }, COLOR_WHITE);
	for (int y = 0; y < area.height; y += 2)
		paint_fill(card->image, (struct rect){ area.x + half, area.y + y, area.width - half, 1 },
			   COLOR_WHITE);
}

static const struct section {
	void (*draw)(const struct card *card, struct rect area);
	const char *symptom, *remedy;
} sections[] = {
	{ draw_black_and_white, "black is white?", "change invert" },
	{ draw_primaries, "red is blue?", "change color-order" },
	{ draw_gradients, "specks or streaks?", "lower speed" },
	{ draw_lines, "border cut off?", "check size, offset" },
};

static void draw_section(const struct card *card, struct rect area, const struct section *section)
{
	int line = LINE_HEIGHT * card->scale, gap = 2 * card->scale;
	struct rect sample = { area.x + gap, area.y + gap, area.width - 2 * gap,
			       area.height - 2 * line - 2 * gap };
	struct rect caption = { area.x, rect_bottom(sample) + gap, area.width, line };

	paint_clip(card->image, area);
	section->draw(card, sample);
	write_centered(card, caption, section->symptom, COLOR_WHITE);
	caption.y += line;
	write_centered(card, caption, section->remedy, YELLOW);
}

static void draw_border(const struct card *card, struct rect all)
{
	static const uint32_t colors[] = { RED, GREEN, BLUE, YELLOW };
	int side = MIN(CORNER_SIDE * card->scale, MIN(all.width, all.height) / 2);

	paint_fill(card->image, all, COLOR_WHITE);
	paint_fill(card->image, (struct rect){ 1, 1, all.width - 2, all.height - 2 }, COLOR_BLACK);
	for (int i = 0; i < 4; i++)
		paint_fill(
			card->image,
			(struct rect){ i % 2 * (all.width - side), i / 2 * (all.height - side), side, side },
			colors[i]);
}

static void draw_card(pixman_image_t *image)
{
	struct rect all = paint_bounds(image);
	struct size grid = all.width > all.height * 5 / 4 ? (struct size){ 2, 2 } : (struct size){ 1, 4 };
	int needed_width = grid.width * (LONGEST_LINE + 1) * TINY_FONT_ADVANCE;
	int needed_height = 2 * CORNER_SIDE + grid.height * (SECTION_LINES * LINE_HEIGHT + 4);
	struct card card = { image, MAX(1, MIN(all.width / needed_width, all.height / needed_height)) };
	int corner = CORNER_SIDE * card.scale;
	struct rect body = { 2, corner, all.width - 4, all.height - 2 * corner };
	char size[32];

	draw_border(&card, all);
	if (rect_is_empty(body))
		return;
	snprintf(size, sizeof(size), "%d x %d", all.width, all.height);
	paint_clip(image, (struct rect){ corner, 1, MAX(0, all.width - 2 * corner), all.height - 2 });
	write_centered(&card, (struct rect){ 0, 2, all.width, corner }, "^ top ^", COLOR_WHITE);
	write_centered(&card, (struct rect){ 0, all.height - corner - 1, all.width, corner }, size,
		       COLOR_WHITE);
	for (size_t i = 0; i < ARRAY_LENGTH(sections); i++)
		draw_section(&card, grid_cell(body, grid, i), &sections[i]);
}

static int run_testcard(struct invocation *invocation)
{
	AUTO_CANVAS struct canvas canvas = { 0 };
	int r = canvas_open(&canvas, invocation);

	if (r < 0 || (r = canvas_create(&canvas, PANELD_FORMAT_XRGB8888)) < 0)
		return r;
	draw_card(canvas.image);
	return canvas_present(&canvas);
}

const struct command command_testcard = {
	.name = "testcard",
	.summary = "Show a card for checking a panel's settings",
	.details = "A white line one pixel wide should run along every edge. The corners are red\n"
		   "at the top left, then green; blue at the bottom left, then yellow. Under each\n"
		   "sample is the key to change if it looks wrong.",
	.example = "panelctl testcard",
	.options = DRAWING_OPTIONS,
	.run = run_testcard,
};
