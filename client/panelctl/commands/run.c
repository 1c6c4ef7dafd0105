// SPDX-License-Identifier: MIT
/* panelctl run: runs a graphical program on a private compositor whose output is a surface. */
#include "panelctl/command.h"
#include "panelctl/feature.h"

#if HAVE_WAYLAND
#include <signal.h>
#include <stdio.h>

#include "panelctl/json.h"
#include "panelctl/process.h"
#include "panelctl/wayland/mirror.h"
#include "panelctl/wayland/supervisor.h"

enum {
	DEFAULT_REFRESH_HZ = 60,
	SWAY_END_TIMEOUT_MS = 1000,
};

struct run {
	struct supervisor supervisor;
	struct mirror mirror;
	int signals;
	bool hidden;   /* sway shows an empty workspace, so that the program stops drawing */
	bool signaled; /* another process has asked panelctl to end */
};

static int start(struct run *run, struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	int r = mirror_open(&run->mirror, invocation);

	if (r < 0)
		return r;

	struct rect area = run->mirror.canvas.area;
	struct sway_mode mode = {
		.size = options_have(options, OPTION_RESOLUTION) ? options->resolution
								 : (struct size){ area.width, area.height },
		.refresh_hz = options_have(options, OPTION_FPS) ? options->fps : DEFAULT_REFRESH_HZ,
	};
	struct mirror_settings settings = { .socket = run->supervisor.report.sway.socket.text,
					    .scroll_speed = options->drag ? (options->scroll_speed ?: 1) : 0,
					    .is_blank = sway_frame_is_blank };

	/*
	 * The program starts last. It then finds a pointer and a keyboard, and does not run if refused a
	 * surface.
	 */
	if ((r = supervisor_start_sway(&run->supervisor, mode)) < 0 ||
	    (r = mirror_start(&run->mirror, &settings)) < 0 ||
	    (r = run->signals = signals_open(&invocation->error)) < 0)
		return r;
	supervisor_start_program(&run->supervisor);
	return 0;
}

static void take_signal(struct run *run)
{
	struct signal_report signal = signals_take(run->signals);

	if (!signal_asks_to_stop(signal.number))
		return;
	run->mirror.canvas.invocation->stop_signal = signal.number;

	/* The program is in panelctl's process group, so a signal from the terminal has reached it too. */
	if (signal.from_process) {
		run->signaled = true;
		supervisor_stop_program(&run->supervisor, signal.number);
	}
}

/*
 * sway gives the pointer only to a window that is shown. So the program is shown until the pointer's button
 * has been released, and until sway has read that release.
 */
static int follow_visibility(struct run *run)
{
	struct mirror *mirror = &run->mirror;
	struct error *error = &mirror->canvas.invocation->error;
	bool hidden = canvas_is_hidden(&mirror->canvas) && !mirror->input.pointer_pressed;

	if (hidden == run->hidden)
		return 0;
	run->hidden = hidden;

	int r = hidden ? compositor_roundtrip(&mirror->compositor, error) : 0;

	return r < 0 ? r : sway_show_program(&run->supervisor.report.sway, !hidden, error);
}

/* Returns when the program has ended, or the surface has been closed. */
static int serve(struct run *run)
{
	struct canvas *canvas = &run->mirror.canvas;
	struct pollfd fds[] = { { run->supervisor.channel, POLLIN, 0 }, { run->signals, POLLIN, 0 } };
	int r = 0;

	while (r >= 0 && !fds[0].revents && !canvas_is_closed(canvas)) {
		r = mirror_step(&run->mirror, fds, ARRAY_LENGTH(fds));
		if (fds[1].revents)
			take_signal(run);
		if (r >= 0)
			r = follow_visibility(run);
	}
	/* sway's socket closes a moment before the supervisor learns that sway has ended, and why. */
	if (r == -EPIPE && poll(fds, 1, SWAY_END_TIMEOUT_MS) > 0)
		r = 0;
	return r < 0 ? r : mirror_finish(&run->mirror);
}

/* Returns the exit status, given the result of serving the program. */
static int conclude(const struct run *run, struct invocation *invocation, int result)
{
	const struct supervisor_report *report = &run->supervisor.report;
	int status = report->exit_status;

	if (status >= 0)
		json_add_number(invocation->result, "exit_status", status);
	/* A service manager signals every process at once. The program may then fail for lack of sway. */
	if (run->signaled && status >= 0)
		return status > 0 && report->signal ? 128 + invocation->stop_signal : status;
	if (report->failed) {
		invocation->error = report->error;
		return -EPIPE;
	}
	if (result < 0 || canvas_is_closed(&run->mirror.canvas))
		return result;
	if (status > 0 && report->sway.x11_display < 0)
		fprintf(stderr, "panelctl: if this is an X11 program, %s\n",
			program_is_in_path("Xwayland") ? "check that root owns /tmp/.X11-unix, with mode 1777"
						       : "install the package xwayland");
	return status < 0 ? EXIT_FAILURE : status;
}

static int run_run(struct invocation *invocation)
{
	struct run run = { .signals = -1 };
	int r = mirror_read_options(&run.mirror, invocation);

	if (invocation_has(invocation, OPTION_SCROLL_SPEED) && !invocation->options.drag) {
		error_set(&invocation->error, -EINVAL, "--scroll-speed needs --drag scroll");
		return invocation_reject(invocation, NULL);
	}
	if (r < 0 || (r = sway_check_installed(&invocation->error)) < 0 ||
	    (r = supervisor_open(&run.supervisor, invocation->arguments, &invocation->error)) < 0)
		return r;
	if ((r = start(&run, invocation)) >= 0)
		r = serve(&run);
	mirror_release(&run.mirror);
	supervisor_close(&run.supervisor);
	close_pointee(&run.signals);
	return conclude(&run, invocation, r);
}
#else
static int run_run(struct invocation *invocation)
{
	return feature_missing("wayland", "graphical programs", &invocation->error);
}
#endif

const struct command command_run = {
	.name = "run",
	.arguments = "PROGRAM...",
	.summary = "Run a Wayland or X11 program on the display",
	.details = "Touch is its pointer, and buttons are keys. This needs sway, and Xwayland for an\n"
		   "X11 program. Options go before the program. The picture goes when it ends, and\n"
		   "the exit status is the program's.",
	.example = "panelctl run --keys a=space,b=esc python3 game.py",
	.options = DRAWING_OPTIONS | WITH(KEYS) | WITH(DRAG) | WITH(SCROLL_SPEED) | WITH(RESOLUTION) |
		   WITH(FIT) | WITH(FILTER) | WITH(FPS) | WITH(LOSSY),
	.min_arguments = 1,
	.max_arguments = INT_MAX,
	.argument_kind = ARGUMENT_PROGRAM,
	.defaults = { [OPTION_FPS] = "60" },
	.run = run_run,
};
