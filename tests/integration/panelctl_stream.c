// SPDX-License-Identifier: MIT
/* panelctl stream, from raw frames on standard input to the glass. */
#include <signal.h>

#include "tests/integration/panelctl_support.h"
#include "tests/support/random.h"

enum {
	SIDE = 20,
	FRAME_BYTES = SIDE * SIDE * 3
};

#define start_stream(harness, ...) start_panelctl(harness, "stream", "--size=20x20", __VA_ARGS__)

static void send_frames(struct process *stream, uint32_t color, int count)
{
	uint8_t frame[FRAME_BYTES];

	for (int i = 0; i < FRAME_BYTES; i++)
		frame[i] = color >> (16 - i % 3 * 8);
	while (count-- > 0)
		process_write(stream, frame, sizeof(frame));
}

static int64_t count_of(struct harness *harness, const char *name)
{
	return harness_status(harness, NULL, name)->integer;
}

static void test_every_format_of_the_real_ffmpeg_reaches_the_glass(void **state)
{
	static const char *const formats[] = { "rgb24", "bgr24", "rgba", "bgra", "bgr0", "rgb565le", "gray" };
	struct harness *harness = *state;

	run_script(harness, "echo 'P3 3 2 1  1 0 0  0 1 0  0 0 1  0 0 0  0 0 0  1 1 1' >colors.ppm\n"
			    "for f in rgb24 bgr24 rgba bgra bgr0 rgb565le gray; do\n"
			    "  outputs+=(-sws_flags neighbor+full_chroma_inp -pix_fmt $f -f rawvideo $f)\n"
			    "done\n"
			    "ffmpeg -v error -i colors.ppm \"${outputs[@]}\"");
	for (size_t i = 0; i < ARRAY_LENGTH(formats); i++) {
		struct path file = folder_path(harness->folder, formats[i]);
		struct process *cat = process_expect(harness_spawn(harness, ARGUMENTS("cat", file.text)), 0);
		struct process *stream =
			start_panelctl(harness, "stream", "--size=3x2", "--format", formats[i]);

		process_write(stream, cat->output, cat->output_length);
		WAIT_UNTIL(harness_glass_pixel(harness, 2, 1) == WHITE);
		for (int x = 0; x < 3 && strcmp(formats[i], "gray") != 0; x++)
			assert_int_equal(harness_glass_pixel(harness, x, 0), RED >> 8 * x);
		process_expect(stream, 0);
		WAIT_UNTIL(harness_glass_pixel(harness, 2, 1) == BLACK);
	}
}

static void assert_near(const struct paneld_image *image, const uint8_t *rgb, int width, int height,
			int margin)
{
	for (int at = 0; at < width * height * 3; at++) {
		int shown = image_pixel(image, at / 3 % width, at / 3 / width) >> (16 - at % 3 * 8) & 0xff;

		assert_in_range(abs(shown - rgb[at]), 0, margin);
	}
}

/* ffmpeg's own conversion is the reference. The width is odd, so the planes of U and V are rounded up. */
static void test_yuv_has_the_colors_that_ffmpeg_gives_it(void **state)
{
	static const char *const formats[] = { "yuv420p", "yuvj420p" };
	enum {
		WIDTH = 37,
		HEIGHT = 24
	};
	static uint8_t frames[2][WIDTH * HEIGHT + 2 * 19 * 12];
	struct harness *harness = *state;
	struct random random = { 3 };

	/* The second frame differs only in its colors. */
	for (size_t i = 0; i < sizeof(frames[0]); i++) {
		frames[0][i] = random_between(&random, 16, 235);
		frames[1][i] = i < WIDTH * HEIGHT ? frames[0][i] : random_between(&random, 16, 240);
	}
	for (size_t i = 0; i < ARRAY_LENGTH(formats); i++) {
		struct process *ffmpeg =
			harness_run(harness,
				    ARGUMENTS("ffmpeg", "-v", "error", "-f", "rawvideo", "-s", "37x24",
					      "-pix_fmt", formats[i], "-i", "-", "-sws_flags", "neighbor",
					      "-pix_fmt", "rgb24", "-f", "rawvideo", "-"),
				    frames[1], sizeof(frames[1]));
		const uint8_t *expected = (const uint8_t *)process_expect(ffmpeg, 0)->output;

		assert_int_equal(ffmpeg->output_length, WIDTH * HEIGHT * 3);
		pipe_to_panelctl(harness, frames, sizeof(frames), 0, "stream", "--size=37x24", "--keep",
				 "--format", formats[i]);

		/* ffmpeg rounds coarsely, and RGB565 adds up to 7. */
		assert_near(harness_screenshot(harness, NULL, PANELD_SOURCE_COMPOSED), expected, WIDTH,
			    HEIGHT, 3);
		assert_near(harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS), expected, WIDTH, HEIGHT,
			    3 + 7);
	}
}

