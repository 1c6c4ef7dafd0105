// SPDX-License-Identifier: MIT
#include "common/text.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define SPACES " \t\r\n\v\f"
#define BYTE_ORDER_MARK 0xfeffU
#define INVALID UINT32_MAX

/* Both decoders return the number of bytes in the first character, or 0 if that character is incomplete. */

static size_t decode_utf8(const uint8_t *bytes, size_t count, uint32_t *character)
{
	uint8_t lead = bytes[0];
	size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
	uint32_t value = lead & (0x7fU >> length);

	/* These bounds on the second byte rule out overlong forms, surrogates and values past U+10FFFF. */
	uint8_t low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
	uint8_t high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;

	*character = lead < 0x80 ? lead : INVALID;
	if (lead < 0xc2 || lead > 0xf4)
		return 1;
	for (size_t i = 1; i < length; i++, low = 0x80, high = 0xbf) {
		if (i == count)
			return 0;
		if (bytes[i] < low || bytes[i] > high)
			return i;
		value = value << 6 | (bytes[i] & 0x3fU);
	}
	*character = value;
	return length;
}

static size_t decode_utf16(const uint8_t *bytes, size_t count, bool big_endian, uint32_t *character)
{
	uint32_t first, second;

	if (count < 2)
		return 0;
	first = (uint32_t)bytes[!big_endian] << 8 | bytes[big_endian];
	*character = first >= 0xd800 && first < 0xe000 ? INVALID : first;
	if (first < 0xd800 || first >= 0xdc00)
		return 2;
	if (count < 4)
		return 0;
	second = (uint32_t)bytes[2 + !big_endian] << 8 | bytes[2 + big_endian];
	if (second < 0xdc00 || second >= 0xe000)
		return 2;
	*character = 0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00);
	return 4;
}

