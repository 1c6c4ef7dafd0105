// SPDX-License-Identifier: MIT
/* panelctl fill: one color. */
#include "common/parse.h"
#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/paint.h"

static int run_fill(struct invocation *invocation)
{
	AUTO_CANVAS struct canvas canvas = { .flags = CANVAS_NO_CONTENT };
	uint32_t color;

	if (parse_color(invocation->arguments[0], &color, &invocation->error) < 0)
		return invocation_reject(invocation, invocation->arguments[0]);

	int r = canvas_open(&canvas, invocation);

	if (r < 0 || (r = canvas_create(&canvas, format_for_background(color))) < 0)
		return r;
	paint_fill(canvas.image, paint_bounds(canvas.image), color);
	return canvas_present(&canvas);
}

const struct command command_fill = {
	.name = "fill",
	.arguments = "COLOR",
	.summary = "Fill the display, or a part of it, with a color",
	.details = "A color is a CSS name, #RGB, #RRGGBB or #RRGGBBAA. The # may be left out.",
	.example = "panelctl fill navy --layer background",
	.options = DRAWING_OPTIONS,
	.min_arguments = 1,
	.max_arguments = 1,
	.run = run_fill,
};
