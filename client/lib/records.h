// SPDX-License-Identifier: MIT
/* Records: the lists of named values that describe displays, surfaces and changes. */
#pragma once

#include "client/lib/paneld.h"
#include "common/geometry.h"
#include "proto/paneld.pb-c.h"

/* Copies the records out of a message. Returns NULL if memory runs out. */
INTERNAL struct paneld_list *list_new(Paneld__Record *const *records, size_t count);

/* The values that the protocol guarantees in the status record of every display. */
struct display_info {
	const char *name; /* points into the record */
	struct size size;
};

/* Returns false if `record` is NULL or lacks one of the values. */
INTERNAL bool display_info_from_record(struct display_info *info, const struct paneld_record *record);
