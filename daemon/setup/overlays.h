// SPDX-License-Identifier: MIT
/* What the common lines of config.txt do to the header's pins. Of any other line, nothing is known. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "setup/config_txt.h"

/* Masks of SPI0's pins. */
#define CS0 PIN_BIT(RASPBERRY_PI_SPI0_CS0)
#define CS1 PIN_BIT(RASPBERRY_PI_SPI0_CS1)
#define MISO PIN_BIT(RASPBERRY_PI_SPI0_MISO)

enum {
	MAX_OVERLAY_BYTES = 256 * 1024
};

/* Returns the path of a compiled overlay. */
struct file_path overlay_path(const struct config_txt *config, const char *name);

/* Returns the pins that a statement takes, as a mask. A chip select of SPI0 counts as its usual pin. */
uint32_t overlay_pins(const struct statement *statement);

/*
 * Returns whether the statement gives a panel on SPI0 to a kernel driver, on one of these chip selects or on
 * one that it does not name.
 */
bool overlay_drives_panel(const struct statement *statement, uint32_t chip_selects,
			  const struct config_txt *config);

/* Returns whether a dtparam line is meant for a panel's overlay, and not for the base device tree. */
bool overlay_is_panel_dtparam(const struct statement *statement);
