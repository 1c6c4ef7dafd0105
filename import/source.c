// SPDX-License-Identifier: MIT
#include "import/source.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define TOO_MUCH \
	"there is too much to read here; import only the init function and the constants that it uses"

struct allocation {
	struct allocation *next;
	max_align_t bytes[];
};

void source_clear(struct source *source)
{
	while (source->allocations) {
		struct allocation *next = source->allocations->next;

		free(source->allocations);
		source->allocations = next;
	}
}

void source_fail(struct source *source, int line, const char *format, ...)
{
	struct error reason;
	va_list arguments;

	if (source_has_failed(source))
		return;
	va_start(arguments, format);
	vsnprintf(reason.text, sizeof(reason.text), format, arguments);
	va_end(arguments);
	source->result =
		line > 0 ? error_set(source->error, -EINVAL, "%s:%d: %s", source->name, line, reason.text)
			 : error_set(source->error, -EINVAL, "%s: %s", source->name, reason.text);
}

void *source_allocate(struct source *source, size_t count, size_t size)
{
	struct allocation *allocation;

	if (source->memory > SOURCE_MAX_MEMORY || count > (SOURCE_MAX_MEMORY - source->memory) / size)
		source_fail(source, 0, TOO_MUCH);
	if (source_has_failed(source))
		return NULL;
	allocation = calloc(1, sizeof(*allocation) + count * size);
	if (!allocation) {
		source->result = error_no_memory(source->error);
		return NULL;
	}
	source->memory += sizeof(*allocation) + count * size;
	allocation->next = source->allocations;
	source->allocations = allocation;
	return allocation->bytes;
}

const char *source_copy(struct source *source, const char *text, size_t length)
{
	char *copy = source_allocate(source, length + 1, 1);

	return copy ? memcpy(copy, text, length) : "";
}

const char *source_format(struct source *source, const char *format, ...)
{
	struct error message;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message.text, sizeof(message.text), format, arguments);
	va_end(arguments);
	return source_copy(source, message.text, strlen(message.text));
}

bool source_spend(struct source *source, size_t work)
{
	if (source_has_failed(source))
		return false;
	source->work += work;
	if (source->work > SOURCE_MAX_WORK)
		source_fail(source, 0, TOO_MUCH);
	return !source_has_failed(source);
}

bool source_enter(struct source *source, int line)
{
	if (source->depth == SOURCE_MAX_DEPTH)
		source_fail(source, line, "this is nested more than %d deep; write it more simply",
			    SOURCE_MAX_DEPTH);
	if (!source_spend(source, 1))
		return false;
	source->depth++;
	return true;
}
