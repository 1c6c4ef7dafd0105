/*
 * One display: joins its compositor and its policy to the panel that shows them. For the event loop's
 * thread. An int is 0 or a negative errno, and a call that fails changes nothing.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "board/input.h"
#include "common/error.h"
#include "compositor/compositor.h"
#include "display/status.h"
#include "policy/settings.h"

struct display;

enum display_topic {
	DISPLAY_POWER = 1 << 0,
	DISPLAY_BRIGHTNESS = 1 << 1,
	DISPLAY_CABC = 1 << 2,
	DISPLAY_ONLINE = 1 << 3,
	DISPLAY_SIZE = 1 << 4,    /* by a reload */
	DISPLAY_PICTURE = 1 << 5, /* a screenshot may differ, for a reason other than a frame's outcome */
	DISPLAY_SETTLED = 1 << 6, /* display_has_settled() may have a new answer, likewise */
};

struct display_touch {
	enum touch_phase phase;
	unsigned finger;
	struct point point; /* in the picture */
	int64_t time_ns;
};

/*
 * Called from the event loop, never from inside one of the calls in this header, which the listener is
 * free to make. Every serial is taken and then has one outcome, in order, those too that the display
 * submits for itself. Any member may be NULL.
 */
struct display_listener {
	void (*taken)(void *data, struct display *display, uint64_t serial);
	void (*outcome)(void *data, struct display *display, uint64_t serial, enum frame_outcome outcome,
			int64_t time_ns);
	void (*changed)(void *data, struct display *display, unsigned topics);
	/* Each finger goes down, moves, and is lifted or cancelled. The touch that wakes is left out. */
	void (*touch)(void *data, struct display *display, const struct display_touch *touch);

	/* By a reload. The listener frees the surfaces and inhibitors of a display that is being removed. */
	void (*added)(void *data, struct display *display);
	void (*removed)(void *data, struct display *display);
};

const char *display_name(const struct display *display);
struct compositor *display_compositor(struct display *display);

/*
 * Shows what has changed in the compositor. Returns the frame's serial, which is never 0, and is the same
 * as the last call's if that frame had not been taken yet.
 */
uint64_t display_update(struct display *display);

/* For the status: a commit was replaced before it was sent. */
void display_count_superseded(struct display *display);

/* False while the panel sleeps, is off or is absent. Changes with DISPLAY_POWER and DISPLAY_ONLINE. */
bool display_is_showing(const struct display *display);

/*
 * Has the frame with this serial had its outcome, and has the panel reached the state that is wanted (or
 * is it absent)? Ask again after each outcome and DISPLAY_SETTLED.
 */
uint64_t display_last_serial(const struct display *display);
bool display_has_settled(struct display *display, uint64_t serial);

#define DISPLAY_USUAL_FADE INT64_C(-1)

int display_set_brightness(struct display *display, double percent, bool relative, int64_t fade_ns,
			   struct error *error);
int display_set_cabc(struct display *display, enum cabc_mode mode, struct error *error);
int display_set_power(struct display *display, enum power_state state, struct error *error);
void display_wake(struct display *display);
void display_reinit(struct display *display);
void display_suspend(struct display *display);
void display_resume(struct display *display);

/* Keeps idleness from lowering the power state. The status shows `description`. NULL without memory. */
struct inhibitor *inhibitor_new(struct display *display, const char *description);
void inhibitor_free(struct inhibitor *inhibitor);

/* Everything; or only the values of DISPLAY_POWER, DISPLAY_BRIGHTNESS, DISPLAY_CABC or DISPLAY_ONLINE. */
void display_get_status(struct display *display, struct status *status);
void display_get_topic(struct display *display, enum display_topic topic, struct status *status);

/* Gives an x8r8g8b8 image, to read at once and then unref. The glass is a virtual panel's, turned upright. */
int display_screenshot(struct display *display, bool glass, pixman_image_t **image, struct error *error);

/* On a virtual panel only. The touch's time is ignored. */
int display_inject_touch(struct display *display, const struct display_touch *touch, struct error *error);
int display_inject_fault(struct display *display, const char *fault, struct error *error);
