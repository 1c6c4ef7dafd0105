// SPDX-License-Identifier: MIT
#include "import/listing.h"

#include "controller/dcs.h"
#include "import/names.h"
#include "import/preprocessor.h"
#include "import/program.h"
#include "import/tables.h"

enum {
	SMALLEST_CELL_COMMAND = 0x1000000,
	FEWEST_COMMANDS = 3, /* of a sequence that does not wake the chip */
	MAX_CANDIDATES_NAMED = 6,
};

/* Device trees */

static bool is_cells_property(const struct token *token, const char *name)
{
	return token_is(token, name) && token_is(token + 1, "=") && token_is(token + 2, "<");
}

/* Reads cells up to the ">" that no ", <" follows. */
static void put_cells(struct program *program, struct span span, bool has_brackets)
{
	struct source *source = program->scope.source;
	struct datum *items = source_allocate(source, (size_t)(span.end - span.begin) + 1, sizeof(*items));
	struct datum list = { .kind = DATUM_LIST, .items = items, .token = span.begin };
	const struct token *token = span.begin;

	for (; items && token < span.end; token = token_skip(token)) {
		const struct token *next = token + 1 + (token_is(token + 1, ",") && token_is(token + 2, ";"));

		if (token_is(token, ">") && token_is(token + 1, ",") && token_is(next + 1, "<"))
			token = next + 1;
		else if (token_is(token, ">"))
			break;
		else if (!token_is(token, ";"))
			items[list.count++] =
				evaluate(&program->scope, (struct span){ token, token_skip(token) });
	}
	if (has_brackets && token == span.end)
		source_fail(source, span.begin->line,
			    "the cells do not end in \">\"; copy them to their end");
	if (list.count > 0 && !datum_is_within(items[0], SMALLEST_CELL_COMMAND, UINT32_MAX))
		source_fail(source, span.begin->line,
			    "the cells do not begin with a command such as 0x1000011; copy them from their "
			    "beginning");
	put_table(&program->scope, program->sequence, list);
}

/* Returns false if the tokens have no cells. */
static bool read_device_tree(struct program *program, struct span tokens)
{
	const struct token *first = tokens.begin, *init = NULL, *rotate = NULL;
	struct sequence *sequence = program->sequence;
	bool is_16_bit = false;

	if (token_is(first, "<") || (first->number >= SMALLEST_CELL_COMMAND && !token_is(first + 1, ","))) {
		put_cells(program, (struct span){ first + token_is(first, "<"), tokens.end },
			  token_is(first, "<"));
		return true;
	}
	for (const struct token *token = first; token < tokens.end; token++) {
		if (is_cells_property(token, "init") && init)
			source_fail(
				sequence->source, token->line,
				"line %d has an init property too; delete the one that is not for your board",
				init->line);
		if (is_cells_property(token, "init"))
			init = token;
		if (is_cells_property(token, "rotate") && token[3].kind == TOKEN_NUMBER)
			rotate = token;
		is_16_bit |= is_cells_property(token, "regwidth") && token[3].number == 16;
	}
	if (!init && rotate)
		source_fail(sequence->source, rotate->line,
			    "this device tree has no init property, so the sequence is in the kernel's "
			    "driver; import the "
			    "driver's source, or see paneld --list-modules");
	if (!init)
		return false;
	if (rotate)
		sequence_note(sequence, rotate->line, NOTE_FBTFT_ROTATE);
	sequence->is_16_bit = is_16_bit;
	put_cells(program, (struct span){ init + 3, tokens.end }, true);
	return true;
}

/* A table without a name */

static bool is_bare_table(const struct token *first)
{
	while (token_is_any(first, "{ ( ["))
		first++;
	if (first->kind == TOKEN_NAME)
		return token_is(first + 1, ",");
	return first->kind == TOKEN_NUMBER || first->is_bytes || token_is(first, "-");
}

static void read_bare_table(struct program *program, struct span tokens)
{
	struct source *source = program->scope.source;
	struct token_list items = { 0 };
	bool follows_number = false;

	for (const struct token *token = tokens.begin; token < tokens.end; token++) {
		if (token_is(token, ";"))
			continue;

		/* Without a comma at the end of a line, "0x11" and "-2" would be subtracted. */
		if (follows_number && token->starts_line &&
		    (token->kind == TOKEN_NUMBER || token_is(token, "-")))
			token_list_add(source, &items,
				       (struct token){ TOKEN_SYMBOL, token->line, .text = "," });
		token_list_add(source, &items, *token);
		follows_number = token->kind == TOKEN_NUMBER;
	}
	token_list_pair_brackets(source, &items);
	if (source_has_failed(source))
		return;

	struct datum list = evaluate_list(&program->scope, token_list_span(&items));

	put_table(&program->scope, program->sequence,
		  list.count == 1 && list.items[0].kind == DATUM_LIST ? list.items[0] : list);
}

/* Choosing among a driver's functions and tables */

