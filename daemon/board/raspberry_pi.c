// SPDX-License-Identifier: MIT
#include "board/raspberry_pi.h"

#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "board/sysfs.h"
#include "common/file.h"
#include "common/text.h"

#define DEVICE_TREE "%s/firmware/devicetree/base"
#define SOFTWARE_PWM "pwm_gpio@%x" /* the node and the device of the overlay pwm-gpio, by its pin */
#define FOLLOWS_CORE_CLOCK "the SPI clock follows the core clock, which drops while the CPU idles"

/* Shares of a clock. A measurement is a few per cent low, and an idle core is at 62.5% or less. */
#define ROUNDED_BELOW 0.9
#define DROPPED_BELOW 0.8

enum {
	MAX_PROPERTY_BYTES = 1024,
};

static const struct model {
	double source_hz;     /* what the SPI host divides, once the remedy is applied */
	double turbo_hz;      /* what it divides under load without the remedy */
	const char *pin_core; /* the line for config.txt; NULL if the clock is steady */
} models[] = {
	[RASPBERRY_PI_NONE] = { 0 },
	[RASPBERRY_PI_UP_TO_3] = { 250e6, 400e6, "core_freq=250" },
	[RASPBERRY_PI_4] = { 500e6, 500e6, "core_freq_min=500" },
	[RASPBERRY_PI_5] = { 200e6, 200e6, NULL },
};

void raspberry_pi_name_board(char *text, size_t size, const char *board)
{
	char *command = *board ? strstr(text, RASPBERRY_PI_SETUP) : NULL;
	AUTO_FREE char *rest = command ? strdup(command + strlen(RASPBERRY_PI_SETUP)) : NULL;

	if (rest)
		snprintf(command, size - (size_t)(command - text), "sudo paneld-setup %s%s", board, rest);
}

enum raspberry_pi raspberry_pi_model(const char *sysfs)
{
	AUTO_FREE uint8_t *names = NULL;
	size_t length = 0;

	if (file_read(file_path(DEVICE_TREE "/compatible", sysfs).text, MAX_PROPERTY_BYTES, &names, &length,
		      NULL) < 0)
		return RASPBERRY_PI_NONE;
	for (const char *name = (char *)names; name < (char *)names + length; name += strlen(name) + 1) {
		if (strcmp(name, "brcm,bcm2712") == 0)
			return RASPBERRY_PI_5;
		if (strcmp(name, "brcm,bcm2711") == 0)
			return RASPBERRY_PI_4;
		if (text_starts_with(name, "brcm,bcm283"))
			return RASPBERRY_PI_UP_TO_3;
	}
	return RASPBERRY_PI_NONE;
}

/* Every model divides by the least even number that does not exceed the clock that was asked for. */
static double divisor(double source_hz, double asked_hz)
{
	return 2 * ceil(source_hz / asked_hz / 2);
}

static double rounded_hz(double source_hz, double asked_hz)
{
	return source_hz / divisor(source_hz, asked_hz);
}

double raspberry_pi_best_core_hz(enum raspberry_pi model, double asked_hz)
{
	double source_hz = models[model].source_hz, turbo_hz = models[model].turbo_hz;

	if (!models[model].pin_core)
		return 0;
	/* The lower frequency slows the memory of a Zero, so it must gain much. */
	return rounded_hz(turbo_hz, asked_hz) < ROUNDED_BELOW * rounded_hz(source_hz, asked_hz) ? source_hz
												: turbo_hz;
}

static bool explain_change(const struct model *model, struct spi_clock clock, struct error *advice)
{
	bool changes = clock.slowest_hz < DROPPED_BELOW * clock.fastest_hz;

	if (model->pin_core) {
		double least_hz = fmin(rounded_hz(model->source_hz, clock.asked_hz),
				       rounded_hz(model->turbo_hz, clock.asked_hz));

		if (!changes && clock.slowest_hz >= DROPPED_BELOW * least_hz)
			return false;
		error_set(advice, 0,
			  FOLLOWS_CORE_CLOCK
			  ", and pixels then go at %.1f MHz; put %s in config.txt or run " RASPBERRY_PI_SETUP
			  ", and reboot (if that is done already, the Pi is overloaded or throttled)",
			  clock.slowest_hz / 1e6, model->pin_core);
		return true;
	}
	if (changes)
		error_set(advice, 0, "the clock changes between %.1f and %.1f MHz; %s",
			  clock.slowest_hz / 1e6, clock.fastest_hz / 1e6,
			  model->source_hz > 0
				  ? "the host may be overloaded, or another device may take the bus"
				  : "unless the host is overloaded, it follows a core clock that drops while "
				    "the CPU idles, so pin that (core_freq=250 on a Raspberry Pi up to the "
				    "3, core_freq_min=500 on a 4)");
	return changes;
}

