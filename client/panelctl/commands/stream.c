// SPDX-License-Identifier: MIT
/* panelctl stream: raw video frames from standard input. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/image/viewport.h"
#include "panelctl/json.h"
#include "panelctl/stream/frame_diff.h"
#include "panelctl/stream/raw_format.h"

enum {
	LARGEST_PIPE = 1024 * 1024, /* the default limit for unprivileged users */
	/*
	 * For this long, only standard input is polled. While frames keep coming, the daemon's events are
	 * handled with the next frame and cost no wake-up of their own.
	 */
	EVENTS_DELAY_MS = 100,
};

struct stream {
	struct canvas canvas;
	const struct raw_format *format;
	struct size size;
	size_t frame_bytes;

	/* The last frame that was shown, the last that was read, and the one being read. */
	uint8_t *shown, *newest, *partial;
	size_t partial_bytes;
	bool ended;

	/* Both are NULL unless the display's size has changed, so that the frames must be scaled. */
	pixman_image_t *unscaled;
	struct viewport *viewport;

	int64_t period_ns; /* 0: every frame is shown */
	int64_t due_ns;    /* when the newest frame should be shown */
	int64_t frames, dropped;
};

static void swap(uint8_t **a, uint8_t **b)
{
	uint8_t *first = *a;

	*a = *b;
	*b = first;
}

/* Makes room for two frames, so that a frame takes one read. More room would make a live picture lag. */
static void enlarge_pipe(size_t frame_bytes)
{
	int wanted = MIN(2 * frame_bytes, LARGEST_PIPE);

	if (fcntl(STDIN_FILENO, F_GETPIPE_SZ) < wanted)
		fcntl(STDIN_FILENO, F_SETPIPE_SZ, wanted);
}

/* Converts a part of a frame into the surface. Call paneld_surface_pixels() first. */
static void draw_rect(struct stream *stream, const uint8_t *frame, struct rect rect)
{
	pixman_image_t *image = stream->viewport ? stream->unscaled : stream->canvas.image;
	size_t to_stride = pixman_image_get_stride(image);
	size_t from_stride = stream->size.width * stream->format->bytes_per_pixel;
	uint8_t *to = (uint8_t *)pixman_image_get_data(image) +
		      rect.x * (PIXMAN_FORMAT_BPP(pixman_image_get_format(image)) / 8);
	const uint8_t *from = frame + rect.x * stream->format->bytes_per_pixel;

	for (int y = rect.y; y < rect_bottom(rect); y++)
		if (stream->format->yuv)
			yuv_convert_row(stream->format->yuv, to + y * to_stride, frame, stream->size, y);
		else
			stream->format->convert(to + y * to_stride, from + y * from_stride, rect.width);
	if (stream->viewport)
		rect = viewport_draw(stream->viewport, rect);
	paneld_surface_damage(stream->canvas.surface, rect.x, rect.y, rect.width, rect.height);
}

static int start_scaling(struct stream *stream)
{
	pixman_image_t *target = stream->canvas.image;

	stream->unscaled = pixman_image_create_bits(pixman_image_get_format(target), stream->size.width,
						    stream->size.height, NULL, 0);
	if (stream->unscaled)
		stream->viewport = viewport_new((struct viewport_source){ .image = stream->unscaled }, target,
						FIT_CONTAIN);
	return stream->viewport ? 0 : error_no_memory(&stream->canvas.invocation->error);
}

static void stop_scaling(struct stream *stream)
{
	viewport_free(TAKE_POINTER(stream->viewport));
	if (stream->unscaled)
		pixman_image_unref(TAKE_POINTER(stream->unscaled));
}

