/* The user's brightness as it is kept between runs: the text of its file, and when to write that. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum {
	STORED_LEVEL_MAX_BYTES = 1024,
	STORED_LEVEL_DARKEST_START = 10, /* percent */
};

/* Returns the length. */
size_t stored_level_format(double level, char text[STORED_LEVEL_MAX_BYTES]);

/* Gives the level to start at, which is never too dark to read by. Cuts up the text. */
int stored_level_parse(char *text, double *level, struct error *error);

/*
 * Spares the flash. A change is written after two seconds, together with those that follow it. Five
 * writes may come in a row; from then on there is one in ten minutes. Starts zeroed.
 */
struct write_pacer {
	int64_t rested_ns; /* when the full allowance will be back */
};

int64_t write_pacer_next(const struct write_pacer *pacer, int64_t changed_ns);
void write_pacer_count(struct write_pacer *pacer, int64_t now_ns);
