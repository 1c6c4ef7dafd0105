// SPDX-License-Identifier: MIT
/* The display modes of a chip that is awake. Only the registers that differ from the cache are written. */
#include <math.h>

#include "controller/chip_private.h"

void chip_forget_registers(struct chip *chip)
{
	chip->registers = (struct registers){
		.has_formats = UNKNOWN,
		.shares_data_line = UNKNOWN,
		.display_on = UNKNOWN,
		.eight_colors = UNKNOWN,
		.partial.height = UNKNOWN,
		.scroll_area.height = UNKNOWN,
		.scroll_start = UNKNOWN,
		.rate_code = UNKNOWN,
		.brightness = UNKNOWN,
		.backlight_control = UNKNOWN,
		.cabc = UNKNOWN,
		.cabc_floor = UNKNOWN,
		.left = UNKNOWN,
		.top = UNKNOWN,
	};
}

void chip_forget_for_repaint(struct chip *chip)
{
	struct registers *registers = &chip->registers, before = *registers;

	chip_forget_registers(chip);
	registers->display_on = before.display_on;
	/* Writing the light is postponed too, unless sleep-out may have turned the light off. */
	if (chip->controller->repeated_sleep_out != REPEATED_SLEEP_OUT_RELOADS) {
		registers->brightness = before.brightness;
		registers->backlight_control = before.backlight_control;
	}
	/* The command for normal mode would end the scrolling, and a reset selects that mode anyway. */
	if (chip->scroll.offset != 0)
		registers->partial = before.partial;
}

static bool writes_rate(const struct chip *chip, uint8_t opcode)
{
	const struct rate_control *control = chip->rates.control;
	struct init_step step;

	if (!control || (control->is_written_only_to_change && !chip->may_have_other_rate))
		return false;

	struct script script = control->write(chip->rates.after_init);

	for (size_t position = 0; init_records_next(script.records, script.length, &position, &step);) {
		if (step.opcode == opcode)
			return true;
	}
	return false;
}

static bool sets_color_enhancement(const struct chip *chip)
{
	return chip->controller->has_color_enhancement &&
	       chip->settings.color_enhancement != COLOR_ENHANCEMENT_UNSET;
}

bool chip_overrides(const struct chip *chip, uint8_t opcode)
{
	if (opcode == DCS_SET_GAMMA_CURVE)
		return chip->settings.gamma > 0;
	if (opcode == DCS_SET_CABC && sets_color_enhancement(chip))
		return true;
	if (opcode == DCS_SET_CABC || opcode == DCS_SET_CABC_FLOOR)
		return chip_settings_has_cabc(&chip->settings);
	return writes_rate(chip, opcode);
}

/*
 * Sends the script unless the register has the value already. After an error, the register's value is
 * unknown.
 */
static int update_register(struct chip *chip, int *cached, int value, struct script script)
{
	if (*cached == value)
		return 0;

	int result = chip_send_script(chip, &script);

	*cached = result < 0 ? UNKNOWN : value;
	return result;
}

static int update_byte(struct chip *chip, int *cached, uint8_t opcode, uint8_t value)
{
	return update_register(chip, cached, value, (struct script)SCRIPT(opcode, 1, value));
}

static int update_band(struct chip *chip, struct band *cached, struct band band, struct script script)
{
	if (cached->top != band.top)
		*cached = (struct band){ band.top, UNKNOWN };
	return update_register(chip, &cached->height, band.height, script);
}

/* Entering normal or partial mode ends scrolling, on the chips whose datasheets say how to end it. */
static int write_partial(struct chip *chip, struct band rows)
{
	struct registers *registers = &chip->registers;
	struct script normal = SCRIPT(DCS_NORMAL_MODE, 0);
	struct script partial = SCRIPT(DCS_SET_PARTIAL_ROWS, 4, DCS_WORD(rows.top),
				       DCS_WORD(rows.top + rows.height - 1), DCS_PARTIAL_MODE, 0);

	if (rows.height == 0)
		return update_band(chip, &registers->partial, (struct band){ 0 }, normal);
	return update_band(chip, &registers->partial, rows, partial);
}

/* Some chips take some commands only in normal mode. On the others, a repaint stays in partial mode. */
static int leave_partial_mode(struct chip *chip, const struct chip_state *wanted)
{
	if (chip->is_repainting && wanted->partial.height > 0 && !chip->controller->restricts_partial_mode)
		return 0;
	return write_partial(chip, (struct band){ 0 });
}

