// SPDX-License-Identifier: MIT
/* panelctl term: runs a program on a pseudo-terminal whose screen is a surface. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "panelctl/canvas.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/json.h"
#include "panelctl/paint.h"
#include "panelctl/process.h"

#if HAVE_TERM
#include "panelctl/term/keymap.h"
#include "panelctl/term/screen.h"

#define DEFAULT_COLOR 0xffe0e0e0U

enum {
	DEFAULT_FONT_SIZE = 10, /* 40 columns on 240 pixels */
	READS_AT_ONCE = 32,     /* empties a pseudo-terminal, but endless output cannot stop the drawing */
};

struct term {
	struct canvas canvas;
	struct screen *screen;
	int master, signals;
	int slave; /* held open, so that a program such as login can close the terminal and open it again */
	pid_t child;
	bool keeps_input; /* the program reads panelctl's standard input, and not the terminal */
	bool outdated;

	struct keyboard keyboard;
	char keys[256]; /* typed, but not yet taken by the program */
	size_t key_count;
	struct key_bindings bindings;
	struct keymap keymap; /* opened only with --keys */
};

static void report_grid(const struct term *term)
{
	struct size grid = screen_grid(term->screen);

	ioctl(term->master, TIOCSWINSZ, &(struct winsize){ .ws_row = grid.height, .ws_col = grid.width });
}

/* The first terminal that the leader of a session opens becomes its controlling one. */
static int attach_terminal(void *data, struct error *error)
{
	const struct term *term = data;
	AUTO_CLOSE int fd = setsid() < 0 ? -1 : open(ptsname(term->master), O_RDWR);

	if (fd < 0 || dup2(fd, STDOUT_FILENO) < 0 || dup2(fd, STDERR_FILENO) < 0 ||
	    (!term->keeps_input && dup2(fd, STDIN_FILENO) < 0))
		return error_set(error, -errno, "cannot open the pseudo-terminal: %s", strerror(errno));
	return 0;
}

static int start_program(struct term *term)
{
	static char cat[] = "cat", fallback_shell[] = "/bin/sh";
	struct invocation *invocation = term->canvas.invocation;
	char *shell = getenv("SHELL");
	struct stat input;
	bool is_piped = fstat(STDIN_FILENO, &input) == 0 && !S_ISCHR(input.st_mode);
	bool can_type = isatty(STDIN_FILENO) || (invocation->options.keys && !is_piped);
	char *implied[] = { !can_type ? cat : shell && *shell ? shell : fallback_shell, NULL };
	char **arguments = invocation->argument_count > 0 ? invocation->arguments : implied;

	/*
	 * A service's input is /dev/null. The program then gets the terminal as its input, because a program
	 * like htop needs input that stays open and silent.
	 */
	term->keeps_input = arguments[0] == cat || is_piped;

	report_grid(term);
	setenv("TERM", "xterm-256color", true);
	setenv("COLORTERM", "truecolor", true);
	unsetenv("COLUMNS");
	unsetenv("LINES");
	term->child =
		child_start(&(struct launch){ arguments, 0, attach_terminal, term }, &invocation->error);
	return MIN(term->child, 0);
}

static void read_output(struct term *term)
{
	char bytes[4096];
	ssize_t count;

	for (int i = 0; i < READS_AT_ONCE && (count = read(term->master, bytes, sizeof(bytes))) > 0; i++) {
		screen_write(term->screen, bytes, count);
		term->outdated = true;
	}
}

static void pass_keys(struct term *term, bool typed)
{
	ssize_t count;

	if (typed && (count = read(STDIN_FILENO, term->keys, sizeof(term->keys))) > 0)
		term->key_count = count;
	else if (typed)
		keyboard_release(&term->keyboard);
	if (term->key_count > 0 && (count = write(term->master, term->keys, term->key_count)) > 0) {
		term->key_count -= count;
		memmove(term->keys, term->keys + count, term->key_count);
	}
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct term *term = data;
	struct chord chord;

	if (term->keymap.state && keys_find(&term->bindings, event, &chord))
		keymap_type(&term->keymap, &chord, event->button_state == PANELD_BUTTON_PRESSED,
			    monotonic_now());
}

static void on_damage(void *surface, struct rect area)
{
	paneld_surface_damage(surface, area.x, area.y, area.width, area.height);
}

static int draw(struct term *term)
{
	screen_draw(term->screen, on_damage, term->canvas.surface);
	term->outdated = false;
	return canvas_commit(&term->canvas);
}

/* The program gets SIGWINCH, as when a window is resized. */
static int on_refit(void *data)
{
	struct term *term = data;
	struct canvas *canvas = &term->canvas;
	int r = canvas_create(canvas, paneld_surface_format(canvas->surface));

	if (r < 0 || (r = screen_set_image(term->screen, canvas->image, &canvas->invocation->error)) < 0)
		return r;
	report_grid(term);
	return draw(term);
}

