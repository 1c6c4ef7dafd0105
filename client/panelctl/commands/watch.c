// SPDX-License-Identifier: MIT
/* panelctl watch: the picture in a terminal's graphics, in a window, or in blocks of two pixels each. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/feature.h"
#include "panelctl/image/scaler.h"
#include "panelctl/paint.h"
#include "panelctl/process.h"
#include "panelctl/watch/window.h"

#define ENTER_SCREEN "\033[?1049h\033[?25l"
#define LEAVE_SCREEN "\033[m\033[?25h\033[?1049l"
#define NO_COLOR UINT32_MAX
#define HAS_WINDOW(watch) (HAVE_WINDOW && (watch)->window.display)

enum {
	DEFAULT_FPS = 20,
	LARGEST_ZOOMED_SIDE = 720, /* a larger picture costs more time than it is worth */
	SIXEL_HEIGHT = 6,
	ANSWER_TIMEOUT_S = 1,
	PICTURE_TIMEOUT_S = 10, /* for an answer that must wait for a picture to arrive */
};

struct watch {
	struct invocation *invocation;
	enum paneld_source source;
	bool once;
	struct window window;
	pixman_image_t *shown; /* the last picture, so that only changes are written */
	bool outdated, disconnected, ends;

	struct keyboard keyboard;
	bool has_controls; /* the panel is virtual, and the window or the terminal's keyboard is ours */
	struct controls controls;
};

static bool has_graphics(const struct watch *watch)
{
	return watch->controls.graphics.protocol != GRAPHICS_NONE;
}

/* In characters, without the line of the caption. */
static struct size room_in_terminal(void)
{
	struct winsize window;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) < 0 || window.ws_col == 0 || window.ws_row == 0)
		window = (struct winsize){ .ws_row = 24, .ws_col = 80 };
	return (struct size){ window.ws_col, MAX(1, window.ws_row - 1) };
}

/* Graphics enlarge the picture only by a whole factor, which keeps it sharp. */
static struct fitting fit_to_room(const struct watch *watch, struct size size)
{
	struct size room = HAS_WINDOW(watch) ? watch->window.room : room_in_terminal();
	struct size cell = watch->controls.cell;
	int zoom = 1;

	room = (struct size){ room.width * cell.width, room.height * cell.height };
	if (has_graphics(watch)) {
		/* Sixel draws in bands, and xterm scrolls unless there is room for one more. */
		room.height = MAX(1, (room.height / SIXEL_HEIGHT - 1) * SIXEL_HEIGHT);
		zoom = MAX(1, MIN(MIN(room.width, LARGEST_ZOOMED_SIDE) / size.width,
				  MIN(room.height, LARGEST_ZOOMED_SIDE) / size.height));
	}
	return fit_picture((struct size){ zoom * size.width, zoom * size.height }, room, FIT_SHRINK);
}

static pixman_image_t *scale(const struct watch *watch, const struct paneld_image *image)
{
	struct size size = { image->width, image->height };
	struct scaler *scaler = scaler_new(size, fit_to_room(watch, size), FILTER_SHARP);
	AUTO_FREE struct rgba *row = calloc(size.width, sizeof(*row));

	for (int y = 0; scaler && row && y < size.height; y++) {
		const uint32_t *pixels = image->pixels + y * (image->stride / sizeof(*pixels));

		for (int x = 0; x < size.width; x++)
			row[x] = (struct rgba){ pixels[x] >> 16, pixels[x] >> 8, pixels[x], 255 };
		scaler_add_row(scaler, y, row);
	}

	pixman_image_t *result = scaler && row ? scaler_finish(scaler) : NULL;

	scaler_free(scaler);
	return result;
}

static uint32_t color_at(pixman_image_t *picture, int x, int y)
{
	if (!picture || y >= pixman_image_get_height(picture))
		return NO_COLOR;
	return pixman_image_get_data(picture)[y * pixman_image_get_width(picture) + x] & 0xffffff;
}

/* `code` is 38 for the foreground, and 48 for the background. */
static void change_color(uint32_t *current, uint32_t color, int code)
{
	if (color != *current && color == NO_COLOR)
		printf("\033[%dm", code + 1);
	else if (color != *current)
		printf("\033[%d;2;%u;%u;%um", code, color >> 16, color >> 8 & 0xff, color & 0xff);
	*current = color;
}

