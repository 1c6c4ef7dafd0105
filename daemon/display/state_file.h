// SPDX-License-Identifier: MIT
/*
 * Keeps what was asked of a display through a restart of the daemon, in a file in the runtime folder. A
 * display of which nothing was asked has no file. A problem with the file is only ever a warning.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/record.h"
#include "common/log.h"

struct saved_state {
	int64_t idle_since_ns; /* on CLOCK_MONOTONIC; 0 unless idleness has lowered the power state */
	uint16_t level;        /* the brightness, in hundredths of a percent */
	uint8_t has_level;
	uint8_t requested_power;
	uint8_t is_suspended;
	uint8_t has_cabc, cabc;
	uint8_t configured_cabc; /* the value of the key when `cabc` was chosen */
};

/* The whole file. */
struct state_record {
	char magic[12];
	uint32_t version;
	char boot_id[BOOT_ID_SIZE];
	struct saved_state state;
};

extern const struct record_format state_record_format;

struct state_file {
	struct runtime_folder *folder; /* if it is NULL, nothing is read or written */
	const char *display_name;
	struct saved_state state; /* what the file holds, or should hold */
	int64_t retry_ns;         /* TIME_NEVER unless the last write failed */
	struct log_limit log_limit;
};

/* Reads the file into `state`, which is all zeros if there is no valid file of this boot. */
void state_file_open(struct state_file *file, struct runtime_folder *folder, const char *display_name);

/* Writes the state if it has changed. */
void state_file_set(struct state_file *file, const struct saved_state *state, int64_t now_ns);

/* Writes the state in any case. Call this at `retry_ns`. */
void state_file_write(struct state_file *file, int64_t now_ns);

/* Ends the suspend in every file of the folder, for the displays that are not there to hear of the resume. */
void state_files_resume(struct runtime_folder *folder);
