// SPDX-License-Identifier: MIT
#include "panelctl/text/paragraph.h"

#include <fribidi.h>
#include <linebreak.h>
#include <string.h>
#include <utf8proc.h>
#if HAVE_THAI
#include <thai/thwbrk.h>
#endif

#include "common/text.h"
#include "panelctl/text/escape.h"

enum {
	TAB_STOP = 8,
	SOFT_HYPHEN = 0xad,
};

/* Returns the number of characters. The only control character among them is \n. */
static int decode(const char *text, uint32_t *characters)
{
	int count = 0, line_start = 0;

	while (*text) {
		uint32_t c = text_take_character(&text);

		if (c == ESCAPE) {
			text = skip_escape_sequence(text);
		} else if (c == '\t') {
			do
				characters[count++] = ' ';
			while ((count - line_start) % TAB_STOP);
		} else if (c == '\n' || c == 0x2028 || c == 0x2029) {
			characters[count++] = '\n';
			line_start = count;
		} else if (c >= ' ' && !(c >= 0x7f && c < 0xa0) && c != SOFT_HYPHEN) {
			characters[count++] = c;
		}
	}
	while (count > 0 && characters[count - 1] <= ' ')
		count--;
	return count;
}

/* Is it Latin, Greek, Cyrillic, Armenian or a symbol, which neither joins its neighbors nor reorders them? */
static bool is_simple(uint32_t c)
{
	if (c == 0x200d || c == 0x200f || (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069))
		return false;
	return c < 0x590 || (c >= 0x1d00 && c < 0x2c80) || (c >= 0xa720 && c < 0xa800) ||
	       (c >= 0xe000 && c < 0xf900) || (c >= 0xfb00 && c <= 0xfb06) || c == TEXT_REPLACEMENT;
}

static void find_graphemes(struct paragraph *paragraph)
{
	uint32_t *characters = paragraph->characters, previous = 0;
	utf8proc_int32_t state = 0;
	int length = 0, grapheme_start = 0;

	for (int i = 0; i < paragraph->length; i++) {
		uint32_t c = characters[i];

		if (i == 0 ||
		    utf8proc_grapheme_break_stateful((utf8proc_int32_t)previous, (utf8proc_int32_t)c, &state))
			grapheme_start = length;
		previous = c;
		if (length - grapheme_start == PARAGRAPH_MAX_GRAPHEME_LENGTH)
			continue;
		paragraph->is_complex |= !is_simple(c);
		paragraph->boundaries[length] = length == grapheme_start ? BOUNDARY_GRAPHEME : BOUNDARY_NONE;
		characters[length++] = c;
	}
	while (length > 0 && character_is_space(characters[length - 1]))
		length--;
	paragraph->length = length;
}

static void allow_break(struct paragraph *paragraph, int at)
{
	if (paragraph->boundaries[at] == BOUNDARY_GRAPHEME && !character_is_space(paragraph->characters[at]))
		paragraph->boundaries[at] = BOUNDARY_WORD;
}

/*
 * Between simple characters UAX #14 is tailored for readings and commands: lines break after spaces and
 * hyphens alone, so that km/h and 12/25 stay whole. A hyphen that is a sign or an option's stays with its
 * word.
 */
static bool may_break_simple_text(const uint32_t *characters, int at)
{
	uint32_t before = characters[at - 1], after = characters[at];

	if (before != '-')
		return character_is_space(before);
	return at >= 2 && !character_is_space(characters[at - 2]) && after != '-' &&
	       !(after >= '0' && after <= '9');
}

/*
 * Returns the character that libunibreak is shown in place of `c`, so that all its versions agree. The one in
 * Debian 12 aborts on a flag and on U+FFFF, lacks the newer emoji, and lets a line begin with a small kana.
 */
static uint32_t stand_in_for(uint32_t c)
{
	static const uint32_t small_kana[] = U"ぁぃぅぇぉっゃゅょゎゕゖァィゥェォッャュョヮヵヶー";

	if (c == 0xffff || (c >= 0x1f1e6 && c <= 0x1faff))
		return U'一';
	for (const uint32_t *kana = small_kana; c >= *kana && *kana; kana++)
		if (c == *kana)
			return U'々';
	return c;
}

/* Returns libunibreak's verdict on the place after each character, or NULL without memory. */
static char *find_unicode_breaks(const struct paragraph *paragraph)
{
	AUTO_FREE utf32_t *characters = calloc(paragraph->length, sizeof(*characters));
	char *breaks_after = characters ? malloc(paragraph->length) : NULL;

	if (!breaks_after)
		return NULL;
	for (int i = 0; i < paragraph->length; i++)
		characters[i] = stand_in_for(paragraph->characters[i]);
	init_linebreak();
	set_linebreaks_utf32(characters, paragraph->length, NULL, breaks_after);
	return breaks_after;
}

static bool find_breaks(struct paragraph *paragraph)
{
	const uint32_t *characters = paragraph->characters;
	AUTO_FREE char *breaks_after = NULL;
	uint32_t last_base = characters[0]; /* the start of the last grapheme that is not a space */

	if (paragraph->is_complex && !(breaks_after = find_unicode_breaks(paragraph)))
		return false;
	for (int at = 1; at < paragraph->length; at++) {
		bool by_unicode = breaks_after && !(is_simple(last_base) && is_simple(characters[at]));

		if (by_unicode ? breaks_after[at - 1] == LINEBREAK_ALLOWBREAK
			       : may_break_simple_text(characters, at))
			allow_break(paragraph, at);
		if (characters[at] != ' ' && paragraph->boundaries[at] != BOUNDARY_NONE)
			last_base = characters[at];
	}
	return true;
}

