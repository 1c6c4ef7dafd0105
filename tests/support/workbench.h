/*
 * Virtual panels with their chips and scanouts on one sender, stepped in the test's own thread on a
 * simulated clock. A failure fails the test.
 *
 *	struct workbench *bench = workbench_new();
 *	struct panel_setup setup = panel_setup("st7789t3");
 *	struct bench_panel *panel = workbench_add(bench, &setup);
 *
 *	bench_panel_paint_noise(panel, bench_panel_whole(panel), &random);
 *	workbench_settle(bench);
 *	bench_panel_assert_right(panel);
 *	workbench_free(bench);
 */
#pragma once

#include "controller/settings.h"
#include "scanout/sender.h"
#include "tests/support/random.h"
#include "virtual/virtual_panel.h"

/*
 * Say each thing once: the virtual panel takes its model, memory, wiring and read wire from `chip`, and
 * its glass from `scanout`; the chip drives the backlight if the virtual panel's says so.
 */
struct panel_setup {
	struct chip_settings chip;
	struct scanout_settings scanout; /* an empty glass is the whole memory */
	struct virtual_settings virtual;
	bool is_absent; /* its devices are missing, until VIRTUAL_FAULT_NONE */
};

/* The chip on its first wiring, with TE, reset and a dimmable light. An NV3007 gets a module's init. */
struct panel_setup panel_setup(const char *controller);

struct bench_panel {
	struct workbench *bench;
	struct panel_setup setup;
	struct virtual_panel *virtual;
	struct board *board;
	struct chip *chip;
	struct scanout *scanout;

	pixman_image_t *picture;
	struct size size;                        /* of the picture */
	uint64_t submitted;                      /* the last serial */
	uint64_t finished;                       /* the last serial with an outcome */
	uint64_t outcomes[SCANOUT_DEFERRED + 1]; /* by type */

	void (*on_event)(void *context, const struct scanout_event *event); /* optional */
	void *context;
};

struct workbench {
	struct clock clock;
	int64_t now_ns;
	struct sender *sender;
	struct bench_panel panels[SENDER_MAX_PANELS];
	int count;
	uint64_t wakeups; /* times that the sender would have woken from a wait of its own */

	struct {
		int64_t time_ns;
		struct bench_panel *panel;
		enum virtual_fault fault;
	} ambush;
};

struct workbench *workbench_new(void);
void workbench_free(struct workbench *bench);

/* The panel is wanted awake at full light. Nothing has been sent yet. */
struct bench_panel *workbench_add(struct workbench *bench, const struct panel_setup *setup);

/* A new workbench with this one panel, which has settled on a picture of noise. */
struct bench_panel *workbench_show(const struct panel_setup *setup);

void workbench_run(struct workbench *bench, int64_t duration_ns);

/* Runs until every frame has its outcome and every state has been reached. */
void workbench_settle(struct workbench *bench);

/* Stops the sender as the daemon would, and runs until it has. */
void workbench_stop(struct workbench *bench);

/* Has a fault strike after this long, even between two messages of one frame. One can wait at a time. */
void workbench_ambush(struct workbench *bench, struct bench_panel *panel, enum virtual_fault fault,
		      int64_t delay_ns);

struct rect bench_panel_whole(const struct bench_panel *panel);
uint32_t *bench_panel_pixel(const struct bench_panel *panel, int x, int y);

/* Each submits a frame and returns its serial. The first is for pixels that the test has set itself. */
uint64_t bench_panel_submit(struct bench_panel *panel, struct rect damage);
uint64_t bench_panel_fill(struct bench_panel *panel, struct rect area, uint32_t color);
uint64_t bench_panel_paint_noise(struct bench_panel *panel, struct rect area, struct random *random);

struct scanout_status bench_panel_status(struct bench_panel *panel);

/* Is this glass, as from virtual_panel_picture(), the panel's picture, turned and cut to its format? */
bool bench_panel_matches(const struct bench_panel *panel, const uint32_t *glass);
bool bench_panel_is_right(struct bench_panel *panel);

/* The glass is right and lit, and no rule is broken. */
void bench_panel_assert_right(struct bench_panel *panel);
