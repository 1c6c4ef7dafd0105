// SPDX-License-Identifier: MIT
/* How panelctl lays out text: other scripts, text that does not fit, missing fonts, and memory. */
#include <malloc.h>
#include <stdio.h>

#include "panelctl/text/font.h"
#include "tests/integration/panelctl_support.h"

#define TITLE "A title that is far too long for the strip that it has been given"
#define picture_of(harness, ...) (harness_panelctl(harness, "text", __VA_ARGS__), glass_fingerprint(harness))

static bool is_near(struct rect a, struct rect b)
{
	return abs(a.x - b.x) <= 1 && abs(a.y - b.y) <= 1 && abs(a.width - b.width) <= 1 &&
	       abs(a.height - b.height) <= 1;
}

/* The bounds are those that release 1.0.0 drew. Versions of FreeType may differ by a pixel. */
static void test_latin_text_keeps_the_layout_of_the_first_release(void **state)
{
	static const struct {
		const char *arguments;
		struct rect bounds;
	} cases[] = {
		{ "'Hello, world'", { 22, 86, 196, 143 } },
		{ "'Door open' --size 240x60", { 12, 13, 216, 40 } },
		{ "12/25", { 23, 130, 196, 62 } },
		{ "'88 km/h' --size 120x200", { 9, 57, 102, 87 } },
		{ "'21.5 °C' --at 10,20 --background blue", { 10, 20, 83, 32 } },
		{ "'Wait… 4,99 € – “Zoë’s” café'", { 19, 46, 202, 226 } },
		{ "'A well-known office -5 --force' --font-size 30 --align right", { 29, 111, 198, 95 } },
		{ "$'CPU\\t12%\\nLoad\\t0.40' --align left --valign top", { 15, 24, 138, 262 } },
		{ "Donaudampfschifffahrtsgesellschaftskapitän --size 120x100", { 7, 26, 106, 48 } },
		{ "'AVATAR Today' --at 100,0 --background blue", { 100, 0, 90, 56 } },
		{ "'Température élevée !' --valign bottom", { 17, 236, 203, 64 } },
		{ "'Привет, мир' --at 0,0 --font-size 40 --background blue", { 0, 0, 174, 104 } },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char script[256];

		snprintf(script, sizeof(script), "panelctl text --font 'DejaVu Sans' %s", cases[i].arguments);
		run_script(*state, script);

		struct rect found = ink(*state);

		if (!is_near(found, cases[i].bounds))
			fail_msg("%s is %dx%d at %d,%d", cases[i].arguments, found.width, found.height,
				 found.x, found.y);
	}
}

#if HAVE_PNG
static void test_arabic_and_hebrew_look_as_pillow_draws_them(void **state)
{
	struct harness *harness = *state;

	process_expect(
		harness_spawn(harness, ARGUMENTS("/usr/bin/python3", "tests/integration/text_reference.py",
						 folder_path(harness->folder, "shot.png").text)),
		0);
}
#endif

/* Returns the box that the text takes, and fails unless its ink fills that box from side to side. */
static struct rect snug_box(struct harness *harness, const char *text)
{
	assert_string_equal(
		harness_panelctl(harness, "text", text, "--at", "0,0", "--font-size", "24")->errors, "");

	struct rect letters = ink(harness);

	harness_panelctl(harness, "text", text, "--at", "0,0", "--font-size", "24", "--background", "blue");
	assert_in_range(ink(harness).width - 2 * 4, letters.width - 1, letters.width + 6);
	return ink(harness);
}

static void test_text_is_measured_as_it_is_shaped(void **state)
{
	assert_int_equal(snug_box(*state, "👨\u200d👩\u200d👧").width, snug_box(*state, "👨").width);
	snug_box(*state, "น้ำที่นี่");

	/* Its letters are far wider one by one. */
	struct rect box = snug_box(*state, "سبب سيسبب");
	char at[16];

	snprintf(at, sizeof(at), "%d,0", 240 - box.width);
	harness_panelctl(*state, "text", "سبب سيسبب", "--at", at, "--font-size", "24", "--background",
			 "blue");
	assert_rect(ink(*state), 240 - box.width, 0, box.width, box.height);
}

