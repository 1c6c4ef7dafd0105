// SPDX-License-Identifier: MIT
/* The module that gives a vendor's picture: its keys, and what becomes of each step of the sequence. */
#pragma once

#include "controller/init_effects.h"
#include "import/import.h"
#include "import/sequence.h"

struct module {
	const struct import_request *request;
	struct sequence *sequence;
	struct source *source;
	struct chip_settings chip; /* its init sequence has the steps that are sent */
	struct init_effects effects;
	struct rect glass;
	bool has_format, alters_scan, sends_commands;
};

/* Checks the sequence against the chip, and works out the keys. Failures go to the sequence's source. */
void import_build_module(struct module *module, const struct import_request *request,
			 struct sequence *sequence);

/* Writes the module file and the warnings. */
void import_write_module(const struct module *module, struct imported *imported);

static inline struct init_step step_as_init_step(const struct step *step)
{
	return (struct init_step){ false, step->opcode, step->count, step->parameters };
}

static inline bool step_is_managed(const struct module *module, const struct step *step)
{
	return module->chip.controller->opcodes[step->opcode] == OPCODE_MANAGED;
}
