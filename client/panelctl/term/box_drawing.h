// SPDX-License-Identifier: MIT
/* Draws box drawing characters and block elements, since a font's glyphs leave seams between the cells. */
#pragma once

#include "panelctl/paint.h"

/* Blends the character over its cell. Returns false, and draws nothing, if the font should draw it. */
bool box_drawing_paint(uint32_t character, pixman_image_t *image, struct rect cell, uint32_t color);