static void test_every_frame_is_shown_before_the_command_ends(void **state)
{
	int64_t before = count_of(*state, "frames");
	struct process *stream = start_stream(*state, "--at=5,5");

	for (int i = 0; i < 20; i++)
		send_frames(stream, i % 2 ? RED : BLUE, 1);
	process_expect(stream, 0);
	assert_true(count_of(*state, "frames") - before >= 20);
	assert_int_equal(count_of(*state, "superseded_frames"), 0);
}

/* A frame takes 64 ms. The two grays differ by one step, and also on the glass. */
static void test_a_lossy_stream_skips_small_differences_and_ends_up_exact(void **state)
{
	struct harness *harness = *state;
	const int frames = 12, bytes_on_the_bus = SIDE * SIDE * 2;

	harness_start(harness, HARNESS_DISPLAY "size = 20x20\nspeed = 100kHz\nte = none\n");

	int64_t before = count_of(harness, "bus_bytes");
	struct process *stream = start_stream(harness, "--lossy", "--keep");

	for (int i = 0; i < frames; i++)
		send_frames(stream, i % 2 ? 0x808080 : 0x7f7f7f, 1);
	process_expect(stream, 0);
	assert_in_range(count_of(harness, "bus_bytes") - before, 1, (frames - 1) * bytes_on_the_bus);
	WAIT_UNTIL(glass_bounds_of(harness, 0x848284).width == SIDE &&
		   glass_bounds_of(harness, 0x7b7d7b).width <= 0);
}

static void test_a_small_change_sends_little(void **state)
{
	static uint8_t frame[240 * 320];
	struct process *stream = start_panelctl(*state, "stream", "--format=gray");

	memset(frame, 0xff, sizeof(frame));
	process_write(stream, frame, sizeof(frame));
	WAIT_UNTIL(harness_glass_pixel(*state, 239, 319) == WHITE);
	paneld_settle(((struct harness *)*state)->connection, NULL);

	int64_t before = count_of(*state, "bus_bytes");

	process_write(stream, frame, sizeof(frame));
	frame[100 * 240 + 50] = 0;
	process_write(stream, frame, sizeof(frame));
	WAIT_UNTIL(harness_glass_pixel(*state, 50, 100) == BLACK);
	assert_rect(glass_bounds_of(*state, BLACK), 50, 100, 1, 1);
	assert_in_range(count_of(*state, "bus_bytes") - before, 0, 100);
	process_expect(stream, 0);
}

static void test_a_rate_is_kept_by_waiting_or_by_dropping(void **state)
{
	int64_t start_ns = monotonic_now();
	struct process *stream = start_stream(*state, "--fps=10");

	send_frames(stream, BLUE, 4);
	process_expect(stream, 0);
	assert_true(monotonic_now() - start_ns >= 300 * NS_PER_MS);

	int64_t before = count_of(*state, "frames");

	stream = start_stream(*state, "--fps=1000");
	for (int i = 0; i < 50; i++)
		send_frames(stream, i, 1);
	send_frames(stream, RED, 1);
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == RED);
	assert_in_range(count_of(*state, "frames") - before, 1, 25);
	process_expect(stream, 0);
}

