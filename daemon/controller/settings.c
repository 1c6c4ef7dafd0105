// SPDX-License-Identifier: MIT
#include "controller/settings.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "controller/dcs.h"
#include "controller/init_effects.h"

/* A panel flickers at a longer period, so only an explicit `refresh` goes beyond it. */
#define SLOWEST_AUTOMATIC_PERIOD_NS (26 * NS_PER_MS)
#define ASSUMED_PERIOD_NS (NS_PER_S / 60)

enum {
	MAX_READ_HZ = 6666666, /* the same 150 ns in every datasheet */
	DEFAULT_READ_HZ = 2000000,
	MAX_UNSEEN_PAUSE_MS = 8, /* half a refresh */
};

const char *const pixel_format_names[] = {
	[PIXEL_FORMAT_RGB565] = "rgb565",
	[PIXEL_FORMAT_RGB666] = "rgb666",
	[PIXEL_FORMAT_RGB444] = "rgb444",
	NULL,
};

struct size chip_settings_memory(const struct chip_settings *settings)
{
	return settings->memory.width > 0 ? settings->memory : settings->controller->memories[0];
}

struct link_settings chip_settings_link(const struct chip_settings *settings)
{
	struct link_settings link = settings->link;

	if (link.pixel_hz == 0)
		link.pixel_hz = settings->controller->default_hz;
	if (link.command_hz == 0)
		link.command_hz = MIN(link.pixel_hz, settings->controller->max_write_hz[link.wiring]);
	if (link.read_hz == 0)
		link.read_hz = MIN(link.command_hz, (uint32_t)DEFAULT_READ_HZ);
	return link;
}

bool chip_settings_has_cabc(const struct chip_settings *settings)
{
	return settings->drives_backlight && controller_has(settings->controller, DCS_SET_CABC);
}

static int lines_per_refresh(const struct refresh_rates *rates)
{
	return rates->rows + rates->after_init.front_porch + rates->after_init.back_porch +
	       rates->control->extra_lines;
}

static int nearest_rate_code(const struct refresh_rates *rates, double hz)
{
	double wanted_ns = NS_PER_S / hz;
	int code = rates->control->min_code;

	for (; code < rates->control->max_code; code++) {
		int64_t sum_ns =
			refresh_rates_period_ns(rates, code) + refresh_rates_period_ns(rates, code + 1);

		if (wanted_ns < (double)sum_ns / 2)
			break;
	}
	return code;
}

static bool can_slow_down(const struct refresh_rates *rates, unsigned slowdown)
{
	int code = rates->base_code + (int)slowdown * rates->control->codes_per_slowdown;

	return code <= rates->control->max_code &&
	       refresh_rates_period_ns(rates, code) <= SLOWEST_AUTOMATIC_PERIOD_NS;
}

struct refresh_rates refresh_rates_from_settings(const struct chip_settings *settings)
{
	struct refresh_rates rates = {
		.control = settings->controller->rate,
		.rows = chip_settings_memory(settings).height,
	};

	if (!rates.control)
		return rates;
	rates.after_init = rates.control->at_reset_with_rows ? rates.control->at_reset_with_rows(rates.rows)
							     : rates.control->at_reset;
	rates.control->read_init(&settings->init, &rates.after_init);

	if (settings->refresh_hz > 0) {
		rates.base_code = nearest_rate_code(&rates, settings->refresh_hz);
		return rates;
	}
	rates.base_code = rates.after_init.code;
	while (can_slow_down(&rates, rates.max_slowdown + 1))
		rates.max_slowdown++;
	return rates;
}

int refresh_rates_code(const struct refresh_rates *rates, unsigned slowdown)
{
	if (!rates->control)
		return 0;
	return rates->base_code +
	       (int)MIN(slowdown, rates->max_slowdown) * rates->control->codes_per_slowdown;
}

