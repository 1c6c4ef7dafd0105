// SPDX-License-Identifier: MIT
/* Finds the init sequence in source code: in a device tree, a bare table, or among a driver's functions. */
#pragma once

#include "import/import.h"
#include "import/sequence.h"

/* `text` is clean text. The sequence starts empty. */
void listing_read(const char *text, const struct import_request *request, struct sequence *sequence);
