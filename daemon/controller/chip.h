// SPDX-License-Identifier: MIT
/*
 * Drives one controller chip. The caller gives the state that it wants, and the driver sends the commands
 * that lead there, so start-up, wake-up and recovery share one path. No call sleeps through a datasheet
 * delay, so other panels on the bus carry on meanwhile. A call that returns an int returns 0 or a negative
 * errno.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/states.h"
#include "board/board.h"
#include "common/geometry.h"
#include "link/link.h"

enum pixel_format {
	PIXEL_FORMAT_RGB565,
	PIXEL_FORMAT_RGB666,
	PIXEL_FORMAT_RGB444,
};

struct chip_state {
	enum power_state power;

	/* The fields below apply only while the chip is awake. */
	bool display_on;
	bool eight_colors;
	struct band partial; /* the memory rows to show; all of them if the height is 0 */
	unsigned slowdown;   /* see chip_refresh_period() */

	/* These apply only if the chip drives the backlight. Light is linear, from 0 to 1. */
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
	CHIP_HEALTH_UNKNOWN, /* there is no read wire, or the replies are not plausible */
	CHIP_HEALTH_GOOD,
	CHIP_HEALTH_FAULTY, /* the chip replies, but is not in the state that was written */
};

/* Whether the chip tells where its scan is. */
enum scanline_support {
	SCANLINE_NONE,
	SCANLINE_UNCONFIRMED, /* it has the command, but a read is not known to be right or harmless */
	SCANLINE_PROVEN,
};

struct chip_capabilities {
	struct size memory;
	enum pixel_format format;
	bool can_scroll;
	bool can_read;
	bool hides_repaint;             /* nobody can see chip_begin_repaint() and what follows it */
	enum scanline_support scanline; /* SCANLINE_NONE without a read wire */
	int front_porch, back_porch;    /* in lines; 0 if they are not known */
	unsigned max_slowdown;          /* 0 without rate control, or where the user chose the rate */
};

struct chip;
struct chip_settings;

/*
 * Touches no device, and returns NULL if memory runs out. The settings are copied. `name`, which is the
 * display's name for the log, and the board must outlive the chip.
 */
struct chip *chip_new(const char *name, const struct chip_settings *settings, struct board *board);
void chip_free(struct chip *chip);
struct chip_capabilities chip_capabilities(const struct chip *chip);

/*
 * Sends as much as it can now towards `wanted`, which may differ on every call. Returns 0 once the chip is in
 * that state and ready for the calls below; if it already was, nothing is sent. Returns -EAGAIN, and sets
 * `resume_ns`, if a datasheet delay must pass before the next call. Any other result is a bus error, after
 * which calling again is safe. An -EAGAIN from the board is such an error, and is returned as -EBUSY.
 */
int chip_reconcile(struct chip *chip, const struct chip_state *wanted, int64_t *resume_ns);

/* Forgets the chip's state, so that chip_reconcile() begins with a reset, as it does for a new chip. */
void chip_restart(struct chip *chip);

/*
 * For a chip that may have been reset unnoticed. From now on chip_reconcile() writes the init sequence,
 * sleep-out and the modes again, without resetting the chip or leaving the modes that are on view. It returns
 * 0 during the sequence's own delays, so that frames can go on. Display-on and the chip's backlight wait for
 * chip_end_repaint(), so that the caller can write the memory first. Sleep or a reset ends the repaint too.
 */
void chip_begin_repaint(struct chip *chip);
void chip_end_repaint(struct chip *chip);
bool chip_is_repainting(const struct chip *chip);

struct chip_repaint_progress {
	bool has_modes; /* the memory may be written now */
	/* When chip_reconcile() can go on; or with `has_modes`, the earliest time for chip_end_repaint(). */
	int64_t due_ns;
};

/* Call it only while chip_reconcile() returns 0. */
struct chip_repaint_progress chip_repaint_progress(const struct chip *chip);

/*
 * Counts the resets that this driver has made, including the one after a power cut. Each reset loses the
 * picture.
 */
unsigned chip_reset_count(const struct chip *chip);

/*
 * Tells the driver that another chip's driver has just pulsed their shared reset line. Start-up then
 * continues from that reset, without a second pulse. A pulse begins and ends within one chip_reconcile().
 */
void chip_note_reset(struct chip *chip);

/* Returns the size of `width` pixels in the wire format. */
size_t chip_row_bytes(const struct chip *chip, int width);

/* Writes a window of the memory from rows of wire-format pixels. RGB444 windows have an even width. */
int chip_write_window(struct chip *chip, struct rect window, const uint8_t *pixels, size_t stride);

/* Takes effect with the next refresh. The chip must not be in partial mode. */
int chip_set_scroll(struct chip *chip, struct chip_scroll scroll);

/* Returns the current scroll. It survives sleep, and ends with a reset or partial mode. */
struct chip_scroll chip_current_scroll(const struct chip *chip);

/*
 * Returns the datasheet's refresh period in ns. Slowdown 0 is the default or configured rate, and each
 * further step is slower.
 */
int64_t chip_refresh_period(const struct chip *chip, unsigned slowdown);

/* Reads the chip's status. Call it only while the chip is awake and chip_reconcile() returns 0. */
int chip_check_health(struct chip *chip, enum chip_health *health);

/*
 * Reads the count of the scan: lines since the sync line, porches included. The count is not checked. It is a
 * false 0 if pixels were the last thing sent, and it is halved or doubled if the chip has one dummy clock
 * more or less than the one that is expected. The chip must be awake, and have the capability.
 */
int chip_read_scanline(struct chip *chip, unsigned *count);

enum chip_reply {
	CHIP_REPLY_NONE, /* the wire stayed at one level */
	CHIP_REPLY_GARBLED,
	CHIP_REPLY_RIGHT,
};

/*
 * Tests whether replies reach the host, on a chip that has no read wire configured and is asleep after its
 * reset. With `on_data_line`, a chip that can be told to answer there is told so, until its next reset. A
 * wire that does not answer is read only once.
 */
int chip_try_read(struct chip *chip, bool on_data_line, enum chip_reply *reply);

/* Gives the three ID bytes that were read at start-up. Returns false if they could not be read. */
bool chip_identity(const struct chip *chip, uint32_t *id);

struct bus_costs chip_bus_costs(const struct chip *chip);
struct bus_traffic chip_bus_traffic(const struct chip *chip);
