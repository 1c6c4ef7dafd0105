// SPDX-License-Identifier: MIT
/*
 * Decides which input wakes a display and which reaches the clients, and queues the latter for the listener.
 */
#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "board/evdev.h"
#include "display/private.h"

/*
 * A release can bring a long press with it. More room is kept back, so that every finger and every button can
 * always be canceled.
 */
static bool queue_has_room(const struct input_state *state)
{
	return state->count + 2 + TOUCH_MAX_FINGERS + BUTTON_MAX_HELD <= INPUT_QUEUE_CAPACITY;
}

static void enqueue(struct input_state *state, const struct user_input *input)
{
	assert(state->count < INPUT_QUEUE_CAPACITY);
	state->queue[(state->first + state->count++) % INPUT_QUEUE_CAPACITY] = *input;
}

/*
 * The user can read a dim panel, so input on it is meant for the clients. In darker states, input only wakes.
 */
static bool is_readable(const struct display *display)
{
	return display->power.state <= POWER_DIM;
}

/* Touches. */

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

static void cancel_fingers(struct display *display)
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
	cancel_fingers(display);

	/* No device is left to report that these fingers are lifted. */
	for (unsigned i = 0; i < TOUCH_MAX_FINGERS; i++)
		display->input.fingers[i].state = FINGER_UP;
	display_schedule(display, 0);
}

/* Buttons. */

/* Returns NULL if the button is not down. */
static struct held_button *find_held(struct input_state *state, const char *name)
{
	for (struct held_button *held = state->buttons; held < state->buttons + BUTTON_MAX_HELD; held++)
		if (held->sources && strcmp(held->button.name, name) == 0)
			return held;
	return NULL;
}

static void enqueue_button(struct display *display, struct held_button *held, enum button_state state,
			   int64_t time_ns)
{
	held->button.state = state;
	enqueue(&display->input, &(struct user_input){ .type = USER_INPUT_BUTTON,
						       .time_ns = time_ns,
						       .button = held->button });
}

static void begin_press(struct display *display, const struct user_input *input)
{
	int64_t delay_ns = display->settings.inputs.long_press_ns;
	int key_code = evdev_find_key(input->button.name);
	struct held_button *held = display->input.buttons;

	while (held->sources)
		if (++held == display->input.buttons + BUTTON_MAX_HELD)
			return;
	*held = (struct held_button){
		.button = input->button,
		.sources = 1U << input->button.source,
		.long_press_ns = delay_ns == TIME_NEVER ? TIME_NEVER : input->time_ns + delay_ns,
	};
	held->button.key_code = MAX(key_code, 0);
	enqueue_button(display, held, BUTTON_PRESSED, input->time_ns);
}

static void make_press_long(struct display *display, struct held_button *held, int64_t time_ns)
{
	if (held->button.is_long)
		return;
	held->button.is_long = true;
	held->long_press_ns = TIME_NEVER;
	enqueue_button(display, held, BUTTON_LONG_PRESS, time_ns);
}

/* Takes these sources off the button, and releases the button if no source is left. */
static void let_go(struct display *display, struct held_button *held, uint32_t sources, bool is_canceled,
		   int64_t time_ns)
{
	if (!(held->sources & sources))
		return;
	held->sources &= ~sources;
	if (held->sources)
		return;

	/* The daemon may have been held up for the whole press. */
	if (!is_canceled && time_ns >= held->long_press_ns)
		make_press_long(display, held, held->long_press_ns);
	held->button.is_canceled = is_canceled;
	enqueue_button(display, held, BUTTON_RELEASED, time_ns);
}

/* Only a press is activity, so a button that puts the panel to sleep does not wake it as it is released. */
static void filter_button(struct display *display, const struct user_input *input)
{
	const struct button *button = &input->button;
	struct held_button *held = find_held(&display->input, button->name);

	if (button->state == BUTTON_PRESSED) {
		if (held)
			held->sources |= 1U << button->source;
		else if (button->name[0] && is_readable(display))
			begin_press(display, input);
		display_report_activity(display, button->source >= BUTTON_SOURCE_EVDEV ? POWER_REASON_INPUT
										       : POWER_REASON_BUTTON);
	} else if (held) {
		if (button->state == BUTTON_RELEASED)
			let_go(display, held, 1U << button->source, button->is_canceled, input->time_ns);
		else
			make_press_long(display, held, input->time_ns);
		display_schedule(display, 0);
	}
}

