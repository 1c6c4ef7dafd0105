// SPDX-License-Identifier: MIT
/*
 * The power sequence: supply, reset, init sequence, sleep-out and sleep-in. A command that failed may still
 * have reached the chip, so the driver waits out its delays before sending it again.
 */
#include "board/backlight.h"
#include "controller/chip_private.h"
#include "controller/init_effects.h"

enum {
	/* The NV3007 loads its OTP for this long; the others ask for less. */
	POWER_UP_MS = 20,
	/* Long enough for a module's capacitors to drain, so that the chip sees a real power cycle. */
	POWER_DOWN_MS = 120,
	/*
	 * Every chip needs this delay from a reset to sleep-out, and most need it between sleep-in and
	 * sleep-out in either order. A chip that was awake also takes this long to finish a reset.
	 */
	SEQUENCE_MS = 120,
};

static int set_line(struct chip *chip, enum board_line line, bool active)
{
	return chip->board->ops->set_line(chip->board, line, active);
}

/* For a reset or a power cut, which loses everything that was written to the chip. */
static void forget_state(struct chip *chip, enum init_state state)
{
	chip->init_state = state;
	chip->is_repainting = false;
	chip->may_be_awake = false;
	chip->may_be_scrolled = false;
	chip->may_have_other_rate = false;
	chip->has_passed_health_check = false;
	chip->scroll = (struct chip_scroll){ 0 };
	chip_forget_registers(chip);
	chip->registers.partial = (struct band){ 0 };
}

void chip_restart(struct chip *chip)
{
	if (chip->init_state != INIT_STATE_UNPOWERED)
		chip->init_state = INIT_STATE_UNKNOWN;
}

void chip_note_reset(struct chip *chip)
{
	bool may_lack_supply =
		chip->init_state == INIT_STATE_UNKNOWN && chip->board->has_line[BOARD_LINE_POWER];

	if (chip->init_state == INIT_STATE_UNPOWERED || may_lack_supply)
		return;
	forget_state(chip, INIT_STATE_RESET);
	chip_delay(chip, SEQUENCE_MS);
}

void chip_begin_repaint(struct chip *chip)
{
	if (chip->init_state != INIT_STATE_AWAKE)
		return;
	chip->init_state = INIT_STATE_ASLEEP;
	chip->is_repainting = true;
}

bool chip_is_repainting(const struct chip *chip)
{
	return chip->is_repainting;
}

struct chip_repaint_progress chip_repaint_progress(const struct chip *chip)
{
	bool has_modes = chip->init_state == INIT_STATE_AWAKE;

	return (struct chip_repaint_progress){ has_modes, has_modes ? chip_earliest_display_on(chip)
								    : chip->init_resume_ns };
}

void chip_end_repaint(struct chip *chip)
{
	struct registers *registers = &chip->registers;

	if (chip->is_repainting)
		registers->display_on = registers->brightness = registers->backlight_control = UNKNOWN;
	chip->is_repainting = false;
}

unsigned chip_reset_count(const struct chip *chip)
{
	return chip->reset_count;
}

static int switch_supply_on(struct chip *chip)
{
	if (chip->board->has_line[BOARD_LINE_POWER]) {
		int result = set_line(chip, BOARD_LINE_POWER, true);

		if (result < 0)
			return result;
		chip_delay(chip, POWER_UP_MS);
	}
	chip->init_state = INIT_STATE_POWERED;
	return STEP_AGAIN;
}

static int switch_supply_off(struct chip *chip)
{
	int result = set_line(chip, BOARD_LINE_POWER, false);

	if (result < 0)
		return result;
	forget_state(chip, INIT_STATE_UNPOWERED);
	chip->sleep_change_ns = clock_now(chip->board->clock) + POWER_DOWN_MS * NS_PER_MS;
	return 0;
}

static int pulse_reset(struct chip *chip)
{
	struct clock *clock = chip->board->clock;
	int result = set_line(chip, BOARD_LINE_RESET, true);

	if (result < 0)
		return result;
	clock_sleep_until(clock, clock_now(clock) + chip->controller->reset_pulse_us * NS_PER_US);
	return set_line(chip, BOARD_LINE_RESET, false);
}

static int reset_chip(struct chip *chip)
{
	bool has_line = chip->board->has_line[BOARD_LINE_RESET];
	bool can_reset = has_line || controller_has(chip->controller, DCS_SOFT_RESET);

	if (can_reset) {
		int result = has_line ? pulse_reset(chip) : chip_send(chip, DCS_SOFT_RESET, NULL, 0);

		chip_delay(chip, SEQUENCE_MS);
		if (result < 0)
			return result;
	}
	forget_state(chip, INIT_STATE_RESET);
	chip->reset_count++;
	/* A chip that cannot be reset may be in any state, so everything is written again. */
	chip->may_be_awake = chip->may_be_scrolled = !can_reset;
	return STEP_AGAIN;
}

