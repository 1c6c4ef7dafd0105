/* Every chip. A new one is also listed in controller.c. */
#pragma once

#include "controller/controller.h"
#include "controller/dcs.h"

extern const struct controller gc9403, mipi_dbi, nv3007, st7732, st7787, st7789t3, st7789v;
