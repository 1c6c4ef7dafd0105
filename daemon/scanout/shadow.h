/* Knows what the chip's memory holds, and works out the routes from there to the picture that is wanted. */
#pragma once

#include "scanout/kernels.h"
#include "scanout/schedule.h"
#include "scanout/wire_image.h"

struct shadow {
	const struct kernels *kernels;
	struct wire_layout layout;
	struct wire_image wanted;
	struct wire_image
		shown; /* in the order of the glass; `scroll` says where each line lies in the memory */
	struct chip_scroll scroll;
	bool is_lost; /* the memory may hold anything */

	struct change_mask changes;
	struct scroll_finder finder;
};

/* The better route comes first. There are none if nothing has changed. */
struct routes {
	struct route choices[2];
	int count;
};

enum scroll_use {
	SCROLL_KEEP,
	SCROLL_FOLLOW, /* follow rows that move, where that pays */
	SCROLL_UNDO,
};

/* Starts out lost. Returns false without memory; the shadow can be finished all the same. */
bool shadow_init(struct shadow *shadow, const struct wire_layout *layout);
void shadow_finish(struct shadow *shadow);

/*
 * From here on the wanted picture counts as shown: the caller must send one of the routes and set
 * `scroll` to match, or else set `is_lost`.
 */
void shadow_advance(struct shadow *shadow, const struct window_costs *costs, enum scroll_use use,
		    struct routes *routes);
