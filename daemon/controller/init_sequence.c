// SPDX-License-Identifier: MIT
#include "controller/init_sequence.h"

#include <errno.h>
#include <string.h>

#include "common/file.h"
#include "common/text.h"
#include "controller/dcs.h"

#define SPACES " \t\n\r\v\f"

enum {
	RECORD_HEADER_BYTES = 2,
	MAX_QUOTED = 32, /* the longest word that an error quotes */
};

/* The header of the binary form, which a version byte follows. */
static const uint8_t magic[15] = "MIPI DBI";

bool init_records_next(const uint8_t *records, size_t length, size_t *position, struct init_step *step)
{
	size_t left = length - *position;

	if (left < RECORD_HEADER_BYTES || left - RECORD_HEADER_BYTES < records[*position + 1])
		return false;

	const uint8_t *record = records + *position;

	*step = (struct init_step){
		.is_delay = record[0] == DCS_NOP && record[1] == 1,
		.opcode = record[0],
		.count = record[1],
		.parameters = record + RECORD_HEADER_BYTES,
	};
	*position += RECORD_HEADER_BYTES + step->count;
	return true;
}

int init_sequence_append(struct init_sequence *sequence, struct init_step step, struct opcode_rules rules,
			 struct error *error)
{
	unsigned delay_ms = sequence->delay_ms + (step.is_delay ? step.parameters[0] : 0);
	uint8_t *record = sequence->records + sequence->length;
	size_t length = RECORD_HEADER_BYTES + step.count;
	int result = step.is_delay || !rules.controller ? 0 : opcode_rules_admit(rules, step.opcode, error);

	if (result < 0)
		return result;
	if (length > sizeof(sequence->records) - sequence->length)
		return error_set(
			error, -E2BIG,
			"the init sequence is longer than %d bytes; leave out any pixels that it writes",
			INIT_SEQUENCE_MAX_BYTES);
	if (delay_ms > INIT_SEQUENCE_MAX_DELAY_MS)
		return error_set(error, -E2BIG, "the delays add up to more than %d ms; shorten them",
				 INIT_SEQUENCE_MAX_DELAY_MS);

	record[0] = step.opcode;
	record[1] = step.count;
	memcpy(record + RECORD_HEADER_BYTES, step.parameters, step.count);
	sequence->length += length;
	sequence->delay_ms = delay_ms;
	return 0;
}

struct word {
	const char *text;
	size_t length; /* 0 at the end of the statement */
};

static struct word take_word(const char **text)
{
	struct word word = { .text = *text + strspn(*text, SPACES) };

	word.length = strcspn(word.text, SPACES "#");
	*text = word.text + word.length;
	return word;
}

static bool word_is(struct word word, const char *keyword)
{
	return word.length == strlen(keyword) && strncasecmp(word.text, keyword, word.length) == 0;
}

static int word_error(struct word word, const char *expected, struct error *error)
{
	char cut[4 * MAX_QUOTED] = "", quoted[MAX_QUOTED];

	memcpy(cut, word.text, MIN(word.length, sizeof(cut) - 1));
	return error_set(error, -EINVAL, "\"%s\": expected %s", text_escape(quoted, sizeof(quoted), cut),
			 expected);
}

static int word_base(struct word word)
{
	if (word.length < 3 || word.text[0] != '0')
		return 10;
	switch (text_lower(word.text[1])) {
	case 'x':
		return 16;
	case 'o':
		return 8;
	case 'b':
		return 2;
	default:
		return 10;
	}
}

static int word_to_byte(struct word word, uint8_t *byte, struct error *error)
{
	static const char digits[] = "0123456789abcdef";
	int base = word_base(word), value = 0;

	for (size_t i = base == 10 ? 0 : 2; i < word.length; i++) {
		const char *digit = memchr(digits, text_lower(word.text[i]), base);

		if (!digit)
			return word_error(word, "a number such as 17 or 0x11, with spaces between numbers",
					  error);
		value = value * base + (int)(digit - digits);
		if (value > UINT8_MAX)
			return word_error(word, "at most 255; write a longer delay as several", error);
	}
	if (base == 10 && word.text[0] == '0' && value > 0)
		return word_error(word, "no leading zero; write 0x for hexadecimal or 0o for octal", error);
	*byte = (uint8_t)value;
	return 0;
}

int init_sequence_add_statement(struct init_sequence *sequence, const char *statement,
				struct opcode_rules rules, struct error *error)
{
	struct word keyword = take_word(&statement);
	bool is_delay = word_is(keyword, "delay");
	uint8_t numbers[1 + UINT8_MAX] = { 0 };
	size_t count = 0;

