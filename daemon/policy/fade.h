/* A brightness that moves evenly to its target, and can be sent elsewhere at any moment without a jump. */
#pragma once

#include <stdint.h>

/* In percent. Zeroed, it rests at 0. */
struct fade {
	double from, to;
	int64_t start_ns, end_ns;
};

void fade_start(struct fade *fade, double to, int64_t duration_ns, int64_t now_ns);
double fade_value(const struct fade *fade, int64_t now_ns);

/* When the value is next worth sending on, or TIME_NEVER once it has arrived. */
int64_t fade_next_step(const struct fade *fade, int64_t now_ns);
