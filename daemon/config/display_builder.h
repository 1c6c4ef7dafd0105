// SPDX-License-Identifier: MIT
/* A display whose settings are being built. display.c and display_checks.c share it. */
#pragma once

#include "config/init.h"
#include "config/keys.h"
#include "config/source.h"

struct display_builder {
	const struct config_source *source;
	const struct ini_section *section;
	struct ini_file *module; /* NULL if the display names no module */
	struct problems *problems;
	struct key_parser parser;
	struct display_settings settings;
	bool init_has_error; /* the init file or an init line was refused */
};

static inline bool is_given(const struct display_builder *builder, const char *key)
{
	return key_parser_entry(&builder->parser, key);
}

static inline bool is_given_by_module(const struct display_builder *builder, const char *key)
{
	return is_given(builder, key) && !ini_section_find(builder->section, key);
}

static inline struct init_source init_source(const struct display_builder *builder)
{
	return (struct init_source){ builder->section, builder->module ? &builder->module->sections[0] : NULL,
				     &builder->parser };
}

/* Adds a problem or a warning for each key that does not suit the others. The defaults must be filled in. */
void config_check_display(const struct display_builder *builder);
