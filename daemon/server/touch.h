/* Gives each finger to the surface that it came down on, until it is lifted. */
#pragma once

#include "display/display.h"

struct output;
struct view;

void touch_deliver(struct output *output, const struct display_touch *touch);

/* The fingers that are on the view reach nobody from now on. */
void touch_forget_view(const struct view *view);
