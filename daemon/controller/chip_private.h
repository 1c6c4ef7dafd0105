// SPDX-License-Identifier: MIT
/* The driver's state, and the calls that chip.c, chip_power.c and chip_modes.c share. */
#pragma once

#include "controller/chip.h"
#include "controller/dcs.h"
#include "controller/settings.h"

/* The value of a cached register that must be written, whatever value is wanted. */
#define UNKNOWN (-1)

/*
 * The steps from no supply to a chip that takes pixels, in order. Wake-up and chip_begin_repaint() start at
 * INIT_STATE_ASLEEP.
 */
enum init_state {
	INIT_STATE_UNPOWERED,
	INIT_STATE_UNKNOWN,
	INIT_STATE_POWERED,
	INIT_STATE_READY_FOR_RESET, /* any earlier reset or sleep-out has had time to finish */
	INIT_STATE_RESET,
	INIT_STATE_ASLEEP,
	INIT_STATE_BEFORE_SLEEP_OUT, /* this state and INIT_STATE_AFTER_SLEEP_OUT run the init sequence */
	INIT_STATE_SETTLED,          /* from sleep-out, by the datasheet */
	INIT_STATE_AFTER_SLEEP_OUT,
	INIT_STATE_AWAKE,
};

/* A cache of the values last written to the chip's registers, or UNKNOWN. */
struct registers {
	int has_formats;      /* 1 once the registers that never change have been written */
	int shares_data_line; /* 1 once replies have been switched to it */
	int display_on;
	int eight_colors;
	struct band partial; /* a height of 0 for normal mode */
	struct band scroll_area;
	int scroll_start;
	int rate_code;
	int brightness, backlight_control, cabc, cabc_floor;
	int left, right, top; /* of the window */
};

struct chip {
	const char *name;
	struct chip_settings settings;
	const struct controller *controller;
	struct size memory;
	struct refresh_rates rates;
	bool hides_repaint;
	struct board *board;
	struct link *link;

	enum init_state init_state;
	bool may_be_awake;        /* from the first try at sleep-out until sleep-in or reset succeeds */
	bool may_be_scrolled;     /* from the first try at scrolling until undoing it or reset succeeds */
	bool may_have_other_rate; /* than the init sequence leaves; from the first try at changing it */
	size_t init_position;
	size_t init_split;       /* the init records before this offset are sent before sleep-out */
	unsigned sleep_out_ms;   /* the init sequence's own delay after sleep-out */
	int64_t ready_ns;        /* no command may be sent before this time */
	int64_t sleep_change_ns; /* when the last sleep-in, sleep-out or power cut has finished */
	int64_t woke_ns;         /* when the chip had settled from the last sleep-out */
	unsigned reset_count;

	bool is_repainting;     /* the init sequence and the modes, while the picture is on view */
	int64_t init_resume_ns; /* when a repaint goes on after a delay of the init sequence */

	struct registers registers;
	struct chip_scroll scroll;

	uint32_t id; /* 0 if it could not be read */
	bool has_warned_of_id;
	bool has_passed_health_check; /* since the last reset */
};

/* chip.c: all commands but those of a window go through these calls, which enforce the allow-list. */
int chip_send(struct chip *chip, uint8_t opcode, const uint8_t *parameters, size_t count);
int chip_send_script(struct chip *chip, const struct script *script);

/* Reads the ID if there is a read wire, and warns once if it is not that of the configured controller. */
int chip_read_id(struct chip *chip);

/* Delays the next command until `ms` from now. It does not sleep. */
void chip_delay(struct chip *chip, unsigned ms);

/*
 * A step sends what it can without waiting. It returns STEP_AGAIN if it must be called again once the chip is
 * ready, 0 if there is nothing more to do, or a negative errno.
 */
enum {
	STEP_AGAIN = 1
};

static inline int step_again(int result)
{
	return result < 0 ? result : STEP_AGAIN;
}

/* chip_power.c: takes the next step of reset, sleep-in, sleep-out or switching the supply. */
int chip_step_power(struct chip *chip, enum power_state wanted);

/* chip_modes.c: takes the next step towards the rest of `wanted`. The chip must be awake. */
int chip_step_modes(struct chip *chip, const struct chip_state *wanted);

/* Writes the pixel format, the address mode and the inversion, whatever the cache says. */
int chip_send_formats(struct chip *chip);

/* Turns the chip's backlight output and its display off, as sleep-in needs first. */
int chip_step_display_off(struct chip *chip);

/* Writes `chip->scroll` to the scroll registers. */
int chip_write_scroll(struct chip *chip);

/* Marks every cached register as UNKNOWN. */
void chip_forget_registers(struct chip *chip);

/* The same for a repaint, but for the registers that it leaves out or postpones to its end. */
void chip_forget_for_repaint(struct chip *chip);

/* Does chip_step_modes() write this register after the init sequence, perhaps with another value? */
bool chip_overrides(const struct chip *chip, uint8_t opcode);

int64_t chip_earliest_display_on(const struct chip *chip);
