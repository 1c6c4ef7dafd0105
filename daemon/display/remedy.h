// SPDX-License-Identifier: MIT
/* What the status and the doctor advise for a display that tears, or that would stay blank after a reset. */
#pragma once

#include "display/settings.h"

/* Returns NULL if the display has a source of timing, and none of its recent frames tore. */
const char *remedy_for_tearing(const struct display_settings *settings, const struct scanout_status *status);

/* For a display with no source of timing. `may_answer` is false if trying to read its chip is of no use. */
const char *remedy_for_no_timing(const struct display_settings *settings, bool may_answer);

/* For a display whose chip nothing would restore after a reset. Returns the text of `remedy`. */
const char *remedy_for_reset(const struct display_settings *settings, bool has_wire, struct error *remedy);
