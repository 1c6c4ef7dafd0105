// SPDX-License-Identifier: MIT
#include "import/listing.h"

#include "controller/dcs.h"
#include "import/fbtft.h"
#include "import/hints.h"
#include "import/names.h"
#include "import/preprocessor.h"
#include "import/program.h"
#include "import/tables.h"

enum {
	FEWEST_COMMANDS = 3, /* of a sequence that does not wake the chip */
	MAX_CANDIDATES_NAMED = 6,
};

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
	struct source *source = program->source;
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

	struct value list = evaluate_list(program, token_list_span(&items));

	put_table(program, program->sequence,
		  list.count == 1 && list.items[0].kind == VALUE_LIST ? list.items[0] : list);
}

/* Choosing among a driver's functions and tables */

struct candidate {
	struct candidate *next;
	const struct token *name;
	const char *path;          /* as --call takes it */
	const void *what;          /* as in struct use */
	struct function *function; /* NULL for a table */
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
				       const struct object *owner, const struct token *name, const void *what)
{
	struct candidate *candidate = source_allocate(source, 1, sizeof(*candidate));
	const struct token *class = owner ? owner->type.name : NULL;

	if (!candidate)
		return NULL;
	*candidate = (struct candidate){ .name = name, .what = what, .sequence.source = source };
	candidate->path =
		source_format(source, "%.64s%s%.64s", class ? class->text : "", class ? "." : "", name->text);
	**tail = candidate;
	*tail = &candidate->next;
	return candidate;
}

static void run_candidate(struct program *program, struct function *function)
{
	if (!fbtft_set_gamma(program, function))
		run_entry(program, function, value_unknown(function->name));
}

/* A function that sends with a table's help may add to it, so the table alone cannot stand in for it. */
static void raise_users(struct source *source, struct candidate *functions, const struct candidate *table)
{
	for (const struct candidate *user = functions; user && source_spend(source, 1); user = user->next)
		if (user->rank >= table->rank && uses_include(user->uses, table->what))
			return;
	for (struct candidate *user = functions; user; user = user->next)
		if (user->sequence.command_count > 0 && uses_include(user->uses, table->what))
			user->rank = table->rank;
}

/* Runs each function and each table by itself, from the state that the code outside them has left. */
static struct candidate *find_candidates(struct program *program)
{
	struct source *source = program->source;
	struct sequence *sequence = program->sequence;
	const struct use *uses = program->uses;
	struct candidate *functions = NULL, *first = NULL, **tail = &functions, *candidate;

	program->is_trial = true;
	for (struct function *function = program->functions;
	     function &&
	     (candidate = add_candidate(source, &tail, function->owner, function->name, function));
	     function = function->next) {
		struct value self = { VALUE_RECORD, .object = program->instance, .token = function->name };

		/* A run through every branch shows all that the function may change. */
		program->instance->parent = function->owner ? function->owner : program->globals;
		run_muted(program, function, self, self);
		undo_changes(program);
		program->sequence = &candidate->sequence;
		program->uses = NULL;
		run_candidate(program, function);
		undo_changes(program);
		candidate->function = function;
		candidate->uses = program->uses;
		candidate->rank =
			rank_sequence(&candidate->sequence, name_suggests_init(function->name->text));
	}
	program->is_trial = false;
	program->sequence = sequence;
	program->uses = uses;
	tail = &first;
	for (const struct named_table *table = program->tables;
	     table && (candidate = add_candidate(source, &tail, table->owner, table->name, table));
	     table = table->next) {
		put_table(program, &candidate->sequence, table->list);
		candidate->rank = table->list.kind == VALUE_UNKNOWN
					  ? RANK_SEQUENCE
					  : rank_sequence(&candidate->sequence, true);

		raise_users(source, functions, candidate);
	}
	*tail = functions;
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
			list = source_format(source, "%s, %s on line %d", list, candidate->path,
					     candidate->name->line);
	}
	if (count > 1)
		source_fail(source, chosen->name->line,
			    "the file has %d sequences: %s%s; name those that your board needs, in their "
			    "order, as in --call %s",
			    count, list + strlen(", "), count > MAX_CANDIDATES_NAMED ? " and more" : "",
			    chosen->path);
	return chosen;
}

/* Says what a candidate would add to the sequence, or returns NULL if it is likely to be of no account. */
static const char *describe_unread(const struct sequence *sequence, const struct candidate *other)
{
	bool sets_inversion = sequence_has_command(sequence, DCS_INVERT_ON) ||
			      sequence_has_command(sequence, DCS_INVERT_OFF);

	if (other->rank == RANK_NO_COMMANDS)
		return NULL;
	if (sequence_has_command(&other->sequence, DCS_SET_ADDRESS_MODE))
		return "sets the address mode";
	if (!sets_inversion && name_has_word(other->name->text, "invert inversion"))
		return "sets the inversion";
	if (name_has_word(other->name->text, "gamma"))
		return "sets the gamma";
	return other->rank >= RANK_SEQUENCE ? "sends commands" : NULL;
}

