// SPDX-License-Identifier: MIT
#include "tests/unit/config/support.h"

#include <stdio.h>
#include <string.h>

#define TEST_PATH "config/test.conf"

struct config *accept_config_from(struct config_source source, const char *text)
{
	struct problems problems = { 0 };
	struct config *config = config_parse(&source, text, strlen(text), &problems);

	problems_log(&problems);
	assert_non_null(config);
	return config;
}

struct config *accept_config(const char *text)
{
	return accept_config_from((struct config_source){ .path = TEST_PATH }, text);
}

struct display_settings accept_display(const char *text)
{
	AUTO_CONFIG struct config *config = accept_config(text);

	assert_int_equal(config->display_count, 1);
	return config->displays[0];
}

void assert_refused(const char *text, int line, const char *words)
{
	struct problems problems = { 0 };
	AUTO_CONFIG struct config *config =
		config_parse(&(struct config_source){ .path = TEST_PATH }, text, strlen(text), &problems);
	const char *message = problems.list[0].error.text;
	char place[64];

	snprintf(place, sizeof(place), TEST_PATH ":%d: ", line);
	if (!config && problems.count == 1 && strstr(message, place) == message && strstr(message, words))
		return;
	problems_log(&problems);
	fail_msg("expected one problem, on line %d with \"%s\", in:\n%s", line, words, text);
}
