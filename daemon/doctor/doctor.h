// SPDX-License-Identifier: MIT
/* paneld --doctor: checks the set-up from the configuration to the glass, and gives a fix for each problem.
 */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "common/finding.h"
#include "config/config.h"

/* Writes findings in the format of common/finding.h, and returns whether none of them was a problem. */
bool doctor_run(const struct config_source *source, FILE *output);

/* The rest is shared by doctor.c, which checks the configuration and the host, and probe.c. */
struct doctor {
	FILE *output;
	const struct display_settings *settings; /* of the display being checked; NULL before the first */
	unsigned problems;
};

void doctor_report(struct doctor *doctor, enum finding_level level, const char *check, const char *format,
		   ...) PRINTF_LIKE(4);

/* Starts the panel on an open board, shows stripes for a second, and puts the panel to sleep. */
void doctor_probe_panel(struct doctor *doctor, struct board *board);
