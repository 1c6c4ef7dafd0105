// SPDX-License-Identifier: MIT
/*
 * A versioned file in the runtime folder. It begins with a header, which has a magic string, then a 32-bit
 * version, and somewhere the ID of the boot. A record is valid only until the machine reboots, so its numbers
 * are in the machine's byte order.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/runtime_folder.h"

struct record_format {
	const char *content; /* what the user loses with a record, for the log */
	const char *magic;   /* its NUL is the last byte before the version */
	uint32_t version;
	size_t header_size, boot_id_offset;
	bool (*is_valid)(const void *bytes, size_t length); /* is given at least a whole header */
};

struct record_mapping {
	void *bytes;
	size_t length;
};

/* `bytes` must be aligned as by malloc(). Returns 0 or -EBADMSG. */
int record_check(const struct record_format *format, const void *bytes, size_t length, struct error *error);

/*
 * Maps a record and checks it; call record_unmap() after success. Returns -ESTALE if the file is of no more
 * use, because it is damaged, of another version or from another boot. Every failure is logged, unless the
 * file is missing or from another boot.
 */
int record_map(struct runtime_folder *folder, const char *name, const struct record_format *format,
	       struct record_mapping *record);
void record_unmap(struct record_mapping record);

/* `has_body` says that the file has this body already. Then only the header is written, if possible. */
int record_write(struct runtime_folder *folder, const char *name, struct file_part header,
		 struct file_part body, bool has_body, struct error *error);
