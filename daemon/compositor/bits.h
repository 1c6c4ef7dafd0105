/* Rows of cells or pixels as the bits of a word, with the leftmost in the lowest. */
#pragma once

#include <stdint.h>

enum {
	WORD_BITS = 64
};

/* The bits from `first` up to but not including `end`. At least one. */
static inline uint64_t bits_between(int first, int end)
{
	return UINT64_MAX >> (WORD_BITS - (end - first)) << first;
}
