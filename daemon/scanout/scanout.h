// SPDX-License-Identifier: MIT
/*
 * Brings one panel to the picture and the state that are wanted, and keeps it there. These calls are
 * for the event loop and never wait for the bus; the work is done by the sender (sender.h) that the
 * scanout is added to.
 *
 *   scanout -+- packer                      the event loop's thread
 *            +- mailbox                     both threads
 *            +- panel state -+- recovery    the sender's thread
 *                            +- repaint
 *                            +- vsync
 *                            +- presenter -+- shadow
 *                                          +- governor
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "controller/chip.h"
#include "scanout/orientation.h"

/* Whether updates are timed by the chip's scanline when there is no live TE. */
enum scanline_sync {
	SCANLINE_SYNC_AUTO, /* on the chips where that is proven */
	SCANLINE_SYNC_YES,
	SCANLINE_SYNC_NO,
};

static inline bool scanline_sync_applies(enum scanline_sync sync, enum scanline_support support)
{
	return sync == SCANLINE_SYNC_AUTO ? support == SCANLINE_PROVEN
					  : sync == SCANLINE_SYNC_YES && support != SCANLINE_NONE;
}

enum hardware_scroll {
	HARDWARE_SCROLL_NO,
	HARDWARE_SCROLL_YES, /* in an untimed update, only if that displaces nothing that should stay */
	HARDWARE_SCROLL_ALWAYS,
};

struct scanout_settings {
	struct rect glass; /* in the chip's memory */
	struct orientation orientation;
	bool dither;
	enum hardware_scroll hardware_scroll;
	enum scanline_sync scanline_sync;
	int64_t health_interval_ns;  /* between checks of vsync and read-back; TIME_NEVER for none */
	int64_t repaint_interval_ns; /* between repaints of modes and picture; see below */
	bool keep_picture_on_exit;
};

#define SCANOUT_DEFAULT_HEALTH_INTERVAL_NS (2 * NS_PER_S)

/* Repaints only while no wire would show a reset, and only on a chip where nobody can see them. */
#define SCANOUT_REPAINT_AUTO 0

/* Returns the time between repaints while no wire would show a reset, or TIME_NEVER. */
static inline int64_t scanout_repaint_interval(const struct scanout_settings *settings,
					       bool chip_hides_repaint)
{
	if (settings->repaint_interval_ns != SCANOUT_REPAINT_AUTO)
		return settings->repaint_interval_ns;
	return chip_hides_repaint ? 30 * NS_PER_S : TIME_NEVER;
}

struct scanout_state {
	enum power_state power;
	bool eight_colors;
	struct rect partial; /* in the picture; the scan rows that it touches are shown. Empty: all */
	double light;        /* linear, 0 to 1; goes to the board and the chip, whichever has the output */
	enum cabc_mode cabc;
	double cabc_floor;
};

struct scanout_frame {
	pixman_image_t *picture;   /* x8r8g8b8, of the glass's size after rotation */
	pixman_region32_t *damage; /* a hint: what did not really change is not sent */

	/* Software CABC. A frame that brings another table must damage the whole picture. */
	const uint8_t *gain; /* 256 entries, applied to each channel; or NULL */
	double light_scale;  /* multiplies the light from the moment that this frame shows; 1 without gain */

	/*
	 * Software dimming and white balance: the factors, from 0 to 1, for the values of red, green and
	 * blue; or NULL. They follow `gain`. A frame that brings other factors must damage the whole picture.
	 */
	const double *darkening;

	/* Nobody is waiting for the outcome, so it is worth a wake-up only after SCANOUT_OUTCOME_WAIT_NS. */
	bool outcome_may_wait;

	/* SCANOUT_TAKEN may wait until this long before the sender can take another frame. 0: at once. */
	int64_t lead_ns;

	/* A small change goes ahead of a slow frame of a lower layer. */
	struct rect change; /* the bounds of what has changed in the picture */
	int layer;          /* the lowest that has changed */
	bool is_new_layout; /* a surface has come, gone or moved */
	uint64_t change_id; /* for SCANOUT_SHOWN_AHEAD; 0 if that event is not wanted */
};

