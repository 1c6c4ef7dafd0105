// SPDX-License-Identifier: MIT
#include "proto/arena.h"

#include <sys/param.h>

static void *arena_allocate(void *data, size_t size)
{
	struct proto_arena *arena = data;

	if (size > sizeof(arena->bytes) - arena->used)
		return NULL;

	void *block = arena->bytes + arena->used;

	arena->used += roundup(size, _Alignof(max_align_t));
	return block;
}

static void arena_free_nothing(void *data, void *block)
{
	(void)data;
	(void)block;
}

void *proto_arena_unpack(struct proto_arena *arena, const ProtobufCMessageDescriptor *type,
			 const uint8_t *bytes, size_t length)
{
	ProtobufCAllocator allocator = { arena_allocate, arena_free_nothing, arena };

	arena->used = 0;
	return protobuf_c_message_unpack(type, &allocator, length, bytes);
}
