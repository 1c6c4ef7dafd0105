// SPDX-License-Identifier: MIT
/*
 * The lines that paneld-setup keeps in paneld.conf. Each ends in a marking comment, and no other line is ever
 * removed. `path` is the file's name before links are resolved, since modules are looked for beside that.
 * Both functions write remarks for the user to `notes`.
 */
#pragma once

#include "setup/edit.h"
#include "setup/needs.h"

/* What the user has asked for. */
struct board_choice {
	const char *board;
	bool dimming, touch;
};

/* Makes the board the file's one display, with the requested options. `needs` starts zeroed. */
int paneld_conf_set_up(struct edit *file, const char *path, const struct board_choice *choice,
		       struct needs *needs, FILE *notes, struct error *error);

/* Takes back what paneld_conf_set_up() did, but keeps a display to which the user has added keys. */
int paneld_conf_undo(struct edit *file, const char *path, FILE *notes, struct error *error);

/* Returns whether any line is marked. */
bool paneld_conf_is_set_up(const struct edit *file);
