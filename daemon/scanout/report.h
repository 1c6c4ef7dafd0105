/* What the sender says about one panel. */
#pragma once

#include "scanout/scanout.h"

struct report {
	struct scanout_status status; /* but for `settled` */
	unsigned orders_done;
	int64_t load_time_ns; /* when `bus_load` was true */
};

/* Brings the figures that come from the chip's driver up to date. */
void report_measure_bus(struct report *report, const struct chip *chip, int64_t now_ns);

/* The load fades with time, so that an idle sender need not wake to say that it is idle. */
double report_bus_load(const struct report *report, int64_t now_ns);
