// SPDX-License-Identifier: MIT
/* Every preset, from its file to the pixels on a glass that is built as its maker's driver implies. */
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "config/modules.h"
#include "tests/support/fixture.h"
#include "tests/unit/config/support.h"

#define CONFIG_PATH "config/test.conf"

enum {
	MY = 0x80,
	MX = 0x40,
	MV = 0x20,
	BGR = 0x08,
};

enum {
	INVON = 1 << 0,
	SOURCES_REVERSED = 1 << 1, /* by the SS bit of B6h */
	ADAPTS =
		1 << 2, /* the preset has no mounting keys, so its virtual glass follows the display's keys */
};

/*
 * What the maker's driver does to show an upright picture. Each row is taken from the source that the preset
 * names, in that source's own terms, and never from the preset.
 */
static const struct maker {
	const char *preset;
	struct size memory;
	uint8_t madctl;
	struct rect window; /* the addresses that the driver sends */
	int turn; /* degrees anticlockwise, by which the driver first turns the picture in software */
	unsigned flags;
} makers[] = {
	{ "adafruit-mini-pitft-1.14", { 240, 320 }, 0xc0, { 53, 40, 135, 240 }, 90, INVON },
	{ "adafruit-mini-pitft-1.3", { 240, 320 }, 0xc0, { 0, 80, 240, 240 }, 180, INVON },
	{ "adafruit-pitft-2.8", { 240, 320 }, 0xe8, { 0, 0, 320, 240 }, 0, 0 },
	{ "adafruit-pitft-3.5", { 320, 480 }, 0xa0, { 0, 0, 480, 320 }, 0, 0 },
	{ "gc9403-320x480", { 320, 480 }, 0x00, { 0, 0, 320, 480 }, 0, ADAPTS },
	{ "gc9a01-240x240", { 240, 240 }, 0x48, { 0, 0, 240, 240 }, 0, INVON },
	{ "goodtft-mpi3501", { 320, 480 }, 0x28, { 0, 0, 480, 320 }, 0, 0 },
	{ "ili9341-240x320", { 240, 320 }, 0x48, { 0, 0, 240, 320 }, 0, 0 },
	{ "ili9488-320x480", { 320, 480 }, 0x48, { 0, 0, 320, 480 }, 0, 0 },
	{ "nv3007-1.68", { 168, 428 }, 0x00, { 12, 0, 142, 428 }, 0, ADAPTS },
	{ "nv3007-2.79", { 168, 428 }, 0x00, { 12, 0, 142, 428 }, 0, ADAPTS },
	{ "pimoroni-display-hat-mini", { 240, 320 }, 0x70, { 0, 0, 320, 240 }, 180, INVON },
	{ "pimoroni-enviro-plus", { 132, 162 }, 0xc8, { 26, 1, 80, 160 }, 270, INVON },
	{ "pimoroni-pirate-audio", { 240, 320 }, 0x70, { 0, 0, 240, 240 }, 90, INVON },
	{ "pisugar-whisplay", { 240, 320 }, 0xc0, { 0, 20, 240, 280 }, 0, INVON },
	{ "st7732-128x160", { 128, 160 }, 0x00, { 0, 0, 128, 160 }, 0, ADAPTS },
	{ "st7735-128x128", { 132, 132 }, 0xc8, { 2, 3, 128, 128 }, 0, 0 },
	{ "st7735-128x160-black", { 128, 160 }, 0xc0, { 0, 0, 128, 160 }, 0, 0 },
	{ "st7735-128x160-green", { 132, 162 }, 0xc8, { 2, 1, 128, 160 }, 0, 0 },
	{ "st7735-128x160-red", { 128, 160 }, 0xc8, { 0, 0, 128, 160 }, 0, 0 },
	{ "st7735-80x160", { 128, 160 }, 0xc0, { 24, 0, 80, 160 }, 0, 0 },
	{ "st7735-80x160-ips", { 132, 162 }, 0xc8, { 26, 1, 80, 160 }, 0, INVON },
	{ "st7787-240x320", { 240, 320 }, 0x00, { 0, 0, 240, 320 }, 0, ADAPTS },
	{ "st7789-135x240", { 240, 320 }, 0x00, { 52, 40, 135, 240 }, 0, INVON | ADAPTS },
	{ "st7789-170x320", { 240, 320 }, 0x00, { 35, 0, 170, 320 }, 0, INVON | ADAPTS },
	{ "st7789-172x320", { 240, 320 }, 0x00, { 34, 0, 172, 320 }, 0, INVON | ADAPTS },
	{ "st7789-240x240", { 240, 320 }, 0x00, { 0, 0, 240, 240 }, 0, INVON | ADAPTS },
	{ "st7789-240x240-no-cs", { 240, 320 }, 0x00, { 0, 0, 240, 240 }, 0, INVON | ADAPTS },
	{ "st7789-240x280", { 240, 320 }, 0x00, { 0, 20, 240, 280 }, 0, INVON | ADAPTS },
	{ "st7789-240x320", { 240, 320 }, 0x00, { 0, 0, 240, 320 }, 0, INVON | ADAPTS },
	{ "st7789-240x320-tn", { 240, 320 }, 0x00, { 0, 0, 240, 320 }, 0, 0 },
	{ "st7789-76x284", { 240, 320 }, 0x00, { 82, 18, 76, 284 }, 0, 0 },
	{ "st7796s-320x480", { 320, 480 }, 0x48, { 0, 0, 320, 480 }, 0, 0 },
	{ "waveshare-1.28", { 240, 240 }, 0x08, { 0, 0, 240, 240 }, 0, INVON | SOURCES_REVERSED },
	{ "waveshare-1.3-hat", { 240, 320 }, 0x70, { 0, 0, 240, 240 }, 0, INVON },
	{ "waveshare-1.44-hat", { 132, 132 }, 0x68, { 1, 2, 128, 128 }, 0, 0 },
	{ "waveshare-1.69", { 240, 320 }, 0x00, { 0, 20, 240, 280 }, 0, INVON },
	{ "waveshare-2.0", { 240, 320 }, 0x00, { 0, 0, 240, 320 }, 0, INVON },
	{ "waveshare-2.4", { 240, 320 }, 0x08, { 0, 0, 240, 320 }, 0, SOURCES_REVERSED },
	{ "waveshare-3.5a", { 320, 480 }, 0x28, { 0, 0, 480, 320 }, 0, 0 },
	{ "waveshare-3.5b", { 320, 480 }, 0x28, { 0, 0, 480, 320 }, 0, INVON },
	{ "waveshare-3.5b-v2", { 320, 480 }, 0x28, { 0, 0, 480, 320 }, 0, INVON },
	{ "waveshare-3.5c", { 320, 480 }, 0x28, { 0, 0, 480, 320 }, 0, 0 },
};

