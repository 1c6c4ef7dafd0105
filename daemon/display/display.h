// SPDX-License-Identifier: MIT
/*
 * One display: joins its compositor and its policy to the panel that shows them. All calls are for the event
 * loop's thread. Those that return an int give 0 or a negative errno, and change nothing if they fail.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/user_input.h"
#include "common/error.h"
#include "compositor/compositor.h"
#include "policy/power.h"

struct display;
struct display_settings;
struct panel;
struct runtime_folder;

/* What has changed about a display. */
enum display_topic {
	DISPLAY_POWER = 1 << 0,
	DISPLAY_BRIGHTNESS = 1 << 1,
	DISPLAY_CABC = 1 << 2,
	DISPLAY_ONLINE = 1 << 3,
	DISPLAY_SIZE = 1 << 4, /* only a reload changes it */

	/* A frame's outcome implies these two, so they are reported only for other causes. */
	DISPLAY_PICTURE = 1 << 5, /* a screenshot may differ */
	DISPLAY_SETTLED = 1 << 6, /* display_has_settled() may have a new answer */
};

/*
 * The callbacks come from the event loop, never from inside a call that the listener makes, so they may call
 * the display. Any of them may be NULL.
 */
struct display_listener {
	/* Every frame is taken and then has one outcome, in order. That includes the display's own frames. */
	void (*taken)(void *data, struct display *display, uint64_t serial);
	void (*outcome)(void *data, struct display *display, uint64_t serial, enum frame_outcome outcome,
			int64_t time_ns);

	/* A small change has been shown at this time, ahead of a slow frame. Its own frame still follows. */
	void (*shown_ahead)(void *data, struct display *display, uint64_t change_id, int64_t time_ns);
	void (*changed)(void *data, struct display *display, unsigned topics);

	/*
	 * Each finger goes down, moves, and is lifted or canceled. Each button is pressed, may have a long
	 * press, and is released. Input that wakes the panel is left out.
	 */
	void (*input)(void *data, struct display *display, const struct user_input *input);

	/*
	 * A reload adds and removes displays. `removed` comes only when the display is no longer kept, and
	 * must free its surfaces. Until then the display is offline, and if it returns there is no `added`
	 * either.
	 */
	void (*added)(void *data, struct display *display);
	void (*removed)(void *data, struct display *display);
};

const char *display_name(const struct display *display);
struct compositor *display_compositor(struct display *display);

/* Frames (display.c). */

/*
 * Shows what has changed in the compositor. Returns the frame's serial, which is never 0. It is the same as
 * the last call's if the sender had not taken that frame yet.
 */
uint64_t display_update(struct display *display);

/* The same, for a client's commit. struct scanout_frame explains the arguments. */
uint64_t display_update_for_client(struct display *display, bool outcome_may_wait, int64_t lead_ns,
				   uint64_t change_id);

/* Sets the members that the commit of a lossy surface needs. */
void display_set_lossy_terms(const struct display *display, struct surface_commit *commit);

/* The serials of the last frame that was submitted, and of the last that the sender has taken. */
uint64_t display_last_serial(const struct display *display);
uint64_t display_taken_serial(const struct display *display);

/* When the sender can probably take the frame after the last that it has taken. */
int64_t display_ready_time(const struct display *display);

/* Counts, for the status, a commit that was replaced before it was sent. */
void display_count_superseded(struct display *display);

/* False while the panel sleeps, is off or is absent. Changes with DISPLAY_POWER and DISPLAY_ONLINE. */
bool display_is_showing(const struct display *display);
bool display_is_awake(const struct display *display);

/*
 * Returns true if the frame with this serial has had its outcome, and the panel has reached the requested
 * state or is absent. Ask again after each outcome and each DISPLAY_SETTLED.
 */
bool display_has_settled(struct display *display, uint64_t serial);

/* Light and power (policy.c). */

/* As `fade_ns`, it stands for the configured brightness-fade. */
#define DISPLAY_USUAL_FADE INT64_C(-1)

int display_set_brightness(struct display *display, double percent, bool relative, int64_t fade_ns,
			   struct error *error);
int display_set_cabc(struct display *display, enum cabc_mode mode, struct error *error);
int display_set_power(struct display *display, enum power_state state, struct error *error);
void display_wake(struct display *display);
void display_reinit(struct display *display);
void display_suspend(struct display *display);
void display_resume(struct display *display);
void display_set_lux(struct display *display, double lux);
void display_set_night(struct display *display, bool is_night);

/*
 * A program's own light stands in for the user's level. Each owner has one, and the brightest counts. While
 * that is 0 the idle timeouts do not run, since a press on a sleeping panel would not reach the program.
 */
