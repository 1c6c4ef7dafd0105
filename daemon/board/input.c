#include "board/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <time.h>

#include "board/fingers.h"
#include "board/sysfs.h"
#include "common/clock.h"

struct input {
	int fd;
	struct libevdev *device;
	struct input_handler handler;
	struct fingers fingers;
};

static int find_node(const char *device, struct sysfs_path *node, struct error *error)
{
	struct sysfs_path entry;

	if (device[0] == '/') {
		*node = sysfs_path("%s", device);
		return 0;
	}

	int result = sysfs_find("/sys/class/input", "event", "device/name", device, &entry, error);

	if (result == 0)
		*node = sysfs_path(INPUT_DIRECTORY "/%s", basename(entry.text));
	return result;
}

static int attach(struct input *input, const char *node, struct error *error)
{
	input->fd = open(node, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (input->fd < 0)
		return error_set(error, -errno, "%s: %s%s", node, strerror(errno),
				 errno == EACCES ? "; add the daemon's user to the group \"input\"" : "");

	if (libevdev_new_from_fd(input->fd, &input->device) < 0)
		return error_set(error, -ENOTTY,
				 "%s is not an input device; name one of " INPUT_DIRECTORY "/event*", node);
	if (input->handler.touch && !fingers_can_follow(input->device))
		return error_set(error, -EINVAL, "%s (%s) is not a touch screen; evtest lists the devices",
				 node, libevdev_get_name(input->device));

	libevdev_set_clock_id(input->device, CLOCK_MONOTONIC);
	return 0;
}

int input_open(const char *device, struct input_handler handler, struct input **input, struct error *error)
{
	struct sysfs_path node;
	int result = find_node(device, &node, error);

	if (result < 0)
		return result;

	struct input *opened = calloc(1, sizeof(*opened));

	if (!opened)
		return error_no_memory(error);
	opened->handler = handler;

	result = attach(opened, node.text, error);
	if (result < 0) {
		input_close(opened);
		return result;
	}
	*input = opened;
	return 0;
}

void input_close(struct input *input)
{
	if (!input)
		return;
	libevdev_free(input->device);
	close_pointee(&input->fd);
	free(input);
}

int input_fd(const struct input *input)
{
	return input->fd;
}

static void handle(struct input *input, const struct input_event *event)
{
	const struct input_handler *handler = &input->handler;

	if (handler->touch && libevdev_event_is_code(event, EV_SYN, SYN_REPORT))
		fingers_update(&input->fingers, input->device,
			       event->input_event_sec * NS_PER_S + event->input_event_usec * NS_PER_US,
			       handler);
	else if (handler->activity && ((event->type == EV_KEY && event->value == 1) || event->type == EV_REL))
		handler->activity(handler->data);
}

int input_dispatch(struct input *input)
{
	unsigned mode = LIBEVDEV_READ_FLAG_NORMAL;

	for (;;) {
		struct input_event event;
		int result = libevdev_next_event(input->device, mode, &event);

		if (result == -EAGAIN && mode == LIBEVDEV_READ_FLAG_NORMAL)
			return 0;
		if (result < 0 && result != -EAGAIN)
			return result;
		if (result >= 0)
			handle(input, &event);

		/* After dropped events, libevdev makes up those that lead to the present state. */
		mode = result == LIBEVDEV_READ_STATUS_SYNC ? LIBEVDEV_READ_FLAG_SYNC
							   : LIBEVDEV_READ_FLAG_NORMAL;
	}
}
