// SPDX-License-Identifier: MIT
/* Imports text under the name "vendor". */
#pragma once

#include "import/import.h"
#include "tests/support/test.h"

#define AUTO_IMPORTED AUTO(imported_clear)

/* For the whole memory of the chip. A generic chip gets 240x320. */
struct import_request request_for(const char *controller);

/* Fails the test if the import fails. */
struct imported accept_import(struct import_request request, const char *text);

/* Fails the test unless the import fails on this line, with these words. Line 0 is the file as a whole. */
void assert_import_refused(struct import_request request, const char *text, int line, const char *words);

void assert_has(const char *text, const char *words);
