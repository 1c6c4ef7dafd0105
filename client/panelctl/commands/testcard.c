// SPDX-License-Identifier: MIT
/* panelctl testcard: a picture that reveals a wrong setting of the panel. The terminal gets the remedies. */
#include <stdio.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/paint.h"
#include "panelctl/text/tiny_font.h"

#define RED 0xffff0000U
#define GREEN 0xff00ff00U
#define BLUE 0xff0000ffU
#define YELLOW 0xffffff00U
#define BACKDROP 0xff303030U

#define REMEDIES                                                                    \
	"If the card looks wrong, change a key in paneld.conf and reload paneld:\n" \
	"  BLACK is white                        invert\n"                          \
	"  RED is blue                           color-order\n"                     \
	"  The words are mirrored                glass-mirror\n"                    \
	"  TOP is not at the top                 rotation\n"                        \
	"  A gradient has specks or streaks      speed (lower it)\n"                \
	"  The white border or ring is cut off   size, offset"

/* In pixels of the font. */
enum {
	CORNER_SIDE = 8,
	LABEL_HEIGHT = TINY_FONT_HEIGHT + 6,
	GAP = 2,
	LEAST_WIDTH = 108, /* of a frame with room for the names of three colors */
	LEAST_HEIGHT = 80,
};

/* In pixels of the display. */
enum {
	MARGIN = 2, /* the white border, and a black line inside it */
	SMALLEST_ROUND_GLASS = 200,
	RING_INSET = 3,
};

struct card {
	pixman_image_t *image;
	int scale; /* the side of one of the font's pixels */
};

static void write_centered(const struct card *card, struct rect area, const char *text, uint32_t color)
{
	struct point at = { area.x + (area.width - tiny_font_width(text, card->scale)) / 2,
			    area.y + (area.height - TINY_FONT_HEIGHT * card->scale) / 2 };

	tiny_font_draw(card->image, at, text, card->scale, color);
}

static struct rect rect_inset(struct rect area, int by)
{
	return (struct rect){ area.x + by, area.y + by, area.width - 2 * by, area.height - 2 * by };
}

/* The edges count in sixths of the area's width, and in percent of its height. */
static struct rect part_of(struct rect area, int left, int top, int right, int bottom)
{
	return rect_from_edges(area.x + area.width * left / 6, area.y + area.height * top / 100,
			       area.x + area.width * right / 6, area.y + area.height * bottom / 100);
}

static void draw_patch(const struct card *card, struct rect area, const char *name, uint32_t color,
		       uint32_t ink)
{
	const char initial[] = { name[0], '\0' };

	paint_fill(card->image, area, color);
	write_centered(card, area, tiny_font_width("white", card->scale) + 2 <= area.width ? name : initial,
		       ink);
}

/* Every bit of a channel toggles in its gradient, so a clock that is too fast spoils these first. */
static void draw_gradient(const struct card *card, struct rect area, uint32_t step)
{
	for (int x = 0; x < area.width; x++)
		paint_fill(card->image, (struct rect){ area.x + x, area.y, 1, area.height },
			   COLOR_BLACK | step * (x * 255 / MAX(1, area.width - 1)));
}

/* Draws vertical and horizontal lines, one pixel apart. */
static void draw_lines(const struct card *card, struct rect area)
{
	int half = area.width / 2;

	paint_fill(card->image, area, COLOR_BLACK);
	for (int x = 0; x < half; x += 2)
		paint_fill(card->image, (struct rect){ area.x + x, area.y, 1, area.height }, COLOR_WHITE);
	for (int y = 0; y < area.height; y += 2)
		paint_fill(card->image, (struct rect){ area.x + half, area.y + y, area.width - half, 1 },
			   COLOR_WHITE);
}

