/* Replies that wait until what was asked of a display has reached its panel. */
#pragma once

#include "server/client.h"
#include "server/output.h"

/* Waits for `output`, which may be NULL, and with `and_later_ones` for each output after it in turn. */
int settle_begin(struct output *output, bool and_later_ones, struct client *client, uint32_t request_id,
		 struct error *error);

/* Call when display_has_settled() may have a new answer. */
void settles_check(struct output *output);

/* Stops waiting for an output that is about to go. */
void settles_pass_on(struct output *output);

void settles_forget_client(struct output *output, const struct client *client);