/* The writer does not know that the display's size has changed, so its frames are scaled to the new area. */
static int on_refit(void *data)
{
	struct stream *stream = data;
	struct canvas *canvas = &stream->canvas;
	struct size size = stream->size;

	stop_scaling(stream);

	int r = canvas_create(canvas, stream->format->surface_format);

	if (r >= 0 && (canvas->area.width != size.width || canvas->area.height != size.height))
		r = start_scaling(stream);
	if (r < 0 || stream->frames == 0)
		return r;
	paneld_surface_pixels(canvas->surface);
	draw_rect(stream, stream->shown, (struct rect){ 0, 0, size.width, size.height });
	return canvas_commit(canvas);
}

/* Returns 1 if there is input, and 0 if the deadline came or the surface was closed first. */
static int await_input(struct stream *stream, int64_t deadline_ns)
{
	struct pollfd input = { STDIN_FILENO, POLLIN, 0 };
	int r = 0;

	if (deadline_ns == TIME_NEVER && poll(&input, 1, EVENTS_DELAY_MS) > 0)
		return 1;
	while (!canvas_is_closed(&stream->canvas)) {
		r = canvas_wait(&stream->canvas, &input, 1, deadline_ns);
		if (r < 0 || input.revents || monotonic_now() >= deadline_ns)
			break;
	}
	return r < 0 ? r : input.revents != 0;
}

/* Returns 1 if a whole frame was read into `newest`. Otherwise `newest` keeps its frame. */
static int read_frame(struct stream *stream, int64_t deadline_ns)
{
	while (stream->partial_bytes < stream->frame_bytes) {
		int r = stream->ended ? 0 : await_input(stream, deadline_ns);

		if (r <= 0)
			return r;

		ssize_t count = read(STDIN_FILENO, stream->partial + stream->partial_bytes,
				     stream->frame_bytes - stream->partial_bytes);

		if (count < 0 && errno != EINTR && errno != EAGAIN)
			return error_set(&stream->canvas.invocation->error, -errno,
					 "cannot read standard input: %s", strerror(errno));
		stream->ended = count == 0;
		stream->partial_bytes += MAX(count, 0);
	}
	swap(&stream->newest, &stream->partial);
	stream->partial_bytes = 0;
	stream->due_ns = stream->due_ns ? stream->due_ns + stream->period_ns : monotonic_now();
	return 1;
}

/*
 * Drops a late frame if the next one arrives promptly. If none does, the source itself is slow, and the
 * schedule restarts from now.
 */
static int drop_late_frames(struct stream *stream)
{
	int64_t now_ns;

	while (stream->period_ns && (now_ns = monotonic_now()) >= stream->due_ns + stream->period_ns) {
		int r = read_frame(stream, now_ns + stream->period_ns / 2);

		if (r <= 0) {
			stream->due_ns = now_ns;
			return r;
		}
		stream->dropped++;
	}
	return 0;
}

static int show_frame(struct stream *stream)
{
	struct frame_diff diff = { 1, { { 0, 0, stream->size.width, stream->size.height } } };

	paneld_surface_pixels(stream->canvas.surface); /* waits until they may be written */
	/* YUV is from a camera or a film, where nearly every pixel changes. The daemon still compares. */
	if (stream->frames++ > 0 && !stream->format->yuv)
		frame_diff_find(&diff, stream->shown, stream->newest, stream->size,
				stream->format->bytes_per_pixel);
	/* An unchanged frame is committed too, with no damage, so that it lasts as long as any other. */
	paneld_surface_damage(stream->canvas.surface, 0, 0, 0, 0);
	for (int i = 0; i < diff.count; i++)
		draw_rect(stream, stream->newest, diff.rects[i]);
	swap(&stream->shown, &stream->newest);
	/* Alternating between two buffers uses the cache better than cycling through three. */
	if (stream->partial_bytes == 0)
		swap(&stream->newest, &stream->partial);
	return canvas_commit(&stream->canvas);
}

