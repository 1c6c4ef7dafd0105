// SPDX-License-Identifier: MIT
/* The clients of the soak test. Each is a process of its own, so that it can be stopped and killed. */
#pragma once

#include <stdatomic.h>

#include "common/geometry.h"
#include "tests/support/harness.h"

enum {
	CROWD_SIZE = 100
};

/* In memory that all the processes share. */
struct crowd {
	atomic_bool finale; /* each client is to show its tile and nothing else, and hold still */
	atomic_uint commits, connections, abuses;
};

/*
 * Starts the client for this place. It runs until it is killed, and exits only if the daemon has wronged it.
 */
pid_t crowd_start_client(struct crowd *crowd, const struct harness *harness, int place, uint64_t seed);

/* The tiles cover a 240x320 display, in colors that RGB565 keeps exact. */
struct rect crowd_tile(int place);
uint32_t crowd_tile_color(int place);
