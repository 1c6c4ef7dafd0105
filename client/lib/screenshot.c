/* The daemon writes a screenshot to a memfd of ours, since it would not fit a message. */
#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "client/lib/call.h"

static struct paneld_image *read_image(struct paneld *connection, int fd, const Paneld__Image *shape)
{
	if (shape->width > PROTO_MAX_SIDE || shape->height > PROTO_MAX_SIDE ||
	    shape->stride > 4 * PROTO_MAX_SIDE || shape->stride < 4 * shape->width ||
	    shape->stride % 4 != 0) {
		connection_fail(connection, -EPROTO, "paneld sent a screenshot of an impossible size");
		return NULL;
	}

	size_t length = (size_t)shape->stride * shape->height;
	AUTO_FREE struct paneld_image *image = malloc(sizeof(*image) + length);

	if (!image) {
		connection_out_of_memory(connection);
		return NULL;
	}
	*image = (struct paneld_image){ shape->width, shape->height, shape->stride, (uint32_t *)(image + 1) };
	if (pread(fd, image->pixels, length, 0) != (ssize_t)length) {
		connection_fail(connection, -EPROTO, "paneld sent only a part of the screenshot");
		return NULL;
	}
	return TAKE_POINTER(image);
}

struct paneld_image *paneld_screenshot(struct paneld *connection, const char *display,
				       enum paneld_source source)
{
	AUTO_CLOSE int fd = memfd_create("paneld-screenshot", MFD_CLOEXEC);
	Paneld__Screenshot message = PANELD__SCREENSHOT__INIT;
	struct answer answer;

	if (fd < 0) {
		connection_fail(connection, -errno, "cannot make room for a screenshot: %s", strerror(errno));
		return NULL;
	}
	message.display = proto_borrow(display);
	PROTO_SET(&message, source, (Paneld__Source)source);
	if (call(connection, REQUEST(SCREENSHOT, screenshot, &message), fd, &answer) < 0)
		return NULL;
	paneld_list_free(answer.records);
	return read_image(connection, fd, &answer.image);
}

void paneld_image_free(struct paneld_image *image)
{
	free(image);
}
