// SPDX-License-Identifier: MIT
/*
 * Tells one display how light the room is, and whether it is night. The light sensor is read once a second,
 * on a thread, because a reading can block. The event loop is woken only when the light has really changed.
 * A sensor that is missing or fails is tried again.
 */
#pragma once

#include <time.h>

#include "policy/settings.h"

struct auto_brightness;
struct display;
struct event_base;

/* Does nothing until auto_brightness_configure(). Returns NULL without memory or descriptors. */
struct auto_brightness *auto_brightness_new(struct event_base *base, struct display *display);

/* Accepts NULL. */
void auto_brightness_free(struct auto_brightness *automatic);

/* Follows the display's settings. A problem is logged. */
void auto_brightness_configure(struct auto_brightness *automatic);

/* Call this when the power state may have changed. The sensor is not read while the panel sleeps. */
void auto_brightness_follow_power(struct auto_brightness *automatic);

/*
 * Returns whether it is night at this time, and gives the time to ask again, or 0 if there is no night. That
 * is the next full minute, because nothing reports a change of the time zone or of summer time.
 */
bool night_check(struct night night, time_t now, time_t *next_check);
