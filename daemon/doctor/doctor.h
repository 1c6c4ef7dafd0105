// SPDX-License-Identifier: MIT
/* paneld --doctor: checks everything from the configuration to the glass, and says how to fix it. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "common/finding.h"
#include "config/config.h"

/* Writes findings in the format of common/finding.h, and returns whether none of them was a problem. */
bool doctor_run(const struct config_source *source, FILE *output);

/* The rest is shared by the files of this folder. */
struct doctor {
	FILE *output;
	const char *sysfs; /* "/sys" except in tests */
	unsigned problems;

	/* Of the display being checked. The settings are NULL before the first. */
	const struct display_settings *settings;
	bool miso_is_taken;       /* one of its lines is on the bus's MISO pin */
	bool has_found_read_wire; /* the settings have a read wire that the user has yet to configure */
	struct error line_error;  /* of the last line that failed */
	unsigned repeated_errors; /* lines that failed for the same reason as the one before */
};

void doctor_report(struct doctor *doctor, enum finding_level level, const char *check, const char *format,
		   ...) PRINTF_LIKE(4);

/*
 * host.c: checks the device nodes, permissions and lines, and claims no line. Unlike opening a board, this
 * goes on after a problem. Returns whether all the devices are there and free.
 */
bool doctor_check_host(struct doctor *doctor);

/* Checks a line that is this GPIO of a Raspberry Pi's header against the pin's other functions. */
void doctor_check_header_pin(struct doctor *doctor, const char *check, const char *origin, unsigned pin);

/* Checks that a Raspberry Pi's PWM channel leads to a pin. */
void doctor_check_pwm_channel(struct doctor *doctor);

/*
 * read_wire.c: finds out on which wire the chip answers, and reports what to change. `reopen` is
 * linux_board_reopen(), except in tests. Gives the display's settings with that wire, and leaves the board
 * open with them. Returns false, having reported the problem, if the board could not be opened again.
 */
bool doctor_find_read_wire(struct doctor *doctor, struct board *board,
			   int (*reopen)(struct board *board, const struct spi_settings *spi,
					 struct error *error),
			   struct display_settings *found);

/* probe.c: starts the panel on an open board, shows stripes for a second, and puts the panel to sleep. */
void doctor_probe_panel(struct doctor *doctor, struct board *board);

/* Brings the chip to this state, and sleeps through its delays. */
int doctor_reconcile(struct chip *chip, struct clock *clock, struct chip_state state);
