// SPDX-License-Identifier: MIT
/* The periodic repaint of a chip that no wire watches: nobody sees it, and it undoes a reset. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "config/config.h"
#include "controller/dcs.h"
#include "tests/support/fixture.h"
#include "tests/support/test.h"

#define INTERVAL_NS (30 * NS_PER_S)
#define LONGEST_REPAINT_NS (600 * NS_PER_MS)
#define BLACK 0xff000000U

/* A display with the default keys and no TE, and then these. */
static struct panel_setup setup_from(const char *key, const char *name, const char *more)
{
	struct problems problems = { 0 };
	char text[512];
	int length = snprintf(text, sizeof(text), "[display]\nspi = virtual\n%s = %s\n%s\n", key, name, more);
	AUTO(config_free_pointee)
	struct config *config =
		config_parse(&(struct config_source){ .path = "config/test.conf" }, text, length, &problems);

	if (!config) {
		fail_msg("%s", problems.list[0].error.text);
		abort();
	}

	const struct display_settings *display = &config->displays[0];
	struct panel_setup setup = { .chip = display->chip,
				     .scanout = display->scanout,
				     .virtual = display->virtual };

	setup.scanout.orientation = (struct orientation){ 0 };
	setup.virtual.has_te = false;
	return setup;
}

static struct panel_setup chip_setup(const char *controller)
{
	struct panel_setup setup = panel_setup(controller);

	setup.scanout.repaint_interval_ns = SCANOUT_REPAINT_AUTO;
	setup.virtual.has_te = false;
	return setup;
}

static bool gets_repaints(const struct panel_setup *setup)
{
	static const char *const chips[] = { "st7789t3", "st7789v", "st7796s", "nv3007", "gc9403" };

	if (strcmp(setup->chip.controller->name, "ili9341") == 0)
		return setup->chip.init.length == 0;
	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++)
		if (strcmp(chips[i], setup->chip.controller->name) == 0)
			return true;
	return false;
}

static void for_each_chip_and_preset(bool with_repaints, void (*check)(struct panel_setup setup))
{
	AUTO(globfree) glob_t files = { 0 };

	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = chip_setup(controller_at(i)->name);

		if (gets_repaints(&setup) == with_repaints)
			check(setup);
	}
	assert_int_equal(glob("config/modules/*.conf", 0, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		char *name = strrchr(files.gl_pathv[i], '/') + 1;

		*strrchr(name, '.') = '\0';

		struct panel_setup setup = setup_from("module", name, "");

		if (gets_repaints(&setup) == with_repaints)
			check(setup);
	}
}

static struct virtual_counters counters_of(struct fixture_panel *panel)
{
	return virtual_panel_status(panel->virtual).counters;
}

static size_t glass_pixels(const struct fixture_panel *panel)
{
	return (size_t)panel->size.width * panel->size.height;
}

static void run_until_before_repaint(struct fixture *fixture, int64_t lead_ns)
{
	fixture_run(fixture, INTERVAL_NS - (fixture->now_ns + lead_ns) % INTERVAL_NS);
}

static uint64_t pixels_of_one_interval(struct fixture_panel *panel)
{
	run_until_before_repaint(panel->fixture, 5 * NS_PER_S);

	uint64_t before = counters_of(panel).pixels;

	fixture_run(panel->fixture, INTERVAL_NS);
	return counters_of(panel).pixels - before;
}

/* Compares every refresh with the glass as it was at the start, but for some rows at the top. */
struct watcher {
	struct fixture_panel *panel;
	uint32_t *picture;
	double light;
	size_t first_pixel;
	enum {
		SHOWS_PICTURE,
		SHOWS_BLANK,
		SHOWS_OTHER
	} shows;
	unsigned refreshes[SHOWS_OTHER + 1], other_lights;
};

static void watch_refresh(void *context, const struct virtual_refresh *refresh)
{
	struct watcher *watcher = context;
	size_t first = watcher->first_pixel, count = glass_pixels(watcher->panel) - first;
	const uint32_t *pixels = refresh->pixels + first;

	if (refresh->changed && memcmp(pixels, watcher->picture + first, count * sizeof(*pixels)) == 0)
		watcher->shows = SHOWS_PICTURE;
	else if (refresh->changed)
		watcher->shows =
			pixels[0] == BLACK && memcmp(pixels, pixels + 1, (count - 1) * sizeof(*pixels)) == 0
				? SHOWS_BLANK
				: SHOWS_OTHER;
	watcher->refreshes[watcher->shows]++;
	watcher->other_lights += refresh->light != watcher->light;
}

