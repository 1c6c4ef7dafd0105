#include "config/draft.h"

#include <stdio.h>
#include <string.h>

#include "common/parse.h"
#include "config/modules.h"

/* False if the display has a module that is of no use, so that little can be said about the rest. */
static bool apply_module(struct draft *draft)
{
	const struct entry *entry = section_find(draft->section, "module"), *nested;
	struct problems *problems = draft->form.problems;
	struct error error;

	if (!entry || *entry->value == '\0')
		return !entry;
	if (module_read(config_path(draft->source), entry->value, &draft->module, problems, &error) < 0) {
		entry_refuse(entry, problems, "%s", error.text);
		return false;
	}
	nested = section_find(&draft->module->sections[0], "module");
	if (nested)
		entry_refuse(nested, problems, "a module cannot build on another; copy that one's keys here");
	form_fill(&draft->form, &draft->module->sections[0]);
	return !nested;
}

static int add_init_file(struct chip_settings *chip, const struct entry *entry, struct error *error)
{
	char path[PATH_MAX];
	int result;

	if (parse_is_word(entry->value, "none"))
		return 0;
	result = path_beside(entry->place.path, entry->value, path, error);
	return result < 0 ? result
			  : init_sequence_add_file(&chip->init, path, chip_settings_rules(chip), error);
}

static void refuse_init(struct draft *draft, const struct entry *entry, const struct error *error)
{
	entry_refuse(entry, draft->form.problems, "%s", error->text);
	draft->init_in_doubt = true;
}

static void add_init(struct draft *draft, const struct section *section)
{
	const struct entry *file = section_find(section, "init-file");
	struct chip_settings *chip = &draft->settings.chip;
	struct error error;

	if (file && *file->value && add_init_file(chip, file, &error) < 0)
		refuse_init(draft, file, &error);
	for (size_t i = 0; i < section->entry_count; i++) {
		const struct entry *entry = &section->entries[i];

		if (parse_is_word(entry->key, "init") &&
		    init_sequence_add_statement(&chip->init, entry->value, chip_settings_rules(chip),
						&error) < 0)
			refuse_init(draft, entry, &error);
	}
}

static bool is_given(const struct draft *draft, const char *key)
{
	return form_entry(&draft->form, key);
}

static void complete_chip(struct draft *draft)
{
	struct chip_settings *chip = &draft->settings.chip;
	const struct backlight_settings *backlight = &draft->settings.board.backlight;

	/* Last of all, since the allow-list depends on keys that may come after these. */
	if (draft->module && !section_find(draft->section, "init-file"))
		add_init(draft, &draft->module->sections[0]);
	add_init(draft, draft->section);

	if (!is_given(draft, "invert"))
		chip->invert = init_sequence_inverts(&chip->init);
	chip->bgr = is_given(draft, "color-order") ? draft->is_bgr : init_sequence_is_bgr(&chip->init);
	if (!is_given(draft, "wiring") && chip->controller->max_write_hz[WIRING_4_WIRE] == 0)
		chip->link.wiring = WIRING_3_WIRE;
	if (!is_given(draft, "size"))
		draft->size = chip_settings_memory(chip);
	if (backlight->kind == BACKLIGHT_CONTROLLER) {
		chip->drives_backlight = true;
		chip->backlight_active_low = backlight->active_low;
		chip->backlight_hz = backlight->frequency_hz;
	}
}

static void complete_board(struct draft *draft)
{
	struct board_settings *board = &draft->settings.board;
	const struct link_settings *link = &draft->settings.chip.link;

	board->is_virtual |= draft->source->is_virtual;
	board->spi.quad = link->wiring == WIRING_QSPI;
	board->spi.shared_data_line = link->read_wire == READ_WIRE_SHARED;
	board->spi.max_message_bytes = MIN(draft->max_message_bytes, BOARD_MAX_MESSAGE_BYTES);

	/* Without chip select, the chip counts its bits from a clock that rests high. */
	if (board->spi.chip_select == CHIP_SELECT_NONE && !is_given(draft, "spi-mode"))
		board->spi.mode = 3;
}