/*
 * Without a reset line, the reset is a command. That command must not interrupt a sleep-out or a reset that
 * another process, or a static discharge, has begun.
 */
static int prepare_reset(struct chip *chip)
{
	if (!chip->board->has_line[BOARD_LINE_RESET])
		chip_delay(chip, SEQUENCE_MS);
	chip->init_state = INIT_STATE_READY_FOR_RESET;
	return STEP_AGAIN;
}

/*
 * If the last sleep-in, sleep-out or power cut is still in progress, delays the next command until it has
 * finished, and returns true.
 */
static bool wait_for_sleep_change(struct chip *chip)
{
	if (clock_now(chip->board->clock) >= chip->sleep_change_ns)
		return false;
	chip->ready_ns = chip->sleep_change_ns;
	return true;
}

static int send_sleep_change(struct chip *chip, uint8_t opcode)
{
	unsigned settle_ms = chip->controller->settle_ms;
	int result = chip_send(chip, opcode, NULL, 0);

	chip_delay(chip, settle_ms);
	chip->sleep_change_ns = chip->ready_ns + (SEQUENCE_MS - (int)settle_ms) * NS_PER_MS;
	return result;
}

/* In a repaint, a delay of the init sequence holds up only the rest of the sequence. */
static int begin_init_delay(struct chip *chip, unsigned ms)
{
	if (!chip->is_repainting) {
		chip_delay(chip, ms);
		return STEP_AGAIN;
	}
	chip->init_resume_ns = clock_now(chip->board->clock) + ms * NS_PER_MS;
	return step_again(chip_send_script(chip, &chip->controller->lock));
}

/*
 * Sends the init sequence up to `end` or the next delay. The delays after a skipped command are skipped too;
 * keep_sleep_out_delay() waits out those after sleep-out.
 */
static int run_init_sequence(struct chip *chip, size_t end)
{
	bool is_skipping = false;
	struct init_step step;

	for (size_t next = chip->init_position;
	     init_records_next(chip->settings.init.records, end, &next, &step); chip->init_position = next) {
		if (step.is_delay && !is_skipping) {
			chip->init_position = next;
			return begin_init_delay(chip, step.parameters[0]);
		}
		if (step.is_delay)
			continue;
		is_skipping = init_leaves_out(&chip->settings, step.opcode) ||
			      (chip->is_repainting && chip_overrides(chip, step.opcode));

		int result = is_skipping ? 0 : chip_send(chip, step.opcode, step.parameters, step.count);

		if (result < 0)
			return result;
	}
	return 0;
}

/* Writes the vendor registers that the driver sets itself, and then locks the vendor registers. */
static int finish_init(struct chip *chip)
{
	const struct chip_settings *settings = &chip->settings;
	int result = chip_send_script(chip, &chip->controller->setup);

	if (result == 0 && settings->drives_backlight && chip->controller->pwm->write) {
		double hz = settings->backlight_hz > 0 ? settings->backlight_hz : BACKLIGHT_DEFAULT_PWM_HZ;
		struct script pwm = chip->controller->pwm->write(hz, settings->backlight_active_low);

		result = chip_send_script(chip, &pwm);
	}
	return result < 0 ? result : chip_send_script(chip, &chip->controller->lock);
}

/*
 * A reset leaves the backlight output low, which turns an active-low light on even while the chip sleeps. So
 * the output's polarity is set at once.
 */
static int finish_reset(struct chip *chip)
{
	int result = 0;

	if (chip->settings.drives_backlight && chip->settings.backlight_active_low) {
		result = chip_send_script(chip, &chip->controller->unlock);
		if (result == 0)
			result = finish_init(chip);
	}
	if (result == 0)
		result = chip_read_id(chip);
	if (result == 0)
		chip->init_state = INIT_STATE_ASLEEP;
	return step_again(result);
}

static int begin_init(struct chip *chip)
{
	chip->init_position = 0;
	chip->init_state = INIT_STATE_BEFORE_SLEEP_OUT;
	return STEP_AGAIN;
}

