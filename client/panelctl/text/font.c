// SPDX-License-Identifier: MIT
#include "panelctl/text/font.h"

#include <fcntl.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "panelctl/paint.h"
#include "panelctl/text/coverage.h"

/* The costs are estimates of resident memory, in bytes. */
enum {
	BUDGET = 5 << 20,
	FONT_COST = 512 << 10,
	GLYPH_COST = 512, /* besides its pixels */
	MAX_FONTS = BUDGET / FONT_COST + 1,

	/*
	 * Each open font maps its files anew. The files for CJK and emoji are large, and the kernel maps the
	 * pages around each glyph that is read. That cost has a ceiling, because it ends with the file.
	 */
	FIRST_CHARACTER_OF_LARGE_FILES = 0x2e80,
	FILE_COST_OF_GLYPH = 128 << 10,
	MAX_FILE_COST = 3 << 20,

	SEEN_BITS = 1 << 16,
};

struct font {
	struct fcft_font *fcft;
	int pixels;
	unsigned style;
	size_t glyph_cost, file_cost;
	int failure; /* a negative errno once a glyph has been lost */
	struct error reason;
	uint8_t seen[SEEN_BITS / CHAR_BIT]; /* the characters that glyph_cost includes */
};

struct font_cache {
	const char *name;
	char *path;                    /* of the regular style; NULL if there is no font */
	struct font *fonts[MAX_FONTS]; /* the most recently used comes first */
	int count;
};

/*
 * FcInit() also parses each file of conf.avail, only to describe it to a settings program. That is a quarter
 * of a short command's work. A configuration that is missing, broken or has no cache is left to FcInit(),
 * which has defaults for those. The error of a broken one is then printed twice, because fontconfig reports a
 * failure only if it may also complain. The match is not cached on disk, which would miss changed rules.
 */
static void load_fontconfig(void)
{
	FcConfig *config = FcConfigCreate();
	FcStrList *caches =
		config && FcConfigParseAndLoad(config, NULL, FcTrue) ? FcConfigGetCacheDirs(config) : NULL;

	if (caches && FcStrListNext(caches))
		FcConfigSetCurrent(config);
	if (caches)
		FcStrListDone(caches);
	if (config)
		FcConfigDestroy(config);
}

struct font_cache *font_cache_new(const char *name)
{
	struct font_cache *cache = calloc(1, sizeof(*cache));

	if (!cache)
		return NULL;
	cache->name = name;

	/* fcft asks wcwidth(), which knows only ASCII in the locale of a service. */
	if (!setlocale(LC_CTYPE, "C.UTF-8"))
		setlocale(LC_CTYPE, "");
	load_fontconfig();
	fcft_init(FCFT_LOG_COLORIZE_NEVER, false, FCFT_LOG_CLASS_NONE);
	cache->path = coverage_find_file(name);
	return cache;
}

/* Closes the least recently used fonts, until the rest cost no more than `budget`. */
static void trim(struct font_cache *cache, size_t budget)
{
	size_t cost = 0;
	int kept = 0;

	for (int i = 0; i < cache->count; i++) {
		struct font *font = cache->fonts[i];

		cost += FONT_COST + font->glyph_cost + font->file_cost;
		if (cost <= budget && !font->failure) {
			cache->fonts[kept++] = font;
		} else {
			fcft_destroy(font->fcft);
			free(font);
		}
	}
	cache->count = kept;
}

void font_cache_free(struct font_cache *cache)
{
	if (!cache)
		return;
	trim(cache, 0);
	fcft_fini();
	free(cache->path);
	free(cache);
}

/* fcft gives no reason for a failure, but the call that failed within it has left one in errno. */
static int explain_failure(const char *name, int code, struct error *error)
{
	if (code == ENOMEM || code == EMFILE || code == ENFILE || code == EACCES || code == EIO)
		return error_set(error, -code, "cannot load the font \"%s\": %s", name,
				 code == ENOMEM ? "out of memory" : strerror(code));
	return error_set(error, -ENOENT,
			 "cannot load the font \"%s\"; check its name and its file with fc-match", name);
}

/* fcft 3.1 crashes if it cannot open and map the main font's file, so that is tried first. */
static int try_file(const char *path, struct error *error)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
	struct stat status = { 0 };
	void *map = MAP_FAILED;

	if (fd >= 0 && fstat(fd, &status) == 0)
		map = mmap(NULL, status.st_size + FONT_COST, PROT_READ, MAP_PRIVATE, fd, 0);
	if (map == MAP_FAILED)
		return explain_failure(path, errno, error);
	munmap(map, status.st_size + FONT_COST);
	return 0;
}

