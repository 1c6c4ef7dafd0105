// SPDX-License-Identifier: MIT
/* Warns on standard error of fonts that are not installed, and says which package to install. */
#pragma once

#include <fontconfig/fontconfig.h>
#include <stdbool.h>
#include <stdint.h>

/* It starts zeroed, and must be released before the font cache is freed. */
struct coverage {
	FcCharSet *characters; /* of all installed fonts; found when first needed */
	uint32_t warned;       /* a bit for each package that has been named */
};

void coverage_release(struct coverage *coverage);

/* Warns if no installed font has the character, once for each package that would help. */
void coverage_check_character(struct coverage *coverage, uint32_t character);

/* Warns if the fontconfig name asks for a family that is not installed. */
void coverage_check_font(const char *name);

/* Returns the path of the font that the name stands for, which the caller frees, or NULL. */
char *coverage_find_file(const char *name);

/*
 * Returns the path of the next installed font that has the character, or NULL after the last. `*cursor`
 * starts at 0. fontconfig owns the path.
 */
const char *coverage_next_file(uint32_t character, int *cursor);

bool coverage_has_any_font(void);
