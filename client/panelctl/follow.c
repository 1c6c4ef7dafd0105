#include "panelctl/follow.h"

#include <string.h>

#include "common/text.h"

enum {
	READ_SIZE = 4096
};

_Static_assert(TEXT_DECODED_SIZE(READ_SIZE) <= FOLLOW_MAX_PIECE, "a piece is what one read decodes to");

struct input {
	struct text_decoder decoder;
	bool ended;
	bool outdates_picture;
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
	input->outdates_picture |= follower->take(follower->data, text, input->ended);
	return 0;
}

int follow_input(struct canvas *canvas, const struct follower *follower)
{
	struct invocation *invocation = canvas->invocation;
	struct input input = { 0 };

	canvas->outlives_timeout = true;
	while (!input.ended && !canvas->closed) {
		struct pollfd readable = { STDIN_FILENO, POLLIN, 0 };
		int64_t deadline_ns = input.outdates_picture ? canvas_ready_at(canvas) : TIME_NEVER;
		int r = invocation_wait(invocation, &readable, 1, deadline_ns);

		if (r < 0 || (readable.revents && (r = read_piece(&input, follower, invocation)) < 0))
			return r;

		bool in_time = input.ended || canvas_ready_at(canvas) <= monotonic_now();

		if (in_time && (input.outdates_picture || (input.ended && !canvas->surface))) {
			input.outdates_picture = false;
			if ((r = follower->draw(follower->data)) < 0 || (r = canvas_commit(canvas)) < 0)
				return r;
		}
	}
	return canvas_finish(canvas);
}
