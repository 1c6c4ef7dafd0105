// SPDX-License-Identifier: MIT
#include "panelctl/follower.h"

#include <errno.h>
#include <string.h>

#include "common/text.h"

enum {
	READ_SIZE = 4096
};

_Static_assert(TEXT_DECODED_SIZE(READ_SIZE) <= FOLLOWER_MAX_PIECE, "a piece is what one read decodes to");

struct input {
	struct text_decoder decoder;
	bool ended;
	bool needs_redraw;
	int64_t reads_until_ns; /* until then, input that is waiting comes before the next drawing */
};

static int read_piece(struct input *input, const struct follower *follower, struct invocation *invocation)
{
	char bytes[READ_SIZE], text[TEXT_DECODED_SIZE(READ_SIZE)];
	ssize_t count = read(STDIN_FILENO, bytes, sizeof(bytes));

	if (count < 0 && (errno == EINTR || errno == EAGAIN))
		return 0;
	if (count < 0)
		return error_set(&invocation->error, -errno, "cannot read standard input: %s",
				 strerror(errno));
	input->ended = count == 0;
	if (input->ended)
		text_decoder_finish(&input->decoder, text);
	else
		text_decoder_feed(&input->decoder, bytes, count, text);
	invocation_check_text(invocation, text);
	input->needs_redraw |= follower->take(follower->data, text, input->ended);
	return 0;
}

/*
 * Commits, and returns 1 if the surface expired just before. The library has then created the surface again,
 * and has queued the event of the expiry.
 */
static int commit_and_detect_expiry(struct canvas *canvas)
{
	int r = canvas_commit(canvas);

	if (r < 0)
		return r;
	paneld_dispatch(canvas->invocation->connection, 0);
	return canvas->state == CANVAS_EXPIRED;
}

/* New input starts the timeout again, and shows a surface that has expired. */
static int redraw(struct canvas *canvas, const struct follower *follower, struct input *input)
{
	int64_t start_ns = monotonic_now();
	int r = follower->draw(follower->data);

	if (r < 0)
		return r;
	input->needs_redraw = false;

	/* Reading gets as much time as drawing, so that slow text does not hold up a flood. */
	input->reads_until_ns = 2 * monotonic_now() - start_ns;
	if (invocation_has(canvas->invocation, OPTION_TIMEOUT) || canvas->state == CANVAS_EXPIRED)
		paneld_surface_set_timeout(canvas->surface, canvas->invocation->options.timeout_ms);
	r = commit_and_detect_expiry(canvas);
	return r > 0 ? canvas_commit(canvas) : r;
}

/* Commits without new input. The timeout runs on, whether it is the command's own or was set by name. */
static int commit_within_timeout(struct canvas *canvas)
{
	int r = commit_and_detect_expiry(canvas);

	if (r <= 0)
		return r;

	/* The commit has brought the surface back, so make it expire again at once. */
	paneld_surface_set_timeout(canvas->surface, 1);
	paneld_surface_commit(canvas->surface);
	return 0;
}

static bool is_moving(const struct canvas *canvas, const struct follower *follower)
{
	return canvas->state != CANVAS_EXPIRED && follower->frame_due &&
	       follower->frame_due(follower->data) != TIME_NEVER;
}

static int move(struct canvas *canvas, const struct follower *follower)
{
	int r = canvas->image ? 0 : follower->draw(follower->data);

	if (r < 0)
		return r;
	follower->draw_frame(follower->data);
	return commit_within_timeout(canvas);
}

/* Draws anew after a refit. A surface that is not on the display is drawn by the next input instead. */
static int restore_picture(struct canvas *canvas, const struct follower *follower)
{
	if (canvas->image || !canvas->surface || canvas->state == CANVAS_EXPIRED)
		return 0;

	int r = follower->draw(follower->data);

	return r < 0 ? r : commit_within_timeout(canvas);
}

static int64_t next_commit_at(const struct canvas *canvas, const struct follower *follower,
			      const struct input *input)
{
	if (input->needs_redraw)
		return input->ended ? 0 : canvas_ready_at(canvas);

	/* Movement pauses while the surface is hidden. */
	if (!is_moving(canvas, follower) || canvas_is_hidden(canvas))
		return TIME_NEVER;
	return MAX(canvas_ready_at(canvas), follower->frame_due(follower->data));
}

static int follow(struct canvas *canvas, const struct follower *follower, struct input *input)
{
	struct invocation *invocation = canvas->invocation;

	while (!canvas_is_closed(canvas) &&
	       (!input->ended || input->needs_redraw || is_moving(canvas, follower))) {
		struct pollfd readable = { input->ended ? -1 : STDIN_FILENO, POLLIN, 0 };
		int r = canvas_wait(canvas, &readable, 1, next_commit_at(canvas, follower, input));

		if (r < 0 || (readable.revents && (r = read_piece(input, follower, invocation)) < 0))
			return r;
		if ((r = restore_picture(canvas, follower)) < 0)
			return r;
		input->needs_redraw |= input->ended && !canvas->surface;
		if (next_commit_at(canvas, follower, input) > monotonic_now() ||
		    (readable.revents && !input->ended && input->reads_until_ns > monotonic_now()))
			continue;
		r = input->needs_redraw ? redraw(canvas, follower, input) : move(canvas, follower);
		if (r < 0)
			return r;
	}
	return canvas_finish(canvas);
}

int follower_read_input(const struct follower *follower, struct canvas *canvas)
{
	canvas->flags |= CANVAS_OUTLIVES_TIMEOUT;

	/* A NUL ends each string of a device tree, such as the board's model. */
	return follow(canvas, follower, &(struct input){ .decoder.drops_nul = true });
}

int follower_play(const struct follower *follower, struct canvas *canvas)
{
	return follow(canvas, follower, &(struct input){ .ended = true, .needs_redraw = true });
}
