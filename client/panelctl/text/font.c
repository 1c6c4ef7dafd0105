// SPDX-License-Identifier: MIT
#include "panelctl/text/font.h"

#include <locale.h>
#include <stdio.h>

#include "panelctl/paint.h"

void fonts_start(void)
{
	/* fcft asks wcwidth(), which knows only ASCII in the locale of a service. */
	if (!setlocale(LC_CTYPE, "C.UTF-8"))
		setlocale(LC_CTYPE, "");
	fcft_init(FCFT_LOG_COLORIZE_NEVER, false, FCFT_LOG_CLASS_NONE);
}

void fonts_stop(void)
{
	fcft_fini();
}

struct fcft_font *font_open(const char *name, const char *style, int pixels, struct error *error)
{
	char attributes[64];

	snprintf(attributes, sizeof(attributes), "pixelsize=%d%s", pixels, style);

	struct fcft_font *font = fcft_from_name(1, &name, attributes);

	if (!font)
		error_set(
			error, -ENOENT,
			"cannot load the font \"%s\"; see what fc-list offers, or install one such as DejaVu",
			name);
	return font;
}

/* A panel's subpixels may lie in any direction once the picture is rotated. */
const struct fcft_glyph *font_glyph(struct fcft_font *font, uint32_t character)
{
	return fcft_rasterize_char_utf32(font, character, FCFT_SUBPIXEL_NONE);
}

void glyph_paint(const struct fcft_glyph *glyph, pixman_image_t *image, struct point pen, uint32_t color)
{
	struct point at = { pen.x + glyph->x, pen.y - glyph->y };

	if (pixman_image_get_format(glyph->pix) == PIXMAN_a8r8g8b8)
		pixman_image_composite32(PIXMAN_OP_OVER, glyph->pix, NULL, image, 0, 0, 0, 0, at.x, at.y,
					 glyph->width, glyph->height);
	else
		paint_mask(image, at, glyph->pix, color);
}
