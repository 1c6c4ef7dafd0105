/* A touch screen, a wake-up key or a button line of one display. While it is absent, it is waited for. */
#pragma once

#include <event2/event.h>

#include "display/runner.h"

enum input_role {
	INPUT_ROLE_TOUCH,
	INPUT_ROLE_WAKE_INPUT,
	INPUT_ROLE_WAKE_BUTTON,
	INPUT_ROLE_COUNT,
};

struct input_source;

/* The device's name in the settings; empty if there is none. */
const char *input_role_device(enum input_role role, const struct input_settings *settings);

/* For the device that the display's settings name now. Trouble with it is logged. NULL without memory. */
struct input_source *input_source_new(struct event_base *base, struct display *display, enum input_role role);
void input_source_free(struct input_source *source);

bool input_source_is_connected(const struct input_source *source);
