// SPDX-License-Identifier: MIT
/* The command line, the help, the manual and the completions. */
#include <stdio.h>

#include "common/file.h"
#include "panelctl/command.h"
#include "tests/integration/panelctl_support.h"

static void test_wrong_usage_gives_status_2_and_a_remedy_with_no_daemon(void **state)
{
	static const struct {
		const char *arguments[6], *message;
	} cases[] = {
		{ { "panelctl" }, "\nLight and power:\n  brightness" },
		{ { "panelctl", "reload" }, "systemctl reload paneld" },
		{ { "panelctl", "stauts" }, "did you mean \"status\"?" },
		{ { "panelctl", "fill", "red", "--lyer=alert" }, "did you mean \"--layer\"?" },
		{ { "panelctl", "--sokcet", "x", "list" }, "did you mean \"--socket\"?" },
		{ { "panelctl", "fill", "red", "--layer", "overlya" }, "did you mean \"overlay\"?" },
		{ { "panelctl", "fill" }, "fill needs COLOR" },
		{ { "panelctl", "fill", "red", "blue" }, "\"blue\" is one argument too many" },
		{ { "panelctl", "fill", "red", "--fps", "5" }, "fill does not take --fps" },
		{ { "panelctl", "fill", "red", "--at" }, "--at needs a value" },
		{ { "panelctl", "fill", "red", "--size", "0x5" }, "--size \"0x5\"" },
		{ { "panelctl", "fill", "red", "--opacity", "101%" }, "--opacity" },
		{ { "panelctl", "fill", "red", "--timeout", "25d" }, "at most" },
		{ { "panelctl", "fill", "red", "--name", "a\033[2J" }, "a\\x1b[2J" },
		{ { "panelctl", "fill", "redd" }, "\"redd\"" },
		{ { "panelctl", "progress", "101" }, "\"101\"" },
		{ { "panelctl", "brightness", "+-5" }, "\"+-5\"" },
		{ { "panelctl", "power", "slep" }, "did you mean \"sleep\"?" },
		{ { "panelctl", "set", "clock" }, "something to change" },
		{ { "panelctl", "set", "clock", "--raise", "--lower" }, "not both" },
		{ { "panelctl", "suspend", "--display", "side" }, "for every display" },
		{ { "panelctl", "watch", "--once=yes" }, "takes no value" },
		{ { "panelctl", "watch", "--window", "--once" }, "cannot go with" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct process *panelctl = process_expect(harness_spawn(*state, cases[i].arguments), 2);

		assert_contains(panelctl->errors, cases[i].message);
		assert_string_equal(panelctl->output, "");
	}
}

static void test_no_daemon_is_a_failure_that_names_the_socket(void **state)
{
	struct harness *harness = *state;

	assert_contains(harness_panelctl_fails(harness, 1, "status")->errors, harness->socket.text);
	assert_contains(harness_panelctl_fails(harness, 1, "--json", "status")->errors,
			HAVE_JSON ? harness->socket.text : "-Djson=enabled");
#if HAVE_JSON
	assert_contains(harness_panelctl_fails(harness, 1, "status", "--json")->output, "{\"error\":\"");
#endif
}

static void test_output_that_cannot_be_written_is_a_failure(void **state)
{
	assert_contains(run_script(*state, "! panelctl --version >/dev/full")->errors, "cannot write");
}

static void test_every_command_has_help_with_its_options_and_an_example(void **state)
{
	for (const struct command *const *command = commands; *command; command++) {
		const char *help = harness_panelctl(*state, (*command)->name, "--help")->output;

		assert_contains(strstr(help, "Example:"), (*command)->name);
		for (int id = 0; id < OPTION_COUNT; id++)
			if ((*command)->options & OPTION_BIT(id))
				assert_contains(help, option_specs[id].name);
			else if (!(GLOBAL_OPTIONS & OPTION_BIT(id)))
				assert_null((*command)->defaults[id]);
		for (const char *line = help; *line; line = strchr(line, '\n') + 1)
			assert_in_range(strcspn(line, "\n"), 0, 80);
	}
}

static void test_help_gives_the_default_that_the_command_uses(void **state)
{
	assert_contains(harness_panelctl(*state, "help", "text")->output, "(default: white)");
	assert_contains(harness_panelctl(*state, "help", "progress")->output, "(default: #38a8ff)");
	assert_contains(harness_panelctl(*state, "help", "fill")->output, "(default: 100%)");
	assert_null(strstr(harness_panelctl(*state, "help", "set")->output, "(default: 100%)"));
}

struct manual {
	uint64_t commands[64]; /* the options of each command, in the table's order */
	bool mentioned[64], draws[64];
	uint64_t global, drawing;
};

static uint64_t read_option(char *entry)
{
	char *rest = entry + strcspn(entry, "`");

	*rest++ = '\0';

	int id = option_find(entry);

	if (id < 0)
		fail_msg("the manual has %s, which panelctl has not", entry);
	for (const char *const *choice = option_specs[id].choices; choice && *choice; choice++)
		assert_contains(rest, *choice);
	return OPTION_BIT(id);
}

static int read_command(char *entry)
{
	entry[strcspn(entry, " ")] = '\0';
	for (int index = 0; commands[index]; index++)
		if (!strcmp(commands[index]->name, entry))
			return index;
	fail_msg("the manual has %s, which panelctl has not", entry);
	return 0;
}

/* A command is a subheading before the section on JSON, and an option is an item of a list. */
static void read_manual(struct manual *manual, char *text)
{
	const char *section = "";
	uint64_t *options = NULL;

	for (char *line; (line = strsep(&text, "\n")) && strcmp(line, "## JSON") != 0;) {
		if (!strncmp(line, "## ", 3)) {
			section = line + 3;
			options = strstr(section, "GLOBAL") ? &manual->global : &manual->drawing;
		} else if (!strncmp(line, "### ", 4)) {
			int command = read_command(line + 4);

			options = &manual->commands[command];
			manual->mentioned[command] = true;
			manual->draws[command] = strstr(section, "DRAWING");
		} else if (options && !strncmp(line, "- `--", 5)) {
			*options |= read_option(line + 3);
		}
	}
}

static void test_the_manual_has_exactly_the_real_commands_and_options(UNUSED void **state)
{
	AUTO_FREE char *text = NULL;
	struct manual manual = { 0 };

	assert_int_equal(file_read_text("docs/man/panelctl.1.md", 1 << 20, &text, NULL), 0);
	read_manual(&manual, text);
	assert_int_equal(manual.global, GLOBAL_OPTIONS);
	for (int i = 0; commands[i]; i++)
		if (!manual.mentioned[i] ||
		    (manual.commands[i] | (manual.draws[i] ? manual.drawing : 0)) != commands[i]->options)
			fail_msg("the manual is not true to \"%s\"", commands[i]->name);
}

static void test_the_manual_explains_every_key_of_the_status(void **state)
{
	struct harness *harness = *state;
	AUTO(list_free_pointee) struct paneld_list *status = paneld_get_status(harness->connection, NULL);
	AUTO_FREE char *text = NULL;
	const struct paneld_value *value;

	assert_int_equal(file_read_text("docs/man/panelctl.1.md", 1 << 20, &text, NULL), 0);
	assert_non_null(paneld_list_at(status, 0));
	for (size_t i = 0; (value = paneld_record_at(paneld_list_at(status, 0), i)); i++) {
		char key[64];

		snprintf(key, sizeof(key), "`%s`", value->name);
		if (!strstr(strstr(text, "### The status of a display"), key))
			fail_msg("the manual lacks the key %s", key);
	}
}

static void test_bash_completes_commands_options_values_and_names(void **state)
{
	static const char script[] = ". client/panelctl/completion/panelctl.bash; set -f\n"
				     "IFS='|' read -ra COMP_WORDS <<<\"panelctl|$1|\"\n"
				     "COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n"
				     "_panelctl panelctl \"${COMP_WORDS[-1]}\"; echo -n \"${COMPREPLY[*]}\"";
	static const char *const cases[][2] = {
		{ "st", "stream status" },
		{ "--display|main|br", "brightness" },
		{ "--display|", "main" },
		{ "stream|--f", "--format --fps" },
		{ "fill|red|--layer|", "background normal overlay alert" },
		{ "fill|--layer|=|al", "alert" },
		{ "power|o", "on off" },
		{ "power|on|", "" },
		{ "remove|", "my\\ \\$\\(clock\\)" },
		{ "term|--font-size|8|ls|--la", "" },
	};

	harness_panelctl(*state, "fill", "red", "--name", "my $(clock)");
	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct process *bash =
			harness_spawn(*state, ARGUMENTS("bash", "-c", script, "-", cases[i][0]));

		assert_string_equal(process_expect(bash, 0)->output, cases[i][1]);
	}
}

