// SPDX-License-Identifier: MIT
#include "panelctl/wayland/sway.h"

#include <dirent.h>
#include <fcntl.h>
#include <grp.h>
#include <math.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "common/file.h"
#include "common/text.h"
#include "panelctl/process.h"
#include "panelctl/wayland/virtual_input.h"

/* What the folder holds. The first two are folders that only sway's user, or the program's, may enter. */
#define SWAY_HOME "sway"
#define PROGRAM_HOME "home"
#define IPC_SOCKET SWAY_HOME "/ipc"
#define CONFIGURATION "sway.conf"
#define CURSOR_THEMES "icons"
#define X11_COOKIE "Xauthority"

#define X11_SOCKETS "/tmp/.X11-unix"
#define READY_LINE "ready: "

enum {
	FIRST_RESERVED_ID = 65520, /* neither Debian nor systemd gives these to an account */
	LAST_RESERVED_ID = 65533,
	X11_FOLDER_WAIT_MS = 10000,
	MAX_PARENT_LENGTH = 40, /* leaves room for the path of a socket in the folder */
	REPLY_TIMEOUT_S = 30,
};

static struct sway_path path_of(const struct sway *sway, const char *name)
{
	struct sway_path path;

	snprintf(path.text, sizeof(path.text), "%s/%.40s", sway->folder, name);
	return path;
}

int sway_check_installed(struct error *error)
{
	if (program_is_in_path("sway"))
		return 0;
	return error_set(
		error, -ENOENT,
		"run needs the compositor sway, which is not in PATH; install the package sway, and the "
		"package xwayland for X11 programs");
}

/* ---- The folder */

/*
 * X servers refuse a folder of sockets that is another user's, unless that is root. So an ordinary user's
 * folder, which has the mode 0700, lasts only until sway is ready. Programs then use X11's abstract socket.
 */
static void make_x11_folder(struct sway *sway)
{
	struct stat status;

	for (int waited_ms = 0; mkdir(X11_SOCKETS, 0700) < 0; waited_ms += 10) {
		if (errno != EEXIST || waited_ms == X11_FOLDER_WAIT_MS ||
		    (lstat(X11_SOCKETS, &status) == 0 && (status.st_mode & 07777) != 0700))
			return;
		usleep(10 * 1000);
	}
	if (sway->changes_user)
		chmod(X11_SOCKETS, 01777);
	else
		sway->has_made_x11_folder = true;
}

