/* Panels that have a bus or a line in common, with the sender that they take turns on. */
#pragma once

#include <event2/event.h>
#include <sys/queue.h>

#include "display/panel.h"
#include "scanout/sender.h"

struct panel_group {
	LIST_ENTRY(panel_group) link;
	struct panel panels[SENDER_MAX_PANELS];
	size_t count;
	struct sender *sender;
	bool is_started;

	struct clock *clock;
	struct line_pool *pool;
	struct event *event;
	void (*on_news)(void *data);
	void *data;
};

/* `on_news` is called when a scanout has events or the sender has stopped. NULL without resources. */
struct panel_group *panel_group_new(struct event_base *base, struct clock *clock, void (*on_news)(void *data),
				    void *data);

/* Waits for the sender to stop, if need be. */
void panel_group_free(struct panel_group *group);

/* As panel_init(). */
int panel_group_add(struct panel_group *group, const struct display_settings *settings, bool try_devices,
		    struct panel **panel, struct error *error);

int panel_group_start(struct panel_group *group, struct error *error);
void panel_group_stop(struct panel_group *group);
bool panel_group_is_running(const struct panel_group *group);
