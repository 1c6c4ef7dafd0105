// SPDX-License-Identifier: MIT
/*
 * Builds the settings of one display from its [display] section and its module. It fills in the defaults that
 * depend on other keys, and checks that the keys make sense together.
 */
#pragma once

#include "config/ini.h"
#include "config/source.h"
#include "display/settings.h"

/* Sets all of the settings but the name. They are valid only if nothing was added to the problems. */
void config_build_display(const struct config_source *source, const struct ini_section *section,
			  struct display_settings *settings, struct problems *problems);
