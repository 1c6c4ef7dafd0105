// SPDX-License-Identifier: MIT
/* What the chip does with an opcode and the bytes that follow it, and what it replies to a read. */
#include "virtual/virtual_chip.h"

static const struct virtual_command *current_command(const struct virtual_chip *chip)
{
	return virtual_model_command(chip->model, chip->opcode);
}

/* Counts a broken rule unless `violation` is NULL, and returns whether it did. */
static bool report_violation(struct virtual_chip *chip, const char *violation)
{
	if (violation)
		virtual_chip_break_state_rule(chip, "command %02Xh %s", chip->opcode, violation);
	return violation != NULL;
}

static const char *start_scrolling(struct virtual_chip *chip)
{
	int top = virtual_chip_field(chip, VSCRDEF, 0);
	int height = virtual_chip_scroll_height(chip);
	int start = virtual_chip_field(chip, VSCSAD, 0);

	chip->registers.scrolling = true;
	chip->counters.scrolls_in_blanking += virtual_scan_is_blanking(&chip->scan);
	if (chip->model->scroll_rows && chip->model->scroll_rows != chip->memory.size.height)
		return "scrolls a memory for which the datasheet describes no scrolling";
	if (!chip->model->derives_scroll_height && virtual_chip_field(chip, VSCRDEF, 1) != height)
		return "scrolls areas that do not add up to the memory's height";
	return start >= top && start < top + height ? NULL : "points outside the scroll area";
}

/* Behind a shift register the chip is on its parallel bus, where every chip has the same two formats. */
static bool has_format(const struct virtual_chip *chip, int colmod)
{
	unsigned formats = chip->settings->wiring == WIRING_16_BIT
				   ? 1U << VIRTUAL_RGB565 | 1U << VIRTUAL_RGB666
				   : chip->model->formats;

	return formats >> (colmod & COLMOD_FORMAT) & 1;
}

/* Applies a standard command that has parameters. Returns the rule that it broke, or NULL. */
static const char *apply_parameters(struct virtual_chip *chip)
{
	struct virtual_registers *registers = &chip->registers;
	int first = registers->value[chip->opcode][0];

	switch (chip->opcode) {
	case GAMSET:
		return first == 1 || first == 2 || first == 4 || first == 8 ? NULL : "selects no gamma curve";
	case CASET:
	case RASET:
	case MADCTL:
		chip->has_columns |= chip->opcode == CASET;
		chip->has_rows |= chip->opcode == RASET;
		chip->can_continue = false;
		return NULL;
	case PTLAR:
		return MAX(virtual_chip_field(chip, PTLAR, 0), virtual_chip_field(chip, PTLAR, 1)) <
				       chip->memory.size.height
			       ? NULL
			       : "names rows outside the memory";
	case TEON:
		if (!registers->te_on)
			registers->te_each_line = first & 0x01;
		registers->te_on = true;
		return NULL;
	case STE:
		registers->te_on = true;
		return NULL;
	case VSCSAD:
		return start_scrolling(chip);
	case COLMOD:
		return has_format(chip, first) ? NULL : "selects a pixel format that the chip lacks";
	default:
		return NULL;
	}
}

/* Applies a standard command that has no parameters. */
static void switch_mode(struct virtual_chip *chip)
{
	struct virtual_registers *registers = &chip->registers;

	switch (chip->opcode) {
	case SWRESET:
		virtual_chip_software_reset(chip);
		break;
	case SLPIN:
		virtual_chip_sleep_in(chip);
		break;
	case SLPOUT:
		virtual_chip_sleep_out(chip);
		break;
	case PTLON:
	case NORON:
		registers->partial = chip->opcode == PTLON;
		registers->scrolling = false;
		break;
	case INVOFF:
	case INVON:
		registers->inverted = chip->opcode == INVON;
		break;
	case DISPOFF:
		virtual_chip_display_off(chip);
		break;
	case DISPON:
		virtual_chip_check_delay(chip, &chip->display_on);
		registers->display_on = true;
		break;
	case TEOFF:
		registers->te_on = registers->te_each_line = false;
		break;
	case IDMOFF:
	case IDMON:
		registers->idle = chip->opcode == IDMON;
		break;
	default:
		break;
	}
}

