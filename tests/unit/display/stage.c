#include "tests/unit/display/stage.h"

#include <stdio.h>
#include <string.h>

#include "display/private.h"

#define SETTLE_LIMIT_NS (30 * NS_PER_S)

static void on_taken(void *data, UNUSED struct display *display, uint64_t serial)
{
	struct stage *stage = data;

	assert_int_equal(serial, ++stage->taken);
}

static void on_outcome(void *data, UNUSED struct display *display, uint64_t serial,
		       enum frame_outcome outcome, UNUSED int64_t time_ns)
{
	struct stage *stage = data;

	assert_int_equal(serial, ++stage->finished);
	assert_true(serial <= stage->taken);
	stage->outcome = outcome;
}

static void on_changed(void *data, UNUSED struct display *display, unsigned topics)
{
	struct stage *stage = data;

	stage->topics |= topics;
}

static void on_touch(void *data, UNUSED struct display *display, const struct display_touch *touch)
{
	static const char *const phases[] = { "down", "move", "up", "cancel" };
	struct stage *stage = data;
	size_t used = strlen(stage->touches);

	snprintf(stage->touches + used, sizeof(stage->touches) - used, "%s %u %d,%d;", phases[touch->phase],
		 touch->finger, touch->point.x, touch->point.y);
}

static const struct display_listener listener = {
	.taken = on_taken,
	.outcome = on_outcome,
	.changed = on_changed,
	.touch = on_touch,
};

static void note_news(struct display_runner *runner)
{
	CONTAINER_OF(runner, struct stage, runner)->has_news = true;
}

struct stage *stage_new(struct panel_setup setup, const struct policy_settings *policy)
{
	struct stage *stage = calloc(1, sizeof(*stage));

	stage->fixture = fixture_new();

	struct fixture_panel *panel = stage->fixture_panel = fixture_add(stage->fixture, &setup);

	stage->panel = (struct panel){ "main", panel->board, panel->virtual, panel->chip, panel->scanout };
	stage->runner = (struct display_runner){ &stage->fixture->clock, NULL, &listener, stage, note_news };
	stage->settings = display_default_settings();
	snprintf(stage->settings.name, sizeof(stage->settings.name), "main");
	stage->settings.board.is_virtual = true;
	stage->settings.board.backlight.kind = setup.virtual.backlight;
	stage->settings.chip = panel->setup.chip;
	stage->settings.scanout = panel->setup.scanout;
	if (policy)
		stage->settings.policy = *policy;

	stage->display = display_new(&stage->settings, &stage->runner);
	display_attach(stage->display, &stage->settings, &stage->panel);
	stage->canvas = surface_new(display_compositor(stage->display), NULL);
	stage_settle(stage);
	return stage;
}

void stage_free(struct stage *stage)
{
	assert_string_equal(stage_glass(stage).last_broken_rule, "");
	surface_free(stage->canvas);
	display_free(stage->display);
	fixture_free(stage->fixture);
	free(stage);
}

/* Returns whether it settled before the limit, if that is asked. */
static bool run_until(struct stage *stage, int64_t limit_ns, bool to_settle)
{
	struct fixture *fixture = stage->fixture;

	for (int turns = 0; fixture->now_ns < limit_ns;) {
		int64_t began_ns = fixture->now_ns;
		int64_t sender_ns = sender_step(fixture->sender);

		stage->has_news = false;
		display_tick(stage->display);
		if (to_settle && display_has_settled(stage->display, display_last_serial(stage->display)))
			return true;

		int64_t display_ns = stage->has_news ? 0 : display_deadline(stage->display);
		int64_t next_ns = MIN(sender_ns, display_ns);

		stage->wakeups += next_ns > fixture->now_ns && next_ns < limit_ns;
		clock_sleep_until(&fixture->clock, MIN(next_ns, limit_ns));
		turns = fixture->now_ns == began_ns ? turns + 1 : 0;
		assert_true(turns < 1000);
	}
	return false;
}

void stage_run(struct stage *stage, int64_t duration_ns)
{
	run_until(stage, stage->fixture->now_ns + duration_ns, false);
}

void stage_settle(struct stage *stage)
{
	assert_true(run_until(stage, stage->fixture->now_ns + SETTLE_LIMIT_NS, true));
}

struct rect stage_whole(const struct stage *stage)
{
	return fixture_panel_whole(stage->fixture_panel);
}

uint64_t stage_paint(struct stage *stage, struct rect area, int brightest, struct random *random)
{
	struct size size = stage->fixture_panel->size;
	AUTO_FREE uint32_t *pixels = calloc((size_t)size.width * size.height, sizeof(*pixels));
	struct surface_buffer buffer = { pixels, size, size.width * 4, SURFACE_XRGB8888 };
	struct surface_commit commit = { SURFACE_DEFAULT_PROPERTIES, &buffer, &area, 1 };

	for (int y = area.y; y < rect_bottom(area); y++)
		for (int x = area.x; x < rect_right(area); x++)
			pixels[y * size.width + x] =
				(uint32_t)random_between(random, 0, brightest) * 0x010101;
	assert_int_equal(surface_commit(stage->canvas, &commit), 0);
	return display_update(stage->display);
}

struct virtual_status stage_glass(const struct stage *stage)
{
	return virtual_panel_status(stage->panel.virtual);
}

void stage_assert_shows(struct stage *stage, const uint32_t *pixels)
{
	struct fixture_panel *panel = stage->fixture_panel;
	size_t bytes = sizeof(*pixels) * panel->size.width * panel->size.height;
	uint8_t *wanted = (uint8_t *)fixture_panel_pixel(panel, 0, 0);
	const struct cabc *cabc = stage->display->cabc;

	memcpy(wanted,
	       pixels ? pixels
		      : pixman_image_get_data(compositor_picture(display_compositor(stage->display))),
	       bytes);
	for (size_t i = 0; cabc && i < bytes; i++)
		wanted[i] = cabc_gain(cabc)->table[wanted[i]];
	fixture_panel_assert_right(panel);
}

static const struct status_value *find_value(struct stage *stage, const char *name, struct status *status)
{
	size_t i = 0;

	display_get_status(stage->display, status);
	while (strcmp(status->values[i].name, name) != 0)
		assert_true(++i < status->count);
	return &status->values[i];
}

double stage_number(struct stage *stage, const char *name)
{
	struct status status;
	const struct status_value *value = find_value(stage, name, &status);

	return value->type == STATUS_REAL ? value->real : (double)value->integer;
}

void stage_assert_text(struct stage *stage, const char *name, const char *text)
{
	struct status status;

	assert_string_equal(find_value(stage, name, &status)->text, text);
}
