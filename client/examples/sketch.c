// SPDX-License-Identifier: MIT
/*
 * An event loop: paints where the panel is touched. Enter wipes the page, and the end of the input quits.
 * It carries on through a restart of the daemon, with no code for that.
 *
 *     cc sketch.c -o sketch $(pkg-config --cflags --libs paneld) && ./sketch
 */
#include <paneld.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

enum {
	BRUSH = 6
};

struct sketch {
	struct paneld_surface *page;
	bool changed;    /* since the last commit */
	bool may_commit; /* the frame event for the last commit has come */
};

static void paint(struct sketch *sketch, int left, int top, int width, int height, uint16_t color)
{
	uint16_t *pixels = paneld_surface_pixels(sketch->page);
	int pixels_per_row = paneld_surface_stride(sketch->page) / 2;

	for (int y = top < 0 ? 0 : top; y < top + height && y < paneld_surface_height(sketch->page); y++)
		for (int x = left < 0 ? 0 : left; x < left + width && x < paneld_surface_width(sketch->page);
		     x++)
			pixels[y * pixels_per_row + x] = color;
	paneld_surface_damage(sketch->page, left, top, width, height);
	sketch->changed = true;
}

static void wipe(struct sketch *sketch)
{
	paint(sketch, 0, 0, paneld_surface_width(sketch->page), paneld_surface_height(sketch->page), 0xffff);
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct sketch *sketch = data;

	if (event->type == PANELD_EVENT_FRAME)
		sketch->may_commit = true;
	else if (event->type == PANELD_EVENT_TOUCH && event->phase != PANELD_TOUCH_CANCEL)
		paint(sketch, event->x - BRUSH / 2, event->y - BRUSH / 2, BRUSH, BRUSH, 0x001f);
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