bool raspberry_pi_explain_clock(enum raspberry_pi model, struct spi_clock clock, struct error *advice)
{
	double source_hz = models[model].source_hz;

	if (clock.slowest_hz <= 0)
		return false;
	if (explain_change(&models[model], clock, advice))
		return true;
	if (clock.fastest_hz >= ROUNDED_BELOW * clock.asked_hz)
		return false;

	double used = divisor(source_hz, clock.asked_hz);

	if (used > 2 && source_hz == models[model].turbo_hz &&
	    source_hz / used < ROUNDED_BELOW * clock.asked_hz)
		error_set(advice, 0,
			  "the host divides %.0f MHz by an even number, and rounds down; the next step is "
			  "speed = %.1fMHz",
			  source_hz / 1e6, ceil(source_hz / (used - 2) / 1e5) / 10);
	else
		error_set(advice, 0, "the host rounds the clock down, so try a speed that divides its own");
	return true;
}

bool raspberry_pi_explain_core_clock(const char *sysfs, struct error *advice)
{
	const char *remedy = models[raspberry_pi_model(sysfs)].pin_core;
	struct file_path clock = file_path("%s/kernel/debug/clk/fw-clk-core", sysfs);
	double min_hz, max_hz;

	if (!remedy)
		return false;
	if (sysfs_read_real(clock.text, "clk_min_rate", &min_hz, NULL) < 0 ||
	    sysfs_read_real(clock.text, "clk_max_rate", &max_hz, NULL) < 0) {
		error_set(advice, 0,
			  FOLLOWS_CORE_CLOCK "; make sure that config.txt has %s, or that " RASPBERRY_PI_SETUP
					     " has been run",
			  remedy);
		return true;
	}
	if (min_hz >= ROUNDED_BELOW * max_hz)
		return false;
	error_set(advice, 0,
		  FOLLOWS_CORE_CLOCK
		  ", from %.0f to %.0f MHz; put %s in config.txt or run " RASPBERRY_PI_SETUP ", and reboot",
		  max_hz / 1e6, min_hz / 1e6, remedy);
	return true;
}

/* The overlays pwm and pwm-2chan both list their pins in a node pwm_pins, under the GPIO controller. */
uint32_t raspberry_pi_pwm_pins(const char *sysfs)
{
	AUTO_FREE uint8_t *cells = NULL;
	char controller[256];
	uint32_t pins = 0;
	size_t length = 0;

	if (sysfs_read(file_path(DEVICE_TREE "/__symbols__", sysfs).text, "gpio", controller,
		       sizeof(controller), NULL) < 0 ||
	    file_read(file_path(DEVICE_TREE "%s/pwm_pins/brcm,pins", sysfs, controller).text,
		      MAX_PROPERTY_BYTES, &cells, &length, NULL) < 0)
		return 0;
	/* A cell is big-endian, so a pin's number is its last byte. */
	for (size_t i = sizeof(uint32_t) - 1; i < length; i += sizeof(uint32_t))
		pins |= cells[i] < RASPBERRY_PI_PINS ? PIN_BIT(cells[i]) : 0;
	return pins;
}

int raspberry_pi_pwm_channel(enum raspberry_pi model, unsigned pin)
{
	if (pin == 12 || pin == 13)
		return (int)pin - 12;
	if (pin == 18 || pin == 19)
		return (int)pin - (model == RASPBERRY_PI_5 ? 16 : 18);
	return -1;
}

/* A Pi 5 has a second PWM for its fan, so the number of the header's is not fixed. */
const char *raspberry_pi_pwm_chip(enum raspberry_pi model)
{
	return model == RASPBERRY_PI_5 ? "1f00098000.pwm" : "0";
}

struct raspberry_pi_line raspberry_pi_pwm_overlay(unsigned pin, bool in_software)
{
	struct raspberry_pi_line line;

