/*
 * Brings one panel to the picture and the state that are wanted, and keeps it there. These calls are
 * for the event loop and never wait for the bus; the work is done by the sender (sender.h) that the
 * scanout is added to.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <stdint.h>

#include "controller/chip.h"
#include "scanout/orientation.h"

struct scanout_settings {
	struct rect glass; /* in the chip's memory */
	struct orientation orientation;
	bool dither;
	bool hardware_scroll;
	int64_t health_interval_ns;  /* between checks by TE and read-back; TIME_NEVER for none */
	int64_t repaint_interval_ns; /* between blind rewrites of mode and picture; TIME_NEVER for none */
	bool keep_picture_on_exit;
};

#define SCANOUT_DEFAULT_HEALTH_INTERVAL_NS (2 * NS_PER_S)

struct scanout_state {
	enum power_state power;
	bool eight_colors;
	struct rect partial; /* in the picture; the scan rows that it touches are shown. Empty: all */
	double light;        /* linear, 0 to 1; goes to the board and the chip, whichever has the output */
	enum cabc_mode cabc;
	double cabc_floor;
};

struct scanout_frame {
	pixman_image_t *picture;   /* x8r8g8b8, of the glass's size once turned */
	pixman_region32_t *damage; /* a hint: what did not really change is not sent */

	/* Software CABC. A frame that brings another table must damage the whole picture. */
	const uint8_t *gain; /* 256 entries, applied to each channel; or NULL */
	double light_scale;  /* multiplies the light from the moment that this frame shows; 1 without gain */
};

enum scanout_event_type {
	SCANOUT_TAKEN,          /* the sender has this frame; the next one will not replace it */
	SCANOUT_OUTCOME,        /* the frame has been shown or deferred */
	SCANOUT_STATUS_CHANGED, /* `online`, `settled`, `uses_te` or `recoveries` did */
};

/* Each serial is taken and then gets an outcome, in order. */
struct scanout_event {
	enum scanout_event_type type;
	uint64_t serial;
	int64_t time_ns; /* of an outcome: when the scan had shown all of it */
	enum frame_outcome outcome;
};

struct scanout_status {
	bool online;          /* the devices are open and the bus works */
	struct error problem; /* why not */
	bool settled;         /* the last state and restart that were asked for have been carried out */
	bool uses_te;
	bool has_chip_id;
	uint32_t chip_id;
	enum chip_health read_back; /* at the last check */
	double refresh_hz;          /* measured; 0 until TE has been heard */
	double bus_hz;              /* measured */
	int64_t message_ns;         /* measured */
	double bus_load;            /* 0 to 1, over the last second or so */
	uint64_t frames;            /* presented */
	uint64_t torn_frames;       /* of those, the ones not synchronised although TE was in use */
	uint64_t scrolled_frames;
	uint64_t recoveries;
	uint64_t bus_errors;
	struct bus_traffic traffic;
};

struct scanout;

/*
 * The panel starts out wanted off, with a black picture. The board may be open or not: a closed one is
 * tried again and again. Chip and board must outlive the scanout. Returns NULL without memory.
 */
struct scanout *scanout_new(const char *name, const struct scanout_settings *settings, struct chip *chip,
			    struct board *board);

/* After its sender has been freed. */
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

/* Call until false, whenever the sender's descriptor is readable or scanout_deadline() has come. */
bool scanout_next_event(struct scanout *scanout, int64_t now_ns, struct scanout_event *event);

/* An outcome is held back until its time. When is the next one due? TIME_NEVER if none waits. */
int64_t scanout_deadline(struct scanout *scanout);

void scanout_get_status(struct scanout *scanout, struct scanout_status *status);