static int play(struct stream *stream)
{
	struct canvas *canvas = &stream->canvas;
	struct invocation *invocation = canvas->invocation;
	int r;

	while (!canvas_is_closed(canvas) && (r = read_frame(stream, TIME_NEVER)) != 0)
		if (r < 0 || (r = canvas_wait_ready(canvas, stream->period_ns ? stream->due_ns : 0)) < 0 ||
		    (r = drop_late_frames(stream)) < 0 || (r = show_frame(stream)) < 0)
			return r;
	if (stream->frames > 0 && (r = canvas_finish(canvas)) < 0)
		return r;
	json_add_number(invocation->result, "frames", (double)stream->frames);
	json_add_number(invocation->result, "dropped_frames", (double)stream->dropped);
	if (stream->ended && stream->partial_bytes > 0)
		return error_set(
			&invocation->error, -EBADMSG,
			"the input ends %zu bytes into a frame of %zu (%dx%d, %s); check --size and --format",
			stream->partial_bytes, stream->frame_bytes, stream->size.width, stream->size.height,
			raw_format_names[invocation->options.format]);
	if (stream->frames == 0)
		fputs("panelctl: there were no frames on standard input\n", stderr);
	return 0;
}

static int run_stream(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	struct stream stream = {
		.canvas.flags = CANVAS_VIDEO | (options_have(options, OPTION_KEEP) ? 0 : CANVAS_TRANSIENT) |
				(options_have(options, OPTION_SIZE) ? 0 : CANVAS_REFITS),
		.canvas.on_refit = on_refit,
		.canvas.data = &stream,
		.format = &raw_formats[options->format],
		.period_ns = options->fps > 0 ? (int64_t)(NS_PER_S / options->fps) : 0,
	};

	if (isatty(STDIN_FILENO)) {
		error_set(&invocation->error, -EINVAL,
			  "stream reads raw frames; pipe them in from a program or a file");
		return invocation_reject(invocation, NULL);
	}

	int r = canvas_open(&stream.canvas, invocation);

	if (r < 0)
		return r;
	/* The size says how to read the input, so it must not depend on where the surface is. */
	stream.size = options_have(options, OPTION_SIZE) ? options->size : stream.canvas.display;
	stream.canvas.rule = options_have(options, OPTION_SIZE) ? PANELD_AREA_FIXED : PANELD_AREA_DISPLAY;
	stream.canvas.area.width = stream.size.width;
	stream.canvas.area.height = stream.size.height;
	stream.frame_bytes = (size_t)stream.size.width * stream.size.height * stream.format->bytes_per_pixel;
	if (stream.format->yuv)
		stream.frame_bytes += 2 * howmany(stream.size.width, 2) * howmany(stream.size.height, 2);
	enlarge_pipe(stream.frame_bytes);

	size_t spacing = roundup(stream.frame_bytes, 64);
	AUTO_FREE uint8_t *buffers = aligned_alloc(64, 3 * spacing);

	if (!buffers)
		return error_no_memory(&invocation->error);
	stream.shown = buffers;
	stream.newest = buffers + spacing;
	stream.partial = buffers + 2 * spacing;
	if ((r = canvas_create(&stream.canvas, stream.format->surface_format)) >= 0)
		r = play(&stream);
	stop_scaling(&stream);
	canvas_release(&stream.canvas);
	return r;
}

const struct command command_stream = {
	.name = "stream",
	.summary = "Play raw video frames from standard input",
	.details = "Frames are rgb24 and of the display's size, unless --format and --size say\n"
		   "otherwise. Each one is shown; with --fps they keep time, and late ones are\n"
		   "dropped. The picture goes when the input ends, unless you give --keep.",
	.example = "ffmpeg -i film.mp4 -s 240x320 -r 25 -pix_fmt rgb24 -f rawvideo - |\n"
		   "    panelctl stream --size 240x320 --fps 25",
	.options = DRAWING_OPTIONS | WITH(FORMAT) | WITH(FPS) | WITH(LOSSY) | WITH(KEEP),
	.defaults = { [OPTION_FPS] = "as they come" },
	.run = run_stream,
};
