// SPDX-License-Identifier: MIT
#include "tests/support/fixture.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/test.h"

#define SETTLE_LIMIT_NS (30 * NS_PER_S)

enum {
	MAX_ITERATIONS_IN_NO_TIME = 1000
};

/* Takes the init sequence from the module file, if that is for this chip. Returns whether it is. */
static bool read_module_init(struct chip_settings *chip, const char *path)
{
	const char init_key[] = "init = ", controller_key[] = "controller = ";
	FILE *file = fopen(path, "re");
	bool is_for_chip = false;
	struct error error;
	char line[256];

	assert_non_null(file);
	while (fgets(line, sizeof(line), file)) {
		line[strcspn(line, "\n")] = '\0';
		if (strncmp(line, controller_key, strlen(controller_key)) == 0)
			is_for_chip = strcmp(line + strlen(controller_key), chip->controller->name) == 0;
		if (is_for_chip && strncmp(line, init_key, strlen(init_key)) == 0 &&
		    init_sequence_add_statement(&chip->init, line + strlen(init_key),
						chip_settings_rules(chip), &error) < 0)
			fail_msg("%s: %s", path, error.text);
	}
	fclose(file);
	return is_for_chip;
}

/* Of several modules with this chip, the last by name gives the sequence. */
static void add_module_init(struct chip_settings *chip)
{
	glob_t modules;

	assert_int_equal(glob("config/modules/*.conf", 0, NULL, &modules), 0);
	for (size_t i = modules.gl_pathc; i > 0; i--)
		if (read_module_init(chip, modules.gl_pathv[i - 1]))
			break;
	globfree(&modules);
}

bool panel_setup_is_valid(const struct panel_setup *setup)
{
	enum chip_setting culprit;
	struct error error;

	return chip_settings_check(&setup->chip, &culprit, &error) == 0;
}

struct panel_setup panel_setup(const char *controller)
{
	struct panel_setup setup = {
		.scanout = { .hardware_scroll = HARDWARE_SCROLL_YES,
			     .health_interval_ns = SCANOUT_DEFAULT_HEALTH_INTERVAL_NS,
			     .repaint_interval_ns = TIME_NEVER },
		.virtual = virtual_settings_defaults(),
	};

	assert_int_equal(controller_find(controller, &setup.chip.controller, NULL), 0);
	while (!setup.chip.controller->max_write_hz[setup.chip.link.wiring])
		setup.chip.link.wiring++;
	if (setup.chip.controller->is_generic)
		setup.chip.memory = (struct size){ 240, 320 };
	if (setup.chip.controller->needs_init)
		add_module_init(&setup.chip);
	while (!panel_setup_is_valid(&setup))
		assert_non_null(pixel_format_names[++setup.chip.format]);
	return setup;
}

struct panel_setup panel_setup_random(size_t index, struct random *random)
{
	size_t chips = 1, formats = 1;
	struct panel_setup setup;

	while (controller_at(chips))
		chips++;
	while (pixel_format_names[formats])
		formats++;
	setup = panel_setup(controller_at(index % chips)->name);
	do {
		setup.chip.link.wiring = random_between(random, 0, WIRING_COUNT - 1);
		setup.chip.format = random_between(random, 0, (int64_t)formats - 1);
	} while (!panel_setup_is_valid(&setup));
	return setup;
}

static void complete_setup(struct panel_setup *setup)
{
	struct virtual_settings *virtual = &setup->virtual;
	struct size memory = chip_settings_memory(&setup->chip);

	if (rect_is_empty(setup->scanout.glass))
		setup->scanout.glass = (struct rect){ 0, 0, memory.width, memory.height };
	snprintf(virtual->model, sizeof(virtual->model), "%s", setup->chip.controller->name);
	virtual->memory = memory;
	virtual->glass = setup->scanout.glass;
	virtual->wiring = setup->chip.link.wiring;
	virtual->read_wire = setup->chip.link.read_wire;
	virtual->overclock |= setup->chip.overclock;
	setup->chip.drives_backlight = virtual->backlight == BACKLIGHT_CONTROLLER;
}

