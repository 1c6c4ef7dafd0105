// SPDX-License-Identifier: MIT
/*
 * The folder for what outlives the daemon but not the boot: retained surfaces, and each display's state. A
 * file changes in one step, and is not synced. All calls are for the event loop's thread, and only
 * runtime_folder_new() allocates memory.
 */
#pragma once

#include <stddef.h>

#include "common/error.h"

enum {
	BOOT_ID_SIZE = 40
};

struct runtime_folder;

struct file_part {
	const void *bytes;
	size_t length;
};

/*
 * The folder is in `runtime_directory`, or beside the socket if that is NULL. It is named after the socket,
 * whose lock keeps other daemons away, and after the `module` of paneld --virtual, which may be NULL. A
 * folder that cannot be used is a warning. Returns NULL without memory.
 */
struct runtime_folder *runtime_folder_new(const char *runtime_directory, const char *socket_path,
					  const char *module);

/* Removes the folder if it is empty. Accepts NULL. */
void runtime_folder_free(struct runtime_folder *folder);

const char *runtime_folder_path(const struct runtime_folder *folder);

/* A file carries this ID, so that one from an earlier boot is known even in a folder on disk. */
const char *runtime_folder_boot_id(const struct runtime_folder *folder);

/*
 * Returns a descriptor that the folder owns, or a negative errno. A folder that is missing is made, and one
 * that another user could write to is refused.
 */
int runtime_folder_fd(struct runtime_folder *folder, struct error *error);

/* Returns a descriptor that the caller closes, or a negative errno. */
int runtime_folder_open(struct runtime_folder *folder, const char *name, int flags);

/* Replaces the file with these parts. After a failure, the old file is as it was. */
int runtime_folder_write(struct runtime_folder *folder, const char *name, const struct file_part *parts,
			 size_t count, struct error *error);

/* A file that does not exist is no failure. */
int runtime_folder_remove(struct runtime_folder *folder, const char *name, struct error *error);
