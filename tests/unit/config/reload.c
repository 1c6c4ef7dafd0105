// SPDX-License-Identifier: MIT
/* Which changes to a configuration make a reload restart the panel. */
#include <stdio.h>
#include <string.h>

#include "config/keys.h"
#include "tests/support/folder.h"
#include "tests/unit/config/support.h"

/* The keys that every display of the table of changes has, unless the change is to that key. */
static const char *const base[][2] = {
	{ "controller", "st7789t3" }, { "size", "100x100" },      { "spi", "/dev/spidev0.0" },
	{ "dc", "GPIO25" },           { "backlight", "pwm:0:0" }, { "command-speed", "8MHz" },
};

/* Each change alters only its own key's setting, so that no other key can cause the restart for it. */
static const struct change {
	const char *key, *before, *after;
	bool restarts;
	const char *other_keys; /* if not NULL, these lines replace the base */
} changes[] = {
	{ "module", "upper", "lower", true, NULL },
	{ "description", "old", "new", false, NULL },
	{ "setup-high-pins", "GPIO17", "GPIO22", false, NULL },
	{ "setup-touch-overlay", "old", "new", false, NULL },
	{ "setup-touch-device", "old", "new", false, NULL },
	{ "controller", "st7789t3", "st7789v", true, NULL },
	{ "memory", "128x160", "132x162", true, "controller = st7732\nsize = 9x9\nspi = virtual\n" },
	{ "size", "100x100", "100x101", true, NULL },
	{ "size", "100x100", "101x100", true, NULL },
	{ "offset", "0,0", "0,1", true, NULL },
	{ "offset", "0,0", "1,0", true, NULL },
	{ "shape", "rectangle", "round", false, NULL },
	{ "glass-rotation", "0", "180", true, NULL },
	{ "glass-mirror", "none", "y", true, NULL },
	{ "invert", "no", "yes", true, NULL },
	{ "color-order", "rgb", "bgr", true, NULL },
	{ "gamma", "1", "2", true, NULL },
	{ "init-file", "none", "vendor.txt", true, NULL },
	{ "init", "command 0xBB 0x19", "command 0xBB 0x20", true, NULL },
	{ "undocumented-opcodes", "no", "yes", true, NULL },
	{ "rotation", "0", "180", true, NULL },
	{ "mirror", "none", "x", true, NULL },
	{ "mirror", "none", "y", true, NULL },
	{ "background", "black", "navy", false, NULL },
	{ "pixel-format", "rgb565", "rgb666", true, NULL },
	{ "dither", "no", "yes", true, NULL },
	{ "white-balance", "100 100 100", "100%, 95%, 85%", false, NULL },
	{ "color-enhancement", "off", "high", true, NULL },
	{ "refresh", "auto", "50Hz", true, NULL },
	{ "hardware-scroll", "yes", "no", true, NULL },
	{ "keep-picture", "no", "yes", true, NULL },
	{ "spi", "/dev/spidev0.0", "/dev/spidev0.1", true, NULL },
	{ "spi", "/dev/spidev0.0", "virtual", true, NULL },
	{ "wiring", "4-wire", "3-wire", true, "controller = st7789t3\nspi = virtual\n" },
	{ "speed", "20MHz", "30MHz", true, NULL },
	{ "command-speed", "8MHz", "9MHz", true, NULL },
	{ "read-speed", "1MHz", "2MHz", true, NULL },
	{ "overclock", "no", "yes", true, NULL },
	{ "spi-mode", "0", "3", true, NULL },
	{ "chip-select", "active-low", "active-high", true, NULL },
	{ "max-message", "1KiB", "2KiB", true, NULL },
	{ "dc", "GPIO25", "GPIO24", true, NULL },
	{ "reset", "GPIO27", "GPIO27 active-high", true, NULL },
	{ "reset", "GPIO27", "none", true, "controller = st7789t3\nspi = virtual\ndc = GPIO25\n" },
	{ "te", "none", "GPIO22", true, NULL },
	{ "te", "none", "GPIO22", true, "controller = st7789t3\nspi = virtual\n" },
	{ "power", "GPIO5", "GPIO6", true, NULL },
	{ "power", "none", "GPIO6", true, "controller = st7789t3\nspi = virtual\n" },
	{ "read-wire", "none", "separate", true, NULL },
	{ "scanline-sync", "auto", "no", true, NULL },
	{ "health-interval", "2s", "3s", true, NULL },
	{ "repaint-interval", "auto", "1min", true, NULL },
	{ "backlight", "pwm:0:0", "pwm:0:1", true, NULL },
	{ "backlight", "pwm:0:0", "pwm:1:0", true, NULL },
	{ "backlight", "pwm:0:0", "pwm:0:0 active-low", true, NULL },
	{ "backlight", "none", "controller", true, NULL },
	{ "backlight-frequency", "1kHz", "2kHz", true, NULL },
	{ "software-dimming", "on", "off", false, NULL },
	{ "brightness", "100%", "50%", false, NULL },
	{ "brightness-floor", "0%", "5%", false, NULL },
	{ "brightness-ceiling", "100%", "90%", false, NULL },
	{ "brightness-fade", "1s", "2s", false, NULL },
	{ "light-sensor", "none", "bh1750", false, NULL },
	{ "light-curve", "0:10, 9:100", "0:20, 9:100", false, NULL },
	{ "light-hysteresis", "10%", "30%", false, NULL },
	{ "night", "never", "22:00-07:00", false, NULL },
	{ "night-brightness", "10%", "20%", false, NULL },
	{ "cabc", "off", "ui", false, NULL },
	{ "cabc-floor", "10%", "30%", false, NULL },
	{ "dim-after", "never", "30s", false, NULL },
	{ "ambient-after", "never", "30s", false, NULL },
	{ "sleep-after", "never", "30s", false, NULL },
	{ "dim-brightness", "10%", "20%", false, NULL },
	{ "ambient-brightness", "10%", "20%", false, NULL },
	{ "ambient-area", "9x9 at 0,0", "9x9 at 0,1", false, NULL },
	{ "wake-button", "none", "GPIO4", false, NULL },
	{ "wake-input", "none", HAVE_INPUT ? "gpio-keys" : "none", false, NULL },
	{ "buttons", "none", "a:GPIO4", false, NULL },
	{ "keys", "none", HAVE_INPUT ? "gpio-keys" : "none", false, NULL },
	{ "long-press", "never", "1s", false, NULL },
	{ "input-grab", "yes", "no", false, NULL },
	{ "touch", "none", HAVE_INPUT ? "/dev/input/event0" : "none", false, NULL },
	{ "touch-calibration", "1 0 0 0 1 0", "2 0 0 0 1 0", false, NULL },
	{ "touch-swap-axes", "no", "yes", false, NULL },
	{ "touch-mirror", "none", "both", false, NULL },
};

