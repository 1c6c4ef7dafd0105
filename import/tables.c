// SPDX-License-Identifier: MIT
#include "import/tables.h"

#include "controller/dcs.h"
#include "controller/init_sequence.h"
#include "import/names.h"

#define TWO_WAYS "this table can be read in two ways; write the sequence as \"command\" and \"delay\" lines"

enum {
	FBTFT_COMMAND = -1,
	FBTFT_DELAY = -2,
	FBTFT_END = -3,

	CELL_COMMAND = 0x1000000,
	CELL_DELAY = 0x2000000,
	CELL_VALUE_MAX = 0xffff,

	FEWEST_ITEMS_BY_NAME = 3, /* "InitStruct = { 0 }" is no table */

	LVGL_DELAY_UNIT_MS = 10,

	COUNT_HAS_DELAY = 0x80, /* a flag in the count of a command's parameters */
	LONG_DELAY_MS = 500,    /* what a delay of 255 stands for after that flag */
	FIXED_DELAY_MS = 150,   /* the longest that drivers wait where the flag comes without a number */
};

void note_default(struct sequence *sequence, struct value value)
{
	if (value.assumed)
		sequence_note(sequence, value.assumed->line,
			      "%.64s is taken at its default; to change that, add --define %.64s=VALUE",
			      value.assumed->text, value.assumed->text);
}

void put_opcode(struct program *program, struct sequence *sequence, struct value opcode)
{
	note_default(sequence, opcode);
	if (value_is_within(opcode, 0, UINT8_MAX)) {
		sequence_add_command(sequence, opcode.token->line, (uint8_t)opcode.number);
		return;
	}

	struct diagnostic problem = value_problem(program->source, opcode, "an opcode from 0 to 255");

	sequence_add_unreadable(sequence, problem.line, "%s", problem.text);
	sequence->command_count++;
}

static void put_parameter(struct program *program, struct sequence *sequence, struct value parameter)
{
	bool is_byte = value_is_within(parameter, 0, UINT8_MAX);

	sequence_add_parameter(sequence, parameter.token->line, is_byte ? (uint8_t)parameter.number : 0);
	if (sequence->open_command && !step_is_drawing(sequence->open_command))
		note_default(sequence, parameter);
	if (!is_byte)
		step_set_problem(sequence->open_command,
				 value_problem(program->source, parameter, "a byte from 0 to 255"));
}

void put_parameters(struct program *program, struct sequence *sequence, struct value parameters)
{
	if (parameters.object && parameters.object->escaped.cause)
		parameters = value_because(parameters.object->escaped, parameters.token);
	if (parameters.kind != VALUE_LIST && parameters.kind != VALUE_NONE) {
		put_parameter(program, sequence, parameters);
		return;
	}
	note_default(sequence, parameters);
	for (size_t i = 0; i < parameters.count && source_spend(program->source, 1); i++)
		put_parameter(program, sequence, parameters.items[i]);
}

void put_delay(struct program *program, struct sequence *sequence, struct value delay, double ms_per_unit)
{
	/* A fraction shows that the unit is not milliseconds. */
	bool is_time = ms_per_unit == 1 ? value_is_within(delay, 0, UINT32_MAX)
					: delay.kind == VALUE_NUMBER && delay.number >= 0;

	sequence->is_in_loop = program->frame.loops > 0;
	sequence_add_delay(sequence, delay.token->line, is_time ? delay.number * ms_per_unit : 0);
	if (!is_time)
		step_set_problem(sequence->last, value_problem(program->source, delay, "a time"));
}

/* A table that is being read. After a mistake nothing more is read. */
struct table {
	struct program *program;
	struct sequence *sequence;
	const struct value *next, *end;
	struct diagnostic mistake;
};

static bool has_more(const struct table *table)
{
	return table->next < table->end && !table->mistake.text && source_spend(table->program->source, 1);
}

static void refuse(struct table *table, const struct value *item, const char *text)
{
	if (!table->mistake.text)
		table->mistake = (struct diagnostic){ item->token->line, text };
}

static struct value take(struct table *table)
{
	if (table->next < table->end)
		return *table->next++;
	refuse(table, table->end - 1, "the table ends in the middle of a command; copy it to its end");
	return value_number(table->end[-1].token, 0, TYPE_INT);
}

static int take_count(struct table *table)
{
	struct value count = take(table);

	if (value_is_within(count, 0, UINT8_MAX))
		return (int)count.number;
	if (!table->mistake.text)
		table->mistake = value_problem(table->program->source, count, "a count from 0 to 255");
	return 0;
}

static void take_parameters(struct table *table, int count)
{
	for (int i = 0; i < count && !table->mistake.text; i++)
		put_parameter(table->program, table->sequence, take(table));
}