/* Returns where the maker's driver puts a point of its window, in the chip's own columns and rows. */
static struct point place_in_memory(const struct maker *maker, struct point in_window)
{
	struct point address = { maker->window.x + in_window.x, maker->window.y + in_window.y };
	struct point cell = maker->madctl & MV ? (struct point){ address.y, address.x } : address;

	if ((bool)(maker->madctl & MX) != (bool)(maker->flags & SOURCES_REVERSED))
		cell.x = maker->memory.width - 1 - cell.x;
	if (maker->madctl & MY)
		cell.y = maker->memory.height - 1 - cell.y;
	return cell;
}

static struct rect glass_of(const struct maker *maker)
{
	struct point a = place_in_memory(maker, (struct point){ 0, 0 });
	struct point b =
		place_in_memory(maker, (struct point){ maker->window.width - 1, maker->window.height - 1 });

	return rect_from_edges(MIN(a.x, b.x), MIN(a.y, b.y), MAX(a.x, b.x) + 1, MAX(a.y, b.y) + 1);
}

/* Returns where a point of the picture belongs on the glass, if the owner has asked for this rotation. */
static struct point place_on_glass(const struct maker *maker, int rotation, struct size picture,
				   struct point point)
{
	struct rect glass = glass_of(maker);

	for (int left = (rotation + 360 - maker->turn) % 360; left > 0; left -= 90) {
		point = (struct point){ picture.height - 1 - point.y, point.x };
		picture = (struct size){ picture.height, picture.width };
	}
	assert_true(picture.width == maker->window.width && picture.height == maker->window.height);
	point = place_in_memory(maker, point);
	return (struct point){ point.x - glass.x, point.y - glass.y };
}

static struct display_settings simulate(const char *preset, const char *keys)
{
	char text[256];

	snprintf(text, sizeof(text), "[display]\nmodule = %s\nspi = virtual\n%s\n", preset, keys);
	return accept_display(text);
}

