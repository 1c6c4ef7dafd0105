/* The events that wait to be written to one client, so that those of one turn go out in one write. */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stddef.h>
#include <stdint.h>

#include "common/macros.h"

/* Starts zeroed. */
struct outbox {
	uint8_t *bytes;
	size_t length, capacity;
	size_t longest; /* of the messages that were added since it was last empty */
};

void outbox_finish(struct outbox *outbox);

/* Returns 0 or -ENOMEM. */
int outbox_add(struct outbox *outbox, const ProtobufCMessage *message);

/* The bytes that wait, but for the longest message: one long reply does not make a client a slow reader. */
static inline size_t outbox_backlog(const struct outbox *outbox)
{
	return outbox->length - MIN(outbox->length, outbox->longest);
}

/* Writes what the socket takes. If the peer has stopped listening for good, the rest is dropped. */
void outbox_flush(struct outbox *outbox, int socket);
