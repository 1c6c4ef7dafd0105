/* Takes the place of input.c in a build without libevdev. */
#include "board/input.h"

#include <errno.h>

int input_open(UNUSED const char *device, UNUSED struct input_handler handler, UNUSED struct input **input,
	       struct error *error)
{
	return error_set(error, -ENOTSUP,
			 "this paneld was built without input devices; build it with -Dinput=enabled");
}

void input_close(UNUSED struct input *input)
{
}

int input_fd(UNUSED const struct input *input)
{
	return -ENOTSUP;
}

int input_dispatch(UNUSED struct input *input)
{
	return -ENOTSUP;
}
