/*
 * Content-adaptive backlight control in software: which gain suits the picture? A change of gain costs a
 * whole frame, so the light is lowered only for content that has lasted. It is raised at once, with the
 * frame that needs it.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "policy/gain.h"
#include "policy/histogram.h"
#include "policy/settings.h"

struct cabc {
	struct histogram histogram; /* the caller keeps it up to date */
	int step;

	int goal;            /* the deepest step that every picture has allowed since `deadline_ns` was set */
	int64_t deadline_ns; /* when to update even if the picture stays the same, or TIME_NEVER */
	int64_t lowered_ns;
	int64_t patience_ns; /* how long content must last; grows when lowering the light proves hasty */
	struct gain gains[GAIN_STEPS];
};

/* Returns NULL without memory. Release it with free(). */
struct cabc *cabc_new(struct color_depth depth);

/*
 * Call it for each frame and at the deadline. The light is never scaled below `least_scale`. Returns
 * whether the gain has changed.
 */
bool cabc_update(struct cabc *cabc, enum cabc_mode mode, double least_scale, int64_t now_ns);

static inline const struct gain *cabc_gain(const struct cabc *cabc)
{
	return &cabc->gains[cabc->step];
}
