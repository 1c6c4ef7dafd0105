/* Changes of the kinds that make timing hard, for a checker to draw. */
#pragma once

#include "tests/support/tear_checker.h"
#include "tests/support/test.h"

struct scene {
	struct random random;
	struct band band; /* of the picture; where it scrolls */
	int shift;        /* rows a frame; positive is upward */
};

/* Noise, which surely differs from what was there. Returns the area. */
struct rect scribble(struct fixture_panel *panel, struct rect area, struct random *random);

/* Each takes a scene as its context. */
struct rect draw_video(struct fixture_panel *panel, void *context);

/* The first and the last row, which leave a single start time only the blanking. */
struct rect draw_corners(struct fixture_panel *panel, void *context);

/* A thin upright line, which is written far faster than the scan moves. */
struct rect draw_needle(struct fixture_panel *panel, void *context);

/* Noise in the scene's band. */
struct rect draw_band(struct fixture_panel *panel, void *context);

struct rect draw_scrolling(struct fixture_panel *panel, void *context);

/* A fixture with one panel, which shows noise and has locked to TE. */
struct fixture *bench_with_picture(const struct panel_setup *setup);

struct showing {
	int whole_frames, torn_refreshes;
	double fps, whole_fps;
	uint64_t pixels;
	struct scanout_status status;
};

/* Has a checker draw these frames on the fixture's first panel, which must end up right. */
struct showing show(struct fixture *fixture, struct rect (*draw)(struct fixture_panel *panel, void *context),
		    struct scene *scene, int frames);

/* The same, and every frame must be whole and reported so. */
struct showing show_whole(struct fixture *fixture,
			  struct rect (*draw)(struct fixture_panel *panel, void *context),
			  struct scene *scene, int frames);
