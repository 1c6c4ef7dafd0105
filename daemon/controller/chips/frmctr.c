// SPDX-License-Identifier: MIT
/* The rate registers of the ST7732, ST7735 and ST7787: RTN and two porches for each display mode. */
#include "controller/chips/chips.h"

enum {
	FRMCTR_NORMAL = 0xb1,
	FRMCTR_IDLE = 0xb2,
	FRMCTR_PARTIAL = 0xb3, /* once for line inversion, and once for frame inversion */
};

void frmctr_read(const struct init_sequence *init, struct rate_registers *registers)
{
	const uint8_t *values = init_sequence_find(init, FRMCTR_NORMAL, 3);

	if (!values)
		return;
	registers->code = values[0];
	registers->front_porch = values[1];
	registers->back_porch = values[2];
}

struct script frmctr_write(struct rate_registers registers)
{
	uint8_t rtn = registers.code, front = registers.front_porch, back = registers.back_porch;

	return (struct script)SCRIPT(FRMCTR_NORMAL, 3, rtn, front, back, FRMCTR_IDLE, 3, rtn, front, back,
				     FRMCTR_PARTIAL, 6, rtn, front, back, rtn, front, back);
}
