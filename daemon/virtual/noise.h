/* Chance without state: the same seed and occasion give the same bits, whoever asks and in whatever order. */
#pragma once

#include <stdint.h>

static inline uint32_t virtual_noise(uint64_t seed, uint64_t occasion)
{
	const uint64_t odd = 0xd6e8feb86659fd93U;
	uint64_t bits = (seed * odd + occasion + 1) * odd;

	bits = (bits ^ bits >> 32) * odd;
	return (uint32_t)(bits >> 32);
}
