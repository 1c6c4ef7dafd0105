// SPDX-License-Identifier: MIT
#include "virtual/virtual_chip.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/log.h"

enum {
	/*
	 * Every chip needs this between sleep-in and sleep-out in either order, and from sleep-out to
	 * SWRESET.
	 */
	SLEEP_CHANGE_MS = 120,
	SUPPLY_SETTLE_MS = 5,
	DEFAULT_BLANK_LINES = 8,
	DEFAULT_REFRESH_HZ = 60,
	DIAGNOSIS_PASSED = 0xc0,
};

void virtual_chip_break_rule(struct virtual_chip *chip, const char *format, ...)
{
	struct virtual_rules *rules = &chip->rules;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(rules->last, sizeof(rules->last), format, arguments);
	va_end(arguments);
	rules->count++;

	for (size_t i = 0; i < rules->text_count; i++)
		if (strcmp(rules->texts[i], rules->last) == 0)
			return;
	if (rules->text_count == VIRTUAL_MAX_RULES)
		return;
	memcpy(rules->texts[rules->text_count++], rules->last, sizeof(rules->last));
	log_warning("display %s: the virtual panel saw a broken rule: %s", chip->name, rules->last);
}

static struct virtual_pending_delay start_delay(const struct virtual_chip *chip, const char *event,
						int length_ms)
{
	return (struct virtual_pending_delay){ chip->scan.now_ns + length_ms * NS_PER_MS, length_ms, event };
}

bool virtual_chip_check_delay(struct virtual_chip *chip, const struct virtual_pending_delay *delay)
{
	if (chip->scan.now_ns >= delay->until_ns)
		return true;
	virtual_chip_break_state_rule(chip, "command %02Xh came less than %d ms after %s", chip->opcode,
				      delay->length_ms, delay->after);
	return false;
}

int virtual_chip_field(const struct virtual_chip *chip, uint8_t opcode, int index)
{
	const uint8_t *value = chip->registers.value[opcode];

	return value[2 * index] << 8 | value[2 * index + 1];
}

int virtual_chip_scroll_height(const struct virtual_chip *chip)
{
	int below_top = chip->memory.size.height - virtual_chip_field(chip, VSCRDEF, 0);

	if (chip->model->ignores_bottom_area)
		return MIN(virtual_chip_field(chip, VSCRDEF, 1), below_top);
	return below_top - virtual_chip_field(chip, VSCRDEF, 2);
}

static void set_second_field(struct virtual_chip *chip, uint8_t opcode, int value)
{
	chip->registers.value[opcode][2] = value >> 8;
	chip->registers.value[opcode][3] = value & 0xff;
}

static void derive_traits(struct virtual_chip *chip)
{
	int rows = chip->memory.size.height;

	chip->traits = (struct virtual_traits){
		.line_ns = 1e9 / DEFAULT_REFRESH_HZ / (rows + DEFAULT_BLANK_LINES),
		.blank_lines = DEFAULT_BLANK_LINES,
		.front_porch = DEFAULT_BLANK_LINES / 2,
		.tear_line = virtual_chip_field(chip, STE, 0),
		.driven_rows = rows,
	};
	if (chip->model->derive)
		chip->model->derive(&chip->registers, &chip->traits);
	if (chip->settings->suits_any_scan_order) {
		chip->traits.first_gate = 0;
		chip->traits.gates_reversed = chip->traits.sources_reversed = false;
	}
}

static struct virtual_modes derive_modes(const struct virtual_chip *chip)
{
	const struct virtual_registers *registers = &chip->registers;
	int address_mode = registers->value[MADCTL][0] ^ chip->traits.address_flips;
	int top = virtual_chip_field(chip, VSCRDEF, 0);
	int start = virtual_chip_field(chip, VSCSAD, 0);
	int height = virtual_chip_scroll_height(chip);

	return (struct virtual_modes){
		.shown_rows = registers->display_on ? chip->traits.driven_rows : 0,
		.eight_colors = registers->idle,
		.negative = registers->inverted ^ chip->traits.inverted ^ chip->settings->inverted,
		.swaps_red_blue = (bool)(address_mode & MADCTL_BGR) != chip->settings->bgr,
		.bottom_up = address_mode & MADCTL_ML,
		.first_gate = chip->traits.first_gate,
		.gates_reversed = chip->traits.gates_reversed,
		.sources_reversed = chip->traits.sources_reversed,
		.partial = registers->partial,
		.partial_first = virtual_chip_field(chip, PTLAR, 0),
		.partial_last = virtual_chip_field(chip, PTLAR, 1),
		.scroll_area = { top, registers->scrolling ? height : 0 },
		.scroll_start = MAX(start, top),
	};
}