int chip_send_formats(struct chip *chip)
{
	static const uint8_t codes[] = {
		[PIXEL_FORMAT_RGB565] = 0x55,
		[PIXEL_FORMAT_RGB666] = 0x66,
		[PIXEL_FORMAT_RGB444] = 0x53,
	};
	const struct chip_settings *settings = &chip->settings;
	struct script script = SCRIPT(DCS_SET_PIXEL_FORMAT, 1, codes[settings->format], DCS_SET_ADDRESS_MODE,
				      1, settings->bgr ? DCS_ADDRESS_MODE_BGR : 0,
				      settings->invert ? DCS_INVERT_ON : DCS_INVERT_OFF, 0);

	return chip_send_script(chip, &script);
}

/* TE is turned on last, because the GC9403 may ignore the address mode while TE is on. */
static int write_formats(struct chip *chip, const struct chip_state *wanted)
{
	const struct chip_settings *settings = &chip->settings;

	if (chip->registers.has_formats == 1)
		return 0;

	int result = leave_partial_mode(chip, wanted);

	if (result == 0 && settings->gamma > 0)
		result = chip_send(chip, DCS_SET_GAMMA_CURVE, &(uint8_t){ 1 << (settings->gamma - 1) }, 1);
	if (result == 0)
		result = chip_send_formats(chip);
	if (result == 0)
		result = update_register(chip, &chip->registers.has_formats, 1,
					 (struct script)SCRIPT(DCS_TE_ON, 1, 0x00));
	return result;
}

static int write_rate(struct chip *chip, const struct chip_state *wanted)
{
	struct rate_registers rate = chip->rates.after_init;
	int *cached = &chip->registers.rate_code;

	rate.code = refresh_rates_code(&chip->rates, wanted->slowdown);
	if (!chip->rates.control || *cached == rate.code)
		return 0;

	bool is_other_rate = rate.code != chip->rates.after_init.code;

	if (chip->rates.control->is_written_only_to_change && !is_other_rate && !chip->may_have_other_rate)
		return 0;
	chip->may_have_other_rate = true;

	struct script script = chip->rates.control->write(rate);
	int result = chip_send_script(chip, &chip->controller->unlock);

	if (result == 0)
		result = chip_send_script(chip, &script);
	if (result == 0)
		result = chip_send_script(chip, &chip->controller->lock);
	if (result == 0)
		chip->may_have_other_rate = is_other_rate;
	*cached = result < 0 ? UNKNOWN : rate.code;
	return result;
}

/* The ST7732 and ST7787 take neither idle mode nor a scroll address while in partial mode. */
static int write_idle_mode(struct chip *chip, const struct chip_state *wanted)
{
	int *cached = &chip->registers.eight_colors;
	struct script script = SCRIPT(wanted->eight_colors ? DCS_IDLE_ON : DCS_IDLE_OFF, 0);
	int result = wanted->eight_colors && *cached != 1 ? leave_partial_mode(chip, wanted) : 0;

	return result < 0 ? result : update_register(chip, cached, wanted->eight_colors, script);
}

int chip_write_scroll(struct chip *chip)
{
	struct registers *registers = &chip->registers;
	struct chip_scroll scroll = chip->scroll;

	if (scroll.offset == 0 && !chip->may_be_scrolled)
		return 0;
	if (scroll.offset == 0) {
		bool has_area = registers->scroll_area.height != UNKNOWN;

		scroll.area = has_area ? registers->scroll_area : (struct band){ 0, chip->memory.height };
	}

	struct band area = scroll.area;
	int below = chip->memory.height - area.top - area.height, start = area.top + scroll.offset;
	struct script define =
		SCRIPT(DCS_SET_SCROLL_AREA, 6, DCS_WORD(area.top), DCS_WORD(area.height), DCS_WORD(below));
	struct script move = SCRIPT(DCS_SET_SCROLL_START, 2, DCS_WORD(start));

	/* A new scroll area takes effect only when the start address is written. */
	if (registers->scroll_area.top != area.top || registers->scroll_area.height != area.height)
		registers->scroll_start = UNKNOWN;
	chip->may_be_scrolled = true;

	int result = update_band(chip, &registers->scroll_area, area, define);

	if (result == 0)
		result = update_register(chip, &registers->scroll_start, start, move);
	if (result == 0)
		chip->may_be_scrolled = scroll.offset != 0;
	return result;
}

static int write_scroll_and_partial(struct chip *chip, const struct chip_state *wanted)
{
	if (wanted->partial.height > 0)
		chip->scroll = (struct chip_scroll){ 0 };

	int result = chip_write_scroll(chip);

	if (wanted->partial.height > 0)
		chip->registers.scroll_start = UNKNOWN;
	return result < 0 ? result : write_partial(chip, wanted->partial);
}

