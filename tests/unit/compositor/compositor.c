// SPDX-License-Identifier: MIT
#include "compositor/compositor.h"
#include "tests/support/naive_composer.h"
#include "tests/support/test.h"

enum {
	WIDTH = 240,
	HEIGHT = 320,
	BACKGROUND = 0x102030,
};

struct fixture {
	struct compositor *compositor;
	uint32_t pixels[WIDTH * HEIGHT];
};

static int set_up(void **state)
{
	struct fixture *fixture = *state = calloc(1, sizeof(struct fixture));

	fixture->compositor = compositor_new((struct size){ WIDTH, HEIGHT }, BACKGROUND);
	return fixture->compositor ? 0 : -1;
}

static int tear_down(void **state)
{
	struct fixture *fixture = *state;

	for (struct surface *surface; (surface = compositor_surface_below(fixture->compositor, NULL));)
		surface_free(surface);
	compositor_free(fixture->compositor);
	free(fixture);
	return 0;
}

static void draw(struct fixture *fixture, struct surface *surface, const struct rect *damage, size_t count)
{
	struct surface_buffer buffer = { fixture->pixels, surface_content(surface)->size, WIDTH * 4,
					 SURFACE_XRGB8888 };
	struct surface_commit commit = { .properties = *surface_properties(surface),
					 .buffer = &buffer,
					 .damage = damage,
					 .damage_count = count };

	assert_int_equal(surface_commit(surface, &commit), 0);
}

static struct surface *show(struct fixture *fixture, struct rect rect, enum layer layer)
{
	struct surface *surface = surface_new(fixture->compositor, NULL);
	struct surface_buffer buffer = {
		fixture->pixels, { rect.width, rect.height }, WIDTH * 4, SURFACE_XRGB8888
	};
	struct surface_commit commit = { .properties = SURFACE_DEFAULT_PROPERTIES, .buffer = &buffer };

	commit.properties.position = (struct point){ rect.x, rect.y };
	commit.properties.layer = layer;
	assert_int_equal(surface_commit(surface, &commit), 0);
	return surface;
}

#define SET(surface, property, value)                                                          \
	do {                                                                                   \
		struct surface_commit commit = { .properties = *surface_properties(surface) }; \
		commit.properties.property = (value);                                          \
		assert_int_equal(surface_commit(surface, &commit), 0);                         \
	} while (0)

/* Also checks that no pixel outside the damage has changed since `before`. */
static void assert_composes_to(struct compositor *compositor, const uint32_t *expected,
			       const uint32_t *before)
{
	pixman_region32_t *damage = compositor_compose(compositor);
	const uint32_t *actual = pixman_image_get_data(compositor_picture(compositor));
	struct size size = compositor_size(compositor);

	assert_true(pixman_region32_selfcheck(damage));
	for (int i = 0; i < size.width * size.height; i++) {
		if ((actual[i] & 0xffffff) != expected[i])
			fail_msg("%06x at %d,%d, not %06x", actual[i], i % size.width, i / size.width,
				 expected[i]);
		if (before && before[i] != expected[i])
			assert_true(
				pixman_region32_contains_point(damage, i % size.width, i / size.width, NULL));
	}
}

static struct size random_size(struct random *random)
{
	int width = random_between(random, 1, 150);

	return (struct size){ width, random_between(random, 1, 90) };
}

static void play_seed(uint64_t seed)
{
	struct random random = { seed };
	struct compositor *compositor = compositor_new(random_size(&random), BACKGROUND);
	struct naive_composer naive;
	AUTO_FREE uint32_t *before = NULL;

	naive_composer_init(&naive, compositor, BACKGROUND);
	for (int frame = 0; frame < 100; frame++) {
		for (int steps = random_between(&random, 1, 3); steps > 0; steps--)
			naive_composer_step(&naive, &random);
		if (random_one_in(&random, 40))
			compositor_set_background(compositor,
						  naive.background = random_next(&random) & 0xffffff);
		if (random_one_in(&random, 40)) {
			assert_int_equal(compositor_resize(compositor, random_size(&random)), 0);
			free(TAKE_POINTER(before));
		}

		uint32_t *expected = naive_composer_picture(&naive);

		assert_composes_to(compositor, expected, before);
		free(before);
		before = expected;
		for (struct naive_surface *each = naive.surfaces; each < naive.surfaces + NAIVE_SURFACES;
		     each++)
			if (each->real)
				assert_int_equal(surface_is_exposed(each->real),
						 naive_composer_exposes(&naive, each));
	}
	naive_composer_finish(&naive);
	compositor_free(compositor);
}

