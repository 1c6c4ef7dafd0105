// SPDX-License-Identifier: MIT
#include "tests/support/scenes.h"

#include <string.h>

struct rect scribble(struct fixture_panel *panel, struct rect area, struct random *random)
{
	for (int y = area.y; y < rect_bottom(area); y++) {
		uint32_t *row = fixture_panel_pixel(panel, area.x, y), first = row[0];

		for (int x = 0; x < area.width; x++)
			row[x] = (uint32_t)random_next(random);
		row[0] = (row[0] & ~0x80U) | (~first & 0x80); /* so that even one pixel is a change */
	}
	return area;
}

struct rect draw_video(struct fixture_panel *panel, void *context)
{
	return scribble(panel, fixture_panel_whole(panel), &((struct scene *)context)->random);
}

struct rect draw_corners(struct fixture_panel *panel, void *context)
{
	struct random *random = &((struct scene *)context)->random;

	scribble(panel, (struct rect){ 0, 0, 4, 4 }, random);
	scribble(panel, (struct rect){ panel->size.width - 4, panel->size.height - 4, 4, 4 }, random);
	return fixture_panel_whole(panel);
}

struct rect draw_needle(struct fixture_panel *panel, void *context)
{
	return scribble(panel, (struct rect){ 10, 0, 1, panel->size.height },
			&((struct scene *)context)->random);
}

struct rect draw_band(struct fixture_panel *panel, void *context)
{
	struct scene *scene = context;

	return scribble(panel, (struct rect){ 0, scene->band.top, panel->size.width, scene->band.height },
			&scene->random);
}

struct rect draw_scrolling(struct fixture_panel *panel, void *context)
{
	struct scene *scene = context;
	int distance = abs(scene->shift), kept = scene->band.height - distance, top = scene->band.top;
	int from = top + MAX(scene->shift, 0), to = top + MAX(-scene->shift, 0);

	memmove(fixture_panel_pixel(panel, 0, to), fixture_panel_pixel(panel, 0, from),
		sizeof(uint32_t) * panel->size.width * kept);
	scribble(panel, (struct rect){ 0, scene->shift > 0 ? top + kept : top, panel->size.width, distance },
		 &scene->random);
	return fixture_panel_whole(panel);
}

struct fixture *fixture_with_picture(const struct panel_setup *setup)
{
	struct fixture *fixture = fixture_show(setup)->fixture;

	fixture_run(fixture, 300 * NS_PER_MS);
	return fixture;
}

struct scene_result show(struct fixture *fixture,
			 struct rect (*draw)(struct fixture_panel *panel, void *context), struct scene *scene,
			 int frames)
{
	struct fixture_panel *panel = &fixture->panels[0];
	uint64_t pixels = virtual_panel_status(panel->virtual).counters.pixels;
	struct tear_checker *checker = tear_checker_new(panel, draw, scene);
	struct scene_result result;

	tear_checker_start(checker, frames);
	tear_checker_wait(checker, fixture);
	fixture_panel_assert_right(panel);
	result = (struct scene_result){
		.intact_frames = checker->intact_frames,
		.torn_refreshes = checker->torn_refreshes,
		.fps = tear_checker_fps(checker),
		.tear_free_fps = tear_checker_tear_free_fps(checker),
		.pixels = virtual_panel_status(panel->virtual).counters.pixels - pixels,
		.status = fixture_panel_status(panel),
	};
	tear_checker_free(checker);
	return result;
}

struct scene_result show_tear_free(struct fixture *fixture,
				   struct rect (*draw)(struct fixture_panel *panel, void *context),
				   struct scene *scene, int frames)
{
	uint64_t reported = fixture->panels[0].outcomes[FRAME_SYNCHRONIZED];
	struct scene_result result = show(fixture, draw, scene, frames);

	assert_int_equal(result.torn_refreshes, 0);
	assert_int_equal(result.intact_frames, frames);
	assert_int_equal(fixture->panels[0].outcomes[FRAME_SYNCHRONIZED] - reported, frames);
	return result;
}
