// SPDX-License-Identifier: MIT
/*
 * A private, headless sway for one program: its folder, its configuration, its process and its commands.
 * Nothing that the user typed goes into the configuration, except as numbers.
 */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <sys/types.h>

#include "common/error.h"
#include "common/geometry.h"

enum {
	SWAY_LINE_SIZE = 256,
	SWAY_STREAM_COUNT = 2,
};

struct sway_mode {
	struct size size;
	double refresh_hz;
};

struct sway_path {
	char text[108]; /* as much as a socket's address holds */
};

/* Plain data, so that it can be sent to another process. It starts zeroed. */
struct sway {
	char folder[64];
	pid_t pid;

	/*
	 * Debian 12's sway refuses to run as root, and no sway needs to. For root, it runs under an ID that
	 * no account has, since any other process of that ID could see and control the program.
	 */
	bool changes_user;
	uid_t uid;
	gid_t gid;

	bool has_made_x11_folder; /* and has yet to remove it */

	/* Known once sway is ready. */
	bool ready;
	struct sway_path socket;
	int x11_display; /* -1 without Xwayland */

	char last_line[SWAY_LINE_SIZE]; /* of its messages */
};

/*
 * sway's standard output, which says when it is ready, or its standard error. They cannot share a pipe,
 * because sway and swaybg write a message in pieces, and another line could land between those.
 */
struct sway_stream {
	int fd;
	char line[SWAY_LINE_SIZE]; /* the one that is being read */
};

/* Fails, naming the package, if sway is not installed. */
int sway_check_installed(struct error *error);

/* Makes the folder. The result is a descriptor, which keeps systemd-tmpfiles from cleaning the folder. */
int sway_make_folder(struct sway *sway, struct error *error);

/* Removes the folder, and what a sway that was killed leaves outside it. Call it once sway has ended. */
void sway_remove_files(const struct sway *sway);

/* Starts sway. The caller reads the streams with sway_read_output(), and closes those that are still open. */
int sway_start(struct sway *sway, struct sway_mode mode, struct sway_stream streams[SWAY_STREAM_COUNT],
	       struct error *error);

/* Reads some output, and notes when sway is ready. At its end, the stream is closed and its `fd` is -1. */
void sway_read_output(struct sway *sway, struct sway_stream *stream);

/* Sets this process's environment so that a graphical program uses this sway. */
void sway_export(const struct sway *sway);

/*
 * Shows the program's workspace, or an empty one, and waits until that is done. sway sends a window that is
 * not shown no frame callbacks, so that the program stops drawing. Fails with -EPIPE if sway has ended.
 */
int sway_show_program(const struct sway *sway, bool shown, struct error *error);

/* Is this what sway draws before its background has appeared? */
bool sway_frame_is_blank(pixman_image_t *frame);
