// SPDX-License-Identifier: MIT
/*
 * A display's init sequence: reading it from the keys `init-file` and `init`, the defaults that it gives to
 * other keys, and telling the user what becomes of it.
 */
#pragma once

#include <stdbool.h>

#include "config/keys.h"
#include "display/settings.h"

struct init_source {
	const struct ini_section *display;
	const struct ini_section *module; /* NULL if the display names no module */
	const struct key_parser *parser;  /* it has parsed both sections, and takes the problems */
};

/*
 * Reads the sequence, and sets the inversion, color order and pixel format that follow from it. Call it after
 * the other keys are parsed, since they decide which opcodes are allowed. Returns false if any of the
 * sequence was refused.
 */
bool config_read_init(const struct init_source *source, struct chip_settings *chip);

/* Warns if the sequence expects another picture than the keys give. */
void config_check_init(const struct init_source *source, const struct display_settings *settings);

/*
 * For a size and an offset that do not fit the memory. If they fit as the sequence turns them, this sets
 * `advice` to the lines that say the same, and returns true.
 */
bool config_advise_from_init(const struct display_settings *settings, struct error *advice);

/* Logs what is sent of the display's sequence, what is taken from it for keys, and what is left out. */
void config_log_init(const struct display_settings *settings);