static void assert_virtual_glass_is_the_makers(const struct maker *maker,
					       const struct display_settings *display)
{
	struct rect glass = glass_of(maker);

	assert_memory_equal(&display->virtual.memory, &maker->memory, sizeof(maker->memory));
	assert_memory_equal(&display->virtual.glass, &glass, sizeof(glass));
	assert_int_equal(display->virtual.inverted, (bool)(maker->flags & INVON));
	assert_int_equal(display->virtual.bgr, (bool)(maker->madctl & BGR));
}

static void assert_shows_picture(const struct maker *maker, int rotation, struct fixture_panel *panel)
{
	struct rect glass = glass_of(maker);
	AUTO_FREE uint32_t *seen = calloc((size_t)glass.width * glass.height, sizeof(*seen));
	uint32_t kept_bits = panel->setup.chip.format == PIXEL_FORMAT_RGB666 ? 0xfcfcfc : 0xf8fcf8;
	struct point first = place_on_glass(maker, rotation, panel->size, (struct point){ 0, 0 });
	struct point right = place_on_glass(maker, rotation, panel->size, (struct point){ 1, 0 });
	ptrdiff_t step = (ptrdiff_t)(right.y - first.y) * glass.width + right.x - first.x;

	virtual_panel_picture(panel->virtual, seen, glass.width * sizeof(*seen));
	for (int y = 0; y < panel->size.height; y++) {
		struct point start = place_on_glass(maker, rotation, panel->size, (struct point){ 0, y });
		const uint32_t *shown = seen + (ptrdiff_t)start.y * glass.width + start.x;
		const uint32_t *wanted = fixture_panel_pixel(panel, 0, y);

		for (int x = 0; x < panel->size.width; x++)
			if ((wanted[x] ^ shown[x * step]) & kept_bits)
				fail_msg("%s, rotation %d: the pixel at %d,%d is wrong", maker->preset,
					 rotation, x, y);
	}
}

static void check_rotation(const struct maker *maker, int rotation)
{
	char key[32];

	snprintf(key, sizeof(key), "rotation = %d", rotation);

	struct display_settings display = simulate(maker->preset, key);

	assert_virtual_glass_is_the_makers(maker, &display);
	assert_memory_equal(&display.scanout.glass, &display.virtual.glass, sizeof(struct rect));

	struct fixture_panel *panel = fixture_show(&(struct panel_setup){
		.chip = display.chip, .scanout = display.scanout, .virtual = display.virtual });

	fixture_panel_assert_right(panel);
	assert_shows_picture(maker, rotation, panel);
	fixture_stop(panel->fixture);
	assert_int_equal(virtual_panel_status(panel->virtual).broken_rules, 0);
	fixture_free(panel->fixture);
}

static void test_every_preset_is_upright_and_exact_at_each_rotation(UNUSED void **state)
{
	for (size_t i = 0; i < ARRAY_LENGTH(makers); i++) {
		print_message("%s\n", makers[i].preset);
		for (int rotation = 0; rotation < 360; rotation += 90)
			check_rotation(&makers[i], rotation);
	}
}

static void test_wrong_keys_leave_the_virtual_glass_as_the_maker_built_it(UNUSED void **state)
{
	for (size_t i = 0; i < ARRAY_LENGTH(makers); i++) {
		const struct maker *maker = &makers[i];
		bool wrong_invert = !(maker->flags & INVON);
		char keys[128];

		snprintf(keys, sizeof(keys), "invert = %d\ncolor-order = %s\nsize = 8x8\noffset = 3,3",
			 wrong_invert, maker->madctl & BGR ? "rgb" : "bgr");

		struct display_settings display = simulate(maker->preset, keys);

		if (maker->flags & ADAPTS)
			assert_true(display.virtual.inverted == wrong_invert &&
				    display.virtual.glass.width == 8);
		else
			assert_virtual_glass_is_the_makers(maker, &display);
	}
}

static struct ini_file *read_preset(const char *name)
{
	struct problems problems = { 0 };
	struct ini_file *module = NULL;

	assert_int_equal(module_read(CONFIG_PATH, name, &module, &problems, NULL), 0);
	return module;
}

/* Returns "" if the preset does not have the key. */
static const char *value_of(const struct ini_file *module, const char *key)
{
	const struct ini_entry *entry = ini_section_find(&module->sections[0], key);

	return entry ? entry->value : "";
}

