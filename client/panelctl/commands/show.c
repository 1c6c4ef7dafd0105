// SPDX-License-Identifier: MIT
/* panelctl show: a picture file. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/image/image.h"
#include "panelctl/paint.h"

static int read_image(struct canvas *canvas, struct image **image)
{
	struct invocation *invocation = canvas->invocation;
	const char *path = invocation->arguments[0];
	bool is_input = !strcmp(path, "-");
	struct image_target target = {
		.box = { canvas->area.width, canvas->area.height },
		.fit = canvas->placement == CANVAS_ANCHORED && !invocation_has(invocation, OPTION_FIT)
			       ? FIT_SHRINK
			       : invocation->options.fit,
		.filter = invocation->options.filter,
	};
	FILE *file = is_input ? stdin : fopen(path, "re");

	if (!file)
		return error_set(&invocation->error, -errno, "%s: %s", path, strerror(errno));

	int r = image_read(file, &target, image, &invocation->error);

	if (!is_input)
		fclose(file);
	if (r >= 0 && image_warning(*image))
		fprintf(stderr, "panelctl: %s\n", image_warning(*image));
	return r < 0 ? error_prefix(&invocation->error, r, "%s", is_input ? "standard input" : path) : 0;
}

static bool covers(pixman_image_t *picture, struct rect area)
{
	const uint32_t *pixels = pixman_image_get_data(picture);
	struct rect bounds = paint_bounds(picture);

	for (int i = 0; i < bounds.width * bounds.height; i++)
		if (pixels[i] >> 24 != 0xff)
			return false;
	return bounds.width == area.width && bounds.height == area.height;
}

static int draw_frame(struct canvas *canvas, pixman_image_t *picture)
{
	struct rect bounds = paint_bounds(picture);
	struct point at = { (canvas->area.width - bounds.width) / 2,
			    (canvas->area.height - bounds.height) / 2 };

	paint_fill(canvas->image, paint_bounds(canvas->image), canvas->invocation->options.background);
	paint_picture(canvas->image, at, picture);
	return canvas_commit(canvas);
}

/* Returns 1 if the area has changed, so that the picture must be read again. */
static int animate(struct canvas *canvas, struct image *image)
{
	struct invocation *invocation = canvas->invocation;
	bool loops = invocation_has(invocation, OPTION_LOOP) && image_frame_count(image) > 1;
	int64_t due_ns = monotonic_now();
	int r = 0;

	for (int64_t frame = 1;
	     r >= 0 && !canvas_is_closed(canvas) && (loops || frame < image_frame_count(image)); frame++) {
		/* A looping animation pauses while its surface is hidden. */
		while (r >= 0 && loops && canvas_is_hidden(canvas) && !canvas_is_closed(canvas) &&
		       canvas->image)
			r = canvas_wait(canvas, NULL, 0, TIME_NEVER);
		due_ns = MAX(due_ns + image_frame_duration_ns(image), monotonic_now());
		if (r < 0 || (r = image_advance(image, &invocation->error)) < 0 ||
		    (r = canvas_wait_ready(canvas, canvas->image ? due_ns : 0)) < 0)
			return r;
		if (!canvas->image)
			return 1;
		r = draw_frame(canvas, image_frame(image));
	}
	return r;
}

/* Returns as animate() does. */
static int show_image(struct canvas *canvas)
{
	AUTO(image_free_pointee) struct image *image = NULL;
	int r = read_image(canvas, &image);

	if (r < 0)
		return r;
	if (canvas->placement == CANVAS_ANCHORED)
		canvas_shrink(canvas, (struct size){ pixman_image_get_width(image_frame(image)),
						     pixman_image_get_height(image_frame(image)) });

	bool opaque = image_frame_count(image) == 1 && covers(image_frame(image), canvas->area);

	r = canvas_create(
		canvas, format_for_background(opaque ? COLOR_BLACK : canvas->invocation->options.background));
	if (r < 0 || (r = draw_frame(canvas, image_frame(image))) < 0)
		return r;
	return animate(canvas, image);
}

static bool can_be_read_again(const char *path)
{
	struct stat status;

	return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static int run_show(struct invocation *invocation)
{
	bool refits = invocation_has(invocation, OPTION_LOOP) && can_be_read_again(invocation->arguments[0]);
	AUTO_CANVAS struct canvas canvas = { .flags = refits ? CANVAS_REFITS : 0 };
	int r = canvas_open(&canvas, invocation);

	if (r < 0)
		return r;
	do
		r = show_image(&canvas);
	while (r > 0);
	return r < 0 ? r : canvas_finish(&canvas);
}

const struct command command_show = {
	.name = "show",
	.arguments = "FILE",
	.summary = "Show a PNG, JPEG, GIF, WebP, BMP or PNM picture",
	.details = "The file - is standard input. All of the picture is shown, as large as will\n"
		   "fit, unless --fit says otherwise. An animation plays once, and its last frame\n"
		   "stays.",
	.example = "panelctl show photo.jpg --fit cover --layer background",
	.options = DRAWING_OPTIONS | WITH(FIT) | WITH(FILTER) | WITH(LOOP) | WITH(BACKGROUND),
	.min_arguments = 1,
	.max_arguments = 1,
	.argument_kind = ARGUMENT_FILE,
	.run = run_show,
};
