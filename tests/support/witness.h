/* Watches every refresh of a bench panel, and notes which of the submitted frames it showed, if any. */
#pragma once

#include "tests/support/workbench.h"

enum {
	WITNESS_MAX_FRAMES = 4096,
	WITNESS_PICTURES = 4, /* more frames than this are never between the client and the glass */
};

struct sighting {
	struct scanout_event outcome;
	bool was_whole;           /* some refresh showed exactly this frame */
	bool followed_a_tear;     /* the refresh before the first such showed no frame */
	int64_t start_ns, end_ns; /* of that first refresh */
};

struct witness {
	struct bench_panel *panel;
	pixman_image_t *pictures[WITNESS_PICTURES]; /* by serial, round and round */
	struct sighting frames[WITNESS_MAX_FRAMES]; /* by serial */
	uint64_t first_serial;
	bool shows_a_frame;
	int whole_frames, torn_refreshes;

	/* Changes the panel's picture so that it differs from all before, and returns the damage. */
	struct rect (*draw)(struct bench_panel *panel, void *context);
	void *context;
	int frames_left;
};

/* The panel has settled. */
struct witness *witness_new(struct bench_panel *panel,
			    struct rect (*draw)(struct bench_panel *panel, void *context), void *context);
void witness_free(struct witness *witness);

/* Draws a frame now, and then one whenever the last has been taken, as a paced client does. */
void witness_start(struct witness *witness, int frames);

/* For a frame that does not go through the scanout: the panel's picture is the next one. */
void witness_expect(struct witness *witness);

/* Runs until all of them have their outcomes, and the refreshes that show them have ended. */
void witness_wait(struct witness *witness, struct workbench *bench);

/* By the times that were reported, whole or not. */
double witness_fps(const struct witness *witness);

/* From the first frame's refresh to the last's. */
double witness_whole_fps(const struct witness *witness);