int sway_make_folder(struct sway *sway, struct error *error)
{
	uid_t unused = FIRST_RESERVED_ID;

	sway->x11_display = -1;
	sway->changes_user = geteuid() == 0;
	while (sway->changes_user && (getpwuid(unused) || getgrgid(unused)))
		if (++unused > LAST_RESERVED_ID)
			return error_set(
				error, -EUSERS,
				"the IDs %d to %d all have accounts, so sway has none to run under; run "
				"panelctl as an ordinary user",
				FIRST_RESERVED_ID, LAST_RESERVED_ID);
	sway->uid = sway->changes_user ? unused : geteuid();
	sway->gid = sway->changes_user ? unused : getegid();

	/* Another user could not enter root's runtime directory. */
	const char *parents[] = { sway->changes_user ? NULL : getenv("XDG_RUNTIME_DIR"), "/tmp", "/dev/shm" };

	for (size_t i = 0; i < ARRAY_LENGTH(parents); i++) {
		if (!parents[i] || parents[i][0] != '/' || strlen(parents[i]) > MAX_PARENT_LENGTH ||
		    strchr(parents[i], ':'))
			continue;
		snprintf(sway->folder, sizeof(sway->folder), "%s/panelctl-XXXXXX", parents[i]);
		if (!mkdtemp(sway->folder))
			continue;

		AUTO_CLOSE int fd = open(sway->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

		if (fd < 0 || fchmod(fd, 0711) < 0)
			return error_set(error, -errno, "%s: %s", sway->folder, strerror(errno));
		flock(fd, LOCK_SH);
		if (program_is_in_path("Xwayland"))
			make_x11_folder(sway);
		return take_fd(&fd);
	}
	sway->folder[0] = '\0';
	return error_set(
		error, -errno,
		"cannot make a folder for sway in /tmp or /dev/shm: %s; give a service PrivateTmp=yes",
		strerror(errno));
}

/* This follows no link, since a part of the tree may be another user's. */
static void remove_tree(int parent, const char *name)
{
	int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	DIR *folder = fd < 0 ? NULL : fdopendir(fd);

	if (folder) {
		fchmod(fd, 0700);
		for (struct dirent *entry; (entry = readdir(folder));)
			if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
				remove_tree(fd, entry->d_name);
		closedir(folder);
	} else {
		close_pointee(&fd);
	}
	if (unlinkat(parent, name, 0) < 0)
		unlinkat(parent, name, AT_REMOVEDIR);
}

static void remove_x11_socket(const struct sway *sway)
{
	char path[32];

	snprintf(path, sizeof(path), X11_SOCKETS "/X%d", sway->x11_display);
	unlink(path);
}

/* A folder that cannot be removed gets another mode, so that no other panelctl waits for it. */
static void remove_x11_folder(const struct sway *sway)
{
	if (!sway->has_made_x11_folder)
		return;
	remove_x11_socket(sway);
	if (rmdir(X11_SOCKETS) < 0)
		chmod(X11_SOCKETS, 0755);
}

static void remove_x11_display(const struct sway *sway)
{
	char lock[32], owner[16] = "";

	snprintf(lock, sizeof(lock), "/tmp/.X%d-lock", sway->x11_display);

	AUTO_CLOSE int fd = open(lock, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

	/* Another X server may have taken the number by now. */
	if (fd >= 0 && read(fd, owner, sizeof(owner) - 1) > 0 && strtol(owner, NULL, 10) == sway->pid) {
		remove_x11_socket(sway);
		unlink(lock);
	}
}

void sway_remove_files(const struct sway *sway)
{
	if (sway->ready && sway->x11_display >= 0)
		remove_x11_display(sway);
	remove_x11_folder(sway);
	if (*sway->folder)
		remove_tree(AT_FDCWD, sway->folder);
}

/* These two give what they make to sway's user, unless `mode` lets everybody read it. */
static int put_file(const struct sway *sway, const char *name, const void *bytes, size_t length, mode_t mode)
{
	AUTO_CLOSE int fd = open(path_of(sway, name).text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

	if (fd < 0 || fchmod(fd, mode) < 0 || (!(mode & S_IROTH) && fchown(fd, sway->uid, sway->gid) < 0))
		return -errno;
	return file_write_all(fd, bytes, length);
}

static int put_folder(const struct sway *sway, const char *name, mode_t mode)
{
	struct sway_path path = path_of(sway, name);

	if (mkdir(path.text, 0700) < 0 || chmod(path.text, mode) < 0 ||
	    (!(mode & S_IROTH) && chown(path.text, sway->uid, sway->gid) < 0))
		return -errno;
	return 0;
}

static int write_configuration(const struct sway *sway, struct sway_mode mode)
{
	/* Toolkits disagree on how far a wheel scrolls. This is GTK 3's step in a list of full height. */
	double gtk_step = pow(mode.size.height, 2.0 / 3) / 10;
	char text[1024];

	snprintf(text, sizeof(text),
		 "output * mode --custom %dx%d@%.3fHz\n"
		 "output * background #000000 solid_color\n"
		 "swaynag_command -\n"
		 "xwayland %s\n"
		 "default_border none\n"
		 "default_floating_border none\n"
		 "assign [shell=\".*\"] workspace 1\n"
		 "for_window [shell=\".*\"] fullscreen enable\n"
		 "input type:pointer scroll_factor %.4f\n"
		 "for_window [app_id=\"chrom(e|ium)\"] input type:pointer scroll_factor 1\n"
		 "for_window [class=\"[Cc]hrom(e|ium)\"] input type:pointer scroll_factor 1\n"
		 /* The theme has no effect on a cursor that a program draws itself. */
		 "seat * hide_cursor 100\n"
		 /* sway runs this once it accepts clients. */
		 "exec echo \"" READY_LINE "$WAYLAND_DISPLAY $DISPLAY\"\n",
		 mode.size.width, mode.size.height, mode.refresh_hz,
		 program_is_in_path("Xwayland") ? "enable" : "disable", CHROMIUM_SCROLL_STEP / gtk_step);
	return put_file(sway, CONFIGURATION, text, strlen(text), 0644);
}

/* A headless output has no cursor plane, so the cursor would be in the frames. This theme's is invisible. */
static int write_cursor_theme(const struct sway *sway)
{
	static const char *const names[] = {
		"default",   "left_ptr",  "arrow",      "top_left_arrow", "X_cursor",    "text",
		"xterm",     "ibeam",     "pointer",    "hand",           "hand1",       "hand2",
		"wait",      "watch",     "progress",   "left_ptr_watch", "crosshair",   "tcross",
		"move",      "fleur",     "grab",       "grabbing",       "not-allowed", "pointing_hand",
		"ew-resize", "ns-resize", "col-resize", "row-resize",
	};
	/* The Xcursor format, in little-endian words. */
	/* clang-format off */
	static const uint8_t cursor[68] = {
		'X', 'c', 'u', 'r',  16, 0, 0, 0,  0, 0, 1, 0,  1, 0, 0, 0, /* header size, version, one entry */
		2, 0, 0xfd, 0xff,  24, 0, 0, 0,  28, 0, 0, 0,               /* an image, its nominal size, offset */
		36, 0, 0, 0,  2, 0, 0xfd, 0xff,  24, 0, 0, 0,  1, 0, 0, 0,  /* header size, the same, version */
		1, 0, 0, 0,  1, 0, 0, 0,                                    /* 1x1; hot spot and delay are 0 */
		[67] = 1, /* the least alpha: with none, Xwayland locks a pointer that a program has moved */
	};
	/* clang-format on */
	char name[64];
	int r;

	if ((r = put_folder(sway, CURSOR_THEMES, 0755)) < 0 ||
	    (r = put_folder(sway, CURSOR_THEMES "/default", 0755)) < 0 ||
	    (r = put_folder(sway, CURSOR_THEMES "/default/cursors", 0755)) < 0)
		return r;
	for (size_t i = 0; r >= 0 && i < ARRAY_LENGTH(names); i++) {
		snprintf(name, sizeof(name), CURSOR_THEMES "/default/cursors/%s", names[i]);
		r = put_file(sway, name, cursor, sizeof(cursor), 0644);
	}
	return r;
}

/* Without a cookie, Xwayland admits only its own user, and only if that user has a name. */
static int write_x11_cookie(const struct sway *sway)
{
	/* Any family, no address, no display number, the method, and the length of the secret. */
	static const char head[] = "\xff\xff\0\0\0\0\0\x12MIT-MAGIC-COOKIE-1\0\x10";
	uint8_t entry[sizeof(head) - 1 + 16];

	memcpy(entry, head, sizeof(head) - 1);
	if (getrandom(entry + sizeof(head) - 1, 16, 0) != 16)
		return -errno;
	return put_file(sway, X11_COOKIE, entry, sizeof(entry), 0400);
}

static int write_files(const struct sway *sway, struct sway_mode mode)
{
	int r;

	if (mkdir(path_of(sway, PROGRAM_HOME).text, 0700) < 0)
		return -errno;
	if ((r = put_folder(sway, SWAY_HOME, 0700)) < 0 || (r = write_configuration(sway, mode)) < 0 ||
	    (r = write_cursor_theme(sway)) < 0)
		return r;
	return write_x11_cookie(sway);
}

/* ---- The process */

struct start {
	const struct sway *sway;
	int output, errors;
};

static void export_cursor_theme(const struct sway *sway)
{
	setenv("XCURSOR_PATH", path_of(sway, CURSOR_THEMES).text, true);
	setenv("XCURSOR_THEME", "default", true);
}

/*
 * wlroots has no setting for Xwayland's arguments, so it is given a script, in memory because /tmp may forbid
 * programs. MIT-SHM is turned off for root, whose memory Xwayland could not attach.
 */
static int wrap_xwayland(const struct sway *sway)
{
	int fd = memfd_create("xwayland", 0); /* sway inherits it */
	char path[32];

	if (fd < 0)
		return -errno;
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	setenv("WLR_XWAYLAND", path, true);
	setenv("XAUTHORITY", path_of(sway, X11_COOKIE).text, true);
	if (dprintf(fd, "#!/bin/sh\nexec Xwayland \"$@\" -auth \"$XAUTHORITY\"%s\n",
		    sway->changes_user ? " -extension MIT-SHM" : "") < 0)
		return -errno;
	return 0;
}

/* sway gets only what it needs to find its own files, and nothing of a desktop's or a service's. */
static void clear_environment(void)
{
	static const char *const kept[] = { "PATH", "LD_LIBRARY_PATH", "XKB_CONFIG_ROOT" };
	char *values[ARRAY_LENGTH(kept)];

	for (size_t i = 0; i < ARRAY_LENGTH(kept); i++) {
		const char *value = getenv(kept[i]);

		values[i] = value ? strdup(value) : NULL;
	}
	clearenv();
	for (size_t i = 0; i < ARRAY_LENGTH(kept); i++) {
		if (values[i])
			setenv(kept[i], values[i], true);
		free(values[i]);
	}
}

/* The descriptors that panelctl was given are meant for the program. */
static void withhold_descriptors(void)
{
	DIR *descriptors = opendir("/proc/self/fd");

	if (!descriptors)
		return;
	for (struct dirent *entry; (entry = readdir(descriptors));) {
		int fd = strtol(entry->d_name, NULL, 10);

		if (fd > STDERR_FILENO)
			fcntl(fd, F_SETFD, FD_CLOEXEC);
	}
	closedir(descriptors);
}

static int prepare_process(void *data, struct error *error)
{
	const struct start *start = data;
	const struct sway *sway = start->sway;
	struct sway_path home = path_of(sway, SWAY_HOME);

	setsid();
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	dup2(start->output, STDOUT_FILENO);
	dup2(start->errors, STDERR_FILENO);
	withhold_descriptors();
	clear_environment();
	setenv("HOME", home.text, true);
	setenv("XDG_RUNTIME_DIR", home.text, true);
	setenv("SWAYSOCK", path_of(sway, IPC_SOCKET).text, true);
	setenv("WLR_BACKENDS", "headless", true);
	setenv("WLR_HEADLESS_OUTPUTS", "1", true);
	setenv("WLR_RENDERER", "pixman", true);
	export_cursor_theme(sway);
	if (sway->changes_user && (setgroups(0, NULL) < 0 || setgid(sway->gid) < 0 || setuid(sway->uid) < 0))
		return error_set(error, -errno,
				 "cannot run sway as the user %u: %s; run panelctl as an ordinary user",
				 sway->uid, strerror(errno));
	if (chdir(home.text) < 0 || wrap_xwayland(sway) < 0)
		return error_set(error, -errno, "cannot prepare for sway: %s", strerror(errno));
	return 0;
}

/* Returns the end that sway writes to. */
static int open_stream(struct sway_stream *stream, struct error *error)
{
	int ends[2];

	if (pipe2(ends, O_CLOEXEC) < 0)
		return error_set(error, -errno, "cannot make a pipe: %s", strerror(errno));
	*stream = (struct sway_stream){ .fd = ends[0] };
	return ends[1];
}

int sway_start(struct sway *sway, struct sway_mode mode, struct sway_stream streams[SWAY_STREAM_COUNT],
	       struct error *error)
{
	/* sway would otherwise refuse a machine with Nvidia's driver, although it uses no GPU here. */
	static char name[] = "sway", any_gpu[] = "--unsupported-gpu", config_option[] = "--config";
	struct sway_path configuration = path_of(sway, CONFIGURATION);
	char *arguments[] = { name, any_gpu, config_option, configuration.text, NULL };
	int r = write_files(sway, mode);

	if (r < 0)
		return error_set(error, r, "cannot write sway's files in %s: %s%s", sway->folder,
				 strerror(-r),
				 r == -EPERM || r == -EINVAL ? "; run panelctl as an ordinary user" : "");

	AUTO_CLOSE int output = open_stream(&streams[0], error);
	AUTO_CLOSE int errors = output < 0 ? output : open_stream(&streams[1], error);
	struct start start = { sway, output, errors };

	if (errors < 0)
		return errors;
	r = child_start(&(struct launch){ arguments, SIGTERM, prepare_process, &start }, error);
	if (r < 0)
		return r;
	sway->pid = r;
	return 0;
}

/* The line that says that sway is ready goes on as "wayland-1 :0". */
static void take_line(struct sway *sway, const char *line)
{
	if (!sway->ready && text_starts_with(line, READY_LINE)) {
		const char *socket = line + strlen(READY_LINE), *x11 = strchr(socket, ':');
		char name[32];

		snprintf(name, sizeof(name), SWAY_HOME "/%.*s", (int)strcspn(socket, " "), socket);
		sway->socket = path_of(sway, name);
		sway->x11_display = x11 ? strtol(x11 + 1, NULL, 10) : -1;
		sway->ready = true;
		remove_x11_folder(sway);
		sway->has_made_x11_folder = false;
	} else if (*line) {
		snprintf(sway->last_line, sizeof(sway->last_line), "%s", line);
	}
}

void sway_read_output(struct sway *sway, struct sway_stream *stream)
{
	char bytes[4096];
	ssize_t count = read(stream->fd, bytes, sizeof(bytes));

	for (ssize_t i = 0; i < count; i++) {
		size_t length = strlen(stream->line);

		if (bytes[i] == '\n') {
			take_line(sway, stream->line);
			memset(stream->line, 0, sizeof(stream->line));
		} else if (length < sizeof(stream->line) - 1) {
			stream->line[length] = bytes[i];
		}
	}
	if (count <= 0)
		close(take_fd(&stream->fd));
}

/* ---- Using it */

static bool is_own_folder(const char *path)
{
	struct stat status;

	return path && stat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid();
}

void sway_export(const struct sway *sway)
{
	const struct passwd *user = getpwuid(geteuid());
	struct sway_path spare = path_of(sway, PROGRAM_HOME);
	char x11_display[16];

	/* A system service has neither of these. */
	if (!is_own_folder(getenv("XDG_RUNTIME_DIR")))
		setenv("XDG_RUNTIME_DIR", spare.text, true);
	if (!getenv("HOME"))
		setenv("HOME", user && is_own_folder(user->pw_dir) ? user->pw_dir : spare.text, true);

	unsetenv("WAYLAND_SOCKET");
	unsetenv("SWAYSOCK");
	unsetenv("I3SOCK");
	unsetenv("DISPLAY");
	setenv("WAYLAND_DISPLAY", sway->socket.text, true);
	setenv("XDG_SESSION_TYPE", "wayland", true);
	/* A covered program loses the focus. SDL would then leave full screen, move the pointer on its
	 * return, and drop a click that it reads together with the focus. */
	setenv("SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS", "0", false);
	setenv("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1", false);
	export_cursor_theme(sway);
	if (sway->x11_display < 0)
		return;
	snprintf(x11_display, sizeof(x11_display), ":%d", sway->x11_display);
	setenv("DISPLAY", x11_display, true);
	setenv("XAUTHORITY", path_of(sway, X11_COOKIE).text, true);
}

int sway_show_program(const struct sway *sway, bool shown, struct error *error)
{
	/* A message of sway-ipc(7). Type 0 runs a command. */
	struct __attribute__((packed)) {
		char magic[6];
		uint32_t length, type;
		char command[11];
	} message = { .length = sizeof(message.command) };
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct timeval timeout = { .tv_sec = REPLY_TIMEOUT_S };
	char reply[256];
	ssize_t count = 0;
	AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	memcpy(message.magic, "i3-ipc", sizeof(message.magic));
	memcpy(message.command, shown ? "workspace 1" : "workspace 2", sizeof(message.command));
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path_of(sway, IPC_SOCKET).text);
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) < 0 ||
	    connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    send(fd, &message, sizeof(message), MSG_NOSIGNAL) < 0 ||
	    (count = RETRY_ON_EINTR(recv(fd, reply, sizeof(reply), 0))) < 0)
		return error_set(error, errno == EAGAIN || fd < 0 ? -errno : -EPIPE,
				 "sway does not answer: %s", strerror(errno));
	return count > 0 ? 0 : error_set(error, -EPIPE, "sway has ended");
}

bool sway_frame_is_blank(pixman_image_t *frame)
{
	const uint32_t *pixels = pixman_image_get_data(frame);
	size_t count = (size_t)pixman_image_get_stride(frame) / 4 * pixman_image_get_height(frame);

	/* Up to version 1.9, sway clears the output to a quarter of white. */
	for (size_t i = 0; i < count; i++)
		if ((pixels[i] & 0xffffff) != 0x3f3f3f)
			return false;
	return true;
}
