// SPDX-License-Identifier: MIT
/* Changes of the kinds that make timing hard, for a checker to draw. */
#pragma once

#include "tests/support/tear_checker.h"
#include "tests/support/test.h"

struct scene {
	struct random random;
	struct band band; /* of the picture; where it scrolls */
	int shift;        /* rows a frame; positive is upward */
};

/* Fills the area with noise that surely differs from what was there. Returns the area. */
struct rect scribble(struct fixture_panel *panel, struct rect area, struct random *random);

/* Each takes a scene as its context. */
struct rect draw_video(struct fixture_panel *panel, void *context);

/* Changes the first and the last row. With one start time for both, only the vblank would be slack. */
struct rect draw_corners(struct fixture_panel *panel, void *context);

/* A thin upright line, which is written far faster than the scan moves. */
struct rect draw_needle(struct fixture_panel *panel, void *context);

/* Noise in the scene's band. */
struct rect draw_band(struct fixture_panel *panel, void *context);

struct rect draw_scrolling(struct fixture_panel *panel, void *context);

/* A fixture with one panel, which shows noise and has locked to TE. */
struct fixture *fixture_with_picture(const struct panel_setup *setup);

struct scene_result {
	int intact_frames, torn_refreshes;
	double fps, tear_free_fps;
	uint64_t pixels;
	struct scanout_status status;
};

/* Has a checker draw these frames on the fixture's first panel, which must end up right. */
struct scene_result show(struct fixture *fixture,
			 struct rect (*draw)(struct fixture_panel *panel, void *context), struct scene *scene,
			 int frames);

/* The same, and every frame must be tear-free and reported so. */
struct scene_result show_tear_free(struct fixture *fixture,
				   struct rect (*draw)(struct fixture_panel *panel, void *context),
				   struct scene *scene, int frames);
