// SPDX-License-Identifier: MIT
/* Turns the text of paneld.conf into checked settings for the other parts. It touches no device. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "config/ini.h"
#include "display/settings.h"
#include "server/settings.h"

#define CONFIG_SYSTEM_DIRECTORY "/etc/paneld"
#define CONFIG_SYSTEM_FILE CONFIG_SYSTEM_DIRECTORY "/paneld.conf"
#define CONFIG_VIRTUAL_MODULE "st7789-240x320"

struct config_source {
	const char *path;   /* NULL means the system's file, or no file with `is_virtual` */
	bool is_virtual;    /* simulate every display, and add a default one if there is none */
	const char *module; /* of that default display; NULL means CONFIG_VIRTUAL_MODULE */
};

struct config {
	struct display_settings *displays; /* there may be none */
	size_t display_count;
	struct server_settings server;
};

/* Returns the path of the file that config_load() reads, or NULL if it reads none. */
const char *config_path(const struct config_source *source);

/* `problems` must start zeroed. Both functions return NULL if they have added a problem to it. */
struct config *config_load(const struct config_source *source, struct problems *problems);
struct config *config_parse(const struct config_source *source, const void *bytes, size_t length,
			    struct problems *problems);

/* Returns whether the settings differ in a key that the key table marks as restarting the panel. */
bool config_restarts_panel(const struct display_settings *a, const struct display_settings *b);

void config_free(struct config *config);

static inline void config_free_pointee(struct config **config)
{
	config_free(*config);
}
