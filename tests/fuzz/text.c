// SPDX-License-Identifier: MIT
/*
 * The text that panelctl lays out: escape sequences, graphemes, breaks, wrapping and order, without a font.
 */
#include "common/text.h"
#include "panelctl/text/wrap.h"
#include "tests/fuzz/fuzz.h"

#if HAVE_THAI
#include <thai/thbrk.h>

WRAP(th_brk_new);
WRAP(th_brk_delete);

/* To load the Thai dictionary takes longer than a hundred inputs, so all share one. */
ThBrk *__wrap_th_brk_new(const char *path)
{
	static ThBrk *dictionary;

	return dictionary ? dictionary : (dictionary = __real_th_brk_new(path));
}

void __wrap_th_brk_delete(UNUSED ThBrk *dictionary)
{
}
#endif

static void require(bool condition)
{
	if (!condition)
		abort();
}

static int made_up_width(UNUSED void *data, const struct paragraph *paragraph, int start, int end)
{
	int width = 0;

	require(start >= 0 && start < end && end <= paragraph->length);
	for (int i = start; i < end; i++)
		width += (int)(paragraph->characters[i] % 3);
	return width;
}

static const struct measure measure = { made_up_width, NULL };

/* Every character of the line must get one place. */
static void check_order(struct line line)
{
	int length = line.end - line.start;

	require(line.start >= 0 && length >= 0 && line.end <= line.paragraph->length);

	AUTO_FREE int *order = calloc(length + 1, sizeof(*order));
	AUTO_FREE uint32_t *mirrored = calloc(length + 1, sizeof(*mirrored));
	AUTO_FREE bool *placed = calloc(length + 1, sizeof(*placed));

	require(paragraph_order_line(line.paragraph, line.start, line.end, order, mirrored));
	for (int i = 0; i < length; i++) {
		require(order[i] >= 0 && order[i] < length && !placed[order[i]]);
		placed[order[i]] = true;
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_FREE char *text = text_decode(data, size);
	AUTO(paragraphs_free_pointee) struct paragraphs *paragraphs = paragraphs_new(text);
	int width = (int)(size % 40);

	require(paragraphs);
	for (struct paragraph *p = paragraphs->items; p < paragraphs->items + paragraphs->count; p++) {
		check_order(wrap_cut_line(p, width, measure));
		for (int start = 0; start < p->length;) {
			struct line line = wrap_take_line(p, start, width, measure);

			require(line.next > start && line.next >= line.end);
			start = line.next;
			check_order(line);
			wrap_add_ellipsis(&line, start % 2 ? ELLIPSIS_AT_START : ELLIPSIS_AT_END, 1, width,
					  measure);
			check_order(line);
		}
	}
	return 0;
}
