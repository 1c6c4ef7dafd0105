/* What the chip answers to a read command. */
#include "virtual/chip.h"
#include "virtual/standard.h"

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
		return MAX(chip->scan.line - 1, 0);
	case RDDISBV:
		return registers->awake && registers->value[WRCTRLD][0] & WRCTRLD_BCTRL
			       ? registers->value[WRDISBV][0]
			       : 0;
	default: /* the other brightness registers are each read by the opcode after their own */
		return registers->value[chip->opcode - 1][0];
	}
}

void virtual_chip_prepare_reply(struct virtual_chip *chip)
{
	const struct virtual_command *command = virtual_model_command(chip->model, chip->opcode);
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
	bits += command->length > 1 && chip->settings->wiring != VIRTUAL_QSPI;
	chip->reply = value << (64 - bits) | UINT64_MAX >> bits;
}

unsigned virtual_chip_shift_reply(struct virtual_chip *chip, int bits)
{
	if (bits == 0)
		return 0;
	unsigned next = (unsigned)(chip->reply >> (64 - bits));

	chip->reply = chip->reply << bits | ((1U << bits) - 1);
	return next;
}