static void print_row(const struct watch *watch, pixman_image_t *picture, int y)
{
	uint32_t foreground = NO_COLOR, background = NO_COLOR;
	int cursor = watch->once ? 0 : -1;

	for (int x = 0; x < pixman_image_get_width(picture); x++) {
		uint32_t upper = color_at(picture, x, y), lower = color_at(picture, x, y + 1);

		if (upper == color_at(watch->shown, x, y) && lower == color_at(watch->shown, x, y + 1))
			continue;
		if (cursor != x)
			printf("\033[%d;%dH", y / 2 + 1, x + 1);
		change_color(&foreground, upper, 38);
		change_color(&background, lower, 48);
		fputs("▀", stdout);
		cursor = x + 1;
	}
	if (cursor >= 0)
		fputs(watch->once ? "\033[m\n" : "\033[m", stdout);
}

static int print_picture(struct watch *watch, pixman_image_t *picture)
{
	int height = pixman_image_get_height(picture), r = 0;

	if (HAS_WINDOW(watch)) {
		window_show(&watch->window, picture);
	} else if (!has_graphics(watch)) {
		for (int y = 0; y < height; y += 2)
			print_row(watch, picture, y);
	} else if (!watch->shown ||
		   memcmp(pixman_image_get_data(picture), pixman_image_get_data(watch->shown),
			  (size_t)height * pixman_image_get_stride(picture)) != 0) {
		fputs(watch->once ? "" : "\033[H", stdout);
		r = graphics_write(&watch->controls.graphics, picture, !watch->once);
		fputs(watch->once ? "\n" : "", stdout);
	}
	return r;
}

static void forget_screen(struct watch *watch)
{
	picture_unref_pointee(&watch->shown);
	watch->shown = NULL;
}

static struct paneld_image *take_screenshot(struct watch *watch)
{
	struct invocation *invocation = watch->invocation;
	struct paneld_image *image =
		paneld_screenshot(invocation->connection, invocation->options.display, watch->source);

	/* Only a virtual panel has a picture of its glass, so fall back to the composed picture. */
	if (image || watch->source == PANELD_SOURCE_COMPOSED || watch->shown)
		return image;
	watch->source = PANELD_SOURCE_COMPOSED;
	return take_screenshot(watch);
}

static void print_caption(const struct watch *watch)
{
	const struct controls *controls = &watch->controls;
	char help[256] = "", escaped[256], caption[320];

	if (controls->is_active)
		controls_describe(controls, help, sizeof(help));
	snprintf(caption, sizeof(caption), "%dx%d at %d%%; q ends%s%s%s", controls->picture.width,
		 controls->picture.height, 100 * controls->shown.width / controls->picture.width,
		 controls->graphics.lacks_libsixel ? "; install libsixel for a sharp picture" : "",
		 *help ? "; " : "", text_escape(escaped, sizeof(escaped), help));
	if (HAS_WINDOW(watch))
		window_set_frame(&watch->window, caption, controls->shown);
	else
		printf("\033[%d;1H%.*s\033[K", (controls->shown.height - 1) / controls->cell.height + 2,
		       room_in_terminal().width - 1, caption);
}

static int refresh(struct watch *watch)
{
	AUTO(screenshot_free_pointee) struct paneld_image *image = take_screenshot(watch);

	if (!image)
		return invocation_check(watch->invocation, -errno);

	watch->controls.cell = has_graphics(watch) ? watch->controls.graphics.cell : (struct size){ 1, 2 };

	pixman_image_t *picture = scale(watch, image);

	if (!picture)
		return error_no_memory(&watch->invocation->error);

	struct rect bounds = paint_bounds(picture);

	if (watch->shown && (paint_bounds(watch->shown).width != bounds.width ||
			     paint_bounds(watch->shown).height != bounds.height))
		forget_screen(watch);
	watch->controls.picture = (struct size){ image->width, image->height };
	watch->controls.shown = (struct size){ bounds.width, bounds.height };
	if (!watch->shown && !watch->once) {
		fputs(HAS_WINDOW(watch) ? "" : "\033[2J", stdout);
		print_caption(watch);
	}

	int r = print_picture(watch, picture);

	forget_screen(watch);
	watch->shown = picture;
	watch->outdated = false;
	if (r < 0)
		return error_no_memory(&watch->invocation->error);
	return fflush(stdout) == 0 ? 0
				   : error_set(&watch->invocation->error, -errno, "the terminal has gone");
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct watch *watch = data;

	if (event->type == PANELD_EVENT_DISCONNECTED || event->type == PANELD_EVENT_RECONNECTED) {
		watch->disconnected = event->type == PANELD_EVENT_DISCONNECTED;
		watch->controls.is_active = watch->has_controls && !watch->disconnected;
		watch->controls.is_touching = false;
	}
	watch->outdated = !watch->disconnected;
}

