/* Where the chip's scan is at any time. */
#pragma once

#include <math.h>
#include <stdint.h>

struct scan {
	int64_t origin_ns; /* when some refresh read its first row */
	double period_ns;
	double active_ns; /* from the first row to the end of the last; the rest of the period is blanking */
	double error_ns;  /* how far off the next few refreshes may be, either way */
};

/* When the first refresh that begins at or after this time reads its first row. */
static inline int64_t scan_next_refresh(const struct scan *scan, int64_t time_ns)
{
	return scan->origin_ns +
	       llround(ceil((double)(time_ns - scan->origin_ns) / scan->period_ns) * scan->period_ns);
}
