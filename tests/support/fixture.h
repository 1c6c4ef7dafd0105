// SPDX-License-Identifier: MIT
/*
 * Virtual panels with their chips and scanouts on one sender, stepped in the test's own thread on a
 * simulated clock. A failure fails the test.
 *
 *	struct fixture *fixture = fixture_new();
 *	struct panel_setup setup = panel_setup("st7789t3");
 *	struct fixture_panel *panel = fixture_add(fixture, &setup);
 *
 *	fixture_panel_paint_noise(panel, fixture_panel_whole(panel), &random);
 *	fixture_settle(fixture);
 *	fixture_panel_assert_right(panel);
 *	fixture_free(fixture);
 */
#pragma once

#include "controller/settings.h"
#include "scanout/sender.h"
#include "tests/support/random.h"
#include "virtual/virtual_panel.h"

/*
 * The virtual panel takes its model, memory, wiring and read wire from `chip`, and
 * its glass from `scanout`; the chip drives the backlight if the virtual panel's says so.
 */
struct panel_setup {
	struct chip_settings chip;
	struct scanout_settings scanout; /* an empty glass is the whole memory */
	struct virtual_settings virtual;
	bool is_absent; /* its devices are missing, until VIRTUAL_FAULT_NONE */
};

/*
 * The chip on its first wiring and in its first format, with TE, reset and a dimmable light. A chip that
 * needs an init sequence gets that of a module.
 */
struct panel_setup panel_setup(const char *controller);

/* The same for one of all the driver's chips, which `index` cycles through, on a random wiring and format. */
struct panel_setup panel_setup_random(size_t index, struct random *random);

/* Does the chip's table allow the memory, wiring, format and clocks of this setup? */
bool panel_setup_is_valid(const struct panel_setup *setup);

struct fixture_panel {
	struct fixture *fixture;
	struct panel_setup setup;
	struct virtual_panel *virtual;
	struct board *board;
	struct chip *chip;
	struct scanout *scanout;

	pixman_image_t *picture;
	struct size size;   /* of the picture */
	uint64_t submitted; /* the last serial */
	uint64_t finished;  /* the last serial with an outcome */
	uint64_t outcomes[FRAME_OUTCOME_COUNT];

	void (*on_event)(void *context, const struct scanout_event *event); /* optional */
	void *context;
};

struct fixture {
	struct clock clock;
	int64_t now_ns;
	struct sender *sender;
	struct fixture_panel panels[SENDER_MAX_PANELS];
	int count;
	uint64_t wakeups; /* times that the sender would have woken from a wait of its own */

	struct {
		int64_t time_ns;
		struct fixture_panel *panel;
		enum virtual_fault fault;
	} scheduled_fault;
};

struct fixture *fixture_new(void);
void fixture_free(struct fixture *fixture);

/* The requested state is on, at full light. Nothing has been sent yet. */
struct fixture_panel *fixture_add(struct fixture *fixture, const struct panel_setup *setup);

/* A new fixture with this one panel, which has settled on a picture of noise. */
struct fixture_panel *fixture_show(const struct panel_setup *setup);

void fixture_run(struct fixture *fixture, int64_t duration_ns);

/* Runs until every frame has its outcome and every state has been reached. */
void fixture_settle(struct fixture *fixture);

/* Stops the sender as the daemon would, and runs until it has. */
void fixture_stop(struct fixture *fixture);

/* Injects a fault after this delay, even between two messages of a frame. Only one can be scheduled. */
void fixture_schedule_fault(struct fixture *fixture, struct fixture_panel *panel, enum virtual_fault fault,
			    int64_t delay_ns);

struct rect fixture_panel_whole(const struct fixture_panel *panel);
uint32_t *fixture_panel_pixel(const struct fixture_panel *panel, int x, int y);

/* Each submits a frame and returns its serial. The first is for pixels that the test has set itself. */
uint64_t fixture_panel_submit(struct fixture_panel *panel, struct rect damage);
uint64_t fixture_panel_fill(struct fixture_panel *panel, struct rect area, uint32_t color);
uint64_t fixture_panel_paint_noise(struct fixture_panel *panel, struct rect area, struct random *random);

struct scanout_status fixture_panel_status(struct fixture_panel *panel);

/* Is this glass, as from virtual_panel_picture(), the panel's picture, rotated and reduced to its format? */
bool fixture_panel_matches(const struct fixture_panel *panel, const uint32_t *glass);
bool fixture_panel_is_right(struct fixture_panel *panel);

/* The glass is right and lit, and no rule is broken. */
void fixture_panel_assert_right(struct fixture_panel *panel);
