/* The other side of a display: for whoever runs it, which is the set of displays or a test. */
#pragma once

#include "display/display.h"
#include "display/panel.h"
#include "display/settings.h"
#include "policy/power.h"

struct display_runner {
	struct clock *clock;
	const char *state_directory; /* or NULL */

	const struct display_listener *listener; /* or NULL */
	void *listener_data;

	/* A call has perhaps moved display_deadline(). May be NULL. */
	void (*reschedule)(struct display_runner *runner);
};

/* The runner must outlive the display, which needs display_attach() next. Returns NULL without memory. */
struct display *display_new(const struct display_settings *settings, struct display_runner *runner);
void display_free(struct display *display);

const struct display_settings *display_settings(const struct display *display);

/*
 * Takes on new settings, and shows the picture on this panel from now on. The panel has been built for
 * these settings and added to a sender. It may be the same as before, and is then not disturbed.
 */
void display_attach(struct display *display, const struct display_settings *settings,
		    const struct panel *panel);

/* Call it when the sender's descriptor is readable, and at the deadline. It calls the listener. */
void display_tick(struct display *display);
int64_t display_deadline(struct display *display);

/* What the senses report. */
void display_note_activity(struct display *display, enum power_reason reason);
void display_note_lux(struct display *display, double lux);
void display_note_night(struct display *display, bool is_night);
void display_note_touch(struct display *display, const struct input_touch *touch);
void display_note_touch_screen(struct display *display, bool is_connected);

bool display_is_awake(const struct display *display);
