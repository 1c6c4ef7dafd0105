// SPDX-License-Identifier: MIT
/*
 * Estimates the costs of the bus from timed messages. Large messages give the time of a byte, and small ones
 * give the fixed cost of a message. Each estimate is the median of the last samples, so a scheduler stall is
 * ignored, while a change of the clock shows after eight messages.
 *
 * The SPI clock of some hosts follows the CPU's load, so the meter also keeps the extremes of the byte's
 * time.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	METER_SAMPLES = 15
};

struct meter_sample {
	double duration_ns, bytes;
};

struct meter_ring {
	struct meter_sample samples[METER_SAMPLES];
	unsigned count, next;
};

/* Of the estimates of a byte's time; 0 if there has been none. */
struct meter_extremes {
	double slowest_ns, fastest_ns;
};

struct meter_reading {
	double message_ns, byte_ns;
	struct meter_extremes lately; /* in the last minute or two in which large messages were sent */
	double line_ns;               /* to change D/C */
};

struct meter {
	struct meter_ring small, large, line;
	struct meter_reading reading;
	bool is_stale;

	struct meter_extremes span, span_before;
	int64_t span_ends_ns;
};

/* `byte_ns` is the estimate until a large message has been timed. */
void meter_init(struct meter *meter, double byte_ns);

/* `full_bytes` is the most that one message can carry. */
void meter_add_message(struct meter *meter, int64_t now_ns, double duration_ns, size_t bytes,
		       size_t full_bytes);
void meter_add_line_change(struct meter *meter, double duration_ns);

struct meter_reading meter_read(struct meter *meter);