static bool has_problem(const struct sequence *sequence)
{
	for (const struct step *step = sequence->first; step; step = step->next)
		if (step->problem.text && !step_is_drawing(step))
			return true;
	return false;
}

/* Tells of what else in the file the vendor's program may run. `chosen` is NULL if paneld chose nothing. */
static void note_unread(const struct program *program, const struct candidate *all,
			const struct candidate *chosen, bool is_called)
{
	struct sequence *sequence = program->sequence;
	const char *first = chosen ? source_format(sequence->source, "--call %s ", chosen->path) : "";

	for (const struct candidate *other = all; other; other = other->next) {
		const char *effect = describe_unread(sequence, other);

		/* A whole sequence beside the one that the user has chosen is for another board. */
		if (is_called && other->rank == RANK_NAMED_SEQUENCE &&
		    sequence_has_command(sequence, DCS_SLEEP_OUT))
			continue;
		if (effect && !uses_include(program->uses, other->what) &&
		    !sequences_equal(&other->sequence, chosen ? &chosen->sequence : sequence))
			sequence_note(
				sequence, other->name->line,
				"%.64s is not read, though it %s; if your program runs it, add %s--call %s",
				other->name->text, effect,
				chosen && uses_include(other->uses, chosen->what) ? "" : first,
				other->function && other->function->count > 0 && has_problem(&other->sequence)
					? source_format(sequence->source, "'%s(ARGUMENTS)'", other->path)
					: other->path);
	}
}

static void take_candidate(struct program *program, const struct candidate *chosen)
{
	struct sequence *sequence = program->sequence;

	/* What stands outside the functions has no command, so it cannot be part of the sequence. */
	sequence->first = sequence->last = sequence->open_command = NULL;
	sequence->origin = source_format(sequence->source, "%s on line %d", chosen->path, chosen->name->line);
	if (chosen->function) {
		run_candidate(program, chosen->function);
	} else {
		note_use(program, &program->uses, chosen->what);
		put_table(program, sequence, ((const struct named_table *)chosen->what)->list);
	}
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
		if (!candidate->function && uses_include(uses, candidate->what))
			return;
	for (const struct candidate *candidate = all; candidate; candidate = candidate->next)
		if (candidate->rank == RANK_NAMED_SEQUENCE)
			source_fail(sequence->source, sequence->first->line,
				    "commands are sent here, but not those of %.64s on line %d; %s",
				    candidate->name->text, candidate->name->line,
				    sequence->first->line > 0
					    ? "delete this code"
					    : source_format(sequence->source, "put --call %s first",
							    candidate->path));
}

/* Does the sequence have the commands of `part`, in their order? Drawing does not count. */
static bool has_commands_of(const struct sequence *sequence, const struct sequence *part)
{
	const struct step *step = sequence->first;

	for (const struct step *wanted = part->first; wanted; wanted = wanted->next) {
		if (wanted->kind != STEP_COMMAND || step_is_drawing(wanted))
			continue;
		while (step && (step->kind != STEP_COMMAND || step->opcode != wanted->opcode ||
				step->count != wanted->count ||
				memcmp(step->parameters, wanted->parameters, sizeof(step->parameters)) != 0))
			step = step->next;
		if (!step)
			return false;
		step = step->next;
	}
	return true;
}

/* A caller such as main() may first set the variables that the chosen function reads. */
static void check_callers(struct source *source, const struct candidate *all, const struct candidate *chosen)
{
	for (const struct candidate *caller = all; caller; caller = caller->next)
		if (uses_include(caller->uses, chosen->what) && caller->sequence.command_count > 0 &&
		    !has_problem(&caller->sequence) && !has_commands_of(&caller->sequence, &chosen->sequence))
			source_fail(
				source, caller->name->line,
				"%.64s sends other values when %.64s calls it; add --call %s for those, or "
				"else --call %s",
				chosen->name->text, caller->name->text, caller->path, chosen->path);
}

