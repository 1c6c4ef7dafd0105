// SPDX-License-Identifier: MIT
#include "import/sequence.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "controller/dcs.h"

static struct step *add_step(struct sequence *sequence, int line)
{
	struct step *step = source_allocate(sequence->source, 1, sizeof(*step));

	if (!step)
		return NULL;
	step->line = line;
	step->problem = sequence->condition;
	step->is_conditional = sequence->condition.text;
	sequence->length++;
	*(sequence->last ? &sequence->last->next : &sequence->first) = step;
	sequence->last = step;
	return step;
}

bool step_is_drawing(const struct step *step)
{
	return step->kind == STEP_COMMAND && step->opcode >= DCS_SET_COLUMNS &&
	       step->opcode <= DCS_WRITE_MEMORY;
}

bool sequence_writes_pixels(const struct sequence *sequence)
{
	return sequence->open_command && sequence->open_command->opcode == DCS_WRITE_MEMORY;
}

void step_set_problem(struct step *step, struct diagnostic problem)
{
	if (step && !step->problem.text)
		step->problem = problem;
}

void sequence_add_command(struct sequence *sequence, int line, uint8_t opcode)
{
	struct step *step = add_step(sequence, line);

	if (!step)
		return;
	step->opcode = opcode;
	sequence->open_command = step;
	sequence->command_count++;
}

void sequence_add_parameter(struct sequence *sequence, int line, uint8_t parameter)
{
	if (!sequence->open_command)
		sequence_add_unreadable(
			sequence, line,
			"this parameter follows no command; copy the sequence from its beginning");

	struct step *step = sequence->open_command;

	if (!step)
		return;
	if (sequence->last && sequence->last->kind == STEP_DELAY && step->kind == STEP_COMMAND &&
	    !step_is_drawing(step))
		sequence_note(sequence, line, "a delay among a command's parameters is moved after them");
	step_set_problem(step, sequence->condition);
	sequence->length++;
	if (step->is_conditional && !sequence->condition.text)
		step->kind = STEP_UNREADABLE; /* the parameter may be another command's */
	if (step->count == UINT8_MAX)
		step_set_problem(step,
				 (struct diagnostic){ line, "a command takes at most 255 parameters; leave "
							    "out any pixels that it writes" });
	else
		step->parameters[step->count++] = parameter;
}

void sequence_add_delay(struct sequence *sequence, int line, double ms)
{
	struct step *step = sequence->last;

	/* The turns of a loop make one delay. */
	if (!step || step->kind != STEP_DELAY || step->line != line || !sequence->is_in_loop ||
	    sequence->condition.text)
		step = add_step(sequence, line);
	if (!step)
		return;
	step->kind = STEP_DELAY;
	step->delay_ms += ms;
	sequence->delay_count++;
}

void sequence_add_unreadable(struct sequence *sequence, int line, const char *format, ...)
{
	struct step *step = add_step(sequence, line);
	struct error problem;
	va_list arguments;

	if (!step)
		return;
	va_start(arguments, format);
	vsnprintf(problem.text, sizeof(problem.text), format, arguments);
	va_end(arguments);
	step->kind = STEP_UNREADABLE;
	step->problem = (struct diagnostic){ line, source_format(sequence->source, "%s", problem.text) };
	sequence->open_command = step;
}

void sequence_note(struct sequence *sequence, int line, const char *format, ...)
{
	struct error note;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(note.text, sizeof(note.text), format, arguments);
	va_end(arguments);
	for (size_t i = 0; i < MIN(sequence->note_count, SEQUENCE_MAX_NOTES); i++)
		if (strcmp(sequence->notes[i].text, note.text) == 0)
			return;
	if (sequence->note_count < SEQUENCE_MAX_NOTES)
		sequence->notes[sequence->note_count] =
			(struct diagnostic){ line, source_format(sequence->source, "%s", note.text) };
	sequence->note_count++;
}

bool sequence_has_command(const struct sequence *sequence, uint8_t opcode)
{
	for (const struct step *step = sequence->first; step; step = step->next)
		if (step->kind == STEP_COMMAND && step->opcode == opcode)
			return true;
	return false;
}

bool sequences_equal(const struct sequence *a, const struct sequence *b)
{
	const struct step *first = a->first, *second = b->first;

	for (; first && second; first = first->next, second = second->next)
		if (first->kind != second->kind || first->delay_ms != second->delay_ms ||
		    first->opcode != second->opcode ||
		    (!step_is_drawing(first) &&
		     (first->count != second->count || !first->problem.text != !second->problem.text ||
		      memcmp(first->parameters, second->parameters, first->count) != 0)))
			return false;
	return !first && !second;
}
