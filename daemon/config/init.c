// SPDX-License-Identifier: MIT
#include "config/init.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/log.h"
#include "common/parse.h"
#include "controller/init_effects.h"

/* Reading the sequence */

static int add_file(struct chip_settings *chip, const struct ini_entry *entry, struct error *error)
{
	char path[PATH_MAX];
	int result;

	if (parse_is_word(entry->value, "none"))
		return 0;
	result = ini_resolve_path(entry->place.path, entry->value, path, error);
	return result < 0 ? result
			  : init_sequence_add_file(&chip->init, path, chip_settings_rules(chip), error);
}

static bool add_section(struct chip_settings *chip, const struct ini_section *section,
			struct problems *problems)
{
	const struct ini_entry *file = ini_section_find(section, "init-file");
	struct error error;
	int result = 0;

	if (file && *file->value && add_file(chip, file, &error) < 0)
		result = ini_entry_refuse(file, problems, "%s", error.text);
	for (size_t i = 0; i < section->entry_count; i++) {
		const struct ini_entry *entry = &section->entries[i];

		if (parse_is_word(entry->key, "init") &&
		    init_sequence_add_statement(&chip->init, entry->value, chip_settings_rules(chip),
						&error) < 0)
			result = ini_entry_refuse(entry, problems, "%s", error.text);
	}
	return result == 0;
}

static struct init_effects effects_from(const struct chip_settings *chip, size_t start)
{
	struct init_sequence rest = { .length = chip->init.length - start };

	memcpy(rest.records, chip->init.records + start, rest.length);
	return init_effects_find(&rest, chip->controller);
}

static const struct ini_entry *find_sequence(const struct ini_section *section)
{
	const struct ini_entry *file = section ? ini_section_find(section, "init-file") : NULL;

	if (file && !parse_is_word(file->value, "none"))
		return file;
	return section ? ini_section_find(section, "init") : NULL;
}

/* In order of precedence: the display's key, its own sequence, the module's key, the module's sequence. */
static bool follows_sequence(const struct init_source *source, const char *key, bool own_sequence_sets_it)
{
	return !ini_section_find(source->display, key) &&
	       (own_sequence_sets_it || !key_parser_entry(source->parser, key));
}

/*
 * In paneld 1.0 a module's key came before the display's own sequence, so such a configuration has changed
 * its picture.
 */
static void warn_if_module_is_overruled(const struct init_source *source, const char *key,
					const char *of_module, const char *of_sequence)
{
	if (key_parser_entry(source->parser, key) && strcmp(of_module, of_sequence) != 0)
		ini_entry_warn(
			find_sequence(source->display), source->parser->problems,
			"the sequence overrules the module's %s; add \"%s = %s\" for the picture that paneld "
			"1.0 gave, or \"%s = %s\" to keep this one",
			key, key, of_module, key, of_sequence);
}

/* Nothing but the sequence says which formats a generic chip can show. */
static void take_format(struct chip_settings *chip, const struct init_effects *effects)
{
	enum pixel_format format;

	if (chip->controller->is_generic && init_effects_format(effects, &format) &&
	    init_format_fits(chip, format))
		chip->format = format;
}

bool config_read_init(const struct init_source *source, struct chip_settings *chip)
{
	struct problems *problems = source->parser->problems;
	bool is_whole = true;

	if (source->module && !ini_section_find(source->display, "init-file"))
		is_whole = add_section(chip, source->module, problems);

	size_t module_length = chip->init.length;

	is_whole &= add_section(chip, source->display, problems);

	struct init_effects all = effects_from(chip, 0), own = effects_from(chip, module_length);

	if (follows_sequence(source, "invert", own.sets_inversion)) {
		warn_if_module_is_overruled(source, "invert", chip->invert ? "yes" : "no",
					    all.invert ? "yes" : "no");
		chip->invert = all.invert;
	}
	if (follows_sequence(source, "color-order", own.sets_color_order)) {
		warn_if_module_is_overruled(source, "color-order", chip->bgr ? "bgr" : "rgb",
					    all.bgr ? "bgr" : "rgb");
		chip->bgr = all.bgr;
	}
	if (follows_sequence(source, "pixel-format", own.sets_format)) {
		const char *before = pixel_format_name(chip->format);

		take_format(chip, &all);
		warn_if_module_is_overruled(source, "pixel-format", before, pixel_format_name(chip->format));
	}
	return is_whole;
}

/* Advice on the orientation */

static PRINTF_LIKE(2) void append(struct error *message, const char *format, ...)
{
	size_t length = strlen(message->text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message->text + length, sizeof(message->text) - length, format, arguments);
	va_end(arguments);
}

static void append_mounting(struct error *advice, const struct init_effects *effects)
{
	struct mounting_keys keys = init_effects_mounting(effects);

	append(advice, "\"glass-rotation = %d\" and \"glass-mirror = %s\"", keys.rotation, keys.mirror);
}

static void append_glass(struct error *advice, struct rect glass)
{
	append(advice, "\"size = %dx%d\" and \"offset = %d,%d\"", glass.width, glass.height, glass.x,
	       glass.y);
}

bool config_advise_from_init(const struct display_settings *settings, struct error *advice)
{
	struct init_effects effects = effects_from(&settings->chip, 0);
	struct rect glass;

	if (!effects.swaps_axes || !init_effects_glass(&effects, chip_settings_memory(&settings->chip),
						       settings->scanout.glass, &glass))
		return false;
	error_set(advice, 0,
		  "the sequence's address mode turns the picture, and paneld does that with keys: set ");
	append_glass(advice, glass);
	append(advice, ", and add ");
	append_mounting(advice, &effects);
	return true;
}

