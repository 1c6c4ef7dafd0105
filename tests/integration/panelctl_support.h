// SPDX-License-Identifier: MIT
/* What the tests of panelctl's commands share. */
#pragma once

#include <string.h>

#include "tests/support/harness.h"

/* RGB565 keeps these colors exact. */
enum {
	BLACK = 0x000000,
	WHITE = 0xffffff,
	RED = 0xff0000,
	GREEN = 0x00ff00,
	BLUE = 0x0000ff,
	YELLOW = 0xffff00,
};

#define start_panelctl(harness, ...) harness_spawn(harness, ARGUMENTS("panelctl", __VA_ARGS__))

#define pipe_to_panelctl(harness, bytes, length, status, ...) \
	process_expect(harness_run(harness, ARGUMENTS("panelctl", __VA_ARGS__), bytes, length), status)

#define assert_contains(text, part)                                       \
	do {                                                              \
		const char *whole = (text);                               \
		if (!strstr(whole, part))                                 \
			fail_msg("\"%s\" is not in \"%s\"", part, whole); \
	} while (0)

/* Runs a bash script in the harness's folder. It must succeed. */
struct process *run_script(struct harness *harness, const char *script);

void process_type(struct process *process, const char *text);

/* Sends SIGTERM, by which the process must then die. An exit status of 143 would fail a systemd unit. */
void process_stop(struct process *process);

/* The bounding box of the pixels on the glass that have this color, or that have any other color. */
struct rect glass_bounds_of(struct harness *harness, uint32_t color);
struct rect glass_bounds_without(struct harness *harness, uint32_t color);

/* The bounding box of whatever is drawn on black. */
static inline struct rect ink(struct harness *harness)
{
	return glass_bounds_without(harness, BLACK);
}

/* Returns a number or a boolean of the surface of this name, or INT_MIN if there is no such surface. */
double surface_value(struct harness *harness, const char *name, const char *key);
bool surface_has_area(struct harness *harness, const char *name, struct rect area);

void assert_rect(struct rect rect, int x, int y, int width, int height);

/* Returns a hash of the picture on the glass. */
uint64_t glass_fingerprint(struct harness *harness);

/* Reads from a pseudoterminal until the text has appeared. */
void await_in_terminal(int master, const char *text);
