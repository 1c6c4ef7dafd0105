// SPDX-License-Identifier: MIT
/* Unpacks messages without malloc(), into a block of memory that each message reuses. */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stddef.h>
#include <stdint.h>

#include "common/macros.h"

/* An arena holds any request that is within the protocol's limits. It needs no initialization. */
struct proto_arena {
	size_t used;
	_Alignas(max_align_t) uint8_t bytes[32 * 1024];
};

/*
 * Returns the message, which is valid until the next call and must not be freed. Returns NULL if the message
 * is malformed or does not fit the arena.
 */
INTERNAL void *proto_arena_unpack(struct proto_arena *arena, const ProtobufCMessageDescriptor *type,
				  const uint8_t *bytes, size_t length);
