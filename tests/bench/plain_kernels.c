// SPDX-License-Identifier: MIT
/* Linked into a copy of the daemon, this makes the daemon use the kernels that a Pi Zero runs. */
#include "scanout/kernels.h"

const struct kernels *__wrap_kernels_best(void);

const struct kernels *__wrap_kernels_best(void)
{
	return &kernels_plain;
}
