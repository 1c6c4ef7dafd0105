// SPDX-License-Identifier: MIT
/* The kernel's fbtft takes a sequence from a device tree or a module option, with settings beside it. */
#pragma once

#include "import/program.h"

struct fbtft_settings {
	const struct fbtft_driver *driver; /* NULL if it is not named, or not one that paneld knows */
	int rotate_line;                   /* 0 if "rotate" is not given */
	double rotate;
	bool bgr;
};

/* Reads the cells of an init property, and applies the settings. Returns false if there are no cells. */
bool fbtft_read_device_tree(struct program *program, struct span tokens);

/* If the text has an init option, blanks out all around its value, which leaves a table on the same lines. */
struct fbtft_settings fbtft_isolate_option(char *text, struct sequence *sequence);

/* Adds the address mode that the driver sends after the sequence. */
void fbtft_apply(struct fbtft_settings settings, struct sequence *sequence);

/* Runs set_gamma() as fbtft does, with the driver's default curves. Returns false for any other function. */
bool fbtft_set_gamma(struct program *program, struct function *function);
