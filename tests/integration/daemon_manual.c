// SPDX-License-Identifier: MIT
/* Holds paneld(8), paneld.conf(5), the limits and the example files to the real program. */
#include <glob.h>
#include <inttypes.h>
#include <regex.h>
#include <stdio.h>
#include <string.h>

#include "board/evdev.h"
#include "common/file.h"
#include "config/keys.h"
#include "controller/settings.h"
#include "display/settings.h"
#include "server/client.h"
#include "tests/support/harness.h"

#define PROGRAM_PAGE "docs/man/paneld.8.md"
#define CONFIG_PAGE "docs/man/paneld.conf.5.md"

static char *read_text(const char *path)
{
	char *text = NULL;

	assert_int_equal(file_read_text(path, 1 << 20, &text, NULL), 0);
	return text;
}

struct words {
	char text[2048];
};

static void add_word(struct words *words, const char *word, size_t length)
{
	size_t used = strlen(words->text);

	snprintf(words->text + used, sizeof(words->text) - used, "%.*s ", (int)length, word);
}

/* Collects the first group of each match of the pattern. */
static struct words find_words(const char *text, const char *pattern)
{
	AUTO(regfree) regex_t expression;
	struct words words = { "" };
	regmatch_t match[2];

	assert_int_equal(regcomp(&expression, pattern, REG_EXTENDED | REG_NEWLINE), 0);
	for (; regexec(&expression, text, 2, match, REG_NOTBOL) == 0; text += match[0].rm_eo)
		add_word(&words, text + match[1].rm_so, match[1].rm_eo - match[1].rm_so);
	assert_string_not_equal(words.text, "");
	return words;
}

/* Cuts the next code block that begins with `fence` out of a page. */
static char *take_example(char **page, const char *fence)
{
	char *start = strstr(*page, fence), *end = start ? strstr(start + strlen(fence), "```\n") : NULL;

	if (!end)
		return NULL;
	*end = '\0';
	*page = end + strlen("```\n");
	return start + strlen(fence);
}

static void test_documented_keys_are_the_real_ones(UNUSED void **state)
{
	const struct key *const tables[] = { config_display_keys, config_socket_keys, config_access_keys,
					     config_limits_keys };
	AUTO_FREE char *page = read_text(CONFIG_PAGE);
	struct words real = { "" }, documented = find_words(page, "^- `([a-z-]+)` = ");

	for (size_t i = 0; i < ARRAY_LENGTH(tables); i++)
		for (const struct key *key = tables[i]; key->name; key++)
			add_word(&real, key->name, strlen(key->name));
	assert_string_equal(documented.text, real.text);
}

static void test_documented_choices_are_the_real_ones(UNUSED void **state)
{
	AUTO_FREE char *page = read_text(CONFIG_PAGE);

	for (const struct key *key = config_display_keys; key->name; key++) {
		char line[256];
		int length = snprintf(line, sizeof(line), "\n- `%s` =", key->name);

		for (const char *const *choice = key->limits.choices; choice && *choice; choice++)
			length += snprintf(line + length, sizeof(line) - length, " `%s`%s", *choice,
					   choice[1] ? " |" : "\\\n");
		if (!strstr(page, line))
			fail_msg("the page lacks the line%s", line);
	}
}

static void test_documented_flags_are_the_real_ones(void **state)
{
	AUTO_FREE char *page = read_text(PROGRAM_PAGE), *source = read_text("daemon/options.c");
	const char *help = process_expect(harness_spawn(*state, ARGUMENTS("paneld", "--help")), 0)->output;
	struct words real = find_words(source, "\\{ \"([a-z-]+)\", [a-z]+_argument");
	struct words in_page = find_words(page, "^- `[-h`, ]*--([a-z-]+)");
	struct words in_help = find_words(help, "^  [-h, ]{0,4}--([a-z-]+)");

	assert_string_equal(in_page.text, real.text);
	assert_string_equal(in_help.text, real.text);
}

