/* The events that wait to be written to one client, so that those of one turn go out in one write. */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stddef.h>
#include <stdint.h>

/* Starts zeroed. */
struct outbox {
	uint8_t *bytes;
	size_t length, capacity;
};

void outbox_finish(struct outbox *outbox);

/* Returns 0 or -ENOMEM. */
int outbox_add(struct outbox *outbox, const ProtobufCMessage *message);

/* Writes what the socket takes. If the peer has stopped listening for good, the rest is dropped. */
void outbox_flush(struct outbox *outbox, int socket);
