// SPDX-License-Identifier: MIT
#include "tests/unit/import/support.h"

#include <stdio.h>
#include <string.h>

struct import_request request_for(const char *controller)
{
	struct import_request request = { 0 };

	assert_int_equal(controller_find(controller, &request.controller, NULL), 0);
	request.memory =
		request.controller->is_generic ? (struct size){ 240, 320 } : request.controller->memories[0];
	return request;
}

struct imported accept_import(struct import_request request, const char *text)
{
	struct imported imported = { 0 };
	struct error error;

	if (import_module(&request, "vendor", (const uint8_t *)text, strlen(text), &imported, &error) < 0)
		fail_msg("%s, in:\n%s", error.text, text);
	return imported;
}

void assert_import_refused(struct import_request request, const char *text, int line, const char *words)
{
	AUTO_IMPORTED struct imported imported = { 0 };
	struct error error = { "" };
	char place[32] = "vendor: ";

	if (line > 0)
		snprintf(place, sizeof(place), "vendor:%d: ", line);
	if (import_module(&request, "vendor", (const uint8_t *)text, strlen(text), &imported, &error) == 0 ||
	    strstr(error.text, place) != error.text || !strstr(error.text, words))
		fail_msg("expected \"%s\" on line %d, and got \"%s\" for:\n%.2000s", words, line, error.text,
			 text);
}

void assert_has(const char *text, const char *words)
{
	if (!strstr(text, words))
		fail_msg("expected \"%s\" in:\n%s", words, text);
}