static int64_t now(struct clock *clock)
{
	return CONTAINER_OF(clock, struct fixture, clock)->now_ns;
}

static void sleep_until(struct clock *clock, int64_t time_ns)
{
	struct fixture *fixture = CONTAINER_OF(clock, struct fixture, clock);

	if (fixture->scheduled_fault.time_ns <= time_ns) {
		fixture->now_ns = MAX(fixture->now_ns, fixture->scheduled_fault.time_ns);
		fixture->scheduled_fault.time_ns = TIME_NEVER;
		virtual_panel_inject(fixture->scheduled_fault.panel->virtual, fixture->scheduled_fault.fault);
	}
	fixture->now_ns = MAX(fixture->now_ns, time_ns);
}

struct fixture *fixture_new(void)
{
	struct fixture *fixture = calloc(1, sizeof(*fixture));

	assert_non_null(fixture);
	fixture->clock = (struct clock){ now, sleep_until };
	fixture->now_ns = 1000 * NS_PER_S;
	fixture->scheduled_fault.time_ns = TIME_NEVER;
	fixture->sender = sender_new(&fixture->clock);
	assert_non_null(fixture->sender);
	return fixture;
}

void fixture_free(struct fixture *fixture)
{
	sender_free(fixture->sender);
	for (struct fixture_panel *panel = fixture->panels; panel < fixture->panels + fixture->count;
	     panel++) {
		scanout_free(panel->scanout);
		chip_free(panel->chip);
		virtual_panel_free(panel->virtual);
		pixman_image_unref(panel->picture);
	}
	free(fixture);
}

struct fixture_panel *fixture_add(struct fixture *fixture, const struct panel_setup *setup)
{
	struct fixture_panel *panel = &fixture->panels[fixture->count++];
	const char *name = setup->chip.controller->name;
	enum chip_setting culprit;
	struct error error;

	panel->fixture = fixture;
	panel->setup = *setup;
	complete_setup(&panel->setup);
	if (chip_settings_check(&panel->setup.chip, &culprit, &error) < 0 ||
	    virtual_panel_new(name, &panel->setup.virtual, &fixture->clock, &panel->virtual, &error) < 0)
		fail_msg("%s", error.text);
	panel->board = virtual_panel_board(panel->virtual);
	if (setup->is_absent)
		virtual_panel_inject(panel->virtual, VIRTUAL_FAULT_VANISH);
	else
		assert_int_equal(panel->board->ops->open(panel->board, NULL), 0);
	panel->chip = chip_new(name, &panel->setup.chip, panel->board);
	assert_non_null(panel->chip);
	panel->scanout = scanout_new(name, &panel->setup.scanout, panel->chip, panel->board);
	assert_non_null(panel->scanout);

	panel->size =
		orientation_rotate_size(setup->scanout.orientation, virtual_panel_glass_size(panel->virtual));
	panel->picture =
		pixman_image_create_bits(PIXMAN_x8r8g8b8, panel->size.width, panel->size.height, NULL, 0);
	assert_non_null(panel->picture);
	sender_add(fixture->sender, panel->scanout);
	scanout_set_state(panel->scanout, &(struct scanout_state){ .power = POWER_ON, .light = 1 });
	return panel;
}

struct fixture_panel *fixture_show(const struct panel_setup *setup)
{
	struct fixture_panel *panel = fixture_add(fixture_new(), setup);

	/* Not the noise that a test would draw from the same seed. */
	fixture_panel_paint_noise(panel, fixture_panel_whole(panel),
				  &(struct random){ ~(uint64_t)setup->virtual.seed });
	fixture_settle(panel->fixture);
	return panel;
}

