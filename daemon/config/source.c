// SPDX-License-Identifier: MIT
#include "config/source.h"

#include <unistd.h>

/* A daemon under another prefix also prefers /etc/paneld/paneld.conf, since the manual names that file. */
const char *config_path(const struct config_source *source)
{
	static const char installed[] = PANELD_CONFIG_DIRECTORY "/paneld.conf";

	if (source->path || source->is_virtual)
		return source->path;
	return access(CONFIG_SYSTEM_FILE, F_OK) < 0 && access(installed, F_OK) == 0 ? installed
										    : CONFIG_SYSTEM_FILE;
}
