#include "config/problems.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/log.h"

static bool comes_after(const struct problem *problem, struct place place)
{
	size_t length = place.path ? strlen(place.path) : 0;

	return place.path && problem->line > place.line &&
	       strncmp(problem->error.text, place.path, length) == 0 && problem->error.text[length] == ':';
}

int problems_add(struct problems *problems, struct place place, const char *format, ...)
{
	struct problem problem = { .line = place.line };
	size_t kept = MIN(problems->count, PROBLEMS_KEPT), position = 0;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(problem.error.text, sizeof(problem.error.text), format, arguments);
	va_end(arguments);
	if (place.path && place.line > 0)
		error_prefix(&problem.error, 0, "%s:%d", place.path, place.line);
	else if (place.path)
		error_prefix(&problem.error, 0, "%s", place.path);

	/* Displays that use one module would each report its mistakes. */
	for (size_t i = 0; i < kept; i++)
		if (strcmp(problems->list[i].error.text, problem.error.text) == 0)
			return -EINVAL;

	while (position < kept && !comes_after(&problems->list[position], place))
		position++;
	problems->count++;
	if (position == PROBLEMS_KEPT)
		return -EINVAL;
	memmove(&problems->list[position + 1], &problems->list[position],
		(MIN(kept, PROBLEMS_KEPT - 1) - position) * sizeof(problem));
	problems->list[position] = problem;
	return -EINVAL;
}

void problems_log(const struct problems *problems)
{
	if (problems->warning.text[0])
		log_warning("%s", problems->warning.text);
	for (size_t i = 0; i < MIN(problems->count, PROBLEMS_KEPT); i++)
		log_error("%s", problems->list[i].error.text);
	if (problems->count > PROBLEMS_KEPT)
		log_error("and %zu more", problems->count - PROBLEMS_KEPT);
}
