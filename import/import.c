// SPDX-License-Identifier: MIT
#include "import/import.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/text.h"
#include "controller/dcs.h"
#include "import/fbtft.h"
#include "import/hints.h"
#include "import/listing.h"
#include "import/module.h"
#include "import/properties.h"

enum {
	ADDRESS_MODE_SWAPS_AXES = 0x20,
};

static void add_records(struct sequence *sequence, const struct init_sequence *records, size_t position,
			int line)
{
	for (struct init_step step; init_records_next(records->records, records->length, &position, &step);) {
		if (step.is_delay) {
			sequence_add_delay(sequence, line, step.parameters[0]);
			continue;
		}
		sequence_add_command(sequence, line, step.opcode);
		for (size_t i = 0; i < step.count; i++)
			sequence_add_parameter(sequence, line, step.parameters[i]);
	}
}

static void read_binary(const uint8_t *bytes, size_t length, struct sequence *sequence)
{
	struct source *source = sequence->source;
	struct init_sequence records = { 0 };

	source->result = init_sequence_add_bytes(&records, source->name, bytes, length,
						 (struct opcode_rules){ 0 }, source->error);
	add_records(sequence, &records, 0, 0);
}

static bool is_statements(const char *text)
{
	for (text = text_skip_spaces(text); *text == '#';)
		text = start_of_next_line(text);

	size_t length = strcspn(text, " \t");

	return isdigit((unsigned char)text[length + strspn(text + length, " \t")]) &&
	       (strncasecmp(text, "command", length) == 0 || strncasecmp(text, "delay", length) == 0);
}

static void read_statements(char *text, struct sequence *sequence)
{
	struct init_sequence records = { 0 };
	struct error error;

	for (int line = 1; text && !source_has_failed(sequence->source); line++) {
		size_t start = records.length;
		const char *statement = text_skip_spaces(strsep(&text, "\n"));

		if (*statement && *statement != '#' && !strchr("cCdD", *statement))
			source_fail(sequence->source, line,
				    "expected \"command\" or \"delay\", as in the lines before; put # before "
				    "a comment");
		else if (init_sequence_add_statement(&records, statement, (struct opcode_rules){ 0 },
						     &error) < 0)
			source_fail(sequence->source, line, "%s", error.text);
		add_records(sequence, &records, start, line);
	}
}

/* Reads the code again with the sides of --size. The user must choose if that changes the sequence. */
static void check_size(const struct import_request *request, const char *text, struct sequence *sequence)
{
	struct error error;
	AUTO(source_clear) struct source source = { sequence->source->name, &error, .result = 0 };
	struct sequence resized = { .source = &source };
	struct import_request other = *request;
	const char *advice = "";
	bool is_turned = false;

	for (const struct step *step = sequence->first; step; step = step->next)
		if (step->kind == STEP_COMMAND && step->opcode == DCS_SET_ADDRESS_MODE)
			is_turned = step->parameters[0] & ADDRESS_MODE_SWAPS_AXES;

	int line = hints_add_size(&source, text, is_turned, &other);

	if (line == 0)
		return;
	listing_read(text, &other, &resized);
	for (size_t i = request->defines.count; i < other.defines.count; i++)
		advice = source_format(sequence->source, "%s --define %s", advice, other.defines.texts[i]);
	if (!sequences_equal(sequence, &resized))
		source_fail(sequence->source, line,
			    "this size contradicts --size, and decides what is sent; add%s, or the values "
			    "that your build has",
			    advice);
	sequence_note(sequence, line,
		      "this size contradicts --size, but does not change what is sent; check that --size is "
		      "that of your glass");
}

static void read_any_form(const struct import_request *request, const uint8_t *bytes, size_t length,
			  struct sequence *sequence)
{
	static const uint8_t device_tree_magic[] = { 0xd0, 0x0d, 0xfe, 0xed };
	AUTO_FREE char *text = NULL;

	if (init_file_is_binary(bytes, length)) {
		read_binary(bytes, length, sequence);
		hints_refuse(sequence->source, request);
		return;
	}
	if (length >= sizeof(device_tree_magic) &&
	    memcmp(bytes, device_tree_magic, sizeof(device_tree_magic)) == 0) {
		source_fail(sequence->source, 0,
			    "this is a compiled device tree; convert it with dtc -I dtb -O dts FILE, and "
			    "import the output");
		return;
	}
	text = text_decode(bytes, length);
	if (!text) {
		sequence->source->result = error_no_memory(sequence->source->error);
		return;
	}
	text_make_spaces_plain(text);
	if (is_statements(text) || properties_read(text, sequence)) {
		if (is_statements(text))
			read_statements(text, sequence);
		hints_refuse(sequence->source, request);
		return;
	}

	struct fbtft_settings fbtft = fbtft_isolate_option(text, sequence);

	listing_read(text, request, sequence);
	if (request->window.width > 0 && sequence->command_count > 0)
		check_size(request, text, sequence);
	fbtft_apply(fbtft, sequence);
}

int import_module(const struct import_request *request, const char *name, const uint8_t *bytes, size_t length,
		  struct imported *imported, struct error *error)
{
	AUTO(source_clear) struct source source = { name, error, .result = 0 };
	struct sequence sequence = { .source = &source };
	struct module module;

	read_any_form(request, bytes, length, &sequence);
	import_build_module(&module, request, &sequence);
	if (!source_has_failed(&source))
		import_write_module(&module, imported);
	return source.result;
}

void imported_clear(struct imported *imported)
{
	free(imported->module);
	free(imported->warnings);
	*imported = (struct imported){ 0 };
}
