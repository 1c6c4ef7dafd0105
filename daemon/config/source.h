// SPDX-License-Identifier: MIT
/* Where the configuration comes from. */
#pragma once

#include <stdbool.h>

#define CONFIG_SYSTEM_DIRECTORY "/etc/paneld"
#define CONFIG_SYSTEM_FILE CONFIG_SYSTEM_DIRECTORY "/paneld.conf"
#define CONFIG_VIRTUAL_MODULE "st7789-240x320"

struct config_source {
	const char *path;   /* NULL means the system's file, or no file with `is_virtual` */
	bool is_virtual;    /* simulate every display, and add a default one if there is none */
	const char *module; /* of that default display; NULL means CONFIG_VIRTUAL_MODULE */
};

/* Returns the path of the file that config_load() reads, or NULL if it reads none. */
const char *config_path(const struct config_source *source);
