// SPDX-License-Identifier: MIT
/* Waits for a device node to appear or to become accessible, without polling. */
#pragma once

#include <stdbool.h>

/*
 * Returns a descriptor that becomes readable when something is created, or has its permissions changed,
 * in either directory, or when udev has finished its work. For a directory that does not exist, its nearest
 * existing parent is watched. Open the watch before trying the device, so that no change is missed, and open
 * a new watch for each try.
 */
int device_watch_open(const char *directory, const char *other_directory);

/*
 * Returns whether udev may still change the permissions of a device node, or of a path in /sys. Advice on
 * permissions would then be false, so the caller reports EACCES as -ENOENT, with the text below.
 */
bool device_awaits_udev(const char *path);

#define DEVICE_AWAITS_UDEV "udev has not yet set its permissions"