static void test_bash_completes_the_presets_and_options_of_the_daemon(void **state)
{
	static const char script[] =
		". daemon/completion/paneld.bash; read -ra COMP_WORDS <<<\"$1\"\n"
		"COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n"
		"_paneld \"${COMP_WORDS[0]}\" \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"\n"
		"echo -n \"${COMPREPLY[*]}\"";
	static const char *const cases[][2] = {
		{ "paneld --virtual = nv", "nv3007-1.68 nv3007-2.79" },
		{ "paneld --virtual nv", "" },
		{ "paneld --c", "--config --check" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct process *bash =
			harness_spawn(*state, ARGUMENTS("bash", "-c", script, "-", cases[i][0]));

		assert_string_equal(process_expect(bash, 0)->output, cases[i][1]);
	}
}

/*
 * Completion needs the line editor, so zsh gets a terminal. A stand-in for panelctl logs each line's words.
 */
static void test_zsh_completes_commands_values_names_and_programs(void **state)
{
	static const char script[] =
		"cp client/panelctl/completion/panelctl.zsh $1/_panelctl; cd $1; shift\n"
		"zmodload zsh/zpty; zpty shell zsh -fi\n"
		"zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u -D'\n"
		"zpty -w shell 'panelctl() { [[ $1 == __* ]] && command $0 \"$@\" || "
		"print -r ${(j:|:)@} >>words }'\n"
		"for typed; do zpty -w shell \"panelctl $typed\"$'\\t'; done\n"
		"zpty -w shell exit; zpty -r shell >/dev/null; cat words";
	struct harness *harness = *state;

	harness_panelctl(harness, "fill", "red", "--name", "my $(clock): 1");

	struct process *zsh =
		harness_spawn(harness, ARGUMENTS("zsh", "-fc", script, "-", harness->folder, "bri",
						 "fill --layer=al", "remove my", "term sha256s"));

	assert_string_equal(process_expect(zsh, 0)->output,
			    "brightness\nfill|--layer=alert\nremove|my $(clock): 1\nterm|sha256sum\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_wrong_usage_gives_status_2_and_a_remedy_with_no_daemon),
		harness_test(test_no_daemon_is_a_failure_that_names_the_socket),
		harness_test(test_output_that_cannot_be_written_is_a_failure),
		harness_test(test_every_command_has_help_with_its_options_and_an_example),
		harness_test(test_help_gives_the_default_that_the_command_uses),
		cmocka_unit_test(test_the_manual_has_exactly_the_real_commands_and_options),
		running_harness_test(test_the_manual_explains_every_key_of_the_status),
		running_harness_test(test_bash_completes_commands_options_values_and_names),
		harness_test(test_bash_completes_the_presets_and_options_of_the_daemon),
		running_harness_test(test_zsh_completes_commands_values_names_and_programs),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
