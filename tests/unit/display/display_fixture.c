// SPDX-License-Identifier: MIT
#include "tests/unit/display/display_fixture.h"

#include <stdio.h>
#include <string.h>

#include "display/private.h"

#define SETTLE_LIMIT_NS (30 * NS_PER_S)

static void on_taken(void *data, UNUSED struct display *display, uint64_t serial)
{
	struct display_fixture *fixture = data;

	assert_int_equal(serial, ++fixture->taken);
}

static void on_outcome(void *data, UNUSED struct display *display, uint64_t serial,
		       enum frame_outcome outcome, UNUSED int64_t time_ns)
{
	struct display_fixture *fixture = data;

	assert_int_equal(serial, ++fixture->finished);
	assert_true(serial <= fixture->taken);
	fixture->outcome = outcome;
}

static void on_shown_ahead(void *data, UNUSED struct display *display, uint64_t change_id,
			   UNUSED int64_t time_ns)
{
	struct display_fixture *fixture = data;

	fixture->shown_ahead = change_id;
}

static void on_changed(void *data, UNUSED struct display *display, unsigned topics)
{
	struct display_fixture *fixture = data;

	fixture->topics |= topics;
}

static void on_input(void *data, UNUSED struct display *display, const struct user_input *input)
{
	static const char *const phases[] = { "down", "move", "up", "cancel" };
	struct display_fixture *fixture = data;
	const struct touch *touch = &input->touch;
	size_t used = strlen(fixture->touches);

	assert_int_equal(input->type, USER_INPUT_TOUCH);
	snprintf(fixture->touches + used, sizeof(fixture->touches) - used, "%s %u %d,%d;",
		 phases[touch->phase], touch->finger, touch->point.x, touch->point.y);
}

static const struct display_listener listener = {
	.taken = on_taken,
	.outcome = on_outcome,
	.shown_ahead = on_shown_ahead,
	.changed = on_changed,
	.input = on_input,
};

static void on_reschedule(struct display_context *context)
{
	CONTAINER_OF(context, struct display_fixture, context)->is_rescheduled = true;
}

struct display_fixture *display_fixture_new(struct panel_setup setup, const struct policy_settings *policy)
{
	struct display_fixture *fixture = calloc(1, sizeof(*fixture));

	fixture->hardware = fixture_new();

	struct fixture_panel *panel = fixture->fixture_panel = fixture_add(fixture->hardware, &setup);

	fixture->panel = (struct panel){ .board = panel->board,
					 .virtual = panel->virtual,
					 .chip = panel->chip,
					 .scanout = panel->scanout };
	fixture->context = (struct display_context){
		&fixture->hardware->clock, NULL, &listener, fixture, on_reschedule, NULL
	};
	fixture->settings = display_default_settings();
	snprintf(fixture->settings.name, sizeof(fixture->settings.name), "main");
	fixture->settings.board.is_virtual = true;
	fixture->settings.board.backlight.kind = setup.virtual.backlight;
	fixture->settings.chip = panel->setup.chip;
	fixture->settings.scanout = panel->setup.scanout;
	if (policy)
		fixture->settings.policy = *policy;

	fixture->display = display_new(&fixture->settings, &fixture->context);
	display_attach(fixture->display, &fixture->settings, &fixture->panel);
	fixture->canvas = surface_new(display_compositor(fixture->display), NULL);
	display_fixture_settle(fixture);
	return fixture;
}

void display_fixture_free(struct display_fixture *fixture)
{
	assert_string_equal(display_fixture_glass(fixture).last_broken_rule, "");
	surface_free(fixture->canvas);
	display_free(fixture->display);
	fixture_free(fixture->hardware);
	free(fixture);
}

