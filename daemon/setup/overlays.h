// SPDX-License-Identifier: MIT
/* What the common lines of config.txt do to the header's pins. Of any other line, nothing is known. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "setup/config_txt.h"

/* Returns the pins that a statement takes, as a mask. A chip select of SPI0 counts as its usual pin. */
uint32_t overlay_pins(const struct statement *statement);

/*
 * Returns whether the statement gives a panel on SPI0 to a kernel driver, on one of these chip selects or on
 * one that it does not name. The path of a compiled overlay begins with `prefix`.
 */
bool overlay_drives_panel(const struct statement *statement, uint32_t chip_selects, const char *prefix);

/* Returns whether a dtparam line is meant for a panel's overlay, and not for the base device tree. */
bool overlay_is_panel_dtparam(const struct statement *statement);
