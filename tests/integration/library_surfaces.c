// SPDX-License-Identifier: MIT
/* Drawing with libpaneld's blocking calls, down to the glass. */
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <string.h>

#include "proto/constants.h"
#include "tests/support/harness.h"

#define SQUARE ((struct rect){ 0, 0, 20, 20 })

static void draw_battery(void *pixels, int stride)
{
	memset(pixels, 0xff, stride * 24);
}

static void test_first_program_works_as_written(void **state)
{
	struct harness *harness = *state;

	setenv("PANELD_SOCKET", harness->socket.text, true);

	struct paneld *connection = paneld_connect(NULL);
	struct paneld_surface *badge = paneld_surface_new(connection, NULL, 80, 24, PANELD_FORMAT_ARGB8888);

	draw_battery(paneld_surface_pixels(badge), paneld_surface_stride(badge));
	paneld_surface_set_layer(badge, PANELD_LAYER_OVERLAY);
	paneld_surface_commit(badge);

	WAIT_UNTIL(harness_glass_pixel(harness, 79, 23) == 0xffffff);
	assert_int_equal(harness_glass_pixel(harness, 80, 23), 0);
	paneld_free(connection);
	WAIT_UNTIL(harness_glass_pixel(harness, 79, 23) == 0);
	unsetenv("PANELD_SOCKET");
}

static void test_commit_takes_the_damage_and_no_more(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = paint_surface(harness->connection, SQUARE, 0xffff0000);

	present(surface);
	paint_rect(surface, SQUARE, 0xff00ff00);
	paneld_surface_damage(surface, 0, 0, 0, 0);
	present(surface);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0xff0000);

	paneld_surface_damage(surface, -5, -5, 7, 7);
	paneld_surface_damage(surface, 18, 18, INT_MAX, INT_MAX);
	paneld_surface_damage(surface, INT_MIN, INT_MAX, INT_MAX, INT_MAX);
	present(surface);
	assert_int_equal(harness_glass_pixel(harness, 1, 1), 0x00ff00);
	assert_int_equal(harness_glass_pixel(harness, 2, 1), 0xff0000);
	assert_int_equal(harness_glass_pixel(harness, 19, 19), 0x00ff00);

	present(surface);
	assert_int_equal(harness_glass_pixel(harness, 2, 1), 0x00ff00);
}

static void test_thousands_of_damage_rectangles_all_arrive(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface =
		paint_surface(harness->connection, (struct rect){ 0, 0, 100, 100 }, 0);

	present(surface);
	for (int i = 0; i < 100 * 100; i += 3) {
		paint_rect(surface, (struct rect){ i % 100, i / 100, 1, 1 }, 0xffffffff);
		paneld_surface_damage(surface, i % 100, i / 100, 1, 1);
	}
	present(surface);

	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);

	for (int i = 0; i < 100 * 100; i++)
		assert_int_equal(image_pixel(glass, i % 100, i / 100), i % 3 ? 0 : 0xffffff);
}

static void test_pixels_are_the_programs_again_when_commit_returns(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = paint_surface(harness->connection, SQUARE, 0xffff0000);

	present(surface);
	harness_signal(harness, SIGSTOP);
	paint_rect(surface, SQUARE, 0xff00ff00);
	assert_int_equal(paneld_surface_commit(surface), 0);
	paint_rect(surface, SQUARE, 0xff0000ff);
	harness_signal(harness, SIGCONT);
	assert_int_equal(paneld_surface_wait_presented(surface, WAIT_LIMIT_MS), PANELD_OUTCOME_PRESENTED);
	assert_int_equal(harness_glass_pixel(harness, 5, 5), 0x00ff00);
}

static void test_odd_width_of_rgb565_keeps_its_rows(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface =
		paneld_surface_new(harness->connection, "main", 3, 0, PANELD_FORMAT_RGB565);
	uint16_t *pixels = paneld_surface_pixels(surface);

	assert_int_equal(paneld_surface_height(surface), 320);
	assert_int_equal(paneld_surface_format(surface), PANELD_FORMAT_RGB565);
	present(surface);
	pixels[319 * paneld_surface_stride(surface) / 2 + 2] = 0xf800;
	paneld_surface_damage(surface, 2, 319, 1, 1);
	present(surface);
	assert_int_equal(harness_glass_pixel(harness, 2, 319), 0xff0000);
	assert_int_equal(harness_glass_pixel(harness, 1, 319), 0);
}