/* A bit for each mode that switch_mode() can change, and that shows. */
static unsigned visible_modes(const struct virtual_chip *chip)
{
	const struct virtual_registers *registers = &chip->registers;
	bool is_scrolled = registers->scrolling &&
			   virtual_chip_field(chip, VSCSAD, 0) != virtual_chip_field(chip, VSCRDEF, 0);

	return is_scrolled | registers->partial << 1 | registers->idle << 2 | registers->inverted << 3;
}

static void execute(struct virtual_chip *chip)
{
	unsigned modes = visible_modes(chip);

	chip->phase = VIRTUAL_PHASE_IDLE;
	if (chip->model->commands[chip->opcode].flags)
		report_violation(chip, chip->model->on_write(&chip->registers, chip->opcode));
	else if (current_command(chip)->length > 0)
		report_violation(chip, apply_parameters(chip));
	else
		switch_mode(chip);
	if (current_command(chip)->length == 0 && visible_modes(chip) != modes)
		virtual_chip_note_drive_change(chip);
	virtual_chip_update(chip);
}

static const char *open_window(struct virtual_chip *chip)
{
	struct virtual_window window = {
		.area = rect_from_edges(
			virtual_chip_field(chip, CASET, 0), virtual_chip_field(chip, RASET, 0),
			virtual_chip_field(chip, CASET, 1) + 1, virtual_chip_field(chip, RASET, 1) + 1),
		.address_mode = chip->registers.value[MADCTL][0] ^ chip->traits.address_flips,
		.format = chip->registers.value[COLMOD][0] & COLMOD_FORMAT,
		.little_endian = chip->traits.little_endian,
	};

	if (chip->opcode == RAMWRC)
		return chip->can_continue ? NULL : "continues a write that was not begun in this window";

	bool has_addresses = chip->has_columns && chip->has_rows;

	chip->counters.windows++;
	chip->can_continue = chip->has_columns = chip->has_rows = false;
	if (!virtual_memory_open(&chip->memory, window))
		return "writes to a window that is empty or outside the memory";
	if (chip->model->needs_exact_windows && !has_addresses)
		return "did not follow both of its addresses";
	if (!has_format(chip, window.format))
		return "writes in a pixel format that the chip lacks";
	chip->can_continue = true;
	return NULL;
}

/* Call this as the command after a pixel write arrives. */
static void check_window_is_full(struct virtual_chip *chip, uint8_t next_opcode)
{
	bool was_writing = (chip->opcode == RAMWR || chip->opcode == RAMWRC) && chip->can_continue;

	if (chip->model->needs_exact_windows && was_writing && next_opcode != RAMWRC && !chip->interrupted &&
	    chip->memory.cursor.y < chip->memory.window.area.height)
		report_violation(chip, "brought fewer pixels than its window holds");
}

static unsigned gamma_curve(const struct virtual_registers *registers)
{
	unsigned curve_bit = registers->value[GAMSET][0] & 0x0f;

	return curve_bit ? __builtin_ctz(curve_bit) : 0;
}

static uint32_t display_status(const struct virtual_chip *chip)
{
	const struct virtual_registers *registers = &chip->registers;
	uint32_t modes = (registers->value[COLMOD][0] & COLMOD_FORMAT) << 20 | registers->idle << 19 |
			 registers->partial << 18 | registers->awake << 17 | !registers->partial << 16 |
			 registers->scrolling << 15 | registers->inverted << 13 |
			 registers->display_on << 10 | registers->te_on << 9 | registers->te_each_line << 5;

	return (uint32_t)registers->awake << 31 | (registers->value[MADCTL][0] & 0xfcU) << 23 | modes |
	       gamma_curve(registers) << 6 | chip->model->fixed_status;
}

/* The count runs from the sync line, which follows the front porch. */
static uint32_t scanline(const struct virtual_chip *chip)
{
	const struct virtual_scan *scan = &chip->scan;
	uint8_t previous = chip->registers.previous_opcode;
	int per_line = chip->model->counts_half_lines ? 2 : 1;
	int total = per_line * (scan->timing.blank_lines + chip->memory.size.height);
	uint32_t random = virtual_random(chip->settings->seed, chip->counters.reads);

	if (previous == RAMWR || previous == RAMWRC || !virtual_scan_is_running(scan) ||
	    scan->now_ns < scan->start_ns)
		return 0;
	if (chip->scanline_is_stuck)
		return total / 3;
	if (chip->scanline_jumps && random % 2)
		return random / 2 % total;

	int64_t elapsed = (scan->now_ns - scan->start_ns) * total / scan->timing.period_ns;

	return (elapsed + total - per_line * chip->traits.front_porch % total) % total;
}

