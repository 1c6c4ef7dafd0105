// SPDX-License-Identifier: MIT
#include "board/gpio.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "board/device_watch.h"
#include "board/gpio_library.h"
#include "board/raspberry_pi.h"
#include "common/parse.h"
#include "common/suggest.h"
#include "common/text.h"

enum {
	MAX_CHIPS = 256,
	MAX_OFFSET = 65535,
	PATH_SIZE = 128,
};

/* A line as the user wrote it: either by its own name, or by chip and offset. */
struct line_spec {
	char text[PATH_SIZE];
	bool has_offset;
	int offset;
};

struct search {
	struct line_spec wanted;
	struct gpio_place place;
	unsigned matches;
	char candidates[256];

	/* For the error, if nothing matches. */
	char chips[256];
	struct gpio_chip_info short_chip; /* the chip matches, but has no such offset */
	char closest[GPIO_NAME_SIZE];
	struct suggestion suggestion;
	char failed_path[PATH_SIZE];
	int failure;
};

void gpio_copy_name(char name[GPIO_NAME_SIZE], const char *text)
{
	snprintf(name, GPIO_NAME_SIZE, "%s", text ? text : "");
}

static bool is_number(const char *text)
{
	return text[0] != '\0' && text[strspn(text, "0123456789")] == '\0';
}

static int line_spec_parse(const char *name, struct line_spec *spec, struct error *error)
{
	char copy[PATH_SIZE];

	*spec = (struct line_spec){ 0 };
	if (snprintf(copy, sizeof(copy), "%s", name) >= (int)sizeof(copy))
		return error_set(error, -EINVAL, "a line's name has at most %d bytes", PATH_SIZE - 1);

	char *colon = strrchr(copy, ':');

	if (colon && is_number(text_trim(colon + 1))) {
		*colon = '\0';
		spec->has_offset = true;
		if (parse_int(colon + 1, 0, MAX_OFFSET, &spec->offset, error) < 0)
			return error_prefix(error, -EINVAL, "the offset");
	}

	const char *text = text_trim(copy);

	if (is_number(text) && !spec->has_offset)
		return error_set(
			error, -EINVAL,
			"a number alone does not say which chip; write the line's name, as in GPIO%s, "
			"or CHIP:OFFSET, as in gpiochip0:%s (gpioinfo lists both)",
			text, text);
	if (text[0] == '\0' || text[strlen(text) - 1] == ':' || (text[0] == '/' && !spec->has_offset))
		return error_set(error, -EINVAL,
				 "expected a line's name, as in GPIO25, or CHIP:OFFSET, as in gpiochip0:25");
	snprintf(spec->text, sizeof(spec->text), "%s%s", is_number(text) ? "gpiochip" : "", text);
	return 0;
}

static const char *line_spec_without_directory(const struct line_spec *spec)
{
	return text_starts_with(spec->text, "/dev/") ? spec->text + strlen("/dev/") : spec->text;
}

int gpio_check_name(const char *name, struct error *error)
{
	struct line_spec spec;

	return line_spec_parse(name, &spec, error);
}

int gpio_header_pin(const char *name)
{
	struct line_spec spec;

	if (line_spec_parse(name, &spec, NULL) < 0)
		return -1;
	if (!spec.has_offset)
		return raspberry_pi_pin_named(spec.text);

	const char *chip = line_spec_without_directory(&spec);
	bool is_header = raspberry_pi_is_header_chip(chip) || strcasecmp(chip, "gpiochip0") == 0;

	return is_header && spec.offset < RASPBERRY_PI_PINS ? spec.offset : -1;
}

static void list_append(char *list, size_t size, const char *item)
{
	size_t length = strlen(list);

	snprintf(list + length, size - length, "%s%s", length > 0 ? ", " : "", item);
}

static void search_add(struct search *search, const struct gpio_chip_info *chip, unsigned offset,
		       const struct gpio_line_info *line)
{
	char candidate[3 * GPIO_NAME_SIZE];

	search->matches++;
	search->place = (struct gpio_place){ .offset = offset, .in_use = line->in_use };
	gpio_copy_name(search->place.chip, chip->name);
	gpio_copy_name(search->place.label, chip->label);
	gpio_copy_name(search->place.consumer, line->consumer);
	snprintf(candidate, sizeof(candidate), "%s:%u (%s)", chip->name, offset, chip->label);
	list_append(search->candidates, sizeof(search->candidates), candidate);
}

