/* A display's inhibitor, held for a client under the number that the client chose. */
#pragma once

#include "server/client.h"
#include "server/output.h"

#define EVERY_HOLD 0U

int hold_add(struct output *output, struct client *client, uint32_t id, const char *reason,
	     struct error *error);

/* Releases the client's hold with this id, if it is on this output. */
void holds_release(struct output *output, struct client *client, uint32_t id);
