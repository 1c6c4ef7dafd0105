// SPDX-License-Identifier: MIT
#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>

#include "common/clock.h"
#include "common/text.h"

enum {
	LINES_PER_MINUTE = 10
};

/*
 * JOURNAL_STREAM being set is not enough, since every descendant of a service inherits it, even one whose
 * standard error is a terminal.
 */
static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat status;
	char identity[48];

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return false;
	snprintf(identity, sizeof(identity), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
	return strcmp(stream, identity) == 0;
}

static __attribute__((format(printf, 3, 0))) void log_line(int priority, const char *label,
							   const char *format, va_list arguments)
{
	char raw[1024], text[sizeof(raw)];

	vsnprintf(raw, sizeof(raw), format, arguments);
	text_escape(text, sizeof(text) - 1, raw);
	if (stderr_is_journal())
		fprintf(stderr, "<%d>%s\n", priority, text);
	else
		fprintf(stderr, "%s%s\n", label, text);
}

void log_error(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(LOG_ERR, "error: ", format, arguments);
	va_end(arguments);
}

void log_warning(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(LOG_WARNING, "warning: ", format, arguments);
	va_end(arguments);
}

void log_info(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(LOG_INFO, "", format, arguments);
	va_end(arguments);
}

void log_debug(const char *format, ...)
{
	const char *debug = getenv("PANELD_DEBUG");
	va_list arguments;

	if (!debug || !*debug || strcmp(debug, "0") == 0)
		return;
	va_start(arguments, format);
	log_line(LOG_DEBUG, "debug: ", format, arguments);
	va_end(arguments);
}

bool log_limit_allows(struct log_limit *limit, int64_t now_ns)
{
	if (now_ns >= limit->renews_ns)
		*limit = (struct log_limit){ .renews_ns = now_ns + 60 * NS_PER_S };
	if (limit->lines == LINES_PER_MINUTE)
		return false;
	limit->lines++;
	return true;
}