static void cancel_buttons(struct display *display, uint32_t sources)
{
	for (size_t i = 0; i < BUTTON_MAX_HELD; i++)
		let_go(display, &display->input.buttons[i], sources, true, display_now(display));
}

void display_set_lacks_key_device(struct display *display, bool lacks)
{
	display->input.lacks_key_device = lacks;
}

void display_remove_button_source(struct display *display, unsigned source)
{
	cancel_buttons(display, 1U << source);
	display_schedule(display, 0);
}

/* Events in and out. */

static void filter(struct display *display, const struct user_input *input)
{
	switch (input->type) {
	case USER_INPUT_TOUCH:
		filter_touch(display, input);
		break;
	case USER_INPUT_BUTTON:
		filter_button(display, input);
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

/* Gives the button the spelling that it has in the settings. */
static int check_injected_button(struct display *display, struct button *button, struct error *error)
{
	const struct button_list *buttons = &display->settings.inputs.buttons;
	const struct button_settings *configured = button_list_find(buttons, button->name);

	/* A reload may have renamed a button that is down, and it must still be possible to release that. */
	if (configured && !find_held(&display->input, button->name))
		snprintf(button->name, sizeof(button->name), "%s", configured->name);

	const struct held_button *held = find_held(&display->input, button->name);

	if (held && button->state == BUTTON_PRESSED && (held->sources & 1U << button->source))
		return error_set(error, -EINVAL, "the button \"%s\" is down already; release it first",
				 button->name);
	if (held || configured || buttons->count == 0 || evdev_find_key(button->name) >= 0)
		return 0;
	return error_set(error, -ENOENT, "display \"%s\" has no button \"%s\"; its buttons are: %s",
			 display_name(display), button->name, button_list_names(buttons).text);
}

static int check_injected(struct display *display, struct user_input *input, struct error *error)
{
	bool is_real = !display->panel->virtual;

	switch (input->type) {
	case USER_INPUT_TOUCH:
		return is_real ? display_refuse_real_panel(display, "injecting a touch", error)
			       : check_injected_touch(display, &input->touch, error);
	case USER_INPUT_BUTTON:
		return is_real ? display_refuse_real_panel(display, "pressing a button", error)
			       : check_injected_button(display, &input->button, error);
	}
	abort();
}

int display_inject_input(struct display *display, const struct user_input *input, struct error *error)
{
	struct user_input checked = *input;
	int result = check_injected(display, &checked, error);

	if (result < 0)
		return result;
	if (!queue_has_room(&display->input))
		return error_set(error, -EAGAIN, "too much input at once; wait for the replies");
	checked.time_ns = display_now(display);
	filter(display, &checked);
	return 0;
}

void display_cancel_input(struct display *display)
{
	cancel_fingers(display);
	cancel_buttons(display, UINT32_MAX);
}

int64_t display_input_deadline(const struct display *display)
{
	const struct input_state *state = &display->input;
	int64_t deadline_ns = state->count > 0 ? 0 : TIME_NEVER;

	for (size_t i = 0; i < BUTTON_MAX_HELD; i++)
		if (state->buttons[i].sources)
			deadline_ns = MIN(deadline_ns, state->buttons[i].long_press_ns);
	return deadline_ns;
}

bool display_next_input(struct display *display, struct user_input *input)
{
	struct input_state *state = &display->input;

	for (size_t i = 0; i < BUTTON_MAX_HELD && state->count == 0; i++) {
		struct held_button *held = &state->buttons[i];

		if (held->sources && display_now(display) >= held->long_press_ns)
			make_press_long(display, held, held->long_press_ns);
	}
	if (state->count == 0)
		return false;
	*input = state->queue[state->first];
	state->first = (state->first + 1) % INPUT_QUEUE_CAPACITY;
	state->count--;
	return true;
}
