// SPDX-License-Identifier: MIT
/*
 * The capture of frames, from a small compositor that offers what sway with its software renderer does not.
 */
#include "panelctl/wayland/capture.h"

#include <pthread.h>
#include <string.h>
#include <wayland-server.h>

#include "tests/support/folder.h"
#include "tests/support/test.h"

enum {
	HEIGHT = 6,
	DAMAGED_ROW = 2, /* and the next */

	/* The opcodes of the events of zwlr_screencopy_frame_v1. */
	EVENT_BUFFER = 0,
	EVENT_READY = 2,
	EVENT_DAMAGE = 4,
};

struct server {
	struct wl_display *display;
	struct wl_listener client_created, client_gone;
	pthread_t thread;
	int width, frames;
};

static uint8_t byte_of_frame(int frame, int y, int index)
{
	bool has_changed = frame > 0 && (y == DAMAGED_ROW || y == DAMAGED_ROW + 1);

	return (uint8_t)(31 * y + 7 * index + (has_changed ? frame : 0));
}

static void send_frame(struct server *server, struct wl_resource *frame, struct wl_resource *buffer)
{
	uint8_t *bytes = wl_shm_buffer_get_data(wl_shm_buffer_get(buffer));

	for (int y = 0; y < HEIGHT; y++)
		for (int i = 0; i < 3 * server->width; i++)
			*bytes++ = byte_of_frame(server->frames, y, i);
	if (server->frames++ > 0)
		wl_resource_post_event(frame, EVENT_DAMAGE, 0, DAMAGED_ROW, server->width, 2);
	wl_resource_post_event(frame, EVENT_READY, 0, 0, 0);
}

static int dispatch(const void *implementation, void *resource, uint32_t opcode,
		    const struct wl_message *message, union wl_argument *arguments);

static struct wl_resource *add_resource(struct server *server, struct wl_client *client,
					const struct wl_interface *interface, uint32_t id)
{
	struct wl_resource *resource = wl_resource_create(client, interface, 2, id);

	wl_resource_set_dispatcher(resource, dispatch, NULL, server, NULL);
	return resource;
}

static int dispatch(UNUSED const void *implementation, void *resource, UNUSED uint32_t opcode,
		    const struct wl_message *message, union wl_argument *arguments)
{
	struct server *server = wl_resource_get_user_data(resource);
	struct wl_resource *made = NULL;

	if (message->signature[0] == 'n')
		made = add_resource(server, wl_resource_get_client(resource), message->types[0],
				    arguments[0].n);
	if (strcmp(message->name, "capture_output") == 0)
		wl_resource_post_event(made, EVENT_BUFFER, WL_SHM_FORMAT_BGR888, server->width, HEIGHT,
				       3 * server->width);
	else if (strncmp(message->name, "copy", strlen("copy")) == 0)
		send_frame(server, resource, (struct wl_resource *)arguments[0].o);
	else if (strcmp(message->name, "destroy") == 0)
		wl_resource_destroy(resource);
	return 0;
}

struct global {
	const struct wl_interface *interface;
	struct server *server;
};

static void bind_global(struct wl_client *client, void *data, UNUSED uint32_t version, uint32_t id)
{
	const struct global *global = data;

	add_resource(global->server, client, global->interface, id);
}

static void on_client_gone(struct wl_listener *listener, UNUSED void *client)
{
	wl_display_terminate(CONTAINER_OF(listener, struct server, client_gone)->display);
}

static void on_client_created(struct wl_listener *listener, void *client)
{
	wl_client_add_destroy_listener(client,
				       &CONTAINER_OF(listener, struct server, client_created)->client_gone);
}

static void *serve(void *display)
{
	wl_display_run(display);
	return NULL;
}

static void check_frames(struct compositor *compositor, int width)
{
	struct error error = { "" };
	struct capture capture = { .compositor = compositor, .error = &error };

	for (int frame = 0; frame < 2; frame++) {
		capture_start(&capture, CONTAINER_OF(compositor->outputs.next, struct output, link));
		while (capture.state == CAPTURE_PENDING)
			assert_int_equal(compositor_roundtrip(compositor, &error), 0);
		assert_string_equal(error.text, "");
		assert_int_equal(capture.state, CAPTURE_READY);

		const uint8_t *row = (const uint8_t *)pixman_image_get_data(capture.image);

		for (int y = 0; y < HEIGHT; y++, row += pixman_image_get_stride(capture.image))
			for (int i = 0; i < 3 * width; i++)
				assert_int_equal(row[i], byte_of_frame(frame, y, i));
	}
	capture_release(&capture);
}

/* Returns the result of connecting. If that succeeds, two frames must arrive exactly. */
static int capture_from(const char *folder, const struct wl_interface *capturer, int width,
			struct error *error)
{
	struct server server = { .display = wl_display_create(),
				 .client_created.notify = on_client_created,
				 .client_gone.notify = on_client_gone,
				 .width = width };
	struct global globals[] = { { capturer, &server },
				    { &zxdg_output_manager_v1_interface, &server },
				    { &wl_output_interface, &server } };
	struct path socket = folder_path(folder, "wayland");
	struct compositor compositor = { 0 };

	wl_display_init_shm(server.display);
	wl_display_add_shm_format(server.display, WL_SHM_FORMAT_BGR888);
	for (size_t i = 0; i < ARRAY_LENGTH(globals); i++)
		wl_global_create(server.display, globals[i].interface, 2, &globals[i], bind_global);
	wl_display_add_client_created_listener(server.display, &server.client_created);
	assert_int_equal(wl_display_add_socket(server.display, socket.text), 0);
	assert_int_equal(pthread_create(&server.thread, NULL, serve, server.display), 0);

	int result = compositor_connect(&compositor, socket.text, error);

	if (result == 0)
		check_frames(&compositor, width);
	compositor_release(&compositor);
	pthread_join(server.thread, NULL);
	wl_display_destroy(server.display);
	return result;
}

static void test_24_bit_frames_arrive_exactly_at_any_width(void **state)
{
	for (int width = 1364; width < 1368; width++)
		assert_int_equal(capture_from(*state, &zwlr_screencopy_manager_v1_interface, width, NULL), 0);
}

static void test_compositor_with_only_the_newer_protocol_is_told_apart(void **state)
{
	static const struct wl_interface newer = { .name = "ext_image_copy_capture_manager_v1",
						   .version = 2 };
	struct error error;

	assert_int_equal(capture_from(*state, &newer, 8, &error), -ENOTSUP);
	assert_non_null(strstr(error.text, "only by ext-image-copy-capture"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		folder_test(test_24_bit_frames_arrive_exactly_at_any_width),
		folder_test(test_compositor_with_only_the_newer_protocol_is_told_apart),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
