// SPDX-License-Identifier: MIT
/* Decides which lines config.txt gets, given what the display needs and what the user's own lines do. */
#pragma once

#include "setup/config_txt.h"
#include "setup/needs.h"

struct boot {
	const struct config_txt *config; /* as read from `file` */
	struct edit *file;
	unsigned models; /* those on which a conflict matters */
	FILE *notes;
};

/* Disables the kernel's driver for the panel, and replaces the block. Fails if a user's line conflicts. */
int boot_set_up(const struct boot *boot, const struct needs *needs, struct error *error);