/* Many drivers leave the address mode to a function that takes the rotation, and always call it. */
static void add_address_mode(struct program *program, const struct candidate *all,
			     const struct candidate *chosen)
{
	struct sequence *sequence = program->sequence;
	const struct candidate *any = NULL, *setter = NULL;
	size_t count = 0;

	if (sequence_has_command(sequence, DCS_SET_ADDRESS_MODE) || has_unreadable_step(sequence))
		return;
	for (const struct candidate *other = all; other; other = other->next) {
		if (!sequence_has_command(&other->sequence, DCS_SET_ADDRESS_MODE))
			continue;
		any = any ? any : other;
		if (other->function && name_suggests_orientation(other->name->text) && count++ == 0)
			setter = other;
	}
	if (count == 1) {
		sequence_note(sequence, setter->name->line,
			      "%.64s is taken to run after the sequence, which sets no address mode",
			      setter->name->text);
		run_candidate(program, setter->function);
	}
	if (any && chosen && !sequence_has_command(sequence, DCS_SET_ADDRESS_MODE))
		source_fail(sequence->source, any->name->line,
			    "%.64s sets the address mode, and is no part of %.64s; add --call %s --call "
			    "'command(0x36, VALUE)', with the value that it has for your board",
			    any->name->text, chosen->name->text, chosen->path);
}

static void read_program(struct program *program, const struct candidate *all, bool is_called)
{
	struct sequence *sequence = program->sequence;
	const struct candidate *chosen = NULL;

	/* Commands outside all functions are a pasted excerpt, or come from --call. */
	if (sequence->command_count > 0) {
		refuse_stray_commands(sequence, all, program->uses);
	} else if (!is_called) {
		chosen = choose(sequence->source, all);
		if (!chosen && !has_unreadable_step(sequence))
			chosen = find_unreadable(all);
	}
	if (chosen && chosen->function && !program->definitions && !has_problem(&chosen->sequence))
		check_callers(sequence->source, all, chosen);
	if (chosen)
		take_candidate(program, chosen);
	for (const struct candidate *table = all; table && chosen; table = table->next)
		if (!table->function && table->rank >= RANK_SEQUENCE &&
		    uses_include(chosen->uses, table->what) && !has_problem(&table->sequence))
			sequence->other_way = source_format(sequence->source,
							    "; --call %s reads only that table", table->path);
	if (sequence->command_count == 0)
		return;
	add_address_mode(program, all, chosen);
	for (const struct candidate *other = all; other && chosen; other = other->next)
		if (other->function && !uses_include(program->uses, other->what) &&
		    !has_problem(&other->sequence) && fbtft_set_gamma(program, other->function))
			sequence_note(sequence, other->name->line,
				      "set_gamma is taken to run last, with the driver's default curves");
	note_unread(program, all, chosen, is_called);
}

/* Returns what follows ".gamma =" in one of fbtft's drivers, or else `fallback`. */
static struct span find_gamma(struct span tokens, struct span fallback)
{
	for (const struct token *token = tokens.begin; token < tokens.end; token++)
		if (token_is(token, ".") && token_is(token + 1, "gamma") && token_is(token + 2, "="))
			return (struct span){ token + 3, tokens.end };
	return fallback;
}

void listing_read(const char *text, const struct import_request *request, struct sequence *sequence)
{
	struct source *source = sequence->source;
	enum language language = language_detect(text);
	struct token_list list = tokenize(source, text, 1, language);
	struct definition *definitions =
		definitions_read(source, &request->defines, language, token_list_span(&list));
	size_t call_count = request->calls.count;
	struct span calls[IMPORT_MAX_HINTS +
			  1]; /* with the name of fbtft's curves after them, to be expanded too */
	struct program program;

	for (size_t i = 0; i <= call_count; i++)
		calls[i] = hint_tokenize(source, i < call_count ? request->calls.texts[i] : "DEFAULT_GAMMA",
					 language);
	definitions_rename_calls(definitions, &list);
	classify_calls(source, &list);
	if (language == LANGUAGE_C)
		list = preprocess(token_list_span(&list),
				  (struct preprocessor_input){ request->controller, definitions, calls,
							       call_count + 1 },
				  sequence);
	token_list_pair_brackets(source, &list);
	program_start(&program, language, definitions, sequence);
	if (source_has_failed(source) || list.count == 0)
		return;

	struct span tokens = token_list_span(&list);

	if (fbtft_read_device_tree(&program, tokens)) {
		hints_refuse(source, request);
		return;
	}
	program.fbtft_gamma = find_gamma(tokens, calls[call_count]);
	if (is_bare_table(tokens.begin) && span_find(tokens, "=") == tokens.end)
		read_bare_table(&program, tokens);
	else
		run_file(&program, tokens);

	const struct candidate *all = find_candidates(&program);

	for (size_t i = 0; i < call_count && !source_has_failed(source); i++)
		hint_call(&program, request->calls.texts[i], calls[i]);
	read_program(&program, all, call_count > 0);
	for (; definitions; definitions = definitions->next)
		if (!definitions->is_used)
			sequence_note(sequence, 0,
				      "--define %.64s has no effect, since the code gives that name its own "
				      "value or does not use it",
				      definitions->name);
}
