#include "server/acceptor.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#include "server/client.h"
#include "server/timer.h"

#define PAUSE_NS (250 * NS_PER_MS)

struct acceptor {
	struct server *server;
	struct event *readable, *pause;
	int spare; /* a descriptor to give up, so that a client can be told that there are no others */
};

static int accept_from(int listening_socket)
{
	int socket = accept4(listening_socket, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

	return socket < 0 ? -errno : socket;
}

static void reserve_spare(struct acceptor *acceptor)
{
	if (acceptor->spare < 0)
		acceptor->spare = fcntl(event_get_fd(acceptor->readable), F_DUPFD_CLOEXEC, 0);
}

static int refuse_with_spare(struct acceptor *acceptor, int listening_socket)
{
	close(take_fd(&acceptor->spare));

	int socket = accept_from(listening_socket);

	if (socket >= 0)
		client_refuse(acceptor->server, socket, -EMFILE,
			      "the daemon is out of file descriptors; close some clients, or raise its limit "
			      "(LimitNOFILE)");
	reserve_spare(acceptor);
	return MIN(socket, 0);
}

/* One connection a turn, so that a flood of them does not hold up the clients that are there. */
static void on_readable(int listening_socket, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;
	int result = accept_from(listening_socket);

	if (result >= 0)
		client_admit(acceptor->server, result);
	else if ((result == -EMFILE || result == -ENFILE) && acceptor->spare >= 0)
		result = refuse_with_spare(acceptor, listening_socket);
	if (result >= 0 || result == -EAGAIN || result == -EINTR || result == -ECONNABORTED)
		return;

	if (log_limit_allows(&acceptor->server->complaints, monotonic_now()))
		log_warning("cannot accept connections for now: %s", strerror(-result));
	event_del(acceptor->readable);
	timer_set(acceptor->pause, monotonic_now() + PAUSE_NS);
}

static void on_pause_over(UNUSED int fd, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;

	reserve_spare(acceptor);
	if (event_add(acceptor->readable, NULL) < 0)
		timer_set(acceptor->pause, monotonic_now() + PAUSE_NS);
}

struct acceptor *acceptor_new(struct server *server, int listening_socket)
{
	struct acceptor *acceptor = calloc(1, sizeof(*acceptor));

	if (!acceptor)
		return NULL;
	acceptor->server = server;
	acceptor->spare = -1;
	acceptor->readable =
		event_new(server->base, listening_socket, EV_READ | EV_PERSIST, on_readable, acceptor);
	acceptor->pause = evtimer_new(server->base, on_pause_over, acceptor);
	if (!acceptor->readable || !acceptor->pause || event_add(acceptor->readable, NULL) < 0) {
		acceptor_free(acceptor);
		return NULL;
	}
	reserve_spare(acceptor);
	return acceptor;
}

void acceptor_free(struct acceptor *acceptor)
{
	if (!acceptor)
		return;
	event_release(acceptor->readable);
	event_release(acceptor->pause);
	close_pointee(&acceptor->spare);
	free(acceptor);
}
