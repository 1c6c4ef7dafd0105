// SPDX-License-Identifier: MIT
/*
 * Persists retained surfaces, each in a numbered file of the runtime folder, and restores them when their
 * display appears. A write or a removal that fails is logged and tried again, and the old file stays
 * meanwhile.
 */
#pragma once

#include "base/record.h"
#include "server/surface.h"

/* The limits on the files of displays that are not configured, all together. */
enum {
	PERSIST_MAX_WAITING_FILES = 256,
	PERSIST_MAX_WAITING_BYTES = 64 << 20,
};

/* Returns NULL without memory. */
struct persist *persist_new(struct server *server, struct runtime_folder *folder);

/*
 * Call this at the start, and whenever an output has come or gone. It restores the files that have an output
 * but no surface. Of those whose display is not configured, it keeps the newest that fit the limits.
 */
void persist_restore(struct persist *persist);

/* Writes again the files that have been deleted, those of the displays' states too. */
void persist_check_files(struct persist *persist);

/* Writes what is dirty. Call this after the clients are freed, and before the outputs are. Accepts NULL. */
void persist_free(struct persist *persist);

/*
 * Marks this much of the surface as dirty, and brings its file up to date. If the surface is not retained,
 * its file is removed.
 */
void persist_now(struct client_surface *surface, enum dirty_state changed);

/*
 * Marks this much of a retained surface as dirty, and writes it within a second, so a stream costs one write
 * a second.
 */
void persist_soon(struct client_surface *surface, enum dirty_state changed);

/* A file is this header, and then the surface's rows. */
struct persist_header {
	char magic[8];
	uint32_t version;
	uint32_t uid;
	int64_t rank;
	int64_t expires_ns; /* on CLOCK_MONOTONIC, which runs on while the daemon is away */
	int32_t x, y;
	uint32_t width, height, stride;
	uint8_t format, layer, opacity, flags;
	char boot_id[BOOT_ID_SIZE];
	char display[PROTO_MAX_NAME_BYTES + 1];
	char name[PROTO_MAX_NAME_BYTES + 1];
};

/* What a file says. The texts and the pixels are borrowed. */
struct persist_record {
	const char *boot_id, *display, *name;
	uid_t uid;
	struct surface_properties properties;
	Paneld__AreaRule area_rule;
	struct surface_buffer content;
};

extern const struct record_format persist_format;

void persist_header_fill(struct persist_header *header, const struct persist_record *record);

/* The header must begin a file that record_check() has accepted. */
struct persist_record persist_record_decode(const struct persist_header *header);