static void watcher_start(struct watcher *watcher, struct fixture_panel *panel, int ignored_rows)
{
	*watcher = (struct watcher){
		.panel = panel,
		.picture = calloc(glass_pixels(panel), sizeof(uint32_t)),
		.light = virtual_panel_status(panel->virtual).light,
		.first_pixel = (size_t)ignored_rows * panel->size.width,
	};
	assert_true(watcher->light > 0);
	virtual_panel_picture(panel->virtual, watcher->picture, panel->size.width * sizeof(uint32_t));
	virtual_panel_on_refresh(panel->virtual, watch_refresh, watcher);
}

static void watcher_finish(struct watcher *watcher)
{
	struct virtual_status status = virtual_panel_status(watcher->panel->virtual);

	virtual_panel_on_refresh(watcher->panel->virtual, NULL, NULL);
	free(watcher->picture);
	if (status.broken_rules > 0)
		fail_msg("%s: %s", watcher->panel->setup.virtual.model, status.last_broken_rule);
	assert_int_equal(watcher->shows, SHOWS_PICTURE);
	assert_true(status.light == watcher->light);
	assert_int_equal(watcher->refreshes[SHOWS_OTHER], 0);
}

/* Watches the next repaint of a healthy chip, and then that of a chip that has lost everything. */
static void assert_unseen_and_healing(struct fixture_panel *panel)
{
	struct watcher watcher;

	run_until_before_repaint(panel->fixture, 50 * NS_PER_MS);

	struct virtual_status before = virtual_panel_status(panel->virtual);

	watcher_start(&watcher, panel, 0);
	fixture_run(panel->fixture, LONGEST_REPAINT_NS);
	assert_int_equal(counters_of(panel).pixels - before.counters.pixels, glass_pixels(panel));
	assert_int_equal(counters_of(panel).drive_changes, before.counters.drive_changes);
	assert_true(watcher.refreshes[SHOWS_PICTURE] >= 10);
	assert_int_equal(watcher.refreshes[SHOWS_BLANK] + watcher.other_lights, 0);

	virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
	fixture_run(panel->fixture, INTERVAL_NS);
	watcher_finish(&watcher);

	struct virtual_status after = virtual_panel_status(panel->virtual);

	assert_true(watcher.refreshes[SHOWS_BLANK] > 0);
	assert_int_equal(after.period_ns, before.period_ns);
	assert_int_equal(after.cabc, before.cabc);
	assert_int_equal(after.counters.resets, before.counters.resets);
}

static void scroll_by(struct fixture_panel *panel, int rows, struct random *random)
{
	struct size size = panel->size;

	memmove(fixture_panel_pixel(panel, 0, 0), fixture_panel_pixel(panel, 0, rows),
		sizeof(uint32_t) * size.width * (size.height - rows));
	fixture_panel_paint_noise(panel, (struct rect){ 0, size.height - rows, size.width, rows }, random);
	fixture_panel_submit(panel, fixture_panel_whole(panel));
}

