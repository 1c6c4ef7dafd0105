// SPDX-License-Identifier: MIT
#include "tests/unit/board/fake_devices.h"

#include <errno.h>
#include <linux/input.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "board/gpio_library.h"

struct fake_devices fake_devices;

struct gpiod_chip {
	struct gpio_chip_info info;
	struct fake_line *lines;
};

struct gpio_line {
	struct fake_line *fake;
	bool active_low;
};

int gpio_library_open_chip(const char *path, struct gpiod_chip **chip, struct gpio_chip_info *info)
{
	static struct gpiod_chip soc = { { "gpiochip0", "soc", 32 }, fake_devices.soc };
	static struct gpiod_chip expander = { { "gpiochip2", "expander", 8 }, fake_devices.expander };
	bool is_soc = strcmp(path, "/dev/gpiochip0") == 0 || strcmp(path, "/dev/gpiochip4") == 0;

	if (!is_soc && strcmp(path, "/dev/gpiochip2") != 0)
		return -ENOENT;
	if (fake_devices.chip_errno != 0)
		return -fake_devices.chip_errno;
	*chip = is_soc ? &soc : &expander;
	*info = (*chip)->info;
	if (is_soc && fake_devices.is_mainline_pi)
		gpio_copy_name(info->label, "pinctrl-bcm2835");
	return 0;
}

void gpio_library_close_chip(UNUSED struct gpiod_chip *chip)
{
}

int gpio_library_describe_line(struct gpiod_chip *chip, unsigned offset, struct gpio_line_info *info)
{
	if (offset >= chip->info.line_count)
		return -EINVAL;
	*info = (struct gpio_line_info){ .in_use = chip->lines[offset].consumer[0] != '\0' ||
						   chip->lines[offset].has_other_function };
	gpio_copy_name(info->consumer, chip->lines[offset].consumer);
	if (chip->lines == fake_devices.soc && fake_devices.is_mainline_pi && offset == 9)
		gpio_copy_name(info->name, "SPI_MISO");
	else if (chip->lines == fake_devices.soc)
		snprintf(info->name, sizeof(info->name), "GPIO%u", offset);
	else if (offset < 2)
		gpio_copy_name(info->name, offset == 0 ? "GPIO5" : "LCD_TE");
	return 0;
}

int gpio_library_claim(struct gpiod_chip *chip, unsigned offset, const struct gpio_request *request,
		       const char *consumer, struct gpio_line **line)
{
	struct fake_line *fake = &chip->lines[offset];

	if (fake->consumer[0] != '\0')
		return -EBUSY;
	if (fake->has_other_function)
		return -EINVAL;
	gpio_copy_name(fake->consumer, consumer);
	fake->level = request->active != request->active_low;
	fake->claims++;
	*line = malloc(sizeof(**line));
	**line = (struct gpio_line){ fake, request->active_low };
	return 0;
}

void gpio_close(struct gpio_line *line)
{
	if (line)
		line->fake->consumer[0] = '\0';
	free(line);
}

int gpio_set(struct gpio_line *line, bool active)
{
	line->fake->level = active != line->active_low;
	line->fake->writes++;
	return 0;
}

int gpio_get(struct gpio_line *line)
{
	return line->fake->level != line->active_low;
}

int gpio_watch(struct gpio_line *line, bool watch)
{
	line->fake->is_watched = watch;
	return 0;
}

int gpio_fd(UNUSED const struct gpio_line *line)
{
	return fake_devices.edge_fd > 0 ? fake_devices.edge_fd : -1;
}

int gpio_read_edges(struct gpio_line *line, struct gpio_edge *edges, size_t capacity)
{
	ssize_t length = read(gpio_fd(line), edges, capacity * sizeof(*edges));

	return (int)(MAX(length, 0) / sizeof(*edges));
}

static int refuse(int code)
{
	errno = code;
	return -1;
}

static void note_transfer(const struct spi_ioc_transfer *transfer)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): spidev passes pointers as integers. */
	const uint8_t *bytes = (const uint8_t *)(uintptr_t)transfer->tx_buf;

	fake_devices.transfers++;
	fake_devices.last_byte = bytes ? bytes[transfer->len - 1] : 0;
	fake_devices.levels_at_transfer = 0;
	for (size_t i = 0; i < ARRAY_LENGTH(fake_devices.soc); i++)
		fake_devices.levels_at_transfer |= (uint32_t)fake_devices.soc[i].level << i;
}

static int take_message(const struct spi_ioc_transfer *transfers, size_t count)
{
	int length = 0;

	if (fake_devices.transfer_errno != 0)
		return refuse(fake_devices.transfer_errno);
	for (size_t i = 0; i < count; i++) {
		if (transfers[i].len > 0)
			note_transfer(&transfers[i]);
		length += (int)transfers[i].len;
	}
	return length;
}

/* The fake keyboard has every key, none of them down, and no other events. */
static int describe_keyboard(unsigned long request, void *answer)
{
	if (!(_IOC_DIR(request) & _IOC_READ))
		return 0;
	memset(answer, _IOC_NR(request) == _IOC_NR(EVIOCGBIT(EV_KEY, 0)) ? 0xff : 0, _IOC_SIZE(request));
	if (_IOC_NR(request) == _IOC_NR(EVIOCGBIT(0, 0)))
		*(unsigned long *)answer = 1 << EV_SYN | 1 << EV_KEY;
	return 0;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
int ioctl(UNUSED int fd, unsigned long request, ...)
{
	va_list arguments;

	va_start(arguments, request);
	void *argument = va_arg(arguments, void *);
	va_end(arguments);

	switch (request) {
	case SPI_IOC_RD_MODE32:
		*(uint32_t *)argument = fake_devices.mode;
		return 0;
	case SPI_IOC_WR_MODE32:
		if (*(uint32_t *)argument & fake_devices.refused_modes)
			return refuse(EINVAL);
		fake_devices.mode = *(uint32_t *)argument & ~fake_devices.dropped_modes;
		return 0;
	case SPI_IOC_WR_BITS_PER_WORD:
		if (*(uint8_t *)argument != 8 && !fake_devices.has_nine_bit_words)
			return refuse(EINVAL);
		fake_devices.word_bits = *(uint8_t *)argument;
		return 0;
	default:
		if (_IOC_TYPE(request) == _IOC_TYPE(EVIOCGVERSION))
			return describe_keyboard(request, argument);
		if (_IOC_TYPE(request) != SPI_IOC_MAGIC)
			return refuse(ENOTTY);
		return take_message(argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
	}
}

#ifdef PANELD_WIDENS_TIME
/* With a widened time_t, glibc's header renames the function above. libevdev still calls the plain name. */
int library_ioctl(int fd, unsigned long request, ...) __asm__("ioctl")
	__attribute__((alias("__ioctl_time64"), copy(ioctl)));
#endif
