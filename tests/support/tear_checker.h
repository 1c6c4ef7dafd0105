// SPDX-License-Identifier: MIT
/* Watches every refresh of a fixture panel, and notes which of the submitted frames it showed, if any. */
#pragma once

#include "tests/support/fixture.h"

enum {
	TEAR_CHECKER_MAX_FRAMES = 4096,
	TEAR_CHECKER_PICTURES = 4, /* more frames than this are never between the client and the glass */
};

struct checked_frame {
	struct scanout_event outcome;
	bool was_intact;          /* some refresh showed exactly this frame */
	bool followed_a_tear;     /* the refresh before the first such showed no frame */
	int64_t start_ns, end_ns; /* of that first refresh */
};

struct tear_checker {
	struct fixture_panel *panel;
	pixman_image_t *pictures[TEAR_CHECKER_PICTURES];      /* by serial, modulo their number */
	struct checked_frame frames[TEAR_CHECKER_MAX_FRAMES]; /* by serial */
	uint64_t first_serial;
	bool shows_a_frame;
	int intact_frames, torn_refreshes;

	/* Changes the panel's picture so that it differs from all before, and returns the damage. */
	struct rect (*draw)(struct fixture_panel *panel, void *context);
	void *context;
	int frames_left;
};

/* The panel must have settled. */
struct tear_checker *tear_checker_new(struct fixture_panel *panel,
				      struct rect (*draw)(struct fixture_panel *panel, void *context),
				      void *context);
void tear_checker_free(struct tear_checker *checker);

/* Draws a frame now, and then one whenever the last has been taken, as a paced client does. */
void tear_checker_start(struct tear_checker *checker, int frames);

/* For a frame that does not go through the scanout: the panel's picture is the next one. */
void tear_checker_expect(struct tear_checker *checker);

/* Runs until all frames have their outcomes, and the refreshes that show them have ended. */
void tear_checker_wait(struct tear_checker *checker, struct fixture *fixture);

/* The rate of all frames, tear-free or not, by the times that their outcomes report. */
double tear_checker_fps(const struct tear_checker *checker);

/* The rate of the frames that were seen intact, or 0 if the first or the last was not. */
double tear_checker_tear_free_fps(const struct tear_checker *checker);
