// SPDX-License-Identifier: MIT
/*
 * A panel simulated from the wire up. It takes the messages and line levels that a real one would, in the
 * same time, decodes them into its memory, scans the memory onto its glass, and counts each rule of the
 * datasheet that is broken. It has no thread or timer: the scan is computed from the clock on demand.
 *
 * One thread drives the panel's board. The other calls are safe from any thread unless they say otherwise.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "board/backlight.h"
#include "board/board.h"
#include "common/geometry.h"

/* The computer that the panel is wired to. */
struct virtual_host {
	size_t max_message_bytes;
	bool nine_bit_words;
	int spi_mode;
	int64_t message_ns;      /* the delay before the first bit of each message */
	int64_t line_ns;         /* the cost of a line change, which delays the next message */
	double clock_factor;     /* the real clock divided by the requested one */
	int64_t te_jitter_ns;    /* an edge's timestamp is up to this much late */
	bool drops_newest_edges; /* when the queue is full, as GPIO uAPI v1 does; else the oldest */

	/* In half of all spans of 300 ms the clock drops by this share, as an idle Raspberry Pi's does. */
	double idle_clock_drop;
	/* An edge is labeled by the level that the line has between half this time and this time later. */
	int64_t te_label_delay_ns;
	/* An edge that comes while the interrupt is masked is reported and stamped when the mask ends. */
	bool latches_edges;
};

struct virtual_settings {
	char model[16];     /* the controller's name */
	struct size memory; /* zero: the model's default size */
	enum wiring wiring;
	double oscillator; /* the real refresh rate divided by the datasheet's */
	/* 1 or -1: the reply to 45h has one dummy clock more or less than usual. */
	int extra_scanline_clocks;

	struct rect glass; /* in the memory; empty: all of it */
	bool inverted;     /* the glass shows a negative unless the chip inverts */
	bool bgr;          /* the glass swaps red and blue unless the chip does */
	/* The glass is bonded to suit whichever order of gates and sources the chip is given. */
	bool suits_any_scan_order;

	bool always_unlocked; /* the module ties EXTC high, so the vendor's registers need no unlock */
	bool no_chip_select;  /* chip select is tied low, so the module needs SPI mode 3 */
	bool has_te, has_reset, has_power;
	enum read_wire read_wire;
	enum backlight_kind backlight; /* with none, the light is always on */
	bool backlight_active_low;     /* counts only for the chip's own PWM */

	/* What the user has allowed in the configuration, which therefore breaks no rule. */
	bool overclock;
	bool undocumented_opcodes;

	struct virtual_host host;
	uint64_t seed;
};

/* An ST7789T3 on four wires with TE, reset and a dimmable backlight, on a host like a Raspberry Pi. */
struct virtual_settings virtual_settings_defaults(void);

/* Returns 0, or -ENOTSUP with an error that names the build option if the simulator was left out. */
int virtual_panel_check_available(struct error *error);

struct virtual_panel;

/*
 * `name`, which is the display's name for the log, and the clock must outlive the panel. Returns -EINVAL if
 * the settings describe no possible panel.
 */
int virtual_panel_new(const char *name, const struct virtual_settings *settings, struct clock *clock,
		      struct virtual_panel **panel, struct error *error);

/* Destroying the panel's board frees the panel too. */
void virtual_panel_free(struct virtual_panel *panel);

struct board *virtual_panel_board(struct virtual_panel *panel);
struct size virtual_panel_glass_size(const struct virtual_panel *panel);

/*
 * Connects a line of `panel` to the same line of `other`. Call it before either panel is in use. One thread
 * must then drive both.
 */
void virtual_panel_share_line(struct virtual_panel *panel, struct virtual_panel *other, enum board_line line);

/*
 * What the eye sees now: XRGB8888 with X = 0xff, in the glass's own orientation, dimmed by the backlight.
 * Channels are widened from the wire's by repeating their bits. Rows that show no picture are black. A
 * message that is on the wire counts as having arrived. `stride` is in bytes.
 */
void virtual_panel_snapshot(struct virtual_panel *panel, uint32_t *pixels, size_t stride);

/* Like virtual_panel_snapshot(), but as if the backlight were fully on. */
void virtual_panel_picture(struct virtual_panel *panel, uint32_t *pixels, size_t stride);

