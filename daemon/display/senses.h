/* Tells one display of the world around it: touches, keys, the light in the room and the time of day. */
#pragma once

#include <event2/event.h>

#include "display/runner.h"

struct senses;

/* Does nothing until it is configured. Returns NULL without memory or descriptors. */
struct senses *senses_new(struct event_base *base, struct display *display);
void senses_free(struct senses *senses);

/* Follows the display's settings. A device that works and is still wanted stays open. Trouble is logged. */
void senses_configure(struct senses *senses);

/* After the power state may have changed: the light sensor rests while the panel sleeps. */
void senses_follow_power(struct senses *senses);
