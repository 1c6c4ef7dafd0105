// SPDX-License-Identifier: MIT
/* A noisy camera in a lossy surface, down to the glass. */
#include <string.h>

#include "compositor/lossy.h"
#include "tests/unit/display/display_fixture.h"

enum {
	WIDTH = 120, /* neither is a whole number of tiles */
	HEIGHT = 150,
	SLOW_HZ = 3000000, /* a whole frame takes 100 ms */
	FAST_HZ = 30000000,
};

#define PERIOD_NS (NS_PER_S / 30)

struct camera {
	struct display_fixture *fixture;
	struct random random;
	enum surface_format format;
	bool is_lossy;
	int frames;
	uint32_t pixels[HEIGHT * WIDTH];
};

static struct camera *camera_new(uint32_t hz, enum surface_format format, uint64_t seed)
{
	struct camera *camera = calloc(1, sizeof(*camera));
	struct panel_setup setup = panel_setup("st7789t3");

	setup.virtual.has_te = false;
	setup.chip.link.pixel_hz = hz;
	setup.scanout.health_interval_ns = TIME_NEVER;
	setup.scanout.glass = (struct rect){ 0, 0, WIDTH, HEIGHT };
	camera->fixture = display_fixture_new(setup, NULL);
	camera->random.state = seed;
	camera->format = format;
	camera->is_lossy = true;
	return camera;
}

static void camera_free(struct camera *camera)
{
	display_fixture_free(camera->fixture);
	free(camera);
}

static void camera_commit(struct camera *camera)
{
	struct display *display = camera->fixture->display;
	uint16_t words[HEIGHT * WIDTH];
	struct surface_buffer buffer = { camera->pixels, { WIDTH, HEIGHT }, WIDTH * 4, camera->format };
	struct surface_commit commit = { .properties = SURFACE_DEFAULT_PROPERTIES, .buffer = &buffer };

	if (camera->format == SURFACE_RGB565) {
		for (int i = 0; i < HEIGHT * WIDTH; i++)
			words[i] = (camera->pixels[i] >> 8 & 0xf800) | (camera->pixels[i] >> 5 & 0x7e0) |
				   (camera->pixels[i] >> 3 & 0x1f);
		buffer.pixels = words;
		buffer.stride = WIDTH * 2;
	}
	commit.properties.is_lossy = camera->is_lossy;
	display_set_lossy_terms(display, &commit);
	assert_int_equal(surface_commit(camera->fixture->canvas, &commit), 0);
	display_update(display);
}

/*
 * A wall that gets lighter by one step in each frame, with noise, and a small white thing that jumps about.
 */
static void camera_shoot(struct camera *camera)
{
	int x = random_between(&camera->random, 0, WIDTH - 4),
	    y = random_between(&camera->random, 0, HEIGHT - 4);

	camera->frames++;
	for (int i = 0; i < HEIGHT * WIDTH; i++)
		camera->pixels[i] =
			0xff102030 + (camera->frames + random_between(&camera->random, 0, 6)) * 0x010101;
	pixman_fill(camera->pixels, WIDTH, 32, x, y, 4, 4, 0xffffffff);
	camera_commit(camera);
}

/* Returns how many frames were shown. */
static int camera_run(struct camera *camera, int frames, void (*check)(struct camera *camera))
{
	struct display_fixture *fixture = camera->fixture;
	uint64_t taken = fixture->taken;
	int64_t time_ns = fixture->hardware->now_ns;

	for (int i = 0; i < frames; i++) {
		camera_shoot(camera);
		if (check)
			check(camera);
		time_ns += PERIOD_NS;
		display_fixture_run(fixture, time_ns - fixture->hardware->now_ns);
	}
	return (int)(fixture->taken - taken);
}

static const uint32_t *composed(const struct camera *camera)
{
	return pixman_image_get_data(compositor_picture(display_compositor(camera->fixture->display)));
}

