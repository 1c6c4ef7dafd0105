// SPDX-License-Identifier: MIT
/* A seeded generator (splitmix64), so that a property test fails the same way on every machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct random {
	uint64_t state; /* starts as the seed */
};

static inline uint64_t random_next(struct random *random)
{
	uint64_t z = random->state += 0x9e3779b97f4a7c15U;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
	z = (z ^ z >> 27) * 0x94d049bb133111ebU;
	return z ^ z >> 31;
}

/* Both ends are included. */
static inline int64_t random_between(struct random *random, int64_t low, int64_t high)
{
	return low + (int64_t)(random_next(random) % (uint64_t)(high - low + 1));
}

static inline bool random_one_in(struct random *random, int count)
{
	return random_between(random, 1, count) == 1;
}