	if (keyword.length == 0)
		return 0;
	if (!is_delay && !word_is(keyword, "command"))
		return word_error(keyword,
				  "\"command OPCODE [PARAMETER...]\" or \"delay MS\"; "
				  "paneld --import converts a sequence in another form",
				  error);

	for (struct word word; (word = take_word(&statement)).length > 0; count++) {
		if (count == sizeof(numbers))
			return error_set(error, -E2BIG, "a command takes at most %d parameters", UINT8_MAX);

		int result = word_to_byte(word, &numbers[count], error);

		if (result < 0)
			return result;
	}
	if (is_delay && count != 1)
		return error_set(error, -EINVAL,
				 "delay takes one number of milliseconds, as in \"delay 120\"");
	if (count == 0)
		return error_set(error, -EINVAL, "command needs an opcode, as in \"command 0x11\"");

	struct init_step step = { .is_delay = true, .opcode = DCS_NOP, .count = 1, .parameters = numbers };

	/* The binary form cannot tell "command 0 N" from "delay N", so they are the same here too. */
	if (!is_delay)
		step = (struct init_step){ numbers[0] == DCS_NOP && count == 2, numbers[0], count - 1,
					   numbers + 1 };
	return init_sequence_append(sequence, step, rules, error);
}

static int add_text(struct init_sequence *sequence, const char *name, const uint8_t *bytes, size_t length,
		    struct opcode_rules rules, struct error *error)
{
	AUTO_FREE char *text = text_decode(bytes, length);
	char *rest = text;

	if (!text)
		return error_set(error, -ENOMEM, "%s: out of memory", name);
	text_make_spaces_plain(text);
	for (unsigned number = 1; rest; number++) {
		int result = init_sequence_add_statement(sequence, strsep(&rest, "\n"), rules, error);

		if (result < 0)
			return error_prefix(error, result, "%s:%u", name, number);
	}
	return 0;
}

static int add_binary(struct init_sequence *sequence, const char *name, const uint8_t *bytes, size_t length,
		      struct opcode_rules rules, struct error *error)
{
	size_t position = sizeof(magic) + 1;

	if (length < position || memcmp(bytes, magic, sizeof(magic)) != 0)
		return error_set(
			error, -EINVAL,
			"%s: the header is damaged: \"MIPI DBI\" must be followed by seven zero bytes "
			"and a version; compile the file again, or use its text form",
			name);
	if (bytes[sizeof(magic)] != 1)
		return error_set(error, -EINVAL, "%s: version %u of the format is unknown; only 1 exists",
				 name, bytes[sizeof(magic)]);

	while (position < length) {
		size_t start = position;
		struct init_step step;
		int result = init_records_next(bytes, length, &position, &step)
				     ? init_sequence_append(sequence, step, rules, error)
				     : error_set(error, -EINVAL,
						 "the command runs past the end of the file; copy or compile "
						 "the file again");

		if (result < 0)
			return error_prefix(error, result, "%s: byte %zu", name, start);
	}
	return 0;
}

bool init_file_is_binary(const uint8_t *bytes, size_t length)
{
	size_t title_length = strlen((const char *)magic);

	return length >= title_length && memcmp(bytes, magic, title_length) == 0;
}

int init_sequence_add_bytes(struct init_sequence *sequence, const char *name, const uint8_t *bytes,
			    size_t length, struct opcode_rules rules, struct error *error)
{
	size_t old_length = sequence->length;
	unsigned old_delay_ms = sequence->delay_ms;
	bool is_binary = init_file_is_binary(bytes, length);
	int result = (is_binary ? add_binary : add_text)(sequence, name, bytes, length, rules, error);

	if (result == 0 && sequence->length == old_length)
		return error_set(error, -EINVAL, "%s: the file holds no commands; is it the right one?",
				 name);
	if (result < 0) {
		sequence->length = old_length;
		sequence->delay_ms = old_delay_ms;
	}
	return result;
}

int init_sequence_add_file(struct init_sequence *sequence, const char *path, struct opcode_rules rules,
			   struct error *error)
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length;
	int result = file_read(path, INIT_FILE_MAX_BYTES, &bytes, &length, error);

	return result < 0 ? result : init_sequence_add_bytes(sequence, path, bytes, length, rules, error);
}

const uint8_t *init_sequence_find(const struct init_sequence *sequence, uint8_t opcode, size_t count)
{
	const uint8_t *found = NULL;
	struct init_step step;

	for (size_t position = 0; init_records_next(sequence->records, sequence->length, &position, &step);) {
		if (!step.is_delay && step.opcode == opcode && step.count >= count)
			found = step.parameters;
	}
	return found;
}
