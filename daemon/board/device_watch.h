// SPDX-License-Identifier: MIT
/* Waits for a device node to appear or to become accessible, without polling. */
#pragma once

/*
 * Returns a descriptor that becomes readable when something is created, or has its permissions changed,
 * in either directory. For a directory that does not exist, its nearest existing parent is watched. Open
 * the watch before trying the device, so that no change is missed, and open a new watch for each try.
 */
int device_watch_open(const char *directory, const char *other_directory);
