/* All the displays of a daemon: groups them onto senders, and runs them on an event loop. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "display/display.h"

struct display_manager;
struct display_settings;
struct event_base;

/*
 * Opens the devices and starts the senders; there may be no displays. Devices that are missing or
 * forbidden are logged and waited for, and other trouble is an error. The settings are copied. Levels
 * are stored in `state_directory`, or nowhere if that is NULL. The set has its own precise timer, so the
 * base needs none.
 */
int display_manager_new(struct event_base *base, const struct display_settings *settings, size_t count,
			const char *state_directory, struct display_manager **set, struct error *error);

/* After the surfaces and inhibitors. Stores the levels, and waits for the panels to stop if need be. */
void display_manager_free(struct display_manager *set);

/* One listener hears all the displays. It must outlive the set, or be replaced by NULL. */
void display_manager_listen(struct display_manager *set, const struct display_listener *listener, void *data);

/* In the order of the settings. */
size_t display_manager_count(const struct display_manager *set);
struct display *display_manager_at(const struct display_manager *set, size_t index);

/* NULL or "" means the first. The error names the displays that there are. */
struct display *display_manager_find(const struct display_manager *set, const char *name,
				     struct error *error);

/*
 * Displays are matched by name, and keep their surfaces. A panel whose hardware settings are the same is
 * not disturbed; the others are stopped and built anew in the background, where trouble with a device is
 * logged and waited out. On failure nothing has changed.
 */
int display_manager_reload(struct display_manager *set, const struct display_settings *settings, size_t count,
			   bool (*restarts_panel)(const struct display_settings *before,
						  const struct display_settings *after),
			   struct error *error);

/* Darkens the panels, as configured. `stopped` is called later, from the loop. */
void display_manager_stop(struct display_manager *set, void (*stopped)(void *data), void *data);

/* For the watchdog: is a sender caught in a transfer? */
bool display_manager_is_stuck(const struct display_manager *set);
