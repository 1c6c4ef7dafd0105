// SPDX-License-Identifier: MIT
/* What a configuration takes from an init sequence, and what it says about the rest. */
#include <stdio.h>
#include <string.h>

#include "tests/support/folder.h"
#include "tests/unit/config/support.h"

#define ST7789 "[display main]\nspi = virtual\ncontroller = st7789v\n"
#define PRESET "[display main]\nspi = virtual\nmodule = st7789-240x240\n"
#define GENERIC "[display main]\nspi = virtual\ncontroller = mipi-dbi\n"

static struct problems warnings_of(const char *text)
{
	struct problems problems = { 0 };
	AUTO_CONFIG struct config *config = config_parse(
		&(struct config_source){ .path = "config/test.conf" }, text, strlen(text), &problems);

	assert_non_null(config);
	return problems;
}

static void assert_warns(const char *text, const char *words)
{
	struct problems problems = warnings_of(text);

	assert_int_equal(problems.warning_count, 1);
	if (!strstr(problems.warnings[0].text, words))
		fail_msg("expected \"%s\" in: %s", words, problems.warnings[0].text);
}

static void test_address_mode_turns_nothing_and_the_warning_has_the_keys_that_do(UNUSED void **state)
{
	static const struct {
		int mode, rotation;
		const char *mirror;
	} cases[] = {
		{ 0x40, 0, "x" },      { 0x80, 0, "y" },  { 0xc0, 180, "none" }, { 0x60, 90, "none" },
		{ 0xa0, 270, "none" }, { 0x20, 90, "y" }, { 0xe0, 90, "x" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char text[256], keys[128];
		int length = snprintf(text, sizeof(text), ST7789 "init = command 0x36 %d\n", cases[i].mode);
		struct orientation orientation = accept_display(text).scanout.orientation;

		assert_false(orientation.rotation || orientation.mirror_x || orientation.mirror_y);
		snprintf(keys, sizeof(keys), "add \"glass-rotation = %d\" and \"glass-mirror = %s\"",
			 cases[i].rotation, cases[i].mirror);
		assert_warns(text, keys);
		snprintf(text + length, sizeof(text) - length, "glass-rotation = %d\nglass-mirror = %s\n",
			 cases[i].rotation, cases[i].mirror);
		assert_int_equal(warnings_of(text).warning_count, 0);
	}
	assert_int_equal(warnings_of(ST7789 "init = command 0x36 0x18\n").warning_count, 0);
	assert_int_equal(warnings_of(ST7789 "init = command 0x36 0x60\nrotation = 90\n").warning_count, 0);
	assert_int_equal(warnings_of(ST7789 "init = command 0x36 0x60\nglass-rotation = 0\n").warning_count,
			 0);
}

static void test_warning_converts_the_vendors_offset_but_not_a_presets(UNUSED void **state)
{
	assert_warns(ST7789 "size = 200x100\noffset = 10,220\ninit = command 0x36 0xC0\n",
		     "test.conf:6: init: the sequence orients");
	assert_warns(ST7789 "size = 200x100\noffset = 10,220\ninit = command 0x36 0xC0\n",
		     "\"size = 200x100\" and \"offset = 30,0\"");

	struct problems problems = warnings_of(
		"[display main]\nspi = virtual\nmodule = st7789-135x240\ninit = command 0x36 0xC0\n");

	assert_non_null(strstr(problems.warnings[0].text, "glass-rotation = 180"));
	assert_null(strstr(problems.warnings[0].text, "offset"));
}

static void test_landscape_size_gets_the_keys_of_its_own_address_mode(UNUSED void **state)
{
	assert_warns(GENERIC "memory = 320x240\ninit = command 0x36 0xE8\n",
		     "set \"memory = 240x320\", and add \"glass-rotation = 90\" and \"glass-mirror = x\"");
	assert_refused(ST7789 "size = 280x240\noffset = 30,0\ninit = command 0x36 0xA0\n", 4,
		       "\"size = 240x280\" and \"offset = 0,10\", and add \"glass-rotation = 270\"");
	assert_refused(ST7789 "size = 240x135\noffset = 40,53\ninit = command 0x36 0x70\n", 5,
		       "\"size = 135x240\" and \"offset = 52,40\", and add \"glass-rotation = 90\"");
}

static void test_generic_chip_defaults_to_the_sequences_pixel_format(UNUSED void **state)
{
	assert_int_equal(accept_display(GENERIC "memory = 32x48\ninit = command 0x3A 0x66\n").chip.format,
			 PIXEL_FORMAT_RGB666);
	assert_int_equal(
		accept_display(GENERIC "memory = 32x48\ninit = command 0x3A 0x66\npixel-format = rgb565\n")
			.chip.format,
		PIXEL_FORMAT_RGB565);
	assert_int_equal(accept_display(GENERIC "memory = 33x48\ninit = command 0x3A 3\n").chip.format,
			 PIXEL_FORMAT_RGB565);
	assert_int_equal(accept_display(ST7789 "init = command 0x3A 0x66\n").chip.format,
			 PIXEL_FORMAT_RGB565);
}

static void test_register_that_is_left_out_keeps_its_effect_on_the_colors(UNUSED void **state)
{
	assert_false(accept_display(ST7789 "init = command 0x36 8\ninit = command 0xC0 0x0C\n").chip.bgr);
	assert_true(accept_display(ST7789 "init = command 0x36 8\ninit = command 0xC0 0x2C\n").chip.bgr);
	assert_true(accept_display(ST7789 "init = command 0xC0 0x3C\n").chip.invert);
	assert_warns(ST7789 "init = command 0xC0 0x24\n", "\"glass-mirror = x\"");
}

static struct chip_settings chip_with_file(const char *folder, const char *sequence, const char *keys)
{
	struct path module = folder_write(
		folder, "glass.conf", "[module]\ncontroller = st7789v\ninvert = yes\ncolor-order = bgr\n");
	struct path file = folder_write(folder, "init.txt", sequence);
	char text[3 * PATH_MAX];

	snprintf(text, sizeof(text), "[display main]\nspi = virtual\nmodule = %s\ninit-file = %s\n%s",
		 module.text, file.text, keys);
	return accept_display(text).chip;
}

static void test_users_sequence_beats_the_modules_keys_but_not_the_users(void **state)
{
	struct chip_settings chip = chip_with_file(*state, "command 0x20\ncommand 0x36 0\n", "");

	assert_false(chip.invert || chip.bgr);
	chip = chip_with_file(*state, "command 0x20\ncommand 0x36 0\n", "invert = yes\ncolor-order = bgr\n");
	assert_true(chip.invert && chip.bgr);
	chip = chip_with_file(*state, "command 0xB7 0x35\n", "");
	assert_true(chip.invert && chip.bgr);
}

static void test_overruled_module_is_warned_of_with_the_key_for_the_old_picture(void **state)
{
	assert_warns(PRESET "init = command 0x20\n",
		     "test.conf:4: init: the sequence overrules the module's invert");
	assert_warns(PRESET "init = command 0x20\n", "\"invert = yes\" for the picture that paneld 1.0 gave");
	assert_warns("[display main]\nspi = virtual\nmodule = waveshare-2.0\ninit = command 0x36 8\nrotation "
		     "= 0\n",
		     "\"color-order = rgb\" for the picture");
	assert_int_equal(warnings_of(PRESET "init = command 0x20\ninvert = no\n").warning_count, 0);
	assert_int_equal(warnings_of(PRESET "init = command 0x21\n").warning_count, 0);
	assert_int_equal(warnings_of(ST7789 "init = command 0x21\n").warning_count, 0);

	struct path module =
		folder_write(*state, "glass.conf",
			     "[module]\ncontroller = mipi-dbi\nmemory = 32x48\npixel-format = rgb565\n");
	char text[2 * PATH_MAX];

	snprintf(text, sizeof(text), "[display main]\nspi = virtual\nmodule = %s\ninit = command 0x3A 0x66\n",
		 module.text);
	assert_warns(text, "\"pixel-format = rgb565\" for the picture");
}

static void test_init_file_in_another_form_points_to_the_importer(void **state)
{
	static const char *const forms[] = { "-1,0x11,-3\n", "init = <0x1000011>;\n", "b\"\\x11\\x00\"\n",
					     "self.command(0x11)\n", "/* Wake. */\ncommand(0x11);\n" };

	for (size_t i = 0; i < ARRAY_LENGTH(forms); i++) {
		char text[2 * PATH_MAX];

		snprintf(text, sizeof(text), ST7789 "init-file = %s\n",
			 folder_write(*state, "init.txt", forms[i]).text);
		assert_refused(text, 4, "paneld --import");
	}
}

static void test_every_warning_is_kept(UNUSED void **state)
{
	struct problems problems =
		warnings_of(ST7789 "init = command 0x36 0x40\nbacklight = gpio:GPIO18\ndim-after = 1min\n"
				   "sleep-after = 30s\nsoftware-dimming = no\n");

	assert_int_equal(problems.warning_count, 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_address_mode_turns_nothing_and_the_warning_has_the_keys_that_do),
		cmocka_unit_test(test_warning_converts_the_vendors_offset_but_not_a_presets),
		cmocka_unit_test(test_landscape_size_gets_the_keys_of_its_own_address_mode),
		cmocka_unit_test(test_generic_chip_defaults_to_the_sequences_pixel_format),
		cmocka_unit_test(test_register_that_is_left_out_keeps_its_effect_on_the_colors),
		folder_test(test_users_sequence_beats_the_modules_keys_but_not_the_users),
		folder_test(test_overruled_module_is_warned_of_with_the_key_for_the_old_picture),
		folder_test(test_init_file_in_another_form_points_to_the_importer),
		cmocka_unit_test(test_every_warning_is_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
