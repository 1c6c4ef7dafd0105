// SPDX-License-Identifier: MIT
/* All the displays of a daemon: groups them by bus, and runs them on an event loop. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "display/display.h"

/*
 * A reload may read a file that is only half written. So a display that it removes gives up its devices at
 * once, but is kept for this long with all that clients have on it. Beyond this many, the oldest goes early.
 */
enum {
	DISPLAY_KEPT_S = 10,
	DISPLAY_MAX_KEPT = 32,
};

struct display_manager;
struct display_settings;
struct event_base;

/*
 * Opens the devices and starts the senders; there may be no displays. Devices that are missing or
 * forbidden are logged and waited for, and any other problem is an error. The settings are copied.
 * Brightness is persisted in `state_directory`, and each display's state in `runtime_folder`; either may be
 * NULL. The manager has its own precise timer, so the event base needs none. The clock must outlive the
 * manager, and the senders read it too.
 */
int display_manager_new(struct event_base *base, struct clock *clock, const struct display_settings *settings,
			size_t count, const char *state_directory, struct runtime_folder *runtime_folder,
			struct display_manager **manager, struct error *error);

/* Free the surfaces first. Persists the brightness, and waits for the panels to stop. Accepts NULL. */
void display_manager_free(struct display_manager *manager);

/* One listener hears all the displays. It must outlive the manager, or be replaced by NULL first. */
void display_manager_listen(struct display_manager *manager, const struct display_listener *listener,
			    void *data);

struct clock *display_manager_clock(const struct display_manager *manager);

/* The displays are in the order of their settings. */
size_t display_manager_count(const struct display_manager *manager);
struct display *display_manager_at(const struct display_manager *manager, size_t index);

/* A name of NULL or "" means the first display. Returns NULL with an error that lists the displays. */
struct display *display_manager_find(const struct display_manager *manager, const char *name,
				     struct error *error);

/*
 * Displays are matched by name, and keep their surfaces. A panel whose hardware settings are the same is
 * not disturbed; the others are stopped and rebuilt in the background, where a problem with a device is
 * logged and waited out. If the reload fails, nothing has changed.
 */
int display_manager_reload(struct display_manager *manager, const struct display_settings *settings,
			   size_t count,
			   bool (*restarts_panel)(const struct display_settings *before,
						  const struct display_settings *after),
			   struct error *error);

/* Holds for every display, also for those that are absent now and come later. */
void display_manager_set_suspended(struct display_manager *manager, bool is_suspended);

/*
 * Stops the panels, which go dark unless they are to keep their picture. No more frames are submitted, so the
 * surfaces can be freed afterwards. `stopped` may be NULL; it is called later, from the event loop.
 */
void display_manager_stop(struct display_manager *manager, void (*stopped)(void *data), void *data);

/* Returns true if a sender is stuck in a transfer, in which case the watchdog must not be fed. */
bool display_manager_is_stuck(const struct display_manager *manager);
