// SPDX-License-Identifier: MIT
/*
 * Fuzzes libpaneld. A fixed program makes its calls, and the input is everything that the daemon sends. The
 * input is a series of pieces, each after a byte that gives its length minus one. Each read gets one piece.
 */
#include <string.h>
#include <sys/socket.h>

#include "client/lib/state.h"
#include "tests/fuzz/fuzz.h"

struct program {
	struct paneld *connection;
	struct paneld_surface *surface;
	volatile size_t bytes_seen; /* so that everything the library hands out is read */
};

static void read_record(struct program *program, const struct paneld_record *record)
{
	const struct paneld_value *value;

	for (size_t i = 0; (value = paneld_record_at(record, i)); i++)
		program->bytes_seen += strlen(value->name) + strlen(value->text);
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct program *program = data;

	program->bytes_seen += strlen(paneld_error(program->connection));
	if (event->type == PANELD_EVENT_CHANGE) {
		program->bytes_seen += strlen(event->display);
		read_record(program, event->record);
	} else if (event->type == PANELD_EVENT_CLOSED && event->close_reason == PANELD_CLOSE_REMOVED) {
		paneld_surface_free(TAKE_POINTER(program->surface));
	} else if (event->type == PANELD_EVENT_CLOSED || event->type == PANELD_EVENT_FRAME) {
		paneld_surface_commit(event->surface);
	}
}

static void run(struct program *program)
{
	struct paneld *connection = program->connection;

	paneld_set_handler(connection, on_event, program);
	program->surface = paneld_surface_new(connection, NULL, 4, 4, PANELD_FORMAT_RGB565);
	paneld_surface_commit(program->surface);
	paneld_surface_wait_presented(program->surface, -1);
	paneld_inhibitor_new(connection, NULL, "fuzzing");

	struct paneld_list *list = paneld_list_surfaces(connection, NULL);

	for (size_t i = 0; paneld_list_at(list, i); i++)
		read_record(program, paneld_list_at(list, i));
	paneld_list_free(list);
	paneld_image_free(paneld_screenshot(connection, NULL, PANELD_SOURCE_GLASS));

	while (paneld_dispatch(connection, -1) >= 0)
		continue;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct program program = { .connection = paneld_new() };
	int fds[2];

	if (!program.connection || socketpair(AF_UNIX, SOCK_SEQPACKET, 0, fds) < 0)
		abort();

	AUTO_CLOSE int daemon = fds[0];

	/*
	 * The number of pieces is limited, so that they and the requests that they cause fit in the socket.
	 */
	for (size_t at = 1, pieces = 0; at < size && pieces < 64; at += data[at - 1] + 2, pieces++)
		send(daemon, data + at, MIN(data[at - 1] + 1U, size - at), MSG_DONTWAIT);
	shutdown(daemon, SHUT_WR);

	paneld_set_reconnect(program.connection, false);
	paneld_set_call_timeout(program.connection, 50);
	program.connection->socket = fds[1];
	program.connection->state = CONNECTION_HELLO_SENT;
	run(&program);
	paneld_free(program.connection);
	return 0;
}