static void start_afresh(struct watch *watch)
{
	forget_screen(watch);
	watch->outdated = !watch->disconnected;
}

/* Reads the window if there is one, or else the terminal. Returns false if the terminal has gone. */
static bool read_keys(struct watch *watch)
{
	struct error refusal = watch->controls.refusal;
	bool had_graphics = has_graphics(watch);
	char bytes[256];
	ssize_t count = HAS_WINDOW(watch) ? 0 : read(STDIN_FILENO, bytes, sizeof(bytes));

	watch->ends |= HAS_WINDOW(watch) && !window_feed(&watch->window, &watch->controls, watch->shown);
	for (ssize_t i = 0; i < count; i++)
		watch->ends |= !controls_feed(&watch->controls, bytes[i]);
	if (has_graphics(watch) != had_graphics)
		start_afresh(watch);
	if (watch->shown && strcmp(refusal.text, watch->controls.refusal.text) != 0) {
		print_caption(watch);
		fflush(stdout);
	}
	return count > 0 || HAS_WINDOW(watch);
}

/* Not even q ends the wait, since the shell would take a late answer for typing. */
static void ask_for_graphics(struct watch *watch)
{
	struct graphics *graphics = &watch->controls.graphics;
	int64_t deadline_ns =
		monotonic_now() + (has_graphics(watch) ? PICTURE_TIMEOUT_S : ANSWER_TIMEOUT_S) * NS_PER_S;
	struct pollfd keys = { STDIN_FILENO, POLLIN, 0 };

	if (!watch->keyboard.taken || graphics->awaits_answer || tcgetpgrp(STDOUT_FILENO) != getpgrp())
		return;
	graphics_ask(graphics);
	while (graphics->awaits_answer && monotonic_now() < deadline_ns)
		if (poll(&keys, 1, (int)((deadline_ns - monotonic_now()) / NS_PER_MS) + 1) > 0 &&
		    !read_keys(watch))
			break;
}

static void handle_input(struct watch *watch, const struct pollfd *signals, const struct pollfd *keys)
{
	int signal = signals->revents ? signals_take(signals->fd).number : 0;

	if (signal_asks_to_stop(signal) || (keys->revents && !read_keys(watch))) {
		watch->ends = true;
	} else if (signal == SIGWINCH) {
		start_afresh(watch);
		ask_for_graphics(watch); /* the font may have changed too */
	}
}

static int follow(struct watch *watch, int signals, int keys)
{
	struct invocation *invocation = watch->invocation;
	int64_t period_ns =
		(int64_t)(NS_PER_S / (invocation->options.fps > 0 ? invocation->options.fps : DEFAULT_FPS));
	int64_t next_ns = 0;
	struct pollfd fds[] = { { signals, POLLIN, 0 }, { keys, POLLIN, 0 } };
	int r = 0;

	while (r >= 0 && !watch->ends) {
		r = invocation_wait(invocation, fds, ARRAY_LENGTH(fds),
				    watch->outdated ? next_ns : TIME_NEVER);
		handle_input(watch, &fds[0], &fds[1]);
		if (r >= 0 && !watch->ends && watch->outdated && monotonic_now() >= next_ns) {
			next_ns = monotonic_now() + period_ns;
			r = refresh(watch);
			if (has_graphics(watch)) /* or pictures would pile up on a slow link */
				ask_for_graphics(watch);
		}
		if (HAS_WINDOW(watch)) /* Xlib may have queued events meanwhile */
			read_keys(watch);
	}
	controls_finish(&watch->controls);
	return r;
}

