/* Which pixels lie under something opaque: one bit each, so any layout costs about the same. */
#pragma once

#include <stdbool.h>

#include "common/geometry.h"

struct coverage;

/* Returns NULL without memory. Release it with free(). */
struct coverage *coverage_new(struct size size);
void coverage_clear(struct coverage *coverage);

/* Rectangles lie inside the picture, and are not empty. */
void coverage_add(struct coverage *coverage, struct rect rect);
bool coverage_hides(const struct coverage *coverage, struct rect rect);