/* Returns the last number in a name, or -1. */
static long number_in(const char *name)
{
	long number = -1;

	while (*(name += strcspn(name, "0123456789"))) {
		number = strtol(name, NULL, 10);
		name += strspn(name, "0123456789");
	}
	return number;
}

static void search_by_name(struct search *search, struct gpiod_chip *chip, const struct gpio_chip_info *info)
{
	/* Mainline device trees name some of a Raspberry Pi's pins after their functions, as in SPI_MISO. */
	int pin = raspberry_pi_is_header_chip(info->label) ? raspberry_pi_pin_named(search->wanted.text) : -1;

	for (unsigned offset = 0; offset < info->line_count; offset++) {
		struct gpio_line_info line;

		if (gpio_library_describe_line(chip, offset, &line) < 0)
			continue;
		if ((int)offset == pin || strcasecmp(line.name, search->wanted.text) == 0)
			search_add(search, info, offset, &line);

		/* A name with another number is another wire, and no correction of a typo. */
		if (line.name[0] == '\0' || number_in(line.name) != number_in(search->wanted.text))
			continue;

		/* The suggestion keeps a pointer to the name, which is about to go out of scope. */
		suggestion_consider(&search->suggestion, line.name);
		if (search->suggestion.best == line.name) {
			gpio_copy_name(search->closest, line.name);
			search->suggestion.best = search->closest;
		}
	}
}

static void search_by_offset(struct search *search, struct gpiod_chip *chip,
			     const struct gpio_chip_info *info)
{
	struct gpio_line_info line;

	if (gpio_library_describe_line(chip, search->wanted.offset, &line) == 0)
		search_add(search, info, search->wanted.offset, &line);
	else
		search->short_chip = *info;
}

/* `is_named` says that the user gave this path. */
static void search_chip(struct search *search, const char *path, bool is_named)
{
	const char *wanted = search->wanted.text;
	struct gpio_chip_info info;
	struct gpiod_chip *chip;
	char entry[3 * GPIO_NAME_SIZE];
	int result = gpio_library_open_chip(path, &chip, &info);

	if (result < 0) {
		if (result != -ENOENT && search->failure == 0) {
			search->failure = result;
			snprintf(search->failed_path, sizeof(search->failed_path), "%s", path);
		}
		return;
	}

	/* A symbolic link under an old number, as on a Raspberry Pi 5, is not a second chip. */
	const char *node = strrchr(path, '/') + 1;
	bool is_link = strcmp(node, info.name) != 0;

	if (!is_link) {
		snprintf(entry, sizeof(entry), "%s (%s)", info.name, info.label);
		list_append(search->chips, sizeof(search->chips), entry);
	}
	if (!search->wanted.has_offset && !is_link)
		search_by_name(search, chip, &info);
	else if (search->wanted.has_offset && (is_named || strcasecmp(wanted, node) == 0 ||
					       (!is_link && strcasecmp(wanted, info.label) == 0)))
		search_by_offset(search, chip, &info);
	gpio_library_close_chip(chip);
}

static int explain_chip_failure(const char *path, int code, struct error *error)
{
	if (code == -EACCES && device_awaits_udev(path))
		return error_set(error, -ENOENT, "%s: " DEVICE_AWAITS_UDEV, path);
	if (code == -EACCES)
		return error_set(
			error, -EACCES,
			"%s: permission denied; add paneld's user to the group that owns it (usually "
			"gpio), and install paneld's udev rules",
			path);
	if (code == -EPERM)
		return error_set(
			error, -EACCES,
			"%s: forbidden by the sandbox; the service needs DeviceAllow=char-gpiochip rw, "
			"and a container needs the device passed in",
			path);
	if (code == -ENOENT || code == -ENODEV || code == -ENXIO)
		return error_set(error, -ENOENT, "%s is not there; check that its driver is loaded", path);
	return error_set(error, code, "%s: %s; is it a GPIO chip?", path, strerror(-code));
}

