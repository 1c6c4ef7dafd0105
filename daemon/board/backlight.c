// SPDX-License-Identifier: MIT
#include "board/backlight.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "board/gpio.h"
#include "board/raspberry_pi.h"
#include "board/sysfs.h"
#include "common/clock.h"
#include "common/parse.h"
#include "common/perception.h"
#include "common/text.h"

enum {
	/* udev gives the daemon's user access to a channel a moment after it is exported. */
	UDEV_TRIES = 50,
	UDEV_PAUSE_US = 10000,

	BL_POWER_ON = 0,
	BL_POWER_OFF = 4,

	MAX_CHANNEL = 1023,
};

static const char *const kind_names[] = {
	[BACKLIGHT_NONE] = "none",
	[BACKLIGHT_GPIO] = "gpio",
	[BACKLIGHT_PWM] = "pwm",
	[BACKLIGHT_SYSFS] = "sysfs",
	[BACKLIGHT_CONTROLLER] = "controller",
	NULL,
};

/* Every output takes a whole number, from 0 to `maximum`: a level, a duty cycle in ns, or a step. */
struct backlight {
	struct gpio_line *line;
	int value_fd; /* used if there is no line */
	int power_fd; /* a class device's bl_power, because its step 0 need not be dark; or -1 */

	int64_t maximum;
	bool inverted;
	bool perceptual; /* the kernel applies a perceptual curve to the steps */
	int64_t value;   /* -1: unknown */
};

const char *backlight_kind_name(enum backlight_kind kind)
{
	return kind_names[kind];
}

const char *backlight_line(const struct backlight_settings *settings)
{
	bool is_pin = settings->kind == BACKLIGHT_PWM && raspberry_pi_pin_named(settings->device) >= 0;

	return is_pin || settings->kind == BACKLIGHT_GPIO ? settings->device : "";
}

static int syntax_error(struct error *error)
{
	return error_set(error, -EINVAL,
			 "expected gpio:LINE, pwm:CHIP:CHANNEL, sysfs:NAME, controller or none");
}

int backlight_parse(const char *text, struct backlight_settings *settings, struct error *error)
{
	struct backlight_settings parsed = *settings;
	char buffer[sizeof(parsed.device)];
	char *rest = buffer;
	int kind;

	if (snprintf(buffer, sizeof(buffer), "%s", text) >= (int)sizeof(buffer))
		return error_set(error, -ERANGE, "expected at most %zu characters", sizeof(buffer) - 1);
	if (parse_choice(strsep(&rest, ":"), kind_names, &kind, NULL) < 0)
		return syntax_error(error);

	parsed.kind = kind;
	parsed.channel = 0;
	rest = rest ? text_trim(rest) : NULL;
	if (kind == BACKLIGHT_PWM && (!rest || raspberry_pi_pin_named(rest) < 0)) {
		/* The channel follows the last colon, because a PCI device's name has colons too. */
		char *colon = rest ? strrchr(rest, ':') : NULL;

		if (!colon || parse_int(colon + 1, 0, MAX_CHANNEL, &parsed.channel, NULL) < 0)
			return error_set(error, -EINVAL,
					 "expected pwm:CHIP:CHANNEL, such as pwm:0:1, or a Raspberry Pi's "
					 "pin, such as pwm:GPIO13");
		*colon = '\0';
	}
	snprintf(parsed.device, sizeof(parsed.device), "%s", rest ? text_trim(rest) : "");

	if ((parsed.device[0] == '\0') != (kind == BACKLIGHT_NONE || kind == BACKLIGHT_CONTROLLER))
		return syntax_error(error);
	if (kind == BACKLIGHT_GPIO && gpio_check_name(parsed.device, error) < 0)
		return -EINVAL;

	*settings = parsed;
	return 0;
}

static int open_line(struct backlight *backlight, const struct backlight_settings *settings,
		     struct error *error)
{
	struct gpio_request request = {
		.name = settings->device,
		.role = "backlight",
		.active_low = settings->active_low,
		.is_output = true,
	};

	backlight->maximum = 1;
	return gpio_open(&request, &backlight->line, error);
}

