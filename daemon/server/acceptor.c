// SPDX-License-Identifier: MIT
#include "server/acceptor.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/socket.h>

#include "base/event_loop.h"
#include "server/client.h"
#include "server/listener.h"
#include "server/persist.h"

/* How long to stop accepting after an error, so that the daemon does not spin. */
#define ACCEPT_BACKOFF_NS (250 * NS_PER_MS)

/* A deleted socket is made again only after this time, so that `rm -r` can finish with its folder. */
#define CHECK_DELAY_NS NS_PER_S
#define CHECK_RETRY_NS (5 * NS_PER_S)

struct acceptor {
	struct server *server;
	struct event *readable, *backoff;
	int spare; /* closed when descriptors run out, so that a client can be accepted and told the reason */

	int inotify; /* watches the socket's file; if it is -1, only a reload checks the file */
	struct event *file_changed, *check;
	bool has_logged_failure;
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

static void admit(struct server *server, int socket)
{
	struct peer peer;
	struct error error;
	int result = peer_identify(&peer, socket, &error);

	if (result < 0)
		client_refuse(server, socket, result, error.text);
	else
		client_admit(server, socket, peer);
}

/* Accepts one connection a call, so that a flood of them does not hold up the clients that are connected. */
static void on_connection(int listening_socket, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;
	int result = accept_from(listening_socket);

	if (result >= 0)
		admit(acceptor->server, result);
	else if ((result == -EMFILE || result == -ENFILE) && acceptor->spare >= 0)
		result = refuse_with_spare(acceptor, listening_socket);
	if (result >= 0 || result == -EAGAIN || result == -EINTR || result == -ECONNABORTED)
		return;

	if (log_limit_allows(&acceptor->server->log_limit, server_now(acceptor->server)))
		log_warning("cannot accept connections for now: %s", strerror(-result));
	event_del(acceptor->readable);
	event_set_interval(acceptor->backoff, ACCEPT_BACKOFF_NS);
}

static void resume_accepting(struct acceptor *acceptor)
{
	reserve_spare(acceptor);
	if (event_add(acceptor->readable, NULL) < 0)
		event_set_interval(acceptor->backoff, ACCEPT_BACKOFF_NS);
}

static void on_backoff_over(UNUSED int fd, UNUSED short what, void *acceptor)
{
	resume_accepting(acceptor);
}

/* Keeping the socket's file in place. */

/* Deleting the file changes its link count, which is an attribute. */
static void watch_socket(struct acceptor *acceptor)
{
	inotify_add_watch(acceptor->inotify, listener_path(acceptor->server->listener),
			  IN_ATTRIB | IN_MOVE_SELF | IN_DONT_FOLLOW);
}

static void on_file_changed(int inotify, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;
	char events[sizeof(struct inotify_event) + NAME_MAX + 1];

	if (read(inotify, events, sizeof(events)) > 0)
		event_set_interval(acceptor->check, CHECK_DELAY_NS);
}

bool acceptor_check_socket(struct acceptor *acceptor)
{
	struct server *server = acceptor->server;
	struct error error;

	if (listener_is_in_place(server->listener))
		return true;

	/* The spare is a duplicate of the old socket, and would keep it listening with nobody to accept. */
	event_del(acceptor->readable);
	if (acceptor->spare >= 0)
		close(take_fd(&acceptor->spare));

	int result = listener_replace(server->listener, &server->settings, &error);

	resume_accepting(acceptor);
	if (result < 0) {
		if (!acceptor->has_logged_failure)
			log_error("the socket has been deleted, so no client can connect: %s", error.text);
		event_set_interval(acceptor->check, CHECK_RETRY_NS);
	} else {
		log_warning("%s: the socket had been deleted, and is made again",
			    listener_path(server->listener));
		watch_socket(acceptor);
	}
	acceptor->has_logged_failure = result < 0;
	return result == 0;
}

/* Whatever deleted the socket may have taken the runtime folder beside it too. */
static void on_check(UNUSED int fd, UNUSED short what, void *data)
{
	struct acceptor *acceptor = data;

	if (!listener_is_in_place(acceptor->server->listener) && acceptor_check_socket(acceptor))
		persist_check_files(acceptor->server->persist);
}

void acceptor_free(struct acceptor *acceptor)
{
	if (!acceptor)
		return;
	event_clear(&acceptor->readable);
	event_clear(&acceptor->backoff);
	event_clear(&acceptor->file_changed);
	event_clear(&acceptor->check);
	close_pointee(&acceptor->spare);
	close_pointee(&acceptor->inotify);
	free(acceptor);
}

struct acceptor *acceptor_new(struct server *server)
{
	struct acceptor *acceptor = malloc(sizeof(*acceptor));

	if (!acceptor)
		return NULL;
	*acceptor = (struct acceptor){
		.server = server,
		.readable = event_new(server->base, listener_fd(server->listener), EV_READ | EV_PERSIST,
				      on_connection, acceptor),
		.backoff = evtimer_new(server->base, on_backoff_over, acceptor),
		.spare = -1,
		.inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK),
		.check = evtimer_new(server->base, on_check, acceptor),
	};
	if (!acceptor->readable || !acceptor->backoff || !acceptor->check ||
	    event_add(acceptor->readable, NULL) < 0) {
		acceptor_free(acceptor);
		return NULL;
	}
	reserve_spare(acceptor);
	if (acceptor->inotify >= 0) {
		event_watch_fd(&acceptor->file_changed, server->base, acceptor->inotify, on_file_changed,
			       acceptor);
		watch_socket(acceptor);
	}
	return acceptor;
}
