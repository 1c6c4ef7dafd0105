/* Changes of the kinds that make timing hard, for a witness to draw. */
#pragma once

#include "tests/support/test.h"
#include "tests/support/witness.h"

struct scene {
	struct random random;
	struct band band; /* of the picture; where it scrolls */
	int shift;        /* rows a frame; positive is upward */
};

/* Noise, which surely differs from what was there. Returns the area. */
struct rect scribble(struct bench_panel *panel, struct rect area, struct random *random);

/* Each takes a scene as its context. */
struct rect draw_video(struct bench_panel *panel, void *context);

/* The first and the last row, which leave a single start time only the blanking. */
struct rect draw_corners(struct bench_panel *panel, void *context);

/* A thin upright line, which is written far faster than the scan moves. */
struct rect draw_needle(struct bench_panel *panel, void *context);

/* Noise in the scene's band. */
struct rect draw_band(struct bench_panel *panel, void *context);

struct rect draw_scrolling(struct bench_panel *panel, void *context);

/* A bench with one panel, which shows noise and has locked to TE. */
struct workbench *bench_with_picture(const struct panel_setup *setup);

struct showing {
	int whole_frames, torn_refreshes;
	double fps, whole_fps;
	uint64_t pixels;
	struct scanout_status status;
};

/* Has a witness draw these frames on the bench's first panel, which must end up right. */
struct showing show(struct workbench *bench, struct rect (*draw)(struct bench_panel *panel, void *context),
		    struct scene *scene, int frames);

/* The same, and every frame must be whole and reported so. */
struct showing show_whole(struct workbench *bench,
			  struct rect (*draw)(struct bench_panel *panel, void *context), struct scene *scene,
			  int frames);