/* fbtft's list: -1, an opcode and its parameters; -2 and milliseconds; -3 at the end. */
static void read_fbtft(struct table *table)
{
	while (has_more(table)) {
		struct value marker = take(table);

		if (value_is_within(marker, FBTFT_END, FBTFT_END)) {
			if (has_more(table))
				refuse(table, table->next,
				       "this follows the -3 that ends the sequence; remove one of them");
			return;
		}
		if (value_is_within(marker, FBTFT_DELAY, FBTFT_DELAY)) {
			put_delay(table->program, table->sequence, take(table), 1);
		} else if (value_is_within(marker, FBTFT_COMMAND, FBTFT_COMMAND)) {
			put_opcode(table->program, table->sequence, take(table));

			/* What cannot be read may hide a marker, so it is a mistake after any command. */
			while (has_more(table) &&
			       (table->next->kind == VALUE_NUMBER ? table->next->number >= 0
								  : table->next->is_missing))
				take_parameters(table, 1);
		} else {
			table->mistake = value_problem(table->program->source, marker, "-1, -2 or -3");
		}
	}
	refuse(table, table->end - 1, "the sequence does not end in -3; copy it to its end, or add the -3");
}

/* fbtft's device-tree cells: 0x10000XX is a command, 0x200XXXX is a delay, and the rest are parameters. */
static void read_cells(struct table *table)
{
	while (has_more(table)) {
		struct value cell = take(table);

		if (value_is_within(cell, CELL_COMMAND, CELL_COMMAND + CELL_VALUE_MAX)) {
			put_opcode(table->program, table->sequence,
				   value_number(cell.token, cell.number - CELL_COMMAND, TYPE_INT));
			while (has_more(table) && value_is_within(*table->next, 0, CELL_VALUE_MAX))
				take_parameters(table, 1);
		} else if (value_is_within(cell, CELL_DELAY, CELL_DELAY + CELL_VALUE_MAX)) {
			sequence_add_delay(table->sequence, cell.token->line, cell.number - CELL_DELAY);
		} else {
			table->mistake =
				value_problem(table->program->source, cell,
					      "a command such as 0x1000011, or a delay such as 0x2000078");
		}
	}
}

/* Arduino_GFX's operations, which are told by their names since another file has their values. */
static void read_operations(struct table *table)
{
	while (has_more(table)) {
		const struct value *item = table->next++;
		const struct token *name = item->token;

		if (token_is_any(name, "WRITE_COMMAND_8 WRITE_C8_D8 WRITE_C8_D16 WRITE_C8_BYTES"))
			put_opcode(table->program, table->sequence, take(table));
		if (token_is_any(name, "WRITE_C8_D8 WRITE_DATA_8"))
			take_parameters(table, 1);
		else if (token_is_any(name, "WRITE_C8_D16 WRITE_DATA_16"))
			take_parameters(table, 2);
		else if (token_is_any(name, "WRITE_C8_BYTES WRITE_BYTES"))
			take_parameters(table, take_count(table));
		else if (token_is(name, "DELAY"))
			put_delay(table->program, table->sequence, take(table), 1);
		else if (!token_is_any(name, "BEGIN_WRITE END_WRITE WRITE_COMMAND_8"))
			refuse(table, item,
			       "expected an operation with an 8-bit command, such as WRITE_C8_D8; check the "
			       "count before it");
		if (name->guard)
			table->mistake = value_problem(table->program->source, *item, "an operation");
	}
}

