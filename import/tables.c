// SPDX-License-Identifier: MIT
#include "import/tables.h"

#include "controller/dcs.h"
#include "controller/init_sequence.h"
#include "import/names.h"

enum {
	FBTFT_COMMAND = -1,
	FBTFT_DELAY = -2,
	FBTFT_END = -3,

	CELL_COMMAND = 0x1000000,
	CELL_DELAY = 0x2000000,
	CELL_VALUE_MAX = 0xffff,

	FEWEST_ITEMS_BY_NAME = 3, /* "InitStruct = { 0 }" is no table */

	COUNT_HAS_DELAY = 0x80, /* a flag in the count of a command's parameters */
	LONG_DELAY_MS = 500,    /* what a delay of 255 stands for after that flag */
	FIXED_DELAY_MS = 150,   /* the longest that drivers wait where the flag comes without a number */
};

static void note_assumption(struct sequence *sequence, struct datum datum)
{
	if (datum.assumed)
		sequence_note(sequence, datum.assumed->line, NOTE_DEFAULT, datum.assumed->text,
			      datum.assumed->text);
}

void put_opcode(const struct scope *scope, struct sequence *sequence, struct datum opcode)
{
	note_assumption(sequence, opcode);
	if (datum_is_within(opcode, 0, UINT8_MAX)) {
		sequence_add_command(sequence, opcode.token->line, (uint8_t)opcode.number);
		return;
	}

	struct remark problem = datum_problem(scope, opcode, "an opcode from 0 to 255");

	sequence_add_unreadable(sequence, problem.line, "%s", problem.text);
	sequence->command_count++;
}

static void put_parameter(const struct scope *scope, struct sequence *sequence, struct datum parameter)
{
	bool is_byte = datum_is_within(parameter, 0, UINT8_MAX);

	sequence_add_parameter(sequence, parameter.token->line, is_byte ? (uint8_t)parameter.number : 0);
	if (sequence->open_command && !step_is_drawing(sequence->open_command))
		note_assumption(sequence, parameter);
	if (!is_byte)
		step_set_problem(sequence->open_command,
				 datum_problem(scope, parameter, "a byte from 0 to 255"));
}

void put_parameters(const struct scope *scope, struct sequence *sequence, struct datum parameters)
{
	if (parameters.kind != DATUM_LIST && parameters.kind != DATUM_NONE) {
		put_parameter(scope, sequence, parameters);
		return;
	}
	note_assumption(sequence, parameters);
	for (size_t i = 0; i < parameters.count && source_spend(scope->source, 1); i++)
		put_parameter(scope, sequence, parameters.items[i]);
}

void put_delay(const struct scope *scope, struct sequence *sequence, struct datum delay, double ms_per_unit)
{
	bool is_time = delay.kind == DATUM_NUMBER && delay.number >= 0;

	sequence_add_delay(sequence, delay.token->line, is_time ? delay.number * ms_per_unit : 0);
	if (!is_time)
		step_set_problem(sequence->last, datum_problem(scope, delay, "a time"));
}

/* A table that is being read. After a mistake nothing more is read. */
struct table {
	const struct scope *scope;
	struct sequence *sequence;
	const struct datum *next, *end;
	struct remark mistake;
};

static bool has_more(const struct table *table)
{
	return table->next < table->end && !table->mistake.text && source_spend(table->scope->source, 1);
}

static void refuse(struct table *table, const struct datum *item, const char *text)
{
	if (!table->mistake.text)
		table->mistake = (struct remark){ item->token->line, text };
}

static struct datum take(struct table *table)
{
	if (table->next < table->end)
		return *table->next++;
	refuse(table, table->end - 1, "the table ends in the middle of a command; copy it to its end");
	return datum_number(table->end[-1].token, 0);
}

static int take_count(struct table *table)
{
	struct datum count = take(table);

	if (datum_is_within(count, 0, UINT8_MAX))
		return (int)count.number;
	if (!table->mistake.text)
		table->mistake = datum_problem(table->scope, count, "a count from 0 to 255");
	return 0;
}

