// SPDX-License-Identifier: MIT
#include "server/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "common/file.h"
#include "proto/socket_path.h"

#define LOCK_SUFFIX ".lock"
#define ELSEWHERE "choose another path with --socket"

struct listener {
	int fd, lock;
	bool owns_path;
	struct stat file; /* the socket's file, as it was made or inherited */
	mode_t folder_mode;
	char path[PROTO_PATH_SIZE + 1];
	char lock_path[PROTO_PATH_SIZE + sizeof(LOCK_SUFFIX)];
};

static struct listener *listener_new(const char *path)
{
	struct listener *listener = calloc(1, sizeof(*listener));

	if (!listener)
		return NULL;
	listener->fd = listener->lock = -1;
	listener->folder_mode = 0755;
	snprintf(listener->path, sizeof(listener->path), "%.*s", PROTO_PATH_SIZE, path);
	snprintf(listener->lock_path, sizeof(listener->lock_path), "%.*s" LOCK_SUFFIX, PROTO_PATH_SIZE, path);
	return listener;
}

bool listener_is_in_place(const struct listener *listener)
{
	struct stat status;

	/* A sandbox may hide the file of an inherited socket, and then nothing can be said of it. */
	if (!S_ISSOCK(listener->file.st_mode))
		return true;
	return lstat(listener->path, &status) == 0 && status.st_dev == listener->file.st_dev &&
	       status.st_ino == listener->file.st_ino;
}

static bool has_lock(const struct listener *listener)
{
	struct stat status;

	return listener->lock >= 0 && fstat(listener->lock, &status) == 0 && status.st_nlink > 0;
}

/* Files that have been deleted may be another daemon's by now. */
void listener_free(struct listener *listener)
{
	if (!listener)
		return;
	if (listener->owns_path && listener_is_in_place(listener))
		unlink(listener->path);
	if (has_lock(listener))
		unlink(listener->lock_path);
	close_pointee(&listener->fd);
	close_pointee(&listener->lock);
	free(listener);
}

static int fail(const struct listener *listener, int code, const char *action, struct error *error)
{
	return error_set(error, -code, "%s: cannot %s: %s; " ELSEWHERE, listener->path, action,
			 strerror(code));
}

static int fail_in_use(const struct listener *listener, struct error *error)
{
	return error_set(error, -EADDRINUSE,
			 "%s: another paneld is already running on this socket; stop it, or " ELSEWHERE,
			 listener->path);
}

static int take_lock(struct listener *listener, struct error *error)
{
	while (listener->lock < 0) {
		AUTO_CLOSE int fd = open(listener->lock_path,
					 O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0600);
		struct stat status;

		if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) < 0 || fstat(fd, &status) < 0)
			return errno == EWOULDBLOCK ? fail_in_use(listener, error)
						    : fail(listener, errno, "take the lock beside it", error);

		/* A daemon that was just stopping may have removed the file since it was opened. */
		if (status.st_nlink > 0)
			listener->lock = take_fd(&fd);
	}
	return 0;
}

