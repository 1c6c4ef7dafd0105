/* Examines the set-up from the configuration to the glass, and says what to do about each finding. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "config/config.h"

/* Writes the findings of common/finding.h, and returns whether none was a problem. */
bool doctor_run(const struct config_source *source, FILE *output);
