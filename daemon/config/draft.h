/* One display, on its way from a [display] section and its module to finished settings. */
#pragma once

#include <stdbool.h>

#include "config/config.h"
#include "config/form.h"
#include "display/settings.h"

enum mirror {
	MIRROR_X = 1 << 0,
	MIRROR_Y = 1 << 1,
};

struct draft {
	const struct config_source *source;
	const struct section *section;
	struct document *module; /* or NULL */
	struct form form;
	struct display_settings settings;
	bool init_in_doubt; /* a part of the init sequence was refused */

	/* Values that the settings hold in another shape. */
	struct size size;
	struct point offset;
	enum mirror mirror, touch_mirror;
	unsigned is_bgr;
	uint64_t max_message_bytes;
};

/* They fill in a draft. */
extern const struct key display_keys[];

/* The settings are to be trusted only if nothing was added to the problems. */
void draft_display(const struct config_source *source, const struct section *section,
		   struct display_settings *settings, struct problems *problems);

/* Do the keys make sense together? */
void draft_check(const struct draft *draft);
