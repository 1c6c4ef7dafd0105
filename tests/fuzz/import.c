// SPDX-License-Identifier: MIT
/* Whatever is imported, it is refused with a reason or gives a module that loads without a warning. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "common/file.h"
#include "config/config.h"
#include "import/import.h"
#include "tests/fuzz/fuzz.h"

static void check_loads(const char *module)
{
	AUTO_CLOSE int fd = memfd_create("module", MFD_CLOEXEC);
	char path[32];
	struct problems problems = { 0 };

	if (fd < 0 || file_write_all(fd, module, strlen(module)) < 0)
		abort();
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);

	AUTO(config_free_pointee)
	struct config *config =
		config_load(&(struct config_source){ .is_virtual = true, .module = path }, &problems);

	if (!config || problems.warning_count > 0) {
		problems_log(&problems);
		abort();
	}
}

static void import_for(const struct controller *controller, const uint8_t *data, size_t size)
{
	struct import_request request = { .controller = controller, .memory = controller->memories[0] };
	AUTO_FREE char *hint = NULL;
	AUTO(imported_clear) struct imported imported = { 0 };
	struct error error = { "" };

	if (controller->is_generic)
		request.memory = (struct size){ 131, 162 };
	if (size % 2 == 0)
		request.window = (struct rect){ 3, 5, 40, 24 };

	/* A first line that begins with "=" is a --define, and one that begins with "!" is a --call. */
	const uint8_t *line_end =
		size > 0 && (*data == '=' || *data == '!') ? memchr(data, '\n', size) : NULL;

	if (line_end) {
		hint = strndup((const char *)data + 1, (size_t)(line_end - data) - 1);
		*(*data == '=' ? &request.defines : &request.calls) =
			(struct import_hints){ .texts = { hint }, .count = hint != NULL };
		size -= (size_t)(line_end - data);
		data = line_end;
	}
	if (import_module(&request, "file", data, size, &imported, &error) == 0)
		check_loads(imported.module);
	else if (strncmp(error.text, "file:", strlen("file:")) != 0)
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t count = 1;

	while (controller_at(count))
		count++;
	import_for(controller_at(size / 2 % count), data, size);
	return 0;
}
