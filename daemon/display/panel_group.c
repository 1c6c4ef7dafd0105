#include "display/panel_group.h"

#include <string.h>

static void on_sender(UNUSED int fd, UNUSED short what, void *data)
{
	struct panel_group *group = data;

	sender_acknowledge(group->sender);
	group->on_news(group->data);
}

struct panel_group *panel_group_new(struct event_base *base, struct clock *clock, void (*on_news)(void *data),
				    void *data)
{
	struct panel_group *group = malloc(sizeof(*group));

	if (!group)
		return NULL;
	*group = (struct panel_group){ .clock = clock, .on_news = on_news, .data = data };
	group->pool = line_pool_new();
	group->sender = sender_new(clock);
	if (group->pool && group->sender)
		group->event =
			event_new(base, sender_fd(group->sender), EV_READ | EV_PERSIST, on_sender, group);
	if (!group->event || event_add(group->event, NULL) < 0) {
		panel_group_free(group);
		return NULL;
	}
	return group;
}

void panel_group_free(struct panel_group *group)
{
	if (!group)
		return;
	if (group->event)
		event_free(group->event);
	sender_free(group->sender);
	for (size_t i = 0; i < group->count; i++)
		panel_finish(&group->panels[i]);
	line_pool_free(group->pool);
	free(group);
}

int panel_group_add(struct panel_group *group, const struct display_settings *settings, bool try_devices,
		    struct panel **panel, struct error *error)
{
	if (group->count == SENDER_MAX_PANELS)
		return error_set(error, -E2BIG,
				 "display \"%s\": at most %d displays can share a bus or lines",
				 settings->name, SENDER_MAX_PANELS);

	struct panel *added = &group->panels[group->count++];
	int result = panel_init(added, settings, group->pool, group->clock, try_devices, error);

	if (result < 0)
		return result;
	sender_add(group->sender, added->scanout);
	*panel = added;
	return 0;
}

int panel_group_start(struct panel_group *group, struct error *error)
{
	int result = sender_start(group->sender);

	if (result < 0)
		return error_set(error, result, "cannot start a sender thread: %s", strerror(-result));
	group->is_started = true;
	return 0;
}

void panel_group_stop(struct panel_group *group)
{
	if (group->is_started)
		sender_stop(group->sender);
}

bool panel_group_is_running(const struct panel_group *group)
{
	return group->is_started && !sender_has_stopped(group->sender);
}