struct candidate {
	struct candidate *next;
	const struct token *name;
	const void *what; /* as in struct use */
	bool is_table;
	struct sequence sequence;
	const struct use *uses;
	int rank;
};

enum {
	RANK_NO_COMMANDS,
	RANK_FEW_COMMANDS,
	RANK_SEQUENCE,
	RANK_NAMED_SEQUENCE, /* it wakes the chip, and is a table or is named for initialization */
};

static int rank_sequence(const struct sequence *sequence, bool is_named)
{
	size_t count = sequence->command_count;

	for (const struct step *step = sequence->first; step; step = step->next)
		count -= step_is_drawing(step);
	if (sequence_has_command(sequence, DCS_SLEEP_OUT) && is_named)
		return RANK_NAMED_SEQUENCE;
	return count >= FEWEST_COMMANDS ? RANK_SEQUENCE : count > 0 ? RANK_FEW_COMMANDS : RANK_NO_COMMANDS;
}

static struct candidate *add_candidate(struct source *source, struct candidate ***tail,
				       const struct token *name, const void *what)
{
	struct candidate *candidate = source_allocate(source, 1, sizeof(*candidate));

	if (!candidate)
		return NULL;
	*candidate = (struct candidate){ .name = name, .what = what, .sequence.source = source };
	**tail = candidate;
	*tail = &candidate->next;
	return candidate;
}

/* Runs each function and each table by itself, from the state that the code outside them has left. */
static struct candidate *find_candidates(const struct program *program)
{
	struct source *source = program->scope.source;
	struct candidate *first = NULL, **tail = &first, *candidate;

	for (const struct named_table *table = program->tables;
	     table && (candidate = add_candidate(source, &tail, table->name, table->list.items));
	     table = table->next) {
		put_table(&program->scope, &candidate->sequence, table->list);
		candidate->is_table = true;
		candidate->rank = rank_sequence(&candidate->sequence, true);
	}
	for (struct function *function = program->functions;
	     function && (candidate = add_candidate(source, &tail, function->name, function));
	     function = function->next) {
		struct program trial = *program;

		trial.scope.program = &trial;
		trial.sequence = &candidate->sequence;
		trial.uses = NULL;
		program_run_function(&trial, function, datum_unknown(function->name, NULL));
		candidate->uses = trial.uses;
		candidate->rank =
			rank_sequence(&candidate->sequence, name_suggests_init(function->name->text));
	}
	return first;
}

/* Is it a part of another candidate of its rank, or the same as an earlier one? */
static bool is_covered(struct source *source, const struct candidate *all, const struct candidate *candidate)
{
	bool is_earlier = true;

	for (const struct candidate *other = all; other && source_spend(source, 1); other = other->next) {
		is_earlier &= other != candidate;
		if (other == candidate || other->rank != candidate->rank ||
		    !source_spend(source, other->sequence.command_count))
			continue;
		if (uses_include(other->uses, candidate->what) ||
		    (is_earlier && !uses_include(candidate->uses, other->what) &&
		     sequences_equal(&other->sequence, &candidate->sequence)))
			return true;
	}
	return false;
}

static const char *call_of(struct source *source, const struct candidate *candidate)
{
	return source_format(source, candidate->is_table ? "use(%.64s)" : "%.64s()", candidate->name->text);
}

/* Returns the one candidate of the highest rank, or NULL if none has a command. */
static const struct candidate *choose(struct source *source, const struct candidate *all)
{
	const struct candidate *chosen = NULL;
	const char *list = "";
	int rank = RANK_FEW_COMMANDS, count = 0;

	for (const struct candidate *candidate = all; candidate; candidate = candidate->next)
		rank = MAX(rank, candidate->rank);
	for (const struct candidate *candidate = all; candidate; candidate = candidate->next) {
		if (candidate->rank != rank || is_covered(source, all, candidate))
			continue;
		if (!chosen)
			chosen = candidate;
		if (count++ < MAX_CANDIDATES_NAMED)
			list = source_format(source, "%s, %.64s on line %d", list, candidate->name->text,
					     candidate->name->line);
	}
	if (count > 1)
		source_fail(source, chosen->name->line,
			    "the file has %d sequences: %s%s; add a last line for each one that your board "
			    "needs, such as \"%s;\"",
			    count, list + strlen(", "), count > MAX_CANDIDATES_NAMED ? " and more" : "",
			    call_of(source, chosen));
	return chosen;
}

/* Tells of what else in the file the vendor's program may run. */
static void note_unread(struct sequence *sequence, const struct candidate *all,
			const struct candidate *chosen)
{
	for (const struct candidate *other = all; other; other = other->next) {
		bool orients = sequence_has_command(&other->sequence, DCS_SET_ADDRESS_MODE);

		if (other == chosen || (other->rank < RANK_SEQUENCE && !orients) ||
		    uses_include(chosen->uses, other->what) ||
		    sequences_equal(&other->sequence, &chosen->sequence))
			continue;
		sequence_note(sequence, other->name->line, "%.64s is not read, though it %s; %s",
			      other->name->text, orients ? "sets the address mode" : "sends commands",
			      chosen->name ? source_format(sequence->source,
							   "if your program runs it, add last lines that "
							   "call \"%s;\" and then it",
							   call_of(sequence->source, chosen))
					   : "if your program runs it, add a last line that calls it");
	}
}

