// SPDX-License-Identifier: MIT
#include "controller/controller.h"

#include <errno.h>
#include <string.h>

#include "common/parse.h"
#include "common/text.h"
#include "controller/chips/chips.h"

#define CONTROLLER_ADDRESS(name) &(name),
static const struct controller *const controllers[] = { CONTROLLERS(CONTROLLER_ADDRESS) };

static bool controller_is_named(const struct controller *controller, const char *name)
{
	for (size_t i = 0; i < CONTROLLER_MAX_OTHER_NAMES && controller->other_names[i]; i++) {
		if (parse_is_word(name, controller->other_names[i]))
			return true;
	}
	return parse_is_word(name, controller->name);
}

/* Returns whether the name is that of a common OLED or e-paper chip. Those lack the MIPI commands. */
static bool is_other_technology(const char *name)
{
	static const char *const families[] = { "ssd13", "ssd16", "sh11", "uc81", "il03", "il38" };

	for (size_t i = 0; i < ARRAY_LENGTH(families); i++) {
		if (strncasecmp(name, families[i], strlen(families[i])) == 0)
			return true;
	}
	return strcasestr(name, "oled") || strcasestr(name, "paper") || parse_is_word(name, "e-ink");
}

int controller_find(const char *name, const struct controller **controller, struct error *error)
{
	const char *names[ARRAY_LENGTH(controllers) + 1] = { NULL };
	char list[256];

	for (size_t i = 0; i < ARRAY_LENGTH(controllers); i++) {
		if (controller_is_named(controllers[i], name)) {
			*controller = controllers[i];
			return 0;
		}
		names[i] = controllers[i]->name;
	}
	if (is_other_technology(name))
		return error_set(error, -ENOTSUP, "paneld drives only TFT panels, and not OLEDs or e-paper");
	/* No spelling is suggested: a near name is another chip, whose commands could damage this one. */
	text_join_choices(list, sizeof(list), names);
	return error_set(error, -EINVAL, "expected %s", list);
}

const struct controller *controller_at(size_t index)
{
	return index < ARRAY_LENGTH(controllers) ? controllers[index] : NULL;
}

bool controller_has_id(const struct controller *controller, uint32_t id)
{
	bool has_id = controller->id == id;

	for (size_t i = 0; i < CONTROLLER_MAX_OTHER_IDS; i++)
		has_id |= controller->other_ids[i] == id;
	return id != 0 && has_id;
}

const struct controller *controller_with_id(uint32_t id)
{
	const struct controller *related = NULL;

	for (size_t i = 0; i < ARRAY_LENGTH(controllers); i++) {
		if (!controller_has_id(controllers[i], id))
			continue;
		if (controllers[i]->id == id)
			return controllers[i];
		related = controllers[i];
	}
	return related;
}

bool controller_has_format(const struct controller *controller, enum wiring wiring, enum pixel_format format)
{
	/* The shift register passes on whole words, and only an RGB565 pixel is one word. */
	if (wiring == WIRING_16_BIT)
		return format == PIXEL_FORMAT_RGB565;
	if (format == PIXEL_FORMAT_RGB565)
		return !controller->lacks_serial_rgb565;
	return format == PIXEL_FORMAT_RGB666 || controller->has_rgb444;
}

enum pixel_format controller_default_format(const struct controller *controller, enum wiring wiring)
{
	return controller_has_format(controller, wiring, PIXEL_FORMAT_RGB565) ? PIXEL_FORMAT_RGB565
									      : PIXEL_FORMAT_RGB666;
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
