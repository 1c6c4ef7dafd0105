// SPDX-License-Identifier: MIT
/* Writes a module as a file, with comments that say what became of the vendor's commands. */
#include <stdio.h>

#include "common/text.h"
#include "controller/dcs.h"
#include "import/module.h"

static void print_command(FILE *file, struct init_step step)
{
	fprintf(file, "command 0x%02X", step.opcode);
	for (size_t i = 0; i < step.count; i++)
		fprintf(file, " 0x%02X", step.parameters[i]);
}

static void print_keys(const struct module *module, FILE *file)
{
	const struct chip_settings *chip = &module->chip;
	const struct init_effects *effects = &module->effects;
	struct mounting_keys mounting = init_effects_mounting(effects);
	struct size memory = chip_settings_memory(chip);
	struct init_step step;

	fprintf(file, "[module]\ndescription = %s, %dx%d, imported\ncontroller = %s\n",
		chip->controller->name, module->glass.width, module->glass.height, chip->controller->name);
	if (chip->controller->is_generic || chip->controller->memories[1].width > 0)
		fprintf(file, "memory = %dx%d\n", memory.width, memory.height);
	fprintf(file, "size = %dx%d\noffset = %d,%d\n", module->glass.width, module->glass.height,
		module->glass.x, module->glass.y);
	fprintf(file, "glass-rotation = %d\nglass-mirror = %s\n", mounting.rotation, mounting.mirror);
	fprintf(file, "invert = %s\ncolor-order = %s\n", effects->invert ? "yes" : "no",
		effects->bgr ? "bgr" : "rgb");
	if (module->has_format)
		fprintf(file, "pixel-format = %s\n", pixel_format_name(chip->format));
	if (module->sequence->is_16_bit)
		fprintf(file, "wiring = %s\n", wiring_name(chip->link.wiring));
	if (module->alters_scan)
		fputs("hardware-scroll = no\n", file);
	for (size_t position = 0;
	     init_records_next(chip->init.records, chip->init.length, &position, &step);) {
		fputs("init = ", file);
		if (step.is_delay)
			fprintf(file, "delay %d", step.parameters[0]);
		else
			print_command(file, step);
		fputs(step.opcode == DCS_SLEEP_OUT ? " # what follows is sent after paneld's own sleep-out\n"
						   : "\n",
		      file);
	}
}

static void print_disposition(const struct module *module, enum disposition disposition, const char *heading,
			      FILE *file)
{
	const struct step *last[256] = { NULL };

	for (const struct step *step = module->sequence->first; step; step = step->next)
		if (step->kind == STEP_COMMAND && step->disposition == disposition)
			last[step->opcode] = step;

	/* Only a register's last write counts, but each undocumented command may be a step of its own. */
	for (const struct step *step = module->sequence->first; step; step = step->next) {
		if (step->kind != STEP_COMMAND || step->disposition != disposition ||
		    (disposition != DISPOSITION_UNDOCUMENTED && step != last[step->opcode]))
			continue;
		fprintf(file, "%s#   ", heading);
		heading = "";
		if (step->line > 0)
			fprintf(file, "line %d: ", step->line);
		print_command(file, step_as_init_step(step));
		if (disposition == DISPOSITION_MANAGED || disposition == DISPOSITION_BECOMES_KEYS)
			fprintf(file, " (%s)",
				step_is_managed(module, step)
					? init_opcode_purpose(module->chip.controller, step->opcode)
					: "order of the gates; all of them are driven");
		fputc('\n', file);
	}
}

/* Each note is "NAME:LINE: text", on one line. */
static void print_notes(const struct module *module, const char *prefix, FILE *file)
{
	const struct sequence *sequence = module->sequence;
	char name[256], text[sizeof(struct error)];

	text_escape(name, sizeof(name), module->source->name);
	for (size_t i = 0; i < MIN(sequence->note_count, SEQUENCE_MAX_NOTES); i++) {
		fprintf(file, "%s%s:", prefix, name);
		if (sequence->notes[i].line > 0)
			fprintf(file, "%d:", sequence->notes[i].line);
		fprintf(file, " %s\n", text_escape(text, sizeof(text), sequence->notes[i].text));
	}
	if (sequence->note_count > SEQUENCE_MAX_NOTES)
		fprintf(file, "%s%s: and %zu more\n", prefix, name,
			sequence->note_count - SEQUENCE_MAX_NOTES);
}

static void print_hints(const char *flag, const struct import_hints *hints, FILE *file)
{
	char text[256];

	for (size_t i = 0; i < hints->count; i++)
		fprintf(file, "# With %s %s\n", flag, text_escape(text, sizeof(text), hints->texts[i]));
}

static void print_module(const struct module *module, FILE *file)
{
	char name[256];

	fprintf(file, "# Made by paneld-import from %s",
		text_escape(name, sizeof(name), module->source->name));
	if (module->sequence->origin)
		fprintf(file, ", %s", text_escape(name, sizeof(name), module->sequence->origin));
	fputs(".\n", file);
	print_hints("--define", &module->request->defines, file);
	print_hints("--call", &module->request->calls, file);
	if (module->request->window.width == 0)
		fputs("# No --size was given, so the glass is taken to be the whole memory.\n", file);
	if (module->chip.controller->is_generic)
		fputs("# The chip is not known, so its own commands are sent unchecked.\n", file);
	print_notes(module, "# Warning: ", file);
	print_keys(module, file);
	print_disposition(module, DISPOSITION_BECOMES_KEYS, "\n# Taken for the keys above:\n", file);
	print_disposition(module, DISPOSITION_MANAGED,
			  "\n# Left out, with any delays after them but the sleep-out's, since paneld does "
			  "these itself:\n",
			  file);
	print_disposition(module, DISPOSITION_UNDONE, "\n# Left out, since a later reset undoes them:\n",
			  file);
	print_disposition(
		module, DISPOSITION_UNDOCUMENTED,
		"\n# Left out, since the chip's datasheet does not list them. If the glass needs them, "
		"add each as an\n"
		"# init line, and add undocumented-opcodes = yes:\n",
		file);
}

static void print_warnings(const struct module *module, FILE *file)
{
	print_notes(module, "", file);
}

static void print_to_string(const struct module *module,
			    void (*print)(const struct module *module, FILE *file), char **text)
{
	size_t length;
	FILE *file = open_memstream(text, &length);

	if (file)
		print(module, file);
	if (!file || fclose(file) != 0)
		module->source->result = error_no_memory(module->source->error);
}

void import_write_module(const struct module *module, struct imported *imported)
{
	print_to_string(module, print_module, &imported->module);
	print_to_string(module, print_warnings, &imported->warnings);
}