static uint32_t standard_reply(const struct virtual_chip *chip)
{
	const struct virtual_registers *registers = &chip->registers;

	switch (chip->opcode) {
	case RDDID:
		return chip->model->id;
	case RDID1:
	case RDID2:
	case RDID3:
		return chip->model->id >> 8 * (RDID3 - chip->opcode) & 0xff;
	case RDDST:
		return display_status(chip);
	case RDDPM:
		return registers->awake << 7 | registers->idle << 6 | registers->partial << 5 |
		       registers->awake << 4 | !registers->partial << 3 | registers->display_on << 2;
	case RDDMADCTL:
		return registers->value[MADCTL][0];
	case RDDCOLMOD:
		return registers->value[COLMOD][0];
	case RDDIM:
		return registers->scrolling << 7 | registers->inverted << 5 | gamma_curve(registers);
	case RDDSM:
		return registers->te_on << 7 | registers->te_each_line << 6;
	case RDDSDR:
		return chip->diagnosis;
	case GSCAN:
		return chip->model->reads_back_tear_line ? (uint32_t)virtual_chip_field(chip, STE, 0)
							 : scanline(chip);
	case RDDISBV:
		return registers->awake && registers->value[WRCTRLD][0] & WRCTRLD_BCTRL
			       ? registers->value[WRDISBV][0]
			       : 0;
	default: /* the other brightness registers are each read by the opcode after their own */
		return registers->value[chip->opcode - 1][0];
	}
}

/* Loads the reply to the read command that has just arrived. */
static void prepare_reply(struct virtual_chip *chip)
{
	const struct virtual_command *command = current_command(chip);
	int bits = 8 * command->length;
	uint64_t value = 0;

	/* No datasheet gives the framing of a read of the memory. */
	if (bits == 0 || chip->settings->read_wire == chip->traits.silent_wire)
		return;
	if (chip->model->commands[chip->opcode].flags)
		for (int i = 0; i < command->length; i++)
			value = value << 8 | command->reset[i];
	else
		value = standard_reply(chip);

	/* A reply of several bytes begins with one dummy clock. */
	bits += command->length > 1 && chip->settings->wiring != WIRING_QSPI;
	chip->reply = value << (64 - bits) | UINT64_MAX >> bits;
	if (chip->opcode == GSCAN && chip->settings->extra_scanline_clocks > 0)
		chip->reply = chip->reply >> 1 | UINT64_C(3) << 62;
	else if (chip->opcode == GSCAN && chip->settings->extra_scanline_clocks < 0)
		chip->reply = chip->reply << 1 | 1;
}

static const char *state_violation(const struct virtual_chip *chip)
{
	const struct virtual_registers *registers = &chip->registers;

	if (!chip->powered)
		return "came while the chip had no power";
	if (chip->in_reset)
		return "came while the chip was held in reset";
	if (current_command(chip)->flags & COMMAND_GATED && !registers->unlocked &&
	    !chip->settings->always_unlocked)
		return "is locked";
	if (registers->partial && virtual_opcode_is_among(chip->opcode, chip->model->barred_in_partial))
		return "is not available in partial mode";
	if (!registers->awake && virtual_opcode_is_among(chip->opcode, chip->model->barred_asleep))
		return "is not available in sleep";
	return NULL;
}

static bool accepts(struct virtual_chip *chip)
{
	unsigned flags = current_command(chip)->flags;
	const char *never = NULL;

	if (flags & COMMAND_OTP)
		never = "programs non-volatile memory";
	else if (flags & COMMAND_FACTORY && !chip->settings->undocumented_opcodes)
		never = "is for the factory";
	else if (!flags && !chip->settings->undocumented_opcodes && !chip->model->is_generic)
		never = "is not in the datasheet";
	if (never)
		virtual_chip_break_rule(chip, "command %02Xh %s", chip->opcode, never);
	if (!flags || flags & (COMMAND_OTP | COMMAND_FACTORY))
		return false;

	if (chip->needs_reset_pulse && chip->powered && !chip->in_reset)
		report_violation(chip, "came before the reset pulse that power-up needs");
	return virtual_chip_check_delay(chip, &chip->any_command) &&
	       !report_violation(chip, state_violation(chip));
}