static void test_lines_from_right_to_left_line_up_at_their_right_ends(void **state)
{
	uint64_t right = picture_of(*state, "שלום שלום\nאור", "--at", "0,0", "--align", "right");

	assert_int_equal(picture_of(*state, "שלום שלום\nאור", "--at", "0,0"), right);
}

static void test_without_wrapping_each_line_keeps_one_row(void **state)
{
	const char *table = "HH      HH HH HH HH HH\nHH";
	int two_rows = (harness_panelctl(*state, "text", "H\nH", "--font-size", "30"), ink(*state).height);

	assert_string_equal(harness_panelctl(*state, "text", table, "--no-wrap", "--font-size", "30")->errors,
			    "");
	assert_int_equal(ink(*state).height, two_rows);
	harness_panelctl(*state, "text", table, "--no-wrap");
	assert_in_range(ink(*state).width, 190, 216);
	assert_in_range(ink(*state).height, 20, two_rows - 1);
}

/* In this font a dot, like all of an ellipsis, lies below the middle of a capital. */
static bool ends_low(struct harness *harness, bool on_the_right)
{
	struct rect all = ink(harness);
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);

	for (int x = 0; x < 10; x++)
		for (int y = all.y; y < all.y + all.height / 2; y++)
			if (image_pixel(glass, on_the_right ? rect_right(all) - 1 - x : all.x + x, y) !=
			    BLACK)
				return false;
	return true;
}

static void test_an_ellipsis_marks_the_side_where_text_is_missing(void **state)
{
	static const struct {
		const char *script;
		bool left, right;
	} cases[] = {
		{ "t HH", false, false },
		{ "t HHHHHHHHHHHHHH --no-wrap", false, true },
		{ "t HHHH HHHH HHHH HHHH", false, true },
		{ "t HHHH HHHH HHHH HHHH --valign bottom", true, false },
		{ "t םםםםםםםםםםםםםם --no-wrap", true, false },
		{ "echo HHHH HHHH HHHH HHHH | t - --lines 1", false, true },
		{ "printf 'HH\\nHH\\nHH\\n' | t -", false, false },
		{ "panelctl clear; panelctl progress 0 --background black --font-size 20 --size 240x80 "
		  "--label 'HHHH HHHH HHHH HHHH'; panelctl fill black --at 0,44; "
		  "panelctl fill black --at 185,0 --name number",
		  false, true },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char script[400];

		snprintf(script, sizeof(script),
			 "t() { panelctl text --size 120x30 --font-size 20 \"$@\"; }; %s", cases[i].script);
		run_script(*state, script);
		if (ends_low(*state, false) != cases[i].left || ends_low(*state, true) != cases[i].right)
			fail_msg("%s has its ellipsis in the wrong place", cases[i].script);
	}
}

static void test_a_long_line_scrolls_within_its_area_until_it_is_removed(void **state)
{
	uint64_t still = picture_of(*state, "Short", "--size", "200x40");

	/* This returns, since nothing moves. */
	assert_int_equal(picture_of(*state, "Short", "--size", "200x40", "--scroll"), still);

	struct process *text =
		start_panelctl(*state, "text", "-", "--lines", "1", "--size", "200x40", "--scroll");

	process_type(text, TITLE "\n");
	WAIT_UNTIL(glass_fingerprint(*state) != still);

	/* Repeating the title does not hold it at its start, and the end of the input does not stop it. */
	uint64_t seen = glass_fingerprint(*state);

	WAIT_UNTIL((process_type(text, TITLE "\n"), glass_fingerprint(*state) != seen));
	process_close_input(text);
	for (int i = 0; i < 5; i++) {
		seen = glass_fingerprint(*state);
		WAIT_UNTIL(glass_fingerprint(*state) != seen);
		assert_true(ink(*state).x >= 2 && rect_right(ink(*state)) <= 198 && ink(*state).height < 30);
	}
	harness_panelctl(*state, "remove", "text");
	process_expect(text, 0);
}

static void test_scrolling_does_not_put_off_the_timeout(void **state)
{
	run_script(*state, "echo '" TITLE "' | panelctl text - --scroll --timeout 1700ms");
	WAIT_UNTIL(harness_surface_count(*state) == 0);
}

