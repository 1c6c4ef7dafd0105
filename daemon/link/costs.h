/* What the bus costs, and what it has carried. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/*
 * Learned from timed transfers. A window of B bytes takes
 * write_ns + B * byte_ns + ceil(B / message_bytes) * message_ns, and address_ns more for each of its
 * column range and its first row that differs from the window before.
 */
struct bus_costs {
	double address_ns, write_ns, message_ns, byte_ns;
	double least_byte_ns; /* even if byte_ns is misled by a busy spell, no byte is quicker than this */
	size_t message_bytes;
	double clock_hz; /* the real pixel clock that byte_ns implies */
};

struct bus_traffic {
	uint64_t messages, bytes;
	int64_t busy_ns;
};