static void take_parameters(struct table *table, int count)
{
	for (int i = 0; i < count && !table->mistake.text; i++)
		put_parameter(table->scope, table->sequence, take(table));
}

/* fbtft's list: -1, an opcode and its parameters; -2 and milliseconds; -3 at the end. */
static void read_fbtft(struct table *table)
{
	while (has_more(table)) {
		struct datum marker = take(table);

		if (datum_is_within(marker, FBTFT_END, FBTFT_END)) {
			if (has_more(table))
				refuse(table, table->next,
				       "this follows the -3 that ends the sequence; remove one of them");
			return;
		}
		if (datum_is_within(marker, FBTFT_DELAY, FBTFT_DELAY)) {
			put_delay(table->scope, table->sequence, take(table), 1);
		} else if (datum_is_within(marker, FBTFT_COMMAND, FBTFT_COMMAND)) {
			put_opcode(table->scope, table->sequence, take(table));

			/* What cannot be read may hide a marker, so it is a mistake after any command. */
			while (has_more(table) &&
			       (table->next->kind == DATUM_NUMBER ? table->next->number >= 0
								  : table->next->missing != NULL))
				take_parameters(table, 1);
		} else {
			table->mistake = datum_problem(table->scope, marker, "-1, -2 or -3");
		}
	}
	refuse(table, table->end - 1, "the sequence does not end in -3; copy it to its end, or add the -3");
}

/* fbtft's device-tree cells: 0x10000XX is a command, 0x200XXXX is a delay, and the rest are parameters. */
static void read_cells(struct table *table)
{
	while (has_more(table)) {
		struct datum cell = take(table);

		if (datum_is_within(cell, CELL_COMMAND, CELL_COMMAND + CELL_VALUE_MAX)) {
			put_opcode(table->scope, table->sequence,
				   datum_number(cell.token, cell.number - CELL_COMMAND));
			while (has_more(table) && datum_is_within(*table->next, 0, CELL_VALUE_MAX))
				take_parameters(table, 1);
		} else if (datum_is_within(cell, CELL_DELAY, CELL_DELAY + CELL_VALUE_MAX)) {
			sequence_add_delay(table->sequence, cell.token->line, cell.number - CELL_DELAY);
		} else {
			table->mistake =
				datum_problem(table->scope, cell,
					      "a command such as 0x1000011, or a delay such as 0x2000078");
		}
	}
}

/* Arduino_GFX's operations, which are told by their names since another file has their values. */
static void read_operations(struct table *table)
{
	while (has_more(table)) {
		const struct datum *item = table->next++;
		const struct token *name = item->token;

		if (token_is_any(name, "WRITE_COMMAND_8 WRITE_C8_D8 WRITE_C8_D16 WRITE_C8_BYTES"))
			put_opcode(table->scope, table->sequence, take(table));
		if (token_is_any(name, "WRITE_C8_D8 WRITE_DATA_8"))
			take_parameters(table, 1);
		else if (token_is_any(name, "WRITE_C8_D16 WRITE_DATA_16"))
			take_parameters(table, 2);
		else if (token_is_any(name, "WRITE_C8_BYTES WRITE_BYTES"))
			take_parameters(table, take_count(table));
		else if (token_is(name, "DELAY"))
			put_delay(table->scope, table->sequence, take(table), 1);
		else if (!token_is_any(name, "BEGIN_WRITE END_WRITE WRITE_COMMAND_8"))
			refuse(table, item,
			       "expected an operation with an 8-bit command, such as WRITE_C8_D8; check the "
			       "count before it");
		if (name->doubt)
			table->mistake = datum_problem(table->scope, *item, "an operation");
	}
}

