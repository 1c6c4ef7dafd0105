// SPDX-License-Identifier: MIT
/*
 * Preloaded into the daemon, this makes a regular file act as a spidev node that takes 9-bit words. Every
 * word that is sent is appended to the file, and so is each SPI mode that is set. On 3-wire SPI a word
 * carries its own D/C bit, so the file holds all that the chip receives. chip_log.py reads it.
 */
#include <dlfcn.h>
#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	MODE_MARK = 0x200 /* above the nine bits of a word */
};

static int log_message(int fd, const struct spi_ioc_transfer *transfers, size_t count)
{
	int length = 0;

	for (size_t i = 0; i < count; i++) {
		/* NOLINTNEXTLINE(performance-no-int-to-ptr): spidev passes pointers as integers. */
		const void *words = (const void *)(uintptr_t)transfers[i].tx_buf;

		/* A lone byte is less than a word, and the chip drops it. */
		if (words && transfers[i].len > 1 &&
		    write(fd, words, transfers[i].len) != (ssize_t)transfers[i].len) {
			errno = EIO;
			return -1;
		}
		length += (int)transfers[i].len;
	}
	return length;
}

static int log_mode(int fd, const uint32_t *mode)
{
	uint16_t word = MODE_MARK | (*mode & 0xff);

	return write(fd, &word, sizeof(word)) == sizeof(word) ? 0 : -1;
}

/* <sys/ioctl.h> is left out, since the type of the request differs between C libraries. */
int ioctl(int fd, unsigned long request, ...);

int ioctl(int fd, unsigned long request, ...)
{
	struct stat status;
	va_list arguments;
	void *argument;

	va_start(arguments, request);
	argument = va_arg(arguments, void *);
	va_end(arguments);

	if (_IOC_TYPE(request) != SPI_IOC_MAGIC || fstat(fd, &status) < 0 || !S_ISREG(status.st_mode))
		return ((__typeof__(&ioctl))dlsym(RTLD_NEXT, "ioctl"))(fd, request, argument);
	if (_IOC_NR(request) == _IOC_NR(SPI_IOC_MESSAGE(1)))
		return log_message(fd, argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
	return request == SPI_IOC_WR_MODE32 ? log_mode(fd, argument) : 0;
}
