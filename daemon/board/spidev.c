// SPDX-License-Identifier: MIT
#include "board/spidev.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include "board/device_watch.h"
#include "board/raspberry_pi.h"
#include "board/sysfs.h"
#include "common/file.h"
#include "common/parse.h"

enum {
	DEFAULT_BUFFER_BYTES = 4096,
	MAX_SEGMENTS = 4,
	SETTLE_HZ = 1000000,
};

bool spidev_address_from_path(const char *path, struct spidev_address *address)
{
	char bus[6], chip_select[6], rest;

	if (sscanf(file_name_of(path), "spidev%5[0-9].%5[0-9]%c", bus, chip_select, &rest) != 2)
		return false;
	*address = (struct spidev_address){ strtoul(bus, NULL, 10), strtoul(chip_select, NULL, 10) };
	return true;
}

size_t spidev_buffer_bytes(const char *sysfs)
{
	AUTO_FREE uint8_t *text = NULL;
	int bytes = DEFAULT_BUFFER_BYTES;
	char path[PATH_MAX];
	size_t length;

	snprintf(path, sizeof(path), "%s/module/spidev/parameters/bufsiz", sysfs);
	if (file_read(path, 32, &text, &length, NULL) == 0)
		parse_int((const char *)text, 1, INT_MAX, &bytes, NULL);
	return bytes;
}

/* The kernel has no device on this chip select. If the bus is there, an overlay has taken the device away. */
static int explain_missing_device(struct spidev_address address, const char *sysfs, struct error *error)
{
	AUTO(globfree) glob_t others = { 0 };
	char driver[PATH_MAX];

	if (access(file_path("%s/class/spi_master/spi%u", sysfs, address.bus).text, F_OK) < 0)
		return error_set(error, -ENOENT,
				 "there is no such device; enable the bus in the device tree (on a Raspberry "
				 "Pi, " RASPBERRY_PI_SETUP ", or dtparam=spi=on in config.txt) and reboot");

	glob(file_path("%s/bus/spi/devices/spi%u.*/driver", sysfs, address.bus).text, 0, NULL, &others);
	for (size_t i = 0; i < others.gl_pathc; i++) {
		ssize_t length = readlink(others.gl_pathv[i], driver, sizeof(driver) - 1);

		driver[MAX(length, 0)] = '\0';
		if (length > 0 && strcmp(file_name_of(driver), "spidev") != 0)
			return error_set(
				error, -ENOENT,
				"the bus is on, but chip select %u has no device; the overlay for \"%s\" may "
				"have removed it (on a Raspberry Pi, run " RASPBERRY_PI_SETUP ", which puts "
				"dtoverlay=paneld after that overlay, and reboot)",
				address.chip_select, file_name_of(driver));
	}
	return error_set(
		error, -ENOENT,
		"the bus is on, but chip select %u has no device; check the number, and that no overlay "
		"in the device tree disables it",
		address.chip_select);
}

/* The node is missing. Whether the kernel knows the device, and who drives it, decides the remedy. */
static int explain_absence(const char *node, const char *sysfs, struct error *error)
{
	char device[32], path[PATH_MAX], driver[PATH_MAX] = "";
	struct spidev_address address;

	if (!spidev_address_from_path(node, &address))
		return error_set(error, -ENOENT, "there is no such device; expected one like /dev/spidev0.0");

	snprintf(device, sizeof(device), "spi%u.%u", address.bus, address.chip_select);
	snprintf(path, sizeof(path), "%s/bus/spi/devices/%s", sysfs, device);
	if (access(path, F_OK) < 0)
		return explain_missing_device(address, sysfs, error);

	snprintf(path, sizeof(path), "%s/bus/spi/devices/%s/driver", sysfs, device);
	if (readlink(path, driver, sizeof(driver) - 1) < 0)
		return error_set(error, -ENOENT,
				 "%s has no driver; run modprobe spidev, and if that is not enough, write "
				 "\"spidev\" to /sys/bus/spi/devices/%s/driver_override and \"%s\" to "
				 "/sys/bus/spi/drivers/spidev/bind",
				 device, device, device);
	if (strcmp(file_name_of(driver), "spidev") == 0)
		return error_set(
			error, -ENOENT,
			"spidev drives %s, but its node is not here; wait for udev, or pass the device "
			"into the container or sandbox",
			device);
	return error_set(
		error, -ENOENT,
		"%s is bound to the kernel's driver \"%s\"; remove the overlay or module that brings "
		"that driver, so that spidev can have the device (on a Raspberry Pi, " RASPBERRY_PI_SETUP
		" does that)",
		device, file_name_of(driver));
}

