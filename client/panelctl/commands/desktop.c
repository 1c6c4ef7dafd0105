// SPDX-License-Identifier: MIT
/* panelctl desktop: shows an output of a Wayland desktop that is running already. */
#include "panelctl/command.h"
#include "panelctl/feature.h"

#if HAVE_WAYLAND
#include <signal.h>
#include <stdio.h>

#include "panelctl/process.h"
#include "panelctl/wayland/mirror.h"

enum {
	MAX_SOCKET_NUMBER = 32 /* the last that libwayland tries */
};

/* A login over SSH has no WAYLAND_DISPLAY, and a system service has no XDG_RUNTIME_DIR either. */
static int find_socket(char *path, size_t size, struct error *error)
{
	const char *name = getenv("WAYLAND_DISPLAY"), *folder = getenv("XDG_RUNTIME_DIR");
	char usual_folder[32];

	snprintf(usual_folder, sizeof(usual_folder), "/run/user/%u", geteuid());
	if (!folder || !*folder)
		folder = usual_folder;
	if (name && *name) {
		snprintf(path, size, "%s%s%s", *name == '/' ? "" : folder, *name == '/' ? "" : "/", name);
		return 0;
	}
	for (int number = 0; number <= MAX_SOCKET_NUMBER; number++) {
		snprintf(path, size, "%s/wayland-%d", folder, number);
		if (access(path, F_OK) == 0)
			return 0;
	}
	return error_set(error, -ENOENT,
			 "no Wayland desktop has a socket in %s; run this as the desktop's user, or set "
			 "WAYLAND_DISPLAY to the socket's path",
			 folder);
}

/* Signals are taken so that a finger or a button that is down is released on the desktop. */
static int serve(struct mirror *mirror)
{
	AUTO_CLOSE int signals = signals_open(&mirror->canvas.invocation->error);
	int r = signals;

	while (r >= 0 && !canvas_is_closed(&mirror->canvas)) {
		struct pollfd readable = { signals, POLLIN, 0 };

		r = mirror_step(mirror, &readable, 1);

		int signal = readable.revents ? signals_take(signals).number : 0;

		if (signal_asks_to_stop(signal)) {
			mirror->canvas.invocation->stop_signal = signal;
			return (r = mirror_finish(mirror)) < 0 ? r : 128 + signal;
		}
	}
	return r < 0 ? r : mirror_finish(mirror);
}

static int run_desktop(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	char socket[PATH_MAX];
	struct mirror_settings settings = {
		.socket = socket,
		.output = options->output,
		.with_cursor = true,
		.period_ns = options->fps > 0 ? (int64_t)(NS_PER_S / options->fps) : 0,
	};
	AUTO(mirror_release) struct mirror mirror = { 0 };
	int r = mirror_read_options(&mirror, invocation);

	if (r < 0 || (r = find_socket(socket, sizeof(socket), &invocation->error)) < 0 ||
	    (r = mirror_open(&mirror, invocation)) < 0 || (r = mirror_start(&mirror, &settings)) < 0)
		return r;
	return serve(&mirror);
}
#else
static int run_desktop(struct invocation *invocation)
{
	return feature_missing("wayland", "graphical programs", &invocation->error);
}
#endif

const struct command command_desktop = {
	.name = "desktop",
	.summary = "Show a running Wayland desktop, scaled",
	.details = "Touch is its pointer, and buttons are keys. The desktop must be based on\n"
		   "wlroots, as labwc, wayfire and sway are. Run this as the desktop's user.",
	.example = "panelctl desktop --output HDMI-A-1 --fps 20",
	.options = DRAWING_OPTIONS | WITH(KEYS) | WITH(OUTPUT) | WITH(FIT) | WITH(FPS) | WITH(LOSSY),
	.defaults = { [OPTION_FPS] = "all that the panel can show" },
	.run = run_desktop,
};
