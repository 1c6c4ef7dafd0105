/* The file of a retained surface: whatever the reader accepts can be shown, and is saved again as it was. */
#include <string.h>

#include "server/saved.h"
#include "tests/fuzz/fuzz.h"

static void show(const struct saved_surface *saved)
{
	struct compositor *compositor = compositor_new((struct size){ 70, 20 }, 0);
	struct surface *surface = surface_new(compositor, NULL);
	struct surface_commit commit = { .properties = saved->properties, .buffer = &saved->content };

	if (surface_commit(surface, &commit) < 0)
		abort();
	surface_is_exposed(surface);
	compositor_compose(compositor);
	surface_free(surface);
	compositor_free(compositor);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_FREE struct saved_header *file = malloc(MAX(size, 1));
	struct saved_surface saved;
	struct saved_header again;
	struct error error;

	memcpy(file, data, size);
	if (saved_surface_parse(file, size, &saved, &error) < 0)
		return 0;
	show(&saved);
	saved_header_fill(&again, &saved);
	if (memcmp(&again, file, offsetof(struct saved_header, flags)) != 0 ||
	    strcmp(again.name, file->name) != 0)
		abort();
	return 0;
}
