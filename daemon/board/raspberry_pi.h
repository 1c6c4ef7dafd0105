// SPDX-License-Identifier: MIT
/*
 * What a Raspberry Pi does to its SPI clock and its pins. Only advice to the user depends on this; a panel is
 * driven in the same way on every host. `sysfs` is "/sys" except in tests.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "board/gpio.h"
#include "common/error.h"

enum raspberry_pi {
	RASPBERRY_PI_NONE,    /* another host, or one that hides its device tree */
	RASPBERRY_PI_UP_TO_3, /* the Zero and the Zero 2 too */
	RASPBERRY_PI_4,
	RASPBERRY_PI_5,
};

enum raspberry_pi raspberry_pi_model(const char *sysfs);

/* The pixel clock, as it was asked for and as it was measured. */
struct spi_clock {
	double asked_hz, slowest_hz, fastest_hz;
};

/*
 * Gives the cause and the remedy of a clock that is slower than was asked for, or that changes, on any host.
 * Returns false if the clock is in order, or has not been measured.
 */
bool raspberry_pi_explain_clock(enum raspberry_pi model, struct spi_clock clock, struct error *advice);

/*
 * Gives advice and returns true unless the core clock, which the SPI clock follows, is known to be pinned. A
 * short measurement can miss this, since the core clock stays up for seconds after any load. Only root can
 * read the clock's limits.
 */
bool raspberry_pi_explain_core_clock(const char *sysfs, struct error *advice);

/* Returns the header's pins that an overlay has given to the hardware PWM, as a mask of GPIO numbers. */
uint32_t raspberry_pi_pwm_pins(const char *sysfs);

/* Returns the channel that can drive a pin, or -1. */
int raspberry_pi_pwm_channel(enum raspberry_pi model, unsigned pin);

/* Returns the CHIP of `backlight = pwm:CHIP:CHANNEL` for the header's PWM. */
const char *raspberry_pi_pwm_chip(enum raspberry_pi model);

/* Returns the line's GPIO number, or -1 if it is not on a Raspberry Pi's header. */
int raspberry_pi_pin(const struct gpio_place *place);

/* Returns the GPIO number of the MISO pin of an SPI bus, or -1. */
int raspberry_pi_miso_pin(unsigned bus);
