/* What is wrong with a configuration: all of it at once, so that one round of editing mends it. */
#pragma once

#include <stddef.h>

#include "common/error.h"

enum {
	PROBLEMS_KEPT = 30
};

struct place {
	const char *path;
	int line; /* 0: the file as a whole */
};

/* Starts zeroed. Each file's problems are in the order of its lines. */
struct problems {
	size_t count; /* those past PROBLEMS_KEPT are only counted */
	struct problem {
		struct error error; /* "FILE:LINE: what; remedy" */
		int line;
	} list[PROBLEMS_KEPT];
	struct error warning; /* about a line that is accepted, but does less than it says; or empty */
};

/* Returns -EINVAL. Without a path, the text stands alone. */
int problems_add(struct problems *problems, struct place place, const char *format, ...) PRINTF_LIKE(3);

void problems_log(const struct problems *problems);
