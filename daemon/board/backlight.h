// SPDX-License-Identifier: MIT
/* The host's backlight outputs. A plain line is on or off, and is never toggled to dim. */
#pragma once

#include <stdbool.h>

#include "common/error.h"

enum backlight_kind {
	BACKLIGHT_NONE,
	BACKLIGHT_GPIO,       /* gpio:LINE */
	BACKLIGHT_PWM,        /* pwm:CHIP:CHANNEL, or pwm:GPIOn on a Raspberry Pi */
	BACKLIGHT_SYSFS,      /* sysfs:NAME, the kernel's backlight class */
	BACKLIGHT_CONTROLLER, /* the chip's own PWM pin, which the chip's driver sets */
};

/* Zero is the default of every field. */
struct backlight_settings {
	enum backlight_kind kind;
	/* The GPIO line, the PWM's chip (0, pwmchip0 or 1f00098000.pwm) or pin, or the class device. */
	char device[128];
	int channel;
	bool active_low;
	double frequency_hz; /* of the PWM; 0 for the default */
};

#define BACKLIGHT_DEFAULT_PWM_HZ 20000.0 /* above what can be seen or heard */
#define BACKLIGHT_SOFTWARE_PWM_HZ 200.0  /* the default where each edge takes an interrupt */
#define BACKLIGHT_MIN_PWM_HZ 50.0
#define BACKLIGHT_MAX_PWM_HZ 1000000.0

/* Sets kind, device and channel from "none", "controller" or one of the forms above. */
int backlight_parse(const char *text, struct backlight_settings *settings, struct error *error);

const char *backlight_kind_name(enum backlight_kind kind);

/* Returns the name of the line that the light is on, or "" if the settings name none. */
const char *backlight_line(const struct backlight_settings *settings);

static inline bool backlight_kind_can_dim(enum backlight_kind kind)
{
	return kind != BACKLIGHT_NONE && kind != BACKLIGHT_GPIO;
}

/* Like backlight_kind_can_dim(), but also asks a class device, because some are only on or off. */
bool backlight_can_dim(const struct backlight_settings *settings, const char *sysfs);

struct backlight;

/*
 * Claims the output, and turns the light off. If the host has no output, `*backlight` is NULL, which the
 * calls below accept. `sysfs` is "/sys" except in tests. After -ENOENT or -EACCES, a later try may succeed.
 */
int backlight_open(const struct backlight_settings *settings, const char *sysfs, struct backlight **backlight,
		   struct error *error);

/* Leaves the light as it is, as far as the kernel allows. */
void backlight_close(struct backlight *backlight);

/* Sets the light, linear from 0 to 1. Only 0 is dark. An unchanged value makes no system call. */
int backlight_set(struct backlight *backlight, double light);
