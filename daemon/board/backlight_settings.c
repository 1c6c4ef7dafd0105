/* The backlight outputs as they are written in the configuration. */
#include <stdio.h>
#include <string.h>

#include "board/backlight.h"
#include "board/gpio.h"
#include "common/parse.h"
#include "common/text.h"

enum {
	MAX_CHANNEL = 1023
};

static const char *const kind_names[] = {
	[BACKLIGHT_NONE] = "none",
	[BACKLIGHT_GPIO] = "gpio",
	[BACKLIGHT_PWM] = "pwm",
	[BACKLIGHT_SYSFS] = "sysfs",
	[BACKLIGHT_CONTROLLER] = "controller",
	NULL,
};

const char *backlight_kind_name(enum backlight_kind kind)
{
	return kind_names[kind];
}

static int refuse(struct error *error)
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
		return refuse(error);

	parsed.kind = kind;
	parsed.channel = 0;
	if (kind == BACKLIGHT_PWM) {
		/* The last colon, since a PCI device has some in its name. */
		char *colon = rest ? strrchr(rest, ':') : NULL;

		if (!colon || parse_int(colon + 1, 0, MAX_CHANNEL, &parsed.channel, NULL) < 0)
			return error_set(error, -EINVAL, "expected pwm:CHIP:CHANNEL, such as pwm:0:1");
		*colon = '\0';
	}
	snprintf(parsed.device, sizeof(parsed.device), "%s", rest ? text_trim(rest) : "");

	if ((parsed.device[0] == '\0') != (kind == BACKLIGHT_NONE || kind == BACKLIGHT_CONTROLLER))
		return refuse(error);
	if (kind == BACKLIGHT_GPIO && gpio_check_name(parsed.device, error) < 0)
		return -EINVAL;

	*settings = parsed;
	return 0;
}