static void assert_tiles_are_close(struct camera *camera)
{
	enum {
		SIDE = LOSSY_TILE_SIDE,
		COLUMNS = (WIDTH + SIDE - 1) / SIDE,
		ROWS = (HEIGHT + SIDE - 1) / SIDE
	};
	uint32_t kept_bits = camera->format == SURFACE_RGB565 ? 0xf8fcf8 : 0xffffff;
	const uint32_t *shown = composed(camera);
	int excess[ROWS][COLUMNS] = { 0 };

	for (int i = 0; i < HEIGHT * WIDTH; i++) {
		for (int shift = 0; shift < 24; shift += 8) {
			int error = (int)((shown[i] & kept_bits) >> shift & 0xff) -
				    (int)((camera->pixels[i] & kept_bits) >> shift & 0xff);

			excess[i / WIDTH / SIDE][i % WIDTH / SIDE] +=
				error * error - LOSSY_MAX_ERROR * LOSSY_MAX_ERROR;
		}
	}
	for (int row = 0; row < ROWS; row++)
		for (int column = 0; column < COLUMNS; column++)
			assert_true(excess[row][column] <= 0);
}

static void assert_exact(struct camera *camera)
{
	const uint32_t *shown = composed(camera);
	uint32_t differences = 0;

	for (int i = 0; i < HEIGHT * WIDTH; i++)
		differences |= shown[i] ^ camera->pixels[i];
	assert_int_equal(differences & 0xffffff, 0);
}

static void test_errors_do_not_add_up_and_the_glass_is_exact_soon_after_the_motion(UNUSED void **state)
{
	for (int format = SURFACE_XRGB8888; format <= SURFACE_RGB565; format++) {
		struct camera *camera = camera_new(SLOW_HZ, format, format);

		assert_in_range(camera_run(camera, 45, assert_tiles_are_close), 30, 45);
		display_fixture_run(camera->fixture, 500 * NS_PER_MS);
		display_fixture_assert_shows(camera->fixture, camera->pixels);

		camera->fixture->wakeups = 0;
		display_fixture_run(camera->fixture, 5 * NS_PER_S);
		assert_int_equal(camera->fixture->wakeups, 0);
		camera_free(camera);
	}
}

static void test_a_still_picture_that_is_committed_again_and_again_becomes_exact(UNUSED void **state)
{
	struct camera *camera = camera_new(SLOW_HZ, SURFACE_XRGB8888, 1);

	camera_run(camera, 10, NULL);
	for (int i = 0; i < 18; i++) {
		camera_commit(camera);
		display_fixture_run(camera->fixture, PERIOD_NS);
	}
	display_fixture_assert_shows(camera->fixture, camera->pixels);
	camera_free(camera);
}

static void test_nothing_is_left_for_later_on_a_bus_that_keeps_up_or_without_the_property(UNUSED void **state)
{
	struct camera *camera = camera_new(FAST_HZ, SURFACE_XRGB8888, 1);

	assert_int_equal(camera_run(camera, 15, assert_exact), 15);
	camera_free(camera);

	camera = camera_new(SLOW_HZ, SURFACE_XRGB8888, 1);
	camera_run(camera, 10, NULL);
	camera->is_lossy = false;
	assert_in_range(camera_run(camera, 15, assert_exact), 1, 7);
	camera_free(camera);
}

static void test_another_surface_and_the_stored_pixels_stay_exact(UNUSED void **state)
{
	struct camera *camera = camera_new(SLOW_HZ, SURFACE_XRGB8888, 1);
	struct surface *dot = surface_new(display_compositor(camera->fixture->display), NULL);
	uint32_t color = 0x808080;
	struct surface_buffer buffer = { &color, { 1, 1 }, 4, SURFACE_XRGB8888 };
	struct surface_commit commit = { .properties = SURFACE_DEFAULT_PROPERTIES, .buffer = &buffer };

	commit.properties.layer = LAYER_OVERLAY;
	for (int i = 0; i < 10; i++, color++) {
		display_set_lossy_terms(camera->fixture->display, &commit);
		assert_int_equal(surface_commit(dot, &commit), 0);
		camera_run(camera, 1, NULL);
		assert_int_equal(composed(camera)[0] & 0xffffff, color);
		assert_memory_equal(surface_content(camera->fixture->canvas)->pixels, camera->pixels,
				    sizeof(camera->pixels));
	}
	assert_true(memcmp(composed(camera) + 1, camera->pixels + 1, sizeof(camera->pixels) - 4) != 0);
	surface_free(dot);
	camera_free(camera);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_errors_do_not_add_up_and_the_glass_is_exact_soon_after_the_motion),
		cmocka_unit_test(test_a_still_picture_that_is_committed_again_and_again_becomes_exact),
		cmocka_unit_test(
			test_nothing_is_left_for_later_on_a_bus_that_keeps_up_or_without_the_property),
		cmocka_unit_test(test_another_surface_and_the_stored_pixels_stay_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
