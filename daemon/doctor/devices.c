/* The host's side: nodes, permissions and lines. Unlike opening a board, this goes on after a problem. */
#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>

#include "board/gpio.h"
#include "board/spidev.h"
#include "doctor/examination.h"

#define SERVICE_USER "paneld"

enum {
	ROOMY_BUFFER_BYTES = 32768,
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

/* What works for whoever runs the doctor, often root, may still be closed to the service. */
static void examine_service_access(struct examination *examination, const char *check, const char *path)
{
	const struct passwd *user = getpwnam(SERVICE_USER);
	struct stat node;

	if (user && stat(path, &node) == 0 && !user_may_use(user, &node))
		examination_report(examination, FINDING_WARNING, check,
				   "the service's user, " SERVICE_USER
				   ", may not use %s; install paneld's udev "
				   "rules and run udevadm trigger",
				   path);
}

static void examine_buffer(struct examination *examination)
{
	size_t bytes = spidev_buffer_bytes("/sys");

	if (bytes >= ROOMY_BUFFER_BYTES || examination->settings->board.spi.max_message_bytes > 0)
		examination_report(examination, FINDING_OK, "bufsiz", "spidev takes %zu bytes a message",
				   bytes);
	else
		examination_report(
			examination, FINDING_NOTE, "bufsiz",
			"spidev takes %zu bytes a message; spidev.bufsiz=65536 on the kernel's command "
			"line makes large updates quicker",
			bytes);
}

/* Returns what opening the device did. */
static int examine_spi(struct examination *examination)
{
	const struct spi_settings *settings = &examination->settings->board.spi;
	struct spidev spidev = { .fd = -1 };
	struct error error;
	int result = spidev_open(settings, "/sys", &spidev, &error);

	if (result == 0)
		examination_report(examination, FINDING_OK, "spi", "%s works in mode %d, %s 9-bit words",
				   settings->path, settings->mode,
				   spidev.has_nine_bit_words ? "with" : "without");
	else if (result == -EBUSY)
		examination_report(
			examination, FINDING_NOTE, "spi",
			"a running paneld has %s, so the panel is left alone; stop it for a full test",
			settings->path);
	else
		examination_report(examination, FINDING_PROBLEM, "spi", "%s: %s", settings->origin,
				   error.text);
	spidev_close(&spidev);

	examine_service_access(examination, "spi", settings->path);
	if (result != -ENOENT)
		examine_buffer(examination);
	return result;
}

/* `is_daemons` says that a running daemon has this display, and so holds its lines by right. */
static void examine_line(struct examination *examination, const char *check, const char *name,
			 const char *origin, bool is_daemons)
{
	struct gpio_place place = { 0 };
	struct error error;
	char path[64];

	if (name[0] == '\0')
		return;

	int result = gpio_find(name, &place, &error);
	bool is_ours = is_daemons && strncmp(place.holder, "paneld ", strlen("paneld ")) == 0;

	if (result == 0 && place.in_use && !is_ours)
		result = gpio_explain_busy(&place, &error);
	if (result < 0) {
		examination_report(examination, FINDING_PROBLEM, check, "%s: %s", origin, error.text);
		return;
	}
	examination_report(examination, FINDING_OK, check, "%s is line %u of %s (%s), and %s", name,
			   place.offset, place.chip, place.label, place.in_use ? "paneld has it" : "free");
	snprintf(path, sizeof(path), "/dev/%s", place.chip);
	examine_service_access(examination, check, path);
}

bool examine_devices(struct examination *examination)
{
	const struct board_settings *board = &examination->settings->board;
	const struct line_settings *button = &examination->settings->inputs.wake_button;
	unsigned problems_before = examination->problems;
	bool is_daemons = examine_spi(examination) == -EBUSY;

	for (enum board_line line = 0; line < BOARD_LINE_COUNT; line++)
		examine_line(examination, board_line_name(line), board->lines[line].name,
			     board->lines[line].origin, is_daemons);
	examine_line(examination, "te", board->te.name, board->te.origin, is_daemons);
	if (board->backlight.kind == BACKLIGHT_GPIO)
		examine_line(examination, "backlight", board->backlight.device, board->backlight_origin,
			     is_daemons);
	examine_line(examination, "wake-button", button->name, button->origin, is_daemons);
	return !is_daemons && examination->problems == problems_before;
}
