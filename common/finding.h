/* What the doctor says about one thing. `paneld --doctor` writes findings; `panelctl doctor` reads them. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum finding_level {
	FINDING_OK,
	FINDING_NOTE,    /* works, and could be better */
	FINDING_WARNING, /* may be why the picture is wrong */
	FINDING_PROBLEM, /* there is no picture until this is mended */
	FINDING_LEVEL_COUNT,
};

struct finding {
	enum finding_level level;
	const char *display; /* empty if it is about none */
	const char *check;   /* one word, such as "spi" or "te" */
	const char *text;    /* what was found, and what to do about it */
};

const char *finding_level_name(enum finding_level level);

/* One line of four fields with tabs between them. Tabs and line ends inside a field are escaped. */
void finding_write(struct finding finding, FILE *file);

/* Cuts the line up, and points into it. False if it is not a finding. */
bool finding_parse(char *line, struct finding *finding);
