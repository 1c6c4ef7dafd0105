// SPDX-License-Identifier: MIT
/* The still pictures of demo.sh, each written to standard output as a PNG. */
#include <cairo.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define WIDTH 240
#define HEIGHT 320

static void set_color(cairo_t *cairo, unsigned rgb, double alpha)
{
	cairo_set_source_rgba(cairo, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0,
			      alpha);
}

static void add_stop(cairo_pattern_t *gradient, double offset, unsigned rgb, double alpha)
{
	cairo_pattern_add_color_stop_rgba(gradient, offset, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0,
					  (rgb & 255) / 255.0, alpha);
}

static void use_gradient(cairo_t *cairo, cairo_pattern_t *gradient)
{
	cairo_set_source(cairo, gradient);
	cairo_pattern_destroy(gradient);
}

static void use_fade(cairo_t *cairo, double top, double bottom, unsigned top_rgb, unsigned bottom_rgb,
		     double alpha)
{
	cairo_pattern_t *fade = cairo_pattern_create_linear(0, top, 0, bottom);

	add_stop(fade, 0, top_rgb, alpha);
	add_stop(fade, 1, bottom_rgb, alpha);
	use_gradient(cairo, fade);
}

static void trace_card(cairo_t *cairo, double x, double y, double width, double height, double radius)
{
	cairo_new_path(cairo);
	cairo_arc(cairo, x + width - radius, y + radius, radius, -M_PI / 2, 0);
	cairo_arc(cairo, x + width - radius, y + height - radius, radius, 0, M_PI / 2);
	cairo_arc(cairo, x + radius, y + height - radius, radius, M_PI / 2, M_PI);
	cairo_arc(cairo, x + radius, y + radius, radius, M_PI, 3 * M_PI / 2);
	cairo_close_path(cairo);
}

/* `anchor` is the share of the text that lies to the left of x. */
static void draw_text(cairo_t *cairo, const char *font, cairo_font_weight_t weight, double size, double x,
		      double y, double anchor, const char *text)
{
	cairo_text_extents_t extents;

	cairo_select_font_face(cairo, font, CAIRO_FONT_SLANT_NORMAL, weight);
	cairo_set_font_size(cairo, size);
	cairo_text_extents(cairo, text, &extents);
	cairo_move_to(cairo, x - anchor * extents.x_advance, y);
	cairo_show_text(cairo, text);
	cairo_new_path(cairo);
}

static cairo_t *canvas_new(int width, int height)
{
	cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
	cairo_t *cairo = cairo_create(image);
	cairo_font_options_t *options = cairo_font_options_create();

	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	cairo_set_font_options(cairo, options);
	cairo_font_options_destroy(options);
	cairo_surface_destroy(image);
	return cairo;
}

/* Returns a pseudo-random number from 0 to 1, which is the same on every run. */
static double scatter(int index)
{
	return fmod(fabs(sin(index * 12.9898)) * 43758.5453, 1);
}

static void draw_sky(cairo_t *cairo)
{
	cairo_pattern_t *sky = cairo_pattern_create_linear(0, 0, 0, 250);
	cairo_pattern_t *glow = cairo_pattern_create_radial(132, 238, 18, 132, 238, 120);

	add_stop(sky, 0.00, 0x0b1240, 1);
	add_stop(sky, 0.38, 0x37297f, 1);
	add_stop(sky, 0.68, 0xb0468e, 1);
	add_stop(sky, 0.92, 0xff9466, 1);
	use_gradient(cairo, sky);
	cairo_paint(cairo);

	for (int star = 0; star < 90; star++) {
		double y = 150 * scatter(3 * star + 1), light = scatter(3 * star + 2);

		set_color(cairo, 0xffffff, (0.35 + 0.65 * light) * (1 - y / 160));
		cairo_arc(cairo, WIDTH * scatter(3 * star), y, 0.5 + 0.7 * light * light, 0, 2 * M_PI);
		cairo_fill(cairo);
	}

	add_stop(glow, 0.0, 0xffd98a, 0.75);
	add_stop(glow, 0.3, 0xffa66b, 0.30);
	add_stop(glow, 1.0, 0xff7a7a, 0);
	use_gradient(cairo, glow);
	cairo_paint(cairo);
	set_color(cairo, 0xfff2c8, 1);
	cairo_arc(cairo, 132, 238, 21, 0, 2 * M_PI);
	cairo_fill(cairo);
}

