/* A whole display on the fixture's virtual panel and simulated clock. A failure fails the test. */
#pragma once

#include "display/runner.h"
#include "tests/support/fixture.h"
#include "tests/support/test.h"

struct stage {
	struct fixture *fixture;
	struct fixture_panel *fixture_panel;
	struct panel panel;
	struct display_runner runner;
	struct display_settings settings;
	struct display *display;
	struct surface *canvas; /* covers the display once it has been painted */

	bool has_news;    /* a call on the display may have woken the sender or the loop */
	uint64_t wakeups; /* by a timer, of either */

	/* What the listener has heard. */
	uint64_t taken, finished;
	enum frame_outcome outcome;
	unsigned topics;
	char touches[256];
};

/* Runs until the panel is lit. A NULL policy is the default one. */
struct stage *stage_new(struct panel_setup setup, const struct policy_settings *policy);

/* No rule of the chip's may have been broken. */
void stage_free(struct stage *stage);

void stage_run(struct stage *stage, int64_t duration_ns);
void stage_settle(struct stage *stage);

/* Paints the canvas with values up to `brightest`, and returns the frame's serial. */
uint64_t stage_paint(struct stage *stage, struct rect area, int brightest, struct random *random);
struct rect stage_whole(const struct stage *stage);

struct virtual_status stage_glass(const struct stage *stage);

/* The glass must be lit and show these 0xRRGGBB pixels; or the composed picture, for NULL. */
void stage_assert_shows(struct stage *stage, const uint32_t *pixels);

/* A value of the status, which must be there. */
double stage_number(struct stage *stage, const char *name);
void stage_assert_text(struct stage *stage, const char *name, const char *text);