/* A virtual display that copies no real wiring gets the best one. */
static void complete_virtual_wiring(struct draft *draft)
{
	struct board_settings *board = &draft->settings.board;
	struct virtual_settings *virtual = &draft->settings.virtual;
	bool is_free = !line_is_wired(&board->lines[BOARD_LINE_DC]) &&
		       !line_is_wired(&board->lines[BOARD_LINE_RESET]);

	*virtual = virtual_settings_defaults();
	virtual->has_reset = line_is_wired(&board->lines[BOARD_LINE_RESET]) ||
			     (is_free && !is_given(draft, "reset"));
	virtual->has_te = line_is_wired(&board->te) || (is_free && !is_given(draft, "te"));
	virtual->has_power = line_is_wired(&board->lines[BOARD_LINE_POWER]);
	if (is_free && !is_given(draft, "backlight"))
		board->backlight.kind = BACKLIGHT_PWM;
}

static void complete_picture(struct draft *draft)
{
	struct scanout_settings *scanout = &draft->settings.scanout;

	scanout->glass =
		(struct rect){ draft->offset.x, draft->offset.y, draft->size.width, draft->size.height };
	scanout->orientation.mirror_x = draft->mirror & MIRROR_X;
	scanout->orientation.mirror_y = draft->mirror & MIRROR_Y;
	draft->settings.calibration.mirror_x = draft->touch_mirror & MIRROR_X;
	draft->settings.calibration.mirror_y = draft->touch_mirror & MIRROR_Y;
}

/* Makes the virtual panel what the real one is said to be, and lets go of the real one's devices. */
static void simulate(struct display_settings *settings)
{
	static const enum virtual_wiring wirings[] = {
		[WIRING_4_WIRE] = VIRTUAL_4_WIRE,
		[WIRING_3_WIRE] = VIRTUAL_3_WIRE,
		[WIRING_QSPI] = VIRTUAL_QSPI,
	};
	static const enum virtual_read_wire read_wires[] = {
		[READ_WIRE_NONE] = VIRTUAL_READ_NONE,
		[READ_WIRE_SEPARATE] = VIRTUAL_READ_SEPARATE,
		[READ_WIRE_SHARED] = VIRTUAL_READ_SHARED,
	};
	struct virtual_settings *virtual = &settings->virtual;
	struct board_settings *board = &settings->board;
	const struct chip_settings *chip = &settings->chip;

	snprintf(virtual->model, sizeof(virtual->model), "%s", chip->controller->name);
	virtual->memory = chip_settings_memory(chip);
	virtual->wiring = wirings[chip->link.wiring];
	virtual->read_wire = read_wires[chip->link.read_wire];
	virtual->glass = settings->scanout.glass;
	virtual->inverted = chip->invert;
	virtual->bgr = chip->bgr;
	virtual->overclock = chip->overclock;
	virtual->undocumented_opcodes = chip->undocumented_opcodes;
	virtual->no_chip_select = board->spi.chip_select == CHIP_SELECT_NONE;
	virtual->backlight = board->backlight.kind;
	virtual->backlight_active_low = board->backlight.active_low;
	virtual->host.spi_mode = board->spi.mode;
	if (board->spi.max_message_bytes)
		virtual->host.max_message_bytes = board->spi.max_message_bytes;

	board->spi.path[0] = board->te.name[0] = settings->inputs.wake_button.name[0] = '\0';
	for (size_t i = 0; i < BOARD_LINE_COUNT; i++)
		board->lines[i].name[0] = '\0';
}

static void complete(struct draft *draft)
{
	bool has_chip = draft->settings.chip.controller;

	if (has_chip)
		complete_chip(draft);
	complete_board(draft);
	complete_picture(draft);
	if (draft->settings.board.is_virtual)
		complete_virtual_wiring(draft);
	draft_check(draft);
	if (has_chip && draft->settings.board.is_virtual)
		simulate(&draft->settings);
}

void draft_display(const struct config_source *source, const struct section *section,
		   struct display_settings *settings, struct problems *problems)
{
	struct draft draft = {
		.source = source,
		.section = section,
		.form = { .keys = display_keys, .target = &draft, .problems = problems },
		.settings = display_default_settings(),
	};

	form_fill(&draft.form, section);
	if (apply_module(&draft))
		complete(&draft);
	*settings = draft.settings;
	document_free(draft.module);
}
