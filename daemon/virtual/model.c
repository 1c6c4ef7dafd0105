// SPDX-License-Identifier: MIT
#include "virtual/model.h"

#include <errno.h>
#include <string.h>

enum {
	MAX_MEMORY_EXTENT = 4096
};

#define MODEL_ADDRESS(name) &(name),
static const struct virtual_model *const models[] = { VIRTUAL_MODELS(MODEL_ADDRESS) };

static const struct virtual_command standard_commands[VIRTUAL_OPCODES] = {
	[NOP... SWRESET] = { .flags = COMMAND_WRITE },
	[RDDID] = { .flags = COMMAND_READ, .length = 3 },
	[RDDST] = { .flags = COMMAND_READ, .length = 4 },
	[RDDPM... RDDSDR] = { .flags = COMMAND_READ, .length = 1 },
	[SLPIN... NORON] = { .flags = COMMAND_WRITE },
	[INVOFF... INVON] = { .flags = COMMAND_WRITE },
	[GAMSET] = { .flags = COMMAND_WRITE, .length = 1, .reset = { 0x01 } },
	[DISPOFF... DISPON] = { .flags = COMMAND_WRITE },
	[CASET... RASET] = { .flags = COMMAND_WRITE, .length = 4 },
	[RAMWR] = { .flags = COMMAND_WRITE },
	[RAMRD] = { .flags = COMMAND_READ },
	[PTLAR] = { .flags = COMMAND_WRITE, .length = 4 },
	[VSCRDEF] = { .flags = COMMAND_WRITE, .length = 6 },
	[TEOFF] = { .flags = COMMAND_WRITE },
	[TEON] = { .flags = COMMAND_WRITE, .length = 1 },
	[MADCTL] = { .flags = COMMAND_KEPT, .length = 1 },
	[VSCSAD] = { .flags = COMMAND_WRITE, .length = 2 },
	[IDMOFF... IDMON] = { .flags = COMMAND_WRITE },
	[COLMOD] = { .flags = COMMAND_KEPT, .length = 1, .reset = { 0x66 } },
	[RAMWRC] = { .flags = COMMAND_WRITE },
	[RAMRDC] = { .flags = COMMAND_READ },
	[STE] = { .flags = COMMAND_WRITE, .length = 2 },
	[GSCAN] = { .flags = COMMAND_READ, .length = 2 },
	[WRDISBV] = { .flags = COMMAND_RELOADED, .length = 1 },
	[RDDISBV] = { .flags = COMMAND_READ, .length = 1 },
	[WRCTRLD] = { .flags = COMMAND_WRITE, .length = 1 },
	[RDCTRLD] = { .flags = COMMAND_READ, .length = 1 },
	[WRCABC] = { .flags = COMMAND_WRITE, .length = 1 },
	[RDCABC] = { .flags = COMMAND_READ, .length = 1 },
	[WRCABCMB] = { .flags = COMMAND_WRITE, .length = 1 },
	[RDCABCMB] = { .flags = COMMAND_READ, .length = 1 },
	[RDID1... RDID3] = { .flags = COMMAND_READ, .length = 1 },
};

bool virtual_opcode_is_among(uint8_t opcode, const char *opcodes)
{
	return opcodes && opcode != 0 && strchr(opcodes, opcode);
}

const struct virtual_command *virtual_model_command(const struct virtual_model *model, uint8_t opcode)
{
	if (model->commands[opcode].flags || virtual_opcode_is_among(opcode, model->lacks))
		return &model->commands[opcode];
	return &standard_commands[opcode];
}

static bool has_memory(const struct virtual_model *model, struct size memory)
{
	if (MIN(memory.width, memory.height) < 1 || MAX(memory.width, memory.height) > MAX_MEMORY_EXTENT)
		return false;
	for (size_t i = 0; i < ARRAY_LENGTH(model->memories); i++)
		if (model->memories[i].width == memory.width && model->memories[i].height == memory.height)
			return true;
	return model->is_generic;
}

static int check_panel(struct virtual_settings *settings, const struct virtual_model *model,
		       struct error *error)
{
	if (settings->memory.width == 0 && settings->memory.height == 0)
		settings->memory = model->memories[0];
	struct size memory = settings->memory;
	if (!has_memory(model, memory))
		return error_set(error, -EINVAL, "no %s has a memory of %dx%d; its usual size is %dx%d",
				 model->name, memory.width, memory.height, model->memories[0].width,
				 model->memories[0].height);

	if (rect_is_empty(settings->glass))
		settings->glass = (struct rect){ 0, 0, memory.width, memory.height };
	struct rect glass = settings->glass;
	if (glass.x < 0 || glass.y < 0 || glass.width > memory.width - glass.x ||
	    glass.height > memory.height - glass.y)
		return error_set(
			error, -EINVAL,
			"a glass of %dx%d at %d,%d does not fit the memory of %dx%d; check size and offset",
			glass.width, glass.height, glass.x, glass.y, memory.width, memory.height);

	if (!model->max_write_hz[settings->wiring])
		return error_set(error, -EINVAL, "the %s has no such wiring; choose another", model->name);
	return 0;
}

int virtual_model_choose(struct virtual_settings *settings, const struct virtual_model **model,
			 struct error *error)
{
	for (size_t i = 0; i < ARRAY_LENGTH(models); i++) {
		if (strcmp(models[i]->name, settings->model) == 0) {
			*model = models[i];
			return check_panel(settings, models[i], error);
		}
	}
	return error_set(error, -EINVAL, "there is no virtual \"%s\"; mipi-dbi stands in for any chip",
			 settings->model);
}
