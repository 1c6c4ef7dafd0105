/* How the picture lies on the glass. The picture is mirrored first, and then turned. */
#pragma once

#include <stdbool.h>

#include "common/geometry.h"

struct orientation {
	int rotation;  /* degrees clockwise: 0, 90, 180 or 270 */
	bool mirror_x; /* left and right of the picture change places */
	bool mirror_y;
};

bool orientation_is_sideways(struct orientation orientation);

/* The picture's size from the glass's, or the other way round. */
struct size orientation_turn_size(struct orientation orientation, struct size size);

struct point orientation_point_to_picture(struct orientation orientation, struct size glass,
					  struct point on_glass);
struct rect orientation_rect_to_glass(struct orientation orientation, struct size glass,
				      struct rect in_picture);