static struct display_settings accept_change(const char *folder, const struct change *change,
					     const char *value)
{
	struct path path = folder_path(folder, "paneld.conf");
	AUTO_CONFIG struct config *config = NULL;
	char text[512];
	int length = snprintf(text, sizeof(text), "[display]\n%s = %s\n%s", change->key, value,
			      change->other_keys ? change->other_keys : "");

	for (size_t i = 0; i < ARRAY_LENGTH(base) && !change->other_keys; i++)
		if (strcmp(base[i][0], change->key) != 0)
			length += snprintf(text + length, sizeof(text) - length, "%s = %s\n", base[i][0],
					   base[i][1]);
	config = accept_config_from((struct config_source){ .path = path.text }, text);
	return config->displays[0];
}

static void check_change(const char *folder, const struct key *key, const struct change *change)
{
	struct display_settings before = accept_change(folder, change, change->before);
	struct display_settings after = accept_change(folder, change, change->after);

	if (change->restarts != (key->reload == RELOAD_RESTARTS_PANEL))
		fail_msg("the key table has the wrong reload property for %s", key->name);
	if (config_restarts_panel(&before, &after) != change->restarts ||
	    config_restarts_panel(&after, &before) != change->restarts)
		fail_msg("changing %s between \"%s\" and \"%s\" %s the panel", key->name, change->before,
			 change->after, change->restarts ? "does not restart" : "restarts");
	assert_false(config_restarts_panel(&after, &after));
}

