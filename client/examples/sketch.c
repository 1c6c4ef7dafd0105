// SPDX-License-Identifier: MIT
/*
 * An event loop: paints where the panel is touched. Enter wipes the page, and the end of the input quits.
 * It carries on through a restart of the daemon, with no code for that.
 *
 *     cc sketch.c -o sketch $(pkg-config --cflags --libs paneld) -lm && ./sketch
 */
#include <math.h>
#include <paneld.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
	RADIUS = 3 /* of the brush */
};

struct sketch {
	struct paneld_surface *page;
	int x, y;        /* where the finger was last */
	bool changed;    /* since the last commit */
	bool may_commit; /* the frame event for the last commit has come */
};

/* Returns the distance of a point from a stroke that begins at 0,0. */
static double distance_from_stroke(double x, double y, double end_x, double end_y)
{
	double along = fmin(fmax((x * end_x + y * end_y) / fmax(end_x * end_x + end_y * end_y, 1), 0), 1);

	return hypot(x - along * end_x, y - along * end_y);
}

/* Paints in blue, with a soft edge. Less red and green make a smaller number, so the darker color stays. */
static void paint_stroke(struct sketch *sketch, int from_x, int from_y, int to_x, int to_y)
{
	struct paneld_surface *page = sketch->page;
	uint16_t *pixels = paneld_surface_pixels(page);
	int pixels_per_row = paneld_surface_stride(page) / 2;
	int left = (int)fmax(fmin(from_x, to_x) - RADIUS, 0), top = (int)fmax(fmin(from_y, to_y) - RADIUS, 0);
	int right = (int)fmin(fmax(from_x, to_x) + RADIUS + 1, paneld_surface_width(page));
	int bottom = (int)fmin(fmax(from_y, to_y) + RADIUS + 1, paneld_surface_height(page));

	for (int y = top; y < bottom; y++) {
		for (int x = left; x < right; x++) {
			double distance =
				distance_from_stroke(x - from_x, y - from_y, to_x - from_x, to_y - from_y);
			int paper = (int)(31 * fmin(fmax(distance - RADIUS + 0.5, 0), 1));
			int color = paper << 11 | paper << 6 | 0x001f;

			if (paper < 31 && color < pixels[y * pixels_per_row + x])
				pixels[y * pixels_per_row + x] = color;
		}
	}
	paneld_surface_damage(page, left, top, right - left, bottom - top);
	sketch->changed = true;
}

static void wipe(struct sketch *sketch)
{
	int height = paneld_surface_height(sketch->page);

	memset(paneld_surface_pixels(sketch->page), 0xff,
	       (size_t)height * paneld_surface_stride(sketch->page));
	paneld_surface_damage(sketch->page, 0, 0, paneld_surface_width(sketch->page), height);
	sketch->changed = true;
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct sketch *sketch = data;

	if (event->type == PANELD_EVENT_FRAME)
		sketch->may_commit = true;
	if (event->type != PANELD_EVENT_TOUCH || event->finger != 0 || event->phase == PANELD_TOUCH_CANCEL)
		return;

	bool begins = event->phase == PANELD_TOUCH_DOWN;

	paint_stroke(sketch, begins ? event->x : sketch->x, begins ? event->y : sketch->y, event->x,
		     event->y);
	sketch->x = event->x;
	sketch->y = event->y;
}

static int run(struct paneld *connection)
{
	struct sketch sketch = { .may_commit = true };
	struct pollfd fds[] = { { paneld_fd(connection), POLLIN, 0 }, { STDIN_FILENO, POLLIN, 0 } };
	char line[256];

	sketch.page = paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_RGB565);
	if (!sketch.page)
		return -1;
	paneld_surface_set_handler(sketch.page, on_event, &sketch);
	paneld_surface_set_accepts_touch(sketch.page, true);
	wipe(&sketch);

	for (;;) {
		if (sketch.changed && sketch.may_commit) {
			sketch.changed = sketch.may_commit = false;
			if (paneld_surface_commit(sketch.page) < 0)
				return -1;
		}
		if (poll(fds, 2, -1) < 0)
			continue;
		if (fds[0].revents && paneld_dispatch(connection, 0) < 0)
			return -1;
		if (fds[1].revents) {
			if (read(STDIN_FILENO, line, sizeof(line)) <= 0)
				return 0;
			wipe(&sketch);
		}
	}
}

int main(void)
{
	struct paneld *connection = paneld_new();
	bool failed = paneld_open(connection, NULL) < 0 || run(connection) < 0;

	if (failed)
		fprintf(stderr, "sketch: %s\n", paneld_error(connection));
	paneld_free(connection);
	return failed;
}