/* A light above 0 never rounds down to dark. */
static uint8_t light_to_byte(double light)
{
	return light > 0 ? (uint8_t)CLAMP(lround(light * UINT8_MAX), 1, UINT8_MAX) : 0;
}

/* The CABC mode and the color enhancement share a register (ST7789T3 §9.1.41). */
static int write_cabc_register(struct chip *chip, const struct chip_state *wanted)
{
	static const uint8_t bits[] = { [COLOR_ENHANCEMENT_LOW] = 0x80, 0x90, 0xb0 }; /* low, medium, high */
	uint8_t mode = chip_settings_has_cabc(&chip->settings) ? wanted->cabc : CABC_OFF;

	return update_byte(chip, &chip->registers.cabc, DCS_SET_CABC,
			   bits[chip->settings.color_enhancement] | mode);
}

static int write_color_enhancement(struct chip *chip, const struct chip_state *wanted)
{
	return sets_color_enhancement(chip) ? write_cabc_register(chip, wanted) : 0;
}

static int write_cabc(struct chip *chip, const struct chip_state *wanted)
{
	struct registers *registers = &chip->registers;
	int result = update_byte(chip, &registers->cabc_floor, DCS_SET_CABC_FLOOR,
				 light_to_byte(wanted->cabc_floor));

	return result < 0 ? result : write_cabc_register(chip, wanted);
}

static int write_backlight(struct chip *chip, const struct chip_state *wanted)
{
	struct registers *registers = &chip->registers;
	uint8_t brightness = light_to_byte(wanted->light);

	if (!chip->settings.drives_backlight)
		return 0;

	int result = chip_settings_has_cabc(&chip->settings) ? write_cabc(chip, wanted) : 0;

	if (result == 0)
		result = update_byte(chip, &registers->brightness, DCS_SET_BRIGHTNESS, brightness);
	if (result == 0)
		result = update_byte(chip, &registers->backlight_control, DCS_SET_BACKLIGHT_CONTROL,
				     brightness > 0 ? DCS_BACKLIGHT_ON : 0);
	return result;
}

/*
 * The backlight follows display-on, so waiting out the blank refreshes keeps it from lighting them. They may
 * run at the rate before or after it was set, on an oscillator that is a tenth slow.
 */
int64_t chip_earliest_display_on(const struct chip *chip)
{
	const struct controller *controller = chip->controller;
	int64_t stated_ns = ((int)controller->display_on_ms - (int)controller->settle_ms) * NS_PER_MS;
	int slower_code = MAX(chip->registers.rate_code, chip->rates.after_init.code);
	int64_t period_ns = refresh_rates_period_ns(&chip->rates, slower_code);

	return chip->woke_ns + MAX(stated_ns, controller->blank_refreshes * period_ns * 11 / 10);
}

static int write_display_on(struct chip *chip, const struct chip_state *wanted)
{
	int *cached = &chip->registers.display_on;

	if (*cached == wanted->display_on)
		return 0;
	if (wanted->display_on && clock_now(chip->board->clock) < chip_earliest_display_on(chip)) {
		chip->ready_ns = chip_earliest_display_on(chip);
		return STEP_AGAIN;
	}
	if (wanted->display_on)
		return update_register(chip, cached, true, (struct script)SCRIPT(DCS_DISPLAY_ON, 0));

	int result = update_register(chip, cached, false, (struct script)SCRIPT(DCS_DISPLAY_OFF, 0));

	chip_delay(chip, chip->controller->display_off_ms);
	return step_again(result);
}

int chip_step_modes(struct chip *chip, const struct chip_state *wanted)
{
	static int (*const writers[])(struct chip * chip, const struct chip_state *wanted) = {
		write_formats,           write_rate,       write_idle_mode, write_scroll_and_partial,
		write_color_enhancement, write_display_on, write_backlight,
	};

	for (size_t i = 0; i < ARRAY_LENGTH(writers); i++) {
		int result = writers[i](chip, wanted);

		if (result != 0)
			return result;
	}
	return 0;
}

int chip_step_display_off(struct chip *chip)
{
	int result = 0;

	if (chip->settings.drives_backlight)
		result = update_byte(chip, &chip->registers.backlight_control, DCS_SET_BACKLIGHT_CONTROL, 0);
	return result < 0 ? result : write_display_on(chip, &(struct chip_state){ .display_on = false });
}
