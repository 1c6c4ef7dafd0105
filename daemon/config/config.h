/* From the text of paneld.conf to settings that the other parts can trust. Touches no device. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "config/problems.h"
#include "display/settings.h"
#include "server/settings.h"

#define CONFIG_SYSTEM_DIRECTORY "/etc/paneld"
#define CONFIG_SYSTEM_FILE CONFIG_SYSTEM_DIRECTORY "/paneld.conf"
#define CONFIG_VIRTUAL_MODULE "st7789-240x320"

struct config_source {
	const char *path;   /* NULL: the usual file, or with `is_virtual` none */
	bool is_virtual;    /* every display is simulated; if there is none, one is made up */
	const char *module; /* of the one that is made up; NULL for CONFIG_VIRTUAL_MODULE */
};

struct config {
	struct display_settings *displays; /* there may be none */
	size_t display_count;
	struct server_settings server;
};

/* The file that config_load() reads, or NULL. */
const char *config_path(const struct config_source *source);

/* Both return NULL if they have added to the problems, which start empty. */
struct config *config_load(const struct config_source *source, struct problems *problems);
struct config *config_parse(const struct config_source *source, const void *bytes, size_t length,
			    struct problems *problems);

/* Has a key changed that takes effect only when the panel is built and started again? */
bool config_restarts_panel(const struct display_settings *a, const struct display_settings *b);

void config_free(struct config *config);

static inline void config_free_pointee(struct config **config)
{
	config_free(*config);
}
