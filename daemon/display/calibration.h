/* Where on the picture a touch is. The calibration describes the glass, so it holds at any rotation. */
#pragma once

#include <stdbool.h>

#include "scanout/orientation.h"

/* Applied in this order, to positions that run from 0 to 1. */
struct calibration {
	double matrix[6];        /* touch-calibration: x' = m0 x + m1 y + m2, and y' = m3 x + m4 y + m5 */
	bool swap_axes;          /* touch-swap-axes */
	bool mirror_x, mirror_y; /* touch-mirror */
};

#define CALIBRATION_IDENTITY ((struct calibration){ .matrix = { 1, 0, 0, 0, 1, 0 } })

/* A touch beyond the glass lands on its edge. */
struct point calibration_apply(const struct calibration *calibration, struct orientation orientation,
			       struct size glass, double x, double y);
