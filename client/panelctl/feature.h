// SPDX-License-Identifier: MIT
/*
 * The optional parts. The build defines HAVE_PNG, HAVE_JPEG, HAVE_GIF, HAVE_TEXT, HAVE_TERM and HAVE_JSON as
 * 0 or 1. They are tested in plain conditions, so that both branches are always compiled and the dead one is
 * never linked.
 */
#pragma once

#include <errno.h>

#include "common/error.h"

static inline int feature_missing(const char *option, const char *what, struct error *error)
{
	return error_set(error, -ENOTSUP, "this panelctl was built without %s; build it with -D%s=enabled",
			 what, option);
}
