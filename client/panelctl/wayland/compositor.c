// SPDX-License-Identifier: MIT
#include "panelctl/wayland/compositor.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static void on_geometry(void *data, UNUSED struct wl_output *proxy, UNUSED int32_t x, UNUSED int32_t y,
			UNUSED int32_t width_mm, UNUSED int32_t height_mm, UNUSED int32_t subpixel,
			UNUSED const char *make, UNUSED const char *model, int32_t transform)
{
	struct output *output = data;

	output->transform = transform & WL_OUTPUT_TRANSFORM_FLIPPED_270;
}

static void on_mode(UNUSED void *data, UNUSED struct wl_output *proxy, UNUSED uint32_t flags,
		    UNUSED int32_t width, UNUSED int32_t height, UNUSED int32_t refresh)
{
}

static void on_scale(UNUSED void *data, UNUSED struct wl_output *proxy, UNUSED int32_t scale)
{
}

static void on_output_done(void *data, UNUSED struct wl_output *proxy)
{
	struct output *output = data;

	output->compositor->outputs_changed = true;
}

static void on_position(void *data, UNUSED struct zxdg_output_v1 *proxy, int32_t x, int32_t y)
{
	struct output *output = data;

	output->area.x = x;
	output->area.y = y;
}

static void on_size(void *data, UNUSED struct zxdg_output_v1 *proxy, int32_t width, int32_t height)
{
	struct output *output = data;

	output->area.width = width;
	output->area.height = height;
}

static void on_area_done(void *data, UNUSED struct zxdg_output_v1 *proxy)
{
	struct output *output = data;

	output->compositor->outputs_changed = true;
}

static void on_name(void *data, UNUSED struct zxdg_output_v1 *proxy, const char *name)
{
	struct output *output = data;

	snprintf(output->name, sizeof(output->name), "%s", name);
}

static void on_description(UNUSED void *data, UNUSED struct zxdg_output_v1 *proxy, UNUSED const char *text)
{
}

/* Asks for the name and area of each new output. The outputs may be announced before the extension is. */
static void describe_outputs(struct compositor *compositor)
{
	static const struct zxdg_output_v1_listener listener = { on_position, on_size, on_area_done, on_name,
								 on_description };
	struct output *output;

	wl_list_for_each(output, &compositor->outputs, link)
	{
		if (output->xdg_proxy || !compositor->xdg_outputs)
			continue;
		output->xdg_proxy =
			zxdg_output_manager_v1_get_xdg_output(compositor->xdg_outputs, output->proxy);
		if (output->xdg_proxy)
			zxdg_output_v1_add_listener(output->xdg_proxy, &listener, output);
		else
			compositor->out_of_memory = true;
	}
}

static void add_output(struct compositor *compositor, uint32_t global)
{
	static const struct wl_output_listener listener = {
		.geometry = on_geometry, .mode = on_mode, .done = on_output_done, .scale = on_scale
	};
	struct output *output = calloc(1, sizeof(*output));

	if (!output ||
	    !(output->proxy = wl_registry_bind(compositor->registry, global, &wl_output_interface, 2))) {
		compositor->out_of_memory = true;
		free(output);
		return;
	}
	output->compositor = compositor;
	output->global = global;
	wl_output_add_listener(output->proxy, &listener, output);
	wl_list_insert(compositor->outputs.prev, &output->link);
}

static void remove_output(struct output *output)
{
	output->compositor->outputs_changed = true;
	if (output->xdg_proxy)
		zxdg_output_v1_destroy(output->xdg_proxy);
	wl_output_destroy(output->proxy);
	wl_list_remove(&output->link);
	free(output);
}

static void on_global(void *data, struct wl_registry *registry, uint32_t global, const char *name,
		      uint32_t version)
{
	struct compositor *compositor = data;

/* Takes the first global of an interface, in exactly the version that panelctl speaks. */
#define BIND(member, interface, wanted)                                                    \
	if (!compositor->member && !strcmp(name, (interface).name) && version >= (wanted)) \
	compositor->member = wl_registry_bind(registry, global, &(interface), wanted)

	BIND(shm, wl_shm_interface, 1);
	BIND(seat, wl_seat_interface, 1);
	BIND(screencopy, zwlr_screencopy_manager_v1_interface, 2);
	BIND(pointers, zwlr_virtual_pointer_manager_v1_interface, 1);
	BIND(keyboards, zwp_virtual_keyboard_manager_v1_interface, 1);
	BIND(xdg_outputs, zxdg_output_manager_v1_interface, 2);
	compositor->has_image_copy_capture |= !strcmp(name, "ext_image_copy_capture_manager_v1");
	if (!strcmp(name, wl_output_interface.name) && version >= 2)
		add_output(compositor, global);
	describe_outputs(compositor);
}