static void test_every_key_restarts_the_panel_as_its_table_row_says(void **state)
{
	size_t checked = 0;

	folder_write(*state, "vendor.txt", "command 0xBB 0x19\n");
	folder_write(*state, "modules/upper.conf", "[module]\noffset = 0,0\n");
	folder_write(*state, "modules/lower.conf", "[module]\noffset = 0,20\n");
	for (const struct key *key = config_display_keys; key->name; key++) {
		size_t checked_before = checked;

		for (size_t i = 0; i < ARRAY_LENGTH(changes); i++) {
			if (strcmp(changes[i].key, key->name) == 0) {
				check_change(*state, key, &changes[i]);
				checked++;
			}
		}
		if (checked == checked_before)
			fail_msg("the key %s has no case in the table of changes; add one", key->name);
	}
	assert_int_equal(checked, ARRAY_LENGTH(changes));
}

#define IS_WITHIN(key, member)                                       \
	((key)->offset - offsetof(struct display_settings, member) < \
	 sizeof(((struct display_settings *)NULL)->member))

/* These settings are read only when the panel is built, so a reload would ignore such a key. */
static void test_no_key_of_the_hardware_claims_to_apply_in_place(UNUSED void **state)
{
	for (const struct key *key = config_display_keys; key->name; key++)
		if (key->reload == RELOAD_IN_PLACE && (IS_WITHIN(key, board) || IS_WITHIN(key, virtual) ||
						       IS_WITHIN(key, chip) || IS_WITHIN(key, scanout)))
			fail_msg("%s must restart the panel", key->name);
}

static bool restarts(const char *before, const char *after)
{
	struct display_settings first = accept_display(before), second = accept_display(after);

	return config_restarts_panel(&first, &second);
}

static void test_key_given_its_default_restarts_nothing(UNUSED void **state)
{
	assert_false(
		restarts(REAL_DISPLAY, REAL_DISPLAY
			 "memory = 240x320\nsize = 240x320\noffset = 0,0\ninvert = no\ncolor-order = rgb\n"
			 "init-file = none\nundocumented-opcodes = no\nrotation = 0\nmirror = none\n"
			 "pixel-format = rgb565\ndither = no\nrefresh = auto\nhardware-scroll = yes\n"
			 "keep-picture = no\nwiring = 4-wire\nspeed = 32MHz\ncommand-speed = 32MHz\n"
			 "read-speed = 2MHz\noverclock = no\nspi-mode = 0\nchip-select = active-low\n"
			 "reset = none\nte = none\npower = none\nread-wire = none\nhealth-interval = 2s\n"
			 "repaint-interval = auto\nbacklight = none\n"));
}

static void test_same_hardware_written_another_way_restarts_nothing(UNUSED void **state)
{
	assert_false(restarts(
		REAL_DISPLAY "reset = GPIO27\nbacklight = gpio:GPIO18\ninit = command 0xBB 0x19\n",
		"# moved\n[display main]\ninit = command 187 25\nbacklight = GPIO: GPIO18 active-high\n"
		"reset = GPIO27 active-low\nDC = GPIO25\nspi = /dev/spidev0.0\ncontroller = ST7789T3\n"));
	assert_false(restarts(REAL_DISPLAY "size = 135x240\noffset = 52,40\ninvert = yes\n",
			      REAL_DISPLAY "module = st7789-135x240\n"));
	assert_false(restarts(REAL_DISPLAY "max-message = 64KiB\n", REAL_DISPLAY "max-message = 1MiB\n"));
}

static void test_renaming_the_lines_of_a_virtual_panel_restarts_nothing(UNUSED void **state)
{
	assert_false(restarts("[display]\ncontroller = st7789v\nspi = virtual\ndc = GPIO1\nte = GPIO2\n",
			      "[display]\ncontroller = st7789v\nspi = virtual\ndc = GPIO3\nte = GPIO4\n"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_every_key_restarts_the_panel_as_its_table_row_says),
		cmocka_unit_test(test_no_key_of_the_hardware_claims_to_apply_in_place),
		cmocka_unit_test(test_key_given_its_default_restarts_nothing),
		cmocka_unit_test(test_same_hardware_written_another_way_restarts_nothing),
		cmocka_unit_test(test_renaming_the_lines_of_a_virtual_panel_restarts_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
