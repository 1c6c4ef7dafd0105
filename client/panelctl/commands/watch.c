// SPDX-License-Identifier: MIT
/* panelctl watch: the picture in a terminal, two pixels to a character. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include "common/text.h"
#include "panelctl/command.h"
#include "panelctl/image/scaler.h"
#include "panelctl/paint.h"
#include "panelctl/process.h"
#include "panelctl/watch/controls.h"

#define ENTER_SCREEN "\033[?1049h\033[?25l"
#define LEAVE_SCREEN "\033[m\033[?25h\033[?1049l"
#define NO_COLOR UINT32_MAX

enum {
	DEFAULT_FPS = 20
};

struct watch {
	struct invocation *invocation;
	enum paneld_source source;
	bool once;
	pixman_image_t *shown; /* the picture in the terminal, so that only changes are written */
	bool outdated, disconnected;

	bool has_controls; /* the panel is virtual, and the terminal's keyboard is ours */
	struct controls controls;
};

static struct size room_in_terminal(void)
{
	struct winsize window;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) < 0 || window.ws_col == 0 || window.ws_row == 0)
		window = (struct winsize){ .ws_row = 24, .ws_col = 80 };
	return (struct size){ window.ws_col, 2 * MAX(1, window.ws_row - 1) };
}

static pixman_image_t *shrink(const struct paneld_image *image, struct size room)
{
	struct size size = { image->width, image->height };
	struct scaler *scaler = scaler_new(size, fit_picture(size, room, FIT_SHRINK), FILTER_SHARP);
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
	snprintf(caption, sizeof(caption), "%dx%d at %d%%; q ends%s%s", controls->picture.width,
		 controls->picture.height, 100 * controls->shown.width / controls->picture.width,
		 *help ? "; " : "", text_escape(escaped, sizeof(escaped), help));
	printf("\033[%d;1H%.*s\033[K", (controls->shown.height + 1) / 2 + 1, room_in_terminal().width - 1,
	       caption);
}

static int refresh(struct watch *watch)
{
	AUTO(screenshot_free_pointee) struct paneld_image *image = take_screenshot(watch);

	if (!image)
		return invocation_check(watch->invocation, -errno);

	struct size room = room_in_terminal();
	pixman_image_t *picture = shrink(image, room);

	if (!picture)
		return error_no_memory(&watch->invocation->error);

	struct rect bounds = paint_bounds(picture);

	if (watch->shown && (paint_bounds(watch->shown).width != bounds.width ||
			     paint_bounds(watch->shown).height != bounds.height))
		forget_screen(watch);
	watch->controls.picture = (struct size){ image->width, image->height };
	watch->controls.shown = (struct size){ bounds.width, bounds.height };
	if (!watch->shown && !watch->once) {
		fputs("\033[2J", stdout);
		print_caption(watch);
	}
	for (int y = 0; y < bounds.height; y += 2)
		print_row(watch, picture, y);
	forget_screen(watch);
	watch->shown = picture;
	watch->outdated = false;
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

/* Returns false if the user asks to end, or the terminal has gone. */
static bool read_keys(struct watch *watch, int fd)
{
	struct error refusal = watch->controls.refusal;
	char bytes[256];
	ssize_t count = read(fd, bytes, sizeof(bytes));

	for (ssize_t i = 0; i < count; i++)
		if (!controls_feed(&watch->controls, bytes[i]))
			return false;
	if (watch->shown && strcmp(refusal.text, watch->controls.refusal.text) != 0) {
		print_caption(watch);
		fflush(stdout);
	}
	return count > 0;
}

static bool asks_to_end(struct watch *watch, const struct pollfd *signals, const struct pollfd *keys)
{
	int signal = signals->revents ? signals_take(signals->fd).number : 0;

	if (signal == SIGWINCH) {
		forget_screen(watch);
		watch->outdated = !watch->disconnected;
	}
	if (keys->revents && !read_keys(watch, keys->fd))
		return true;
	return signal != 0 && signal != SIGWINCH && signal != SIGCHLD;
}

static int follow(struct watch *watch, int signals, int keys)
{
	struct invocation *invocation = watch->invocation;
	int64_t period_ns =
		(int64_t)(NS_PER_S / (invocation->options.fps > 0 ? invocation->options.fps : DEFAULT_FPS));
	int64_t next_ns = 0;
	struct pollfd fds[] = { { signals, POLLIN, 0 }, { keys, POLLIN, 0 } };
	int r = 0;

	while (r >= 0 && !asks_to_end(watch, &fds[0], &fds[1])) {
		if (watch->outdated && monotonic_now() >= next_ns) {
			next_ns = monotonic_now() + period_ns;
			r = refresh(watch);
		}
		if (r >= 0)
			r = invocation_wait(invocation, fds, ARRAY_LENGTH(fds),
					    watch->outdated ? next_ns : TIME_NEVER);
	}
	return r;
}

static int watch_live(struct watch *watch)
{
	struct invocation *invocation = watch->invocation;
	AUTO(keyboard_release) struct keyboard keyboard = { 0 };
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
	keyboard_take(&keyboard, false);
	watch->has_controls = keyboard.taken && record_number(paneld_list_at(status, 0), "virtual") != 0;
	watch->controls.is_active = watch->has_controls;
	fputs(watch->has_controls ? ENTER_SCREEN MOUSE_REPORTS_ON : ENTER_SCREEN, stdout);
	r = follow(watch, signals, keyboard.taken ? STDIN_FILENO : -1);
	fputs(watch->has_controls ? MOUSE_REPORTS_OFF LEAVE_SCREEN : LEAVE_SCREEN, stdout);
	fflush(stdout);
	controls_finish(&watch->controls);

	/* The shell would take the unread reports of the mouse for typing. */
	if (watch->has_controls)
		tcflush(STDIN_FILENO, TCIFLUSH);
	return r;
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
	int r = invocation_connect(invocation);

	setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
	if (r >= 0)
		r = watch.once ? refresh(&watch) : watch_live(&watch);
	forget_screen(&watch);
	return r;
}

const struct command command_watch = {
	.name = "watch",
	.summary = "Show the picture live in this terminal",
	.details = "It needs true color and UTF-8, and works over SSH. A smaller terminal font\n"
		   "gives more detail. For a virtual panel it shows the glass, and the mouse\n"
		   "touches it. Keys press its buttons: 1 to 9 in order, a letter by name, the\n"
		   "arrows and Enter. Shift makes a long press. Press q to end.",
	.example = "panelctl watch --fps 5",
	.options = WITH(FPS) | WITH(ONCE),
	.defaults = { [OPTION_FPS] = "20" },
	.run = run_watch,
};
