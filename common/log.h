// SPDX-License-Identifier: MIT
/* Logging. Each call writes one line to standard error, from any thread, with control characters escaped. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/macros.h"

void log_error(const char *format, ...) PRINTF_LIKE(1);
void log_warning(const char *format, ...) PRINTF_LIKE(1);
void log_info(const char *format, ...) PRINTF_LIKE(1);
void log_debug(const char *format, ...) PRINTF_LIKE(1); /* only if PANELD_DEBUG asks for it */

/* Rate-limits a recurring message to ten lines a minute. It starts zeroed, and belongs to one thread. */
struct log_limit {
	int64_t renews_ns;
	unsigned lines;
};

bool log_limit_allows(struct log_limit *limit, int64_t now_ns);
