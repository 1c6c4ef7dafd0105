// SPDX-License-Identifier: MIT
/*
 * Objects for --json. Every call does nothing for a NULL object, so a command can always fill in its result.
 */
#pragma once

#include <paneld.h>

#include "common/macros.h"

struct json;

/* Returns NULL if memory runs out, or in a build without JSON. */
struct json *json_new(void);
void json_discard(struct json **json);

/* Prints the object on one line and frees it. Returns false if memory ran out while it was built. */
bool json_print(struct json *json);

void json_add_text(struct json *json, const char *name, const char *text);
void json_add_number(struct json *json, const char *name, double number);
void json_add_boolean(struct json *json, const char *name, bool value);

/* Adds each value of the record under its own name, unless the object has that name already. */
void json_add_record(struct json *json, const struct paneld_record *record);

/* Adds an array with an object for each record. */
void json_add_list(struct json *json, const char *name, const struct paneld_list *list);

/* Appends an object to the array `name`, and returns that object. `json` owns it. */
struct json *json_append(struct json *json, const char *name);