	/* The function is ALT0 (4) on GPIO12 and GPIO13, and ALT5 (2) on GPIO18 and GPIO19. */
	if (in_software || raspberry_pi_pwm_channel(RASPBERRY_PI_4, pin) < 0)
		snprintf(line.text, sizeof(line.text), "dtoverlay=pwm-gpio,gpio=%u", pin);
	else
		snprintf(line.text, sizeof(line.text), "dtoverlay=pwm,pin=%u,func=%d", pin, pin < 18 ? 4 : 2);
	return line;
}

int raspberry_pi_find_pwm(const char *sysfs, unsigned pin, struct raspberry_pi_pwm *pwm, struct error *error)
{
	enum raspberry_pi model = raspberry_pi_model(sysfs);
	int channel = raspberry_pi_pwm_channel(model, pin);

	if (model == RASPBERRY_PI_NONE)
		return error_set(
			error, -EINVAL,
			"only on a Raspberry Pi can a PWM be named by its pin; write pwm:CHIP:CHANNEL");
	if (access(file_path(DEVICE_TREE "/" SOFTWARE_PWM, sysfs, pin).text, F_OK) == 0) {
		*pwm = (struct raspberry_pi_pwm){ .is_software = true };
		snprintf(pwm->chip, sizeof(pwm->chip), SOFTWARE_PWM, pin);
		return 0;
	}
	if (channel < 0 || !(raspberry_pi_pwm_pins(sysfs) & PIN_BIT(pin)))
		return error_set(error, -ENOENT,
				 "GPIO%u has no PWM; run " RASPBERRY_PI_SETUP
				 " --dimming or put %s in config.txt, and reboot",
				 pin, raspberry_pi_pwm_overlay(pin, false).text);

	/* Another PWM, such as a fan's, may be chip 0. The start of the address depends on the SoC. */
	AUTO(globfree) glob_t devices = { 0 };
	bool is_found =
		glob(file_path("%s/bus/platform/devices/*20c000.pwm", sysfs).text, 0, NULL, &devices) == 0;

	*pwm = (struct raspberry_pi_pwm){ .channel = channel };
	snprintf(pwm->chip, sizeof(pwm->chip), "%s",
		 is_found ? file_name_of(devices.gl_pathv[0]) : raspberry_pi_pwm_chip(model));
	return 0;
}

bool raspberry_pi_is_header_chip(const char *label)
{
	return strcmp(label, "pinctrl-bcm2835") == 0 || strcmp(label, "pinctrl-bcm2711") == 0 ||
	       strcmp(label, "pinctrl-rp1") == 0;
}

int raspberry_pi_pin_named(const char *name)
{
	for (int pin = 0; pin < RASPBERRY_PI_PINS; pin++) {
		char candidate[16];

		snprintf(candidate, sizeof(candidate), "GPIO%d", pin);
		if (strcasecmp(name, candidate) == 0)
			return pin;
	}
	return -1;
}

bool raspberry_pi_explain_taken_pin(const char *sysfs, unsigned pin, const char *consumer,
				    struct error *advice)
{
	struct raspberry_pi_pwm pwm;

	if (raspberry_pi_find_pwm(sysfs, pin, &pwm, NULL) == 0)
		error_set(advice, 0,
			  "a PWM has this pin; if the light is on it, set backlight = pwm:GPIO%u, "
			  "as " RASPBERRY_PI_SETUP
			  " --dimming does, or else remove the PWM's dtoverlay from config.txt, and reboot",
			  pin);
	else if (*consumer)
		return false;
	else if (pin == RASPBERRY_PI_SPI0_MISO)
		error_set(advice, 0,
			  "SPI has this pin as its MISO; run " RASPBERRY_PI_SETUP
			  " or put " RASPBERRY_PI_FREE_MISO " in config.txt, and reboot");
	else if (PIN_BIT(pin) & RASPBERRY_PI_I2S_PINS)
		error_set(advice, 0,
			  "I2S sound or SPI1 has this pin, since each takes GPIO18 to GPIO21; do without the "
			  "line, or remove dtparam=i2s=on and that dtoverlay from config.txt, and reboot");
	else
		error_set(
			advice, 0,
			"a line of config.txt has given this pin another function, which dmesg names; remove "
			"that line and reboot, or choose another pin");
	return true;
}

int raspberry_pi_miso_pin(unsigned bus)
{
	static const int pins[] = { 9, 19, -1, 1, 5, 13, 19 }; /* buses 3 to 6 are a Pi 4's */

	return bus < ARRAY_LENGTH(pins) ? pins[bus] : -1;
}
