// SPDX-License-Identifier: MIT
/* Takes the place of json.c in a build without cJSON, where there never is an object to fill. */
#include "panelctl/json.h"

struct json *json_new(void)
{
	return NULL;
}

void json_discard(UNUSED struct json **json)
{
}

bool json_print(UNUSED struct json *json)
{
	return true;
}

void json_add_text(UNUSED struct json *json, UNUSED const char *name, UNUSED const char *text)
{
}

void json_add_number(UNUSED struct json *json, UNUSED const char *name, UNUSED double number)
{
}

void json_add_boolean(UNUSED struct json *json, UNUSED const char *name, UNUSED bool value)
{
}

void json_add_record(UNUSED struct json *json, UNUSED const struct paneld_record *record)
{
}

void json_add_list(UNUSED struct json *json, UNUSED const char *name, UNUSED const struct paneld_list *list)
{
}

struct json *json_append(UNUSED struct json *json, UNUSED const char *name)
{
	return NULL;
}