static bool is_mounted_so(struct orientation mounting, const struct init_effects *effects)
{
	bool reverses_rows = effects->reverses_rows != effects->reverses_gates;

	return orientation_is_sideways(mounting) == effects->swaps_axes &&
	       orientation_reverses_x(mounting) ==
		       (effects->swaps_axes ? reverses_rows : effects->reverses_columns) &&
	       orientation_reverses_y(mounting) ==
		       (effects->swaps_axes ? effects->reverses_columns : reverses_rows);
}

static bool has_orientation(const struct ini_section *section)
{
	return ini_section_find(section, "rotation") || ini_section_find(section, "mirror") ||
	       ini_section_find(section, "glass-rotation") || ini_section_find(section, "glass-mirror");
}

/* `section` has the sequence. A size and an offset beside it may have come from the same vendor's driver. */
static void check_orientation(const struct init_source *source, const struct ini_section *section,
			      const struct display_settings *settings)
{
	struct init_effects effects = effects_from(&settings->chip, 0);
	struct size memory = chip_settings_memory(&settings->chip);
	struct rect window = settings->scanout.glass, glass;
	bool has_window = ini_section_find(section, "size") || ini_section_find(section, "offset");
	bool is_oriented = has_orientation(source->display) || has_orientation(section) ||
			   is_mounted_so(settings->mounting, &effects);
	bool says_nothing = !effects.sets_address_mode && is_mounted_so((struct orientation){ 0 }, &effects);
	struct error advice = { "" };

	if (effects.swaps_axes && settings->chip.controller->is_generic && memory.width > memory.height &&
	    !ini_section_find(section, "glass-rotation")) {
		append(&advice,
		       "the sequence exchanges rows and columns, and paneld does not; if %dx%d is the size "
		       "of the vendor's picture, writes miss the memory: set \"memory = %dx%d\", and add ",
		       memory.width, memory.height, memory.height, memory.width);
		memory = (struct size){ memory.height, memory.width };
	} else if (!is_oriented && !says_nothing) {
		append(&advice, "the sequence orients the picture, and paneld does not follow it; for the "
				"vendor's picture, add ");
	} else {
		return;
	}
	append_mounting(&advice, &effects);
	if (has_window && init_effects_glass(&effects, memory, window, &glass) &&
	    memcmp(&glass, &window, sizeof(glass)) != 0) {
		append(&advice, "; if size and offset are those of the vendor's driver, also set ");
		append_glass(&advice, glass);
	}
	ini_entry_warn(find_sequence(section), source->parser->problems, "%s", advice.text);
}

void config_check_init(const struct init_source *source, const struct display_settings *settings)
{
	const struct ini_section *section = find_sequence(source->display) ? source->display : source->module;

	if (find_sequence(section) && !key_parser_has_error(source->parser, "memory", "size", "offset"))
		check_orientation(source, section, settings);
}

/* The list for --check */

static void log_taken(const struct display_settings *settings)
{
	const struct chip_settings *chip = &settings->chip;
	struct init_effects effects = effects_from(chip, 0);
	struct error taken = { "" };
	enum pixel_format format;

	if (effects.sets_inversion && effects.invert == chip->invert)
		append(&taken, ", invert = %s", chip->invert ? "yes" : "no");
	if (effects.sets_color_order && effects.bgr == chip->bgr)
		append(&taken, ", color-order = %s", chip->bgr ? "bgr" : "rgb");
	if (init_effects_format(&effects, &format) && format == chip->format)
		append(&taken, ", pixel-format = %s", pixel_format_name(format));
	if (taken.text[0])
		log_info("%s: taken from the init sequence: %s", settings->name, taken.text + strlen(", "));
}

static void log_left_out(const struct display_settings *settings, struct error *list)
{
	if (list->text[0])
		log_info("%s: left out of the init sequence, since paneld controls these itself: %s",
			 settings->name, list->text + strlen(", "));
	list->text[0] = '\0';
}

void config_log_init(const struct display_settings *settings)
{
	const struct chip_settings *chip = &settings->chip;
	char sent[256 * sizeof("0x00")] = "";
	struct error left_out = { "" };
	bool is_listed[256] = { false };
	struct init_step step;

	for (size_t position = 0;
	     init_records_next(chip->init.records, chip->init.length, &position, &step);) {
		if (step.is_delay)
			continue;
		if (init_step_alters_scan(chip->controller, step))
			log_info("%s: 0x%02X in the init sequence changes the number or order of the scanned "
				 "rows, which paneld's timing and scrolling do not follow; see paneld "
				 "--import",
				 settings->name, step.opcode);
		if (is_listed[step.opcode])
			continue;
		is_listed[step.opcode] = true;
		if (init_leaves_out(chip, step.opcode))
			append(&left_out, ", 0x%02X (%s)", step.opcode,
			       init_opcode_purpose(chip->controller, step.opcode));
		else
			snprintf(sent + strlen(sent), sizeof(sent) - strlen(sent), " 0x%02X", step.opcode);
		/* A long list goes on in another line. */
		if (strlen(left_out.text) > sizeof(left_out.text) - 64)
			log_left_out(settings, &left_out);
	}
	if (sent[0])
		log_info("%s: sent of the init sequence:%s", settings->name, sent);
	log_taken(settings);
	log_left_out(settings, &left_out);
}