int64_t refresh_rates_period_ns(const struct refresh_rates *rates, int code)
{
	const struct rate_control *control = rates->control;

	if (!control)
		return ASSUMED_PERIOD_NS;

	struct rate_registers registers = rates->after_init;

	registers.code = code;

	double line_clocks = control->line_clocks ? control->line_clocks(registers)
						  : control->fixed_clocks + control->clocks_per_code * code;

	return llround(line_clocks * lines_per_refresh(rates) * NS_PER_S / control->oscillator_hz);
}

static int check_memory(const struct chip_settings *settings, struct error *error)
{
	const struct controller *controller = settings->controller;
	struct size memory = chip_settings_memory(settings);
	char sizes[CONTROLLER_MAX_MEMORIES][32], list[128];
	const char *choices[CONTROLLER_MAX_MEMORIES + 1] = { NULL };

	if (controller->is_generic) {
		if (MIN(memory.width, memory.height) > 0 && MAX(memory.width, memory.height) <= CHIP_MAX_SIDE)
			return 0;
		return error_set(
			error, -EINVAL,
			"%s needs the size of the chip's memory, up to %d a side, as in memory = 240x320",
			controller->name, CHIP_MAX_SIDE);
	}
	for (size_t i = 0; i < CONTROLLER_MAX_MEMORIES && controller->memories[i].width > 0; i++) {
		struct size size = controller->memories[i];

		if (size.width == memory.width && size.height == memory.height)
			return 0;
		snprintf(sizes[i], sizeof(sizes[i]), "%dx%d", size.width, size.height);
		choices[i] = sizes[i];
	}
	text_join_choices(list, sizeof(list), choices);
	return error_set(error, -EINVAL,
			 "the memory of the %s is %s; for a smaller glass, set size and offset",
			 controller->name, list);
}

static int check_wiring(const struct chip_settings *settings, struct error *error)
{
	const struct controller *controller = settings->controller;
	const char *choices[WIRING_COUNT + 1] = { NULL };
	size_t count = 0;
	char list[64];

	if (controller->max_write_hz[settings->link.wiring] > 0)
		return 0;
	for (enum wiring wiring = 0; wiring < WIRING_COUNT; wiring++) {
		if (controller->max_write_hz[wiring] > 0)
			choices[count++] = wiring_name(wiring);
	}
	text_join_choices(list, sizeof(list), choices);
	return error_set(error, -EINVAL, "the %s has no %s interface; set wiring = %s", controller->name,
			 wiring_name(settings->link.wiring), list);
}

/* A limit is rounded down, so that the figure in a message is itself a valid setting. */
static uint32_t round_limit(uint32_t hz)
{
	return hz - hz % 10000;
}

bool chip_settings_warn_of_clock(const struct chip_settings *settings, struct error *warning)
{
	const struct controller *controller = settings->controller;
	struct link_settings link = chip_settings_link(settings);
	uint32_t max_hz = controller->max_write_hz[link.wiring];

	if (settings->overclock || !settings->admits_usual_clock || link.pixel_hz <= max_hz ||
	    link.pixel_hz > controller->usual_max_hz[link.wiring])
		return false;
	error_set(warning, 0,
		  "the datasheet of the %s allows at most %s here, though this clock is common; lower it if "
		  "pixels go wrong, or set overclock = yes to silence this warning",
		  controller->name, text_from_frequency(round_limit(max_hz)).text);
	return true;
}

static int check_clock(const struct chip_settings *settings, uint32_t hz, uint32_t max_hz,
		       struct error *error)
{
	if (hz < LINK_MIN_HZ || hz > LINK_MAX_HZ)
		return error_set(error, -ERANGE, "expected a clock from %s to %s",
				 text_from_frequency(LINK_MIN_HZ).text,
				 text_from_frequency(LINK_MAX_HZ).text);
	if (hz <= max_hz || settings->overclock || settings->controller->is_generic)
		return 0;
	return error_set(
		error, -ERANGE,
		"the datasheet of the %s allows at most %s here; lower the clock, or set overclock = yes",
		settings->controller->name, text_from_frequency(round_limit(max_hz)).text);
}

static int check_pixel_clock(const struct chip_settings *settings, struct error *error)
{
	struct link_settings link = chip_settings_link(settings);

	if (chip_settings_warn_of_clock(settings, NULL))
		return 0;
	return check_clock(settings, link.pixel_hz, settings->controller->max_write_hz[link.wiring], error);
}

