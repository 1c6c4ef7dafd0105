/* The rate registers of the ST7732 and ST7787: RTN and two porches, for each of the display modes. */
#pragma once

#include "controller/controller.h"

void frmctr_read(const struct init_sequence *init, struct rate_registers *registers);

/* Sets all modes alike, so that the rate is the same in each. */
struct script frmctr_write(struct rate_registers registers);
