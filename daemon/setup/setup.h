// SPDX-License-Identifier: MIT
/*
 * paneld-setup: writes a board into paneld.conf, and then into config.txt what its display
 * needs. Nothing is written until all of it has been settled.
 */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "setup/paneld_conf.h"

struct setup_request {
	struct board_choice choice; /* its board may be NULL with `undo` */
	bool dry_run, undo;

	const char *root;
	const char *own_overlays; /* the folder that has paneld.dtbo */
	const char *sysfs;        /* of the running system, or NULL if the root is an image for any model */
	const char *user;         /* joins the group paneld; may be NULL */
};

/* Reports to `output`. If a configuration has mistakes, they are logged before the failure. */
int setup_run(const struct setup_request *request, FILE *output, struct error *error);
