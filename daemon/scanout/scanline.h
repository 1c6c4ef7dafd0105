// SPDX-License-Identifier: MIT
/*
 * Reads the chip's count of its scan, and finds out what the count means. No datasheet draws the reply, so
 * nothing about the count is assumed that can be measured.
 *
 *   count                  ..|                 ..|
 *                     ..''   |            ..''   |       The count rises steadily, and wraps once in
 *                ..''        |       ..''        |       each refresh, somewhere in the vblank.
 *       0   ..''             |  ..''             |
 *           |-|--- rows ---|-|
 *       back porch     front porch
 */
#pragma once

#include "controller/chip.h"

/* The chip must have the capability, and be awake for each call. */
struct scanline_reader {
	struct chip *chip;
	struct clock *clock;
	int64_t quickest_ns; /* the shortest read since the last survey began, or 0 */
};

struct scanline_sample {
	unsigned count; /* 0 if no read was of use */
	int64_t time_ns;
	double error_ns; /* how far from that time the chip may have taken the count */
};

/* Reads until the count is not 0, which may be false, and the read was not held up. Returns 0 or an errno. */
int scanline_read(struct scanline_reader *reader, struct scanline_sample *sample);

struct scanline_survey {
	bool is_believed; /* if not, the other members mean nothing */
	double period_ns;
	double refreshes; /* that the period was measured over */
	int64_t wrap_ns;  /* the last time that the count wrapped */

	/* In one refresh. The two differ if the count is halved or doubled. */
	double counts, lines;

	double first_row;   /* the lines from the wrap to the first row */
	double error_lines; /* how far off a position that is worked out from these may be, either way */
};

/*
 * Samples the count for some three refreshes, and blocks for that time. The count is believed if every sample
 * lies on one sawtooth, whose height suits the chip's rows and whose period is near the nominal one.
 * Returns 0 or the board's error.
 */
int scanline_survey(struct scanline_reader *reader, int64_t nominal_period_ns,
		    struct scanline_survey *survey);

/* Is this a count that the scan reaches before it wraps? The 0 of a sample that was of no use is not. */
bool scanline_is_in_range(const struct scanline_survey *survey, unsigned count);
