/*
 * Reads a light sensor once a second, on a thread of its own since a reading can block. The event loop
 * hears of it only when the light has really changed. A sensor that is missing or fails is tried again.
 */
#pragma once

#include <stdbool.h>

struct light_watcher;

/* Starts out paused. Returns NULL without memory, descriptors or threads. */
struct light_watcher *light_watcher_new(const char *display_name, const char *sensor,
					double hysteresis_percent);
void light_watcher_free(struct light_watcher *watcher);

void light_watcher_set_paused(struct light_watcher *watcher, bool paused);

/* Readable until light_watcher_take(), which gives lux or LUX_UNKNOWN. */
int light_watcher_fd(const struct light_watcher *watcher);
double light_watcher_take(struct light_watcher *watcher);
