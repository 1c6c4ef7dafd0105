/* The feed of changes, for the clients that have subscribed to them. */
#pragma once

struct output;
struct view;

/* `topics` is a sum of enum display_topic. */
void changes_announce_display(struct output *output, unsigned topics);
void changes_announce_removal(struct output *output);

/* `change` is "added", "changed" or "removed". */
void changes_announce_view(struct view *view, const char *change);
