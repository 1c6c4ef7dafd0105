// SPDX-License-Identifier: MIT
/* Copies the frames of a compositor's output into shared memory, one at a time, with wlr-screencopy. */
#pragma once

#include <pixman.h>

#include "panelctl/wayland/compositor.h"

enum {
	CAPTURE_MAX_SIDE = 16384
};

enum capture_state {
	CAPTURE_IDLE,
	CAPTURE_PENDING,
	CAPTURE_READY,
	CAPTURE_FAILED, /* as when the output is turned off; a later capture may succeed */
	CAPTURE_BROKEN, /* `error` says why */
};

/* It starts zeroed, except for the first three members. */
struct capture {
	struct compositor *compositor;
	struct error *error;
	bool with_cursor;

	enum capture_state state;
	struct zwlr_screencopy_frame_v1 *frame;
	struct wl_buffer *buffer;
	uint32_t shm_format;
	uint8_t *shm_pixels;
	size_t shm_bytes, shm_stride;
	bool in_step; /* the last capture was completed, so the compositor's damage is relative to `image` */

	/* The result, in the state CAPTURE_READY. The output's transform has not been undone. */
	pixman_image_t *image;
	bool y_inverted;
	struct rect damage;
};

/* Asks for a frame. The first comes at once, and each later one only when something has changed. */
void capture_start(struct capture *capture, const struct output *output);

/* Abandons the pending frame, if there is one. The next frame counts as a first one. */
void capture_reset(struct capture *capture);

void capture_release(struct capture *capture);
