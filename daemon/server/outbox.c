#include "server/outbox.h"

#include <errno.h>
#include <string.h>

#include "proto/framing.h"

/* A buffer of this size is kept between turns. A larger one goes back once it has been written. */
enum {
	USUAL_CAPACITY = 16 * 1024
};

void outbox_finish(struct outbox *outbox)
{
	free(outbox->bytes);
	*outbox = (struct outbox){ 0 };
}

int outbox_add(struct outbox *outbox, const ProtobufCMessage *message)
{
	size_t size = proto_packed_size(message), needed = outbox->length + size;

	if (needed > outbox->capacity) {
		size_t capacity = roundup(needed, (size_t)USUAL_CAPACITY);
		uint8_t *bytes = realloc(outbox->bytes, capacity);

		if (!bytes)
			return -ENOMEM;
		outbox->bytes = bytes;
		outbox->capacity = capacity;
	}
	outbox->longest = outbox->length > 0 ? MAX(outbox->longest, size) : size;
	outbox->length += proto_pack(message, outbox->bytes + outbox->length);
	return 0;
}

void outbox_flush(struct outbox *outbox, int socket)
{
	if (outbox->length == 0)
		return;

	ssize_t sent = proto_send(socket, outbox->bytes, outbox->length, -1);

	if (sent == -EPIPE || sent == -ECONNRESET)
		sent = outbox->length;
	if (sent < 0)
		return;
	outbox->length -= sent;
	memmove(outbox->bytes, outbox->bytes + sent, outbox->length);
	if (outbox->length == 0 && outbox->capacity > USUAL_CAPACITY)
		outbox_finish(outbox);
}