static void test_board_is_a_whole_display_whose_keys_can_be_overridden(UNUSED void **state)
{
	static const char *const overrides[] = {
		"",
		"spi = /dev/spidev1.0\ndc = GPIO2\nreset = GPIO3",
		"reset = none\nte = none\nbacklight = none\nbuttons = none\ninit-file = none",
		"backlight = pwm:0:0\nbrightness = 50%",
		"wake-button = GPIO5",
		"speed = 8MHz",
		"overclock = no",
	};
	int boards = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(makers); i++) {
		AUTO(ini_file_free_pointee) struct ini_file *module = read_preset(makers[i].preset);

		if (!*value_of(module, "spi"))
			continue;
		boards++;
		for (size_t j = 0; j < ARRAY_LENGTH(overrides); j++) {
			char text[256];

			snprintf(text, sizeof(text), "[display]\nmodule = %s\n%s\n", makers[i].preset,
				 overrides[j]);
			accept_display(text);
		}
	}
	assert_int_equal(boards, 19);
}

static void test_overclock_no_lowers_the_presets_clock_but_never_the_users(UNUSED void **state)
{
	assert_int_equal(simulate("waveshare-2.4", "overclock = no").chip.link.pixel_hz, 10000000);
	assert_int_equal(simulate("waveshare-2.0", "overclock = no").chip.link.pixel_hz, 40000000);
	assert_refused("[display]\nmodule = waveshare-2.4\noverclock = no\nspeed = 20MHz\n", 4, "at most 10");
}

static void test_common_clock_above_the_datasheets_gets_a_warning_and_breaks_no_rule(UNUSED void **state)
{
	static const struct {
		const char *keys, *limit;
		int mhz;
	} chips[] = {
		{ "ili9341", "at most 10", 40 },
		{ "st7735r", "at most 15.15", 32 },
		{ "st7735s", "at most 15.15", 32 },
		{ "st7796s", "at most 15.15", 40 },
		{ "ili9486", "at most 15.15", 40 },
		{ "ili9488", "at most 20", 40 },
		{ "ili9486\nwiring = 16-bit", "at most 20", 32 },
	};
	static const char *const keys[] = { "", "overclock = yes", "overclock = no", "" };

	for (size_t i = 0; i < ARRAY_LENGTH(chips) * ARRAY_LENGTH(keys); i++) {
		size_t chip = i / ARRAY_LENGTH(keys), key = i % ARRAY_LENGTH(keys);
		struct problems problems = { 0 };
		char text[256];
		int length = snprintf(
			text, sizeof(text),
			"[display]\nspeed = %dMHz\nspi = virtual\nsize = 16x16\ncontroller = %s\n%s\n",
			chips[chip].mhz + (key == 3), chips[chip].keys, keys[key]);

		if (key >= 2) {
			assert_refused(text, 2, chips[chip].limit);
			continue;
		}

		struct display_settings display = accept_display(text);
		struct fixture_panel *panel = fixture_show(&(struct panel_setup){
			.chip = display.chip, .scanout = display.scanout, .virtual = display.virtual });

		fixture_panel_assert_right(panel);
		fixture_free(panel->fixture);
		config_free(config_parse(&(struct config_source){ .path = CONFIG_PATH }, text, length,
					 &problems));
		assert_int_equal(problems.warning_count, key == 0);
		assert_true(key > 0 || (strstr(problems.warnings[0].text, chips[chip].limit) &&
					strstr(problems.warnings[0].text, "overclock = yes")));
	}
}

static void test_clash_with_a_presets_key_says_how_to_override_it(UNUSED void **state)
{
	static const char *const clashes[] = { "te = GPIO18", "power = GPIO27", "wiring = 3-wire" };

	for (size_t i = 0; i < ARRAY_LENGTH(clashes); i++) {
		struct problems problems = { 0 };
		char text[128];
		int length =
			snprintf(text, sizeof(text), "[display]\nmodule = waveshare-2.0\n%s\n", clashes[i]);

		assert_null(config_parse(&(struct config_source){ .path = CONFIG_PATH }, text, length,
					 &problems));
		assert_int_equal(problems.count, 1);
		assert_non_null(strstr(problems.list[0].error.text, "waveshare-2.0.conf:"));
		assert_non_null(strstr(problems.list[0].error.text, "overrides the module's"));
	}
}

/* A cell of the page has the number in a key's value, as the 13 of gpio:GPIO13, or else a dash. */
static void print_number_cell(FILE *row, const char *value)
{
	const char *number = strpbrk(value, "0123456789");

	if (number)
		fprintf(row, " %.*s |", (int)strspn(number, "0123456789."), number);
	else
		fputs(" – |", row);
}

static void print_button_cell(FILE *row, const char *buttons)
{
	if (!*buttons)
		fputs(" –", row);
	for (const char *button = buttons; *button; button += strspn(button, ", ")) {
		fprintf(row, " %.*s", (int)strcspn(button, ":"), button);
		button += strcspn(button, ",");
	}
	fputs(" |", row);
}

