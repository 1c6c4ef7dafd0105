#include "tests/support/witness.h"

#include <string.h>

#include "tests/support/test.h"

static void keep_picture(struct witness *witness)
{
	const struct bench_panel *panel = witness->panel;

	assert_true(panel->submitted < WITNESS_MAX_FRAMES);
	memcpy(pixman_image_get_data(witness->pictures[panel->submitted % WITNESS_PICTURES]),
	       bench_panel_pixel(panel, 0, 0), sizeof(uint32_t) * panel->size.width * panel->size.height);
}

static bool shows(const struct witness *witness, const uint32_t *glass, uint64_t serial)
{
	struct bench_panel then = *witness->panel;

	then.picture = witness->pictures[serial % WITNESS_PICTURES];
	return bench_panel_matches(&then, glass);
}

static void on_refresh(void *context, const struct virtual_refresh *refresh)
{
	struct witness *witness = context;
	uint64_t newest = witness->panel->submitted;
	bool showed_a_frame = witness->shows_a_frame;

	for (uint64_t age = 0;
	     refresh->changed && age < WITNESS_PICTURES && age <= newest - witness->first_serial; age++) {
		struct sighting *frame = &witness->frames[newest - age];

		witness->shows_a_frame = shows(witness, refresh->pixels, newest - age);
		if (witness->shows_a_frame && !frame->was_whole) {
			*frame = (struct sighting){ frame->outcome, true, !showed_a_frame, refresh->start_ns,
						    refresh->end_ns };
			witness->whole_frames++;
		}
		if (witness->shows_a_frame)
			break;
	}
	witness->torn_refreshes += !witness->shows_a_frame;
}

static void draw_next(struct witness *witness)
{
	/* The panel tells of past refreshes only when asked, and the oldest picture is about to go. */
	virtual_panel_status(witness->panel->virtual);
	witness->frames_left--;
	bench_panel_submit(witness->panel, witness->draw(witness->panel, witness->context));
	keep_picture(witness);
}

static void on_event(void *context, const struct scanout_event *event)
{
	struct witness *witness = context;

	if (event->type == SCANOUT_TAKEN && witness->frames_left > 0)
		draw_next(witness);
	else if (event->type != SCANOUT_TAKEN && event->type != SCANOUT_STATUS_CHANGED)
		witness->frames[event->serial].outcome = *event;
}

struct witness *witness_new(struct bench_panel *panel,
			    struct rect (*draw)(struct bench_panel *panel, void *context), void *context)
{
	struct witness *witness = calloc(1, sizeof(*witness));

	assert_non_null(witness);
	witness->panel = panel;
	witness->draw = draw;
	witness->context = context;
	witness->first_serial = panel->submitted;
	witness->frames[panel->submitted].was_whole = witness->shows_a_frame = true;
	for (int i = 0; i < WITNESS_PICTURES; i++)
		witness->pictures[i] = pixman_image_create_bits(PIXMAN_x8r8g8b8, panel->size.width,
								panel->size.height, NULL, 0);
	keep_picture(witness);
	virtual_panel_status(panel->virtual);
	virtual_panel_on_refresh(panel->virtual, on_refresh, witness);
	panel->on_event = on_event;
	panel->context = witness;
	return witness;
}

void witness_free(struct witness *witness)
{
	virtual_panel_on_refresh(witness->panel->virtual, NULL, NULL);
	witness->panel->on_event = NULL;
	for (int i = 0; i < WITNESS_PICTURES; i++)
		pixman_image_unref(witness->pictures[i]);
	free(witness);
}

void witness_start(struct witness *witness, int frames)
{
	witness->frames_left = frames;
	draw_next(witness);
}

void witness_expect(struct witness *witness)
{
	virtual_panel_status(witness->panel->virtual);
	witness->panel->finished = ++witness->panel->submitted;
	keep_picture(witness);
}

void witness_wait(struct witness *witness, struct workbench *bench)
{
	workbench_settle(bench);
	workbench_run(bench, 2 * virtual_panel_status(witness->panel->virtual).period_ns);
	virtual_panel_status(witness->panel->virtual);
}

double witness_fps(const struct witness *witness)
{
	uint64_t first = witness->first_serial + 1, last = witness->panel->submitted;

	return (double)(last - first) * NS_PER_S /
	       (double)(witness->frames[last].outcome.time_ns - witness->frames[first].outcome.time_ns);
}

double witness_whole_fps(const struct witness *witness)
{
	const struct sighting *first = &witness->frames[witness->first_serial + 1],
			      *last = &witness->frames[witness->panel->submitted];

	if (first == last || !first->was_whole || !last->was_whole)
		return 0;
	return (double)(witness->whole_frames - 1) * NS_PER_S / (double)(last->start_ns - first->start_ns);
}
