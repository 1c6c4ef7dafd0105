// SPDX-License-Identifier: MIT
#include "display/bus.h"

#include <string.h>

#include "base/event_loop.h"
#include "board/linux_board.h"
#include "scanout/sender.h"

struct bus {
	LIST_ENTRY(bus) link;
	struct bus_list *list;
	struct line_pool *pool;
	struct sender *sender;
	struct event *sender_watch, *timer_watch;
	bool is_started, is_stopping;

	struct panel panels[SENDER_MAX_PANELS];
	size_t count;
};

static int panel_init(struct panel *panel, const struct display_settings *settings, bool open_now,
		      struct error *error)
{
	struct clock *clock = panel->bus->list->clock;
	const char *name = memcpy(panel->name, settings->name, sizeof(panel->name));
	int result = 0;

	if (settings->board.is_virtual)
		result = virtual_panel_new(name, &settings->virtual, clock, &panel->virtual, error);
	if (result < 0)
		return error_prefix(error, result, "display \"%s\"", name);

	panel->board = panel->virtual ? virtual_panel_board(panel->virtual)
				      : linux_board_new(&settings->board, panel->bus->pool, clock);
	if (!panel->board)
		return error_no_memory(error);

	if (open_now || panel->virtual)
		result = panel->board->ops->open(panel->board, error);
	if (result < 0 && result != -ENOENT && result != -EACCES)
		return result;

	panel->chip = chip_new(name, &settings->chip, panel->board);
	if (panel->chip)
		panel->scanout = scanout_new(name, &settings->scanout, panel->chip, panel->board);
	return panel->scanout ? 0 : error_no_memory(error);
}

/* Free the sender first. Accepts a panel for which panel_init() failed. */
static void panel_finish(struct panel *panel)
{
	scanout_free(panel->scanout);
	chip_free(panel->chip);
	if (panel->board)
		panel->board->ops->destroy(panel->board);
}

/* Waits for the sender to stop, if it still runs. */
static void bus_free(struct bus *bus)
{
	LIST_REMOVE(bus, link);
	event_clear(&bus->sender_watch);
	event_clear(&bus->timer_watch);
	sender_free(bus->sender);
	for (size_t i = 0; i < bus->count; i++)
		panel_finish(&bus->panels[i]);
	line_pool_free(bus->pool);
	free(bus);
}

static void on_sender_signal(UNUSED int fd, UNUSED short what, void *data)
{
	struct bus *bus = data;

	bus->list->on_events(bus->list->data);
}

static bool watch_sender(struct bus *bus, int fd, struct event **watch)
{
	*watch = event_new(bus->list->base, fd, EV_READ | EV_PERSIST | EV_ET, on_sender_signal, bus);
	return *watch && event_add(*watch, NULL) == 0;
}

struct bus *bus_new(struct bus_list *list)
{
	struct bus *bus = calloc(1, sizeof(*bus));

	if (!bus)
		return NULL;
	LIST_INSERT_HEAD(&list->buses, bus, link);
	bus->list = list;
	bus->pool = line_pool_new();
	bus->sender = sender_new(list->clock);
	if (!bus->pool || !bus->sender || !watch_sender(bus, sender_fd(bus->sender), &bus->sender_watch) ||
	    !watch_sender(bus, sender_timer_fd(bus->sender), &bus->timer_watch)) {
		bus_free(bus);
		return NULL;
	}
	return bus;
}

int bus_add_panel(struct bus *bus, const struct display_settings *settings, bool open_now,
		  const struct panel **panel, struct error *error)
{
	if (bus->count == SENDER_MAX_PANELS)
		return error_set(error, -E2BIG,
				 "display \"%s\": at most %d displays can share a bus or lines",
				 settings->name, SENDER_MAX_PANELS);

	struct panel *added = &bus->panels[bus->count++];

	added->bus = bus;

	int result = panel_init(added, settings, open_now, error);

	if (result < 0)
		return result;
	sender_add(bus->sender, added->scanout);
	*panel = added;
	return 0;
}

size_t bus_panel_count(const struct bus *bus)
{
	return bus->count;
}

bool bus_lacks_real_time(const struct bus *bus)
{
	return bus && bus->is_started && !sender_is_real_time(bus->sender);
}

static void bus_stop(struct bus *bus)
{
	if (bus->is_started && !bus->is_stopping)
		sender_stop(bus->sender);
	bus->is_stopping = true;
}

static bool bus_is_running(const struct bus *bus)
{
	return bus->is_started && !sender_has_stopped(bus->sender);
}

int bus_list_start(struct bus_list *list, struct error *error)
{
	struct bus *bus;

	LIST_FOREACH(bus, &list->buses, link) {
		int result = bus->is_started ? 0 : sender_start(bus->sender);

		if (result < 0)
			return error_set(error, result, "cannot start a sender thread: %s",
					 strerror(-result));
		bus->is_started = true;
	}
	return 0;
}

void bus_list_stop(struct bus_list *list)
{
	struct bus *bus;

	LIST_FOREACH(bus, &list->buses, link)
		bus_stop(bus);
}

bool bus_list_reap(struct bus_list *list, bool wait)
{
	bool all_are_in_use = true;

	for (struct bus *bus = LIST_FIRST(&list->buses), *next; bus; bus = next) {
		next = LIST_NEXT(bus, link);
		if (list->is_in_use(list->data, bus))
			continue;
		bus_stop(bus);
		if (wait || !bus_is_running(bus))
			bus_free(bus);
		else
			all_are_in_use = false;
	}
	return all_are_in_use;
}

bool bus_list_is_running(const struct bus_list *list)
{
	const struct bus *bus;

	LIST_FOREACH(bus, &list->buses, link)
		if (bus_is_running(bus))
			return true;
	return false;
}

bool bus_list_is_stuck(const struct bus_list *list)
{
	const struct bus *bus;

	LIST_FOREACH(bus, &list->buses, link)
		if (sender_is_stuck(bus->sender, clock_now(list->clock)))
			return true;
	return false;
}