static void take_candidate(struct sequence *sequence, const struct candidate *chosen)
{
	const struct sequence *own = &chosen->sequence;

	sequence->first = own->first;
	sequence->last = own->last;
	sequence->command_count = own->command_count;
	sequence->origin =
		source_format(sequence->source, "%.64s on line %d", chosen->name->text, chosen->name->line);
	for (size_t i = 0; i < MIN(own->note_count, SEQUENCE_MAX_NOTES); i++)
		sequence_note(sequence, own->notes[i].line, "%s", own->notes[i].text);
	sequence->note_count += own->note_count - MIN(own->note_count, SEQUENCE_MAX_NOTES);
}

static bool has_unreadable_step(const struct sequence *sequence)
{
	for (const struct step *step = sequence->first; step; step = step->next)
		if (step->kind == STEP_UNREADABLE)
			return true;
	return false;
}

/* Without any command, the best that can be said is which call was not understood. */
static const struct candidate *find_unreadable(const struct candidate *all)
{
	const struct candidate *found = NULL;

	for (const struct candidate *candidate = all; candidate; candidate = candidate->next)
		if (has_unreadable_step(&candidate->sequence) &&
		    (!found || name_suggests_init(candidate->name->text)))
			found = candidate;
	return found;
}

/* A script that only draws with its driver's class is not the sequence. */
static void refuse_stray_commands(const struct sequence *sequence, const struct candidate *all,
				  const struct use *uses)
{
	if (rank_sequence(sequence, true) >= RANK_SEQUENCE)
		return;
	for (const struct candidate *candidate = all; candidate; candidate = candidate->next)
		if (candidate->is_table && uses_include(uses, candidate->what))
			return;
	for (const struct candidate *candidate = all; candidate; candidate = candidate->next)
		if (candidate->rank == RANK_NAMED_SEQUENCE)
			source_fail(sequence->source, sequence->first->line,
				    "commands are sent here, but not those of %.64s on line %d; delete this "
				    "code, or add "
				    "\"%s;\" before it",
				    candidate->name->text, candidate->name->line,
				    call_of(sequence->source, candidate));
}

/* Many drivers leave the address mode to a function that takes the rotation, and have no picture without it.
 */
static void refuse_separate_address_mode(struct source *source, const struct candidate *all,
					 const struct candidate *chosen)
{
	if (sequence_has_command(&chosen->sequence, DCS_SET_ADDRESS_MODE) ||
	    has_unreadable_step(&chosen->sequence))
		return;
	for (const struct candidate *other = all; other; other = other->next)
		if (sequence_has_command(&other->sequence, DCS_SET_ADDRESS_MODE))
			source_fail(source, other->name->line,
				    "%.64s sets the address mode, and is no part of %.64s; add the last "
				    "lines \"%s;\" and "
				    "\"command(0x36, VALUE);\", with the value that it has for your board",
				    other->name->text, chosen->name->text, call_of(source, chosen));
}

static void read_program(struct program *program)
{
	struct sequence *sequence = program->sequence;
	const struct candidate *all = find_candidates(program), *chosen;
	struct candidate outside = { .sequence = *sequence, .uses = program->uses };

	/* Commands outside all functions are a pasted excerpt, or the user's choice of what to run. */
	if (sequence->command_count > 0) {
		refuse_stray_commands(sequence, all, program->uses);
		note_unread(sequence, all, &outside);
		return;
	}
	chosen = choose(sequence->source, all);
	if (!chosen && !has_unreadable_step(sequence))
		chosen = find_unreadable(all);
	if (!chosen)
		return;
	refuse_separate_address_mode(sequence->source, all, chosen);
	take_candidate(sequence, chosen);
	note_unread(sequence, all, chosen);
}

void listing_read(const char *text, struct sequence *sequence)
{
	struct source *source = sequence->source;
	enum language language = language_detect(text);
	struct token_list list = tokenize(source, text, language);
	struct program program;

	if (language == LANGUAGE_C)
		list = preprocess(token_list_span(&list), sequence);
	token_list_pair_brackets(source, &list);
	if (source_has_failed(source) || list.count == 0)
		return;

	struct span tokens = token_list_span(&list);

	/* An empty program is enough to evaluate a table. */
	program_start(&program, (struct span){ tokens.end, tokens.end }, language, sequence);
	if (read_device_tree(&program, tokens))
		return;
	if (is_bare_table(tokens.begin)) {
		read_bare_table(&program, tokens);
		return;
	}
	program_start(&program, tokens, language, sequence);
	read_program(&program);
}
