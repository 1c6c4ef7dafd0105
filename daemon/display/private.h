/* What the files that make up a display have in common. */
#pragma once

#include <sys/queue.h>

#include "display/level_store.h"
#include "display/runner.h"
#include "display/touch_gate.h"
#include "policy/brightness.h"
#include "policy/cabc.h"

struct inhibitor {
	TAILQ_ENTRY(inhibitor) link;
	struct display *display;
	char description[];
};

struct display {
	struct display_settings settings;
	struct display_runner *runner;
	struct compositor *compositor;
	const struct panel *panel;
	bool online;
	bool is_untried; /* the panel has been neither online nor in trouble yet */
	unsigned news;   /* the topics that the listener has yet to hear of */

	/* Each scanout counts from the start, so its serials are added to the last of the panel before. */
	uint64_t serial_base;
	uint64_t submitted, taken, finished;
	uint64_t superseded_frames;

	struct power power;
	TAILQ_HEAD(, inhibitor) inhibitors;
	struct brightness brightness;
	struct level_store store;
	enum cabc_mode cabc_mode;
	struct cabc *cabc; /* only while CABC is done in software */

	struct scanout_state state; /* as the scanout last heard it */
	int64_t fade_step_ns;

	bool has_touch_screen;
	struct touch_gate touches;
};

static inline int64_t display_now(const struct display *display)
{
	return clock_now(display->runner->clock);
}

/* Carries a change of policy through to the panel and the listener. */
void display_apply_policy(struct display *display);

/* Has the listener hear of these topics on the loop's next turn. */
void display_announce(struct display *display, unsigned topics);

/* Composes the damage and hands it to the scanout. */
void display_submit(struct display *display);

/* Lets software CABC look at the histogram. Returns whether the picture needs sending with another gain. */
bool display_update_gain(struct display *display);

/* After the settings have been replaced. */
void display_reconfigure_policy(struct display *display, const struct policy_settings *before);

/* For what only a virtual panel can do. `wish` begins the sentence. */
int display_refuse_real_panel(const struct display *display, const char *wish, struct error *error);
