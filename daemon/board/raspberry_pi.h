// SPDX-License-Identifier: MIT
/*
 * What a Raspberry Pi does to its SPI clock and its pins, and the lines of config.txt that change it. The
 * daemon's errors, the doctor and paneld-setup all take that from here. A pin is a GPIO number of the header.
 * `sysfs` is "/sys" except in tests.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

/* Turns SPI0 on without its MISO pin. A current kernel grants no line whose pin has another function. */
#define RASPBERRY_PI_FREE_MISO "dtoverlay=spi0-2cs,no_miso"

/* How every remedy names the command. */
#define RASPBERRY_PI_SETUP "sudo paneld-setup BOARD"

/* Puts the board's name into that command, if the text has it, so that it can be pasted. "" leaves BOARD. */
void raspberry_pi_name_board(char *text, size_t size, const char *board);

/* Masks of pins. */
#define PIN_BIT(pin) (UINT32_C(1) << (pin))
#define RASPBERRY_PI_I2S_PINS (UINT32_C(0xf) << RASPBERRY_PI_I2S_CLOCK)

enum {
	RASPBERRY_PI_SPI0_CS1 = 7,
	RASPBERRY_PI_SPI0_CS0 = 8,
	RASPBERRY_PI_SPI0_MISO = 9,
	RASPBERRY_PI_I2S_CLOCK = 18,
	RASPBERRY_PI_PINS = 28,
};

enum raspberry_pi {
	RASPBERRY_PI_NONE,    /* another host, or one that hides its device tree */
	RASPBERRY_PI_UP_TO_3, /* the Zero and the Zero 2 too */
	RASPBERRY_PI_4,
	RASPBERRY_PI_5,
};

enum raspberry_pi raspberry_pi_model(const char *sysfs);

/*
 * Returns the frequency at which to pin the core clock, which SPI divides, to come closest to `asked_hz`. It
 * is always one that the model runs at by default. Returns 0 if the model's SPI clock is steady anyway.
 */
double raspberry_pi_best_core_hz(enum raspberry_pi model, double asked_hz);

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

struct raspberry_pi_pwm {
	char chip[32]; /* as in `backlight = pwm:CHIP:CHANNEL` */
	int channel;
	bool is_software;
};

/* Finds the PWM that an overlay has put on a pin. Fails with -ENOENT, and names the overlay, if none has. */
int raspberry_pi_find_pwm(const char *sysfs, unsigned pin, struct raspberry_pi_pwm *pwm, struct error *error);

/* Returns the CHIP of `backlight = pwm:CHIP:CHANNEL` for the header's PWM. */
const char *raspberry_pi_pwm_chip(enum raspberry_pi model);

struct raspberry_pi_line {
	char text[40];
};

/* Returns the line of config.txt that puts a PWM on a pin. Any pin can have one in software. */
struct raspberry_pi_line raspberry_pi_pwm_overlay(unsigned pin, bool in_software);

/* Returns whether the GPIO chip with this label has the header's pins, each at the offset of its number. */
bool raspberry_pi_is_header_chip(const char *label);

/* Returns the pin of a name such as "GPIO25", or -1. */
int raspberry_pi_pin_named(const char *name);

/*
 * Says what has taken a pin, and how to free it. `consumer` is the line's, which is empty if the pin has
 * another function. Returns false if there is nothing to say beyond that name.
 */
bool raspberry_pi_explain_taken_pin(const char *sysfs, unsigned pin, const char *consumer,
				    struct error *advice);

/* Returns the GPIO number of the MISO pin of an SPI bus, or -1. */
int raspberry_pi_miso_pin(unsigned bus);