/* A row is an opcode, a list and perhaps milliseconds. In C, a count precedes or follows the list. */
static void read_row(struct table *table, const struct datum *row)
{
	const struct datum *items = row->items;
	bool has_count = table->scope->language == LANGUAGE_C;
	size_t fields = has_count ? 3 : 2,
	       list_index = has_count && row->count >= 3 && items[1].kind == DATUM_NUMBER ? 2 : 1;

	if (row->kind != DATUM_LIST || row->count < fields || row->count > fields + 1 ||
	    items[list_index].kind == DATUM_NUMBER) {
		refuse(table, row,
		       has_count ? "expected a row such as {0x3A, {0x55}, 1}; write it so"
				 : "expected a row such as (0x3A, b\"\\x55\"); write it so");
		return;
	}

	struct datum parameters = items[list_index];
	int count = (int)parameters.count;

	if (has_count) {
		struct table field = { table->scope, .next = &items[3 - list_index],
				       .end = items + row->count };

		count = take_count(&field);
		table->mistake = field.mistake;
		if (count == UINT8_MAX) {
			table->next = table->end;
			return;
		}
		if ((size_t)(count & ~COUNT_HAS_DELAY) > parameters.count && parameters.kind != DATUM_UNKNOWN)
			refuse(table, row,
			       "the count is more than the parameters of this row; correct one of them");
		parameters.count = MIN(parameters.count, (size_t)(count & ~COUNT_HAS_DELAY));
	}
	put_opcode(table->scope, table->sequence, items[0]);
	put_parameters(table->scope, table->sequence, parameters);
	if (row->count > fields)
		put_delay(table->scope, table->sequence, items[fields], 1);
	else if (has_count && (count & COUNT_HAS_DELAY))
		sequence_add_delay(table->sequence, row->token->line, FIXED_DELAY_MS);
}

static void read_rows(struct table *table)
{
	while (has_more(table))
		read_row(table, table->next++);
}

/*
 * The remaining layouts are records of an opcode, a count and the parameters. Nothing marks which one a table
 * has, so a record must also make sense: a standard command has its own number of parameters.
 */
static void read_record(struct table *table, bool has_delay_byte)
{
	const struct datum *opcode = table->next;

	put_opcode(table->scope, table->sequence, take(table));

	int flagged = take_count(table), count = flagged & ~COUNT_HAS_DELAY;
	bool takes_none = datum_is_within(*opcode, DCS_SOFT_RESET, DCS_SOFT_RESET) ||
			  datum_is_within(*opcode, DCS_SLEEP_IN, DCS_NORMAL_MODE) ||
			  datum_is_within(*opcode, DCS_DISPLAY_OFF, DCS_DISPLAY_ON);

	if ((takes_none && count > 1) || (!has_delay_byte && flagged > COUNT_HAS_DELAY) ||
	    datum_is_within(*opcode, DCS_NOP, DCS_NOP))
		refuse(table, opcode,
		       "expected an opcode, a count and that many parameters; check the counts up to here, "
		       "or write the sequence as \"command\" and \"delay\" lines");
	take_parameters(table, count);
	if (!(flagged & COUNT_HAS_DELAY))
		return;

	struct datum delay = has_delay_byte ? take(table) : datum_number(opcode->token, FIXED_DELAY_MS);

	if (datum_is_within(delay, UINT8_MAX, UINT8_MAX))
		delay.number = LONG_DELAY_MS;
	put_delay(table->scope, table->sequence, delay, 1);
}

static bool ends_with(const struct table *table, ptrdiff_t count, int marker)
{
	return table->end - table->next == count && datum_is_within(table->next[0], marker, marker) &&
	       datum_is_within(table->end[-1], marker, marker);
}

/* CircuitPython's layout, and LovyanGFX's with its end marker. */
static void read_records(struct table *table)
{
	while (has_more(table) && !ends_with(table, 2, UINT8_MAX))
		read_record(table, true);
}

/* The layout of Adafruit's ST77xx library and of TFT_eSPI, which begins with the number of records. */
static void read_numbered_records(struct table *table)
{
	const struct datum *first = table->next;
	int left = take_count(table);

	for (; left > 0 && has_more(table); left--)
		read_record(table, true);
	if (left > 0 || has_more(table))
		refuse(table, first,
		       "the table does not have the number of commands that it begins with; correct it");
}