static void test_any_sequence_of_operations_matches_a_naive_composition(UNUSED void **state)
{
	for (uint64_t seed = 1; seed <= 30; seed++)
		play_seed(seed);
}

static const uint32_t *compose_or_bypass(struct fixture *fixture)
{
	pixman_region32_t *damage;

	return pixman_image_get_data(compositor_compose_or_bypass(fixture->compositor, &damage));
}

static void test_only_a_surface_that_is_the_whole_picture_bypasses_composition(void **state)
{
	struct fixture *fixture = *state;
	struct surface *whole = show(fixture, (struct rect){ 0, 0, WIDTH, HEIGHT }, LAYER_NORMAL);
	struct surface *badge = show(fixture, (struct rect){ 0, 0, WIDTH, 9 }, LAYER_OVERLAY);
	const void *own = surface_content(whole)->pixels, *composed = compose_or_bypass(fixture);

	assert_ptr_not_equal(composed, own);
	assert_ptr_not_equal(composed, surface_content(badge)->pixels);
	SET(badge, visible, false);
	assert_ptr_equal(compose_or_bypass(fixture), own);
	SET(whole, opacity, SURFACE_OPAQUE - 1);
	assert_ptr_equal(compose_or_bypass(fixture), composed);
	SET(whole, opacity, SURFACE_OPAQUE);
	SET(whole, position.y, -1);
	assert_ptr_equal(compose_or_bypass(fixture), composed);
}

static void test_the_picture_catches_up_with_what_bypassed_it(void **state)
{
	struct fixture *fixture = *state;
	struct surface *whole = show(fixture, (struct rect){ 0, 0, WIDTH, HEIGHT }, LAYER_NORMAL);
	const int last = WIDTH * HEIGHT - 1;

	fixture->pixels[last] = 0x123456;
	draw(fixture, whole, NULL, 0);
	compose_or_bypass(fixture);
	assert_int_equal(pixman_image_get_data(compositor_picture(fixture->compositor))[last] & 0xffffff,
			 0x123456);

	fixture->pixels[last] = 0x654321;
	draw(fixture, whole, NULL, 0);
	compose_or_bypass(fixture);
	show(fixture, (struct rect){ 0, 0, 9, 9 }, LAYER_OVERLAY);
	assert_int_equal(compose_or_bypass(fixture)[last] & 0xffffff, 0x654321);
}

static void test_small_change_damages_little(void **state)
{
	struct fixture *fixture = *state;
	struct surface *surface = show(fixture, (struct rect){ 0, 0, WIDTH, HEIGHT }, LAYER_NORMAL);
	int count;

	compositor_compose(fixture->compositor);
	draw(fixture, surface, (struct rect[]){ { 0, 0, 1, 1 }, { WIDTH - 1, HEIGHT - 1, 1, 1 } }, 2);

	const pixman_box32_t *boxes =
		pixman_region32_rectangles(compositor_compose(fixture->compositor), &count);

	assert_int_equal(count, 2);
	for (int i = 0; i < count; i++)
		assert_in_range((boxes[i].x2 - boxes[i].x1) * (boxes[i].y2 - boxes[i].y1), 1, 20);
	assert_false(pixman_region32_not_empty(compositor_compose(fixture->compositor)));
}

static void test_thousands_of_rectangles_give_a_bounded_region(void **state)
{
	struct fixture *fixture = *state;
	struct surface *surface = show(fixture, (struct rect){ 0, 0, WIDTH, HEIGHT }, LAYER_NORMAL);
	AUTO_FREE struct rect *rects = calloc(WIDTH * HEIGHT, sizeof(*rects));
	size_t count = 0;

	for (int y = 0; y < HEIGHT; y++)
		for (int x = y / 5 % 2 * 4; x < WIDTH; x += 8)
			rects[count++] = (struct rect){ x + y % 4, y, 1, 1 };
	compositor_compose(fixture->compositor);
	draw(fixture, surface, rects, count);

	pixman_region32_t *damage = compositor_compose(fixture->compositor);

	assert_in_range(pixman_region32_n_rects(damage), 1, 2048);
	assert_true(pixman_region32_selfcheck(damage));
	for (size_t i = 0; i < count; i++)
		assert_true(pixman_region32_contains_point(damage, rects[i].x, rects[i].y, NULL));
}