static void check_still_and_scrolled(struct panel_setup setup)
{
	struct fixture_panel *panel = fixture_show(&setup);

	assert_unseen_and_healing(panel);
	scroll_by(panel, 13, &(struct random){ 1 });
	fixture_settle(panel->fixture);
	assert_true(virtual_panel_status(panel->virtual).scrolling);
	assert_unseen_and_healing(panel);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_repaint_of_a_still_or_scrolled_picture_is_unseen_and_heals(UNUSED void **state)
{
	for_each_chip_and_preset(true, check_still_and_scrolled);
}

/* The chip does the CABC where it can, and otherwise the frame has a gain. */
static void check_ambient_with_cabc(struct panel_setup setup)
{
	bool by_chip = setup.chip.controller->pwm && controller_has(setup.chip.controller, DCS_SET_CABC) &&
		       setup.chip.controller->repeated_sleep_out == REPEATED_SLEEP_OUT_IGNORED;
	uint8_t gain[256];
	pixman_region32_t damage;

	if (by_chip)
		setup.virtual.backlight = BACKLIGHT_CONTROLLER;

	struct fixture_panel *panel = fixture_show(&setup);
	struct scanout_state ambient = { POWER_AMBIENT, true, { 0, 20, 10, 60 }, 0.4, CABC_STILL, 0.2 };

	for (int i = 0; i < 256; i++)
		gain[i] = MIN(i * 5 / 4, 255);
	pixman_region32_init_rect(&damage, 0, 0, panel->size.width, panel->size.height);
	if (!by_chip)
		panel->submitted =
			scanout_submit(panel->scanout, &(struct scanout_frame){ .picture = panel->picture,
										.damage = &damage,
										.gain = gain,
										.light_scale = 0.6 });
	pixman_region32_fini(&damage);
	scanout_set_state(panel->scanout, &ambient);
	fixture_settle(panel->fixture);

	struct virtual_status status = virtual_panel_status(panel->virtual);

	assert_true(status.idle && status.partial && (status.cabc != 0) == by_chip);
	assert_unseen_and_healing(panel);
	fixture_free(panel->fixture);
}

static void test_repaint_in_ambient_mode_with_cabc_is_unseen_and_heals(UNUSED void **state)
{
	for_each_chip_and_preset(true, check_ambient_with_cabc);
}

static void test_repaint_keeps_the_color_enhancement_over_the_init_sequences(UNUSED void **state)
{
	struct panel_setup setup =
		setup_from("controller", "st7789v", "color-enhancement = low\ninit = command 0x55 0xb0");
	struct fixture_panel *panel = fixture_show(&setup);

	assert_unseen_and_healing(panel);
	assert_string_equal(virtual_panel_status(panel->virtual).color_enhancement, "low");
	fixture_free(panel->fixture);
}

enum {
	SPRITE_SIDE = 16
};

/* Draws a frame whenever the last has been taken. */
struct animation {
	struct fixture_panel *panel;
	enum {
		ANIMATE_NOTHING,
		ANIMATE_SPRITE,
		ANIMATE_SCROLL,
		ANIMATE_ALL
	} kind;
	struct random random;
	int64_t taken_ns, longest_gap_ns;
};

static void animate(void *context, const struct scanout_event *event)
{
	struct animation *animation = context;
	struct fixture_panel *panel = animation->panel;

	if (event->type != SCANOUT_TAKEN || animation->kind == ANIMATE_NOTHING)
		return;
	animation->longest_gap_ns =
		MAX(animation->longest_gap_ns, panel->fixture->now_ns - animation->taken_ns);
	animation->taken_ns = panel->fixture->now_ns;
	if (animation->kind == ANIMATE_SCROLL)
		scroll_by(panel, 7, &animation->random);
	else
		fixture_panel_paint_noise(panel,
					  animation->kind == ANIMATE_ALL
						  ? fixture_panel_whole(panel)
						  : (struct rect){ 0, 0, SPRITE_SIDE, SPRITE_SIDE },
					  &animation->random);
}

static void animation_start(struct animation *animation)
{
	animation->taken_ns = animation->panel->fixture->now_ns;
	animation->panel->on_event = animate;
	animation->panel->context = animation;
	animate(animation, &(struct scanout_event){ .type = SCANOUT_TAKEN });
}

/* The sprite is on the panel itself, or on a neighbor on its bus. */
static void assert_sprite_goes_on(struct fixture_panel *panel, struct fixture_panel *animated)
{
	struct animation animation = { .panel = animated, .kind = ANIMATE_SPRITE };
	struct watcher watcher;

	run_until_before_repaint(panel->fixture, 150 * NS_PER_MS);

	struct virtual_counters before = counters_of(panel);
	uint64_t frames_before = panel->submitted;

	watcher_start(&watcher, panel, SPRITE_SIDE);
	animation_start(&animation);
	fixture_run(panel->fixture, 100 * NS_PER_MS);
	animation.longest_gap_ns = 0;
	fixture_run(panel->fixture, 2 * LONGEST_REPAINT_NS);
	animated->on_event = NULL;
	fixture_settle(panel->fixture);
	watcher_finish(&watcher);

	uint64_t sprites = (panel->submitted - frames_before) * SPRITE_SIDE * SPRITE_SIDE;

	assert_int_equal(counters_of(panel).pixels - before.pixels, glass_pixels(panel) + sprites);
	assert_int_equal(counters_of(panel).drive_changes, before.drive_changes);
	assert_int_equal(watcher.refreshes[SHOWS_BLANK] + watcher.other_lights, 0);
	assert_in_range(animation.longest_gap_ns, 1, 35 * NS_PER_MS);
	assert_int_equal(fixture_panel_status(animated).torn_frames, 0);
}

static void check_animation(struct panel_setup setup)
{
	struct panel_setup timed = panel_setup("st7789t3");
	struct fixture_panel *panel = fixture_show(&setup), *neighbor;

	assert_sprite_goes_on(panel, panel);
	timed.scanout.glass = (struct rect){ 0, 0, SPRITE_SIDE, SPRITE_SIDE };
	neighbor = fixture_add(panel->fixture, &timed);
	fixture_settle(panel->fixture);
	assert_sprite_goes_on(panel, neighbor);
	fixture_free(panel->fixture);
}

static void test_repaint_delays_an_animation_or_a_neighbor_by_one_refresh_at_most(UNUSED void **state)
{
	for_each_chip_and_preset(true, check_animation);
}

static void test_reset_chip_heals_while_it_scrolls_or_fills_the_bus(UNUSED void **state)
{
	for (int kind = ANIMATE_SCROLL; kind <= ANIMATE_ALL; kind++) {
		struct panel_setup setup = chip_setup("ili9341");
		struct animation animation = { .panel = fixture_show(&setup), .kind = kind };
		struct fixture_panel *panel = animation.panel;

		run_until_before_repaint(panel->fixture, 300 * NS_PER_MS);
		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
		animation_start(&animation);
		for (int i = 0; i < 200 && !virtual_panel_status(panel->virtual).display_on; i++)
			fixture_run(panel->fixture, 10 * NS_PER_MS);
		assert_true(virtual_panel_status(panel->virtual).display_on);
		assert_true(panel->fixture->now_ns % INTERVAL_NS < 2 * NS_PER_S);
		animation.kind = ANIMATE_NOTHING;
		fixture_settle(panel->fixture);
		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
	}
}

static void test_repaint_does_not_pass_through_the_sequences_rate_or_gamma(UNUSED void **state)
{
	struct panel_setup setup = setup_from("controller", "st7789v",
					      "refresh = 45Hz\ngamma = 3\ninit = command 0xC6 0x05\n"
					      "init = command 0xBB 0x20\ninit = delay 50\n"
					      "init = command 0x26 0x01\ninit = command 0xB7 0x35");
	struct fixture_panel *panel = fixture_show(&setup);

	assert_unseen_and_healing(panel);
	fixture_free(panel->fixture);
}

static void check_left_alone_unless_asked(struct panel_setup setup)
{
	struct fixture_panel *panel;

	setup.scanout.glass = (struct rect){ 0, 0, 16, 16 };
	panel = fixture_show(&setup);
	assert_int_equal(pixels_of_one_interval(panel), 0);
	assert_null(fixture_panel_status(panel).reset_recovery);
	fixture_free(panel->fixture);

	setup.scanout.repaint_interval_ns = INTERVAL_NS;
	panel = fixture_show(&setup);

	uint64_t changes = counters_of(panel).drive_changes;

	/* The model agrees that the repaint can be seen, except on a chip of which nothing is known. */
	assert_int_equal(pixels_of_one_interval(panel), glass_pixels(panel));
	if (!setup.chip.controller->is_generic && setup.chip.init.length > 0)
		assert_true(counters_of(panel).drive_changes > changes);
	virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
	fixture_run(panel->fixture, INTERVAL_NS);
	fixture_panel_assert_right(panel);
	fixture_free(panel->fixture);
}

static void test_chip_on_which_a_repaint_could_be_seen_gets_one_only_on_request(UNUSED void **state)
{
	for_each_chip_and_preset(false, check_left_alone_unless_asked);
	check_left_alone_unless_asked(setup_from("controller", "gc9403", "init = command 0xE5 0x20"));
	check_left_alone_unless_asked(setup_from("controller", "gc9403", "refresh = 50Hz"));
	check_left_alone_unless_asked(
		setup_from("controller", "ili9341", "init = command 0xC0 0x10\ninit = command 0xC0 0x23"));
}

static void test_default_repaint_runs_only_while_no_wire_would_show_a_reset(UNUSED void **state)
{
	static const struct {
		const char *keys;
		bool has_te;
		enum virtual_fault fault;
		const char *recovery;
	} cases[] = {
		{ "", true, VIRTUAL_FAULT_NONE, "te" },
		{ "read-wire = separate", false, VIRTUAL_FAULT_NONE, "read-wire" },
		{ "read-wire = separate", true, VIRTUAL_FAULT_TE_LOST, "read-wire" },
		{ "", true, VIRTUAL_FAULT_TE_LOST, "repaint" },
		{ "", true, VIRTUAL_FAULT_TE_STUCK, "repaint" },
		{ "read-wire = separate", false, VIRTUAL_FAULT_READ_HIGH, "repaint" },
		{ "health-interval = never", true, VIRTUAL_FAULT_NONE, "repaint" },
		{ "repaint-interval = auto", false, VIRTUAL_FAULT_NONE, "repaint" },
		{ "repaint-interval = never", false, VIRTUAL_FAULT_NONE, "" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct panel_setup setup = setup_from("module", "st7789-135x240", cases[i].keys);

		setup.virtual.has_te = cases[i].has_te;

		struct fixture_panel *panel = fixture_add(fixture_new(), &setup);
		bool repaints = strcmp(cases[i].recovery, "repaint") == 0;

		virtual_panel_inject(panel->virtual, cases[i].fault);
		fixture_panel_fill(panel, fixture_panel_whole(panel), 0x336699);
		assert_int_equal(pixels_of_one_interval(panel), repaints ? glass_pixels(panel) : 0);

		const char *recovery = fixture_panel_status(panel).reset_recovery;

		assert_string_equal(recovery ? recovery : "", cases[i].recovery);
		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
		panel->fixture->wakeups = 0;
		fixture_run(panel->fixture, INTERVAL_NS);
		assert_int_equal(fixture_panel_is_right(panel), recovery != NULL);
		/* The watchdog and a light sensor need the rest of four wake-ups a second. */
		assert_in_range(panel->fixture->wakeups, 0, 2 * 30);
		fixture_free(panel->fixture);
	}
}

static void test_chip_that_was_reset_in_its_sleep_wakes_with_the_right_picture(UNUSED void **state)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct panel_setup setup = chip_setup(controller_at(i)->name);
		struct watcher watcher;

		setup.scanout.glass = (struct rect){ 6, 40, 50, 100 };
		setup.virtual.has_te = i % 2;

		struct fixture_panel *panel = fixture_show(&setup);

		watcher_start(&watcher, panel, 0);
		/* Sleep comes in the middle of a repaint, where there is one. */
		run_until_before_repaint(panel->fixture, -2 * NS_PER_MS);
		scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_SLEEP });
		fixture_settle(panel->fixture);

		uint64_t messages = counters_of(panel).messages;

		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_POWER_LOSS);
		fixture_run(panel->fixture, 2 * INTERVAL_NS);
		assert_int_equal(counters_of(panel).messages, messages);
		watcher.refreshes[SHOWS_OTHER] = 0; /* sleep-in can blank a refresh that is under way */
		scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_ON, .light = 1 });
		fixture_settle(panel->fixture);
		watcher_finish(&watcher);
		fixture_free(panel->fixture);
	}
}

