// SPDX-License-Identifier: MIT
/* Which surface a touch reaches, through the real daemon. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/input.h"

struct target {
	struct paneld_surface *surface;
	char heard[256];
};

static void on_event(const struct paneld_event *event, void *data)
{
	static const char *const phases[] = { "down", "move", "up", "cancel" };
	struct target *target = data;
	size_t used = strlen(target->heard);

	if (event->type == PANELD_EVENT_TOUCH)
		snprintf(target->heard + used, sizeof(target->heard) - used, "%s %d,%d;",
			 phases[event->phase], event->x, event->y);
}

static void place(struct harness *harness, struct target *target, struct rect rect, bool accepts_touch)
{
	*target = (struct target){ .surface = paint_surface(harness->connection, rect, 0xffffffff) };
	paneld_surface_set_accepts_touch(target->surface, accepts_touch);
	paneld_surface_set_handler(target->surface, on_event, target);
	present(target->surface);
}

static void expect(struct harness *harness, const struct target *target, const char *heard)
{
	WAIT_UNTIL(paneld_dispatch(harness->connection, 0) >= 0 && strlen(target->heard) >= strlen(heard));
	assert_string_equal(target->heard, heard);
}

static void test_each_finger_stays_with_the_topmost_surface_that_accepted_it(void **state)
{
	struct harness *harness = *state;
	struct target page, button, label;

	place(harness, &page, (struct rect){ 0, 0, 240, 320 }, true);
	place(harness, &button, (struct rect){ 100, 100, 50, 50 }, true);
	place(harness, &label, (struct rect){ 100, 100, 50, 50 }, false);

	touch(harness, PANELD_TOUCH_DOWN, 0, 110, 120);
	touch(harness, PANELD_TOUCH_DOWN, 1, 10, 20);
	touch(harness, PANELD_TOUCH_MOVE, 0, 90, 200);
	touch(harness, PANELD_TOUCH_UP, 0, 90, 200);
	touch(harness, PANELD_TOUCH_UP, 1, 120, 120);
	expect(harness, &button, "down 10,20;move -10,100;up -10,100;");
	expect(harness, &page, "down 10,20;up 120,120;");
}

static void test_an_alert_can_block_what_lies_beneath(void **state)
{
	struct harness *harness = *state;
	struct target page, alert;

	place(harness, &page, (struct rect){ 0, 0, 240, 320 }, true);
	place(harness, &alert, (struct rect){ 100, 100, 50, 50 }, true);
	paneld_surface_set_layer(alert.surface, PANELD_LAYER_ALERT);
	paneld_surface_set_blocks_touch(alert.surface, true);
	present(alert.surface);

	tap(harness, 1, 1);
	touch(harness, PANELD_TOUCH_DOWN, 0, 101, 101);
	expect(harness, &alert, "down 1,1;");

	/* Nor does the finger that dismissed it fall through. */
	paneld_surface_free(alert.surface);
	touch(harness, PANELD_TOUCH_UP, 0, 101, 101);
	tap(harness, 2, 2);
	expect(harness, &page, "down 2,2;up 2,2;");
}

static void test_the_touch_that_wakes_reaches_nobody(void **state)
{
	struct harness *harness = *state;
	struct target page;

	place(harness, &page, (struct rect){ 0, 0, 240, 320 }, true);
	harness_panelctl(harness, "power", "sleep");
	harness_panelctl(harness, "touch", "1,1");
	assert_string_equal(harness_status(harness, NULL, "power_reason")->text, "touch");
	harness_panelctl(harness, "touch", "2,2");
	expect(harness, &page, "down 2,2;up 2,2;");
}

static void test_an_impossible_touch_is_refused(void **state)
{
	struct harness *harness = *state;

	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_DOWN, 0, 240, 0),
			 -ERANGE);
	assert_int_equal(paneld_inject_touch(harness->connection, NULL, PANELD_TOUCH_UP, 0, 1, 1), -EINVAL);
	assert_non_null(strstr(paneld_error(harness->connection), "not down"));
}

#if HAVE_INPUT
static void test_a_missing_touch_screen_is_tried_when_its_node_appears(void **state)
{
	struct harness *harness = *state;
	char config[512];

	snprintf(config, sizeof(config), HARNESS_DISPLAY "touch = %s/input/by-path/touch\n", harness->folder);
	harness_start(harness, config);
	assert_string_equal(harness_status(harness, NULL, "touch")->text, "absent");
	folder_write(harness->folder, "input/by-path/touch", "");
	WAIT_UNTIL(strstr(harness_log(harness), "is not an input device"));
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_each_finger_stays_with_the_topmost_surface_that_accepted_it),
		running_harness_test(test_an_alert_can_block_what_lies_beneath),
		running_harness_test(test_the_touch_that_wakes_reaches_nobody),
		running_harness_test(test_an_impossible_touch_is_refused),
#if HAVE_INPUT
		harness_test(test_a_missing_touch_screen_is_tried_when_its_node_appears),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
