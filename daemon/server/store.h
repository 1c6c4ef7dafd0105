/*
 * The folder of retained surfaces, one numbered file each. A file is replaced in one step, but is not
 * synced: it has to outlive the daemon, not the machine.
 */
#pragma once

#include "server/saved.h"

struct store;

/* Makes the folder if need be, and refuses one that another user could write to. */
int store_open(const char *path, struct store **store, struct error *error);

/* Removes the folder if it is empty. */
void store_close(struct store *store);

/*
 * Offers each surface of this boot to `restore`, which returns 0, or a negative errno to have the file
 * removed. Damaged files are logged and removed.
 */
void store_load(struct store *store,
		int (*restore)(void *data, uint64_t file, const struct saved_surface *surface), void *data);

/* A `file` of 0 is given a new number. The surface's boot_id is ignored. Allocates nothing. */
int store_save(struct store *store, uint64_t *file, const struct saved_surface *surface, struct error *error);
void store_remove(struct store *store, uint64_t file);
