// SPDX-License-Identifier: MIT
#include "board/settings.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

#include "board/gpio.h"
#include "board/spidev.h"

enum {
	ROLE_TE = BOARD_LINE_COUNT,
	ROLE_BACKLIGHT,
	ROLE_COUNT,
};

/* A line in one of its roles: an enum board_line, ROLE_TE or ROLE_BACKLIGHT. */
struct line_use {
	const char *name; /* empty: not wired */
	const char *origin;
	bool active_low;
};

struct board_settings board_default_settings(void)
{
	return (struct board_settings){ .lines[BOARD_LINE_RESET].active_low = true };
}

const char *board_line_name(enum board_line line)
{
	static const char *const names[BOARD_LINE_COUNT] = {
		[BOARD_LINE_DC] = "dc",
		[BOARD_LINE_RESET] = "reset",
		[BOARD_LINE_POWER] = "power",
	};

	return names[line];
}

static struct line_use line_in_role(const struct board_settings *settings, int role)
{
	const struct backlight_settings *backlight = &settings->backlight;

	if (role == ROLE_BACKLIGHT)
		return (struct line_use){ backlight_line(backlight), settings->backlight_origin,
					  backlight->active_low };

	const struct line_settings *line = role == ROLE_TE ? &settings->te : &settings->lines[role];

	return (struct line_use){ line->name, line->origin, line->active_low };
}

static int line_taken_error(struct line_use first, struct line_use second, struct error *error)
{
	return error_set(error, -EINVAL, "%s: the line is taken already (%s); choose another", second.origin,
			 first.origin);
}

int board_settings_check(const struct board_settings *settings, struct error *error)
{
	for (int role = 0; role < ROLE_COUNT && !settings->is_virtual; role++) {
		struct line_use use = line_in_role(settings, role);
		int result = use.name[0] != '\0' ? gpio_check_name(use.name, error) : 0;

		if (result < 0)
			return error_prefix(error, result, "%s", use.origin);
		for (int earlier = 0; earlier < role; earlier++) {
			if (gpio_is_written_alike(line_in_role(settings, earlier).name, use.name))
				return line_taken_error(line_in_role(settings, earlier), use, error);
		}
	}
	return 0;
}

static bool paths_share_bus(const char *a, const char *b)
{
	struct spidev_address first, second;

	return strcmp(a, b) == 0 || (spidev_address_from_path(a, &first) &&
				     spidev_address_from_path(b, &second) && first.bus == second.bus);
}

static int check_bus_pair(const struct spi_settings *a, const struct spi_settings *b, struct error *error)
{
	if (strcmp(a->path, b->path) == 0)
		return error_set(
			error, -EINVAL,
			"%s: the device is taken already (%s); give each panel a chip select of its own",
			b->origin, a->origin);
	if (paths_share_bus(a->path, b->path) &&
	    (a->chip_select == CHIP_SELECT_NONE || b->chip_select == CHIP_SELECT_NONE))
		return error_set(error, -EINVAL,
				 "%s: a panel without chip select hears all that is on its bus, and another "
				 "panel is on this one (%s); move one of them to another bus",
				 b->origin, a->origin);
	return 0;
}

static int check_line_pair(const struct board_settings *a, int role_a, const struct board_settings *b,
			   int role_b, struct error *error)
{
	struct line_use first = line_in_role(a, role_a), second = line_in_role(b, role_b);

	if (!gpio_is_written_alike(first.name, second.name))
		return 0;
	if (role_a != role_b)
		return line_taken_error(first, second, error);
	if (role_a != BOARD_LINE_DC && role_a != BOARD_LINE_RESET)
		return error_set(
			error, -EINVAL,
			"%s: panels can share only dc and reset (%s); choose another line, or name this "
			"one for one panel only",
			second.origin, first.origin);
	if (first.active_low != second.active_low)
		return error_set(error, -EINVAL,
				 "%s: a shared line needs the same polarity for both panels (%s)",
				 second.origin, first.origin);
	return 0;
}

static bool backlights_share_dimmer(const struct backlight_settings *a, const struct backlight_settings *b)
{
	return (a->kind == BACKLIGHT_PWM || a->kind == BACKLIGHT_SYSFS) && a->kind == b->kind &&
	       strcmp(a->device, b->device) == 0 && a->channel == b->channel;
}

int board_settings_check_pair(const struct board_settings *a, const struct board_settings *b,
			      struct error *error)
{
	if (a->is_virtual || b->is_virtual)
		return 0;

	int result = check_bus_pair(&a->spi, &b->spi, error);

	for (int i = 0; result == 0 && i < ROLE_COUNT * ROLE_COUNT; i++)
		result = check_line_pair(a, i / ROLE_COUNT, b, i % ROLE_COUNT, error);
	if (result == 0 && backlights_share_dimmer(&a->backlight, &b->backlight))
		return error_set(error, -EINVAL,
				 "%s: the output is taken already (%s); name it for one panel only",
				 b->backlight_origin, a->backlight_origin);
	return result;
}

/* A udev rule may have given the node another name. */
static const char *resolve_path(const char *path, char resolved[PATH_MAX])
{
	return realpath(path, resolved) ? resolved : path;
}

static bool share_wires(const struct board_settings *a, const struct board_settings *b,
			bool (*is_same_line)(const char *a, const char *b))
{
	char path_a[PATH_MAX], path_b[PATH_MAX];

	if (a->is_virtual || b->is_virtual)
		return false;
	if (paths_share_bus(resolve_path(a->spi.path, path_a), resolve_path(b->spi.path, path_b)))
		return true;
	return is_same_line(a->lines[BOARD_LINE_DC].name, b->lines[BOARD_LINE_DC].name) ||
	       is_same_line(a->lines[BOARD_LINE_RESET].name, b->lines[BOARD_LINE_RESET].name);
}

bool board_settings_share(const struct board_settings *a, const struct board_settings *b)
{
	return share_wires(a, b, gpio_is_same_line);
}

bool board_settings_share_by_name(const struct board_settings *a, const struct board_settings *b)
{
	return share_wires(a, b, gpio_is_written_alike);
}
