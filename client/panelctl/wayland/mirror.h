// SPDX-License-Identifier: MIT
/*
 * Shows an output of a Wayland compositor in a canvas, and passes the canvas's touches and buttons back as a
 * pointer and keys. A frame is asked of the compositor only when the panel can take one.
 */
#pragma once

#include "panelctl/canvas.h"
#include "panelctl/wayland/capture.h"
#include "panelctl/wayland/virtual_input.h"

struct mirror_settings {
	const char *socket; /* as for compositor_connect() */
	const char *output; /* its name, or NULL for the first */
	bool with_cursor;
	int64_t period_ns;   /* the least time from one frame to the next */
	double scroll_speed; /* how far a swipe scrolls, as a multiple of its length; with 0, it drags */

	/* If set, frames are dropped until this returns false for one of them. */
	bool (*is_blank)(pixman_image_t *frame);
};

/* It starts zeroed. */
struct mirror {
	struct canvas canvas;
	struct mirror_settings settings;
	struct key_bindings bindings;

	struct compositor compositor;
	struct capture capture;
	struct viewport *viewport; /* NULL before the first frame */
	int64_t capture_due_ns;
	int64_t frames;

	struct virtual_input input;
	enum {
		GESTURE_NONE,
		GESTURE_DRAG,
		GESTURE_TAP,
		GESTURE_SWIPE
	} gesture;                /* a tap may become a swipe */
	int finger;               /* the one that makes the gesture */
	struct point tap_pixel;   /* where that finger came down */
	struct point scrolled_to; /* in the output's pixels */
};

/* Checks the options that a mirror reads, without the daemon. A failure is wrong usage. */
int mirror_read_options(struct mirror *mirror, struct invocation *invocation);

/* Connects to the daemon, and works out the canvas's area. */
int mirror_open(struct mirror *mirror, struct invocation *invocation);

/* Connects to the compositor, gives it a pointer and a keyboard, and shows the surface, black at first. */
int mirror_start(struct mirror *mirror, const struct mirror_settings *settings);

enum {
	MIRROR_MAX_WAITED_FDS = INVOCATION_MAX_WAITED_FDS - 1
};

/*
 * Waits for the daemon, the compositor or one of `fds`, and does what is due. Fails with -EPIPE if the
 * compositor has ended. While the canvas is hidden, no frame is asked for.
 */
int mirror_step(struct mirror *mirror, struct pollfd *fds, size_t count);

/* Fills in the command's result. */
int mirror_finish(struct mirror *mirror);

void mirror_release(struct mirror *mirror);