/* Returns the exit status. If panelctl ends first, closing the terminal sends the program SIGHUP. */
static int serve(struct term *term)
{
	struct canvas *canvas = &term->canvas;
	int64_t repeat_ns = TIME_NEVER;
	int status = -1, r = 0;

	while (r >= 0 && status < 0 && !canvas_is_closed(canvas)) {
		struct pollfd fds[] = {
			{ term->master, POLLIN | (term->key_count ? POLLOUT : 0), 0 },
			{ term->keyboard.taken && !term->key_count ? STDIN_FILENO : -1, POLLIN, 0 },
			{ term->signals, POLLIN, 0 },
		};

		r = canvas_wait(canvas, fds, ARRAY_LENGTH(fds),
				MIN(repeat_ns, term->outdated ? canvas_ready_at(canvas) : TIME_NEVER));
		repeat_ns = keymap_repeat(&term->keymap, monotonic_now());

		int signal = fds[2].revents ? signals_take(term->signals).number : 0;

		if (signal == SIGCHLD)
			status = child_reap(term->child);
		if (signal_asks_to_stop(signal)) {
			canvas->invocation->stop_signal = signal;
			return 128 + signal;
		}
		pass_keys(term, fds[1].revents);
		if (fds[0].revents || status >= 0)
			read_output(term);
		if (r >= 0 && term->outdated && (status >= 0 || canvas_ready_at(canvas) <= monotonic_now()))
			r = draw(term);
	}
	keyboard_release(&term->keyboard);
	if (r < 0 || (r = canvas_finish(canvas)) < 0)
		return r;
	json_add_number(canvas->invocation->result, "exit_status", MAX(status, 0));
	return MAX(status, 0);
}

static int open_terminal(struct term *term)
{
	struct canvas *canvas = &term->canvas;
	const struct options *options = &canvas->invocation->options;
	struct error *error = &canvas->invocation->error;
	int usual_size = options->columns ? option_specs[OPTION_FONT_SIZE].max : DEFAULT_FONT_SIZE;

	term->master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK);
	if (term->master < 0 || grantpt(term->master) < 0 || unlockpt(term->master) < 0 ||
	    (term->slave = open(ptsname(term->master), O_RDWR | O_NOCTTY | O_CLOEXEC)) < 0)
		return error_set(error, -errno, "cannot open a pseudo-terminal: %s; is /dev/pts mounted?",
				 strerror(errno));

	struct screen_settings settings = {
		.font = options->font ? options->font : "monospace",
		.font_size = options->font_size ? options->font_size : usual_size,
		.columns = options->columns,
		.color = options_have(options, OPTION_COLOR) ? options->color : DEFAULT_COLOR,
		.background = options_have(options, OPTION_BACKGROUND) ? options->background : COLOR_BLACK,
		.reply_fd = term->master,
	};
	int r = canvas_create(canvas, format_for_background(settings.background));

	if (r < 0 || (r = screen_new(&settings, canvas->image, &term->screen, error)) < 0 || !options->keys)
		return r;
	paneld_surface_set_accepts_buttons(canvas->surface, true);
	return keymap_open(&term->keymap, screen_vterm(term->screen), term->master, error);
}

static int run_term(struct invocation *invocation)
{
	struct term term = {
		.canvas.flags = CANVAS_TRANSIENT | CANVAS_REFITS,
		.canvas.on_event = on_event,
		.canvas.on_refit = on_refit,
		.canvas.data = &term,
		.master = -1,
		.slave = -1,
		.signals = -1,
	};

	if (keys_parse(invocation->options.keys, &term.bindings, &invocation->error) < 0)
		return invocation_reject(invocation, NULL);

	int r = canvas_open(&term.canvas, invocation);

	if (term.canvas.is_round && term.canvas.rule == PANELD_AREA_DISPLAY) {
		term.canvas.area = canvas_legible_part(&term.canvas);
		term.canvas.rule = PANELD_AREA_FIXED;
	}

	/* Commit before starting the program, so that the program does not run if the commit is refused. */
	if (r >= 0 && (r = open_terminal(&term)) >= 0 && (r = draw(&term)) >= 0 &&
	    (r = term.signals = signals_open(&invocation->error)) >= 0 && (r = start_program(&term)) >= 0) {
		keyboard_take(&term.keyboard, true);
		r = serve(&term);
	}
	keyboard_release(&term.keyboard);
	close_pointee(&term.master);
	close_pointee(&term.slave);
	close_pointee(&term.signals);
	keymap_release(&term.keymap);
	screen_free(term.screen);
	canvas_release(&term.canvas);
	return r;
}
#else
static int run_term(struct invocation *invocation)
{
	return feature_missing("term", "the terminal", &invocation->error);
}
#endif

const struct command command_term = {
	.name = "term",
	.arguments = "[PROGRAM...]",
	.summary = "Run a program in a terminal on the display",
	.details = "What you type goes to the program. With none, it runs your shell, or shows what\n"
		   "is piped in. Options go before the program. The picture goes when it ends, and\n"
		   "the exit status is the program's. With --keys, even '', buttons type too.",
	.example = "panelctl term journalctl -f -o cat",
	.options = DRAWING_OPTIONS | FONT_OPTIONS | WITH(COLUMNS) | WITH(KEYS),
	.max_arguments = INT_MAX,
	.argument_kind = ARGUMENT_PROGRAM,
	.defaults = { [OPTION_COLOR] = "#e0e0e0",
		      [OPTION_BACKGROUND] = "black",
		      [OPTION_FONT] = "monospace",
		      [OPTION_FONT_SIZE] = "10" },
	.run = run_term,
};
