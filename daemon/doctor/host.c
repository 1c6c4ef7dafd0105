// SPDX-License-Identifier: MIT
/* The doctor's checks of the host: device nodes, permissions, lines, pins and clocks. */
#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>

#include "board/gpio.h"
#include "board/raspberry_pi.h"
#include "board/spidev.h"
#include "common/text.h"
#include "doctor/doctor.h"

#define SERVICE_USER "paneld"

enum {
	RECOMMENDED_BUFFER_BYTES = 32768,
	MAX_GROUPS = 256,
};

static bool user_may_use(const struct passwd *user, const struct stat *node)
{
	gid_t groups[MAX_GROUPS];
	int count = MAX_GROUPS;
	mode_t needed = node->st_uid == user->pw_uid ? S_IRUSR | S_IWUSR : S_IROTH | S_IWOTH;

	if (node->st_uid != user->pw_uid && getgrouplist(user->pw_name, user->pw_gid, groups, &count) >= 0) {
		for (int i = 0; i < count; i++)
			needed = groups[i] == node->st_gid ? S_IRGRP | S_IWGRP : needed;
	}
	return (node->st_mode & needed) == needed;
}

/* The user who runs the doctor, often root, may be able to open a device that the service cannot. */
static void check_service_access(struct doctor *doctor, const char *check, const char *path)
{
	const struct passwd *user = getpwnam(SERVICE_USER);
	struct stat node;

	if (user && stat(path, &node) == 0 && !user_may_use(user, &node))
		doctor_report(doctor, FINDING_WARNING, check,
			      "the service's user, " SERVICE_USER ", may not use %s; install paneld's udev "
			      "rules and run udevadm trigger",
			      path);
}

static void check_buffer(struct doctor *doctor)
{
	size_t bytes = spidev_buffer_bytes(doctor->sysfs);

	if (bytes >= RECOMMENDED_BUFFER_BYTES || doctor->settings->board.spi.max_message_bytes > 0)
		doctor_report(doctor, FINDING_OK, "bufsiz", "spidev takes %zu bytes a message", bytes);
	else
		doctor_report(doctor, FINDING_NOTE, "bufsiz",
			      "spidev takes %zu bytes a message; spidev.bufsiz=65536 on the kernel's command "
			      "line makes large updates quicker (on a Raspberry Pi, " RASPBERRY_PI_SETUP
			      " puts it there)",
			      bytes);
}

/* Returns the result of opening the device. */
static int check_spi(struct doctor *doctor)
{
	const struct spi_settings *settings = &doctor->settings->board.spi;
	struct spidev spidev = { .fd = -1 };
	struct error error;
	int result = spidev_open(settings, doctor->sysfs, &spidev, &error);

	if (result == 0)
		doctor_report(doctor, FINDING_OK, "spi", "%s works in mode %d, %s 9-bit words",
			      settings->path, settings->mode, spidev.has_nine_bit_words ? "with" : "without");
	else if (result == -EBUSY)
		doctor_report(doctor, FINDING_NOTE, "spi",
			      "a running paneld has %s, so the panel is left alone; stop it for a full test",
			      settings->path);
	else
		doctor_report(doctor, FINDING_PROBLEM, "spi", "%s: %s", settings->origin, error.text);
	if (spidev.ignores_polarity)
		doctor_report(doctor, FINDING_WARNING, "spi", SPIDEV_POLARITY_WARNING);
	spidev_close(&spidev);

	check_service_access(doctor, "spi", settings->path);
	if (result != -ENOENT)
		check_buffer(doctor);
	if (raspberry_pi_explain_core_clock(doctor->sysfs, &error))
		doctor_report(doctor, FINDING_NOTE, "clock", "%s", error.text);
	return result;
}

/* An older kernel grants a line whose pin has another function, and the pin then loses that function. */
void doctor_check_header_pin(struct doctor *doctor, const char *check, const char *origin, unsigned pin)
{
	struct spidev_address address;
	struct error advice;

	if (spidev_address_from_path(doctor->settings->board.spi.path, &address) &&
	    raspberry_pi_miso_pin(address.bus) == (int)pin)
		doctor->miso_is_taken = true;
	if ((raspberry_pi_pwm_pins(doctor->sysfs) & PIN_BIT(pin)) &&
	    raspberry_pi_explain_taken_pin(doctor->sysfs, pin, "", &advice))
		doctor_report(doctor, FINDING_WARNING, check, "%s: %s", origin, advice.text);
}