/* With `to_settle`, this stops early and returns true once the display has settled. */
static bool run_until(struct display_fixture *fixture, int64_t limit_ns, bool to_settle)
{
	struct fixture *hardware = fixture->hardware;

	for (int iterations = 0; hardware->now_ns < limit_ns;) {
		int64_t began_ns = hardware->now_ns;
		int64_t sender_ns = sender_step(hardware->sender);

		fixture->is_rescheduled = false;
		display_tick(fixture->display);
		if (to_settle && display_has_settled(fixture->display, display_last_serial(fixture->display)))
			return true;

		int64_t display_ns = fixture->is_rescheduled ? 0 : display_deadline(fixture->display);
		int64_t next_ns = MIN(sender_ns, display_ns);

		fixture->wakeups += next_ns > hardware->now_ns && next_ns < limit_ns;
		clock_sleep_until(&hardware->clock, MIN(next_ns, limit_ns));
		iterations = hardware->now_ns == began_ns ? iterations + 1 : 0;
		assert_true(iterations < 1000);
	}
	return false;
}

void display_fixture_run(struct display_fixture *fixture, int64_t duration_ns)
{
	run_until(fixture, fixture->hardware->now_ns + duration_ns, false);
}

void display_fixture_settle(struct display_fixture *fixture)
{
	assert_true(run_until(fixture, fixture->hardware->now_ns + SETTLE_LIMIT_NS, true));
}

struct rect display_fixture_bounds(const struct display_fixture *fixture)
{
	return fixture_panel_whole(fixture->fixture_panel);
}

uint64_t display_fixture_paint(struct display_fixture *fixture, struct rect area, int brightest,
			       struct random *random)
{
	struct size size = fixture->fixture_panel->size;
	AUTO_FREE uint32_t *pixels = calloc((size_t)size.width * size.height, sizeof(*pixels));
	struct surface_buffer buffer = { pixels, size, size.width * 4, SURFACE_XRGB8888 };
	struct surface_commit commit = { .properties = SURFACE_DEFAULT_PROPERTIES,
					 .buffer = &buffer,
					 .damage = &area,
					 .damage_count = 1 };

	for (int y = area.y; y < rect_bottom(area); y++)
		for (int x = area.x; x < rect_right(area); x++)
			pixels[y * size.width + x] =
				(uint32_t)random_between(random, 0, brightest) * 0x010101;
	assert_int_equal(surface_commit(fixture->canvas, &commit), 0);
	return display_update(fixture->display);
}

struct virtual_status display_fixture_glass(const struct display_fixture *fixture)
{
	return virtual_panel_status(fixture->panel.virtual);
}

void display_fixture_assert_shows(struct display_fixture *fixture, const uint32_t *pixels)
{
	struct fixture_panel *panel = fixture->fixture_panel;
	size_t bytes = sizeof(*pixels) * panel->size.width * panel->size.height;
	uint8_t *wanted = (uint8_t *)fixture_panel_pixel(panel, 0, 0);
	const struct cabc *cabc = fixture->display->cabc;

	memcpy(wanted,
	       pixels ? pixels
		      : pixman_image_get_data(compositor_picture(display_compositor(fixture->display))),
	       bytes);
	for (size_t i = 0; cabc && i < bytes; i++)
		wanted[i] = cabc_gain(cabc)->table[wanted[i]];
	fixture_panel_assert_right(panel);
}

static const struct status_value *find_value(struct display_fixture *fixture, const char *name,
					     struct status *status)
{
	size_t i = 0;

	display_get_status(fixture->display, status);
	while (strcmp(status->values[i].name, name) != 0)
		assert_true(++i < status->count);
	return &status->values[i];
}

double display_fixture_number(struct display_fixture *fixture, const char *name)
{
	struct status status;
	const struct status_value *value = find_value(fixture, name, &status);

	return value->type == STATUS_REAL ? value->real : (double)value->integer;
}

void display_fixture_assert_text(struct display_fixture *fixture, const char *name, const char *text)
{
	struct status status;

	assert_string_equal(find_value(fixture, name, &status)->text, text);
}
