// SPDX-License-Identifier: MIT
#include "tests/support/tear_checker.h"

#include <string.h>

#include "tests/support/test.h"

static void keep_picture(struct tear_checker *checker)
{
	const struct fixture_panel *panel = checker->panel;

	assert_true(panel->submitted < TEAR_CHECKER_MAX_FRAMES);
	memcpy(pixman_image_get_data(checker->pictures[panel->submitted % TEAR_CHECKER_PICTURES]),
	       fixture_panel_pixel(panel, 0, 0), sizeof(uint32_t) * panel->size.width * panel->size.height);
}

static bool shows(const struct tear_checker *checker, const uint32_t *glass, uint64_t serial)
{
	struct fixture_panel then = *checker->panel;

	then.picture = checker->pictures[serial % TEAR_CHECKER_PICTURES];
	return fixture_panel_matches(&then, glass);
}

static void on_refresh(void *context, const struct virtual_refresh *refresh)
{
	struct tear_checker *checker = context;
	uint64_t newest = checker->panel->submitted;
	bool showed_a_frame = checker->shows_a_frame;

	for (uint64_t age = 0;
	     refresh->changed && age < TEAR_CHECKER_PICTURES && age <= newest - checker->first_serial;
	     age++) {
		struct checked_frame *frame = &checker->frames[newest - age];

		checker->shows_a_frame = shows(checker, refresh->pixels, newest - age);
		if (checker->shows_a_frame && !frame->was_intact) {
			*frame = (struct checked_frame){ frame->outcome, true, !showed_a_frame,
							 refresh->start_ns, refresh->end_ns };
			checker->intact_frames++;
		}
		if (checker->shows_a_frame)
			break;
	}
	checker->torn_refreshes += !checker->shows_a_frame;
}

static void draw_next(struct tear_checker *checker)
{
	/* The panel reports past refreshes only when called, and the oldest picture is about to go. */
	virtual_panel_status(checker->panel->virtual);
	checker->frames_left--;
	fixture_panel_submit(checker->panel, checker->draw(checker->panel, checker->context));
	keep_picture(checker);
}

static void on_event(void *context, const struct scanout_event *event)
{
	struct tear_checker *checker = context;

	if (event->type == SCANOUT_TAKEN && checker->frames_left > 0)
		draw_next(checker);
	else if (event->type == SCANOUT_OUTCOME)
		checker->frames[event->serial].outcome = *event;
}

struct tear_checker *tear_checker_new(struct fixture_panel *panel,
				      struct rect (*draw)(struct fixture_panel *panel, void *context),
				      void *context)
{
	struct tear_checker *checker = calloc(1, sizeof(*checker));

	assert_non_null(checker);
	checker->panel = panel;
	checker->draw = draw;
	checker->context = context;
	checker->first_serial = panel->submitted;
	checker->frames[panel->submitted].was_intact = checker->shows_a_frame = true;
	for (int i = 0; i < TEAR_CHECKER_PICTURES; i++)
		checker->pictures[i] = pixman_image_create_bits(PIXMAN_x8r8g8b8, panel->size.width,
								panel->size.height, NULL, 0);
	keep_picture(checker);
	virtual_panel_status(panel->virtual);
	virtual_panel_on_refresh(panel->virtual, on_refresh, checker);
	panel->on_event = on_event;
	panel->context = checker;
	return checker;
}

void tear_checker_free(struct tear_checker *checker)
{
	virtual_panel_on_refresh(checker->panel->virtual, NULL, NULL);
	checker->panel->on_event = NULL;
	for (int i = 0; i < TEAR_CHECKER_PICTURES; i++)
		pixman_image_unref(checker->pictures[i]);
	free(checker);
}

void tear_checker_start(struct tear_checker *checker, int frames)
{
	checker->frames_left = frames;
	draw_next(checker);
}

void tear_checker_expect(struct tear_checker *checker)
{
	virtual_panel_status(checker->panel->virtual);
	checker->panel->finished = ++checker->panel->submitted;
	keep_picture(checker);
}

void tear_checker_wait(struct tear_checker *checker, struct fixture *fixture)
{
	fixture_settle(fixture);
	fixture_run(fixture, 2 * virtual_panel_status(checker->panel->virtual).period_ns);
	virtual_panel_status(checker->panel->virtual);
}

double tear_checker_fps(const struct tear_checker *checker)
{
	uint64_t first = checker->first_serial + 1, last = checker->panel->submitted;

	return (double)(last - first) * NS_PER_S /
	       (double)(checker->frames[last].outcome.time_ns - checker->frames[first].outcome.time_ns);
}

double tear_checker_tear_free_fps(const struct tear_checker *checker)
{
	const struct checked_frame *first = &checker->frames[checker->first_serial + 1],
				   *last = &checker->frames[checker->panel->submitted];

	if (first == last || !first->was_intact || !last->was_intact)
		return 0;
	return (double)(checker->intact_frames - 1) * NS_PER_S / (double)(last->start_ns - first->start_ns);
}
