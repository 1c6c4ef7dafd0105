// SPDX-License-Identifier: MIT
#include "panelctl/text/coverage.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

#include "common/parse.h"
#include "common/text.h"

enum remedy {
	REMEDY_OTHER,
	REMEDY_CJK,
	REMEDY_EMOJI,
	REMEDY_THAI,
	REMEDY_ICONS,
};

static const char *const remedies[] = {
	[REMEDY_OTHER] = "a font for its script, such as fonts-noto-core",
	[REMEDY_CJK] = "a CJK font, such as fonts-noto-cjk or the smaller fonts-wqy-microhei",
	[REMEDY_EMOJI] = "an emoji font, such as fonts-noto-color-emoji",
	[REMEDY_THAI] = "a Thai font, such as fonts-tlwg-loma-otf",
	[REMEDY_ICONS] = "the icon font that the text was written for",
};

static enum remedy remedy_for(uint32_t character)
{
	static const struct {
		uint32_t first, last;
		enum remedy remedy;
	} blocks[] = {
		{ 0x0e00, 0x0e7f, REMEDY_THAI },     { 0x1100, 0x11ff, REMEDY_CJK },
		{ 0x231a, 0x23ff, REMEDY_EMOJI },    { 0x2600, 0x27bf, REMEDY_EMOJI },
		{ 0x2b00, 0x2b55, REMEDY_EMOJI },    { 0x2e80, 0x9fff, REMEDY_CJK },
		{ 0xac00, 0xd7ff, REMEDY_CJK },      { 0xe000, 0xf8ff, REMEDY_ICONS },
		{ 0xf900, 0xfaff, REMEDY_CJK },      { 0xff00, 0xffef, REMEDY_CJK },
		{ 0x1f000, 0x1faff, REMEDY_EMOJI },  { 0x20000, 0x3ffff, REMEDY_CJK },
		{ 0xf0000, 0x10ffff, REMEDY_ICONS },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(blocks); i++)
		if (character >= blocks[i].first && character <= blocks[i].last)
			return blocks[i].remedy;
	return REMEDY_OTHER;
}

/* Joiners, direction marks, variation selectors and spaces need no glyph. */
static bool is_invisible(uint32_t character)
{
	const utf8proc_property_t *property = utf8proc_get_property((utf8proc_int32_t)character);

	return property->ignorable || property->category == UTF8PROC_CATEGORY_ZS;
}

static FcCharSet *find_all_characters(void)
{
	FcFontSet *fonts = FcConfigGetFonts(NULL, FcSetSystem);
	FcCharSet *all = FcCharSetCreate(), *one;

	for (int i = 0; all && fonts && i < fonts->nfont; i++)
		if (FcPatternGetCharSet(fonts->fonts[i], FC_CHARSET, 0, &one) == FcResultMatch)
			FcCharSetMerge(all, one, NULL);
	return all;
}

void coverage_release(struct coverage *coverage)
{
	if (coverage->characters)
		FcCharSetDestroy(coverage->characters);
}

void coverage_check_character(struct coverage *coverage, uint32_t character)
{
	if (character < 0x80 || is_invisible(character))
		return;
	if (!coverage->characters)
		coverage->characters = find_all_characters();
	if (!coverage->characters || FcCharSetHasChar(coverage->characters, character))
		return;

	enum remedy remedy = remedy_for(character);

	if (!(coverage->warned & 1U << remedy))
		fprintf(stderr, "panelctl: no font has U+%04" PRIX32 ", so it shows as a box; install %s\n",
			character, remedies[remedy]);
	coverage->warned |= 1U << remedy;
}

/* Returns the family name with this index, or NULL past the last. */
static const char *family_of(const FcPattern *pattern, int index)
{
	FcChar8 *family;

	if (!pattern || FcPatternGetString(pattern, FC_FAMILY, index, &family) != FcResultMatch)
		return NULL;
	return (const char *)family;
}

static bool is_generic(const char *family)
{
	static const char *const generics[] = { "sans-serif", "sans",    "serif",   "monospace", "mono",
						"system-ui",  "cursive", "fantasy", "emoji",     "math" };

	for (size_t i = 0; i < ARRAY_LENGTH(generics); i++)
		if (parse_is_word(family, generics[i]))
			return true;
	return false;
}

static bool satisfies(const FcPattern *found, const FcPattern *wanted)
{
	for (int i = 0; family_of(wanted, i); i++) {
		if (is_generic(family_of(wanted, i)))
			return true;
		for (int j = 0; family_of(found, j); j++)
			if (parse_is_word(family_of(wanted, i), family_of(found, j)))
				return true;
	}
	return !family_of(wanted, 0);
}

static void pattern_destroy_pointee(FcPattern **pattern)
{
	if (*pattern)
		FcPatternDestroy(*pattern);
}

static FcPattern *match(const char *name)
{
	AUTO(pattern_destroy_pointee) FcPattern *query = FcNameParse((const FcChar8 *)name);
	FcResult result;

	if (!query || !FcConfigSubstitute(NULL, query, FcMatchPattern))
		return NULL;
	FcDefaultSubstitute(query);
	return FcFontMatch(NULL, query, &result);
}

char *coverage_find_file(const char *name)
{
	AUTO(pattern_destroy_pointee) FcPattern *found = match(name);
	FcChar8 *path;

	if (!found || FcPatternGetString(found, FC_FILE, 0, &path) != FcResultMatch)
		return NULL;
	return strdup((const char *)path);
}

const char *coverage_next_file(uint32_t character, int *cursor)
{
	FcFontSet *fonts = FcConfigGetFonts(NULL, FcSetSystem);
	FcCharSet *characters;
	FcChar8 *path;

	while (fonts && *cursor < fonts->nfont) {
		const FcPattern *font = fonts->fonts[(*cursor)++];

		if (FcPatternGetCharSet(font, FC_CHARSET, 0, &characters) == FcResultMatch &&
		    FcCharSetHasChar(characters, character) &&
		    FcPatternGetString(font, FC_FILE, 0, &path) == FcResultMatch)
			return (const char *)path;
	}
	return NULL;
}

void coverage_check_font(const char *name)
{
	if (is_generic(name))
		return;

	AUTO(pattern_destroy_pointee) FcPattern *wanted = FcNameParse((const FcChar8 *)name);
	AUTO(pattern_destroy_pointee) FcPattern *found = match(name);
	char escaped[256];

	if (family_of(found, 0) && !satisfies(found, wanted))
		fprintf(stderr,
			"panelctl: the font \"%s\" is not installed, so %s is used; install it, or choose "
			"from \"fc-list : family\"\n",
			name, text_escape(escaped, sizeof(escaped), family_of(found, 0)));
}

bool coverage_has_any_font(void)
{
	FcFontSet *fonts = FcConfigGetFonts(NULL, FcSetSystem);

	return fonts && fonts->nfont > 0;
}
