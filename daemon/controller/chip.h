/*
 * Drives one controller chip. The caller says what state it wants, and the chip gets there by a legal
 * route: start-up, wake and recovery are the same path. No call sleeps through a datasheet delay, so
 * that other panels on the bus carry on meanwhile. An int is 0 or a negative errno.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/states.h"
#include "board/board.h"
#include "common/geometry.h"
#include "link/costs.h"

enum pixel_format {
	PIXEL_FORMAT_RGB565,
	PIXEL_FORMAT_RGB666,
	PIXEL_FORMAT_RGB444,
};

struct chip_state {
	enum power_state power;

	/* The rest counts only while awake. */
	bool display_on;
	bool eight_colors;
	struct band partial; /* the memory rows to show; all of them if the height is 0 */
	unsigned slowdown;   /* see chip_refresh_period() */

	/* And these only where the chip drives the backlight. Light is linear, from 0 to 1. */
	double light;
	enum cabc_mode cabc;
	double cabc_floor;
};

/* Line `area.top + i` of the scan shows memory row `area.top + (i + offset) % area.height`. */
struct chip_scroll {
	struct band area;
	int offset; /* 0: not scrolled, whatever the area */
};

enum chip_health {
	CHIP_HEALTH_UNKNOWN, /* no read wire, or one that is stuck or makes no sense */
	CHIP_HEALTH_GOOD,
	CHIP_HEALTH_FAULTY, /* it answers, and is not in the state that it was put in */
};

struct chip_capabilities {
	struct size memory;
	enum pixel_format format;
	bool can_scroll;
	bool can_read;
	unsigned max_slowdown; /* 0 without rate control, or where the user chose the rate */
};

struct chip;
struct chip_settings;

/* Touches no device. `name` is for log lines. The board must outlive the chip; the rest is copied. */
struct chip *chip_new(const char *name, const struct chip_settings *settings, struct board *board);
void chip_free(struct chip *chip);
struct chip_capabilities chip_capabilities(const struct chip *chip);

/*
 * Goes as far towards `wanted` as it can now. Returns 0 once the chip is there and ready for the calls
 * below, at no cost if it was already, or -EAGAIN with the time at which to call again. `wanted` may
 * differ on every call. After a bus error, calling again is safe.
 */
int chip_reconcile(struct chip *chip, const struct chip_state *wanted, int64_t *resume_ns);

/* Forgets the chip's state, so that reconciling begins with a reset. A new chip is like this. */
void chip_restart(struct chip *chip);

/*
 * For a chip that may have been reset unnoticed. The next reconciling writes the init sequence, sleep-out
 * and every mode again, with no reset and no blank.
 */
void chip_refresh_modes(struct chip *chip);

/* Counts this driver's resets of the chip, one of which follows a power cut. Each loses the picture. */
unsigned chip_reset_count(const struct chip *chip);

/*
 * For a reset line that panels have in common. Another chip's driver has just pulsed it: start up from
 * there without a pulse of our own. A pulse is short, and begins and ends inside one chip_reconcile().
 */
void chip_note_reset(struct chip *chip);

/* Of so many pixels in the wire format. */
size_t chip_row_bytes(const struct chip *chip, int width);

/* Writes a window of the memory from rows of wire-format pixels. RGB444 windows have an even width. */
int chip_write_window(struct chip *chip, struct rect window, const uint8_t *pixels, size_t stride);

/* Takes effect with the next refresh. Not in partial mode. */
int chip_set_scroll(struct chip *chip, struct chip_scroll scroll);

/* The scroll in force. Reconciling keeps it through sleep, and ends it for a reset or partial mode. */
struct chip_scroll chip_current_scroll(const struct chip *chip);

/* The datasheet's period, in ns. It grows with `slowdown`, from the usual or configured rate at 0. */
int64_t chip_refresh_period(const struct chip *chip, unsigned slowdown);

/* Reads the status back. Call it only when reconciled and awake. */
int chip_check_health(struct chip *chip, enum chip_health *health);

/* The three ID bytes, as read at start-up. False if they could not be read. */
bool chip_identity(const struct chip *chip, uint32_t *id);

struct bus_costs chip_bus_costs(const struct chip *chip);
struct bus_traffic chip_bus_traffic(const struct chip *chip);
