// SPDX-License-Identifier: MIT
/* The state of a display, which display.c, policy.c, input.c and status.c share. */
#pragma once

#include "common/queue.h"
#include "display/bus.h"
#include "display/display.h"
#include "display/state_file.h"
#include "policy/brightness.h"
#include "policy/cabc.h"

enum {
	INPUT_QUEUE_CAPACITY = 128
};

struct inhibitor {
	TAILQ_ENTRY(inhibitor) link;
	const void *owner;
	uint32_t id;
	char description[];
};

struct program_light {
	LIST_ENTRY(program_light) link;
	const void *owner;
	double level;
	char description[];
};

struct input_state {
	bool has_touch_screen;
	bool lacks_key_device;
	struct finger_state {
		enum {
			FINGER_UP,
			FINGER_DELIVERED,
			FINGER_SUPPRESSED, /* it is down, and the listener does not hear of it */
		} state;
		struct point point;
	} fingers[TOUCH_MAX_FINGERS];

	/* The buttons that the listener knows to be down. A press that woke the panel is not among them. */
	struct held_button {
		struct button button;
		uint32_t sources;      /* a bit for each source that holds it; 0 if the slot is free */
		int64_t long_press_ns; /* when the press becomes a long one, or TIME_NEVER */
	} buttons[BUTTON_MAX_HELD];

	/* A ring of the events that wait for display_tick() to pass them to the listener. */
	struct user_input queue[INPUT_QUEUE_CAPACITY];
	size_t first, count;
};

struct display {
	struct display_settings settings;
	struct display_context *context;
	struct compositor *compositor;
	const struct panel *panel; /* NULL after display_detach() */
	bool online;
	bool is_new_panel;       /* the panel has neither been online nor had a problem yet */
	bool is_frozen;          /* see display_freeze() */
	unsigned pending_topics; /* for the listener's `changed` */

	/*
	 * A new panel counts its frames from 1, so its serials are added to the last serial of the panel
	 * before.
	 */
	uint64_t serial_base;
	uint64_t submitted, taken, finished;
	int64_t ready_ns; /* when the sender can probably take the frame after `taken` */
	uint64_t superseded_frames;

	struct power power;
	TAILQ_HEAD(, inhibitor) inhibitors;
	LIST_HEAD(, program_light) lights;
	const struct program_light *brightest_light; /* NULL if there is none */
	struct brightness brightness;
	struct brightness_file *brightness_file;
	bool has_chosen_level; /* now or in an earlier run; it overrides the configured one */
	bool has_new_level;    /* the brightness file may lack it, so the state file has it too */
	struct cabc_choice {
		bool is_made;
		enum cabc_mode mode;
		enum cabc_mode configured; /* the value of the key at the time */
	} cabc_choice;
	enum cabc_mode cabc_mode;
	struct cabc *cabc; /* NULL unless CABC is done in software */

	/* Software dimming and white balance; see struct scanout_frame. */
	bool is_darkened;
	double darkening[3];
	uint64_t darkening_serial; /* of a frame that brought new factors */
	bool light_awaits_frame;   /* the light stays off until that frame is on the glass */
	uint64_t faded_serial;     /* of the frame that ended the last fade */

	struct state_file state_file;

	struct scanout_state state; /* the last that was given to the scanout */
	int64_t fade_step_ns;

	struct input_state input;
};

static inline int64_t display_now(const struct display *display)
{
	return clock_now(display->context->clock);
}

/* display.c */

/* Adds to the pending topics, and tells the owner that the deadline may have moved. */
void display_schedule(struct display *display, unsigned topics);

/* Composes the damage and hands it to the scanout. Follow it with display_schedule(). */
void display_submit(struct display *display);

/* policy.c */

/* Starts the policy from the settings, and from what an earlier daemon has saved. */
void display_start_policy(struct display *display);

/* Brings the saved brightness and state up to date, for the last time. */
void display_stop_policy(struct display *display);

/* Carries a change of power state, brightness or CABC through to the panel and the listener. */
void display_apply_policy(struct display *display);

/* Call this after the settings have been replaced. */
void display_reconfigure_policy(struct display *display, const struct policy_settings *before);

/* Lets software CABC look at the histogram. Returns whether the picture must be sent with another gain. */
bool display_update_gain(struct display *display);

/* Wakes the display, and restarts its idle timeouts. */
void display_report_activity(struct display *display, enum power_reason reason);

/* input.c */

/* Cancels the fingers and buttons that are down. Each is then ignored until it goes down again. */
void display_cancel_input(struct display *display);

/* Takes the oldest event off the queue, or else a long press that is due. Returns false if there is none. */
bool display_next_input(struct display *display, struct user_input *input);

/* Returns when display_next_input() will have an event: 0 if it has one now, or TIME_NEVER. */
int64_t display_input_deadline(const struct display *display);

/* status.c */

/* Fails a request that only a virtual panel can serve. `request` begins the error's sentence. */
int display_refuse_real_panel(const struct display *display, const char *request, struct error *error);
