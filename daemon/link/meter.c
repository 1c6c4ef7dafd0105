// SPDX-License-Identifier: MIT
#include "link/meter.h"

#include <math.h>

#include "common/clock.h"
#include "common/macros.h"

/* The extremes are those of two spans. A span begins with a message, so a pause forgets nothing. */
#define SPAN_NS (60 * NS_PER_S)

/* A round that moves the time of a byte by less than this share is the last. */
#define SETTLED_SHARE 0.001

enum {
	INITIAL_MESSAGE_NS = 20000,
	/* Beyond this, a larger message says no more about the clock. */
	AMPLE_BYTES = 4096,
	/*
	 * Each of the two estimates depends on the other. A round removes at least three quarters of the
	 * error that this causes.
	 */
	ROUNDS = 4,
};

void meter_init(struct meter *meter, double byte_ns)
{
	*meter = (struct meter){ .reading = { .message_ns = INITIAL_MESSAGE_NS, .byte_ns = byte_ns } };
}

static void meter_add(struct meter *meter, struct meter_ring *ring, double duration_ns, size_t bytes)
{
	ring->samples[ring->next] = (struct meter_sample){ duration_ns, (double)bytes };
	ring->next = (ring->next + 1) % METER_SAMPLES;
	ring->count = MIN(ring->count + 1, (unsigned)METER_SAMPLES);
	meter->is_stale = true;
}

static void meter_add_large(struct meter *meter, int64_t now_ns, double duration_ns, size_t bytes)
{
	if (now_ns >= meter->span_ends_ns) {
		meter->span_before = meter->span;
		meter->span = (struct meter_extremes){ 0 };
		meter->span_ends_ns = now_ns + SPAN_NS;
	}
	meter_add(meter, &meter->large, duration_ns, bytes);

	/* The clock may be slow for only a part of a frame, and nobody reads the meter during one. */
	if (meter->large.next == 0)
		meter_read(meter);
}

void meter_add_message(struct meter *meter, int64_t now_ns, double duration_ns, size_t bytes,
		       size_t full_bytes)
{
	size_t scale = MIN(full_bytes, (size_t)AMPLE_BYTES);

	if (bytes > scale / 2)
		meter_add_large(meter, now_ns, duration_ns, bytes);
	else if (bytes <= scale / 8)
		meter_add(meter, &meter->small, duration_ns, bytes);
}

void meter_add_line_change(struct meter *meter, double duration_ns)
{
	meter_add(meter, &meter->line, duration_ns, 0);
}

/* Of two middle values this returns the lower, because a disturbance only ever adds time. */
static double median(double *values, unsigned count)
{
	for (unsigned sorted = 1; sorted < count; sorted++) {
		double value = values[sorted];
		unsigned i = sorted;

		for (; i > 0 && values[i - 1] > value; i--)
			values[i] = values[i - 1];
		values[i] = value;
	}
	return values[(count - 1) / 2];
}

static double ring_fixed_ns(const struct meter_ring *ring, double byte_ns)
{
	double values[METER_SAMPLES] = { 0 };

	for (unsigned i = 0; i < ring->count; i++)
		values[i] = MAX(ring->samples[i].duration_ns - ring->samples[i].bytes * byte_ns, 0);
	return median(values, ring->count);
}

static double ring_byte_ns(const struct meter_ring *ring, double message_ns)
{
	double values[METER_SAMPLES] = { 0 };

	/* A byte is never free, even on a bus that seems to take no time, as in an emulator. */
	for (unsigned i = 0; i < ring->count; i++)
		values[i] = MAX((ring->samples[i].duration_ns - message_ns) / ring->samples[i].bytes, 1);
	return median(values, ring->count);
}

static struct meter_extremes widen(struct meter_extremes a, struct meter_extremes b)
{
	if (a.slowest_ns == 0 || b.slowest_ns == 0)
		return a.slowest_ns == 0 ? b : a;
	return (struct meter_extremes){ MAX(a.slowest_ns, b.slowest_ns), MIN(a.fastest_ns, b.fastest_ns) };
}

struct meter_reading meter_read(struct meter *meter)
{
	struct meter_reading *reading = &meter->reading;

	if (!meter->is_stale)
		return *reading;

	for (int round = 0; round < ROUNDS; round++) {
		double before_ns = reading->byte_ns;

		if (meter->small.count > 0)
			reading->message_ns = ring_fixed_ns(&meter->small, reading->byte_ns);
		if (meter->large.count > 0)
			reading->byte_ns = ring_byte_ns(&meter->large, reading->message_ns);
		if (fabs(reading->byte_ns - before_ns) < SETTLED_SHARE * before_ns)
			break;
	}
	if (meter->line.count > 0)
		reading->line_ns = ring_fixed_ns(&meter->line, 0);

	/* The median of only a few messages may be that of a stall. */
	if (meter->large.count > METER_SAMPLES / 2)
		meter->span =
			widen(meter->span, (struct meter_extremes){ reading->byte_ns, reading->byte_ns });
	reading->lately = widen(meter->span, meter->span_before);
	meter->is_stale = false;
	return *reading;
}
