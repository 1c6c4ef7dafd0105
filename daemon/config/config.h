// SPDX-License-Identifier: MIT
/* Turns the text of paneld.conf into checked settings for the other parts. It touches no device. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "config/keys.h"
#include "config/source.h"
#include "display/settings.h"
#include "server/settings.h"

struct config {
	struct display_settings *displays; /* there may be none */
	size_t display_count;
	struct server_settings server;
};

/* `problems` must start zeroed. Both functions return NULL if they have added a problem to it. */
struct config *config_load(const struct config_source *source, struct problems *problems);
struct config *config_parse(const struct config_source *source, const void *bytes, size_t length,
			    struct problems *problems);

void config_free(struct config *config);

static inline void config_free_pointee(struct config **config)
{
	config_free(*config);
}
