/* Keeps the user's brightness in a file. Flash is slow, so the writing is done off the event loop. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include "policy/stored_level.h"

struct level_store {
	bool has_level; /* the user has chosen one, in this run or an earlier one */
	double level;
	int64_t deadline_ns; /* of the next write, or TIME_NEVER */

	char *path; /* or NULL */
	struct write_pacer pacer;
	bool has_writer;
	pthread_t writer;
	double written_level;
	bool has_failed; /* the writer's, until it is joined */
};

/* Reads the file, if there is a directory. Trouble with the file, now or later, is only a warning. */
int level_store_init(struct level_store *store, const char *directory, const char *display_name);

/* Writes what is pending or could not be written, and waits for that. */
void level_store_finish(struct level_store *store);

void level_store_set(struct level_store *store, double level, int64_t now_ns);
void level_store_tick(struct level_store *store, int64_t now_ns);
