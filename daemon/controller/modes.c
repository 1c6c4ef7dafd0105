/* Brings the registers of a chip that is awake to what is wanted, writing only those that differ. */
#include <math.h>

#include "controller/driver.h"

void modes_forget(struct chip *chip)
{
	chip->registers = (struct registers){
		.has_formats = UNKNOWN,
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

/* Sends the script unless the register has the value. After an error, its value is not known. */
static int modes_update(struct chip *chip, int *known, int value, struct script script)
{
	if (*known == value)
		return 0;

	int result = chip_send_script(chip, &script);

	*known = result < 0 ? UNKNOWN : value;
	return result;
}

static int modes_update_byte(struct chip *chip, int *known, uint8_t opcode, uint8_t value)
{
	return modes_update(chip, known, value, (struct script)SCRIPT(opcode, 1, value));
}

static int modes_update_band(struct chip *chip, struct band *known, struct band band, struct script script)
{
	if (known->top != band.top)
		*known = (struct band){ band.top, UNKNOWN };
	return modes_update(chip, &known->height, band.height, script);
}

/* Entering either of these modes ends scrolling, on those chips that say how to end it. */
static int modes_write_partial(struct chip *chip, struct band rows)
{
	struct registers *registers = &chip->registers;
	struct script normal = SCRIPT(DCS_NORMAL_MODE, 0);
	struct script partial = SCRIPT(DCS_SET_PARTIAL_ROWS, 4, DCS_WORD(rows.top),
				       DCS_WORD(rows.top + rows.height - 1), DCS_PARTIAL_MODE, 0);

	if (rows.height == 0)
		return modes_update_band(chip, &registers->partial, (struct band){ 0 }, normal);
	return modes_update_band(chip, &registers->partial, rows, partial);
}

/* TE comes last, since the GC9403 may ignore the address mode while it is on. */
static int modes_write_formats(struct chip *chip, UNUSED const struct chip_state *wanted)
{
	static const uint8_t codes[] = {
		[PIXEL_FORMAT_RGB565] = 0x55,
		[PIXEL_FORMAT_RGB666] = 0x66,
		[PIXEL_FORMAT_RGB444] = 0x53,
	};
	const struct chip_settings *settings = &chip->settings;
	struct script script =
		SCRIPT(DCS_SET_PIXEL_FORMAT, 1, codes[settings->format], DCS_SET_ADDRESS_MODE, 1,
		       settings->bgr ? DCS_ADDRESS_MODE_BGR : 0,
		       settings->invert ? DCS_INVERT_ON : DCS_INVERT_OFF, 0, DCS_TE_ON, 1, 0x00);

	if (chip->registers.has_formats == 1)
		return 0;

	int result = modes_write_partial(chip, (struct band){ 0 });

	if (result == 0 && settings->gamma > 0)
		result = chip_send(chip, DCS_SET_GAMMA_CURVE, &(uint8_t){ 1 << (settings->gamma - 1) }, 1);
	return result < 0 ? result : modes_update(chip, &chip->registers.has_formats, 1, script);
}

static int modes_write_rate(struct chip *chip, const struct chip_state *wanted)
{
	struct rate_registers rate = chip->rates.after_init;
	int *known = &chip->registers.rate_code;

	rate.code = rates_code(&chip->rates, wanted->slowdown);
	if (!chip->rates.control || *known == rate.code)
		return 0;

	struct script script = chip->rates.control->write(rate);
	int result = chip_send_script(chip, &chip->controller->unlock);

	if (result == 0)
		result = chip_send_script(chip, &script);
	if (result == 0)
		result = chip_send_script(chip, &chip->controller->lock);
	*known = result < 0 ? UNKNOWN : rate.code;
	return result;
}

/* The ST7732 and ST7787 take neither idle mode nor a scroll address while in partial mode. */
static int modes_write_colors(struct chip *chip, const struct chip_state *wanted)
{
	int *known = &chip->registers.eight_colors;
	struct script script = SCRIPT(wanted->eight_colors ? DCS_IDLE_ON : DCS_IDLE_OFF, 0);
	int result = wanted->eight_colors && *known != 1 ? modes_write_partial(chip, (struct band){ 0 }) : 0;

	return result < 0 ? result : modes_update(chip, known, wanted->eight_colors, script);
}

int modes_write_scroll(struct chip *chip)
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

	/* A new area takes effect only with an address. */
	if (registers->scroll_area.top != area.top || registers->scroll_area.height != area.height)
		registers->scroll_start = UNKNOWN;
	chip->may_be_scrolled = true;

	int result = modes_update_band(chip, &registers->scroll_area, area, define);

	if (result == 0)
		result = modes_update(chip, &registers->scroll_start, start, move);
	if (result == 0)
		chip->may_be_scrolled = scroll.offset != 0;
	return result;
}

static int modes_write_rows(struct chip *chip, const struct chip_state *wanted)
{
	if (wanted->partial.height > 0)
		chip->scroll = (struct chip_scroll){ 0 };

	int result = modes_write_scroll(chip);

	if (wanted->partial.height > 0)
		chip->registers.scroll_start = UNKNOWN;
	return result < 0 ? result : modes_write_partial(chip, wanted->partial);
}

/* Any light at all is at least the lowest step. */
static uint8_t light_to_byte(double light)
{
	return light > 0 ? (uint8_t)CLAMP(lround(light * UINT8_MAX), 1, UINT8_MAX) : 0;
}

static int modes_write_light(struct chip *chip, const struct chip_state *wanted)
{
	struct registers *registers = &chip->registers;
	uint8_t brightness = light_to_byte(wanted->light);

	if (!chip->settings.drives_backlight)
		return 0;

	int result = modes_update_byte(chip, &registers->cabc_floor, DCS_SET_CABC_FLOOR,
				       light_to_byte(wanted->cabc_floor));

	if (result == 0)
		result = modes_update_byte(chip, &registers->cabc, DCS_SET_CABC, wanted->cabc);
	if (result == 0)
		result = modes_update_byte(chip, &registers->brightness, DCS_SET_BRIGHTNESS, brightness);
	if (result == 0)
		result = modes_update_byte(chip, &registers->backlight_control, DCS_SET_BACKLIGHT_CONTROL,
					   brightness > 0 ? DCS_BACKLIGHT_ON : 0);
	return result;
}

static int modes_write_display(struct chip *chip, const struct chip_state *wanted)
{
	int *known = &chip->registers.display_on;

	if (*known == wanted->display_on)
		return 0;
	if (wanted->display_on)
		return modes_update(chip, known, true, (struct script)SCRIPT(DCS_DISPLAY_ON, 0));

	int result = modes_update(chip, known, false, (struct script)SCRIPT(DCS_DISPLAY_OFF, 0));

	chip_hold(chip, chip->controller->display_off_ms);
	return step_again(result);
}

int modes_step(struct chip *chip, const struct chip_state *wanted)
{
	static int (*const writers[])(struct chip * chip, const struct chip_state *wanted) = {
		modes_write_formats, modes_write_rate,    modes_write_colors,
		modes_write_rows,    modes_write_display, modes_write_light,
	};

	for (size_t i = 0; i < ARRAY_LENGTH(writers); i++) {
		int result = writers[i](chip, wanted);

		if (result != 0)
			return result;
	}
	return 0;
}

int modes_step_to_dark(struct chip *chip)
{
	int result = 0;

	if (chip->settings.drives_backlight)
		result = modes_update_byte(chip, &chip->registers.backlight_control,
					   DCS_SET_BACKLIGHT_CONTROL, 0);
	return result < 0 ? result : modes_write_display(chip, &(struct chip_state){ .display_on = false });
}
