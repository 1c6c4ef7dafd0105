// SPDX-License-Identifier: MIT
/* What the status says of tearing: whether there is any, and what would end it. */
#pragma once

#include "display/settings.h"

/* "none" or "some" among the recent frames, or "unknown" without a source of timing. */
const char *tearing_state(const struct scanout_status *status);

/* Returns NULL if the state is "none". */
const char *tearing_remedy(const struct display_settings *settings, const struct scanout_status *status);
