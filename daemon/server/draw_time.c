// SPDX-License-Identifier: MIT
#include "server/draw_time.h"

#include <string.h>

#include "common/macros.h"

/* For the wake-ups of the loop and the client, and for an update that ends sooner than was expected. */
#define MARGIN_NS (3 * NS_PER_MS)

void draw_time_add(struct draw_time *draw_time, int64_t sample_ns)
{
	int64_t *samples_ns = draw_time->samples_ns;

	memmove(samples_ns + 1, samples_ns, (DRAW_TIME_SAMPLES - 1) * sizeof(*samples_ns));
	samples_ns[0] = MAX(sample_ns, 1);
}

/*
 * Goes by the second longest sample, so that one stall is soon forgotten, unless the newest is longer. A
 * client that draws on events has long samples, and is thus asked at once.
 */
int64_t draw_time_lead(const struct draw_time *draw_time)
{
	const int64_t *samples_ns = draw_time->samples_ns;
	int64_t longest_ns = 0, second_ns = 0, expected_ns;

	for (int i = 0; i < DRAW_TIME_SAMPLES; i++) {
		second_ns = MAX(second_ns, MIN(longest_ns, samples_ns[i]));
		longest_ns = MAX(longest_ns, samples_ns[i]);
	}
	expected_ns = MAX(second_ns, samples_ns[0]);
	return second_ns ? expected_ns + expected_ns / 4 + MARGIN_NS : 0;
}