static void test_resize_and_move_show_only_with_the_commit(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = paint_surface(harness->connection, SQUARE, 0xffff0000);

	present(surface);
	assert_int_equal(paneld_surface_resize(surface, 60, 5), 0);
	paint_rect(surface, (struct rect){ 0, 0, 60, 5 }, 0xff0000ff);
	paneld_surface_set_position(surface, -10, 100);
	paneld_settle(harness->connection, NULL);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0xff0000);

	present(surface);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0);
	assert_int_equal(harness_glass_pixel(harness, 49, 104), 0x0000ff);
	assert_int_equal(harness_glass_pixel(harness, 50, 104), 0);
}

static void test_retained_surface_keeps_a_commit_made_just_before_leaving(void **state)
{
	struct harness *harness = *state;
	struct paneld *connection = harness_connect(harness);
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0xffff0000);

	paneld_surface_set_name(surface, "note");
	paneld_surface_set_retained(surface, true);
	assert_int_equal(paneld_surface_commit(surface), 0);
	paint_rect(surface, SQUARE, 0xff00ff00);
	assert_int_equal(paneld_surface_commit(surface), 0);
	harness_disconnect(harness, connection);

	surface = paneld_surface_by_name(harness->connection, NULL, "note");
	assert_null(paneld_surface_pixels(surface));
	paneld_surface_set_position(surface, 100, 100);
	present(surface);
	assert_int_equal(harness_glass_pixel(harness, 100, 100), 0x00ff00);

	assert_int_equal(paneld_clear_surfaces(harness->connection, NULL), 0);
	assert_int_equal(paneld_surface_commit(surface), -ENOENT);
}

static void test_replaced_surface_does_not_return(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *first = paint_surface(harness_connect(harness), SQUARE, 0xffff0000);
	struct paneld_surface *second = paint_surface(harness->connection, SQUARE, 0xff00ff00);

	paneld_surface_set_name(first, "same");
	paneld_surface_set_name(second, "same");
	present(first);
	present(second);
	WAIT_UNTIL(paneld_surface_commit(first) == -ESTALE);
	assert_int_equal(paneld_surface_wait_frame(first, -1), -ESTALE);
	paneld_settle(harness->connection, NULL);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0x00ff00);
}

static void test_expired_surface_returns_with_its_next_commit(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *toast =
		paint_surface(harness_connect(harness), (struct rect){ 50, 60, 9, 9 }, 0xffffffff);

	paneld_surface_set_timeout(toast, 20);
	for (int round = 0; round < 2; round++) {
		assert_int_equal(paneld_surface_commit(toast), 0);
		WAIT_UNTIL(harness_surface_count(harness) == 0);
	}
	paneld_surface_set_timeout(toast, -1);
	present(toast);
	assert_int_equal(harness_glass_pixel(harness, 50, 60), 0xffffff);

	struct paneld_list *list = paneld_list_surfaces(harness->connection, NULL);

	assert_int_equal(paneld_record_find(paneld_list_at(list, 0), "timeout_ms")->integer, 0);
	paneld_list_free(list);
}

static void test_refused_commit_says_why_and_can_be_corrected(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface = paint_surface(harness->connection, SQUARE, 0xffff0000);

	paneld_surface_set_retained(surface, true);
	assert_int_equal(paneld_surface_commit(surface), -EINVAL);
	assert_non_null(strstr(paneld_error(harness->connection), "name"));
	assert_int_equal(paneld_surface_serial(surface), 0);
	assert_int_equal(paneld_surface_set_name(surface, "kept"), 0);
	present(surface);

	assert_int_equal(paneld_surface_resize(surface, PROTO_MAX_SIDE, PROTO_MAX_SIDE), 0);
	assert_int_equal(paneld_surface_commit(surface), -EDQUOT);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0xff0000);
	assert_int_equal(paneld_surface_resize(surface, 1, 1), 0);
	present(surface);
	assert_int_equal(paneld_surface_serial(surface), 2);
	assert_int_equal(harness_glass_pixel(harness, 0, 0), 0);
}

