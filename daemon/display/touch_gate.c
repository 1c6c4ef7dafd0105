#include "display/touch_gate.h"

#include <assert.h>

bool touch_gate_has_room(const struct touch_gate *gate)
{
	/* Whatever is let in, every finger can still be cancelled. */
	return gate->count + INPUT_MAX_FINGERS < TOUCH_GATE_CAPACITY;
}

static void enqueue(struct touch_gate *gate, const struct display_touch *touch)
{
	assert(gate->count < TOUCH_GATE_CAPACITY);
	gate->queue[(gate->first + gate->count++) % TOUCH_GATE_CAPACITY] = *touch;
}

static bool withholds_any(const struct touch_gate *gate)
{
	for (unsigned i = 0; i < INPUT_MAX_FINGERS; i++)
		if (gate->fingers[i].state == FINGER_WITHHELD)
			return true;
	return false;
}

bool touch_gate_feed(struct touch_gate *gate, const struct display_touch *touch, bool usable)
{
	struct gated_finger *finger = &gate->fingers[touch->finger];

	if (touch->phase == TOUCH_DOWN)
		finger->state = usable && !withholds_any(gate) ? FINGER_PASSED : FINGER_WITHHELD;

	bool passes = finger->state == FINGER_PASSED;

	if (passes)
		enqueue(gate, touch);
	finger->point = touch->point;
	if (touch->phase == TOUCH_UP || touch->phase == TOUCH_CANCEL)
		finger->state = FINGER_LIFTED;

	/* The finger that pressed "sleep" must not wake the panel again as it leaves. */
	return passes || touch->phase == TOUCH_DOWN;
}

void touch_gate_cancel(struct touch_gate *gate, bool gone, int64_t now_ns)
{
	for (unsigned i = 0; i < INPUT_MAX_FINGERS; i++) {
		struct gated_finger *finger = &gate->fingers[i];

		if (finger->state == FINGER_PASSED)
			enqueue(gate, &(struct display_touch){ TOUCH_CANCEL, i, finger->point, now_ns });
		if (finger->state != FINGER_LIFTED)
			finger->state = gone ? FINGER_LIFTED : FINGER_WITHHELD;
	}
}

bool touch_gate_take(struct touch_gate *gate, struct display_touch *touch)
{
	if (gate->count == 0)
		return false;
	*touch = gate->queue[gate->first];
	gate->first = (gate->first + 1) % TOUCH_GATE_CAPACITY;
	gate->count--;
	return true;
}
