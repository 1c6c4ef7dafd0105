// SPDX-License-Identifier: MIT
/* The README's examples do what it says, and the links of the manual lead somewhere. */
#include <string.h>

#include "tests/support/harness.h"

/* `block LANGUAGE` prints the README's code in that language. */
static struct process *run_with_readme(struct harness *harness, const char *script)
{
	const char *const prelude =
		"readme=$PWD/README.md\n"
		"block() { sed -n \"/^\\`\\`\\`$1\\$/,/^\\`\\`\\`\\$/ { /^\\`\\`\\`/!p }\" \"$readme\"; }\n"
		"cd \"$1\" && eval \"$2\"";

	return process_expect(
		harness_spawn(harness, ARGUMENTS("sh", "-euc", prelude, "sh", harness->folder, script)), 0);
}

static void test_its_configuration_is_valid(void **state)
{
	assert_non_null(strstr(
		run_with_readme(*state, "block ini >readme.conf; paneld --check --config readme.conf 2>&1")
			->output,
		"240x320"));
}

#if HAVE_TEXT && HAVE_PNG
static void test_its_commands_draw(void **state)
{
	run_with_readme(*state,
			"block sh | sh -e; test -s panel.png; panelctl clear; block sh | head -n 3 | sh -e");
	assert_int_equal(harness_surface_count(*state), 3);
}
#endif

static void test_its_program_shows_every_frame(void **state)
{
	int64_t before = harness_status(*state, NULL, "frames")->integer;

	process_expect(harness_spawn(*state, ARGUMENTS(README_EXAMPLE)), 0);
	WAIT_UNTIL(harness_status(*state, NULL, "frames")->integer >= before + 52);
	assert_int_equal(harness_status(*state, NULL, "superseded_frames")->integer, 0);
}

static void test_links_lead_to_files_that_exist(void **state)
{
	const char *const script = "for page in README.md docs/*.md; do\n"
				   "  for link in $(grep -o ']([^)#:]*[)#]' \"$page\" | tr -d ']()#'); do\n"
				   "    ls -d \"$(dirname \"$page\")/$link\"\n"
				   "  done\n"
				   "done";

	assert_non_null(
		strstr(process_expect(harness_spawn(*state, ARGUMENTS("sh", "-euc", script)), 0)->output,
		       "demo.png"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_its_configuration_is_valid),
#if HAVE_TEXT && HAVE_PNG
		running_harness_test(test_its_commands_draw),
#endif
		running_harness_test(test_its_program_shows_every_frame),
		harness_test(test_links_lead_to_files_that_exist),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
