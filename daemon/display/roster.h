/*
 * Which displays there are, and which panel in which group each one has. A reload draws up a new roster
 * beside the old one, which shares with it whatever can stay; so a failure changes nothing.
 */
#pragma once

#include "display/panel_group.h"
#include "display/runner.h"
#include "display/senses.h"

struct roster_entry {
	struct display *display;
	struct senses *senses;
	struct panel_group *group;
	struct panel *panel;
};

struct roster {
	struct roster_entry *entries;
	size_t count;
};

/* What new displays and groups are made with. */
struct roster_tools {
	struct event_base *base;
	struct display_runner *runner;
	void (*on_news)(void *runner);
	bool try_devices; /* see panel_init() */
	bool (*restarts_panel)(const struct display_settings *before, const struct display_settings *after);
};

/* Attaches no display to its panel. */
int roster_draw_up(struct roster *roster, const struct roster *old, const struct display_settings *settings,
		   size_t count, const struct roster_tools *tools, struct error *error);

/* Frees the displays that `kept` does not have, and gives up the groups that it does not have to `retire`. */
void roster_dissolve(struct roster *roster, const struct roster *kept,
		     void (*retire)(struct panel_group *group, void *data), void *data);

/* Or NULL. */
struct roster_entry *roster_find(const struct roster *roster, const char *name);
