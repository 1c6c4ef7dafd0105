/* How displays are grouped onto senders, and what a reload leaves alone. No device is touched. */
#include "display/roster.h"

#include <stdio.h>
#include <string.h>

#include "config/config.h"
#include "tests/support/test.h"

struct fixture {
	struct clock clock;
	struct display_runner runner;
	struct roster_tools tools;
	struct roster roster;
	struct display_settings settings[SENDER_MAX_PANELS + 1];
	int retired;
};

static void retire(struct panel_group *group, void *data)
{
	struct fixture *fixture = data;

	fixture->retired++;
	panel_group_free(group);
}

static int setup(void **state)
{
	struct fixture *fixture = *state = calloc(1, sizeof(*fixture));

	fixture->clock = clock_monotonic();
	fixture->runner.clock = &fixture->clock;
	fixture->tools = (struct roster_tools){ .base = event_base_new(),
						.runner = &fixture->runner,
						.restarts_panel = config_restarts_panel };
	return 0;
}

static int teardown(void **state)
{
	struct fixture *fixture = *state;

	roster_dissolve(&fixture->roster, &(struct roster){ 0 }, retire, fixture);
	event_base_free(fixture->tools.base);
	free(fixture);
	return 0;
}

static void wire(struct fixture *fixture, int index, int bus, const char *dc)
{
	struct display_settings *settings = &fixture->settings[index];

	*settings = display_default_settings();
	snprintf(settings->name, sizeof(settings->name), "panel%d", index);
	snprintf(settings->board.spi.path, BOARD_NAME_SIZE, "/nonexistent/spidev%d.%d", bus, index);
	snprintf(settings->board.lines[BOARD_LINE_DC].name, BOARD_NAME_SIZE, "nonexistent-%s", dc);
	assert_int_equal(controller_find("st7789t3", &settings->chip.controller, NULL), 0);
	settings->scanout.glass = (struct rect){ 0, 0, 16, 16 };
}

static int reload(struct fixture *fixture, size_t count, struct error *error)
{
	struct roster roster;
	int result =
		roster_draw_up(&roster, &fixture->roster, fixture->settings, count, &fixture->tools, error);

	if (result < 0)
		return result;
	for (size_t i = 0; i < count; i++)
		display_attach(roster.entries[i].display, &fixture->settings[i], roster.entries[i].panel);
	roster_dissolve(&fixture->roster, &roster, retire, fixture);
	fixture->roster = roster;
	return 0;
}

static struct roster_entry entry(const struct fixture *fixture, size_t index)
{
	return fixture->roster.entries[index];
}

static void test_displays_that_share_wires_even_through_a_third_share_a_sender(void **state)
{
	struct fixture *fixture = *state;

	wire(fixture, 0, 0, "a");
	wire(fixture, 1, 1, "b");
	wire(fixture, 2, 2, "c");
	wire(fixture, 3, 0, "b");
	assert_int_equal(reload(fixture, 4, NULL), 0);
	assert_ptr_equal(entry(fixture, 0).group, entry(fixture, 1).group);
	assert_ptr_equal(entry(fixture, 0).group, entry(fixture, 3).group);
	assert_ptr_not_equal(entry(fixture, 0).group, entry(fixture, 2).group);
}

static void test_a_reload_rebuilds_only_the_groups_whose_hardware_changes(void **state)
{
	struct fixture *fixture = *state;

	wire(fixture, 0, 0, "a");
	wire(fixture, 1, 1, "b");
	wire(fixture, 2, 1, "c");
	assert_int_equal(reload(fixture, 3, NULL), 0);

	struct roster_entry alone = entry(fixture, 0);
	struct roster_entry neighbor = entry(fixture, 1);

	fixture->settings[0].policy.dim_after_ns = NS_PER_S;
	fixture->settings[2].chip.invert = true;
	assert_int_equal(reload(fixture, 3, NULL), 0);
	assert_int_equal(fixture->retired, 1);
	assert_ptr_equal(entry(fixture, 0).panel, alone.panel);
	assert_ptr_not_equal(entry(fixture, 1).panel, neighbor.panel);
	assert_ptr_equal(entry(fixture, 1).display, neighbor.display);

	/* The panel that has gone must be darkened, which takes stopping its sender. */
	assert_int_equal(reload(fixture, 2, NULL), 0);
	assert_int_equal(fixture->retired, 2);
}

static void test_a_reload_that_fails_changes_nothing(void **state)
{
	struct fixture *fixture = *state;
	struct error error;

	for (int i = 0; i <= SENDER_MAX_PANELS; i++)
		wire(fixture, i, 0, "a");
	assert_int_equal(reload(fixture, 2, NULL), 0);
	assert_int_equal(reload(fixture, SENDER_MAX_PANELS + 1, &error), -E2BIG);
	assert_non_null(strstr(error.text, "at most 8 displays"));
	assert_int_equal(reload(fixture, 2, NULL), 0);
	assert_int_equal(fixture->retired, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(
			test_displays_that_share_wires_even_through_a_third_share_a_sender, setup, teardown),
		cmocka_unit_test_setup_teardown(test_a_reload_rebuilds_only_the_groups_whose_hardware_changes,
						setup, teardown),
		cmocka_unit_test_setup_teardown(test_a_reload_that_fails_changes_nothing, setup, teardown),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