static void test_drawing_under_a_cover_composes_nothing(void **state)
{
	struct fixture *fixture = *state;
	struct surface *below = show(fixture, (struct rect){ 10, 10, 100, 100 }, LAYER_NORMAL);
	struct surface *left = show(fixture, (struct rect){ 0, 0, 63, 200 }, LAYER_OVERLAY);

	show(fixture, (struct rect){ 63, 0, 100, 200 }, LAYER_OVERLAY);
	compositor_compose(fixture->compositor);
	assert_false(surface_is_exposed(below));
	draw(fixture, below, NULL, 0);
	assert_false(pixman_region32_not_empty(compositor_compose(fixture->compositor)));

	SET(left, position.x, -1);
	assert_true(surface_is_exposed(below));
}

static void test_alert_counts_when_it_appears_and_not_when_it_is_redrawn(void **state)
{
	struct fixture *fixture = *state;
	struct surface *surface = show(fixture, (struct rect){ 0, 0, 9, 9 }, LAYER_OVERLAY);

	assert_false(compositor_take_alert(fixture->compositor));
	SET(surface, layer, LAYER_ALERT);
	assert_true(compositor_take_alert(fixture->compositor));
	draw(fixture, surface, NULL, 0);
	SET(surface, position.x, 5);
	SET(surface, visible, false);
	assert_false(compositor_take_alert(fixture->compositor));
	SET(surface, visible, true);
	assert_true(compositor_take_alert(fixture->compositor));
}

static void test_touch_goes_to_the_topmost_taker_unless_blocked(void **state)
{
	struct fixture *fixture = *state;
	struct surface *page = show(fixture, (struct rect){ 0, 0, 200, 200 }, LAYER_NORMAL);
	struct surface *alert = show(fixture, (struct rect){ 50, 50, 10, 10 }, LAYER_ALERT);
	struct point inside = { 59, 59 }, outside = { 60, 59 };

	assert_null(compositor_touch_target(fixture->compositor, inside));
	SET(page, accepts_touch, true);
	assert_ptr_equal(compositor_touch_target(fixture->compositor, inside), page);
	SET(alert, accepts_touch, true);
	assert_ptr_equal(compositor_touch_target(fixture->compositor, inside), alert);
	assert_ptr_equal(compositor_touch_target(fixture->compositor, outside), page);
	SET(alert, blocks_touch, true);
	assert_ptr_equal(compositor_touch_target(fixture->compositor, inside), alert);
	assert_null(compositor_touch_target(fixture->compositor, outside));
	SET(alert, visible, false);
	assert_ptr_equal(compositor_touch_target(fixture->compositor, inside), page);
}

static void test_earliest_time_out_expires_first(void **state)
{
	struct fixture *fixture = *state;
	struct surface *first = show(fixture, (struct rect){ 0, 0, 1, 1 }, LAYER_NORMAL);
	struct surface *second = show(fixture, (struct rect){ 0, 0, 1, 1 }, LAYER_NORMAL);
	uint64_t serial = compositor_layout_serial(fixture->compositor);

	assert_null(compositor_next_to_expire(fixture->compositor));
	SET(first, expires_ns, 1000);
	SET(second, expires_ns, 2000);
	assert_int_not_equal(compositor_layout_serial(fixture->compositor), serial);
	assert_ptr_equal(compositor_next_to_expire(fixture->compositor), first);
	surface_free(first);
	assert_ptr_equal(compositor_next_to_expire(fixture->compositor), second);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_any_sequence_of_operations_matches_a_naive_composition),
		cmocka_unit_test_setup_teardown(
			test_only_a_surface_that_is_the_whole_picture_bypasses_composition, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(test_the_picture_catches_up_with_what_bypassed_it, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(test_small_change_damages_little, set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_thousands_of_rectangles_give_a_bounded_region, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(test_drawing_under_a_cover_composes_nothing, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(test_alert_counts_when_it_appears_and_not_when_it_is_redrawn,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(test_touch_goes_to_the_topmost_taker_unless_blocked, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(test_earliest_time_out_expires_first, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