static int explain_open_failure(const char *node, const char *sysfs, int code, struct error *error)
{
	switch (code) {
	case -ENOENT:
	case -ENODEV:
	case -ENXIO:
		return explain_absence(node, sysfs, error);
	case -EACCES:
		if (device_awaits_udev(node))
			return error_set(error, -ENOENT, DEVICE_AWAITS_UDEV);
		return error_set(error, -EACCES,
				 "permission denied; add paneld's user to the group that owns the device "
				 "(usually spi), and install paneld's udev rules");
	case -EPERM:
		return error_set(error, -EACCES,
				 "forbidden by the sandbox; the service needs DeviceAllow=char-spi rw, and a "
				 "container needs the device passed in");
	case -ENOMEM:
		return error_set(error, code,
				 "the kernel has no room for spidev's buffers; lower spidev.bufsiz");
	default:
		return error_set(error, code, "%s; expected a device like /dev/spidev0.0", strerror(-code));
	}
}

static int write_mode(int fd, uint32_t mode)
{
	return ioctl(fd, SPI_IOC_WR_MODE32, &mode) < 0 ? -errno : 0;
}

static int write_word_bits(int fd, uint8_t bits)
{
	return ioctl(fd, SPI_IOC_WR_BITS_PER_WORD, &bits) < 0 ? -errno : 0;
}

/* Adds one feature at a time, since the kernel does not say which of several it refuses. */
static int set_modes(int fd, const struct spi_settings *settings, struct error *error)
{
	uint32_t mode = settings->mode, granted = 0;

	mode |= settings->chip_select == CHIP_SELECT_ACTIVE_HIGH ? SPI_CS_HIGH : 0;
	if (write_mode(fd, mode) < 0)
		return error_set(error, -EINVAL,
				 "the SPI host cannot do mode %d%s; set spi-mode, or use another bus",
				 settings->mode, mode & SPI_CS_HIGH ? " with chip select active high" : "");

	/* A host that cannot leave chip select alone toggles a pin that goes nowhere, which does no harm. */
	if (settings->chip_select == CHIP_SELECT_NONE && write_mode(fd, mode | SPI_NO_CS) == 0)
		mode |= SPI_NO_CS;

	/* The kernel drops this bit without a word where the host lacks it. */
	mode |= settings->quad ? SPI_TX_QUAD : 0;
	if (settings->quad && (write_mode(fd, mode) < 0 || ioctl(fd, SPI_IOC_RD_MODE32, &granted) < 0 ||
			       !(granted & SPI_TX_QUAD)))
		return error_set(error, -EINVAL,
				 "the SPI host cannot send on four lanes; use a host that can, or strap the "
				 "chip for 4-wire or 3-wire");

	if (settings->shared_data_line && write_mode(fd, mode | SPI_3WIRE) < 0)
		return error_set(error, -EINVAL,
				 "the SPI host cannot read on its data-out wire%s; set read-wire = none",
				 settings->quad ? " while it has four lanes" : "");
	return 0;
}

/* Where chip select is a GPIO, the kernel accepts SPI_CS_HIGH and ignores it, but does not read it back. */
static bool ignores_polarity(int fd, const struct spi_settings *settings)
{
	uint32_t granted = 0;

	return settings->chip_select == CHIP_SELECT_ACTIVE_HIGH &&
	       ioctl(fd, SPI_IOC_RD_MODE32, &granted) == 0 && !(granted & SPI_CS_HIGH);
}