/* The layout of Adafruit's ILI9341 library, which has no numbers for its delays and ends in 0. */
static void read_terminated_records(struct table *table)
{
	while (has_more(table) && !ends_with(table, 1, 0))
		read_record(table, false);
	if (!has_more(table))
		refuse(table, table->end - 1, "the table does not end in 0; copy it to its end");
}

struct reading {
	struct remark mistake;
	size_t command_count; /* up to the mistake */
	bool has_standard_command;
	void (*read)(struct table *table);
};

static struct reading try_layout(const struct scope *scope, struct datum list,
				 void (*read)(struct table *table))
{
	struct sequence trial = { .source = scope->source };
	struct table table = { scope, &trial, list.items, list.items + list.count, { 0 } };

	read(&table);
	return (struct reading){
		.mistake = table.mistake,
		.command_count = trial.command_count,
		.has_standard_command = sequence_has_command(&trial, DCS_SLEEP_OUT) ||
					sequence_has_command(&trial, DCS_DISPLAY_ON) ||
					sequence_has_command(&trial, DCS_SET_PIXEL_FORMAT),
		.read = read,
	};
}

/* Returns the one layout that fits. If none does, returns the one that gets furthest, for its mistake. */
static struct reading find_layout(const struct scope *scope, struct datum list)
{
	struct datum first = list.items[0];

	if (first.kind == DATUM_LIST)
		return try_layout(scope, list, read_rows);
	if (datum_is_within(first, FBTFT_DELAY, FBTFT_COMMAND))
		return try_layout(scope, list, read_fbtft);
	if (datum_is_within(first, CELL_COMMAND, CELL_DELAY + CELL_VALUE_MAX))
		return try_layout(scope, list, read_cells);
	if (token_is_any(first.token, "BEGIN_WRITE WRITE_COMMAND_8 WRITE_C8_D8 DELAY"))
		return try_layout(scope, list, read_operations);

	struct reading plain = try_layout(scope, list, read_records);

	if (first.token->kind == TOKEN_STRING)
		return plain;

	struct reading numbered = try_layout(scope, list, read_numbered_records);
	struct reading terminated = try_layout(scope, list, read_terminated_records);

	/* These two layouts check themselves, so they come before the plain one, which may fit by chance. */
	if (!numbered.mistake.text && !terminated.mistake.text)
		numbered.mistake =
			(struct remark){ first.token->line, "this table can be read in two ways; write the "
							    "sequence as \"command\" and \"delay\" lines" };
	else if (!numbered.mistake.text || !terminated.mistake.text)
		return numbered.mistake.text ? terminated : numbered;
	else if (!plain.mistake.text ||
		 plain.command_count >= MAX(numbered.command_count, terminated.command_count))
		return plain;
	return numbered.command_count >= terminated.command_count ? numbered : terminated;
}

static bool may_be_table(struct datum list)
{
	return list.kind == DATUM_LIST && list.count > 0 && list.count <= INIT_SEQUENCE_MAX_BYTES;
}

bool is_table(const struct scope *scope, struct datum list, const char *name)
{
	if (!may_be_table(list))
		return false;
	if (name && name_suggests_table(name) && list.count >= FEWEST_ITEMS_BY_NAME && !list.items[0].keyword)
		return true;

	struct reading reading = find_layout(scope, list);

	return reading.read == read_operations || (!reading.mistake.text && reading.has_standard_command);
}

void put_table(const struct scope *scope, struct sequence *sequence, struct datum list)
{
	if (!may_be_table(list)) {
		sequence_add_unreadable(sequence, list.token->line,
					"expected a table of 1 to %d numbers; is it the right one?",
					INIT_SEQUENCE_MAX_BYTES);
		return;
	}

	struct reading reading = find_layout(scope, list);
	struct table table = { scope, sequence, list.items, list.items + list.count, { 0 } };

	note_assumption(sequence, list);
	if (reading.mistake.text) {
		sequence_add_unreadable(sequence, reading.mistake.line, "%s", reading.mistake.text);
		sequence->command_count += MAX(reading.command_count, 1);
	} else {
		reading.read(&table);
	}
}
