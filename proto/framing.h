// SPDX-License-Identifier: MIT
/*
 * Messages on a stream socket, for both ends: four bytes of little-endian length, then that much protobuf.
 * A descriptor is sent with the first byte of the message that claims it. Nothing here blocks or allocates.
 */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "common/macros.h"
#include "proto/constants.h"

enum {
	PROTO_PREFIX_BYTES = 4
};

/*
 * Set `buffer` and `capacity`, and zero the rest. The caller owns the buffer, whose capacity is the largest
 * size of a message with its prefix.
 */
struct proto_reader {
	uint8_t *buffer;
	size_t capacity;
	size_t start, end; /* the range of bytes that have been read but not yet returned */
	int fds[PROTO_MAX_QUEUED_FDS];
	size_t fd_count;
};

/*
 * Reads once; call it when proto_reader_next() has returned 0. Returns the number of bytes, or -EAGAIN,
 * -ECONNRESET at the end of the stream, -ETOOMANYREFS for more descriptors than the queue holds, or -EMFILE
 * if the process had no room for one.
 */
INTERNAL ssize_t proto_reader_fill(struct proto_reader *reader, int socket);

/*
 * Returns 1 with a message that is valid until the next proto_reader_fill(), or 0 if no message is complete.
 * Returns -EMSGSIZE if the next message cannot fit the buffer, with its claimed size in `length`.
 */
INTERNAL int proto_reader_next(struct proto_reader *reader, const uint8_t **message, size_t *length);

/* Returns the oldest queued descriptor, which the caller then owns, or -1 if there is none. */
INTERNAL int proto_reader_take_fd(struct proto_reader *reader);

/* Discards the buffered bytes and closes the queued descriptors. */
INTERNAL void proto_reader_reset(struct proto_reader *reader);

/* Returns the size of the packed message, including its prefix. */
INTERNAL size_t proto_packed_size(const ProtobufCMessage *message);

/* Writes prefix and message, for which `buffer` must have room. Returns their size. */
INTERNAL size_t proto_pack(const ProtobufCMessage *message, uint8_t *buffer);

/* Sends once, with `fd` unless that is -1, without SIGPIPE. Returns the bytes sent or a negative errno. */
INTERNAL ssize_t proto_send(int socket, const uint8_t *bytes, size_t length, int fd);

/* Casts away const, for a field of a message to be sent. Packing only reads the fields. */
static inline void *proto_borrow(const void *pointer)
{
	union {
		const void *given;
		void *borrowed;
	} same = { pointer };

	return same.borrowed;
}

/* Fills in an optional field. */
#define PROTO_SET(message, field, value) ((message)->has_##field = 1, (message)->field = (value))