void doctor_check_pwm_channel(struct doctor *doctor)
{
	const struct board_settings *board = &doctor->settings->board;
	enum raspberry_pi model = raspberry_pi_model(doctor->sysfs);
	const char *chip = raspberry_pi_pwm_chip(model), *named = board->backlight.device;
	uint32_t pins = raspberry_pi_pwm_pins(doctor->sysfs);
	int named_pin = raspberry_pi_pin_named(named), other_pin = -1;
	struct raspberry_pi_pwm pwm;
	struct error error;

	if (board->backlight.kind != BACKLIGHT_PWM)
		return;
	if (named_pin >= 0 && raspberry_pi_find_pwm(doctor->sysfs, named_pin, &pwm, &error) < 0)
		doctor_report(doctor, FINDING_PROBLEM, "backlight", "%s: %s", board->backlight_origin,
			      error.text);
	if (strcmp(named, "0") != 0 && strcmp(named, chip) != 0)
		return;
	for (unsigned pin = 0; pins >> pin; pin++) {
		if (!(pins & PIN_BIT(pin)))
			continue;

		int channel = raspberry_pi_pwm_channel(model, pin);

		if (channel < 0 || channel == board->backlight.channel)
			return;
		other_pin = (int)pin;
	}
	if (other_pin >= 0)
		doctor_report(doctor, FINDING_WARNING, "backlight",
			      "%s: that channel leads to no pin; the overlay puts the PWM on GPIO%d, which "
			      "is backlight = pwm:GPIO%d",
			      board->backlight_origin, other_pin, other_pin);
}

/* If a running daemon has this display, it is no problem that paneld has claimed the line. */
static void check_line(struct doctor *doctor, const char *check, const char *name, const char *origin,
		       bool daemon_is_running)
{
	struct gpio_place place = { 0 };
	struct error error;
	char path[64];

	if (name[0] == '\0')
		return;

	int result = gpio_find(name, &place, &error);
	bool is_ours = daemon_is_running && text_starts_with(place.consumer, "paneld ");

	if (result == 0 && place.in_use && !is_ours)
		result = gpio_explain_busy(&place, doctor->sysfs, &error);
	if (result < 0 && strcmp(error.text, doctor->line_error.text) == 0) {
		doctor->repeated_errors++;
		return;
	}
	if (result < 0) {
		/* The picture does not depend on a button. */
		doctor_report(doctor, strstr(check, "button") ? FINDING_WARNING : FINDING_PROBLEM, check,
			      "%s: %s", origin, error.text);
		doctor->line_error = error;
		return;
	}
	doctor_report(doctor, FINDING_OK, check, "%s is line %u of %s (%s), and %s", name, place.offset,
		      place.chip, place.label, place.in_use ? "paneld has it" : "free");
	snprintf(path, sizeof(path), "/dev/%s", place.chip);
	check_service_access(doctor, check, path);
	if (gpio_is_on_header(&place))
		doctor_check_header_pin(doctor, check, origin, place.offset);
}

bool doctor_check_host(struct doctor *doctor)
{
	const struct board_settings *board = &doctor->settings->board;
	const struct line_settings *button = &doctor->settings->inputs.wake_button;
	const struct button_list *buttons = &doctor->settings->inputs.buttons;
	unsigned problems_before = doctor->problems;
	bool daemon_is_running = check_spi(doctor) == -EBUSY;

	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++)
		check_line(doctor, board_line_name(line), board->lines[line].name, board->lines[line].origin,
			   daemon_is_running);
	check_line(doctor, "te", board->te.name, board->te.origin, daemon_is_running);
	if (board->backlight.kind == BACKLIGHT_GPIO)
		check_line(doctor, "backlight", board->backlight.device, board->backlight_origin,
			   daemon_is_running);
	doctor_check_pwm_channel(doctor);
	for (size_t i = 0; i < buttons->count; i++)
		check_line(doctor, "buttons", buttons->items[i].line, buttons->origin, daemon_is_running);
	check_line(doctor, "wake-button", button->name, button->origin, daemon_is_running);
	if (doctor->repeated_errors > 0)
		doctor_report(doctor, FINDING_NOTE, "lines",
			      "%u more of the lines cannot be used, for a reason that is given above",
			      doctor->repeated_errors);
	return !daemon_is_running && doctor->problems == problems_before;
}
