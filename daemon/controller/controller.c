// SPDX-License-Identifier: MIT
#include "controller/controller.h"

#include <errno.h>

#include "common/parse.h"
#include "controller/chips/chips.h"

#define CONTROLLER_ADDRESS(name) &(name),
static const struct controller *const controllers[] = { CONTROLLERS(CONTROLLER_ADDRESS) };

int controller_find(const char *name, const struct controller **controller, struct error *error)
{
	const char *names[ARRAY_LENGTH(controllers) + 1] = { NULL };
	int index;

	for (size_t i = 0; i < ARRAY_LENGTH(controllers); i++)
		names[i] = controllers[i]->name;

	int result = parse_choice(name, names, &index, error);

	if (result < 0)
		return result;
	*controller = controllers[index];
	return 0;
}

const struct controller *controller_at(size_t index)
{
	return index < ARRAY_LENGTH(controllers) ? controllers[index] : NULL;
}

const struct controller *controller_with_id(uint32_t id)
{
	for (size_t i = 0; i < ARRAY_LENGTH(controllers); i++) {
		if (id != 0 && controllers[i]->id == id)
			return controllers[i];
	}
	return NULL;
}

int opcode_rules_admit(struct opcode_rules rules, uint8_t opcode, struct error *error)
{
	const struct controller *controller = rules.controller;
	enum opcode_class class = controller->opcodes[opcode];

	if (class == OPCODE_NVM_WRITE)
		return error_set(
			error, -EPERM,
			"command 0x%02X programs the non-volatile memory of the %s, and is never sent; "
			"check that the sequence is for this chip, and remove the command",
			opcode, controller->name);
	if (class == OPCODE_UNLISTED && !rules.undocumented && !controller->is_generic)
		return error_set(error, -EPERM,
				 "command 0x%02X is undocumented on the %s, or meant for the factory; if the "
				 "sequence really is for this chip, set undocumented-opcodes = yes",
				 opcode, controller->name);
	return 0;
}