/* Requests sleep in the middle of a repaint, and waking after this time. Returns once the picture is back. */
static struct fixture_panel *interrupt_repaint(int64_t sleep_ns)
{
	struct panel_setup setup = setup_from("controller", "st7789v", "backlight = controller");
	struct fixture_panel *panel = fixture_show(&setup);

	run_until_before_repaint(panel->fixture, -2 * NS_PER_MS);
	scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_SLEEP });
	fixture_run(panel->fixture, sleep_ns);
	scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_ON, .light = 1 });
	fixture_settle(panel->fixture);
	return panel;
}

static void test_sleep_ends_a_repaint(UNUSED void **state)
{
	struct fixture_panel *panel = interrupt_repaint(NS_PER_S);

	/* The first picture and the one for waking have been sent, and nothing else is. */
	fixture_run(panel->fixture, LONGEST_REPAINT_NS);
	assert_int_equal(counters_of(panel).pixels, 2 * glass_pixels(panel));
	fixture_free(panel->fixture);
}

static void test_sleep_that_is_called_off_leaves_no_repaint_unfinished(UNUSED void **state)
{
	struct fixture_panel *panel = interrupt_repaint(NS_PER_MS);

	fixture_run(panel->fixture, LONGEST_REPAINT_NS);
	assert_false(chip_is_repainting(panel->chip));
	fixture_panel_assert_right(panel);
	assert_unseen_and_healing(panel);
	fixture_free(panel->fixture);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_repaint_of_a_still_or_scrolled_picture_is_unseen_and_heals),
		cmocka_unit_test(test_repaint_in_ambient_mode_with_cabc_is_unseen_and_heals),
		cmocka_unit_test(test_repaint_keeps_the_color_enhancement_over_the_init_sequences),
		cmocka_unit_test(test_repaint_delays_an_animation_or_a_neighbor_by_one_refresh_at_most),
		cmocka_unit_test(test_reset_chip_heals_while_it_scrolls_or_fills_the_bus),
		cmocka_unit_test(test_repaint_does_not_pass_through_the_sequences_rate_or_gamma),
		cmocka_unit_test(test_chip_on_which_a_repaint_could_be_seen_gets_one_only_on_request),
		cmocka_unit_test(test_default_repaint_runs_only_while_no_wire_would_show_a_reset),
		cmocka_unit_test(test_chip_that_was_reset_in_its_sleep_wakes_with_the_right_picture),
		cmocka_unit_test(test_sleep_ends_a_repaint),
		cmocka_unit_test(test_sleep_that_is_called_off_leaves_no_repaint_unfinished),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
