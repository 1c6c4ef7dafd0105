// SPDX-License-Identifier: MIT
/*
 * What a program writes to `panelctl term`, while the display changes its size. The byte 0xff, which UTF-8
 * does not have, ends a piece of output and has the screen drawn. Unless the byte after it is 0, that byte
 * gives a new size.
 */
#include <string.h>
#include <vterm.h>

#include "panelctl/paint.h"
#include "panelctl/term/screen.h"
#include "panelctl/text/coverage.h"
#include "panelctl/text/font.h"
#include "tests/fuzz/fuzz.h"

static VTerm *vterm;

WRAP(vterm_new);
WRAP(font_cache_new);
WRAP(font_cache_free);
WRAP(font_glyph);
WRAP(coverage_check_character);

VTerm *__wrap_vterm_new(int rows, int columns)
{
	return vterm = __real_vterm_new(rows, columns);
}

/* To load a font takes longer than a hundred inputs, so all share one, and only its ASCII is drawn. */
struct font_cache *__wrap_font_cache_new(const char *name)
{
	static struct font_cache *cache;

	return cache ? cache : (cache = __real_font_cache_new(name));
}

/* fontconfig holds the patterns of that open font by offsets, which LeakSanitizer cannot follow. */
const char *__lsan_default_suppressions(void);

const char *__lsan_default_suppressions(void)
{
	return "leak:libfontconfig";
}

void __wrap_font_cache_free(UNUSED struct font_cache *cache)
{
}

const struct fcft_glyph *__wrap_font_glyph(struct font *font, uint32_t character)
{
	return __real_font_glyph(font, character < 0x7f ? character : 'a' + character % 26);
}

void __wrap_coverage_check_character(UNUSED struct coverage *coverage, UNUSED uint32_t character)
{
}

static void require(bool condition)
{
	if (!condition)
		abort();
}

static void check_damage(void *image, struct rect area)
{
	require(rect_is_empty(area) || (area.x >= 0 && rect_right(area) <= pixman_image_get_width(image) &&
					area.y >= 0 && rect_bottom(area) <= pixman_image_get_height(image)));
}

/* The sanitizers do not see into the system's libvterm, which trusts its cursor to be in the grid. */
static void draw_and_check(struct screen *screen, pixman_image_t *image)
{
	VTermPos cursor;
	int rows, columns;

	screen_draw(screen, check_damage, image);
	vterm_get_size(vterm, &rows, &columns);
	vterm_state_get_cursorpos(vterm_obtain_state(vterm), &cursor);
	require(cursor.row >= 0 && cursor.row < rows && cursor.col >= 0 && cursor.col < columns);
}

/* From two columns and one row, to a few dozen cells. */
static pixman_image_t *new_image(uint8_t size)
{
	return pixman_image_create_bits(PIXMAN_x8r8g8b8, 6 + 2 * (size >> 4), 7 + 2 * (size & 15), NULL, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct screen_settings settings = { .font = "monospace",
							 .font_size = 4,
							 .color = COLOR_WHITE,
							 .background = COLOR_BLACK,
							 .reply_fd = -1 };
	pixman_image_t *image = new_image(0x8f);
	struct screen *screen;

	require(screen_new(&settings, image, &screen, NULL) == 0);
	for (size_t at = 0, length; at < size; at += length + 2) {
		const uint8_t *mark = memchr(data + at, 0xff, size - at);

		length = mark ? (size_t)(mark - data) - at : size - at;
		screen_write(screen, (const char *)data + at, length);
		if (at + length + 1 < size && data[at + length + 1] != 0) {
			pixman_image_unref(image);
			image = new_image(data[at + length + 1]);
			require(screen_set_image(screen, image, NULL) == 0);
		}
		draw_and_check(screen, image);
	}
	screen_free(screen);
	pixman_image_unref(image);
	return 0;
}
