// SPDX-License-Identifier: MIT
/*
 * The file of a retained surface: whatever the reader accepts can be shown, and is written again as it was.
 */
#include <string.h>

#include "server/persist.h"
#include "tests/fuzz/fuzz.h"

static void show(const struct persist_record *record)
{
	struct compositor *compositor = compositor_new((struct size){ 70, 20 }, 0);
	struct surface *surface = surface_new(compositor, NULL);
	struct surface_commit commit = { .properties = record->properties, .buffer = &record->content };

	if (surface_commit(surface, &commit) < 0)
		abort();
	surface_is_exposed(surface);
	compositor_compose(compositor);
	surface_free(surface);
	compositor_free(compositor);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_FREE struct persist_header *file = malloc(MAX(size, 1));
	struct persist_record record;
	struct persist_header again;
	struct error error;

	memcpy(file, data, size);
	if (record_check(&persist_format, file, size, &error) < 0)
		return 0;
	record = persist_record_decode(file);
	show(&record);
	persist_header_fill(&again, &record);
	if (memcmp(&again, file, offsetof(struct persist_header, flags)) != 0 ||
	    strcmp(again.name, file->name) != 0)
		abort();
	return 0;
}