static int check_command_clock(const struct chip_settings *settings, struct error *error)
{
	struct link_settings link = chip_settings_link(settings);

	return check_clock(settings, link.command_hz, settings->controller->max_write_hz[link.wiring], error);
}

static int check_read_clock(const struct chip_settings *settings, struct error *error)
{
	return check_clock(settings, chip_settings_link(settings).read_hz, MAX_READ_HZ, error);
}

static int check_format(const struct chip_settings *settings, struct error *error)
{
	const struct controller *controller = settings->controller;
	enum wiring wiring = settings->link.wiring;

	if (wiring == WIRING_16_BIT && !controller_has_format(controller, wiring, settings->format))
		return error_set(error, -EINVAL, "16-bit wiring carries one pixel in a word; use rgb565");
	if (!controller_has_format(controller, wiring, settings->format))
		return error_set(error, -EINVAL, "the %s cannot show %s on %s wiring; use %srgb666",
				 controller->name, pixel_format_name(settings->format), wiring_name(wiring),
				 controller->lacks_serial_rgb565 ? "" : "rgb565 or ");
	if (settings->format == PIXEL_FORMAT_RGB444 && chip_settings_memory(settings).width % 2 != 0)
		return error_set(
			error, -EINVAL,
			"rgb444 sends pixels in pairs, so the memory needs an even width; use rgb565");
	return 0;
}

static int check_refresh(const struct chip_settings *settings, struct error *error)
{
	if (settings->refresh_hz == 0)
		return 0;

	struct refresh_rates rates = refresh_rates_from_settings(settings);

	if (!rates.control)
		return error_set(error, -EINVAL, "the %s has no rate that can be set; use refresh = auto",
				 settings->controller->name);

	double slowest =
		round((double)NS_PER_S / (double)refresh_rates_period_ns(&rates, rates.control->max_code));
	double fastest =
		round((double)NS_PER_S / (double)refresh_rates_period_ns(&rates, rates.control->min_code));

	if (settings->refresh_hz >= slowest && settings->refresh_hz <= fastest)
		return 0;
	return error_set(error, -ERANGE, "the %s refreshes at %.0f to %.0f Hz; choose from those, or auto",
			 settings->controller->name, slowest, fastest);
}

static int check_gamma(const struct chip_settings *settings, struct error *error)
{
	if (settings->gamma == 0)
		return 0;
	if (!controller_has(settings->controller, DCS_SET_GAMMA_CURVE))
		return error_set(
			error, -EINVAL,
			"the %s has no built-in gamma curves; set its gamma registers in an init-file",
			settings->controller->name);
	if (settings->gamma < 1 || settings->gamma > CHIP_GAMMA_CURVES)
		return error_set(error, -ERANGE, "expected a curve from 1 to %d", CHIP_GAMMA_CURVES);
	return 0;
}

static int check_color_enhancement(const struct chip_settings *settings, struct error *error)
{
	if (settings->color_enhancement <= COLOR_ENHANCEMENT_OFF ||
	    settings->controller->has_color_enhancement)
		return 0;
	return error_set(error, -EINVAL,
			 "this works only on the ST7789, and the chip is the %s; remove this key",
			 settings->controller->name);
}

static int check_backlight(const struct chip_settings *settings, struct error *error)
{
	const struct pwm_control *pwm = settings->controller->pwm;

	if (!settings->drives_backlight || (pwm && (pwm->write || !settings->backlight_active_low)))
		return 0;
	if (pwm)
		return error_set(error, -EINVAL,
				 "the backlight output of the %s cannot be inverted; remove active-low, or "
				 "wire the light to the host",
				 settings->controller->name);
	return error_set(
		error, -EINVAL,
		"the %s has no backlight output; wire the light to the host, and use pwm:CHIP:CHANNEL, "
		"sysfs:NAME or gpio:LINE",
		settings->controller->name);
}

