#include "display/roster.h"

#include <string.h>

struct roster_entry *roster_find(const struct roster *roster, const char *name)
{
	for (size_t i = 0; i < roster->count; i++)
		if (roster->entries[i].display && strcmp(display_name(roster->entries[i].display), name) == 0)
			return &roster->entries[i];
	return NULL;
}

static bool has_group(const struct roster_entry *entries, size_t count, const struct panel_group *group)
{
	for (size_t i = 0; i < count; i++)
		if (entries[i].group == group)
			return true;
	return false;
}

void roster_dissolve(struct roster *roster, const struct roster *kept,
		     void (*retire)(struct panel_group *group, void *data), void *data)
{
	for (size_t i = 0; i < roster->count; i++) {
		const struct roster_entry *entry = &roster->entries[i];

		if (entry->display && !roster_find(kept, display_name(entry->display))) {
			senses_free(entry->senses);
			display_free(entry->display);
		}
	}

	/* Each group goes with the last entry that has it. */
	for (size_t i = 0; i < roster->count; i++) {
		struct panel_group *group = roster->entries[i].group;

		if (group && !has_group(&roster->entries[i + 1], roster->count - i - 1, group) &&
		    !has_group(kept->entries, kept->count, group))
			retire(group, data);
	}
	free(roster->entries);
	*roster = (struct roster){ 0 };
}

/* Gives displays that share wires, directly or through others, the same label. */
static void label_by_sharing(const struct display_settings *settings, size_t count, size_t *labels)
{
	for (size_t i = 0; i < count; i++) {
		labels[i] = i;
		for (size_t j = 0; j < i; j++) {
			size_t other = labels[j];

			if (other == i || !board_settings_share(&settings[i].board, &settings[j].board))
				continue;
			for (size_t k = 0; k < i; k++)
				if (labels[k] == other)
					labels[k] = i;
		}
	}
}

/* A draft of the roster, with what it is made from. */
struct draft {
	struct roster roster;
	const struct roster *old;
	const struct display_settings *settings;
	const size_t *labels;
	const struct roster_tools *tools;
};

/* The old group that has just the displays with this label, all with the same hardware; or NULL. */
static struct panel_group *find_unchanged_group(const struct draft *draft, size_t label)
{
	struct panel_group *group = NULL;
	size_t members = 0;

	for (size_t i = 0; i < draft->roster.count; i++) {
		if (draft->labels[i] != label)
			continue;

		const struct roster_entry *old = roster_find(draft->old, draft->settings[i].name);

		if (!old || (group && old->group != group) ||
		    draft->tools->restarts_panel(display_settings(old->display), &draft->settings[i]))
			return NULL;
		group = old->group;
		members++;
	}
	return group && group->count == members ? group : NULL;
}

static struct panel_group *choose_group(const struct draft *draft, size_t index)
{
	const struct roster_tools *tools = draft->tools;

	for (size_t i = 0; i < index; i++)
		if (draft->labels[i] == draft->labels[index])
			return draft->roster.entries[i].group;

	struct panel_group *group = find_unchanged_group(draft, draft->labels[index]);

	return group ? group
		     : panel_group_new(tools->base, tools->runner->clock, tools->on_news, tools->runner);
}

static int fill_entry(struct draft *draft, size_t index, struct error *error)
{
	const struct display_settings *settings = &draft->settings[index];
	const struct roster_entry *old = roster_find(draft->old, settings->name);
	struct roster_entry *entry = &draft->roster.entries[index];

	entry->display = old ? old->display : display_new(settings, draft->tools->runner);
	if (entry->display)
		entry->senses = old ? old->senses : senses_new(draft->tools->base, entry->display);
	if (entry->senses)
		entry->group = choose_group(draft, index);
	if (!entry->group)
		return error_set(error, -ENOMEM, "display \"%s\": out of memory or descriptors",
				 settings->name);

	if (!old || old->group != entry->group)
		return panel_group_add(entry->group, settings, draft->tools->try_devices, &entry->panel,
				       error);
	entry->panel = old->panel;
	return 0;
}

static void discard_group(struct panel_group *group, UNUSED void *data)
{
	panel_group_free(group);
}

int roster_draw_up(struct roster *roster, const struct roster *old, const struct display_settings *settings,
		   size_t count, const struct roster_tools *tools, struct error *error)
{
	/* One spare, since there may be no displays. */
	AUTO_FREE size_t *labels = calloc(count + 1, sizeof(*labels));
	AUTO_FREE struct roster_entry *entries = calloc(count + 1, sizeof(*entries));

	if (!labels || !entries)
		return error_no_memory(error);
	label_by_sharing(settings, count, labels);

	struct draft draft = { { TAKE_POINTER(entries), count }, old, settings, labels, tools };

	for (size_t i = 0; i < count; i++) {
		int result = fill_entry(&draft, i, error);

		if (result < 0) {
			roster_dissolve(&draft.roster, old, discard_group, NULL);
			return result;
		}
	}
	*roster = draft.roster;
	return 0;
}