static void draw_samples(const struct card *card, struct rect area)
{
	draw_patch(card, part_of(area, 0, 0, 2, 32), "red", RED, COLOR_WHITE);
	draw_patch(card, part_of(area, 2, 0, 4, 32), "green", GREEN, COLOR_BLACK);
	draw_patch(card, part_of(area, 4, 0, 6, 32), "blue", BLUE, COLOR_WHITE);
	draw_patch(card, part_of(area, 0, 32, 3, 56), "black", COLOR_BLACK, COLOR_WHITE);
	draw_patch(card, part_of(area, 3, 32, 6, 56), "white", COLOR_WHITE, COLOR_BLACK);
	draw_gradient(card, part_of(area, 0, 56, 6, 64), 0x010101);
	draw_gradient(card, part_of(area, 0, 64, 6, 72), 0x010000);
	draw_gradient(card, part_of(area, 0, 72, 6, 80), 0x000100);
	draw_gradient(card, part_of(area, 0, 80, 6, 88), 0x000001);
	draw_lines(card, part_of(area, 0, 88, 6, 100));
}

static void draw_corners(const struct card *card)
{
	static const uint32_t colors[] = { RED, GREEN, BLUE, YELLOW };
	struct rect all = paint_bounds(card->image);
	int side = MIN(CORNER_SIDE * card->scale + MARGIN, MIN(all.width, all.height) / 2);

	for (int i = 0; i < 4; i++)
		for (int row = 0, length = side; length > 0; row++, length--)
			paint_fill(card->image,
				   (struct rect){ i % 2 ? all.width - length : 0,
						  i / 2 ? all.height - 1 - row : row, length, 1 },
				   colors[i]);
}

/* Draws the samples, with a label above them and one below. */
static void draw_contents(const struct card *card, struct rect frame, int indent)
{
	struct rect all = paint_bounds(card->image);
	int label = LABEL_HEIGHT * card->scale;
	struct rect samples = { frame.x + indent, frame.y + label, frame.width - 2 * indent,
				frame.height - 2 * label };
	char size[32];

	snprintf(size, sizeof(size), "%d x %d", all.width, all.height);
	if (samples.width < tiny_font_width(size, card->scale) || samples.height < 2 * label)
		return;
	write_centered(card, (struct rect){ frame.x, frame.y, frame.width, label }, "^ top ^", COLOR_WHITE);
	draw_samples(card, samples);
	write_centered(card, (struct rect){ frame.x, rect_bottom(samples), frame.width, label }, size,
		       COLOR_WHITE);
}

static void draw_card(pixman_image_t *image, bool is_round)
{
	struct rect all = paint_bounds(image);
	/* A configuration may not say that its glass is round, so any that could be round gets the ring. */
	bool has_ring = all.width == all.height && (is_round || all.width >= SMALLEST_ROUND_GLASS);
	struct rect frame = has_ring ? rect_inset(all, all.width * 14 / 100) : rect_inset(all, MARGIN);
	struct card card = { image, MAX(1, MIN((all.width - 2 * MARGIN) / LEAST_WIDTH,
					       frame.height / LEAST_HEIGHT)) };

	paint_fill(image, all, COLOR_WHITE);
	paint_fill(image, rect_inset(all, 1), COLOR_BLACK);
	paint_fill(image, rect_inset(all, MARGIN), BACKDROP);
	draw_corners(&card);
	if (has_ring) { /* Round glass hides the border. A bar as high as it is wide is a disc. */
		paint_bar(image, rect_inset(all, RING_INSET), all.width, COLOR_WHITE);
		paint_bar(image, rect_inset(all, RING_INSET + 2), all.width, BACKDROP);
	}
	draw_contents(&card, frame, has_ring ? -all.width / 26 : GAP * card.scale);
}

static int run_testcard(struct invocation *invocation)
{
	AUTO_CANVAS struct canvas canvas = { 0 };
	int r = canvas_open(&canvas, invocation);

	if (r < 0 || (r = canvas_create(&canvas, PANELD_FORMAT_XRGB8888)) < 0)
		return r;
	draw_card(canvas.image, canvas.is_round);
	r = canvas_present(&canvas);
	if (r >= 0 && !invocation->result && isatty(STDOUT_FILENO))
		puts(REMEDIES);
	return r;
}

const struct command command_testcard = {
	.name = "testcard",
	.summary = "Show a card for checking a panel's settings",
	.details = REMEDIES,
	.example = "panelctl testcard",
	.options = DRAWING_OPTIONS,
	.run = run_testcard,
};
