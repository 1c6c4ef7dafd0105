// SPDX-License-Identifier: MIT
/* Who may connect, what each user may do, and how much of the daemon each may use. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

enum privilege {
	PRIVILEGE_OVERLAY_LAYER,
	PRIVILEGE_ALERT_LAYER,
	PRIVILEGE_POWER,      /* set the state, wake, inhibit, suspend, reinit; inject faults */
	PRIVILEGE_BRIGHTNESS, /* set the brightness and CABC */
	PRIVILEGE_SCREENSHOT,
	PRIVILEGE_OTHER_SURFACES, /* change or remove the surfaces of other users; inject input */
	PRIVILEGE_INPUT,          /* subscribe to touches and buttons */
	PRIVILEGE_COUNT,
};

enum {
	ACCESS_MAX_ENTRIES = 32
};

/* Root and the daemon's own user hold every privilege, whatever the rule. */
struct access_rule {
	bool everyone;
	uid_t users[ACCESS_MAX_ENTRIES];
	size_t user_count;
	gid_t groups[ACCESS_MAX_ENTRIES]; /* primary or supplementary */
	size_t group_count;
};

/* The quotas apply to each user, including root, over all displays together. */
struct server_limits {
	unsigned connections;
	unsigned surfaces;
	uint64_t pixel_bytes; /* the daemon's copies of surfaces, retained ones too, but no lossy image */
};

#define SOCKET_GROUP_DEFAULT ((gid_t)-1) /* the group "paneld", if it exists and can be set */

struct server_settings {
	gid_t socket_group; /* group and mode do not apply to an inherited socket */
	mode_t socket_mode;
	struct access_rule access[PRIVILEGE_COUNT];
	struct server_limits limits;
	char config_file[PATH_MAX]; /* absolute, for clients to ask; empty if there is none */
};

#define SERVER_DEFAULT_SETTINGS                                                             \
	((struct server_settings){                                                          \
		.socket_group = SOCKET_GROUP_DEFAULT,                                       \
		.socket_mode = 0660,                                                        \
		.access = { [PRIVILEGE_OVERLAY_LAYER].everyone = true,                      \
			    [PRIVILEGE_ALERT_LAYER].everyone = true,                        \
			    [PRIVILEGE_POWER].everyone = true,                              \
			    [PRIVILEGE_BRIGHTNESS].everyone = true,                         \
			    [PRIVILEGE_SCREENSHOT].everyone = true,                         \
			    [PRIVILEGE_INPUT].everyone = true },                            \
		.limits = { .connections = 128, .surfaces = 256, .pixel_bytes = 64 << 20 }, \
	})