static void test_documented_limits_are_the_real_ones(UNUSED void **state)
{
	const struct server_limits quota = SERVER_DEFAULT_SETTINGS.limits;
	const struct {
		const char *row;
		uint64_t value;
	} limits[] = {
		{ "open connections", quota.connections },
		{ "retained ones too", quota.surfaces },
		{ "summed over those", quota.pixel_bytes >> 20 },
		{ "what the socket holds", CLIENT_MAX_UNREAD_BYTES >> 10 },
		{ "ahead of their requests", PROTO_MAX_QUEUED_FDS },
		{ "Inhibitors", CLIENT_MAX_INHIBITORS },
		{ "requests that wait", CLIENT_MAX_SETTLES },
		{ "A request", PROTO_MAX_REQUEST_BYTES >> 10 },
		{ "the list of surfaces", PROTO_MAX_EVENT_BYTES >> 20 },
		{ "A side of a surface", PROTO_MAX_SIDE },
		{ "rectangles in a commit", PROTO_MAX_DAMAGE_RECTS },
		{ "an inhibitor's reason", PROTO_MAX_NAME_BYTES },
		{ "a chip's memory", CHIP_MAX_SIDE },
		{ "`buttons` of a display", DISPLAY_MAX_BUTTONS },
		{ "A button's name", BUTTON_NAME_SIZE - 1 },
		{ "devices of a display", DISPLAY_MAX_KEY_DEVICES },
		{ "down at once", BUTTON_MAX_HELD },
		{ "a rotary encoder", EVDEV_MAX_STEPS },
		{ "a module file", INI_MAX_BYTES >> 10 },
		{ "An init file", INIT_FILE_MAX_BYTES >> 20 },
		{ "plus its parameters", INIT_SEQUENCE_MAX_BYTES },
	};
	AUTO_FREE char *concepts = read_text("docs/concepts.md"), *protocol = read_text("docs/protocol.md");

	for (size_t i = 0; i < ARRAY_LENGTH(limits); i++) {
		char cells[128];

		snprintf(cells, sizeof(cells), "%s | %" PRIu64 " ", limits[i].row, limits[i].value);
		if (!strstr(concepts, cells) && !strstr(protocol, cells))
			fail_msg("the manual lacks \"%s\"", cells);
	}
}

static void assert_valid(struct harness *harness, const char *path)
{
	struct process *check = harness_spawn(harness, ARGUMENTS("paneld", "--check", "--config", path));
	AUTO_FREE char *text = read_text(path);

	if (!HAVE_INPUT && strstr(text, "\ntouch = "))
		assert_non_null(strstr(process_expect(check, 1)->errors, "-Dinput=enabled"));
	else
		assert_non_null(strstr(process_expect(check, 0)->output, " on /dev/spidev"));
}

static void test_examples_of_the_configuration_page_are_valid(void **state)
{
	struct harness *harness = *state;
	AUTO_FREE char *page = read_text(CONFIG_PAGE);
	char *rest = page;
	int count = 0;

	for (const char *example; (example = take_example(&rest, "```ini\n")); count++) {
		folder_write(harness->folder, "modules/example.conf", example);
		harness_write_config(
			harness, strstr(example, "[module]")
					 ? "[display]\nmodule = example\nspi = /dev/spidev0.0\ndc = GPIO25\n"
					 : example);
		assert_valid(harness, harness->config.text);
	}
	assert_true(count >= 3);
}

static void test_examples_of_the_program_page_run(void **state)
{
	struct harness *harness = *state;
	AUTO_FREE char *page = read_text(PROGRAM_PAGE);
	char *rest = page;
	int count = 0;

	for (const char *example; (example = take_example(&rest, "```sh\n")); count++)
		process_expect(harness_spawn(harness, ARGUMENTS("sh", "-ec", "cd \"$0\"; eval \"$1\"; wait",
								harness->folder, example)),
			       0);
	assert_true(count >= 2);
}

static void test_example_files_are_valid(void **state)
{
	AUTO(globfree) glob_t files = { 0 };

	assert_int_equal(glob("config/examples/*", 0, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++)
		assert_valid(*state, files.gl_pathv[i]);
}

static void test_default_file_is_valid_once_uncommented(void **state)
{
	struct harness *harness = *state;
	struct process *sed =
		harness_spawn(harness, ARGUMENTS("sed", "s/^#\\([^ ]\\)/\\1/", "config/paneld.conf"));

	harness_write_config(harness, process_expect(sed, 0)->output);
	assert_valid(harness, harness->config.text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_documented_keys_are_the_real_ones),
		harness_test(test_documented_choices_are_the_real_ones),
		harness_test(test_documented_flags_are_the_real_ones),
		harness_test(test_documented_limits_are_the_real_ones),
		harness_test(test_examples_of_the_configuration_page_are_valid),
		harness_test(test_examples_of_the_program_page_run),
		harness_test(test_example_files_are_valid),
		harness_test(test_default_file_is_valid_once_uncommented),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
