/* The chip's frame memory, and the counters that steer a stream of pixel bytes into a window of it. */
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
	/* One for each row, never 0, and new with every write: equal stamps mean equal pixels. */
	uint64_t *stamps;
	uint64_t last_stamp;

	struct virtual_window window;
	struct point cursor; /* within the window */
	uint8_t partial[3];  /* bytes of a pixel, or of a pair of them in RGB444 */
	size_t partial_length;
	bool overrun; /* the window was full, and more came */
};

int virtual_memory_init(struct virtual_memory *memory, struct size size);
void virtual_memory_finish(struct virtual_memory *memory);

/* Fills it with what it holds when power comes. */
void virtual_memory_scramble(struct virtual_memory *memory, uint64_t seed);

/* Starts at the window's first pixel. False if it is empty or not inside the memory: none is open then. */
bool virtual_memory_open(struct virtual_memory *memory, struct virtual_window window);

/* Returns how many pixels that completed. */
size_t virtual_memory_write(struct virtual_memory *memory, const uint8_t *bytes, size_t length);