static void on_global_removed(void *data, UNUSED struct wl_registry *registry, uint32_t global)
{
	struct compositor *compositor = data;
	struct output *output, *next;

	wl_list_for_each_safe(output, next, &compositor->outputs, link) if (output->global == global)
		remove_output(output);
}

static int check(struct compositor *compositor, int result, struct error *error)
{
	if (compositor->out_of_memory)
		return error_no_memory(error);
	if (result >= 0)
		return 0;
	if (errno == EPIPE || errno == ECONNRESET)
		return error_set(error, -EPIPE, "the compositor has ended");
	return error_set(error, -EPROTO, "the connection to the compositor has failed: %s", strerror(errno));
}

int compositor_roundtrip(struct compositor *compositor, struct error *error)
{
	return check(compositor, wl_display_roundtrip(compositor->display), error);
}

int compositor_connect(struct compositor *compositor, const char *socket, struct error *error)
{
	static const struct wl_registry_listener listener = { on_global, on_global_removed };
	int r;

	wl_list_init(&compositor->outputs);
	unsetenv("WAYLAND_SOCKET"); /* libwayland would prefer it to the socket that is named */
	if (!(compositor->display = wl_display_connect(socket)))
		return error_set(error, -errno, "cannot connect to the compositor at \"%s\": %s", socket,
				 strerror(errno));
	if (!(compositor->registry = wl_display_get_registry(compositor->display)))
		return error_no_memory(error);
	wl_registry_add_listener(compositor->registry, &listener, compositor);
	if ((r = compositor_roundtrip(compositor, error)) < 0)
		return r;
	if (!compositor->screencopy && compositor->has_image_copy_capture)
		return error_set(
			error, -ENOTSUP,
			"the compositor offers its picture only by ext-image-copy-capture, and panelctl "
			"needs the older wlr-screencopy; use a compositor or a version that has it");
	if (!compositor->shm || !compositor->screencopy || !compositor->xdg_outputs)
		return error_set(
			error, -ENOTSUP,
			"the compositor lacks version 2 of %s; use one that is based on wlroots, such as "
			"labwc, wayfire or sway",
			compositor->screencopy ? "xdg-output" : "wlr-screencopy");
	/* The outputs describe themselves in reply to being bound. */
	return compositor_roundtrip(compositor, error);
}

void compositor_release(struct compositor *compositor)
{
	struct output *output, *next;

	if (!compositor->display)
		return;
	wl_list_for_each_safe(output, next, &compositor->outputs, link) remove_output(output);
	proxy_free(compositor->shm);
	proxy_free(compositor->seat);
	proxy_free(compositor->screencopy);
	proxy_free(compositor->pointers);
	proxy_free(compositor->keyboards);
	proxy_free(compositor->xdg_outputs);
	proxy_free(compositor->registry);
	wl_display_disconnect(compositor->display);
}

struct pollfd compositor_flush(struct compositor *compositor)
{
	/* Any other failure shows in the poll, and compositor_dispatch() reports it. */
	compositor->congested = wl_display_flush(compositor->display) < 0 && errno == EAGAIN;
	return (struct pollfd){ wl_display_get_fd(compositor->display),
				POLLIN | (compositor->congested ? POLLOUT : 0), 0 };
}

int compositor_dispatch(struct compositor *compositor, short revents, struct error *error)
{
	struct wl_display *display = compositor->display;

	if ((revents & ~POLLOUT) && wl_display_prepare_read(display) == 0 &&
	    wl_display_read_events(display) < 0)
		return check(compositor, -1, error);
	return check(compositor, wl_display_dispatch_pending(display), error);
}

struct output *compositor_find_output(struct compositor *compositor, const char *name, struct error *error)
{
	char names[512] = "";
	struct output *output;

	wl_list_for_each(output, &compositor->outputs, link)
	{
		size_t used = strlen(names);

		if (rect_is_empty(output->area))
			continue;
		if (!name || !strcasecmp(name, output->name))
			return output;
		snprintf(names + used, sizeof(names) - used, "%s%s", used ? ", " : "", output->name);
	}
	if (*names)
		error_set(error, -ENODEV, "the desktop has no output \"%s\"; it has %s", name, names);
	else
		error_set(error, -ENODEV, "the desktop has no output that is turned on");
	return NULL;
}

struct rect compositor_layout(struct compositor *compositor)
{
	struct rect layout = { 0 };
	struct output *output;

	wl_list_for_each(output, &compositor->outputs, link) layout = rect_bounds(layout, output->area);
	return layout;
}
