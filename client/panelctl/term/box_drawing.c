// SPDX-License-Identifier: MIT
#include "panelctl/term/box_drawing.h"

#include <string.h>

#define DOUBLE 3 /* the weight of a line is its width in strokes, and a heavy line has 2 */

/* From U+2500: the weights of the left, right, upper and lower arm. Dashes and diagonals have none. */
static const char lines[] =
	"1100 2200 0011 0022 0000 0000 0000 0000 0000 0000 0000 0000 0101 0201 0102 0202 "
	"1001 2001 1002 2002 0110 0210 0120 0220 1010 2010 1020 2020 0111 0211 0121 0112 "
	"0122 0221 0212 0222 1011 2011 1021 1012 1022 2021 2012 2022 1101 2101 1201 2201 "
	"1102 2102 1202 2202 1110 2110 1210 2210 1120 2120 1220 2220 1111 2111 1211 2211 "
	"1121 1112 1122 2121 1221 2112 1212 2221 2212 2122 1222 2222 0000 0000 0000 0000 "
	"3300 0033 0301 0103 0303 3001 1003 3003 0310 0130 0330 3010 1030 3030 0311 0133 "
	"0333 3011 1033 3033 3301 1103 3303 3310 1130 3330 3311 1133 3333 0101 1001 1010 "
	"0110 0000 0000 0000 1000 0010 0100 0001 2000 0020 0200 0002 1200 0012 2100 0021 ";

/* From U+2580: the left, top, right and bottom edges of two rectangles, in eighths of the cell. */
static const char blocks[][9] = {
	"0084", "0788",     "0688",     "0588",     "0488",     "0388", "0288",     "0188",
	"0088", "0078",     "0068",     "0058",     "0048",     "0038", "0028",     "0018",
	"4088", "0088",     "0088",     "0088",     "0081",     "7088", "0448",     "4488",
	"0044", "00484488", "00444488", "00840448", "00844488", "4084", "40840448", "40880448",
};

/* Fills a line from an edge of the cell to the far side of a central line that is `crossed` strokes wide. */
static void fill_arm(pixman_image_t *mask, int arm, int strokes, int crossed, uint32_t color)
{
	struct rect all = paint_bounds(mask);
	int stroke = MAX(all.width / 8, 1), width = strokes * stroke;
	int length = arm < 2 ? all.width : all.height, breadth = arm < 2 ? all.height : all.width;
	int near = (length - crossed * stroke) / 2, side = (breadth - width) / 2;
	int at = arm % 2 ? near : near + crossed * stroke - length; /* the mask clips the other end */
	struct rect across = { at, side, length, width }, down = { side, at, width, length };

	paint_fill(mask, arm < 2 ? across : down, color);
}

/* A double line is a wide one with its middle cleared. Single lines come last, since they cross that gap. */
static bool fill_arms(pixman_image_t *mask, const char *weights)
{
	int crossed[4]; /* the heavier of the two arms at right angles to each arm */

	for (int arm = 0; arm < 4; arm++) {
		crossed[arm] = MAX(MAX(weights[arm ^ 2], weights[arm ^ 3]) - '0', 1);
		if (weights[arm] - '0' == DOUBLE)
			fill_arm(mask, arm, DOUBLE, crossed[arm], COLOR_BLACK);
	}
	for (int arm = 0; arm < 4; arm++)
		if (weights[arm] - '0' == DOUBLE)
			fill_arm(mask, arm, 1, 1, 0);
	for (int arm = 0; arm < 4; arm++)
		if (weights[arm] - '0' != DOUBLE)
			fill_arm(mask, arm, weights[arm] - '0', crossed[arm], COLOR_BLACK);
	return strncmp(weights, "0000", 4) != 0;
}

bool box_drawing_paint(uint32_t character, pixman_image_t *image, struct rect cell, uint32_t color)
{
	AUTO(picture_unref_pointee) pixman_image_t *mask = NULL;
	uint32_t alpha = character >= 0x2591 && character <= 0x2593 ? 64 * (character - 0x2590) : 255;

	if (character < 0x2500 || character >= 0x2580 + ARRAY_LENGTH(blocks) ||
	    !(mask = pixman_image_create_bits(PIXMAN_a8, cell.width, cell.height, NULL, 0)) ||
	    (character < 0x2580 && !fill_arms(mask, lines + 5 * (character - 0x2500))))
		return false;
	for (const char *eighths = character < 0x2580 ? "" : blocks[character - 0x2580]; *eighths;) {
		int edges[4];

		for (int i = 0; i < 4; i++)
			edges[i] = ((*eighths++ - '0') * (i % 2 ? cell.height : cell.width) + 4) / 8;
		paint_fill(mask, rect_from_edges(edges[0], edges[1], edges[2], edges[3]), alpha << 24);
	}
	paint_mask(image, (struct point){ cell.x, cell.y }, mask, color);
	return true;
}