static void test_wrong_arguments_fail_only_that_call(void **state)
{
	struct paneld *connection = ((struct harness *)*state)->connection;
	struct paneld_surface *surface = paint_surface(connection, SQUARE, 0);
	char endless[2 * PROTO_MAX_REQUEST_BYTES] = { 0 };

	memset(endless, 'x', sizeof(endless) - 1);
	assert_null(paneld_surface_new(connection, "side", 1, 1, PANELD_FORMAT_RGB565));
	assert_int_equal(errno, ENODEV);
	assert_non_null(strstr(paneld_error(connection), "side"));
	assert_null(paneld_surface_new(connection, NULL, -1, 1, PANELD_FORMAT_RGB565));
	assert_null(paneld_surface_new(connection, NULL, 1, 1, (enum paneld_format)9));
	assert_int_equal(errno, EINVAL);
	assert_int_equal(paneld_surface_resize(surface, INT_MAX, INT_MAX), -EINVAL);
	assert_int_equal(paneld_surface_set_position(surface, INT_MIN, 0), -EINVAL);
	assert_int_equal(paneld_surface_set_opacity(surface, NAN), -EINVAL);
	assert_int_equal(paneld_surface_set_layer(surface, (enum paneld_layer)4), -EINVAL);
	assert_int_equal(paneld_surface_damage(surface, 0, 0, -1, 1), -EINVAL);
	assert_int_equal(paneld_surface_set_name(surface, endless), -ENAMETOOLONG);
	assert_int_equal(paneld_wake(connection, endless), -ENAMETOOLONG);
	assert_int_equal(paneld_surface_wait_presented(surface, -1), -EINVAL);
	present(surface);
	assert_int_equal(paneld_surface_set_name(surface, "late"), -EBUSY);
}

static void test_failure_to_connect_carries_through_without_a_crash(void **state)
{
	struct harness *harness = *state;
	struct paneld *connection = paneld_connect(harness->socket.text);

	assert_null(connection);
	assert_int_equal(errno, ENOENT);

	struct paneld_surface *surface = paneld_surface_new(connection, NULL, 1, 1, PANELD_FORMAT_RGB565);

	assert_null(paneld_surface_pixels(surface));
	assert_int_equal(paneld_surface_raise(surface), -EINVAL);
	assert_int_equal(paneld_surface_commit(surface), -EINVAL);
	assert_int_equal(paneld_dispatch(connection, -1), -EINVAL);
	assert_null(paneld_record_find(paneld_list_at(paneld_get_status(connection, NULL), 0), "name"));
	assert_null(paneld_inhibitor_new(connection, NULL, NULL));
	assert_null(paneld_screenshot(connection, NULL, PANELD_SOURCE_GLASS));
	paneld_surface_free(surface);
	paneld_free(connection);
}

static void test_open_names_the_socket_and_can_be_tried_again(void **state)
{
	struct harness *harness = *state;
	struct paneld *connection = paneld_new();

	assert_int_equal(paneld_open(connection, harness->socket.text), -ENOENT);
	assert_non_null(strstr(paneld_error(connection), harness->socket.text));
	assert_int_equal(paneld_wake(connection, NULL), -ENOTCONN);

	harness_start(harness, "");
	assert_int_equal(paneld_open(connection, harness->socket.text), 0);
	assert_null(paneld_surface_new(connection, NULL, 0, 0, PANELD_FORMAT_RGB565));
	assert_non_null(strstr(paneld_error(connection), "no display"));
	paneld_free(connection);
}

static void test_list_longer_than_the_arena_arrives_whole(void **state)
{
	struct harness *harness = *state;

	for (int i = 0; i < 100; i++)
		assert_int_equal(paneld_surface_commit(
					 paint_surface(harness->connection, (struct rect){ i, 0, 1, 1 }, 0)),
				 0);

	struct paneld_list *list = paneld_list_surfaces(harness->connection, NULL);

	for (int i = 0; i < 100; i++)
		assert_int_equal(paneld_record_find(paneld_list_at(list, i), "x")->integer, i);
	assert_null(paneld_list_at(list, 100));
	paneld_list_free(list);
}

