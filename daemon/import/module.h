// SPDX-License-Identifier: MIT
/* Checks a vendor's sequence against a chip, and writes the module file that gives the same picture. */
#pragma once

#include "import/import.h"
#include "import/sequence.h"

/* A failure goes to the sequence's source. */
void module_write(const struct import_request *request, struct sequence *sequence, struct imported *imported);
