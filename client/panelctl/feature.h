// SPDX-License-Identifier: MIT
/*
 * The optional parts. For each feature in meson.build, the build defines a macro such as HAVE_PNG as 0 or 1.
 * They are tested in plain conditions, so that both branches are always compiled and the dead one is never
 * linked.
 */
#pragma once

#include <errno.h>

#include "common/error.h"

static inline int feature_missing(const char *option, const char *what, struct error *error)
{
	return error_set(error, -ENOTSUP, "this panelctl was built without %s; build it with -D%s=enabled",
			 what, option);
}
