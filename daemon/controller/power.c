/*
 * The way between no supply, reset, sleep and awake. A command that failed may have arrived all the same,
 * so its delays are kept, and it is sent again after them.
 */
#include "board/backlight.h"
#include "controller/driver.h"

enum {
	/* The NV3007 loads its OTP for this long; the others ask for less. */
	POWER_UP_MS = 20,
	/* Long enough for a module's capacitors to drain, so that the chip sees a real power cycle. */
	POWER_DOWN_MS = 120,
	/*
	 * Every chip wants this from a reset to sleep-out, and most between sleep-in and sleep-out either
	 * way. A chip that was awake also takes this long to finish a reset.
	 */
	SEQUENCE_MS = 120,
};

static int power_set_line(struct chip *chip, enum board_line line, bool active)
{
	return chip->board->ops->set_line(chip->board, line, active);
}

/* Nothing of what was written holds any longer. */
static void power_note_loss(struct chip *chip, enum stage stage)
{
	chip->stage = stage;
	chip->may_be_awake = false;
	chip->may_be_scrolled = false;
	chip->has_answered_well = false;
	chip->scroll = (struct chip_scroll){ 0 };
	modes_forget(chip);
}

void chip_restart(struct chip *chip)
{
	if (chip->stage != STAGE_UNPOWERED)
		chip->stage = STAGE_UNKNOWN;
}

void chip_note_reset(struct chip *chip)
{
	bool may_lack_supply = chip->stage == STAGE_UNKNOWN && chip->board->has_line[BOARD_LINE_POWER];

	if (chip->stage == STAGE_UNPOWERED || may_lack_supply)
		return;
	power_note_loss(chip, STAGE_RESET);
	chip_hold(chip, SEQUENCE_MS);
}

void chip_refresh_modes(struct chip *chip)
{
	if (chip->stage == STAGE_AWAKE)
		chip->stage = STAGE_ASLEEP;
}

unsigned chip_reset_count(const struct chip *chip)
{
	return chip->reset_count;
}

static int power_switch_on(struct chip *chip)
{
	if (chip->board->has_line[BOARD_LINE_POWER]) {
		int result = power_set_line(chip, BOARD_LINE_POWER, true);

		if (result < 0)
			return result;
		chip_hold(chip, POWER_UP_MS);
	}
	chip->stage = STAGE_POWERED;
	return STEP_AGAIN;
}

static int power_switch_off(struct chip *chip)
{
	int result = power_set_line(chip, BOARD_LINE_POWER, false);

	if (result < 0)
		return result;
	power_note_loss(chip, STAGE_UNPOWERED);
	chip->sleep_change_ns = clock_now(chip->board->clock) + POWER_DOWN_MS * NS_PER_MS;
	return 0;
}

static int power_pulse_reset(struct chip *chip)
{
	struct clock *clock = chip->board->clock;
	int result = power_set_line(chip, BOARD_LINE_RESET, true);

	if (result < 0)
		return result;
	clock_sleep_until(clock, clock_now(clock) + chip->controller->reset_pulse_us * NS_PER_US);
	return power_set_line(chip, BOARD_LINE_RESET, false);
}

static int power_reset(struct chip *chip)
{
	bool has_line = chip->board->has_line[BOARD_LINE_RESET];
	bool can_reset = has_line || controller_has(chip->controller, DCS_SOFT_RESET);

	if (can_reset) {
		int result = has_line ? power_pulse_reset(chip) : chip_send(chip, DCS_SOFT_RESET, NULL, 0);

		chip_hold(chip, SEQUENCE_MS);
		if (result < 0)
			return result;
	}
	power_note_loss(chip, STAGE_RESET);
	chip->reset_count++;
	/* With no means of reset, writing everything again is as near as it gets. */
	chip->may_be_awake = chip->may_be_scrolled = !can_reset;
	return STEP_AGAIN;
}

/* A command must not cut into a sleep-out or a reset that another process, or a discharge, has begun. */
static int power_prepare_reset(struct chip *chip)
{
	if (!chip->board->has_line[BOARD_LINE_RESET])
		chip_hold(chip, SEQUENCE_MS);
	chip->stage = STAGE_QUIET;
	return STEP_AGAIN;
}

/* Holds the chip until it may change between asleep and awake, and says if that is still to come. */
static bool power_must_wait(struct chip *chip)
{
	if (clock_now(chip->board->clock) >= chip->sleep_change_ns)
		return false;
	chip->ready_ns = chip->sleep_change_ns;
	return true;
}

static int power_change_sleep(struct chip *chip, uint8_t opcode)
{
	unsigned settle_ms = chip->controller->settle_ms;
	int result = chip_send(chip, opcode, NULL, 0);

	chip_hold(chip, settle_ms);
	chip->sleep_change_ns = chip->ready_ns + (SEQUENCE_MS - (int)settle_ms) * NS_PER_MS;
	return result;
}

static bool power_leaves_out(const struct chip *chip, struct init_step step)
{
	bool sets_light = step.opcode == DCS_SET_BRIGHTNESS || step.opcode == DCS_SET_BACKLIGHT_CONTROL;

	return chip->controller->opcodes[step.opcode] == OPCODE_MANAGED ||
	       (sets_light && chip->settings.drives_backlight);
}

