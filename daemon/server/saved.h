/*
 * The file of a retained surface: this header, and then its rows. Numbers are in the machine's byte order,
 * since a file counts only until the machine reboots.
 */
#pragma once

#include "common/error.h"
#include "compositor/compositor.h"
#include "proto/constants.h"

enum {
	SAVED_VERSION = 1,
	SAVED_BOOT_ID_SIZE = 40,
};

struct saved_header {
	char magic[8];
	uint32_t version;
	uint32_t uid;
	int64_t rank;
	int64_t expires_ns; /* on CLOCK_MONOTONIC, which runs on while the daemon is away */
	int32_t x, y;
	uint32_t width, height, stride;
	uint8_t format, layer, opacity, flags;
	char boot_id[SAVED_BOOT_ID_SIZE];
	char display[PROTO_MAX_NAME_BYTES + 1];
	char name[PROTO_MAX_NAME_BYTES + 1];
};

/* Everything in it is borrowed. */
struct saved_surface {
	const char *boot_id, *display, *name;
	uid_t uid;
	struct surface_properties properties;
	struct surface_buffer content;
};

void saved_header_fill(struct saved_header *header, const struct saved_surface *surface);

/* The bytes are aligned as malloc() does it. Returns 0 or -EBADMSG. */
int saved_surface_parse(const void *bytes, size_t length, struct saved_surface *surface, struct error *error);
