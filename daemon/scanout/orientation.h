// SPDX-License-Identifier: MIT
/* How the picture lies on the glass. The picture is mirrored first, and then rotated. */
#pragma once

#include <stdbool.h>

#include "common/geometry.h"

struct orientation {
	int rotation;  /* degrees clockwise: 0, 90, 180 or 270 */
	bool mirror_x; /* left and right of the picture change places */
	bool mirror_y;
};

static inline bool orientation_is_sideways(struct orientation orientation)
{
	return orientation.rotation % 180 != 0;
}

/* Does the picture's x axis run against the axis of the glass that it lies on? */
static inline bool orientation_reverses_x(struct orientation orientation)
{
	return (orientation.rotation >= 180) != orientation.mirror_x;
}

static inline bool orientation_reverses_y(struct orientation orientation)
{
	return (orientation.rotation == 90 || orientation.rotation == 180) != orientation.mirror_y;
}

/* Returns the one orientation that has the effect of `first` and then `second`. */
static inline struct orientation orientation_combine(struct orientation first, struct orientation second)
{
	/* A clockwise turn and then one mirroring equal a mirroring and then an anticlockwise turn. */
	int turn = second.mirror_x != second.mirror_y ? 360 - first.rotation : first.rotation;

	return (struct orientation){
		.rotation = (turn + second.rotation) % 360,
		.mirror_x = first.mirror_x != second.mirror_x,
		.mirror_y = first.mirror_y != second.mirror_y,
	};
}

/* Gives the picture's size from the glass's, or the glass's from the picture's. */
static inline struct size orientation_rotate_size(struct orientation orientation, struct size size)
{
	return orientation_is_sideways(orientation) ? (struct size){ size.height, size.width } : size;
}

static inline struct point orientation_point_to_picture(struct orientation orientation, struct size glass,
							struct point on_glass)
{
	struct size picture = orientation_rotate_size(orientation, glass);
	struct point point =
		orientation_is_sideways(orientation) ? (struct point){ on_glass.y, on_glass.x } : on_glass;

	if (orientation_reverses_x(orientation))
		point.x = picture.width - 1 - point.x;
	if (orientation_reverses_y(orientation))
		point.y = picture.height - 1 - point.y;
	return point;
}

static inline struct rect orientation_rect_to_glass(struct orientation orientation, struct size glass,
						    struct rect in_picture)
{
	struct size picture = orientation_rotate_size(orientation, glass);
	struct rect rect = in_picture;

	if (orientation_reverses_x(orientation))
		rect.x = picture.width - rect_right(rect);
	if (orientation_reverses_y(orientation))
		rect.y = picture.height - rect_bottom(rect);
	return orientation_is_sideways(orientation) ? (struct rect){ rect.y, rect.x, rect.height, rect.width }
						    : rect;
}
