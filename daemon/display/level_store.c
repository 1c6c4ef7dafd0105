#include "display/level_store.h"

#include <errno.h>
#include <libgen.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/file.h"
#include "common/log.h"
#include "common/text.h"

static void load(struct level_store *store)
{
	AUTO_FREE char *text = NULL;
	struct error error;
	int result = text_read_file(store->path, STORED_LEVEL_MAX_BYTES, &text, &error);

	if (result == 0 && stored_level_parse(text, &store->level, &error) < 0)
		result = error_prefix(&error, -EINVAL, "%s", store->path);
	if (result < 0 && result != -ENOENT)
		log_warning("%s; starting at the default brightness", error.text);
	store->has_level = result == 0;
}

int level_store_init(struct level_store *store, const char *directory, const char *display_name)
{
	char *path = NULL;

	*store = (struct level_store){ .deadline_ns = TIME_NEVER, .written_level = NAN };
	if (!directory)
		return 0;
	if (asprintf(&path, "%s/%s.brightness", directory, display_name) < 0)
		return -ENOMEM;
	store->path = path;
	load(store);
	return 0;
}

static void *write_level(void *data)
{
	struct level_store *store = data;
	AUTO_FREE char *directory = strdup(store->path);
	char text[STORED_LEVEL_MAX_BYTES];
	size_t length = stored_level_format(store->written_level, text);
	struct error error;

	store->has_failed = (directory && file_make_directory(dirname(directory), 0755, &error) < 0) ||
			    file_write_atomic(store->path, text, length, 0644, &error) < 0;
	if (store->has_failed)
		log_warning("%s; the brightness will not survive a restart", error.text);
	return NULL;
}

void level_store_finish(struct level_store *store)
{
	if (store->has_writer)
		pthread_join(store->writer, NULL);
	if (store->deadline_ns != TIME_NEVER || store->has_failed) {
		store->written_level = store->level;
		write_level(store);
	}
	free(store->path);
}

void level_store_set(struct level_store *store, double level, int64_t now_ns)
{
	store->has_level = true;
	store->level = level;

	if (!store->path || level == store->written_level)
		store->deadline_ns = TIME_NEVER;
	else if (store->deadline_ns == TIME_NEVER)
		store->deadline_ns = write_pacer_next(&store->pacer, now_ns);
}

void level_store_tick(struct level_store *store, int64_t now_ns)
{
	if (now_ns < store->deadline_ns)
		return;

	if (store->has_writer && pthread_tryjoin_np(store->writer, NULL) != 0) {
		store->deadline_ns = write_pacer_next(&store->pacer, now_ns);
		return;
	}

	store->written_level = store->level;
	store->deadline_ns = TIME_NEVER;
	write_pacer_count(&store->pacer, now_ns);
	store->has_writer = pthread_create(&store->writer, NULL, write_level, store) == 0;
	if (!store->has_writer)
		write_level(store);
}