static void test_it_goes_on_while_covered_or_asleep(void **state)
{
	harness_panelctl(*state, "fill", "blue", "--layer", "overlay");

	struct process *stream = start_stream(*state, "--name=film");

	send_frames(stream, GREEN, 5);
	process_expect(stream, 0);
	harness_panelctl(*state, "clear");
	harness_panelctl(*state, "power", "sleep");
	stream = start_stream(*state, "--name=film");
	send_frames(stream, GREEN, 5);
	process_expect(stream, 0);

	stream = start_stream(*state, "--name=film");
	send_frames(stream, GREEN, 5);
	send_frames(stream, RED, 1);
	harness_panelctl(*state, "wake");
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == RED);
	process_expect(stream, 0);
}

static void test_it_outlasts_a_restart_of_the_daemon_but_not_its_end(void **state)
{
	struct process *stream = start_stream(*state, "--name=film");

	send_frames(stream, RED, 1);
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == RED);
	harness_restart(*state);
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == RED);
	harness_stop(*state);
	send_frames(stream, BLUE, 3);
	assert_contains(process_expect(stream, 1)->errors, "went away");
}

static void test_it_ends_when_its_surface_does(void **state)
{
	struct process *stream = start_stream(*state, "--timeout=50ms");

	send_frames(stream, RED, 1);
	WAIT_UNTIL(process_has_ended(stream));
	process_expect(stream, 0);

	stream = start_stream(*state, "--name=film");
	send_frames(stream, BLUE, 1);
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == BLUE);
	harness_panelctl(*state, "fill", "red", "--name=film");
	WAIT_UNTIL(process_has_ended(stream));
	assert_contains(process_expect(stream, 0)->errors, "took over");
}

static void test_a_part_of_a_frame_is_an_error_with_the_remedy(void **state)
{
	struct process *stream = start_stream(*state, "--format=bgr0");

	send_frames(stream, RED, 2);
	assert_contains(process_expect(stream, 1)->errors,
			"800 bytes into a frame of 1600 (20x20, bgr0); check --size");
}

static void test_keep_leaves_the_last_whole_frame_however_it_ends(void **state)
{
	struct process *stream = start_stream(*state, "--keep");

	send_frames(stream, RED, 1);
	send_frames(stream, BLUE, 1);
	process_expect(stream, 0);
	harness_restart(*state);
	assert_rect(glass_bounds_of(*state, BLUE), 0, 0, SIDE, SIDE);

	stream = start_stream(*state, "--keep");
	send_frames(stream, GREEN, 1);
	process_type(stream, "a part of a frame");
	WAIT_UNTIL(harness_glass_pixel(*state, 0, 0) == GREEN);
	process_signal(stream, SIGKILL);
	process_wait(stream);
	harness_restart(*state);
	assert_rect(glass_bounds_of(*state, GREEN), 0, 0, SIDE, SIDE);
	assert_int_equal(harness_surface_count(*state), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_a_lossy_stream_skips_small_differences_and_ends_up_exact),
		running_harness_test(test_every_format_of_the_real_ffmpeg_reaches_the_glass),
		running_harness_test(test_yuv_has_the_colors_that_ffmpeg_gives_it),
		running_harness_test(test_every_frame_is_shown_before_the_command_ends),
		running_harness_test(test_a_small_change_sends_little),
		running_harness_test(test_a_rate_is_kept_by_waiting_or_by_dropping),
		running_harness_test(test_it_goes_on_while_covered_or_asleep),
		running_harness_test(test_it_outlasts_a_restart_of_the_daemon_but_not_its_end),
		running_harness_test(test_keep_leaves_the_last_whole_frame_however_it_ends),
		running_harness_test(test_it_ends_when_its_surface_does),
		running_harness_test(test_a_part_of_a_frame_is_an_error_with_the_remedy),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
