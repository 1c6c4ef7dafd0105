// SPDX-License-Identifier: MIT
/* The run lengths of ITU-T T.4's modified Huffman code, which OS/2 uses for bitmaps of two colors. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* It starts zeroed, but for the file. */
struct fax_reader {
	FILE *file;
	int byte, bits_left;
};

/* Returns the length of the next run, past any end-of-line codes, or -1 if there is no valid one. */
int fax_read_run(struct fax_reader *reader, bool black);
