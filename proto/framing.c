// SPDX-License-Identifier: MIT
#include "proto/framing.h"

#include <assert.h>
#include <endian.h>
#include <errno.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* Returns false if the queue was full, so that a descriptor had to be closed. */
static bool queue_fds(struct proto_reader *reader, struct msghdr *header)
{
	struct cmsghdr *control = CMSG_FIRSTHDR(header);
	bool all_fit = true;

	if (!control || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_RIGHTS)
		return true;

	for (size_t i = 0; i < (control->cmsg_len - CMSG_LEN(0)) / sizeof(int); i++) {
		int fd;

		memcpy(&fd, CMSG_DATA(control) + i * sizeof(fd), sizeof(fd));
		if (reader->fd_count < PROTO_MAX_QUEUED_FDS) {
			reader->fds[reader->fd_count++] = fd;
		} else {
			close(fd);
			all_fit = false;
		}
	}
	return all_fit;
}

ssize_t proto_reader_fill(struct proto_reader *reader, int socket)
{
	memmove(reader->buffer, reader->buffer + reader->start, reader->end - reader->start);
	reader->end -= reader->start;
	reader->start = 0;
	assert(reader->end < reader->capacity);

	/*
	 * The kernel truncates the control data both for too many descriptors and for a full descriptor
	 * table. Room for one extra descriptor tells the two cases apart.
	 */
	_Alignas(struct cmsghdr) char control[CMSG_SPACE((PROTO_MAX_QUEUED_FDS + 1) * sizeof(int))];
	struct iovec room = { reader->buffer + reader->end, reader->capacity - reader->end };
	struct msghdr header = {
		.msg_iov = &room,
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};

	ssize_t count = recvmsg(socket, &header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	if (count <= 0)
		return count < 0 ? -errno : -ECONNRESET;
	if (!queue_fds(reader, &header))
		return -ETOOMANYREFS;
	if (header.msg_flags & MSG_CTRUNC)
		return -EMFILE;

	reader->end += count;
	return count;
}

int proto_reader_next(struct proto_reader *reader, const uint8_t **message, size_t *length)
{
	size_t available = reader->end - reader->start;
	uint32_t prefix;

	if (available < PROTO_PREFIX_BYTES)
		return 0;
	memcpy(&prefix, reader->buffer + reader->start, sizeof(prefix));
	*length = le32toh(prefix);
	if (*length > reader->capacity - PROTO_PREFIX_BYTES)
		return -EMSGSIZE;
	if (*length > available - PROTO_PREFIX_BYTES)
		return 0;

	*message = reader->buffer + reader->start + PROTO_PREFIX_BYTES;
	reader->start += PROTO_PREFIX_BYTES + *length;
	return 1;
}

int proto_reader_take_fd(struct proto_reader *reader)
{
	if (reader->fd_count == 0)
		return -1;

	int fd = reader->fds[0];

	memmove(reader->fds, reader->fds + 1, --reader->fd_count * sizeof(fd));
	return fd;
}

void proto_reader_reset(struct proto_reader *reader)
{
	while (reader->fd_count > 0)
		close(proto_reader_take_fd(reader));
	reader->start = reader->end = 0;
}

size_t proto_packed_size(const ProtobufCMessage *message)
{
	return PROTO_PREFIX_BYTES + protobuf_c_message_get_packed_size(message);
}

size_t proto_pack(const ProtobufCMessage *message, uint8_t *buffer)
{
	size_t length = protobuf_c_message_pack(message, buffer + PROTO_PREFIX_BYTES);
	uint32_t prefix = htole32(length);

	memcpy(buffer, &prefix, sizeof(prefix));
	return PROTO_PREFIX_BYTES + length;
}

ssize_t proto_send(int socket, const uint8_t *bytes, size_t length, int fd)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = { 0 };
	struct iovec data = { proto_borrow(bytes), length };
	struct msghdr header = { .msg_iov = &data, .msg_iovlen = 1 };

	if (fd >= 0) {
		header.msg_control = control;
		header.msg_controllen = sizeof(control);

		struct cmsghdr *rights = CMSG_FIRSTHDR(&header);

		rights->cmsg_level = SOL_SOCKET;
		rights->cmsg_type = SCM_RIGHTS;
		rights->cmsg_len = CMSG_LEN(sizeof(fd));
		memcpy(CMSG_DATA(rights), &fd, sizeof(fd));
	}

	ssize_t count = sendmsg(socket, &header, MSG_DONTWAIT | MSG_NOSIGNAL);
	return count < 0 ? -errno : count;
}
