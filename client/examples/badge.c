// SPDX-License-Identifier: MIT
/*
 * Blocking calls: puts a battery badge above the other programs' surfaces, and leaves it there.
 *
 *     cc badge.c -o badge $(pkg-config --cflags --libs paneld) && ./badge 80
 */
#include <paneld.h>
#include <stdio.h>
#include <stdlib.h>

static void fill(struct paneld_surface *surface, int left, int top, int width, int height, uint32_t color)
{
	uint32_t *pixels = paneld_surface_pixels(surface);
	int pixels_per_row = paneld_surface_stride(surface) / 4;

	for (int y = top; y < top + height; y++)
		for (int x = left; x < left + width; x++)
			pixels[y * pixels_per_row + x] = color;
}

static int show_battery(struct paneld *connection, int percent)
{
	/* A new surface without a size is as large as the display. */
	struct paneld_surface *badge = paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_ARGB8888);

	if (!badge)
		return -1;

	int width = paneld_surface_width(badge), height = paneld_surface_height(badge);
	int unit = 1 + (width < height ? width : height) / 160;

	if (paneld_surface_resize(badge, 31 * unit, 12 * unit) < 0)
		return -1;
	fill(badge, 0, 0, 29 * unit, 12 * unit, 0xffffffff);
	fill(badge, 29 * unit, 4 * unit, 2 * unit, 4 * unit, 0xffffffff);
	fill(badge, unit, unit, 27 * unit, 10 * unit, 0x80000000);
	fill(badge, 2 * unit, 2 * unit, percent * unit / 4, 8 * unit, percent > 20 ? 0xff00ff00 : 0xffff0000);

	/* A retained surface outlives this program, and the next run replaces it by its name. */
	paneld_surface_set_name(badge, "battery");
	paneld_surface_set_retained(badge, true);
	paneld_surface_set_layer(badge, PANELD_LAYER_OVERLAY);
	paneld_surface_set_position(badge, (width - 31 * unit) / 2,
				    5 * unit); /* round glass has no corners */
	if (paneld_surface_commit(badge) < 0)
		return -1;
	return paneld_surface_wait_presented(badge, -1);
}

int main(int argc, char **argv)
{
	char *end = NULL;
	long percent = argc == 2 ? strtol(argv[1], &end, 10) : -1;

	if (percent < 0 || percent > 100 || end == argv[1] || *end) {
		fprintf(stderr, "Usage: badge PERCENT\n");
		return 2;
	}

	struct paneld *connection = paneld_new();
	bool failed = paneld_open(connection, NULL) < 0 || show_battery(connection, (int)percent) < 0;

	if (failed)
		fprintf(stderr, "badge: %s\n", paneld_error(connection));
	paneld_free(connection);
	return failed;
}
