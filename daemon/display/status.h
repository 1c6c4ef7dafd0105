/* What a display says about itself, as named values. The names are the keys of `panelctl --json status`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct status_value {
	const char *name;
	enum {
		STATUS_TEXT,
		STATUS_INTEGER,
		STATUS_REAL,
		STATUS_BOOLEAN,
	} type;
	union {
		const char *text; /* lives as long as the status */
		int64_t integer;
		double real;
		bool boolean;
	};
};

enum {
	STATUS_MAX_VALUES = 80
};

struct status {
	struct status_value values[STATUS_MAX_VALUES];
	size_t count;

	char texts[4096];
	size_t texts_used;
};
