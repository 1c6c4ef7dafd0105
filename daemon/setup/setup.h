// SPDX-License-Identifier: MIT
/*
 * paneld-setup: writes a board into paneld.conf, and then into config.txt what the displays of paneld.conf
 * need. Nothing is written until all of it has been settled.
 */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "common/error.h"

struct setup_request {
	const char *board; /* may be NULL with `undo` */
	bool dimming, touch, dry_run, undo;

	const char *root;
	const char *own_overlays; /* the folder that has paneld.dtbo */
	const char *sysfs;        /* of the running system, or NULL if the root is an image for any model */
	const char *user;         /* joins the group paneld; may be NULL */
};

/* Reports to `output`. If a configuration has mistakes, they are logged before the failure. */
int setup_run(const struct setup_request *request, FILE *output, struct error *error);