#if HAVE_THAI
static bool is_thai(uint32_t c)
{
	return c >= 0x0e01 && c <= 0x0e4e;
}

/* Thai has no spaces between its words, and UAX #14 leaves it to a dictionary. */
static void find_thai_breaks(struct paragraphs *paragraphs)
{
	enum {
		MAX_RUN = 512
	};
	ThBrk *dictionary = NULL;

	for (struct paragraph *p = paragraphs->items; p < paragraphs->items + paragraphs->count; p++) {
		for (int start = 0, length; p->is_complex && start < p->length; start += MAX(length, 1)) {
			thwchar_t run[MAX_RUN + 1];
			int breaks[MAX_RUN];

			for (length = 0; length < MIN(MAX_RUN, p->length - start) &&
					 is_thai(p->characters[start + length]);
			     length++)
				run[length] = (thwchar_t)p->characters[start + length];
			run[length] = 0;
			if (length < 2)
				continue;
			if (!dictionary && !(dictionary = th_brk_new(NULL)))
				return;
			for (int i = th_brk_wc_find_breaks(dictionary, run, breaks, MAX_RUN); i-- > 0;)
				if (breaks[i] > 0 && breaks[i] < length)
					allow_break(p, start + breaks[i]);
		}
	}
	if (dictionary)
		th_brk_delete(dictionary);
}
#else
static void find_thai_breaks(UNUSED struct paragraphs *paragraphs)
{
}
#endif

/* The first letter that has a direction gives the paragraph its own. */
static bool find_levels(struct paragraph *paragraph)
{
	int length = paragraph->length;
	AUTO_FREE FriBidiCharType *types = calloc(length, sizeof(*types));
	AUTO_FREE FriBidiBracketType *brackets = calloc(length, sizeof(*brackets));
	FriBidiParType direction = FRIBIDI_PAR_ON;

	if (!types || !brackets)
		return false;
	fribidi_get_bidi_types(paragraph->characters, length, types);
	fribidi_get_bracket_types(paragraph->characters, length, types, brackets);
	if (!fribidi_get_par_embedding_levels_ex(types, brackets, length, &direction, paragraph->levels))
		return false;
	paragraph->is_right_to_left = FRIBIDI_IS_RTL(direction);
	return true;
}

static bool analyze(struct paragraph *paragraph)
{
	find_graphemes(paragraph);
	return paragraph->length == 0 ||
	       (find_breaks(paragraph) && (!paragraph->is_complex || find_levels(paragraph)));
}

struct paragraphs *paragraphs_new(const char *text)
{
	size_t room = 1, count = 1;

	for (const char *c = text; *c; c++)
		room += *c == '\t' ? TAB_STOP : 1;

	AUTO_FREE uint32_t *characters = calloc(room, sizeof(*characters));
	AUTO_FREE uint8_t *boundaries = calloc(room, sizeof(*boundaries));
	AUTO_FREE int8_t *levels = calloc(room, sizeof(*levels));
	AUTO(paragraphs_free_pointee) struct paragraphs *paragraphs = calloc(1, sizeof(*paragraphs));

	if (!characters || !boundaries || !levels || !paragraphs)
		return NULL;

	int length = decode(text, characters);

	for (int i = 0; i < length; i++)
		count += characters[i] == '\n';
	if (!(paragraphs->items = calloc(count, sizeof(*paragraphs->items))))
		return NULL;

	/* The first paragraph owns the three arrays, and the others point into them. */
	struct paragraph all = paragraphs->items[0] = (struct paragraph){
		.characters = TAKE_POINTER(characters),
		.boundaries = TAKE_POINTER(boundaries),
		.levels = TAKE_POINTER(levels),
	};

	for (int start = 0, end = 0; end <= length; end++) {
		if (end < length && all.characters[end] != '\n')
			continue;

		struct paragraph *paragraph = &paragraphs->items[paragraphs->count++];

		*paragraph = (struct paragraph){ all.characters + start, all.boundaries + start,
						 all.levels + start, .length = end - start };
		if (!analyze(paragraph))
			return NULL;
		start = end + 1;
	}
	find_thai_breaks(paragraphs);
	return TAKE_POINTER(paragraphs);
}

void paragraphs_free(struct paragraphs *paragraphs)
{
	if (!paragraphs)
		return;
	if (paragraphs->items) {
		free(paragraphs->items[0].characters);
		free(paragraphs->items[0].boundaries);
		free(paragraphs->items[0].levels);
	}
	free(paragraphs->items);
	free(paragraphs);
}

bool paragraph_order_line(const struct paragraph *paragraph, int start, int end, int *order,
			  uint32_t *mirrored)
{
	int length = end - start;
	AUTO_FREE FriBidiCharType *types = calloc(length + 1, sizeof(*types));
	AUTO_FREE FriBidiLevel *levels = malloc(length + 1);

	if (!types || !levels)
		return false;
	for (int i = 0; i < length; i++) {
		order[i] = i;
		mirrored[i] = paragraph->characters[start + i];
		levels[i] = paragraph->levels[start + i];
	}
	fribidi_get_bidi_types(mirrored, length, types);
	fribidi_shape_mirroring(levels, length, mirrored);
	return fribidi_reorder_line(0, types, length, 0,
				    paragraph->is_right_to_left ? FRIBIDI_PAR_RTL : FRIBIDI_PAR_LTR, levels,
				    NULL, order) > 0;
}