/* Returns when the next event is due. */
static int64_t take_events(struct fixture *fixture, struct fixture_panel *panel)
{
	struct scanout_event event;

	while (scanout_next_event(panel->scanout, fixture->now_ns, &event)) {
		if (event.type == SCANOUT_OUTCOME) {
			panel->finished = event.serial;
			panel->outcomes[event.outcome]++;
		}
		if (panel->on_event)
			panel->on_event(panel->context, &event);
	}
	return scanout_deadline(panel->scanout);
}

/* Returns whether `is_done` held before the limit came. */
static bool run_until(struct fixture *fixture, int64_t limit_ns, bool (*is_done)(struct fixture *fixture))
{
	for (int iterations = 0; fixture->now_ns < limit_ns;) {
		int64_t began_ns = fixture->now_ns;
		int64_t sender_ns =
			sender_has_stopped(fixture->sender) ? TIME_NEVER : sender_step(fixture->sender);
		int64_t next_ns = MIN(sender_ns, limit_ns);

		for (int i = 0; i < fixture->count; i++) {
			uint64_t submitted = fixture->panels[i].submitted;
			int64_t event_ns = take_events(fixture, &fixture->panels[i]);

			/* A frame that a callback submitted would wake the sender at once. */
			next_ns = MIN(next_ns,
				      fixture->panels[i].submitted == submitted ? event_ns : fixture->now_ns);
		}
		if (is_done && is_done(fixture))
			return true;
		fixture->wakeups += next_ns == sender_ns && next_ns > fixture->now_ns;
		sleep_until(&fixture->clock, next_ns);
		iterations = fixture->now_ns == began_ns ? iterations + 1 : 0;
		if (iterations > MAX_ITERATIONS_IN_NO_TIME)
			fail_msg("the sender spins");
	}
	return false;
}

void fixture_run(struct fixture *fixture, int64_t duration_ns)
{
	run_until(fixture, fixture->now_ns + duration_ns, NULL);
}

static bool has_settled(struct fixture *fixture)
{
	for (struct fixture_panel *panel = fixture->panels; panel < fixture->panels + fixture->count; panel++)
		if (panel->finished != panel->submitted || !fixture_panel_status(panel).settled)
			return false;
	return true;
}

void fixture_settle(struct fixture *fixture)
{
	if (!run_until(fixture, fixture->now_ns + SETTLE_LIMIT_NS, has_settled))
		fail_msg("the panels did not settle");
}

static bool has_stopped(struct fixture *fixture)
{
	return sender_has_stopped(fixture->sender);
}

void fixture_stop(struct fixture *fixture)
{
	sender_stop(fixture->sender);
	if (!run_until(fixture, fixture->now_ns + SETTLE_LIMIT_NS, has_stopped))
		fail_msg("the sender did not stop");
}

void fixture_schedule_fault(struct fixture *fixture, struct fixture_panel *panel, enum virtual_fault fault,
			    int64_t delay_ns)
{
	assert_true(fixture->scheduled_fault.time_ns == TIME_NEVER);
	fixture->scheduled_fault.time_ns = fixture->now_ns + delay_ns;
	fixture->scheduled_fault.panel = panel;
	fixture->scheduled_fault.fault = fault;
}

struct rect fixture_panel_whole(const struct fixture_panel *panel)
{
	return (struct rect){ 0, 0, panel->size.width, panel->size.height };
}

uint32_t *fixture_panel_pixel(const struct fixture_panel *panel, int x, int y)
{
	return pixman_image_get_data(panel->picture) + (size_t)y * panel->size.width + x;
}

uint64_t fixture_panel_submit(struct fixture_panel *panel, struct rect damage)
{
	pixman_region32_t region;

	pixman_region32_init_rect(&region, damage.x, damage.y, damage.width, damage.height);
	panel->submitted = scanout_submit(
		panel->scanout,
		&(struct scanout_frame){ .picture = panel->picture, .damage = &region, .light_scale = 1 });
	pixman_region32_fini(&region);
	return panel->submitted;
}