static int check_backlight_frequency(const struct chip_settings *settings, struct error *error)
{
	const struct pwm_control *pwm = settings->controller->pwm;
	double hz = settings->backlight_hz;

	if (!settings->drives_backlight || hz == 0 || (hz >= pwm->min_hz && hz <= pwm->max_hz))
		return 0;
	if (!pwm->write)
		return error_set(error, -EINVAL,
				 "the backlight output of the %s has a fixed frequency; remove this key",
				 settings->controller->name);
	return error_set(error, -ERANGE, "the backlight output of the %s runs at %s to %s",
			 settings->controller->name, text_from_frequency(pwm->min_hz).text,
			 text_from_frequency(pwm->max_hz).text);
}

static int check_init(const struct chip_settings *settings, struct error *error)
{
	if (!settings->controller->needs_init || settings->init.length > 0)
		return 0;
	return error_set(
		error, -EINVAL,
		"the %s shows nothing without the init sequence for its glass; set init-file or module",
		settings->controller->name);
}

int chip_settings_check(const struct chip_settings *settings, enum chip_setting *culprit, struct error *error)
{
	/* Each check may rely on the ones before it having passed. */
	static int (*const checks[])(const struct chip_settings *settings, struct error *error) = {
		[CHIP_SETTING_MEMORY] = check_memory,
		[CHIP_SETTING_WIRING] = check_wiring,
		[CHIP_SETTING_PIXEL_CLOCK] = check_pixel_clock,
		[CHIP_SETTING_COMMAND_CLOCK] = check_command_clock,
		[CHIP_SETTING_READ_CLOCK] = check_read_clock,
		[CHIP_SETTING_FORMAT] = check_format,
		[CHIP_SETTING_REFRESH] = check_refresh,
		[CHIP_SETTING_GAMMA] = check_gamma,
		[CHIP_SETTING_COLOR_ENHANCEMENT] = check_color_enhancement,
		[CHIP_SETTING_BACKLIGHT] = check_backlight,
		[CHIP_SETTING_BACKLIGHT_FREQUENCY] = check_backlight_frequency,
		[CHIP_SETTING_INIT] = check_init,
	};

	for (size_t i = 0; i < ARRAY_LENGTH(checks); i++) {
		int result = checks[i](settings, error);

		if (result < 0) {
			*culprit = (enum chip_setting)i;
			return result;
		}
	}
	return 0;
}

static const char *why_sequence_shows(const struct chip_settings *settings)
{
	const struct init_sequence *init = &settings->init;
	struct init_step step, first[UINT8_MAX + 1] = { 0 }; /* by opcode */

	for (size_t position = 0; init_records_next(init->records, init->length, &position, &step);) {
		struct init_step *earlier = &first[step.opcode];

		if (step.is_delay || init_leaves_out(settings, step.opcode))
			continue;
		if (settings->controller->repeated_sleep_out == REPEATED_SLEEP_OUT_RELOADS)
			return "sleep-out may undo the init sequence for a moment";
		if (!controller_has(settings->controller, step.opcode))
			return "the init sequence has undocumented commands";
		if (!earlier->parameters)
			*earlier = step;
		else if (memcmp(earlier->parameters, step.parameters, MIN(earlier->count, step.count)) != 0)
			return "the init sequence takes a register through several values";
	}
	return NULL;
}

const char *chip_settings_why_repaint_shows(const struct chip_settings *settings)
{
	const struct controller *controller = settings->controller;
	bool sets_vendor_registers = controller->setup.length > 0 || controller->default_init ||
				     settings->refresh_hz > 0 || settings->drives_backlight;

	if (controller->repeated_sleep_out == REPEATED_SLEEP_OUT_UNKNOWN)
		return "paneld does not know this chip";
	if (controller->settle_ms > MAX_UNSEEN_PAUSE_MS)
		return "sleep-out reloads this chip's registers and holds up the picture";
	if (controller->repeated_sleep_out == REPEATED_SLEEP_OUT_RELOADS && sets_vendor_registers)
		return "sleep-out reloads this chip's registers";
	return why_sequence_shows(settings);
}
