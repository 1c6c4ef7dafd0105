// SPDX-License-Identifier: MIT
/*
 * What a test shares, through the file named by $HEAP_PROBE, with the allocator that it preloads into the
 * daemon.
 */
#pragma once

#include <stdatomic.h>

struct heap_probe {
	atomic_uint allocations;
	atomic_uint fails_at; /* the allocation with this number fails; they count from 1 */
};