static double pwm_light(const struct virtual_chip *chip)
{
	const struct virtual_registers *registers = &chip->registers;
	const int enabled = WRCTRLD_BCTRL | WRCTRLD_BL;
	bool runs = registers->awake && (registers->value[WRCTRLD][0] & enabled) == enabled;
	double duty = runs ? registers->value[WRDISBV][0] / 255.0 : 0;

	if (!chip->powered)
		return 0;
	return chip->traits.pwm_inverted == chip->settings->backlight_active_low ? duty : 1 - duty;
}

void virtual_chip_update(struct virtual_chip *chip)
{
	struct virtual_scan *scan = &chip->scan;
	const struct virtual_traits *traits = &chip->traits;

	derive_traits(chip);
	int blank_lines = MAX(traits->blank_lines, 1);
	double period_ns =
		traits->line_ns * (chip->memory.size.height + blank_lines) / chip->settings->oscillator;
	bool scans = chip->registers.awake && !traits->stalled;

	scan->next_modes = derive_modes(chip);
	scan->next_timing = (struct virtual_timing){ llround(period_ns), blank_lines, traits->tear_line };
	scan->te_pulses = scans && chip->registers.te_on && !traits->te_pin_off;
	scan->te_each_line = chip->registers.te_each_line;
	scan->te_inverted = traits->te_inverted;
	if (!scan->te_pulses)
		virtual_te_line_drive(&scan->te, false, scan->now_ns);

	if (scans && !virtual_scan_is_running(scan))
		virtual_scan_start(scan, MAX(scan->now_ns, chip->scan_from_ns), chip->model->blank_refreshes);
	else if (!scans)
		virtual_scan_stop(scan);
	if (!chip->registers.awake)
		virtual_scan_blank(scan);
	if (chip->settings->backlight == BACKLIGHT_CONTROLLER)
		virtual_scan_set_light(scan, pwm_light(chip));
}

void virtual_chip_note_drive_change(struct virtual_chip *chip)
{
	chip->counters.drive_changes += chip->registers.awake && chip->registers.display_on;
}

/* Restores the registers that have none of these flags. */
static void load_defaults(struct virtual_chip *chip, unsigned kept_flags)
{
	for (int opcode = 0; opcode < VIRTUAL_OPCODES; opcode++) {
		const struct virtual_command *command = virtual_model_command(chip->model, opcode);

		if (!(command->flags & kept_flags))
			memcpy(chip->registers.value[opcode], command->reset, sizeof(command->reset));
	}
}

static void reset_registers(struct virtual_chip *chip, unsigned kept_flags)
{
	struct virtual_registers *registers = &chip->registers;
	int extent = chip->model->reset_extent;
	struct size size = extent ? (struct size){ extent, extent } : chip->memory.size;

	load_defaults(chip, kept_flags);
	registers->unlocked = registers->awake = registers->display_on = registers->inverted = false;
	registers->idle = registers->partial = registers->scrolling = false;
	registers->te_on = registers->te_each_line = false;

	bool turned = registers->value[MADCTL][0] & MADCTL_MV;
	set_second_field(chip, CASET, (turned ? size.height : size.width) - 1);
	set_second_field(chip, RASET, (turned ? size.width : size.height) - 1);
	set_second_field(chip, PTLAR, size.height - 1);
	set_second_field(chip, VSCRDEF, size.height);

	chip->phase = VIRTUAL_PHASE_IDLE;
	chip->can_continue = chip->has_columns = chip->has_rows = false;
	chip->diagnosis = 0;
	virtual_chip_update(chip);
}

static void begin_reset(struct virtual_chip *chip, unsigned kept_flags)
{
	chip->was_awake = chip->registers.awake;
	chip->reset_began_ns = chip->scan.now_ns;
	if (chip->model->reset_loses_everything) {
		virtual_memory_scramble(&chip->memory, chip->settings->seed);
		kept_flags = 0;
	}
	reset_registers(chip, kept_flags);
}

static void end_reset(struct virtual_chip *chip, bool by_line)
{
	const struct virtual_delays *delays = &chip->model->delays;
	int longer_ms = by_line && chip->was_awake ? delays->after_reset_line_awake_ms : 0;

	chip->any_command = start_delay(chip, "a reset", MAX(delays->after_reset_ms, longer_ms));
	chip->sleep_out = start_delay(chip, "a reset",
				      chip->was_awake ? delays->reset_awake_to_sleep_out_ms
						      : delays->reset_asleep_to_sleep_out_ms);
	chip->sleep_in = (struct virtual_pending_delay){ 0 };
}

static void note_host_reset(struct virtual_chip *chip)
{
	chip->counters.resets++;
	chip->rules.state_unknown = false;
}

