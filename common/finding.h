// SPDX-License-Identifier: MIT
/* A finding is the result of one check. `paneld --doctor` writes findings; `panelctl doctor` reads them. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum finding_level {
	FINDING_OK,
	FINDING_NOTE,    /* the display works, but could work better */
	FINDING_WARNING, /* this may be why the picture is wrong */
	FINDING_PROBLEM, /* there is no picture until this is fixed */
	FINDING_LEVEL_COUNT,
};

struct finding {
	enum finding_level level;
	const char *display; /* empty if the finding is not about one display */
	const char *check;   /* one word, such as "spi" or "te" */
	const char *text;    /* what was found, and what to do about it */
};

const char *finding_level_name(enum finding_level level);

/* Writes one line of four fields with tabs between them. Tabs and line ends inside a field are escaped. */
void finding_write(struct finding finding, FILE *file);

/* Splits `line` in place, and points the finding into it. Returns false if the line is not a finding. */
bool finding_parse(char *line, struct finding *finding);