static cairo_t *draw_wallpaper(void)
{
	static const unsigned ridges[][2] = {
		{ 0xa8498a, 0xe0708a }, { 0x68327d, 0x9c4888 }, { 0x35225f, 0x573076 }, { 0x141238, 0x0a0a22 }
	};
	cairo_t *cairo = canvas_new(WIDTH, HEIGHT);

	draw_sky(cairo);
	for (int ridge = 0; ridge < 4; ridge++) {
		double base = 244 + 21 * ridge;

		cairo_move_to(cairo, 0, HEIGHT);
		for (int x = 0; x <= WIDTH; x++) {
			double y = base;

			for (int octave = 1; octave <= 16; octave *= 2)
				y -= 22.0 / octave *
					     (0.62 - fabs(sin(x * 0.0135 * octave + 2.1 * ridge +
							      0.7 * octave + 5.1))) +
				     2;
			cairo_line_to(cairo, x, y);
		}
		cairo_line_to(cairo, WIDTH, HEIGHT);
		use_fade(cairo, base - 30, base + 25, ridges[ridge][0], ridges[ridge][1], 1);
		cairo_fill(cairo);
	}
	return cairo;
}

static cairo_t *draw_alert(void)
{
	cairo_t *cairo = canvas_new(220, 72);

	trace_card(cairo, 0.5, 0.5, 219, 71, 16);
	use_fade(cairo, 0, 72, 0xffffff, 0xffe9ff, 0.78);
	cairo_fill_preserve(cairo);
	set_color(cairo, 0xffffff, 0.9);
	cairo_set_line_width(cairo, 1);
	cairo_stroke(cairo);

	use_fade(cairo, 17, 55, 0xff7a3d, 0xe8254f, 1);
	cairo_arc(cairo, 32, 36, 19, 0, 2 * M_PI);
	cairo_fill(cairo);
	set_color(cairo, 0xffffff, 1);
	draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_BOLD, 26, 32, 45, 0.5, "!");

	set_color(cairo, 0x1a1233, 1);
	draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_BOLD, 17, 61, 33, 0, "Pressure high");
	draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_NORMAL, 13, 61, 52, 0, "Touch to dismiss");
	return cairo;
}

/* Draws a screenshot, unscaled, inside a bezel. */
static void draw_screenshot(cairo_t *cairo, const char *path, double x, double y, double height)
{
	cairo_surface_t *screenshot = cairo_image_surface_create_from_png(path);

	trace_card(cairo, x - 9, y - 9, WIDTH + 18, height + 18, 11);
	set_color(cairo, 0x030409, 1);
	cairo_fill_preserve(cairo);
	use_fade(cairo, y, y + height, 0x59627d, 0x2b3145, 1);
	cairo_set_line_width(cairo, 1);
	cairo_stroke(cairo);

	cairo_set_source_surface(cairo, screenshot, x, y);
	cairo_pattern_set_filter(cairo_get_source(cairo), CAIRO_FILTER_NEAREST);
	cairo_paint(cairo);
	cairo_surface_destroy(screenshot);
}

/* Marks the place where demo.sh touches or presses. */
static void draw_finger(cairo_t *cairo, double x, double y)
{
	for (int ring = 0; ring < 3; ring++) {
		set_color(cairo, 0x7fd8f5, 1.0 / (1 + 1.5 * ring));
		cairo_set_line_width(cairo, 2.5 - 0.5 * ring);
		cairo_arc(cairo, x, y, 9 + 6 * ring, 0, 2 * M_PI);
		cairo_stroke(cairo);
	}
}

