// SPDX-License-Identifier: MIT
/* Drives a virtual panel's wires by hand, so that a test can do everything right but one thing. */
#pragma once

#include "tests/support/simulated_clock.h"
#include "tests/support/test.h"
#include "virtual/virtual_panel.h"

struct raw {
	struct simulated_clock time;
	struct virtual_settings settings;
	struct virtual_panel *panel;
	struct board *board;
	uint32_t speed_hz;
};

/* The model on its first wiring, on a host with 9-bit words and a shared read wire. */
struct virtual_settings raw_settings(const char *model);

/* Nothing has been sent, and the light is on. */
struct raw *raw_new(const struct virtual_settings *settings);
void raw_free(struct raw *raw);

/*
 * Runs words: "2A:000000EF" is a command with its parameters in hex, "?0A" a read, ":FFFF" data alone,
 * "120ms" and "9us" are waits, "R1" and "R0" set the reset line, "P1" and "P0" the power line, and "@20"
 * sets the clock in MHz. Returns the last transfer's result.
 */
int raw_run(struct raw *raw, const char *script);

/* These start a chip in RGB565, which all but the ILI9486 and ILI9488 have. */
#define RAW_RESET "R1 30us R0 120ms "
#define RAW_AWAKE RAW_RESET "11 120ms 3A:55 "
#define RAW_SHOWING RAW_AWAKE "35:00 29 "

int raw_send_data(struct raw *raw, const uint8_t *bytes, size_t length);

/* Returns the first `bits` bits that follow the opcode, 40 at most. */
uint64_t raw_read(struct raw *raw, uint8_t opcode, int bits);

/* Writes a window in one RGB565 color. */
void raw_fill(struct raw *raw, struct rect window, uint16_t color);

/* 0xRRGGBB on the glass now, as if fully lit. */
uint32_t raw_pixel(struct raw *raw, int x, int y);

static inline void raw_wait(struct raw *raw, int64_t duration_ns)
{
	raw->time.now_ns += duration_ns;
}
