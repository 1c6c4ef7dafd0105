/* The hardware behind a display, put together: a real or virtual board, the chip's driver and the scanout. */
#pragma once

#include "board/line_pool.h"
#include "display/settings.h"

struct panel {
	char name[DISPLAY_NAME_SIZE]; /* the parts below borrow it, since they can outlive the display */
	struct board *board;
	struct virtual_panel *virtual; /* or NULL; it is the board */
	struct chip *chip;
	struct scanout *scanout;
};

/*
 * With `try_devices`, trouble with a device is an error unless it is worth waiting out; without, they are
 * left to the sender. Pool and clock must outlive the panel, and a virtual one needs no pool.
 */
int panel_init(struct panel *panel, const struct display_settings *settings, struct line_pool *pool,
	       struct clock *clock, bool try_devices, struct error *error);

/* After its sender has been freed. Accepts one that failed to be built. */
void panel_finish(struct panel *panel);
