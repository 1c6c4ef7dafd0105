// SPDX-License-Identifier: MIT
/* The chip's frame memory, and the address counters that write a stream of pixel bytes into a window. */
#pragma once

#include "virtual/model.h"

struct virtual_window {
	struct rect area;     /* in the host's columns and rows */
	uint8_t address_mode; /* MADCTL */
	enum virtual_format format;
	bool little_endian;
};

struct virtual_memory {
	struct size size;
	uint32_t *pixels;
	/* A number for each row, never 0, that changes with every write. Equal numbers mean equal pixels. */
	uint64_t *generations;
	uint64_t last_generation;

	struct virtual_window window;
	struct point cursor; /* within the window */
	uint8_t partial[3];  /* bytes of a pixel, or of a pair of them in RGB444 */
	size_t partial_length;
	bool overrun; /* more pixels came than the window holds */
};

int virtual_memory_init(struct virtual_memory *memory, struct size size);
void virtual_memory_finish(struct virtual_memory *memory);

/* Fills the memory with the random contents that it has at power-on. */
void virtual_memory_scramble(struct virtual_memory *memory, uint64_t seed);

/*
 * Starts a write at the window's first pixel. Returns false, and leaves no window open, if the window is
 * empty or not inside the memory.
 */
bool virtual_memory_open(struct virtual_memory *memory, struct virtual_window window);

/* Returns how many pixels the bytes completed. */
size_t virtual_memory_write(struct virtual_memory *memory, const uint8_t *bytes, size_t length);

/*
 * Random bits for the memory's contents at power-on, and for faults. The function keeps no state, so a seed
 * and a counter give the same bits whatever the order of the calls.
 */
static inline uint32_t virtual_random(uint64_t seed, uint64_t counter)
{
	const uint64_t odd = 0xd6e8feb86659fd93U;
	uint64_t bits = (seed * odd + counter + 1) * odd;

	bits = (bits ^ bits >> 32) * odd;
	return (uint32_t)(bits >> 32);
}
