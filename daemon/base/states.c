// SPDX-License-Identifier: MIT
#include "base/states.h"

#include <stddef.h>

const char *const power_state_names[] = { "on", "dim", "ambient", "sleep", "off", NULL };
const char *const cabc_mode_names[] = { "off", "ui", "still", "moving", NULL };