static int sleep_out(struct chip *chip)
{
	bool has_commands = chip->init_position < chip->init_split;
	int result = has_commands ? chip_send_script(chip, &chip->controller->unlock) : 0;

	if (result == 0)
		result = run_init_sequence(chip, chip->init_split);
	if (result != 0)
		return result;
	if (!chip->is_repainting && wait_for_sleep_change(chip))
		return STEP_AGAIN;

	/*
	 * Some chips lose the formats that are written just after a cold sleep-out, so they are written
	 * before it too. The ST7732 and ST7787 take no pixel format in partial mode.
	 */
	result = chip->registers.partial.height == 0 ? chip_send_formats(chip) : 0;
	if (result < 0)
		return result;

	if (chip->is_repainting)
		chip_forget_for_repaint(chip);
	else
		chip_forget_registers(chip);
	/* A sleeping chip has its display off. Caching that saves a display-off, which takes up to 50 ms. */
	if (!chip->may_be_awake)
		chip->registers.display_on = false;
	chip->may_be_awake = true;
	result = send_sleep_change(chip, DCS_SLEEP_OUT);
	chip->woke_ns = chip->ready_ns;
	if (result < 0)
		return result;
	if (chip->is_repainting && chip->controller->repeated_sleep_out == REPEATED_SLEEP_OUT_RELOADS)
		chip->init_position = 0;
	chip->init_state = INIT_STATE_SETTLED;
	return STEP_AGAIN;
}

/*
 * Makers wait far longer after sleep-out than the datasheets ask, and chips have lost commands that came
 * sooner.
 */
static int keep_sleep_out_delay(struct chip *chip)
{
	unsigned settle_ms = chip->controller->settle_ms;

	chip->init_state = INIT_STATE_AFTER_SLEEP_OUT;
	return chip->sleep_out_ms > settle_ms ? begin_init_delay(chip, chip->sleep_out_ms - settle_ms)
					      : STEP_AGAIN;
}

static int finish_wake_up(struct chip *chip)
{
	int result = chip_send_script(chip, &chip->controller->unlock);

	if (result == 0)
		result = run_init_sequence(chip, chip->settings.init.length);
	if (result == 0)
		result = finish_init(chip);
	if (result == 0)
		chip->init_state = INIT_STATE_AWAKE;
	return result;
}

/*
 * Every wake-up runs the whole init sequence, because some chips lose it in sleep, and any chip may have been
 * reset meanwhile.
 */
static int step_to_awake(struct chip *chip)
{
	if (chip->is_repainting && clock_now(chip->board->clock) < chip->init_resume_ns)
		return 0;
	switch (chip->init_state) {
	case INIT_STATE_ASLEEP:
		return begin_init(chip);
	case INIT_STATE_BEFORE_SLEEP_OUT:
		return sleep_out(chip);
	case INIT_STATE_SETTLED:
		return keep_sleep_out_delay(chip);
	case INIT_STATE_AFTER_SLEEP_OUT:
		return finish_wake_up(chip);
	default:
		return 0;
	}
}

static int step_to_asleep(struct chip *chip)
{
	chip->init_state = INIT_STATE_ASLEEP;
	chip->is_repainting = false;
	if (!chip->may_be_awake)
		return 0;

	int result = chip_step_display_off(chip);

	if (result != 0)
		return result;
	if (wait_for_sleep_change(chip))
		return STEP_AGAIN;

	result = send_sleep_change(chip, DCS_SLEEP_IN);
	if (result == 0)
		chip->may_be_awake = false;
	return step_again(result);
}

static int step_to_off(struct chip *chip)
{
	int result = step_to_asleep(chip);

	if (result != 0 || !chip->board->has_line[BOARD_LINE_POWER])
		return result;
	/* The glass is discharged only once sleep-in has finished, so the supply stays on until then. */
	return wait_for_sleep_change(chip) ? STEP_AGAIN : switch_supply_off(chip);
}

int chip_step_power(struct chip *chip, enum power_state wanted)
{
	switch (chip->init_state) {
	case INIT_STATE_UNPOWERED:
		/* Opening the board again turns the supply on, so the line is always written. */
		if (wanted == POWER_OFF)
			return set_line(chip, BOARD_LINE_POWER, false);
		return wait_for_sleep_change(chip) ? STEP_AGAIN : switch_supply_on(chip);
	case INIT_STATE_UNKNOWN:
		return switch_supply_on(chip);
	case INIT_STATE_POWERED:
		return prepare_reset(chip);
	case INIT_STATE_READY_FOR_RESET:
		return reset_chip(chip);
	case INIT_STATE_RESET:
		return finish_reset(chip);
	default:
		break;
	}

	if (power_state_is_awake(wanted))
		return step_to_awake(chip);
	return wanted == POWER_OFF ? step_to_off(chip) : step_to_asleep(chip);
}