static size_t encode_utf8(uint32_t character, char *text)
{
	static const uint8_t leads[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	size_t length = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;

	for (size_t i = length - 1; i > 0; i--, character >>= 6)
		text[i] = (char)(0x80 | (character & 0x3f));
	text[0] = (char)(leads[length] | character);
	return length;
}

/* Without a byte order mark, UTF-16 is recognized by the zero byte in a first character that is ASCII. */
static void decide_encoding(struct text_decoder *decoder)
{
	uint8_t first = decoder->held[0], second = decoder->held[1];

	if ((first == 0xff && second == 0xfe) || (first != 0 && first < 0x80 && second == 0))
		decoder->encoding = TEXT_UTF16_LE;
	else if ((first == 0xfe && second == 0xff) || (first == 0 && second != 0 && second < 0x80))
		decoder->encoding = TEXT_UTF16_BE;
	else
		decoder->encoding = TEXT_UTF8;
}

static size_t write_clean(struct text_decoder *decoder, uint32_t character, char *text)
{
	bool ends_crlf = decoder->after_cr && character == '\n';

	if (character == 0 && decoder->drops_nul)
		return 0;
	decoder->after_cr = character == '\r' && !decoder->keeps_cr;
	if (ends_crlf || character == BYTE_ORDER_MARK)
		return 0;
	if (character == INVALID || character == 0)
		character = TEXT_REPLACEMENT;
	return encode_utf8(decoder->after_cr ? '\n' : character, text);
}

static size_t write_held(struct text_decoder *decoder, char *text)
{
	size_t length = 0;

	while (decoder->held_count > 0) {
		uint32_t character = INVALID;
		size_t used = decoder->encoding == TEXT_UTF8
				      ? decode_utf8(decoder->held, decoder->held_count, &character)
				      : decode_utf16(decoder->held, decoder->held_count,
						     decoder->encoding == TEXT_UTF16_BE, &character);

		if (used == 0)
			break;
		length += write_clean(decoder, character, text + length);
		decoder->held_count -= used;
		memmove(decoder->held, decoder->held + used, decoder->held_count);
	}
	return length;
}

size_t text_decoder_feed(struct text_decoder *decoder, const void *bytes, size_t length, char *text)
{
	size_t written = 0;

	for (size_t i = 0; i < length; i++) {
		decoder->held[decoder->held_count++] = ((const uint8_t *)bytes)[i];
		if (decoder->encoding == TEXT_UNDECIDED && decoder->held_count == 2)
			decide_encoding(decoder);
		if (decoder->encoding != TEXT_UNDECIDED)
			written += write_held(decoder, text + written);
	}
	text[written] = '\0';
	return written;
}

size_t text_decoder_finish(struct text_decoder *decoder, char *text)
{
	size_t written;

	if (decoder->encoding == TEXT_UNDECIDED)
		decoder->encoding = TEXT_UTF8;
	written = write_held(decoder, text);
	if (decoder->held_count > 0)
		written += write_clean(decoder, INVALID, text + written);
	decoder->held_count = 0;
	text[written] = '\0';
	return written;
}

char *text_decode(const void *bytes, size_t length)
{
	struct text_decoder decoder = { 0 };
	char *text = length < SIZE_MAX / 4 ? malloc(TEXT_DECODED_SIZE(length)) : NULL;

	if (text)
		text_decoder_finish(&decoder, text + text_decoder_feed(&decoder, bytes, length, text));
	return text;
}

/* The string's NUL ends a sequence that is cut short, so the decoder never reads past it. */
static uint32_t take_or_invalid(const char **text)
{
	uint32_t character;

	*text += decode_utf8((const uint8_t *)*text, 4, &character);
	return character;
}

uint32_t text_take_character(const char **text)
{
	uint32_t character = take_or_invalid(text);

	return character == INVALID ? TEXT_REPLACEMENT : character;
}

bool text_is_utf8(const char *text)
{
	while (*text)
		if (take_or_invalid(&text) == INVALID)
			return false;
	return true;
}

static bool is_printable(uint32_t c)
{
	return c >= 0x20 && !(c >= 0x7f && c < 0xa0) && !(c >= 0x2028 && c <= 0x202e) &&
	       !(c >= 0x2066 && c <= 0x2069) && c != INVALID;
}

bool text_is_printable(const char *text)
{
	while (*text)
		if (!is_printable(take_or_invalid(&text)))
			return false;
	return true;
}

static void escape_character(const char **text, char *piece, size_t size)
{
	const char *start = *text;
	uint32_t c = take_or_invalid(text);

	if (c == INVALID)
		*text = start + 1;
	if (is_printable(c))
		snprintf(piece, size, "%.*s", (int)(*text - start), start);
	else if (c == '\n' || c == '\r' || c == '\t')
		snprintf(piece, size, "\\%c", c == '\n' ? 'n' : c == '\r' ? 'r' : 't');
	else if (c < 0x80 || c == INVALID)
		snprintf(piece, size, "\\x%02x", (uint8_t)*start);
	else
		snprintf(piece, size, "\\u%04" PRIx32, c);
}

const char *text_escape(char *buffer, size_t size, const char *text)
{
	static const char ellipsis[] = "...";
	size_t length = 0, cut = 0;

	assert(size >= sizeof(ellipsis));
	buffer[0] = '\0';
	while (*text) {
		char piece[12];

		escape_character(&text, piece, sizeof(piece));
		if (length + strlen(piece) >= size) {
			memcpy(buffer + cut, ellipsis, sizeof(ellipsis));
			break;
		}
		length = (size_t)(stpcpy(buffer + length, piece) - buffer);
		if (length + sizeof(ellipsis) <= size)
			cut = length;
	}
	return buffer;
}

void text_print_wrapped(FILE *file, int column, const char *text)
{
	for (;;) {
		const char *end = text, *space = NULL;

		for (int width = column; *end && (width <= 80 || !space); width++) {
			space = *end == ' ' ? end : space;
			text_take_character(&end);
			if (!*end && width < 80)
				space = NULL;
		}
		fprintf(file, "%.*s\n", (int)((space ? space : end) - text), text);
		if (!space || !space[1])
			return;
		text = space + 1;
		fprintf(file, "%*s", column, "");
	}
}

void text_join_choices(char *buffer, size_t size, const char *const *choices)
{
	size_t length = 0;

	buffer[0] = '\0';
	for (size_t i = 0; choices[i] && length < size; i++) {
		const char *separator = i == 0 ? "" : choices[i + 1] ? ", " : " or ";

		length += (size_t)snprintf(buffer + length, size - length, "%s%s", separator, choices[i]);
	}
}

static struct quantity_text from_quantity(double value, double step, const char *const *units)
{
	struct quantity_text quantity;

	for (; value >= step && units[1]; units++)
		value /= step;
	snprintf(quantity.text, sizeof(quantity.text), "%.6g%s", value, *units);
	return quantity;
}

struct quantity_text text_from_frequency(double hz)
{
	return from_quantity(hz, 1000, (const char *const[]){ "Hz", "kHz", "MHz", NULL });
}

struct quantity_text text_from_bytes(uint64_t bytes)
{
	return from_quantity((double)bytes, 1024,
			     (const char *const[]){ " bytes", "KiB", "MiB", "GiB", NULL });
}

void text_make_spaces_plain(char *text)
{
	for (const char *rest = text; *rest;) {
		const char *start = rest;
		uint32_t c = take_or_invalid(&rest);

		if (c == 0xa0 || (c >= 0x2000 && c <= 0x200b) || c == 0x202f || c == 0x3000)
			*text++ = ' ';
		else
			while (start < rest)
				*text++ = *start++;
	}
	*text = '\0';
}

const char *text_skip_spaces(const char *text)
{
	return text + strspn(text, SPACES);
}

char *text_trim(char *text)
{
	size_t length;

	text += strspn(text, SPACES);
	for (length = strlen(text); length > 0 && strchr(SPACES, text[length - 1]); length--)
		text[length - 1] = '\0';
	return text;
}
