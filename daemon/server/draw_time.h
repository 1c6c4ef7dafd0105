// SPDX-License-Identifier: MIT
/*
 * How long a client takes from a Frame event to its next commit. That says how long before the bus is free
 * the client must be asked, so that its frame neither waits for the bus nor keeps the bus waiting.
 */
#pragma once

#include "common/clock.h"

enum {
	DRAW_TIME_SAMPLES = 8
};

/* Starts as all zeros. */
struct draw_time {
	int64_t samples_ns[DRAW_TIME_SAMPLES]; /* the newest first, or 0 */
};

void draw_time_add(struct draw_time *draw_time, int64_t sample_ns);

/* Returns how long before the bus is free to ask the client, or 0 if that is not known yet. */
int64_t draw_time_lead(const struct draw_time *draw_time);