static int export_channel(const struct backlight_settings *settings, const char *sysfs,
			  struct file_path *channel, struct error *error)
{
	struct file_path chip;
	double channels;
	int number;
	struct file_path name = parse_int(settings->device, 0, INT32_MAX, &number, NULL) == 0
					? file_path("pwmchip%d", number)
					: file_path("%s", settings->device);
	int result = sysfs_find(file_path("%s/class/pwm", sysfs).text, "pwmchip", "device", name.text, &chip,
				error);

	if (result < 0)
		return result;
	if (sysfs_read_real(chip.text, "npwm", &channels, NULL) == 0 && settings->channel >= channels)
		return error_set(error, -EINVAL, "%s has only the channels 0 to %.0f", chip.text,
				 channels - 1);

	*channel = file_path("%s/pwm%d", chip.text, settings->channel);
	if (access(channel->text, F_OK) == 0)
		return 0;

	result = sysfs_write(chip.text, "export", settings->channel, error);
	if (result == -EBUSY)
		return error_set(
			error, result,
			"a kernel driver holds channel %d of %s; if that is pwm-backlight, use sysfs:NAME",
			settings->channel, chip.text);
	if (result < 0)
		return result;

	for (int i = 0; i < UDEV_TRIES && access(file_path("%s/enable", channel->text).text, W_OK) < 0; i++)
		usleep(UDEV_PAUSE_US);
	return 0;
}

static int set_period(const char *channel, int64_t period_ns, struct error *error)
{
	double old_ns;
	int result = sysfs_read_real(channel, "period", &old_ns, error);

	if (result < 0 || (int64_t)old_ns == period_ns)
		return result;

	/* The duty cycle may never exceed the period, and cannot be written before there is one. */
	if (old_ns > 0)
		result = sysfs_write(channel, "duty_cycle", 0, error);
	if (result == 0)
		result = sysfs_write(channel, "period", period_ns, error);
	return result;
}

/* The channel stays enabled even when dark, since the level of a disabled one is undefined. */
static int open_pwm(struct backlight *backlight, const struct backlight_settings *settings, const char *sysfs,
		    struct error *error)
{
	double hz = settings->frequency_hz > 0 ? settings->frequency_hz : BACKLIGHT_DEFAULT_PWM_HZ;
	struct file_path channel;
	char polarity[16];
	int result = export_channel(settings, sysfs, &channel, error);

	if (result < 0)
		return result;

	/* Many drivers support one polarity only, so the duty cycle is inverted instead. */
	sysfs_read(channel.text, "polarity", polarity, sizeof(polarity), NULL);
	backlight->inverted = settings->active_low != (strcmp(polarity, "inversed") == 0);
	backlight->maximum = llround((double)NS_PER_S / hz);

	result = set_period(channel.text, backlight->maximum, error);
	if (result == 0)
		result = sysfs_write(channel.text, "duty_cycle", backlight->inverted ? backlight->maximum : 0,
				     error);
	if (result == 0)
		result = sysfs_write(channel.text, "enable", 1, error);
	if (result == -EINVAL || result == -ERANGE)
		return error_prefix(error, result,
				    "the PWM refuses %.0f Hz, so try another backlight-frequency", hz);
	if (result < 0)
		return result;

	backlight->value_fd = sysfs_open(channel.text, "duty_cycle", error);
	return MIN(backlight->value_fd, 0);
}

/* The chip and the channel of a pin differ between models, and one card may boot on any of them. */
static int open_pwm_of_pin(struct backlight *backlight, const struct backlight_settings *settings,
			   const char *sysfs, struct error *error)
{
	struct backlight_settings found = *settings;
	struct raspberry_pi_pwm pwm;
	int result = raspberry_pi_find_pwm(sysfs, raspberry_pi_pin_named(settings->device), &pwm, error);

	if (result < 0)
		return result;
	snprintf(found.device, sizeof(found.device), "%s", pwm.chip);
	found.channel = pwm.channel;
	if (pwm.is_software && found.frequency_hz == 0)
		found.frequency_hz = BACKLIGHT_SOFTWARE_PWM_HZ;
	return open_pwm(backlight, &found, sysfs, error);
}