/*
 * The kernel keeps a mode after the device is closed, so other programs get back the mode that was found. The
 * exceptions are the levels at which the wires rest: a chip would take a change of those for a bit, or would
 * be selected. SPI_3WIRE, which makes full-duplex transfers fail, may be left from a paneld that was killed.
 */
static uint32_t mode_to_leave(uint32_t found, const struct spi_settings *settings)
{
	uint32_t mode = found & ~SPI_3WIRE;

	if (settings->chip_select == CHIP_SELECT_NONE)
		return (mode & ~SPI_MODE_3) | settings->mode;
	return settings->chip_select == CHIP_SELECT_ACTIVE_HIGH ? mode | SPI_CS_HIGH : mode;
}

int spidev_open(const struct spi_settings *settings, const char *sysfs, struct spidev *spidev,
		struct error *error)
{
	AUTO_CLOSE int fd = open(settings->path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

	if (fd < 0)
		return explain_open_failure(settings->path, sysfs, -errno, error);
	if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
		return error_set(
			error, -EBUSY,
			"another paneld or another display has this device; stop it, or draw through "
			"it with panelctl");

	uint32_t found_mode = 0;

	if (ioctl(fd, SPI_IOC_RD_MODE32, &found_mode) < 0)
		return error_set(error, -ENOTTY, "not an SPI device; expected one like /dev/spidev0.0");

	int result = set_modes(fd, settings, error);
	bool has_nine_bit_words = result == 0 && write_word_bits(fd, 9) == 0;

	if (result == 0 && write_word_bits(fd, 8) < 0)
		result = error_set(error, -EINVAL, "the SPI host cannot send 8-bit words; use another bus");
	if (result < 0) {
		write_mode(fd, found_mode);
		return result;
	}

	size_t cap = settings->max_message_bytes > 0 ? settings->max_message_bytes : BOARD_MAX_MESSAGE_BYTES;
	size_t buffer_bytes = spidev_buffer_bytes(sysfs);

	*spidev = (struct spidev){
		.max_message_bytes = MIN(buffer_bytes, cap),
		.has_nine_bit_words = has_nine_bit_words,
		.ignores_polarity = ignores_polarity(fd, settings),
		.clock_idles_high = settings->mode & SPI_CPOL,
		.mode_to_leave = mode_to_leave(found_mode, settings),
	};
	spidev->fd = take_fd(&fd);
	return 0;
}

void spidev_close(struct spidev *spidev)
{
	if (spidev->fd >= 0)
		write_mode(spidev->fd, spidev->mode_to_leave);
	close_pointee(&spidev->fd);
	spidev->fd = -1;
}

int spidev_transfer(const struct spidev *spidev, const struct spi_segment *segments, size_t count)
{
	struct spi_ioc_transfer transfers[MAX_SEGMENTS];
	size_t length = 0;

	assert(count > 0 && count <= MAX_SEGMENTS);
	for (size_t i = 0; i < count; i++) {
		transfers[i] = (struct spi_ioc_transfer){
			.tx_buf = (uintptr_t)segments[i].tx,
			.rx_buf = (uintptr_t)segments[i].rx,
			.len = segments[i].length,
			.speed_hz = segments[i].speed_hz,
			.delay_usecs = segments[i].delay_after_us,
			.bits_per_word = segments[i].word_bits,
			.tx_nbits = segments[i].lanes,
		};
		length += segments[i].length;
	}

	/* SPI_IOC_MESSAGE() with a count that is not constant would declare a variable-length array. */
	int sent = ioctl(spidev->fd, _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof(transfers[0])),
			 transfers);

	if (sent < 0)
		return errno == ESHUTDOWN || errno == ENXIO ? -ENODEV : -errno;
	return (size_t)sent == length ? 0 : -EIO;
}

/* The SPI core skips a transfer that is empty, and some hosts set the clock's polarity only in a real one. */
int spidev_settle_clock(const struct spidev *spidev)
{
	struct spi_segment zero = {
		.tx = "", .length = 1, .speed_hz = SETTLE_HZ, .word_bits = 8, .lanes = 1
	};

	return spidev->clock_idles_high ? spidev_transfer(spidev, &zero, 1) : 0;
}
