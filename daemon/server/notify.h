// SPDX-License-Identifier: MIT
/*
 * Describes displays and surfaces as records, and sends their changes to the clients that have subscribed. A
 * record is a list of named values, whose names are the keys of `panelctl --json`.
 */
#pragma once

#include "server/surface.h"

/* Both return one block, which borrows no text and is released with free(); or NULL without memory. */
Paneld__Record *record_new(const struct status_value *values, size_t count);
Paneld__Record *record_from_surface(struct client_surface *surface, const char *change);

/* `topics` is a sum of enum display_topic. */
void notify_display_changed(struct output *output, unsigned topics);
void notify_display_added(struct output *output);
void notify_display_removed(struct output *output);

/* `change` is "added", "changed" or "removed". For record_from_surface(), it may also be NULL. */
void notify_surface_changed(struct client_surface *surface, const char *change);