static int find_class_device(const struct backlight_settings *settings, const char *sysfs,
			     struct file_path *device, double *maximum, struct error *error)
{
	int result = sysfs_find(file_path("%s/class/backlight", sysfs).text, "", NULL, settings->device,
				device, error);

	return result < 0 ? result : sysfs_read_real(device->text, "max_brightness", maximum, error);
}

static int open_class_device(struct backlight *backlight, const struct backlight_settings *settings,
			     const char *sysfs, struct error *error)
{
	struct file_path device;
	char scale[16];
	double maximum;
	int result = find_class_device(settings, sysfs, &device, &maximum, error);

	if (result < 0)
		return result;

	sysfs_read(device.text, "scale", scale, sizeof(scale), NULL);
	backlight->perceptual = strcmp(scale, "non-linear") == 0;
	backlight->inverted = settings->active_low;
	backlight->maximum = (int64_t)fmax(maximum, 1);

	/* Powering down an active-low output would turn the light on. */
	if (!settings->active_low)
		backlight->power_fd = sysfs_open(device.text, "bl_power", NULL);
	backlight->value_fd = sysfs_open(device.text, "brightness", error);
	return MIN(backlight->value_fd, 0);
}

bool backlight_can_dim(const struct backlight_settings *settings, const char *sysfs)
{
	struct file_path device;
	double maximum;

	if (settings->kind == BACKLIGHT_SYSFS &&
	    find_class_device(settings, sysfs, &device, &maximum, NULL) == 0)
		return maximum > 1;
	return backlight_kind_can_dim(settings->kind);
}

static int claim(struct backlight *backlight, const struct backlight_settings *settings, const char *sysfs,
		 struct error *error)
{
	int result = settings->kind == BACKLIGHT_GPIO  ? open_line(backlight, settings, error)
		     : *backlight_line(settings)       ? open_pwm_of_pin(backlight, settings, sysfs, error)
		     : settings->kind == BACKLIGHT_PWM ? open_pwm(backlight, settings, sysfs, error)
						       : open_class_device(backlight, settings, sysfs, error);

	if (result < 0)
		return result;
	result = backlight_set(backlight, 0);
	return result < 0 ? error_set(error, result, "cannot turn the backlight off: %s", strerror(-result))
			  : 0;
}

int backlight_open(const struct backlight_settings *settings, const char *sysfs, struct backlight **backlight,
		   struct error *error)
{
	if (settings->kind == BACKLIGHT_NONE || settings->kind == BACKLIGHT_CONTROLLER) {
		*backlight = NULL;
		return 0;
	}

	struct backlight *opened = malloc(sizeof(*opened));

	if (!opened)
		return error_no_memory(error);
	*opened = (struct backlight){ .value_fd = -1, .power_fd = -1, .value = -1 };

	int result = claim(opened, settings, sysfs, error);

	if (result < 0) {
		backlight_close(opened);
		return result;
	}
	*backlight = opened;
	return 0;
}

void backlight_close(struct backlight *backlight)
{
	if (!backlight)
		return;
	gpio_close(backlight->line);
	close_pointee(&backlight->value_fd);
	close_pointee(&backlight->power_fd);
	free(backlight);
}

static int write_value(const struct backlight *backlight, int64_t value)
{
	if (backlight->line)
		return gpio_set(backlight->line, value > 0);

	int result =
		sysfs_write_fd(backlight->value_fd, backlight->inverted ? backlight->maximum - value : value);

	if (result == 0 && backlight->power_fd >= 0 && (value == 0 || backlight->value <= 0))
		result = sysfs_write_fd(backlight->power_fd, value > 0 ? BL_POWER_ON : BL_POWER_OFF);
	return result;
}

int backlight_set(struct backlight *backlight, double light)
{
	if (!backlight)
		return 0;

	double share = backlight->perceptual ? percent_from_light(light) / 100 : light;
	int64_t value = light > 0 ? MAX(llround(fmin(share, 1) * (double)backlight->maximum), 1) : 0;

	if (value == backlight->value)
		return 0;

	int result = write_value(backlight, value);

	backlight->value = result < 0 ? -1 : value;
	return result;
}
