// SPDX-License-Identifier: MIT
/* A controller chip's datasheet, as data. Each file in chips/ defines one struct controller or more. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/geometry.h"
#include "controller/chip.h"
#include "controller/init_sequence.h"
#include "link/link.h"

enum opcode_class {
	OPCODE_UNLISTED,  /* undocumented or for the factory: needs undocumented-opcodes = yes */
	OPCODE_ALLOWED,   /* an init sequence may use it */
	OPCODE_MANAGED,   /* only the driver sends it; it is skipped in an init sequence */
	OPCODE_NVM_WRITE, /* programs non-volatile memory: never sent */
};

/* A few commands, as records of opcode, count and parameters. */
struct script {
	uint8_t length;
	uint8_t records[31];
};

#define SCRIPT(...)                                                                            \
	{                                                                                      \
		.length = sizeof((const uint8_t[]){ __VA_ARGS__ }), .records = { __VA_ARGS__ } \
	}

/* The register values that determine the refresh rate. */
struct rate_registers {
	int code;
	int front_porch, back_porch; /* lines */
	uint16_t other_bits;         /* the other bits of the register that holds the code */
};

/*
 * A refresh takes line clocks * (rows + porches + extra_lines) / oscillator_hz. A higher code is slower. The
 * line clocks are fixed_clocks + clocks_per_code * code, unless there is a function for them.
 */
struct rate_control {
	double oscillator_hz;
	int fixed_clocks, clocks_per_code;
	double (*line_clocks)(struct rate_registers registers);
	int extra_lines;
	int min_code, max_code;
	int codes_per_slowdown;
	bool is_written_only_to_change; /* otherwise also at each start, for the other display modes */
	struct rate_registers at_reset;
	struct rate_registers (*at_reset_with_rows)(int rows); /* where the memory's size decides */
	void (*read_init)(const struct init_sequence *init, struct rate_registers *registers);
	struct script (*write)(struct rate_registers registers);
};

/* The chip's own backlight output, which comes with the standard brightness commands. */
struct pwm_control {
	double min_hz, max_hz;
	struct script (*write)(double hz, bool active_low); /* NULL if neither can be set */
};

/*
 * What sleep-out does to a chip that is awake already. That decides whether a repaint can be seen, because
 * every other command of a repaint gives a register the value that it has.
 */
enum repeated_sleep_out {
	REPEATED_SLEEP_OUT_UNKNOWN,
	REPEATED_SLEEP_OUT_IGNORED,
	REPEATED_SLEEP_OUT_RELOADS, /* the vendor's registers return to the factory's values */
};

enum flip {
	FLIP_AXES,
	FLIP_COLUMNS,
	FLIP_ROWS,
	FLIP_GATES,
	FLIP_COLOR_ORDER,
	FLIP_INVERSION,
	FLIP_COUNT,
};

/* A bit of a vendor's register that flips something when it differs from its value after a reset. */
struct flip_bit {
	uint8_t opcode, parameter, mask; /* parameters count from 0 */
	bool is_set_at_reset;
	enum flip flip;
};

/* A register of several makers' chips. Its second parameter has these bits, and its third the lines. */
enum {
	DISPLAY_FUNCTION = 0xb6,
	DISPLAY_FUNCTION_GS = 0x40,
	DISPLAY_FUNCTION_SS = 0x20,
	DISPLAY_FUNCTION_SM = 0x10,
};

enum {
	CONTROLLER_MAX_MEMORIES = 3,
	CONTROLLER_MAX_OTHER_NAMES = 3,
	CONTROLLER_MAX_OTHER_IDS = 2,
};

struct controller {
	const char *name;
	const char *other_names[CONTROLLER_MAX_OTHER_NAMES];
	bool is_generic; /* the user gives the memory, and answers for the clock and the opcodes */
	struct size memories[CONTROLLER_MAX_MEMORIES]; /* the default first */
	uint32_t id;                                   /* 0 where the module's maker decides it */
	uint32_t other_ids[CONTROLLER_MAX_OTHER_IDS];  /* of parts that are driven alike */

	uint32_t max_write_hz[WIRING_COUNT]; /* 0: the chip has no such wiring */
	uint32_t usual_max_hz[WIRING_COUNT]; /* if not 0, the higher clock at which drivers commonly run it */
	uint32_t default_hz;
	bool has_rgb444;
	bool has_color_enhancement; /* in the high bits of the CABC register, as the ST7789 has it */
	bool lacks_serial_rgb565;   /* it has RGB565 only on its parallel bus */
	bool can_scroll;
	int scroll_rows; /* if not 0, only a memory of this height can be scrolled */
	/* It is proven to keep an address that is left out, and to take fewer pixels than a window holds. */
	bool takes_open_windows;
	enum scanline_support scanline;
	bool needs_init;             /* it shows no picture without an init sequence */
	const uint8_t *default_init; /* the records that are sent if there is no init sequence */
	size_t default_init_length;

	unsigned reset_pulse_us;
	unsigned settle_ms;           /* from sleep-in or sleep-out to any command */
	unsigned display_on_ms;       /* from sleep-out to display-on */
	unsigned blank_refreshes;     /* after sleep-out; display-on waits for them */
	unsigned after_read_ms;       /* from a read, other than of the scanline, to any command */
	unsigned display_off_ms;      /* from display-off to any command */
	bool sleep_out_resets_vendor; /* so the whole init sequence must follow it */
	enum repeated_sleep_out repeated_sleep_out;
	bool restricts_partial_mode; /* it takes neither a pixel format nor idle mode in partial mode */

	/*
	 * An enum opcode_class for each of the 256 opcodes. The table also says which commands the chip has.
	 */
	const uint8_t *opcodes;
	struct script unlock, lock;    /* sent before and after the vendor commands */
	struct script setup;           /* follows the init sequence */
	struct script share_data_line; /* makes replies come out on SDA */

	const struct flip_bit *flip_bits; /* up to one whose mask is 0; NULL if there are none */
	uint8_t gate_control;             /* the opcode of a register like the ST7789's GATECTRL, or 0 */

	const struct rate_control *rate; /* NULL if the rate is fixed; it is then taken as 60 Hz */
	const struct pwm_control *pwm;   /* NULL if the chip has no backlight output */
};

/* Finds a chip by name, ignoring letter case, hyphens and underscores. The error lists the chips. */
int controller_find(const char *name, const struct controller **controller, struct error *error);

/* For going through all chips. Returns NULL after the last one. */
const struct controller *controller_at(size_t index);

/* Returns the chip that has this ID, or NULL. Of several, one whose own ID it is comes first. */
const struct controller *controller_with_id(uint32_t id);

/* Returns whether the ID is that of the chip, or of a part that is driven alike. */
bool controller_has_id(const struct controller *controller, uint32_t id);

bool controller_has_format(const struct controller *controller, enum wiring wiring, enum pixel_format format);

/* Returns RGB565 where the chip has it on the wiring, and else RGB666. */
enum pixel_format controller_default_format(const struct controller *controller, enum wiring wiring);

static inline bool controller_has(const struct controller *controller, uint8_t opcode)
{
	return controller->opcodes[opcode] == OPCODE_ALLOWED || controller->opcodes[opcode] == OPCODE_MANAGED;
}

/*
 * The allow-list. Every opcode is checked here before it is stored or sent. Returns -EPERM, with the reason,
 * for one that is not allowed.
 */
int opcode_rules_admit(struct opcode_rules rules, uint8_t opcode, struct error *error);
