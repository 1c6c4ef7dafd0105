/* Inside doctor/: the stages of examining one display. */
#pragma once

#include "common/finding.h"
#include "display/settings.h"

struct examination {
	FILE *output;
	const struct display_settings *settings; /* NULL before the first display */
	unsigned problems;
};

void examination_report(struct examination *examination, enum finding_level level, const char *check,
			const char *format, ...) PRINTF_LIKE(4);

/* Claims no line. Returns whether the devices are all there and free. */
bool examine_devices(struct examination *examination);

/* Starts the panel on an open board, shows stripes for a second, and puts it to sleep. */
void examine_panel(struct examination *examination, struct board *board);
