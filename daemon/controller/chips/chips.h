// SPDX-License-Identifier: MIT
/* The list of chips, and the code that the files of several chips share. */
#pragma once

#include "controller/controller.h"
#include "controller/dcs.h"

/* Every struct controller, in the order in which errors list them. A new chip adds a line. */
/* clang-format off */
#define CONTROLLERS(X) \
	X(st7789t3)    \
	X(st7789v)     \
	X(gc9403)      \
	X(st7787)      \
	X(st7732)      \
	X(nv3007)      \
	X(ili9341)     \
	X(st7735s)     \
	X(st7735)      \
	X(st7796s)     \
	X(gc9a01)      \
	X(ili9486)     \
	X(ili9488)     \
	X(mipi_dbi)
/* clang-format on */

#define DECLARE_CONTROLLER(name) extern const struct controller name;
CONTROLLERS(DECLARE_CONTROLLER)

/* On the 16-bit wiring, the limit is that of the board's shift register. No datasheet gives it. */
#define SHIFT_REGISTER_MAX_HZ 20000000
#define SHIFT_REGISTER_USUAL_MAX_HZ 32000000

/* The rate_control callbacks for Sitronix's FRMCTR registers. Writing sets the same rate in every mode. */
void frmctr_read(const struct init_sequence *init, struct rate_registers *registers);
struct script frmctr_write(struct rate_registers registers);
