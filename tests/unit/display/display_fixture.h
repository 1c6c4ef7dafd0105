// SPDX-License-Identifier: MIT
/* A whole display on a virtual panel and a simulated clock. A failure fails the test. */
#pragma once

#include "display/bus.h"
#include "display/display.h"
#include "tests/support/fixture.h"
#include "tests/support/test.h"

struct display_fixture {
	struct fixture *hardware;
	struct fixture_panel *fixture_panel;
	struct panel panel;
	struct display_context context;
	struct display_settings settings;
	struct display *display;
	struct surface *canvas; /* covers the display once it has been painted */

	bool is_rescheduled; /* a call on the display may have woken the sender or the loop */
	uint64_t wakeups;    /* how often a timer woke the sender or the event loop */

	/* What the listener has heard. */
	uint64_t taken, finished;
	uint64_t shown_ahead; /* the id of the last change that was */
	enum frame_outcome outcome;
	unsigned topics;
	char touches[256];
};

/* Runs until the panel is lit. A NULL policy is the default one. */
struct display_fixture *display_fixture_new(struct panel_setup setup, const struct policy_settings *policy);

/* Fails the test if a rule of the chip was broken. */
void display_fixture_free(struct display_fixture *fixture);

void display_fixture_run(struct display_fixture *fixture, int64_t duration_ns);
void display_fixture_settle(struct display_fixture *fixture);

/* Paints the canvas with values up to `brightest`, and returns the frame's serial. */
uint64_t display_fixture_paint(struct display_fixture *fixture, struct rect area, int brightest,
			       struct random *random);
struct rect display_fixture_bounds(const struct display_fixture *fixture);

struct virtual_status display_fixture_glass(const struct display_fixture *fixture);

/* The glass must be lit and show these 0xRRGGBB pixels. NULL stands for the composed picture. */
void display_fixture_assert_shows(struct display_fixture *fixture, const uint32_t *pixels);

/* These read a value of the status, which must be present. */
double display_fixture_number(struct display_fixture *fixture, const char *name);
void display_fixture_assert_text(struct display_fixture *fixture, const char *name, const char *text);
