#include "tests/support/scenes.h"

#include <string.h>

struct rect scribble(struct bench_panel *panel, struct rect area, struct random *random)
{
	for (int y = area.y; y < rect_bottom(area); y++) {
		uint32_t *row = bench_panel_pixel(panel, area.x, y), first = row[0];

		for (int x = 0; x < area.width; x++)
			row[x] = (uint32_t)random_next(random);
		row[0] = (row[0] & ~0x80U) | (~first & 0x80); /* so that even one pixel is a change */
	}
	return area;
}

struct rect draw_video(struct bench_panel *panel, void *context)
{
	return scribble(panel, bench_panel_whole(panel), &((struct scene *)context)->random);
}

struct rect draw_corners(struct bench_panel *panel, void *context)
{
	struct random *random = &((struct scene *)context)->random;

	scribble(panel, (struct rect){ 0, 0, 4, 4 }, random);
	scribble(panel, (struct rect){ panel->size.width - 4, panel->size.height - 4, 4, 4 }, random);
	return bench_panel_whole(panel);
}

struct rect draw_needle(struct bench_panel *panel, void *context)
{
	return scribble(panel, (struct rect){ 10, 0, 1, panel->size.height },
			&((struct scene *)context)->random);
}

struct rect draw_band(struct bench_panel *panel, void *context)
{
	struct scene *scene = context;

	return scribble(panel, (struct rect){ 0, scene->band.top, panel->size.width, scene->band.height },
			&scene->random);
}

struct rect draw_scrolling(struct bench_panel *panel, void *context)
{
	struct scene *scene = context;
	int distance = abs(scene->shift), kept = scene->band.height - distance, top = scene->band.top;
	int from = top + MAX(scene->shift, 0), to = top + MAX(-scene->shift, 0);

	memmove(bench_panel_pixel(panel, 0, to), bench_panel_pixel(panel, 0, from),
		sizeof(uint32_t) * panel->size.width * kept);
	scribble(panel, (struct rect){ 0, scene->shift > 0 ? top + kept : top, panel->size.width, distance },
		 &scene->random);
	return bench_panel_whole(panel);
}

struct workbench *bench_with_picture(const struct panel_setup *setup)
{
	struct workbench *bench = workbench_show(setup)->bench;

	workbench_run(bench, 300 * NS_PER_MS);
	return bench;
}

struct showing show(struct workbench *bench, struct rect (*draw)(struct bench_panel *panel, void *context),
		    struct scene *scene, int frames)
{
	struct bench_panel *panel = &bench->panels[0];
	uint64_t pixels = virtual_panel_status(panel->virtual).counters.pixels;
	struct witness *witness = witness_new(panel, draw, scene);
	struct showing showing;

	witness_start(witness, frames);
	witness_wait(witness, bench);
	bench_panel_assert_right(panel);
	showing = (struct showing){
		.whole_frames = witness->whole_frames,
		.torn_refreshes = witness->torn_refreshes,
		.fps = witness_fps(witness),
		.whole_fps = witness_whole_fps(witness),
		.pixels = virtual_panel_status(panel->virtual).counters.pixels - pixels,
		.status = bench_panel_status(panel),
	};
	witness_free(witness);
	return showing;
}

struct showing show_whole(struct workbench *bench,
			  struct rect (*draw)(struct bench_panel *panel, void *context), struct scene *scene,
			  int frames)
{
	uint64_t reported = bench->panels[0].outcomes[SCANOUT_SYNCHRONIZED];
	struct showing showing = show(bench, draw, scene, frames);

	assert_int_equal(showing.torn_refreshes, 0);
	assert_int_equal(showing.whole_frames, frames);
	assert_int_equal(bench->panels[0].outcomes[SCANOUT_SYNCHRONIZED] - reported, frames);
	return showing;
}
