/* Waits for a device node to appear or to become accessible, without polling. */
#pragma once

/*
 * Returns a descriptor that becomes readable when something is created, or has its permissions changed,
 * in either directory; or in the nearest one above that exists. Watch first and then try the device,
 * and take a new watch for each try.
 */
int device_watch_open(const char *directory, const char *other_directory);
