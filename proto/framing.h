/*
 * Messages on a stream socket, for both ends: four bytes of little-endian length, then that much protobuf.
 * A descriptor is sent with the first byte of the message that claims it. Nothing here blocks or allocates.
 */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "proto/constants.h"

enum {
	PROTO_PREFIX_BYTES = 4
};

/* Starts zeroed but for the buffer, which is the caller's and bounds a message with its prefix. */
struct proto_reader {
	uint8_t *buffer;
	size_t capacity;
	size_t start, end; /* of the bytes that have been read but not taken */
	int fds[PROTO_MAX_QUEUED_FDS];
	size_t fd_count;
};

/*
 * Reads once; call it when proto_reader_next() has returned 0. Returns the number of bytes, or -EAGAIN,
 * -ECONNRESET at the end of the stream, -ETOOMANYREFS for more descriptors than the queue holds, or -EMFILE
 * if the process had no room for one.
 */
ssize_t proto_reader_fill(struct proto_reader *reader, int socket);

/*
 * Returns 1 and a message that is valid until the next fill, or 0 if none is complete. -EMSGSIZE: the next
 * one cannot fit the buffer, and `length` says how long it claims to be.
 */
int proto_reader_next(struct proto_reader *reader, const uint8_t **message, size_t *length);

/* The oldest descriptor, which becomes the caller's; or -1. */
int proto_reader_take_fd(struct proto_reader *reader);

/* Drops the bytes and closes the descriptors that wait. */
void proto_reader_reset(struct proto_reader *reader);

/* Prefix included. */
size_t proto_packed_size(const ProtobufCMessage *message);

/* Writes prefix and message, for which `buffer` must have room. Returns their size. */
size_t proto_pack(const ProtobufCMessage *message, uint8_t *buffer);

/* Sends once, with `fd` unless that is -1, without SIGPIPE. Returns the bytes sent or a negative errno. */
ssize_t proto_send(int socket, const uint8_t *bytes, size_t length, int fd);

/* For the fields of a message to be sent, which are not const although packing only reads them. */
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