/* A row is an opcode, a list and perhaps milliseconds. In C, a count precedes or follows the list. */
static void read_row(struct table *table, const struct value *row)
{
	const struct value *items = row->items;
	bool has_count = table->program->language == LANGUAGE_C;
	size_t fields = has_count ? 3 : 2,
	       list_index = has_count && row->count >= 3 && items[1].kind == VALUE_NUMBER ? 2 : 1;

	/* ESPHome's rows are only an opcode and its parameters. */
	if (!has_count && row->kind == VALUE_LIST && row->count > 0 &&
	    (row->count == 1 || items[1].kind == VALUE_NUMBER)) {
		put_opcode(table->program, table->sequence, items[0]);
		for (size_t i = 1; i < row->count; i++)
			put_parameter(table->program, table->sequence, items[i]);
		return;
	}
	if (row->count < fields || row->count > fields + 1 || (row->object && row->object->escaped.cause) ||
	    items->keyword || items[list_index].kind == VALUE_NUMBER) {
		refuse(table, row,
		       has_count ? "expected a row such as {0x3A, {0x55}, 1}; write it so"
				 : "expected a row such as (0x3A, b\"\\x55\"); write it so");
		return;
	}

	struct value parameters = items[list_index];
	int count = (int)parameters.count;

	if (has_count) {
		struct table field = { table->program, .next = &items[3 - list_index],
				       .end = items + row->count };

		count = take_count(&field);
		table->mistake = field.mistake;
		if (count == UINT8_MAX) {
			table->next = table->end;
			return;
		}
		if ((size_t)(count & ~COUNT_HAS_DELAY) > parameters.count && parameters.kind != VALUE_UNKNOWN)
			refuse(table, row,
			       "the count is more than the parameters of this row; correct one of them");
		parameters.count = MIN(parameters.count, (size_t)(count & ~COUNT_HAS_DELAY));
	}
	put_opcode(table->program, table->sequence, items[0].count == 1 ? *items[0].items : items[0]);
	put_parameters(table->program, table->sequence, parameters);
	if (row->count > fields)
		put_delay(table->program, table->sequence, items[fields], 1);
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
	const struct value *opcode = table->next;

	put_opcode(table->program, table->sequence, take(table));

	int flagged = take_count(table), count = flagged & ~COUNT_HAS_DELAY;
	bool takes_none = value_is_within(*opcode, DCS_SOFT_RESET, DCS_SOFT_RESET) ||
			  value_is_within(*opcode, DCS_SLEEP_IN, DCS_NORMAL_MODE) ||
			  value_is_within(*opcode, DCS_DISPLAY_OFF, DCS_DISPLAY_ON);

	if ((takes_none && count > 1) || (!has_delay_byte && flagged > COUNT_HAS_DELAY) ||
	    value_is_within(*opcode, DCS_NOP, DCS_NOP))
		refuse(table, opcode,
		       "expected an opcode, a count and that many parameters; check the counts up to here, "
		       "or write the sequence as \"command\" and \"delay\" lines");
	take_parameters(table, count);
	if (!(flagged & COUNT_HAS_DELAY))
		return;

	struct value delay =
		has_delay_byte ? take(table) : value_number(opcode->token, FIXED_DELAY_MS, TYPE_INT);

	if (value_is_within(delay, UINT8_MAX, UINT8_MAX))
		delay.number = LONG_DELAY_MS;
	put_delay(table->program, table->sequence, delay, 1);
}

static bool ends_with(const struct table *table, ptrdiff_t count, int marker)
{
	return table->end - table->next == count && value_is_within(table->next[0], marker, marker) &&
	       value_is_within(table->end[-1], marker, marker);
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
	const struct value *first = table->next;
	int left = take_count(table);

	for (; left > 0 && has_more(table); left--)
		read_record(table, true);
	if (left > 0 || has_more(table))
		refuse(table, first,
		       "the table does not have the number of commands that it begins with; correct it");
}

/*
 * The layout of Adafruit's ILI9341 library, which has no numbers for its delays and ends in 0. ESPHome adds
 * that a count of FFh marks a delay, whose length is in the seven low bits of the byte before it.
 */
static void read_terminated_records(struct table *table)
{
	while (has_more(table) && !ends_with(table, 1, 0)) {
		if (table->end - table->next < 2 || !value_is_within(table->next[1], UINT8_MAX, UINT8_MAX)) {
			read_record(table, false);
			continue;
		}
		int ms = take_count(table) & ~COUNT_HAS_DELAY;

		sequence_add_delay(table->sequence, take(table).token->line, ms);
	}
	if (!has_more(table))
		refuse(table, table->end - 1, "the table does not end in 0; copy it to its end");
}

/* In LVGL's layout, FFh and a number are a delay, and FFh FFh is the end. */
static void read_lvgl_records(struct table *table)
{
	while (has_more(table) && !ends_with(table, 2, UINT8_MAX)) {
		int line = table->next->token->line;

		if (value_is_within(*table->next, UINT8_MAX, UINT8_MAX) && table->next++)
			sequence_add_delay(table->sequence, line, take_count(table) * LVGL_DELAY_UNIT_MS);
		else
			read_record(table, false);
	}
	if (!has_more(table))
		refuse(table, table->end - 1, "the table does not end in FFh FFh; copy it to its end");
}

struct reading {
	struct diagnostic mistake;
	size_t command_count; /* up to the mistake */
	bool has_standard_command, has_opcode_ff;
	void (*read)(struct table *table);
};

static struct reading try_layout(struct program *program, struct value list,
				 void (*read)(struct table *table))
{
	struct sequence trial = { .source = program->source };
	struct table table = { program, &trial, list.items, list.items + list.count, { 0 } };

	read(&table);
	return (struct reading){
		.mistake = table.mistake,
		.command_count = trial.command_count,
		.has_standard_command = sequence_has_command(&trial, DCS_SLEEP_OUT) ||
					sequence_has_command(&trial, DCS_DISPLAY_ON) ||
					sequence_has_command(&trial, DCS_SET_PIXEL_FORMAT),
		.has_opcode_ff = sequence_has_command(&trial, UINT8_MAX),
		.read = read,
	};
}

/* Returns the one layout that fits. If none does, returns the one that gets furthest, for its mistake. */
static struct reading find_layout(struct program *program, struct value list)
{
	struct value first = list.items[0];