static int open_font(struct font_cache *cache, int pixels, unsigned style, struct error *error)
{
	AUTO_FREE struct font *font = calloc(1, sizeof(*font));
	char attributes[64];
	int r = cache->path ? try_file(cache->path, error) : 0;

	if (r < 0)
		return r;
	if (!font)
		return error_no_memory(error);
	/* fcft leaks memory if it is asked when there is no font at all. */
	errno = 0;
	if (!cache->path && !coverage_has_any_font())
		return errno == ENOMEM
			       ? explain_failure(cache->name, errno, error)
			       : error_set(error, -ENOENT,
					   "no font is installed; install one, such as fonts-dejavu-core");
	snprintf(attributes, sizeof(attributes), "pixelsize=%d%s%s", pixels, style & FONT_BOLD ? ":bold" : "",
		 style & FONT_ITALIC ? ":italic" : "");
	errno = 0;
	font->fcft = fcft_from_name(1, &cache->name, attributes);
	if (!font->fcft)
		return explain_failure(cache->name, errno, error);
	font->pixels = pixels;
	font->style = style;
	cache->fonts[cache->count++] = TAKE_POINTER(font);
	return 0;
}

int font_cache_get(struct font_cache *cache, int pixels, unsigned style, struct font **font,
		   struct error *error)
{
	int at = 0;

	trim(cache, BUDGET);
	while (at < cache->count && (cache->fonts[at]->pixels != pixels || cache->fonts[at]->style != style))
		at++;

	int r = at < cache->count ? 0 : open_font(cache, pixels, style, error);

	if (r < 0)
		return r;
	*font = cache->fonts[at];
	for (; at > 0; at--)
		cache->fonts[at] = cache->fonts[at - 1];
	cache->fonts[0] = *font;
	return 0;
}

const struct fcft_font *font_metrics(const struct font *font)
{
	return font->fcft;
}

static void add_file_cost(struct font *font, uint32_t character)
{
	if (character >= FIRST_CHARACTER_OF_LARGE_FILES)
		font->file_cost = MIN(font->file_cost + FILE_COST_OF_GLYPH, MAX_FILE_COST);
}

/*
 * Call this with the errno that fcft has left. If another font cannot be loaded, fcft draws a box and reports
 * nothing. FreeType has by then looked for that font under other names, so errno no longer has the cause. The
 * fonts that have the characters are therefore tried here.
 */
static void note_failure(struct font *font, int code, const uint32_t *characters, int length)
{
	if (code == 0 || font->failure)
		return;
	for (int i = 0; i < length; i++) {
		const char *path;

		for (int cursor = 0;
		     characters[i] >= 0x80 && (path = coverage_next_file(characters[i], &cursor));) {
			int r = try_file(path, &font->reason);

			if (r == -ENOMEM || r == -EMFILE || r == -ENFILE) {
				font->failure = r;
				return;
			}
		}
	}
	if (code == ENOMEM)
		font->failure = error_no_memory(&font->reason);
}

const struct fcft_glyph *font_glyph(struct font *font, uint32_t character)
{
	uint8_t *seen = &font->seen[character % SEEN_BITS / CHAR_BIT];
	unsigned bit = 1U << character % CHAR_BIT;

	errno = 0;

	/* A panel's subpixels may lie in any direction once the picture is rotated. */
	const struct fcft_glyph *glyph = fcft_rasterize_char_utf32(font->fcft, character, FCFT_SUBPIXEL_NONE);

	note_failure(font, errno, &character, 1);
	if (!(*seen & bit)) {
		*seen |= bit;
		font->glyph_cost += GLYPH_COST;
		if (glyph)
			font->glyph_cost += (size_t)pixman_image_get_stride(glyph->pix) *
					    pixman_image_get_height(glyph->pix);
		add_file_cost(font, character);
	}
	return glyph;
}

int font_kerning(struct font *font, uint32_t left, uint32_t right)
{
	long kerning = 0;

	fcft_kerning(font->fcft, left, right, &kerning, NULL);
	return (int)kerning;
}

struct fcft_text_run *font_shape(struct font *font, const uint32_t *characters, int length)
{
	errno = 0;

	struct fcft_text_run *run =
		fcft_rasterize_text_run_utf32(font->fcft, length, characters, FCFT_SUBPIXEL_NONE);

	note_failure(font, errno, characters, length);
	for (int i = 0; i < length; i++)
		add_file_cost(font, characters[i]);
	return run;
}

int font_check(const struct font *font, struct error *error)
{
	return font->failure ? error_set(error, font->failure, "%s", font->reason.text) : 0;
}

void glyph_paint(const struct fcft_glyph *glyph, pixman_image_t *image, struct point pen, uint32_t color)
{
	struct point at = { pen.x + glyph->x, pen.y - glyph->y };

	if (at.x >= pixman_image_get_width(image) || at.x + glyph->width <= 0)
		return;
	if (pixman_image_get_format(glyph->pix) == PIXMAN_a8r8g8b8)
		pixman_image_composite32(PIXMAN_OP_OVER, glyph->pix, NULL, image, 0, 0, 0, 0, at.x, at.y,
					 glyph->width, glyph->height);
	else
		paint_mask(image, at, glyph->pix, color);
}
