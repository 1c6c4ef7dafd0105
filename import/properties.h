// SPDX-License-Identifier: MIT
/* Sequences that are given as properties: in ESPHome's YAML, and in Rockchip's and Zephyr's device trees. */
#pragma once

#include "import/sequence.h"

/* Returns false if the text has none of these forms. Zephyr's is refused. */
bool properties_read(const char *text, struct sequence *sequence);