static int open_socket(void)
{
	return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

/* Holding the lock does not prove the socket stale: systemd may be listening for a daemon yet to start. */
static int clear_stale_socket(const struct listener *listener, const struct sockaddr_un *address,
			      struct error *error)
{
	struct stat status;

	if (lstat(listener->path, &status) < 0)
		return 0;
	if (!S_ISSOCK(status.st_mode))
		return error_set(error, -EEXIST, "%s: this is not a socket; remove it, or " ELSEWHERE,
				 listener->path);

	AUTO_CLOSE int probe = open_socket();

	if (probe < 0)
		return fail(listener, errno, "make a socket", error);
	if (connect(probe, (const struct sockaddr *)address, sizeof(*address)) == 0 || errno == EAGAIN)
		return fail_in_use(listener, error);
	if (errno != ECONNREFUSED || unlink(listener->path) < 0)
		return fail(listener, errno, "replace the socket that is there", error);
	return 0;
}

static int claim(struct listener *listener, const struct sockaddr_un *address,
		 const struct server_settings *settings, struct error *error)
{
	struct sockaddr_un copy = *address;
	const char *folder = dirname(copy.sun_path);
	struct stat status;
	struct error cause;
	int result = file_make_directory(folder, listener->folder_mode, &cause);

	if (result < 0)
		return error_set(error, result, "%s; " ELSEWHERE, cause.text);
	if (stat(folder, &status) == 0)
		listener->folder_mode = status.st_mode & 0755;
	result = take_lock(listener, error);
	if (result == 0)
		result = clear_stale_socket(listener, address, error);
	if (result < 0)
		return result;

	listener->fd = open_socket();
	if (listener->fd < 0 || bind(listener->fd, (const struct sockaddr *)address, sizeof(*address)) < 0)
		return fail(listener, errno, "make the socket", error);
	listener->owns_path = true;
	lstat(listener->path, &listener->file);

	/* Nobody can connect before listen(), so the mode that bind() gave lets no one in. */
	result = listener_set_access(listener, settings, error);
	if (result == 0 && listen(listener->fd, SOMAXCONN) < 0)
		return fail(listener, errno, "listen", error);
	return result;
}

int listener_claim(const char *path, const struct server_settings *settings, struct listener **listener,
		   struct error *error)
{
	struct sockaddr_un address;

	if (!*path || proto_socket_address(path, &address) < 0)
		return error_set(error, -ENAMETOOLONG,
				 "\"%s\": the path of a socket has 1 to %d bytes; " ELSEWHERE, path,
				 PROTO_PATH_SIZE - 1);

	struct listener *claimed = listener_new(path);
	int result = claimed ? claim(claimed, &address, settings, error) : error_no_memory(error);

	if (result < 0)
		listener_free(claimed);
	else
		*listener = claimed;
	return result;
}

int listener_replace(struct listener *listener, const struct server_settings *settings, struct error *error)
{
	struct sockaddr_un address;

	if (!listener->owns_path)
		return error_set(error, -ENOENT,
				 "%s belongs to the service manager; run systemctl restart paneld.socket",
				 listener->path);
	if (listener->lock >= 0 && !has_lock(listener))
		close(take_fd(&listener->lock));
	proto_socket_address(listener->path, &address);

	struct listener fresh = *listener;

	fresh.fd = -1;
	fresh.owns_path = false;

	int result = claim(&fresh, &address, settings, error);

	if (result == 0 && dup3(fresh.fd, listener->fd, O_CLOEXEC) < 0)
		result = fail(listener, errno, "listen", error);
	if (result == 0)
		listener->file = fresh.file;
	else if (fresh.owns_path)
		unlink(fresh.path);
	listener->lock = fresh.lock;
	close_pointee(&fresh.fd);
	return result;
}

static int socket_option(int fd, int name)
{
	int value = -1;

	getsockopt(fd, SOL_SOCKET, name, &value, &(socklen_t){ sizeof(value) });
	return value;
}

int listener_inherit(int fd, struct listener **listener, struct error *error)
{
	struct sockaddr_un address = { 0 };

	if (socket_option(fd, SO_DOMAIN) != AF_UNIX || socket_option(fd, SO_TYPE) != SOCK_STREAM ||
	    socket_option(fd, SO_ACCEPTCONN) != 1 ||
	    getsockname(fd, (struct sockaddr *)&address, &(socklen_t){ sizeof(address) }) < 0 ||
	    !*address.sun_path || fcntl(fd, F_SETFL, O_NONBLOCK) < 0 || fcntl(fd, F_SETFD, FD_CLOEXEC) < 0)
		return error_set(error, -ENOTSOCK,
				 "the inherited descriptor is not a listening Unix socket with a path; "
				 "use ListenStream=PATH and Accept=no in the socket unit");

	struct listener *inherited = listener_new(address.sun_path);

	if (!inherited)
		return error_no_memory(error);

	/*
	 * If the folder is not writable, there is no lock, and the live socket alone keeps a second daemon
	 * away.
	 */
	if (take_lock(inherited, error) == -EADDRINUSE) {
		listener_free(inherited);
		return -EADDRINUSE;
	}
	inherited->fd = fd;
	lstat(inherited->path, &inherited->file);
	*listener = inherited;
	return 0;
}

int listener_fd(const struct listener *listener)
{
	return listener->fd;
}

const char *listener_path(const struct listener *listener)
{
	return listener->path;
}

static int set_group(const char *path, gid_t group)
{
	if (group != SOCKET_GROUP_DEFAULT)
		return lchown(path, (uid_t)-1, group);

	const struct group *usual = getgrnam("paneld");

	return usual && lchown(path, (uid_t)-1, usual->gr_gid) == 0 ? 0 : lchown(path, (uid_t)-1, getegid());
}

int listener_set_access(const struct listener *listener, const struct server_settings *settings,
			struct error *error)
{
	if (!listener->owns_path)
		return 0;
	if (set_group(listener->path, settings->socket_group) < 0)
		return error_set(error, -errno,
				 "%s: cannot give the socket its group: %s; choose a group that the daemon's "
				 "user is in",
				 listener->path, strerror(errno));
	if (chmod(listener->path, settings->socket_mode) < 0)
		return fail(listener, errno, "set the socket's mode", error);
	return 0;
}
