// SPDX-License-Identifier: MIT
/* paneld --import and the list that --check gives of a sequence, from the command line. */
#include <stdio.h>
#include <string.h>

#include "tests/support/harness.h"

#define SEQUENCE "LCD_WR_REG(0x11);\nLCD_WR_REG(0x36);\nLCD_WR_DATA8(0x70);\nLCD_WR_REG(0x21);\nmore();\n"

#define paneld(harness, status, input, ...) \
	process_expect(harness_run(harness, ARGUMENTS("paneld", __VA_ARGS__), input, strlen(input)), status)

static void assert_has(const char *text, const char *words)
{
	if (!strstr(text, words))
		fail_msg("expected \"%s\" in:\n%s", words, text);
}

static void test_imported_module_shows_an_upright_picture(void **state)
{
	struct harness *harness = *state;
	struct process *import = paneld(harness, 0, SEQUENCE, "--import", "-", "--controller", "st7789",
					"--size", "240x135", "--offset", "40,53");

	assert_has(import->output, "size = 135x240\noffset = 52,40\nglass-rotation = 90\n");
	assert_has(import->errors, "warning: standard input:5: more() is not in the file");
	harness_start_module(harness, folder_write(harness->folder, "glass.conf", import->output).text);
	present(paint_surface(harness->connection, (struct rect){ 200, 0, 40, 10 }, 0xffff0000));
	WAIT_UNTIL(harness_glass_pixel(harness, 239, 0) == 0xff0000);
	assert_int_equal(harness_glass_pixel(harness, 239, 134), 0);
}

static void test_flags_settle_what_the_code_leaves_open(void **state)
{
	const char *code = "void a() { cmd(0x11); }\nvoid b(int v) { cmd(0x11); cmd(0xBB, v + STEP); }\n";
	struct process *import = paneld(*state, 0, code, "--import", "-", "--controller", "st7789v", "--call",
					"b(2)", "--define", "STEP=3");

	assert_has(import->output, "init = command 0xBB 0x05\n");
	assert_has(paneld(*state, 2, "", "--d", "--check")->errors, "choose one of --check, --doctor");
}

static void test_refused_file_prints_no_module(void **state)
{
	struct harness *harness = *state;
	struct path file = folder_write(harness->folder, "lcd.c", "cmd(0x11);\ncmd(0x36, \033[2J);\n");
	struct process *import = paneld(harness, 1, "", "--import", file.text, "--controller", "ili9341");

	assert_string_equal(import->output, "");
	assert_has(import->errors, "lcd.c:2: ");
	assert_has(paneld(harness, 1, "", "--import", "missing.c", "--controller", "ili9341")->errors,
		   "missing.c: cannot read");
}

static void test_wrong_usage_names_the_flag(void **state)
{
	assert_has(paneld(*state, 2, "", "--import", "-")->errors, "--controller");
	assert_has(paneld(*state, 2, "", "--check", "--size", "8x8")->errors, "--size belongs to --import");
	assert_has(paneld(*state, 2, "", "--import", "-", "--size", "8")->errors, "--size 8: expected");
	assert_has(paneld(*state, 2, "", "--import", "a.h", "a.c")->errors, "join several with cat");
	assert_has(
		paneld(*state, 2, "", "--import", "-", "--controller", "st7789v", "--offset", "0,8")->errors,
		"--offset needs --size");
}

static void test_importer_runs_by_its_own_name(void **state)
{
	struct process *import = harness_run(*state, ARGUMENTS("paneld-import", "-", "--controller=st7789v"),
					     SEQUENCE, strlen(SEQUENCE));

	assert_has(process_expect(import, 0)->output, "invert = yes\n");
	import = harness_spawn(*state, ARGUMENTS("paneld-import", "-", "--sise", "8x8"));
	assert_has(process_expect(import, 2)->errors, "\"--sise\" is not an option");
}

static void test_daemon_without_the_importer_says_so(void **state)
{
	struct harness *harness = *state;
	struct path copy = folder_write(harness->folder, "paneld", "");
	const char *script = "cp \"$(command -v paneld)\" \"$0\" && chmod +x \"$0\" && \"$0\" --import -";

	assert_has(
		process_expect(harness_spawn(harness, ARGUMENTS("sh", "-c", script, copy.text)), 1)->errors,
		"/paneld-import, which cannot be run: No such file");
}

static void test_check_lists_what_becomes_of_a_sequence(void **state)
{
	struct harness *harness = *state;

	harness_write_config(harness, "[display main]\ncontroller = mipi-dbi\nmemory = 64x32\nspi = virtual\n"
				      "init = command 0x43 1\ninit = command 0x44 2\ninit = command 0x21\n");

	/* The flags are abbreviated as they could be before --controller and --size. */
	struct process *check =
		paneld(harness, 0, "", "--check", "--con", harness->config.text, "--s", "unused");

	assert_has(check->errors, "main: sent of the init sequence: 0x43\n");
	assert_has(check->errors, "main: taken from the init sequence: invert = yes\n");
	assert_has(check->errors, "itself: 0x44 (TE line), 0x21 (inversion on)\n");
	assert_null(strstr(check->output, "init sequence"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_imported_module_shows_an_upright_picture),
		harness_test(test_flags_settle_what_the_code_leaves_open),
		harness_test(test_refused_file_prints_no_module),
		harness_test(test_wrong_usage_names_the_flag),
		harness_test(test_importer_runs_by_its_own_name),
		harness_test(test_daemon_without_the_importer_says_so),
		harness_test(test_check_lists_what_becomes_of_a_sequence),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
