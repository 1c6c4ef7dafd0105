// SPDX-License-Identifier: MIT
/*
 * paneld-import: turns a vendor's init sequence into a module file.
 *
 *	import.c     tells the forms apart, and reads the kernel's two
 *	properties.c reads ESPHome's YAML and Rockchip's device tree
 *	fbtft.c      reads fbtft's device tree, module option and gamma
 *	hints.c      reads --define and --call
 *	listing.c    finds the sequence in source code, with tokens.c and preprocessor.c
 *	program.h    is the evaluator, which follows the code; names.c tells what a call sends
 *	tables.c     reads the layouts of arrays
 *	module.c     checks the steps against the chip, and works out the keys for module_text.c
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/error.h"
#include "common/geometry.h"
#include "controller/controller.h"

enum {
	IMPORT_MAX_HINTS = 32,
};

/* The values of a flag that may be repeated. */
struct import_hints {
	const char *texts[IMPORT_MAX_HINTS];
	size_t count;
	size_t size_count; /* how many of the last texts stand for --size */
};

struct import_request {
	const struct controller *controller;
	struct size memory; /* zero if it is not given */
	struct rect window; /* the vendor's size and offset, after its address mode; a zero size means all */
	struct import_hints defines, calls;
};

struct imported {
	char *module;   /* the text of the module file */
	char *warnings; /* what was assumed or not carried over, a line each; the module has them too */
};

/* `name` begins the messages. The result starts zeroed, and is for the caller to clear in any case. */
int import_module(const struct import_request *request, const char *name, const uint8_t *bytes, size_t length,
		  struct imported *imported, struct error *error);

void imported_clear(struct imported *imported);