/* Goes on to `end` or to the next delay. The delays after a command that is left out go with it. */
static int power_run_init(struct chip *chip, size_t end)
{
	bool has_left_out = false;
	struct init_step step;

	for (size_t next = chip->init_position;
	     init_records_next(chip->settings.init.records, end, &next, &step); chip->init_position = next) {
		if (step.is_delay && !has_left_out) {
			chip->init_position = next;
			chip_hold(chip, step.parameters[0]);
			return STEP_AGAIN;
		}
		if (step.is_delay)
			continue;
		has_left_out = power_leaves_out(chip, step);

		int result = has_left_out ? 0 : chip_send(chip, step.opcode, step.parameters, step.count);

		if (result < 0)
			return result;
	}
	return 0;
}

/* The vendor's registers that are the driver's own, and then the lock. */
static int power_finish_init(struct chip *chip)
{
	const struct chip_settings *settings = &chip->settings;
	int result = chip_send_script(chip, &chip->controller->setup);

	if (result == 0 && settings->drives_backlight) {
		double hz = settings->backlight_hz > 0 ? settings->backlight_hz : BACKLIGHT_DEFAULT_PWM_HZ;
		struct script pwm = chip->controller->pwm->write(hz, settings->backlight_active_low);

		result = chip_send_script(chip, &pwm);
	}
	return result < 0 ? result : chip_send_script(chip, &chip->controller->lock);
}

/* A reset leaves the backlight output low, which lights an active-low one even if the chip stays asleep. */
static int power_leave_reset(struct chip *chip)
{
	int result = 0;

	if (chip->settings.drives_backlight && chip->settings.backlight_active_low) {
		result = chip_send_script(chip, &chip->controller->unlock);
		if (result == 0)
			result = power_finish_init(chip);
	}
	if (result == 0)
		result = health_read_id(chip);
	if (result == 0)
		chip->stage = STAGE_ASLEEP;
	return step_again(result);
}

/* Where the init sequence cannot go before sleep-out, it needs no unlock before it either. */
static int power_begin_init(struct chip *chip)
{
	int result = chip->init_split > 0 ? chip_send_script(chip, &chip->controller->unlock) : 0;

	if (result < 0)
		return result;
	chip->init_position = 0;
	chip->stage = STAGE_BEFORE_SLEEP_OUT;
	return STEP_AGAIN;
}

static int power_sleep_out(struct chip *chip)
{
	int result = power_run_init(chip, chip->init_split);

	if (result != 0)
		return result;
	if (power_must_wait(chip))
		return STEP_AGAIN;

	/* A chip that sleeps has its display off, which is worth knowing where saying so costs 50 ms. */
	bool is_dark = !chip->may_be_awake;

	modes_forget(chip);
	if (is_dark)
		chip->registers.display_on = false;
	chip->may_be_awake = true;
	result = power_change_sleep(chip, DCS_SLEEP_OUT);
	if (result == 0)
		chip->stage = STAGE_AFTER_SLEEP_OUT;
	return step_again(result);
}

static int power_finish_waking(struct chip *chip)
{
	int result = chip_send_script(chip, &chip->controller->unlock);

	if (result == 0)
		result = power_run_init(chip, chip->settings.init.length);
	if (result == 0)
		result = power_finish_init(chip);
	if (result == 0)
		chip->stage = STAGE_AWAKE;
	return result;
}

/* Every waking runs the whole init sequence: some chips forget it, and any may have been reset meanwhile. */
static int power_step_to_awake(struct chip *chip)
{
	switch (chip->stage) {
	case STAGE_ASLEEP:
		return power_begin_init(chip);
	case STAGE_BEFORE_SLEEP_OUT:
		return power_sleep_out(chip);
	case STAGE_AFTER_SLEEP_OUT:
		return power_finish_waking(chip);
	default:
		return 0;
	}
}

static int power_step_to_asleep(struct chip *chip)
{
	chip->stage = STAGE_ASLEEP;
	if (!chip->may_be_awake)
		return 0;

	int result = modes_step_to_dark(chip);

	if (result != 0)
		return result;
	if (power_must_wait(chip))
		return STEP_AGAIN;

	result = power_change_sleep(chip, DCS_SLEEP_IN);
	if (result == 0)
		chip->may_be_awake = false;
	return step_again(result);
}

static int power_step_to_off(struct chip *chip)
{
	int result = power_step_to_asleep(chip);

	if (result != 0 || !chip->board->has_line[BOARD_LINE_POWER])
		return result;
	/* The glass is discharged only when the sleep-in sequence has run its course. */
	return power_must_wait(chip) ? STEP_AGAIN : power_switch_off(chip);
}

int power_step(struct chip *chip, enum power_state wanted)
{
	switch (chip->stage) {
	case STAGE_UNPOWERED:
		/* A board that has been opened again has the supply on. */
		if (wanted == POWER_OFF)
			return power_set_line(chip, BOARD_LINE_POWER, false);
		return power_must_wait(chip) ? STEP_AGAIN : power_switch_on(chip);
	case STAGE_UNKNOWN:
		return power_switch_on(chip);
	case STAGE_POWERED:
		return power_prepare_reset(chip);
	case STAGE_QUIET:
		return power_reset(chip);
	case STAGE_RESET:
		return power_leave_reset(chip);
	default:
		break;
	}

	if (power_state_is_awake(wanted))
		return power_step_to_awake(chip);
	return wanted == POWER_OFF ? power_step_to_off(chip) : power_step_to_asleep(chip);
}
