/* Keeps the store in step with the retained surfaces, and brings them back when the daemon starts. */
#pragma once

#include "server/view.h"

/* Restores what the folder holds. One that cannot be used costs a warning. Returns NULL without memory. */
struct retention *retention_new(struct server *server, const char *folder);

/* Saves what is unsaved. Call it after the clients have gone, and before the outputs do. */
void retention_free(struct retention *retention);

/* Saves the view now, or removes its file if it is not retained. */
void retention_update(struct view *view);

/* The same within a second, so that a stream costs one write a second. */
void retention_update_soon(struct view *view);