static void test_scrolling_obeys_a_timeout_that_is_set_by_name(void **state)
{
	struct harness *harness = *state;
	struct process *text = start_panelctl(harness, "text", "-", "--lines", "1", "--size", "200x40",
					      "--scroll", "--timeout", "1h");

	process_type(text, TITLE "\n");
	WAIT_UNTIL(harness_surface_count(harness) == 1);

	uint64_t start = glass_fingerprint(harness);

	harness_panelctl(harness, "set", "text", "--timeout", "30min");
	for (int i = 0; i < 4; i++, start = glass_fingerprint(harness))
		WAIT_UNTIL(glass_fingerprint(harness) != start);
	assert_in_range(surface_value(harness, "text", "timeout_ms"), 1, 30 * 60 * 1000);

	/* The command ends because nothing moves any more. */
	harness_panelctl(harness, "set", "text", "--timeout", "1ms");
	process_expect(text, 0);
	WAIT_UNTIL(harness_surface_count(harness) == 0);
}

/* Runs a script where fontconfig finds only the fonts in that folder. */
static const char *errors_with_fonts(struct harness *harness, const char *folder, const char *commands)
{
	char script[1024];

	snprintf(
		script, sizeof(script),
		"echo \"<fontconfig><dir>%s</dir><cachedir>$PWD/cache</cachedir></fontconfig>\" >fonts.conf\n"
		"export FONTCONFIG_FILE=$PWD/fonts.conf; %s",
		folder, commands);
	return run_script(harness, script)->errors;
}

static void test_a_missing_font_brings_one_warning_that_says_what_to_install(void **state)
{
	const char *dejavu = "$(dirname \"$(fc-match -f '%{file}' 'DejaVu Sans')\")";
	const char *errors = errors_with_fonts(*state, dejavu, "panelctl text '温度 🦊 °C'");

	assert_contains(errors, "U+6E29, so it shows as a box; install a CJK font, such as fonts-noto-cjk");
	assert_contains(errors, "fonts-noto-color-emoji");
	assert_null(strstr(errors, "U+5EA6"));
	assert_contains(errors_with_fonts(*state, dejavu, "panelctl progress 5 --label 한국어"),
			"a CJK font");
#if HAVE_TERM
	assert_contains(errors_with_fonts(*state, dejavu, "panelctl term echo 温度"), "a CJK font");
	assert_contains(harness_panelctl(*state, "term", "--font", "Nonesuch", "true")->errors,
			"not installed");
#endif
	assert_contains(harness_panelctl(*state, "text", "x", "--font", "Nonesuch:bold")->errors,
			"\"Nonesuch:bold\" is not installed");
	assert_string_equal(run_script(*state,
				       "for font in serif:bold :bold dejavusans Nonesuch,monospace; do\n"
				       "panelctl text --font $font '温度 🦊\u200d \u2066°C\u2069'; done")
				    ->errors,
			    "");
	assert_contains(errors_with_fonts(*state, "$PWD/none", "! panelctl text x"), "no font is installed");
	assert_contains(errors_with_fonts(*state, "$PWD/none", "panelctl progress 5 --label Größe"),
			"the built-in font lacks some characters of the label; no font is installed");
}

/* Sanitizers hold on to freed memory, and have plenty of their own. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
static long peak_kib(const struct process *process)
{
	char line[256];
	long kib = -1;

	snprintf(line, sizeof(line), "/proc/%d/status", (int)process->pid);

	FILE *file = fopen(line, "re");

	assert_non_null(file);
	while (fgets(line, sizeof(line), file))
		if (!strncmp(line, "VmHWM:", strlen("VmHWM:")))
			kib = strtol(line + strlen("VmHWM:"), NULL, 10);
	fclose(file);
	return kib;
}

/*
 * The memory for the first line depends on the host's fonts. With no limit on the fonts, the rest adds 48
 * MiB.
 */
