// SPDX-License-Identifier: MIT
/*
 * The hardware behind the displays. A panel is a real or virtual board, the chip's driver and the scanout. A
 * bus is the panels that share an SPI bus or a line, with the one sender that serves them in turn.
 */
#pragma once

#include <stdbool.h>

#include "common/queue.h"
#include "display/settings.h"

struct event_base;

struct panel {
	struct bus *bus; /* owns the panel */
	struct board *board;
	struct virtual_panel *virtual; /* NULL for a real panel; otherwise it provides `board` */
	struct chip *chip;
	struct scanout *scanout;
	char name[DISPLAY_NAME_SIZE]; /* a copy, since a panel that is stopping outlives its display */
};

/* All the buses of a daemon. The owner sets the members, and starts with an empty list. */
struct bus_list {
	LIST_HEAD(, bus) buses;
	struct event_base *base;
	struct clock *clock;
	void (*on_events)(void *data); /* called when a scanout has events, or a sender has stopped */
	bool (*is_in_use)(void *data, const struct bus *bus);
	void *data;
};

/* Adds a bus to the list, which owns it. Returns NULL without memory or descriptors. */
struct bus *bus_new(struct bus_list *list);

/*
 * Builds a panel on a bus that has not been started. With `open_now`, the devices are opened here, and a
 * failure is an error unless a device is missing or forbidden, which can be waited out. Otherwise the sender
 * opens them.
 */
int bus_add_panel(struct bus *bus, const struct display_settings *settings, bool open_now,
		  const struct panel **panel, struct error *error);
size_t bus_panel_count(const struct bus *bus);

/* Returns true if the sender has been started, and the kernel did not grant it real-time priority. */
bool bus_lacks_real_time(const struct bus *bus);

/* Starts the senders that have not been started yet. */
int bus_list_start(struct bus_list *list, struct error *error);

/* Asks every sender to stop, and does not wait. */
void bus_list_stop(struct bus_list *list);

/*
 * Stops the buses that are not in use, and frees those of them that have stopped. With `wait`, it waits for
 * them all. Returns true if every bus that is left is in use.
 */
bool bus_list_reap(struct bus_list *list, bool wait);

/* These return true if any sender is running, or is stuck in a transfer. */
bool bus_list_is_running(const struct bus_list *list);
bool bus_list_is_stuck(const struct bus_list *list);
