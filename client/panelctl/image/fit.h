// SPDX-License-Identifier: MIT
/* How large a picture becomes in a box, and which part of it remains. */
#pragma once

#include "common/geometry.h"

enum fit {
	FIT_CONTAIN, /* all of it, as large as the box allows */
	FIT_COVER,   /* the whole box, less what sticks out */
	FIT_STRETCH, /* the whole box, out of shape */
	FIT_NONE,    /* pixel for pixel */
	FIT_SHRINK,  /* as FIT_NONE where it fits, and otherwise as FIT_CONTAIN */
};

/* In the order of the enum, and ended by NULL. */
extern const char *const fit_names[];

struct fitting {
	struct size scaled;
	struct rect visible; /* the middle of the scaled picture, no larger than the box */
};

struct fitting fit_picture(struct size picture, struct size box, enum fit fit);
