/* Decides which touches reach the clients, and holds them until the event loop passes them on. */
#pragma once

#include "display/display.h"

enum {
	TOUCH_GATE_CAPACITY = 128
};

/* Starts zeroed. */
struct touch_gate {
	struct gated_finger {
		enum {
			FINGER_LIFTED,
			FINGER_PASSED,
			FINGER_WITHHELD,
		} state;
		struct point point;
	} fingers[INPUT_MAX_FINGERS];

	struct display_touch queue[TOUCH_GATE_CAPACITY];
	size_t first, count;
};

bool touch_gate_has_room(const struct touch_gate *gate);

/*
 * A finger that goes down on a panel that is not `usable` is withheld until it is lifted, and so is any
 * that joins it. Returns whether the touch counts as activity.
 */
bool touch_gate_feed(struct touch_gate *gate, const struct display_touch *touch, bool usable);

/* Cancels the fingers that are down. If they are `gone`, nothing more will be heard of them. */
void touch_gate_cancel(struct touch_gate *gate, bool gone, int64_t now_ns);

bool touch_gate_take(struct touch_gate *gate, struct display_touch *touch);
