// SPDX-License-Identifier: MIT
/* The version of the protocol, and the limits that are part of it. Quotas are in the daemon's settings. */
#pragma once

enum {
	PROTO_VERSION = 1,

	PROTO_MAX_REQUEST_BYTES = 16 * 1024, /* without the length prefix */
	PROTO_MAX_EVENT_BYTES = 1024 * 1024,
	PROTO_MAX_QUEUED_FDS = 4, /* descriptors that arrive before the requests that claim them */

	PROTO_MAX_SIDE = 8192,        /* of a surface, in pixels */
	PROTO_MAX_POSITION = 1000000, /* the largest distance of x or y from 0 */
	PROTO_MAX_DAMAGE_RECTS = 1024,
	PROTO_MAX_NAME_BYTES = 255, /* of a display, a surface or an inhibitor's reason */
};