/* Draws a circuit board with four buttons, around a square panel whose corner is at x, y. */
static void draw_board(cairo_t *cairo, double x, double y)
{
	static const char *const labels[] = { "A", "B", "X", "Y" };

	trace_card(cairo, x - 48, y - 49, WIDTH + 96, HEIGHT + 18, 18);
	use_fade(cairo, y - 49, y + HEIGHT, 0x27584f, 0x193a3a, 1);
	cairo_fill(cairo);
	for (int pin = 0; pin < 20; pin++) {
		set_color(cairo, 0xd9b660, 1);
		cairo_arc(cairo, x + 6 + 12 * pin, y - 35, 3, 0, 2 * M_PI);
		cairo_arc(cairo, x + 6 + 12 * pin, y - 23, 3, 0, 2 * M_PI);
		cairo_fill(cairo);
	}
	for (int i = 0; i < 4; i++) {
		double middle = i < 2 ? x - 28 : x + WIDTH + 28, level = y + (i % 2 ? 184 : 62);

		set_color(cairo, 0x141826, 1);
		cairo_arc(cairo, middle, i % 2 ? y + 269 : y - 29, 7, 0, 2 * M_PI);
		cairo_fill_preserve(cairo);
		set_color(cairo, 0xd9b660, 1);
		cairo_set_line_width(cairo, 3);
		cairo_stroke(cairo);

		trace_card(cairo, middle - 11, level - 15, 22, 30, 4);
		use_fade(cairo, level - 15, level + 15, 0xdfe3ec, 0x959db0, 1);
		cairo_fill(cairo);
		set_color(cairo, 0x1b1e2b, 1);
		cairo_arc(cairo, middle, level, 7, 0, 2 * M_PI);
		cairo_fill(cairo);
		set_color(cairo, 0xf0f3fa, 1);
		draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_BOLD, 13, middle, level + 44, 0.5,
			  labels[i]);
	}
}

static void draw_caption(cairo_t *cairo, double left, const char *title, const char *detail)
{
	set_color(cairo, 0xf0f3fa, 1);
	draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_BOLD, 16, left + WIDTH / 2.0, 396, 0.5, title);
	set_color(cairo, 0x7fd8f5, 1);
	draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_NORMAL, 13, left + WIDTH / 2.0, 417, 0.5, detail);
}

/* The three screenshots of demo.sh: the alert, the touch and the buttons. */
static cairo_t *draw_poster(char **paths)
{
	const int width = 970, height = 464, top = 36, left[] = { 38, 326, 653 };
	cairo_t *cairo = canvas_new(2 * width, 2 * height);

	cairo_scale(cairo, 2, 2);
	trace_card(cairo, 0, 0, width, height, 14);
	set_color(cairo, 0x141826, 1);
	cairo_fill(cairo);

	draw_screenshot(cairo, paths[0], left[0], top, HEIGHT);
	draw_caption(cairo, left[0], "Three programs, one panel", "A wallpaper, a gauge in C, an alert");

	draw_screenshot(cairo, paths[1], left[1], top, HEIGHT);
	draw_finger(cairo, left[1] + 186, top + 302);
	draw_caption(cairo, left[1], "Touch", "A shell script dims the light");

	draw_board(cairo, left[2], top + 40);
	draw_screenshot(cairo, paths[2], left[2], top + 40, WIDTH);
	draw_finger(cairo, left[2] + WIDTH + 28, top + 40 + 62);
	draw_caption(cairo, left[2], "Buttons", "Python, on a simulated Pirate Audio board");

	set_color(cairo, 0x8790a8, 1);
	draw_text(cairo, "DejaVu Sans", CAIRO_FONT_WEIGHT_NORMAL, 12, width / 2.0, 447, 0.5,
		  "Each screen is a simulated panel, decoded from the SPI traffic that paneld sent to it");
	return cairo;
}

static cairo_status_t write_bytes(void *file, const unsigned char *bytes, unsigned length)
{
	return fwrite(bytes, 1, length, file) == length ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

int main(int argc, char **argv)
{
	cairo_t *cairo;

	if (argc == 2 && strcmp(argv[1], "wallpaper") == 0) {
		cairo = draw_wallpaper();
	} else if (argc == 2 && strcmp(argv[1], "alert") == 0) {
		cairo = draw_alert();
	} else if (argc == 5 && strcmp(argv[1], "poster") == 0) {
		cairo = draw_poster(argv + 2);
	} else {
		fprintf(stderr, "Usage: demo-art wallpaper | alert | poster PNG PNG PNG\n");
		return 2;
	}

	cairo_status_t status = cairo_status(cairo);

	if (status == CAIRO_STATUS_SUCCESS)
		status = cairo_surface_write_to_png_stream(cairo_get_target(cairo), write_bytes, stdout);
	cairo_destroy(cairo);
	if (status != CAIRO_STATUS_SUCCESS)
		fprintf(stderr, "demo-art: %s\n", cairo_status_to_string(status));
	return status != CAIRO_STATUS_SUCCESS;
}
