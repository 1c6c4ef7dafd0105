// SPDX-License-Identifier: MIT
/*
 * Decides which input wakes a display and which reaches the clients, and queues the latter for the listener.
 */
#include <assert.h>
#include <errno.h>

#include "display/private.h"

/* Some room is kept back, so that every finger can always be canceled. */
static bool queue_has_room(const struct input_state *state)
{
	return state->count + TOUCH_MAX_FINGERS < INPUT_QUEUE_CAPACITY;
}

static void enqueue(struct input_state *state, const struct user_input *input)
{
	assert(state->count < INPUT_QUEUE_CAPACITY);
	state->queue[(state->first + state->count++) % INPUT_QUEUE_CAPACITY] = *input;
}

bool display_next_input(struct display *display, struct user_input *input)
{
	struct input_state *state = &display->input;

	if (state->count == 0)
		return false;
	*input = state->queue[state->first];
	state->first = (state->first + 1) % INPUT_QUEUE_CAPACITY;
	state->count--;
	return true;
}

/*
 * The user can read a dim panel, so input on it is meant for the clients. In darker states, input only wakes.
 */
static bool is_readable(const struct display *display)
{
	return display->power.state <= POWER_DIM;
}

static bool suppresses_any_finger(const struct input_state *state)
{
	for (unsigned i = 0; i < TOUCH_MAX_FINGERS; i++)
		if (state->fingers[i].state == FINGER_SUPPRESSED)
			return true;
	return false;
}

/* A finger that wakes the panel is suppressed until it is lifted, and so is any finger that joins it. */
static void filter_touch(struct display *display, const struct user_input *input)
{
	const struct touch *touch = &input->touch;
	struct input_state *state = &display->input;
	struct finger_state *finger = &state->fingers[touch->finger];

	if (touch->phase == TOUCH_DOWN)
		finger->state = is_readable(display) && !suppresses_any_finger(state) ? FINGER_DELIVERED
										      : FINGER_SUPPRESSED;

	bool is_delivered = finger->state == FINGER_DELIVERED;

	if (is_delivered)
		enqueue(state, input);
	finger->point = touch->point;
	if (touch->phase == TOUCH_UP || touch->phase == TOUCH_CANCEL)
		finger->state = FINGER_UP;

	/* A finger that has pressed a "sleep" button on the screen must not wake the panel as it leaves. */
	if (is_delivered || touch->phase == TOUCH_DOWN)
		display_report_activity(display, POWER_REASON_TOUCH);
}

static void filter(struct display *display, const struct user_input *input)
{
	switch (input->type) {
	case USER_INPUT_TOUCH:
		filter_touch(display, input);
		break;
	case USER_INPUT_KEY:
		display_report_activity(display, POWER_REASON_INPUT);
		break;
	case USER_INPUT_BUTTON:
		display_report_activity(display, POWER_REASON_BUTTON);
		break;
	}
}

void display_handle_input(struct display *display, const struct user_input *input)
{
	const struct display_settings *settings = &display->settings;
	struct user_input calibrated = *input;

	if (input->type == USER_INPUT_TOUCH)
		calibrated.touch.point = calibration_apply(
			&settings->calibration, settings->scanout.orientation,
			display_settings_glass_size(settings), input->touch.device_x, input->touch.device_y);
	if (!queue_has_room(&display->input))
		display_tick(display);
	filter(display, &calibrated);
}

static int check_injected_touch(const struct display *display, const struct touch *touch, struct error *error)
{
	struct size size = compositor_size(display->compositor);
	struct point point = touch->point;

	if (touch->finger >= TOUCH_MAX_FINGERS)
		return error_set(error, -ERANGE, "fingers are numbered from 0 to %d", TOUCH_MAX_FINGERS - 1);
	if (point.x < 0 || point.y < 0 || point.x >= size.width || point.y >= size.height)
		return error_set(error, -ERANGE, "%d,%d is outside the picture, which is %dx%d", point.x,
				 point.y, size.width, size.height);

	bool is_down = display->input.fingers[touch->finger].state != FINGER_UP;

	if (is_down == (touch->phase == TOUCH_DOWN))
		return error_set(error, -EINVAL, "finger %u is %s", touch->finger,
				 is_down ? "down already; lift it first" : "not down; put it down first");
	return 0;
}

int display_inject_input(struct display *display, const struct user_input *input, struct error *error)
{
	if (!display->panel->virtual)
		return display_refuse_real_panel(display, "injecting a touch", error);

	int result =
		input->type == USER_INPUT_TOUCH ? check_injected_touch(display, &input->touch, error) : 0;
	struct user_input timed = *input;

	if (result < 0)
		return result;
	if (!queue_has_room(&display->input))
		return error_set(error, -EAGAIN, "too many touches at once; wait for the replies");
	timed.time_ns = display_now(display);
	filter(display, &timed);
	return 0;
}

void display_cancel_input(struct display *display)
{
	for (unsigned i = 0; i < TOUCH_MAX_FINGERS; i++) {
		struct finger_state *finger = &display->input.fingers[i];

		if (finger->state != FINGER_DELIVERED)
			continue;

		struct user_input cancel = {
			.type = USER_INPUT_TOUCH,
			.time_ns = display_now(display),
			.touch = { .phase = TOUCH_CANCEL, .finger = i, .point = finger->point },
		};

		enqueue(&display->input, &cancel);
		finger->state = FINGER_SUPPRESSED;
	}
}

void display_set_touch_screen(struct display *display, bool is_connected)
{
	display->input.has_touch_screen = is_connected;
	display_cancel_input(display);

	/* No device is left to report that these fingers are lifted. */
	for (unsigned i = 0; i < TOUCH_MAX_FINGERS; i++)
		display->input.fingers[i].state = FINGER_UP;
	display_schedule(display, 0);
}
