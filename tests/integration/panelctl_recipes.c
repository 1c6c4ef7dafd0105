// SPDX-License-Identifier: MIT
/* Runs the examples of docs/recipes.md and panelctl(1). */
#include <stdio.h>

#include "common/file.h"
#include "tests/integration/panelctl_support.h"

/* The parts of an example that need a device or never end are replaced by these, padded with spaces. */
static const char *const substitutions[][2] = {
	{ "-f v4l2 -i /dev/video0", "-i film.mp4" },
	{ "-f fbdev -framerate 20 -i /dev/fb0", "-i film.mp4" },
	{ "-f x11grab -framerate 20 -i :0", "-i film.mp4" },
	{ "journalctl -f -o cat", "seq 100" },
	{ "rpicam-vid -t 0 -n --codec yuv420 --width 256 --height 320 --framerate 30 -o -",
	  "ffmpeg -v error -i film.mp4 -s 256x320 -pix_fmt yuvj420p -f rawvideo -" },
	{ "sh menu.sh", "seq 100" },
	{ "agetty - xterm-256color", "seq 100" },
	{ "stty -F /dev/tty1", "echo" },
	{ "conspy 1", "seq 100" },
	{ "sleep 1", "break" },
};

static void run_example(struct harness *harness, const char *language, char *code)
{
	for (size_t i = 0; i < ARRAY_LENGTH(substitutions); i++) {
		char *found = strstr(code, substitutions[i][0]);

		if (found)
			memcpy(memset(found, ' ', strlen(substitutions[i][0])), substitutions[i][1],
			       strlen(substitutions[i][1]));
	}
	harness_panelctl(harness, "clear");

	int64_t before = harness_status(harness, NULL, "bus_bytes")->integer;
	struct process *example =
		strcmp(language, "python") != 0
			? run_script(harness, code)
			: process_expect(harness_spawn(harness, ARGUMENTS(TEST_PYTHON, "-c", code)), 0);

	assert_string_equal(example->errors, "");
	if (harness_status(harness, NULL, "bus_bytes")->integer < before + 1000)
		fail_msg("this drew nothing:\n%s", code);
}

/* Returns the number of examples that it ran. A block of plain text is not run here. */
static int run_examples(struct harness *harness, const char *path)
{
	AUTO_FREE char *text = NULL;
	int count = 0;

	assert_int_equal(file_read_text(path, 1 << 20, &text, NULL), 0);
	for (char *rest = text; (rest = strstr(rest, "\n```"));) {
		rest += strlen("\n```");

		const char *language = strsep(&rest, "\n");
		char *code = rest;

		rest = strstr(code, "\n```");
		*rest++ = '\0';
		if (strcmp(language, "text") != 0) {
			run_example(harness, language, code);
			count++;
		}
	}
	return count;
}

static void test_every_recipe_draws(void **state)
{
	run_script(*state, "ffmpeg -v error -f lavfi -i testsrc=s=320x180:d=0.2 -c:v mpeg4 film.mp4");
	assert_true(run_examples(*state, "docs/recipes.md") > 0);
}

static void test_the_example_of_the_manual_draws(void **state)
{
	assert_true(run_examples(*state, "docs/man/panelctl.1.md") > 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		running_harness_test(test_every_recipe_draws),
		running_harness_test(test_the_example_of_the_manual_draws),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
