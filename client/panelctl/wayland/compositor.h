// SPDX-License-Identifier: MIT
/* The connection to a Wayland compositor: the extensions that panelctl needs of it, and its outputs. */
#pragma once

#include <poll.h>
#include <stdbool.h>

#include "common/error.h"
#include "common/geometry.h"

/* The code that wayland-scanner generates casts the const of listeners away. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wcast-qual"
#include <wayland-client.h>

#include "panelctl/wayland/protocols.h"
#pragma GCC diagnostic pop

struct output {
	struct wl_list link;
	struct compositor *compositor;
	uint32_t global; /* its name in the registry */
	struct wl_output *proxy;
	struct zxdg_output_v1 *xdg_proxy;

	char name[64];    /* such as HDMI-A-1 */
	struct rect area; /* in the layout of all outputs, after transform and scale */
	enum wl_output_transform transform;
};

struct compositor {
	struct wl_display *display;
	struct wl_registry *registry;

	/* Each is NULL if the compositor does not offer it. */
	struct wl_shm *shm;
	struct wl_seat *seat;
	struct zwlr_screencopy_manager_v1 *screencopy;
	struct zwlr_virtual_pointer_manager_v1 *pointers;
	struct zwp_virtual_keyboard_manager_v1 *keyboards;
	struct zxdg_output_manager_v1 *xdg_outputs;
	bool has_image_copy_capture; /* the successor of wlr-screencopy, which panelctl does not speak */

	struct wl_list outputs;
	bool outputs_changed; /* an output has come, gone or changed; the user of this struct clears it */
	bool congested;       /* the socket is full */
	bool out_of_memory;
};

/*
 * Connects to a socket, given by its path or by its name in $XDG_RUNTIME_DIR. `compositor` starts zeroed, and
 * must be released after a failure too.
 */
int compositor_connect(struct compositor *compositor, const char *socket, struct error *error);
void compositor_release(struct compositor *compositor);

/* Sends the waiting requests, and returns what to poll for. */
struct pollfd compositor_flush(struct compositor *compositor);

/* Handles events, given the result of the poll. This and the next fail with -EPIPE if the compositor ends. */
int compositor_dispatch(struct compositor *compositor, short revents, struct error *error);

/* Waits until the compositor has handled every request so far. */
int compositor_roundtrip(struct compositor *compositor, struct error *error);

/* Returns the output of this name, or the first if `name` is NULL. Otherwise, the error lists the outputs. */
struct output *compositor_find_output(struct compositor *compositor, const char *name, struct error *error);

/* Returns the bounding box of all outputs. */
struct rect compositor_layout(struct compositor *compositor);

/* Frees the client's side of an object, which may be NULL. The compositor frees its side at disconnection. */
static inline void proxy_free(void *proxy)
{
	if (proxy)
		wl_proxy_destroy(proxy);
}