struct virtual_refresh {
	uint64_t number;
	int64_t start_ns, end_ns; /* of the active rows: TE's falling edge and its next rising edge */
	const uint32_t *pixels;   /* as from virtual_panel_picture(), with no gap between rows */
	bool changed;             /* if false, the picture is that of the refresh before */
	double light;             /* at the end of the refresh */
};

/*
 * Sets a callback for each completed refresh. The callback runs inside whichever call next reads the clock,
 * and must not call the panel. In a long run of refreshes with nothing sent, the middle ones are not
 * reported.
 */
void virtual_panel_on_refresh(struct virtual_panel *panel,
			      void (*callback)(void *context, const struct virtual_refresh *refresh),
			      void *context);

enum {
	VIRTUAL_RULE_LENGTH = 160,
	VIRTUAL_MAX_RULES = 32,
};

struct virtual_counters {
	uint64_t messages, bytes, commands, windows, pixels, reads;
	uint64_t resets; /* by the host: line, command or power */
	uint64_t refreshes;
	uint64_t te_edges; /* queued for the host, at an interrupt each */
	/*
	 * Scroll addresses that were written in the vertical blanking. No datasheet says which refresh such
	 * an address applies to, but only a driver with TE can avoid the case, so it breaks no rule.
	 */
	uint64_t scrolls_in_blanking;
	/*
	 * Changes, while the display is on, of a mode or of a register that drives the glass or the light.
	 * Each could be seen, although the picture has no voltages or gamma, and misses what lasts less than
	 * a refresh.
	 */
	uint64_t drive_changes;
	int64_t busy_ns;
};

struct virtual_status {
	uint64_t broken_rules;
	char last_broken_rule[VIRTUAL_RULE_LENGTH];

	bool powered, awake, display_on, idle, partial, scrolling, te_on, listening;
	int bits_per_pixel;
	int tear_line;                 /* the lines by which the TE pulse is delayed */
	int64_t period_ns;             /* of the refresh under way; 0 while there is none */
	double light;                  /* linear, from 0 to 1 */
	int64_t lit_since_ns;          /* TIME_NEVER while dark */
	int cabc, cabc_floor;          /* as in the chip's registers */
	const char *color_enhancement; /* its level, or NULL while it is off */
	struct virtual_counters counters;
};

struct virtual_status virtual_panel_status(struct virtual_panel *panel);

/*
 * Returns the text of each different rule that was broken, in order, and then NULL. Each is logged once. The
 * panel owns the text.
 */
const char *virtual_panel_broken_rule(struct virtual_panel *panel, size_t index);

/*
 * After a fault that resets the chip, rules that depend on the chip's state are not counted until the
 * host has reset it, since no driver can keep them.
 */
enum virtual_fault {
	/* These faults happen once. */
	VIRTUAL_FAULT_RESET,
	VIRTUAL_FAULT_POWER_LOSS, /* a reset that loses the memory too */
	VIRTUAL_FAULT_EIO,        /* one more message fails, after some of it has arrived */

	/* These faults last until VIRTUAL_FAULT_NONE. */
	VIRTUAL_FAULT_EMSGSIZE, /* the host's real limit halves, to no less than 256 bytes */
	VIRTUAL_FAULT_VANISH,   /* the devices are gone, and the panel's power with them */
	VIRTUAL_FAULT_TE_LOST,
	VIRTUAL_FAULT_TE_STUCK,    /* high */
	VIRTUAL_FAULT_TE_MISSED,   /* one edge in eight */
	VIRTUAL_FAULT_TE_SPURIOUS, /* a stray pulse in one refresh of four */
	VIRTUAL_FAULT_READ_LOW,
	VIRTUAL_FAULT_READ_HIGH,
	VIRTUAL_FAULT_SCANLINE_STUCK, /* the count stands still */
	VIRTUAL_FAULT_SCANLINE_JUMPS, /* one count in two is of a random line */
	VIRTUAL_FAULT_OTHER_TRAFFIC,  /* another device takes the bus before one message in four */

	VIRTUAL_FAULT_NONE,
};

void virtual_panel_inject(struct virtual_panel *panel, enum virtual_fault fault);

/* The names are "reset", "power-loss", "eio" and so on. The error for an unknown name lists them. */
const char *virtual_fault_name(enum virtual_fault fault);
int virtual_fault_parse(const char *name, enum virtual_fault *fault, struct error *error);
