// SPDX-License-Identifier: MIT
#include "common/finding.h"

#include <string.h>

#include "common/text.h"

const char *finding_level_name(enum finding_level level)
{
	static const char *const names[FINDING_LEVEL_COUNT] = { "ok", "note", "warning", "problem" };

	return names[level];
}

void finding_write(struct finding finding, FILE *file)
{
	char display[256], text[2 * sizeof(struct error)];

	fprintf(file, "%s\t%s\t%s\t%s\n", finding_level_name(finding.level),
		text_escape(display, sizeof(display), finding.display), finding.check,
		text_escape(text, sizeof(text), finding.text));
	fflush(file);
}

bool finding_parse(char *line, struct finding *finding)
{
	const char *name = strsep(&line, "\t"), *display = strsep(&line, "\t"), *check = strsep(&line, "\t");
	const char *text = strsep(&line, "\n");

	for (enum finding_level level = 0; text && level < FINDING_LEVEL_COUNT; level++) {
		if (strcmp(name, finding_level_name(level)) == 0) {
			*finding = (struct finding){ level, display, check, text };
			return true;
		}
	}
	return false;
}