int display_set_light(struct display *display, const void *owner, const char *description, double percent,
		      int64_t fade_ns, struct error *error);
void display_release_light(struct display *display, const void *owner);

/* Writes the file of the power state and the CABC mode again, in case it has been deleted. */
void display_save_state(struct display *display);

/*
 * An inhibitor keeps idleness from lowering the power state. It is known by its owner and an id above 0, and
 * the status shows its description. Counting and removing also accept DISPLAY_EVERY_INHIBITOR as the id.
 */
#define DISPLAY_EVERY_INHIBITOR 0U

int display_add_inhibitor(struct display *display, const void *owner, uint32_t id, const char *description);
size_t display_count_inhibitors(const struct display *display, const void *owner, uint32_t id);
void display_remove_inhibitors(struct display *display, const void *owner, uint32_t id);

/* Input (input.c). */

/* Takes an event from a device. If the queue of events is full, this calls display_tick(). */
void display_handle_input(struct display *display, const struct user_input *input);

/*
 * Takes an event that a client made up, on a virtual panel only. A touch has its `point`; the time is
 * ignored.
 */
int display_inject_input(struct display *display, const struct user_input *input, struct error *error);

/* Reports that the touch screen has come or gone. The fingers that are down are canceled. */
void display_set_touch_screen(struct display *display, bool is_connected);

/* Says, for the status, whether any device of the key `keys` is absent. */
void display_set_lacks_key_device(struct display *display, bool lacks);

/* Reports that a source of buttons has gone. The buttons that it alone holds are canceled. */
void display_remove_button_source(struct display *display, unsigned source);

/* Status and inspection (status.c). */

/* The names are the keys of `panelctl --json status`. */
struct status_value {
	const char *name;
	enum {
		STATUS_TEXT,
		STATUS_INTEGER,
		STATUS_REAL,
		STATUS_BOOLEAN,
	} type;
	union {
		const char *text; /* lives as long as the status */
		int64_t integer;
		double real;
		bool boolean;
	};
};

enum {
	STATUS_MAX_VALUES = 80
};

struct status {
	struct status_value values[STATUS_MAX_VALUES];
	size_t count;

	char texts[8192];
	size_t texts_used;
};

void display_get_status(struct display *display, struct status *status);

/* Gives only the values of DISPLAY_POWER, DISPLAY_BRIGHTNESS, DISPLAY_CABC or DISPLAY_ONLINE. */
void display_get_topic(struct display *display, enum display_topic topic, struct status *status);

/* Returns true, and gives the cause, if the display is offline for a known reason. */
bool display_get_problem(const struct display *display, struct error *problem);

/*
 * Gives an x8r8g8b8 image, which the caller reads at once and then unrefs. It is the composed picture, or
 * with `glass` what a virtual panel shows, turned upright.
 */
int display_screenshot(struct display *display, bool glass, pixman_image_t **image, struct error *error);

/* Works on a virtual panel only. */
int display_inject_fault(struct display *display, const char *fault, struct error *error);

/* The life of a display (display.c), for its owner, which is the display manager or a test. */

/* What the owner provides to all its displays. It must outlive them. */
struct display_context {
	struct clock *clock;
	const char *state_directory; /* NULL if the brightness is not to be persisted */

	const struct display_listener *listener; /* may be NULL */
	void *listener_data;

	/* Called when display_deadline() may have moved. May be NULL. */
	void (*reschedule)(struct display_context *context);

	struct runtime_folder *runtime_folder; /* NULL if the state is not to be saved */
};

/* Call display_attach() next. Returns NULL without memory. */
struct display *display_new(const struct display_settings *settings, struct display_context *context);

/*
 * Applies new settings, which have the same name, and shows the picture on this panel from now on. The panel
 * has been built for these settings and added to a sender. If it is the same as before, it is not disturbed.
 */
void display_attach(struct display *display, const struct display_settings *settings,
		    const struct panel *panel);
const struct display_settings *display_settings(const struct display *display);

/*
 * Lets go of the panel. The display keeps its surfaces, inhibitors and policy, and defers its frames until
 * the next display_attach(). Meanwhile it has no status and no screenshot, and takes no input and no fault.
 */
void display_detach(struct display *display);

/* Returns NULL while the display is not attached. */
const struct panel *display_panel(const struct display *display);

/*
 * Call display_tick() when a descriptor of the sender signals, and at the deadline. It calls the listener.
 */
void display_tick(struct display *display);
int64_t display_deadline(struct display *display);

/* Submits no more frames, so that the panel keeps its picture when the surfaces are freed. */
void display_freeze(struct display *display);

/* Persists the brightness. Free the surfaces first. Accepts NULL. */
void display_free(struct display *display);
