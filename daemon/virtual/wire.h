/* The chip's serial interface: cuts the bits of a message into commands and data, and clocks replies out. */
#pragma once

#include "virtual/chip.h"

struct virtual_message {
	const struct spi_segment *segments;
	size_t count;
	size_t delivered; /* bytes, after which it breaks off; SIZE_MAX for all */
	bool dc;          /* the level of the D/C line */
	int64_t start_ns;
};

/* Returns when the message ends. */
int64_t virtual_wire_receive(struct virtual_chip *chip, const struct virtual_message *message);
