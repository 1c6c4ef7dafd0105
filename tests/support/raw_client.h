// SPDX-License-Identifier: MIT
/* A client that bypasses the library, so that it can send invalid requests. Any failure fails the test. */
#pragma once

#include "proto/framing.h"
#include "proto/paneld.pb-c.h"
#include "tests/support/harness.h"

/* The struct may be copied, and raw_close() is the only clean-up that it needs. */
struct raw_client {
	int socket;
	uint32_t last_id;
	Paneld__Event *event; /* the last event that was read */
};

#define AUTO_RAW AUTO(raw_close)

/* A message with some fields set, as in MESSAGE(Release, release, GIVEN(surface, 1)). Valid in its block. */
#define MESSAGE(Type, descriptor_name, ...)                                                            \
	(&(Paneld__##Type){ .base = PROTOBUF_C_MESSAGE_INIT(&paneld__##descriptor_name##__descriptor), \
			    __VA_ARGS__ })
#define GIVEN(field, value) .has_##field = 1, .field = (value)
#define REQUEST(Type, NAME, name, ...)                                       \
	MESSAGE(Request, request, .body_case = PANELD__REQUEST__BODY_##NAME, \
		.name = MESSAGE(Type, name, __VA_ARGS__))

#define COMMIT(...) REQUEST(Commit, COMMIT, commit, __VA_ARGS__)
#define PROPERTIES(...) .properties = MESSAGE(Properties, properties, __VA_ARGS__)
#define BUFFER(columns, rows, row_bytes)                                              \
	.buffer = MESSAGE(Buffer, buffer, GIVEN(width, columns), GIVEN(height, rows), \
			  GIVEN(stride, row_bytes))
#define CREATE(id, ...) GIVEN(surface, id), .create = MESSAGE(Create, create, __VA_ARGS__)

/* raw_open() only connects; raw_connect() also sends Hello. */
struct raw_client raw_open(const struct harness *harness);
struct raw_client raw_connect(const struct harness *harness);
void raw_close(struct raw_client *client);

/* These return false if the daemon has hung up. `fd` is -1 for none, and stays the caller's. */
bool raw_send_bytes(struct raw_client *client, const void *bytes, size_t length, int fd);
bool raw_send(struct raw_client *client, const Paneld__Request *request, int fd);

/*
 * Waits for the next event, which is valid until the next read. Returns NULL when the connection has ended.
 */
const Paneld__Event *raw_next_event(struct raw_client *client);

/* Waits for an event of this type, and discards the others before it. */
const Paneld__Event *raw_wait_for(struct raw_client *client, Paneld__Event__BodyCase type);

/* Gives the request an id, and waits for the reply. Returns 0 or its errno. */
int raw_call(struct raw_client *client, Paneld__Request *request, int fd);

/*
 * The daemon must refuse the request, or end the connection, with this errno and a message that has `words`.
 */
void raw_expect_refusal(struct raw_client *client, Paneld__Request *request, int fd, int code,
			const char *words);
void raw_expect_fatal(struct raw_client *client, int code, const char *words);

/* Returns a memfd with `count` 32-bit pixels of one value, sealed against shrinking. */
int sealed_memfd(size_t count, uint32_t pixel);

/* Returns the number of descriptors that a process has open. */
int count_descriptors(pid_t pid);