/* Without TE, it depends on whether the board lets a chip that tells its scanline answer. */
static const char *tear_free_cell(const struct ini_file *module)
{
	const struct controller *controller = NULL;
	struct error error;

	if (*value_of(module, "te"))
		return "yes";
	assert_int_equal(controller_find(value_of(module, "controller"), &controller, &error), 0);
	return controller->scanline == SCANLINE_PROVEN ? "perhaps" : "no";
}

/* Returns the row that docs/boards.md must have. The caller frees it. */
static char *documented_row(const char *preset)
{
	static const char *const numbers[] = { "speed", "spi", "dc", "reset", "backlight", "te" };
	AUTO(ini_file_free_pointee) struct ini_file *module = read_preset(preset);
	char *text = NULL;
	size_t length = 0;
	FILE *row = open_memstream(&text, &length);

	fprintf(row, "\n| `%s` | %s |", preset, value_of(module, "description"));
	if (*value_of(module, "spi")) {
		fprintf(row, " %s |", value_of(module, "controller"));
		for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++)
			print_number_cell(row, value_of(module, numbers[i]));
		print_button_cell(row, value_of(module, "buttons"));
		fprintf(row, " %s | %s |", *value_of(module, "setup-touch-device") ? "yes" : "–",
			tear_free_cell(module));
	}
	fputc('\n', row);
	fclose(row);
	return text;
}

static void test_manual_and_makers_table_have_exactly_the_presets(UNUSED void **state)
{
	AUTO(globfree) glob_t files = { 0 };
	AUTO_FREE char *page = NULL;
	size_t rows = 0;

	assert_int_equal(glob("config/modules/*.conf", 0, NULL, &files), 0);
	assert_int_equal(files.gl_pathc, ARRAY_LENGTH(makers));
	assert_int_equal(file_read_text("docs/boards.md", 1 << 20, &page, NULL), 0);
	for (size_t i = 0; i < ARRAY_LENGTH(makers); i++) {
		AUTO_FREE char *row = documented_row(makers[i].preset);

		assert_true(i == 0 || strcmp(makers[i - 1].preset, makers[i].preset) < 0);
		if (!strstr(page, row))
			fail_msg("docs/boards.md lacks the row%s", row);
	}
	for (const char *at = page; (at = strstr(at, "\n| `")); at++)
		rows++;
	assert_int_equal(rows, ARRAY_LENGTH(makers));
}

static char *list_modules(bool headings)
{
	struct problems problems = { 0 };
	char *text = NULL;
	size_t length = 0;
	FILE *stream = open_memstream(&text, &length);

	fputc('\n', stream);
	module_list_print(CONFIG_PATH, headings, stream, &problems);
	fclose(stream);
	assert_int_equal(problems.count, 0);
	return text;
}

static void test_list_fits_a_terminal_and_has_headings_only_for_one(UNUSED void **state)
{
	AUTO_FREE char *plain = list_modules(false), *headed = list_modules(true);
	const char *second_heading = strstr(headed, "\nGlass that you wire");

	assert_null(strstr(plain, "\n\n"));
	assert_null(strstr(plain, ":\n"));
	for (size_t i = 0; i < ARRAY_LENGTH(makers); i++) {
		AUTO(ini_file_free_pointee) struct ini_file *module = read_preset(makers[i].preset);
		char start[64];

		snprintf(start, sizeof(start), "\n%s ", makers[i].preset);
		assert_non_null(strstr(plain, start));
		assert_in_range(strcspn(strstr(plain, start) + 1, "\n"), 1, 80);
		assert_int_equal(strstr(headed, start) < second_heading, *value_of(module, "spi") != '\0');
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_preset_is_upright_and_exact_at_each_rotation),
		cmocka_unit_test(test_wrong_keys_leave_the_virtual_glass_as_the_maker_built_it),
		cmocka_unit_test(test_board_is_a_whole_display_whose_keys_can_be_overridden),
		cmocka_unit_test(test_overclock_no_lowers_the_presets_clock_but_never_the_users),
		cmocka_unit_test(test_common_clock_above_the_datasheets_gets_a_warning_and_breaks_no_rule),
		cmocka_unit_test(test_clash_with_a_presets_key_says_how_to_override_it),
		cmocka_unit_test(test_manual_and_makers_table_have_exactly_the_presets),
		cmocka_unit_test(test_list_fits_a_terminal_and_has_headings_only_for_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