uint64_t fixture_panel_fill(struct fixture_panel *panel, struct rect area, uint32_t color)
{
	pixman_fill(fixture_panel_pixel(panel, 0, 0), panel->size.width, 32, area.x, area.y, area.width,
		    area.height, color);
	return fixture_panel_submit(panel, area);
}

uint64_t fixture_panel_paint_noise(struct fixture_panel *panel, struct rect area, struct random *random)
{
	for (int y = area.y; y < rect_bottom(area); y++) {
		uint32_t *row = fixture_panel_pixel(panel, area.x, y);

		for (int x = 0; x < area.width; x++)
			row[x] = (uint32_t)random_next(random);
	}
	return fixture_panel_submit(panel, area);
}

struct scanout_status fixture_panel_status(struct fixture_panel *panel)
{
	struct scanout_status status;

	scanout_get_status(panel->scanout, &status);
	return status;
}

/* Written out here, and not taken from the scanout, so that the two can disagree. */
static struct point place_on_glass(const struct fixture_panel *panel, int x, int y)
{
	struct orientation orientation = panel->setup.scanout.orientation;
	struct size size = panel->size;
	struct point point = { orientation.mirror_x ? size.width - 1 - x : x,
			       orientation.mirror_y ? size.height - 1 - y : y };

	for (int turned = 0; turned < orientation.rotation; turned += 90) {
		point = (struct point){ size.height - 1 - point.y, point.x };
		size = (struct size){ size.height, size.width };
	}
	return point;
}

static ptrdiff_t glass_index(const struct fixture_panel *panel, int x, int y)
{
	struct point point = place_on_glass(panel, x, y);

	return (ptrdiff_t)point.y * panel->setup.scanout.glass.width + point.x;
}

bool fixture_panel_matches(const struct fixture_panel *panel, const uint32_t *glass)
{
	static const uint32_t kept_bits[] = { [PIXEL_FORMAT_RGB565] = 0xf8fcf8,
					      [PIXEL_FORMAT_RGB666] = 0xfcfcfc,
					      [PIXEL_FORMAT_RGB444] = 0xf0f0f0 };
	ptrdiff_t step = glass_index(panel, 1, 0) - glass_index(panel, 0, 0);
	uint32_t differences = 0;

	for (int y = 0; y < panel->size.height; y++) {
		const uint32_t *wanted = fixture_panel_pixel(panel, 0, y);
		const uint32_t *shown = glass + glass_index(panel, 0, y);

		for (int x = 0; x < panel->size.width; x++)
			differences |= wanted[x] ^ shown[x * step];
	}
	return (differences & kept_bits[panel->setup.chip.format]) == 0;
}

bool fixture_panel_is_right(struct fixture_panel *panel)
{
	struct size size = virtual_panel_glass_size(panel->virtual);
	AUTO_FREE uint32_t *glass = malloc(sizeof(*glass) * size.width * size.height);

	virtual_panel_picture(panel->virtual, glass, sizeof(*glass) * size.width);
	return fixture_panel_matches(panel, glass);
}

void fixture_panel_assert_right(struct fixture_panel *panel)
{
	const struct panel_setup *setup = &panel->setup;
	struct virtual_status status = virtual_panel_status(panel->virtual);
	const char *problem = NULL;

	if (status.broken_rules > 0)
		problem = virtual_panel_broken_rule(panel->virtual, 0);
	else if (!fixture_panel_is_right(panel))
		problem = "the glass does not show the picture";
	else if (status.light <= 0)
		problem = "the light is off";
	if (problem)
		fail_msg("%s, %s%s, %s, rotation %d, seed %d: %s", setup->virtual.model,
			 wiring_name(setup->chip.link.wiring),
			 setup->virtual.host.nine_bit_words ? " in 9-bit words" : "",
			 pixel_format_name(setup->chip.format), setup->scanout.orientation.rotation,
			 (int)setup->virtual.seed, problem);
}
