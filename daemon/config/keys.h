// SPDX-License-Identifier: MIT
/*
 * The key tables, and the parser that fills in settings from sections through a table. A key's row says how
 * its value is parsed, which field of the settings receives it, and what a reload does when it changes.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "config/ini.h"
#include "config/values.h"
#include "display/settings.h"

enum {
	KEY_TABLE_MAX_KEYS = 80
};

/* What a reload does when a key's field has changed. */
enum key_reload {
	RELOAD_RESTARTS_PANEL,
	RELOAD_IN_PLACE,
};

struct key {
	const char *name;
	enum key_reload reload;

	/* NULL if the entry is used elsewhere: by the display builder, or by --list-modules. */
	int (*parse)(const struct value *value, struct error *error);
	struct value_limits limits;
	bool repeats; /* the key may stand more than once in a section */

	/* The field of the settings. Two fields are compared by `equal`, or byte by byte if that is NULL. */
	size_t offset, size;
	bool (*equal)(const void *a, const void *b);
};

/* Each table ends with a key that has no name. This one is for struct display_settings. */
extern const struct key config_display_keys[];

/* Returns whether the settings differ in a key that the key table marks as restarting the panel. */
bool config_restarts_panel(const struct display_settings *a, const struct display_settings *b);

/* These are for struct server_settings. */
extern const struct key config_socket_keys[], config_access_keys[], config_limits_keys[];

/* The caller sets the first three members, and zeroes the rest. */
struct key_parser {
	const struct key *keys;
	void *settings;
	struct problems *problems;

	/* These are indexed like `keys`. */
	const struct ini_entry *entries[KEY_TABLE_MAX_KEYS];
	bool has_error[KEY_TABLE_MAX_KEYS];
};

/*
 * Parses a section's entries into the settings. A key that an earlier section gave is skipped, so that a
 * field never mixes two values, such as the name of one line with the polarity of another.
 */
void key_parser_add_section(struct key_parser *parser, const struct ini_section *section);

/* Returns the entry that gave this key its value, or NULL if the key was not given. */
const struct ini_entry *key_parser_entry(const struct key_parser *parser, const char *key);

/*
 * Returns whether any of these keys was misspelled, was given twice, or had its value refused. A check that
 * depends on such a key is skipped, since it would add a second message about the same mistake.
 */
#define key_parser_has_error(parser, ...) \
	key_parser_has_error_in(parser, (const char *const[]){ __VA_ARGS__, NULL })
bool key_parser_has_error_in(const struct key_parser *parser, const char *const *keys);
