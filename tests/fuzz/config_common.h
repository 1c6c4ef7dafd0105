// SPDX-License-Identifier: MIT
/* What the targets for configuration and module files share. */
#pragma once

#include <string.h>

#include "common/parse.h"
#include "config/config.h"
#include "config/ini.h"
#include "virtual/virtual_panel.h"

/* Inputs with paths are skipped, or the fuzzer could read any file. Init files have a target of their own. */
static inline bool names_other_files(const uint8_t *data, size_t size)
{
	struct problems problems = { 0 };
	AUTO(ini_file_free_pointee) struct ini_file *ini = ini_file_parse("", data, size, &problems);

	for (size_t i = 0; i < ini->entry_count; i++) {
		const struct ini_entry *entry = &ini->entries[i];

		if ((parse_is_word(entry->key, "module") && strchr(entry->value, '/')) ||
		    (parse_is_word(entry->key, "init-file") && !parse_is_word(entry->value, "none")))
			return true;
	}
	return false;
}

static inline bool is_sound(const struct display_settings *display)
{
	struct size memory = chip_settings_memory(&display->chip);
	struct rect glass = display->scanout.glass;
	struct clock clock = clock_monotonic();
	struct virtual_panel *panel = NULL;
	enum chip_setting culprit;

	if (display->board.is_virtual && virtual_panel_new("", &display->virtual, &clock, &panel, NULL) < 0)
		return false;
	virtual_panel_free(panel);
	return chip_settings_check(&display->chip, &culprit, NULL) == 0 && !rect_is_empty(glass) &&
	       rect_right(glass) <= memory.width && rect_bottom(glass) <= memory.height && display->name[0];
}

static inline void parse_and_verify(const char *path, const void *bytes, size_t length)
{
	struct problems problems = { 0 };
	AUTO(config_free_pointee)
	struct config *config =
		config_parse(&(struct config_source){ .path = path }, bytes, length, &problems);

	if ((config == NULL) != (problems.count > 0))
		abort();
	for (size_t i = 0; config && i < config->display_count; i++)
		if (!is_sound(&config->displays[i]))
			abort();
}