static int search_explain(struct search *search, struct error *error)
{
	const struct line_spec *wanted = &search->wanted;

	if (search->matches > 1)
		return error_set(error, -EINVAL, "that could be any of %s; write one of them as CHIP:OFFSET",
				 search->candidates);
	if (search->short_chip.line_count > 0)
		return error_set(error, -EINVAL, "%s (%s) has only lines 0 to %u", search->short_chip.name,
				 search->short_chip.label, search->short_chip.line_count - 1);
	if (search->failure < 0)
		return explain_chip_failure(search->failed_path, search->failure, error);
	if (wanted->text[0] == '/')
		return explain_chip_failure(wanted->text, -ENOENT, error);
	if (search->chips[0] == '\0')
		return error_set(
			error, -ENOENT,
			"there is no /dev/gpiochip*; the kernel needs CONFIG_GPIO_CDEV and the driver "
			"of the GPIO chip");
	if (wanted->has_offset)
		return error_set(error, -ENOENT, "no GPIO chip has that name or label; choose from %s",
				 search->chips);
	return error_set(error, -ENOENT,
			 "no line of %s has that name (gpioinfo lists them; CHIP:OFFSET needs none)%s",
			 search->chips, suggestion_phrase(&search->suggestion));
}

int gpio_find(const char *name, struct gpio_place *place, struct error *error)
{
	struct search search = { 0 };
	int result = line_spec_parse(name, &search.wanted, error);

	if (result < 0)
		return result;
	search.suggestion.typed = search.wanted.text;

	if (search.wanted.text[0] == '/') {
		search_chip(&search, search.wanted.text, true);
	} else {
		for (int number = 0; number < MAX_CHIPS; number++) {
			char path[PATH_SIZE];

			snprintf(path, sizeof(path), "/dev/gpiochip%d", number);
			search_chip(&search, path, false);
		}
	}
	if (search.matches != 1)
		return search_explain(&search, error);
	*place = search.place;
	return 0;
}

bool gpio_is_written_alike(const char *a, const char *b)
{
	struct line_spec first, second;

	return line_spec_parse(a, &first, NULL) == 0 && line_spec_parse(b, &second, NULL) == 0 &&
	       first.has_offset == second.has_offset && first.offset == second.offset &&
	       strcasecmp(line_spec_without_directory(&first), line_spec_without_directory(&second)) == 0;
}

bool gpio_is_same_line(const char *a, const char *b)
{
	struct gpio_place first = { 0 }, second = { 0 };

	if (gpio_is_written_alike(a, b))
		return true;
	return gpio_find(a, &first, NULL) == 0 && gpio_find(b, &second, NULL) == 0 &&
	       strcmp(first.chip, second.chip) == 0 && first.offset == second.offset;
}

bool gpio_is_on_header(const struct gpio_place *place)
{
	return raspberry_pi_is_header_chip(place->label) && place->offset < RASPBERRY_PI_PINS;
}

int gpio_explain_busy(const struct gpio_place *place, const char *sysfs, struct error *error)
{
	if (gpio_is_on_header(place) &&
	    raspberry_pi_explain_taken_pin(sysfs, place->offset, place->consumer, error))
		return error_prefix(error, -EBUSY, "the line is in use (%s, line %u)", place->label,
				    place->offset);
	if (place->consumer[0] == '\0')
		return error_set(
			error, -EBUSY,
			"the line is in use by the kernel, or its pin has another function (%s, line "
			"%u); free it, or move the wire if it can be moved",
			place->label, place->offset);
	return error_set(
		error, -EBUSY,
		"the line is in use by \"%s\" (%s, line %u); free it, or move the wire if it can be moved",
		place->consumer, place->label, place->offset);
}

int gpio_open(const struct gpio_request *request, struct gpio_line **line, struct error *error)
{
	char path[PATH_SIZE], consumer[GPIO_NAME_SIZE];
	struct gpio_place place = { 0 };
	struct gpio_chip_info info;
	struct gpiod_chip *chip;
	int result = gpio_find(request->name, &place, error);

	if (result < 0)
		return result;
	snprintf(path, sizeof(path), "/dev/%s", place.chip);
	result = gpio_library_open_chip(path, &chip, &info);
	if (result < 0)
		return explain_chip_failure(path, result, error);

	snprintf(consumer, sizeof(consumer), "paneld %s", request->role);
	result = gpio_library_claim(chip, place.offset, request, consumer, line);
	/* Some pin controllers return EINVAL for a pin that has another function. */
	if (result == -EBUSY || (result < 0 && place.in_use))
		return gpio_explain_busy(&place, "/sys", error);
	if (result < 0)
		return error_set(
			error, result,
			"the kernel refused line %u of %s as an %s: %s; choose another line, or check "
			"that the kernel has the GPIO interface that libgpiod needs (CONFIG_GPIO_CDEV_V1 "
			"for libgpiod 1)",
			place.offset, place.label, request->is_output ? "output" : "input",
			strerror(-result));
	return 0;
}