/* Without --window, a window only replaces blocks in the user's terminal, and they remain if it fails. */
static int choose_output(struct watch *watch)
{
	struct invocation *invocation = watch->invocation;
	bool is_asked_for = invocation_has(invocation, OPTION_WINDOW);

	if (!is_asked_for) {
		keyboard_take(&watch->keyboard, false);
		ask_for_graphics(watch);
		if (has_graphics(watch) || !watch->keyboard.taken || tcgetpgrp(STDOUT_FILENO) != getpgrp() ||
		    !getenv("DISPLAY") || invocation_has(invocation, OPTION_NO_WINDOW))
			return 0;
	}

	int r = HAVE_WINDOW ? window_open(&watch->window, &invocation->error)
			    : feature_missing("window", "windows", &invocation->error);

	if (r < 0)
		return is_asked_for ? r : 0;
	keyboard_release(&watch->keyboard);
	watch->controls.graphics = (struct graphics){ GRAPHICS_WINDOW, .cell = { 1, 1 } };
	puts("The picture is in a window. Close the window to end.");
	return 0;
}

static int watch_live(struct watch *watch)
{
	struct invocation *invocation = watch->invocation;
	AUTO(list_free_pointee) struct paneld_list *status = NULL;
	AUTO_CLOSE int signals = signals_open(&invocation->error);
	int r = signals;

	if (r >= 0)
		r = invocation_check(invocation,
				     paneld_subscribe(invocation->connection, PANELD_TOPIC_PICTURE));
	if (r < 0 || (r = invocation_get_status(invocation, &status)) < 0)
		return r;
	paneld_set_handler(invocation->connection, on_event, watch);

	/* A closed pipe must end in an error, so that the keyboard is given back. */
	signal(SIGPIPE, SIG_IGN);
	if ((r = choose_output(watch)) < 0)
		return r;
	watch->has_controls = (watch->keyboard.taken || HAS_WINDOW(watch)) &&
			      record_number(paneld_list_at(status, 0), "virtual") != 0;
	watch->controls.is_active = watch->has_controls;
	if (HAS_WINDOW(watch))
		return follow(watch, signals, watch->window.fd);
	fputs(watch->has_controls ? ENTER_SCREEN MOUSE_REPORTS_ON : ENTER_SCREEN, stdout);
	r = follow(watch, signals, watch->keyboard.taken ? STDIN_FILENO : -1);
	fputs(watch->has_controls ? MOUSE_REPORTS_OFF LEAVE_SCREEN : LEAVE_SCREEN, stdout);
	fflush(stdout);

	/* The shell would take the unread reports of the mouse for typing. */
	if (watch->has_controls)
		tcflush(STDIN_FILENO, TCIFLUSH);
	keyboard_release(&watch->keyboard);
	return r;
}

static int watch_once(struct watch *watch)
{
	if (isatty(STDOUT_FILENO))
		keyboard_take(&watch->keyboard, true);

	/* What has been typed ahead is for the shell, and reading an answer would lose it. */
	if (poll(&(struct pollfd){ STDIN_FILENO, POLLIN, 0 }, 1, 0) == 0)
		ask_for_graphics(watch);
	keyboard_release(&watch->keyboard);
	return refresh(watch);
}

static int run_watch(struct invocation *invocation)
{
	struct watch watch = {
		.invocation = invocation,
		.source = PANELD_SOURCE_GLASS,
		.once = invocation_has(invocation, OPTION_ONCE),
		.outdated = true,
		.controls.invocation = invocation,
	};
	static char buffer[64 * 1024]; /* a frame in few writes flickers less */

	if (invocation_has(invocation, OPTION_WINDOW) &&
	    (watch.once || invocation_has(invocation, OPTION_NO_WINDOW))) {
		error_set(&invocation->error, -EINVAL, "--window cannot go with --once or --no-window");
		return invocation_reject(invocation, NULL);
	}

	int r = invocation_connect(invocation);

	setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
	if (r >= 0)
		r = watch.once ? watch_once(&watch) : watch_live(&watch);
	if (HAS_WINDOW(&watch))
		window_close(&watch.window);
	forget_screen(&watch);
	return r;
}

const struct command command_watch = {
	.name = "watch",
	.summary = "Show the picture live, in this terminal or a window",
	.details = "The picture is sharp in a terminal with sixel or kitty graphics, also over SSH.\n"
		   "Others get a window on a desktop, or else colored blocks. On a virtual panel,\n"
		   "the mouse touches the glass. Keys press its buttons: 1 to 9 in order, a letter\n"
		   "by name, the arrows and Enter. Shift makes a long press. Press q to end.",
	.example = "panelctl watch --fps 5",
	.options = WITH(FPS) | WITH(ONCE) | WITH(WINDOW) | WITH(NO_WINDOW),
	.defaults = { [OPTION_FPS] = "20" },
	.run = run_watch,
};