	if (first.kind == VALUE_LIST || first.kind == VALUE_RECORD)
		return try_layout(program, list, read_rows);
	if (value_is_within(first, FBTFT_DELAY, FBTFT_COMMAND))
		return try_layout(program, list, read_fbtft);
	if (value_is_within(first, CELL_COMMAND, CELL_DELAY + CELL_VALUE_MAX))
		return try_layout(program, list, read_cells);
	if (token_is_any(first.token, "BEGIN_WRITE WRITE_COMMAND_8 WRITE_C8_D8 DELAY"))
		return try_layout(program, list, read_operations);

	const struct token *last = list.items[list.count - 1].token;
	struct reading plain = try_layout(program, list, read_records),
		       lvgl = try_layout(program, list, read_lvgl_records);

	if (first.token->kind == TOKEN_STRING)
		return plain;
	if (strstr(last->macro ? last->macro : last->text, "LCD_CMD_EOF") ||
	    (plain.mistake.text && !lvgl.mistake.text))
		return lvgl;
	if (!lvgl.mistake.text && plain.has_opcode_ff)
		return (struct reading){ .mistake = { first.token->line, TWO_WAYS }, plain.command_count };

	struct reading numbered = try_layout(program, list, read_numbered_records);
	struct reading terminated = try_layout(program, list, read_terminated_records);

	/* These two layouts check themselves, so they come before the plain one, which may fit by chance. */
	if (!numbered.mistake.text && !terminated.mistake.text)
		numbered.mistake = (struct diagnostic){ first.token->line, TWO_WAYS };
	else if (!numbered.mistake.text || !terminated.mistake.text)
		return numbered.mistake.text ? terminated : numbered;
	else if (!plain.mistake.text ||
		 plain.command_count >= MAX(numbered.command_count, terminated.command_count))
		return plain;
	return numbered.command_count >= terminated.command_count ? numbered : terminated;
}

static bool may_be_table(struct value list)
{
	return list.kind == VALUE_LIST && list.count > 0 && list.count <= INIT_SEQUENCE_MAX_BYTES;
}

bool is_table(struct program *program, struct value list, const char *name)
{
	if (!may_be_table(list))
		return false;
	if (name && name_suggests_table(name) && list.count >= FEWEST_ITEMS_BY_NAME &&
	    !list.items[0].keyword && list.items[0].kind != VALUE_TEXT)
		return true;

	struct reading reading = find_layout(program, list);

	return reading.read == read_operations ||
	       (!reading.mistake.text &&
		(reading.has_standard_command ||
		 (reading.command_count >= FEWEST_ITEMS_BY_NAME &&
		  value_is_within(list.items[list.count - 1], UINT8_MAX, UINT8_MAX) &&
		  value_is_within(list.items[list.count - 2], UINT8_MAX, UINT8_MAX))));
}

void put_table(struct program *program, struct sequence *sequence, struct value list)
{
	if (list.object && list.object->escaped.cause)
		list = value_because(list.object->escaped, list.token);
	if (!may_be_table(list)) {
		sequence_add_unreadable(
			sequence, list.token->line, "%s",
			value_problem(program->source, list, "a table of 1 to 8192 numbers").text);
		sequence->command_count++;
		return;
	}

	struct reading reading = find_layout(program, list);
	struct table table = { program, sequence, list.items, list.items + list.count, { 0 } };

	note_default(sequence, list);
	if (reading.mistake.text) {
		sequence_add_unreadable(sequence, reading.mistake.line, "%s", reading.mistake.text);
		sequence->command_count += MAX(reading.command_count, 1);
	} else {
		reading.read(&table);
	}
}

void record_table(struct program *program, const struct token *name, struct value list, bool extends)
{
	const struct function *function = program->frame.function;
	const struct object *owner = function                         ? function->owner
				     : program->frame.scope->is_class ? program->frame.scope
								      : NULL;
	struct named_table **link = &program->tables;
	bool is_sequence = list.kind == VALUE_UNKNOWN ? name_suggests_sequence(name->text)
						      : is_table(program, list, name->text);

	while (*link && source_spend(program->source, 1) &&
	       (!token_is((*link)->name, name->text) || (*link)->owner != owner ||
		(*link)->function != function))
		link = &(*link)->next;
	if (*link && is_sequence && !extends && !function && (*link)->list.kind == VALUE_LIST)
		source_fail(
			program->source, name->line,
			"line %d has a sequence named %.64s too; delete the one that is not for your board",
			(*link)->name->line, name->text);
	if (!*link && is_sequence && name->kind == TOKEN_NAME)
		*link = source_allocate(program->source, 1, sizeof(**link));
	list.token = name;
	if (*link)
		**link = (struct named_table){ (*link)->next, name, owner, function, list };
}
