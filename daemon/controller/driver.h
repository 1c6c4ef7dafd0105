/* Inside controller/: what the driver knows of its chip, and the calls that its files share. */
#pragma once

#include "controller/chip.h"
#include "controller/dcs.h"
#include "controller/rate.h"
#include "controller/settings.h"

/* Of a register: it must be written, whatever is wanted. */
#define UNKNOWN (-1)

/* The way from a reset to a chip that takes pixels. Waking and refreshing join it at STAGE_ASLEEP. */
enum stage {
	STAGE_UNPOWERED,
	STAGE_UNKNOWN,
	STAGE_POWERED,
	STAGE_QUIET, /* without a reset line: whatever happened to the chip last is over */
	STAGE_RESET,
	STAGE_ASLEEP,
	STAGE_BEFORE_SLEEP_OUT, /* in the init sequence */
	STAGE_AFTER_SLEEP_OUT,
	STAGE_AWAKE,
};

/* What was last written, or UNKNOWN. */
struct registers {
	int has_formats; /* all that never changes: 1 once written */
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
	char name[64];
	struct chip_settings settings;
	const struct controller *controller;
	struct size memory;
	struct rates rates;
	struct board *board;
	struct link *link;

	enum stage stage;
	bool may_be_awake;    /* from the first try at sleep-out, to a sleep-in or reset that worked */
	bool may_be_scrolled; /* in the same way */
	size_t init_position;
	size_t init_split; /* what lies before this goes before sleep-out */
	int64_t ready_ns;  /* for any command */
	int64_t sleep_change_ns;
	unsigned reset_count;

	struct registers registers;
	struct chip_scroll scroll;

	uint32_t id; /* 0 if it could not be read */
	bool has_warned_of_id;
	bool has_answered_well; /* since the last reset */
};

/* chip.c: all commands leave through these, which enforce the allow-list. */
int chip_send(struct chip *chip, uint8_t opcode, const uint8_t *parameters, size_t count);
int chip_send_script(struct chip *chip, const struct script *script);
int chip_read(struct chip *chip, uint8_t opcode, uint8_t *reply, size_t length);

/* No command may go out for so long from now. */
void chip_hold(struct chip *chip, unsigned ms);

/*
 * A step sends what it can without a wait. It returns STEP_AGAIN if it is to be called again once the chip
 * is ready, 0 if there is nothing more to do, or a negative errno.
 */
enum {
	STEP_AGAIN = 1
};

static inline int step_again(int result)
{
	return result < 0 ? result : STEP_AGAIN;
}

/* power.c: reset, sleep and supply. */
int power_step(struct chip *chip, enum power_state wanted);

/* modes.c: everything else in struct chip_state. */
void modes_forget(struct chip *chip);
int modes_step(struct chip *chip, const struct chip_state *wanted);
int modes_step_to_dark(struct chip *chip);
int modes_write_scroll(struct chip *chip);

/* health.c */
int health_read_id(struct chip *chip);