static void test_a_feed_of_ever_new_characters_grows_by_12_mib_at_most(void **state)
{
	struct process *feed = start_panelctl(*state, "text", "-", "--lines", "1");
	uint32_t next = 0x4e00;
	long first_kib = 0;

	for (int line = 0; line < 20; line++) {
		uint64_t before = glass_fingerprint(*state);
		char text[128], *end = text;

		for (int i = 0; i < 1 + line * 7 % 20; i++, next += 83)
			end += sprintf(end, "%c%c%c", 0xe0 | next >> 12, 0x80 | (next >> 6 & 0x3f),
				       0x80 | (next & 0x3f));
		stpcpy(end, "\n");
		process_type(feed, text);
		WAIT_UNTIL(glass_fingerprint(*state) != before);
		if (line == 0)
			first_kib = peak_kib(feed);
	}
	assert_true(first_kib > 0);
	assert_in_range(peak_kib(feed), 1, first_kib + 12 * 1024);
	process_expect(feed, 0);
}

static void test_a_lack_of_memory_for_a_font_is_named(void **state)
{
	run_script(*state,
		   "mkdir big; cp \"$(fc-match -f '%{file}' 'DejaVu Sans')\" big; truncate -s 1G big/*");
	assert_contains(
		errors_with_fonts(*state, "$PWD/big", "panelctl text x; ulimit -v 500000; ! panelctl text x"),
		"out of memory");
}

static void test_a_lack_of_memory_for_a_fallback_font_is_an_error_and_not_a_box(void **state)
{
	static const char *const commands[] = {
		"! panelctl text '\u6f22'",
		"! panelctl text --font-size 20 '\u0645 \u6f22'", /* this is shaped */
#if HAVE_TERM
		"panelctl term echo '\u6f22'",
#endif
	};
	char script[256];

	run_script(*state,
		   "mkdir big; cp \"$(fc-match -f '%{file}' 'DejaVu Sans')\" big\n"
		   "cp \"$(fc-match -f '%{file}' :charset=6f22)\" big/cjk.ttc; truncate -s 1G big/cjk.ttc");
	assert_string_equal(errors_with_fonts(*state, "$PWD/big", "panelctl text '\u6f22'"), "");
	for (size_t i = 0; i < ARRAY_LENGTH(commands); i++) {
		snprintf(script, sizeof(script), "ulimit -v 500000; panelctl text x; %s", commands[i]);
		assert_contains(errors_with_fonts(*state, "$PWD/big", script), "cjk.ttc\": out of memory");
	}
}

/* This is how the terminal gets its glyphs. These come to 25 MB. */
static void test_the_glyphs_of_one_size_do_not_pile_up(UNUSED void **state)
{
	struct font_cache *cache = font_cache_new("monospace");
	size_t before = mallinfo2().uordblks + mallinfo2().hblkhd;

	for (uint32_t character = 0x4e00; character < 0x4e00 + 200; character++) {
		struct font *font;

		assert_int_equal(font_cache_get(cache, 400, FONT_REGULAR, &font, NULL), 0);
		assert_non_null(font_glyph(font, character));
		assert_true(mallinfo2().uordblks + mallinfo2().hblkhd < before + (8 << 20));
	}
	font_cache_free(cache);
}
#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_latin_text_keeps_the_layout_of_the_first_release),
#if HAVE_PNG
		running_harness_test(test_arabic_and_hebrew_look_as_pillow_draws_them),
#endif
		running_harness_test(test_text_is_measured_as_it_is_shaped),
		running_harness_test(test_lines_from_right_to_left_line_up_at_their_right_ends),
		running_harness_test(test_without_wrapping_each_line_keeps_one_row),
		running_harness_test(test_an_ellipsis_marks_the_side_where_text_is_missing),
		running_harness_test(test_a_long_line_scrolls_within_its_area_until_it_is_removed),
		running_harness_test(test_scrolling_does_not_put_off_the_timeout),
		running_harness_test(test_scrolling_obeys_a_timeout_that_is_set_by_name),
		running_harness_test(test_a_missing_font_brings_one_warning_that_says_what_to_install),
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
		running_harness_test(test_a_feed_of_ever_new_characters_grows_by_12_mib_at_most),
		running_harness_test(test_a_lack_of_memory_for_a_font_is_named),
		running_harness_test(test_a_lack_of_memory_for_a_fallback_font_is_an_error_and_not_a_box),
		cmocka_unit_test(test_the_glyphs_of_one_size_do_not_pile_up),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
