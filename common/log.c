#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>

#include "common/clock.h"

enum {
	LINES_PER_MINUTE = 10
};

static __attribute__((format(printf, 3, 0))) void log_line(int priority, const char *label,
							   const char *format, va_list arguments)
{
	char text[1024];

	vsnprintf(text, sizeof(text), format, arguments);
	if (getenv("JOURNAL_STREAM"))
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

bool log_limit_allows(struct log_limit *limit, int64_t now_ns)
{
	if (now_ns >= limit->renews_ns)
		*limit = (struct log_limit){ .renews_ns = now_ns + 60 * NS_PER_S };
	if (limit->lines == LINES_PER_MINUTE)
		return false;
	limit->lines++;
	return true;
}