void virtual_chip_end_command(struct virtual_chip *chip)
{
	bool may_be_short = current_command(chip)->flags & COMMAND_SHORT || chip->model->is_generic;

	if (chip->phase == VIRTUAL_PHASE_PARAMETERS) {
		if (!chip->interrupted && !(may_be_short && chip->received > 0))
			report_violation(chip, "had too few parameters");
		virtual_chip_update(chip); /* the parameters that arrived take effect */
	} else if (chip->phase == VIRTUAL_PHASE_PIXELS) {
		if (chip->memory.partial_length > 0 && !chip->interrupted)
			report_violation(chip, "ended in the middle of a pixel");
		if (chip->memory.overrun)
			report_violation(chip, "brought more pixels than its window holds");
		chip->memory.partial_length = 0;
		chip->memory.overrun = false;
	}
	chip->phase = VIRTUAL_PHASE_IDLE;
}

void virtual_chip_command(struct virtual_chip *chip, uint8_t opcode)
{
	virtual_chip_end_command(chip);
	check_window_is_full(chip, opcode);
	chip->registers.previous_opcode = chip->opcode;
	chip->opcode = opcode;
	chip->received = 0;
	chip->interrupted = false;
	chip->counters.commands++;

	bool accepted = accepts(chip);
	if (current_command(chip)->flags & COMMAND_READ) {
		chip->phase = VIRTUAL_PHASE_REPLY;
		chip->counters.reads++;
		chip->reply = UINT64_MAX;
		if (accepted) {
			prepare_reply(chip);
			virtual_chip_note_read(chip);
		}
	} else if (!accepted) {
		chip->phase = VIRTUAL_PHASE_IGNORING;
	} else if (opcode == RAMWR || opcode == RAMWRC) {
		chip->phase = report_violation(chip, open_window(chip)) ? VIRTUAL_PHASE_IGNORING
									: VIRTUAL_PHASE_PIXELS;
	} else if (current_command(chip)->length > 0) {
		chip->phase = VIRTUAL_PHASE_PARAMETERS;
	} else {
		execute(chip);
	}
}

/* Any register may, but for those that say where pixels go and the one that locks the others. */
static bool drives_glass(const struct virtual_chip *chip)
{
	static const char addresses[] = { CASET, RASET, VSCRDEF, VSCSAD, 0 };

	return chip->opcode != chip->model->key_opcode && !virtual_opcode_is_among(chip->opcode, addresses);
}

static void take_parameter(struct virtual_chip *chip, uint8_t byte)
{
	uint8_t *stored = chip->registers.value[chip->opcode];

	if (chip->received < VIRTUAL_STORED_PARAMETERS) {
		if (stored[chip->received] != byte && drives_glass(chip))
			virtual_chip_note_drive_change(chip);
		stored[chip->received] = byte;
	}
	if (++chip->received == current_command(chip)->length)
		execute(chip);
}

void virtual_chip_data(struct virtual_chip *chip, const uint8_t *bytes, size_t length, int64_t start_ns,
		       double byte_ns)
{
	for (size_t done = 0, run; done < length && chip->phase != VIRTUAL_PHASE_IGNORING; done += run) {
		run = 1;
		virtual_scan_advance(&chip->scan, start_ns + (int64_t)((double)(done + 1) * byte_ns));
		if (chip->phase == VIRTUAL_PHASE_PIXELS) {
			/* Write only the bytes that arrive before the scan reads its next row. */
			double in_time = (double)(chip->scan.next_ns - chip->scan.now_ns - 1) / byte_ns;

			run += (size_t)MIN(in_time, (double)(length - done - 1));
			chip->counters.pixels += virtual_memory_write(&chip->memory, bytes + done, run);
		} else if (chip->phase == VIRTUAL_PHASE_PARAMETERS) {
			take_parameter(chip, bytes[done]);
		} else {
			report_violation(chip, chip->model->is_generic
						       ? NULL
						       : "was followed by data that it does not take");
			chip->phase = VIRTUAL_PHASE_IGNORING;
		}
	}
}

unsigned virtual_chip_shift_reply(struct virtual_chip *chip, int bits)
{
	if (bits == 0)
		return 0;
	unsigned next = (unsigned)(chip->reply >> (64 - bits));

	chip->reply = chip->reply << bits | ((1U << bits) - 1);
	return next;
}
