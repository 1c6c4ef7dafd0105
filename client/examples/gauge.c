// SPDX-License-Identifier: MIT
/*
 * Drawing with cairo: a dial with a made-up reading, paced by frame events, for a given time or forever.
 * Cairo's ARGB32 is PANELD_FORMAT_ARGB8888, so it draws straight into the surface.
 *
 *     cc gauge.c -o gauge $(pkg-config --cflags --libs paneld cairo) -lm && ./gauge 10
 */
#include <cairo.h>
#include <errno.h>
#include <math.h>
#include <paneld.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define SIDE 200 /* in the units of the drawing, which is scaled to the display */
#define FULL_SCALE 8.0
#define TICKS 40

static double now_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double reading_at(double seconds)
{
	return (1 - exp(-seconds * 1.2)) * (5.4 - 1.1 * cos(seconds * 0.55) + 0.25 * sin(seconds * 2.3));
}

static double angle_of(double value)
{
	return M_PI * (0.75 + 1.5 * value / FULL_SCALE);
}

static void draw_centered(cairo_t *cairo, const char *text, double baseline, double size,
			  cairo_font_weight_t weight)
{
	cairo_text_extents_t extents;

	cairo_select_font_face(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, weight);
	cairo_set_font_size(cairo, size);
	cairo_text_extents(cairo, text, &extents);
	cairo_move_to(cairo, round(-extents.x_advance / 2), baseline);
	cairo_show_text(cairo, text);
	cairo_new_path(cairo);
}

static void draw_arc(cairo_t *cairo, double value, double width)
{
	cairo_set_line_width(cairo, width);
	cairo_arc(cairo, 0, 0, 82, angle_of(0), angle_of(value));
	cairo_stroke(cairo);
}

static void draw_face(cairo_t *cairo, double value)
{
	cairo_arc(cairo, 0, 0, SIDE / 2.0 - 1, 0, 2 * M_PI);
	cairo_set_source_rgba(cairo, 0.03, 0.03, 0.20, 0.72);
	cairo_fill_preserve(cairo);
	cairo_set_source_rgba(cairo, 1, 1, 1, 0.22);
	cairo_set_line_width(cairo, 1);
	cairo_stroke(cairo);

	for (int tick = 0; tick <= TICKS; tick++) {
		double mark = FULL_SCALE * tick / TICKS, inner = tick % 5 ? 66 : 61;

		cairo_set_source_rgba(cairo, 1, 1, 1, mark <= value ? 0.9 : 0.28);
		cairo_set_line_width(cairo, tick % 5 ? 1 : 2);
		cairo_move_to(cairo, inner * cos(angle_of(mark)), inner * sin(angle_of(mark)));
		cairo_line_to(cairo, 70 * cos(angle_of(mark)), 70 * sin(angle_of(mark)));
		cairo_stroke(cairo);
	}
	cairo_set_source_rgba(cairo, 1, 1, 1, 0.14);
	draw_arc(cairo, FULL_SCALE, 10);
}

static void draw_reading(cairo_t *cairo, double value, bool is_small)
{
	cairo_pattern_t *colors = cairo_pattern_create_linear(-85, 0, 85, 0);
	char text[16];

	cairo_pattern_add_color_stop_rgb(colors, 0.0, 0.15, 0.75, 1.00);
	cairo_pattern_add_color_stop_rgb(colors, 0.5, 0.30, 0.95, 0.70);
	cairo_pattern_add_color_stop_rgb(colors, 1.0, 1.00, 0.80, 0.25);
	cairo_set_source(cairo, colors);
	cairo_pattern_destroy(colors);
	draw_arc(cairo, value, 10);

	cairo_set_source_rgb(cairo, 1, 1, 1);
	cairo_arc(cairo, 82 * cos(angle_of(value)), 82 * sin(angle_of(value)), 7.5, 0, 2 * M_PI);
	cairo_fill(cairo);

	snprintf(text, sizeof(text), "%.1f", value);
	draw_centered(cairo, text, 17, 48, CAIRO_FONT_WEIGHT_BOLD);
	cairo_set_source_rgb(cairo, 0.72, 0.80, 0.95);
	draw_centered(cairo, is_small ? "" : "P U M P", -30, 11, CAIRO_FONT_WEIGHT_BOLD);
	draw_centered(cairo, "bar", is_small ? 48 : 38, is_small ? 26 : 15, CAIRO_FONT_WEIGHT_NORMAL);
}

static void draw(struct paneld_surface *surface, double value)
{
	int side = paneld_surface_width(surface);
	cairo_surface_t *target =
		cairo_image_surface_create_for_data(paneld_surface_pixels(surface), CAIRO_FORMAT_ARGB32, side,
						    side, paneld_surface_stride(surface));
	cairo_t *cairo = cairo_create(target);
	cairo_font_options_t *options = cairo_font_options_create();

	/* No subpixel antialiasing: a rotated panel's subpixels are not arranged like a monitor's. */
	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	cairo_set_font_options(cairo, options);
	cairo_font_options_destroy(options);

	cairo_set_operator(cairo, CAIRO_OPERATOR_CLEAR);
	cairo_paint(cairo);
	cairo_set_operator(cairo, CAIRO_OPERATOR_OVER);
	cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
	cairo_translate(cairo, side / 2.0, side / 2.0);
	cairo_scale(cairo, (double)side / SIDE, (double)side / SIDE);
	draw_face(cairo, value);
	draw_reading(cairo, value, side < 140);
	cairo_destroy(cairo);
	cairo_surface_destroy(target);
}

static int run(struct paneld *connection, double seconds)
{
	/* A new surface without a size is as large as the display. */
	struct paneld_surface *surface = paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_ARGB8888);

	if (!surface)
		return -1;

	int width = paneld_surface_width(surface), height = paneld_surface_height(surface);
	int side = (width < height ? width : height) * 7 / 8;
	double start = now_seconds();

	if (paneld_surface_resize(surface, side, side) < 0)
		return -1;
	paneld_surface_set_position(surface, (width - side) / 2, (height - side) / 2);
	paneld_surface_set_name(surface, "gauge");

	/* No frame event comes while the dial is covered or the panel sleeps, so nothing is drawn. */
	while (now_seconds() - start < seconds) {
		int result = paneld_surface_wait_frame(surface, 1000);

		if (result == 0) {
			/* With no damage given, paneld finds the pixels that changed. */
			draw(surface, reading_at(now_seconds() - start));
			result = paneld_surface_commit(surface);
		}
		if (result < 0 && result != -ETIMEDOUT)
			return result;
	}
	return 0;
}

int main(int argc, char **argv)
{
	struct paneld *connection = paneld_new();
	double seconds = argc > 1 ? strtod(argv[1], NULL) : INFINITY;
	bool failed = paneld_open(connection, NULL) < 0 || run(connection, seconds) < 0;

	if (failed)
		fprintf(stderr, "gauge: %s\n", paneld_error(connection));
	paneld_free(connection);
	return failed;
}