int virtual_chip_init(struct virtual_chip *chip, const struct virtual_model *model,
		      const struct virtual_settings *settings)
{
	chip->model = model;
	chip->settings = settings;
	int result = virtual_memory_init(&chip->memory, settings->memory);
	if (result < 0)
		return result;
	result = virtual_scan_init(&chip->scan, settings, &chip->memory);
	if (result < 0)
		return result;

	/* A chip without a power line is taken to have had power for long enough. */
	chip->powered = !settings->has_power;
	chip->needs_reset_pulse = settings->has_reset;
	virtual_memory_scramble(&chip->memory, settings->seed);
	reset_registers(chip, 0);
	return 0;
}

void virtual_chip_finish(struct virtual_chip *chip)
{
	virtual_scan_finish(&chip->scan);
	virtual_memory_finish(&chip->memory);
}

void virtual_chip_set_power(struct virtual_chip *chip, bool on)
{
	if (on == chip->powered)
		return;
	if (chip->registers.awake)
		virtual_chip_break_state_rule(chip, "the power was cut while the chip was awake");
	chip->powered = on;
	begin_reset(chip, 0);
	if (!on)
		return;
	chip->needs_reset_pulse = chip->settings->has_reset;
	virtual_memory_scramble(&chip->memory, chip->settings->seed);
	end_reset(chip, true);
	note_host_reset(chip);
}

void virtual_chip_set_reset(struct virtual_chip *chip, bool active)
{
	int pulse_us = chip->model->delays.reset_pulse_us;

	if (active == chip->in_reset)
		return;
	chip->in_reset = active;
	if (!chip->powered)
		return;
	if (active) {
		begin_reset(chip, 0);
		return;
	}
	note_host_reset(chip);
	if (chip->scan.now_ns - chip->reset_began_ns < pulse_us * NS_PER_US)
		virtual_chip_break_rule(chip, "a reset pulse was shorter than %d us", pulse_us);
	chip->needs_reset_pulse = false;
	end_reset(chip, true);
}

void virtual_chip_inject_reset(struct virtual_chip *chip, bool loses_memory)
{
	chip->rules.state_unknown = true;
	if (!chip->powered || chip->in_reset)
		return;
	begin_reset(chip, 0);
	end_reset(chip, !loses_memory);
	if (loses_memory)
		virtual_memory_scramble(&chip->memory, chip->settings->seed);
}

void virtual_chip_software_reset(struct virtual_chip *chip)
{
	virtual_chip_check_delay(chip, &chip->sleep_in);
	begin_reset(chip, COMMAND_KEPT);
	end_reset(chip, false);
	note_host_reset(chip);
}

static void reload_factory_values(struct virtual_chip *chip)
{
	for (int opcode = 0; opcode < VIRTUAL_OPCODES; opcode++) {
		const struct virtual_command *command = virtual_model_command(chip->model, opcode);
		uint8_t *value = chip->registers.value[opcode];
		bool is_reloaded = command->flags & COMMAND_RELOADED;
		bool dips = chip->model->repeat_disturbs && chip->model->commands[opcode].flags;

		if ((is_reloaded || dips) && memcmp(value, command->reset, sizeof(command->reset)) != 0)
			virtual_chip_note_drive_change(chip);
		if (is_reloaded)
			memcpy(value, command->reset, sizeof(command->reset));
	}
}

void virtual_chip_sleep_out(struct virtual_chip *chip)
{
	chip->any_command = start_delay(chip, "sleep-out", chip->model->delays.after_sleep_out_ms);
	if (chip->registers.awake && !chip->model->repeats_sleep_out)
		return;
	virtual_chip_check_delay(chip, &chip->sleep_out);
	reload_factory_values(chip);
	chip->registers.awake = true;
	chip->diagnosis ^= DIAGNOSIS_PASSED;
	chip->scan_from_ns = chip->scan.now_ns + SUPPLY_SETTLE_MS * NS_PER_MS;
	chip->sleep_in = start_delay(chip, "sleep-out", SLEEP_CHANGE_MS);
	chip->display_on = start_delay(chip, "sleep-out", chip->model->delays.sleep_out_to_display_on_ms);
}

void virtual_chip_sleep_in(struct virtual_chip *chip)
{
	if (!chip->registers.awake)
		return;
	virtual_chip_check_delay(chip, &chip->sleep_in);
	chip->registers.awake = false;
	chip->any_command = start_delay(chip, "sleep-in", chip->model->delays.after_sleep_in_ms);
	chip->sleep_out = start_delay(chip, "sleep-in", SLEEP_CHANGE_MS);
}

void virtual_chip_display_off(struct virtual_chip *chip)
{
	virtual_chip_note_drive_change(chip);
	if (chip->registers.display_on)
		chip->any_command =
			start_delay(chip, "display-off", chip->model->delays.after_display_off_ms);
	chip->registers.display_on = false;
}

void virtual_chip_note_read(struct virtual_chip *chip)
{
	if (chip->opcode != GSCAN)
		chip->any_command = start_delay(chip, "a read", chip->model->delays.after_read_ms);
}