#define SCANOUT_OUTCOME_WAIT_NS (100 * NS_PER_MS)

enum scanout_event_type {
	SCANOUT_TAKEN,          /* the sender has taken this frame, so no later frame will merge into it */
	SCANOUT_OUTCOME,        /* the frame has been shown or deferred */
	SCANOUT_SHOWN_AHEAD,    /* a change has been shown before its frame; `serial` is its `change_id` */
	SCANOUT_STATUS_CHANGED, /* `online`, `settled`, `vsync_source` or `recoveries` has changed */
};

/* Each frame is taken and then gets an outcome, in order. */
struct scanout_event {
	enum scanout_event_type type;
	uint64_t serial;
	/* When the scan had shown all of it. For SCANOUT_TAKEN, when the next frame can probably be taken. */
	int64_t time_ns;
	enum frame_outcome outcome;
};

enum tear_cause {
	TEAR_CAUSE_NONE,
	TEAR_CAUSE_SLOW_BUS, /* the update was too large to be tear-free */
	TEAR_CAUSE_DELAY,    /* it could have been, but was held up */
};

struct scanout_status {
	bool online;                /* the devices are open and the bus works */
	struct error problem;       /* why the panel is not online */
	bool settled;               /* the last state and restart that were asked for have been carried out */
	const char *vsync_source;   /* the name of the live source of scan timing, or NULL */
	bool has_vsync_wire;        /* there is a source, live or not */
	const char *reset_recovery; /* what would undo a reset: "te", "read-wire", "repaint", or NULL */
	bool has_chip_id;
	uint32_t chip_id;
	enum chip_health read_back;            /* at the last check */
	double refresh_hz;                     /* measured; 0 until vsync has locked */
	double bus_hz;                         /* measured */
	double bus_slowest_hz, bus_fastest_hz; /* lately; 0 until measured */
	int64_t message_ns;                    /* measured */
	double bus_load;                       /* 0 to 1, over the last second or so */
	uint64_t frames;                       /* presented */
	uint64_t torn_frames;       /* of those, the ones not synchronized although vsync was live */
	enum tear_cause tear_cause; /* of the last of those, if it is recent */
	uint64_t scrolled_frames;
	uint64_t recoveries;
	uint64_t bus_errors;
	struct bus_traffic traffic;
};

/* How the bus copes with the frames. */
struct scanout_pace {
	bool is_behind;    /* the sender is busy with an update that takes longer than a refresh */
	int64_t update_ns; /* what the last update takes on the bus */
};

struct scanout;

/*
 * The requested state is at first POWER_OFF, with a black picture. If the board is closed, the sender keeps
 * trying to open it. The name, chip and board must outlive the scanout. Returns NULL without memory.
 */
struct scanout *scanout_new(const char *name, const struct scanout_settings *settings, struct chip *chip,
			    struct board *board);

/* Free its sender first. */
void scanout_free(struct scanout *scanout);

/*
 * Copies the damage out of the picture. Returns the frame's serial, which is the same as the last
 * call's if that frame had not been taken yet: the two are now one.
 */
uint64_t scanout_submit(struct scanout *scanout, const struct scanout_frame *frame);

/* On waking, the light comes on only once the newest frame that was submitted is on the glass. */
void scanout_set_state(struct scanout *scanout, const struct scanout_state *state);

/* Resets the chip and restores everything. */
void scanout_restart(struct scanout *scanout);

/* Call until false, whenever a descriptor of the sender signals or scanout_deadline() has come. */
bool scanout_next_event(struct scanout *scanout, int64_t now_ns, struct scanout_event *event);

/*
 * Returns when to ask for events, or TIME_NEVER. An outcome is held back until its `time_ns`. Call this again
 * after scanout_submit(), which may make it 0.
 */
int64_t scanout_deadline(struct scanout *scanout);

void scanout_get_status(struct scanout *scanout, struct scanout_status *status);
struct scanout_pace scanout_pace(struct scanout *scanout);

/* For sender.c only. */
struct mailbox *scanout_mailbox(struct scanout *scanout);
struct panel_state *scanout_panel_state(struct scanout *scanout);
