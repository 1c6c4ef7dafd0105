// SPDX-License-Identifier: MIT
/*
 * What gpio.c needs from libgpiod, whose versions 1 and 2 have no call in common. Either gpiod1.c or gpiod2.c
 * is built, and that file also provides the calls of gpio.h that take an open line. A call that returns an
 * int returns 0 or a negative errno.
 */
#pragma once

#include "board/gpio.h"

struct gpio_chip_info {
	char name[GPIO_NAME_SIZE], label[GPIO_NAME_SIZE];
	unsigned line_count;
};

struct gpio_line_info {
	char name[GPIO_NAME_SIZE], consumer[GPIO_NAME_SIZE];
	bool in_use;
};

struct gpiod_chip;

int gpio_library_open_chip(const char *path, struct gpiod_chip **chip, struct gpio_chip_info *info);
void gpio_library_close_chip(struct gpiod_chip *chip);
int gpio_library_describe_line(struct gpiod_chip *chip, unsigned offset, struct gpio_line_info *info);

/* Takes ownership of the chip, whether it succeeds or not. */
int gpio_library_claim(struct gpiod_chip *chip, unsigned offset, const struct gpio_request *request,
		       const char *consumer, struct gpio_line **line);

/* Accepts NULL, which libgpiod returns for a name that is not set. */
void gpio_copy_name(char name[GPIO_NAME_SIZE], const char *text);