/* A whole frame takes 120 ms. */
#define SLOW_DISPLAY HARNESS_DISPLAY "size = 100x100\nspeed = 1.3MHz\nte = none\n"
#define SLOW_AREA ((struct rect){ 0, 0, 100, 100 })

/* The two grays differ by one step, and also on the glass. */
static uint32_t commit_next_gray(struct paneld_surface *surface)
{
	uint32_t gray = paneld_surface_serial(surface) % 2 ? 0x7f7f7f : 0x808080;

	paint_rect(surface, SLOW_AREA, 0xff000000 | gray);
	assert_int_equal(paneld_surface_commit(surface), 0);
	return gray;
}

static uint32_t last_pixel_of_picture(struct harness *harness)
{
	return image_pixel(harness_screenshot(harness, NULL, PANELD_SOURCE_COMPOSED), 99, 99);
}

static void test_a_lossy_surface_lags_on_a_slow_bus_and_ends_up_exact(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *surface;
	uint32_t gray;

	harness_start(harness, SLOW_DISPLAY);
	surface = paint_surface(harness->connection, SLOW_AREA, 0);
	assert_int_equal(paneld_surface_set_lossy(surface, true), 0);
	WAIT_UNTIL((gray = commit_next_gray(surface), last_pixel_of_picture(harness) != gray));
	WAIT_UNTIL(last_pixel_of_picture(harness) == gray &&
		   (harness_glass_pixel(harness, 99, 99) ^ gray) >> 20 == 0);
}

/* Returns whether the overlay got three frame events while the video's next frame was waiting for the bus. */
static bool overlay_outruns_video(struct paneld_surface *video, struct paneld_surface *overlay)
{
	commit_next_gray(video);
	assert_int_equal(paneld_surface_wait_frame(video, -1), 0);
	commit_next_gray(video);
	for (int i = 0; i < 3; i++) {
		assert_int_equal(paneld_surface_commit(overlay), 0);
		assert_int_equal(paneld_surface_wait_frame(overlay, -1), 0);
	}
	return paneld_surface_wait_frame(video, 0) == -ETIMEDOUT;
}

static void test_a_small_overlay_is_not_paced_by_a_slow_video_beneath(void **state)
{
	struct harness *harness = *state;
	struct paneld_surface *video, *overlay;

	harness_start(harness, SLOW_DISPLAY);
	video = paint_surface(harness->connection, SLOW_AREA, 0);
	overlay = paint_surface(harness->connection, SQUARE, 0xffff0000);
	paneld_surface_set_layer(overlay, PANELD_LAYER_OVERLAY);
	WAIT_UNTIL((present(overlay), overlay_outruns_video(video, overlay)));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_a_lossy_surface_lags_on_a_slow_bus_and_ends_up_exact),
		harness_test(test_a_small_overlay_is_not_paced_by_a_slow_video_beneath),
		running_harness_test(test_first_program_works_as_written),
		running_harness_test(test_commit_takes_the_damage_and_no_more),
		running_harness_test(test_thousands_of_damage_rectangles_all_arrive),
		running_harness_test(test_pixels_are_the_programs_again_when_commit_returns),
		running_harness_test(test_odd_width_of_rgb565_keeps_its_rows),
		running_harness_test(test_resize_and_move_show_only_with_the_commit),
		running_harness_test(test_retained_surface_keeps_a_commit_made_just_before_leaving),
		running_harness_test(test_replaced_surface_does_not_return),
		running_harness_test(test_expired_surface_returns_with_its_next_commit),
		running_harness_test(test_refused_commit_says_why_and_can_be_corrected),
		running_harness_test(test_wrong_arguments_fail_only_that_call),
		harness_test(test_failure_to_connect_carries_through_without_a_crash),
		harness_test(test_open_names_the_socket_and_can_be_tried_again),
		running_harness_test(test_list_longer_than_the_arena_arrives_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
