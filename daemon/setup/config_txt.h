// SPDX-License-Identifier: MIT
/* Reads config.txt as a Raspberry Pi's firmware does, and keeps one marked block of lines at its end. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "board/raspberry_pi.h"
#include "setup/edit.h"

#define MODEL_BIT(model) (1U << (model))
#define EVERY_MODEL (MODEL_BIT(RASPBERRY_PI_UP_TO_3) | MODEL_BIT(RASPBERRY_PI_4) | MODEL_BIT(RASPBERRY_PI_5))

enum {
	CONFIG_TXT_MAX_LINE = 98, /* the firmware ignores the rest of a line */
	CONFIG_TXT_MAX_STATEMENTS = 2048,
};

/* A line such as dtoverlay=pwm,pin=13. */
struct statement {
	char text[CONFIG_TXT_MAX_LINE + 1];
	char key[CONFIG_TXT_MAX_LINE + 1];   /* in lower case; other spellings become dtoverlay or dtparam */
	char value[CONFIG_TXT_MAX_LINE + 1]; /* of a dtoverlay, only the overlay's name */
	char parameters[CONFIG_TXT_MAX_LINE + 1]; /* of a dtoverlay or a dtparam */

	char included_file[CONFIG_TXT_MAX_LINE + 1]; /* empty for a line of config.txt itself */
	int line;
	unsigned models;     /* those that may read the line */
	bool is_conditional; /* a filter such as [pi4] or [gpio4=1] is in force */
};

struct config_txt {
	struct file_path folder;

	/* Those outside the block, with the included files' in their places. An empty one ends the list. */
	struct statement statements[CONFIG_TXT_MAX_STATEMENTS + 1];
	size_t count;

	int block_first, block_last; /* line numbers, or 0 */
	bool block_ends_filter;      /* later lines depend on the block's [all] */
};

/* `config` starts zeroed, but for its folder. */
int config_txt_read(struct config_txt *config, const struct edit *file, struct error *error);

/* This changes the numbers of the later lines. */
void config_txt_remove_block(const struct config_txt *config, struct edit *file);

/* Add the block's lines between these calls, by edit_insert_line() with INT_MAX. */
void config_txt_begin_block(struct edit *file);
void config_txt_end_block(struct edit *file);

/* Parses one line. Returns false for a comment or a blank line. */
bool statement_parse(const char *line, struct statement *statement);

/* Returns whether the word matches one of the shell patterns, which have spaces between them. */
bool word_matches(const char *word, const char *patterns);

/* Returns whether the statement loads an overlay whose name matches one of the patterns. */
bool statement_loads(const struct statement *statement, const char *patterns);

/* Returns the next dtparam that follows an overlay, and so may belong to it, or NULL. */
const struct statement *statement_next_dtparam(const struct statement *statement);

/*
 * Returns the value of the last parameter whose name matches one of the patterns, or NULL. The value runs up
 * to a comma, and is empty if there is none. For a dtoverlay, the dtparam lines that follow it count too.
 */
const char *statement_parameter(const struct statement *statement, const char *patterns);

/* Puts "FILE:LINE: TEXT: " before the error, and returns -EINVAL. */
int statement_prefix(const struct config_txt *config, const struct statement *statement, struct error *error);
