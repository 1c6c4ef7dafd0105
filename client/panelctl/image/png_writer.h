// SPDX-License-Identifier: MIT
/* Writes a picture as an 8-bit RGB PNG. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "common/geometry.h"

/* The pixels are XRGB8888, and `stride` is in bytes. */
int png_save(FILE *file, const uint32_t *pixels, struct size size, int stride);
