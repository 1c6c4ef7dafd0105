// SPDX-License-Identifier: MIT
/* One device of the kernel's spidev driver. */
#pragma once

#include "board/settings.h"

struct spidev {
	int fd; /* -1 while closed */
	size_t max_message_bytes;
	bool has_nine_bit_words;
	bool ignores_polarity; /* chip select was to be active high, but the device tree decides */
	bool clock_idles_high;
	uint32_t mode_to_leave;
};

#define SPIDEV_POLARITY_WARNING                                                                           \
	"chip-select = active-high has no effect, since this chip select is a GPIO; set its polarity in " \
	"the "                                                                                            \
	"device tree, with spi-cs-high and the flag in cs-gpios (on a Raspberry Pi, "                     \
	"dtoverlay=spi0-1cs-inverted), and remove the key"

/*
 * Locks the device against another paneld, and sets every mode bit, because the kernel keeps those of the
 * last user. `sysfs` is "/sys" except in tests. After -ENOENT or -EACCES, a later try may succeed. -EBUSY
 * means that the device is locked.
 */
int spidev_open(const struct spi_settings *settings, const char *sysfs, struct spidev *spidev,
		struct error *error);

/* Puts back the mode that the device had, as far as that leaves the chip undisturbed. */
void spidev_close(struct spidev *spidev);

/* Implements board_ops.transfer. */
int spidev_transfer(const struct spidev *spidev, const struct spi_segment *segments, size_t count);

/*
 * In modes 2 and 3, the clock rises to its idle level only with the first transfer, and a chip takes that
 * edge for a bit. This makes that transfer: one byte of zeros. In the other modes it does nothing.
 */
int spidev_settle_clock(const struct spidev *spidev);

/* Returns spidev's bufsiz, which is the kernel's limit on a message. */
size_t spidev_buffer_bytes(const char *sysfs);

struct spidev_address {
	unsigned bus, chip_select;
};

/* Parses the name of a device node. Returns false if it is not of the form spidevB.C. */
bool spidev_address_from_path(const char *path, struct spidev_address *address);
