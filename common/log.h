/* One line to standard error, from any thread. Control characters are escaped, so users' text stays text. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/macros.h"

void log_error(const char *format, ...) PRINTF_LIKE(1);
void log_warning(const char *format, ...) PRINTF_LIKE(1);
void log_info(const char *format, ...) PRINTF_LIKE(1);

/* Keeps a recurring complaint to ten lines a minute. Starts zeroed, and belongs to one thread. */
struct log_limit {
	int64_t renews_ns;
	unsigned lines;
};

bool log_limit_allows(struct log_limit *limit, int64_t now_ns);
