/* Unpacks a message without malloc, into a block that the next message uses again. */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stddef.h>
#include <stdint.h>

/* Holds any request that is within the limits. Needs no initialization. */
struct proto_arena {
	size_t used;
	_Alignas(max_align_t) uint8_t bytes[32 * 1024];
};

/* The message is valid until the next call and is not freed. NULL: it is malformed, or too large. */
void *proto_arena_unpack(struct proto_arena *arena, const ProtobufCMessageDescriptor *type,
			 const uint8_t *bytes, size_t length);
