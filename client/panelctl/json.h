/* Objects for --json. Every call takes NULL and does nothing, so a command fills in its result
 * unconditionally. */
#pragma once

#include <paneld.h>

#include "common/macros.h"

struct json;

/* NULL without memory, or in a build without JSON. */
struct json *json_new(void);
void json_discard(struct json **json);

/* Prints the object on one line, and frees it. False if memory ran out along the way. */
bool json_print(struct json *json);

void json_add_text(struct json *json, const char *name, const char *text);
void json_add_number(struct json *json, const char *name, double number);
void json_add_boolean(struct json *json, const char *name, bool value);

/* Each value of the record, under its own name, unless the object has that name already. */
void json_add_record(struct json *json, const struct paneld_record *record);

/* An array with an object for each record. */
void json_add_list(struct json *json, const char *name, const struct paneld_list *list);

/* An array of objects that grows by one, which belongs to `json`. */
struct json *json_append(struct json *json, const char *name);
