// SPDX-License-Identifier: MIT
#include "panelctl/json.h"

#include <cJSON.h>
#include <stdio.h>

#include "common/text.h"

struct json {
	cJSON *object;
	struct json *root;
	struct json *next; /* the root object frees all the objects in this list */
	bool incomplete;
};

struct json *json_new(void)
{
	struct json *json = calloc(1, sizeof(*json));

	if (json)
		*json = (struct json){ .object = cJSON_CreateObject(), .root = json };
	return json;
}

void json_discard(struct json **json)
{
	if (*json)
		cJSON_Delete((*json)->object);
	while (*json) {
		struct json *first = *json;

		*json = first->next;
		free(first);
	}
}

bool json_print(struct json *json)
{
	if (!json)
		return true;

	AUTO_FREE char *text = json->incomplete ? NULL : cJSON_PrintUnformatted(json->object);

	json_discard(&json);
	if (text)
		puts(text);
	return text;
}

static void add(struct json *json, const char *name, cJSON *item)
{
	if (json && cJSON_AddItemToObject(json->object, name, item))
		return;
	cJSON_Delete(item);
	if (json)
		json->root->incomplete = true;
}

/* File names and arguments can be any bytes, but JSON is UTF-8. */
void json_add_text(struct json *json, const char *name, const char *text)
{
	char escaped[2048];

	add(json, name,
	    cJSON_CreateString(text_is_utf8(text) ? text : text_escape(escaped, sizeof(escaped), text)));
}

void json_add_number(struct json *json, const char *name, double number)
{
	add(json, name, cJSON_CreateNumber(number));
}

void json_add_boolean(struct json *json, const char *name, bool value)
{
	add(json, name, cJSON_CreateBool(value));
}

void json_add_record(struct json *json, const struct paneld_record *record)
{
	const struct paneld_value *value;

	for (size_t i = 0; json && (value = paneld_record_at(record, i)); i++) {
		if (cJSON_GetObjectItemCaseSensitive(json->object, value->name))
			continue;
		if (value->type == PANELD_TYPE_TEXT)
			json_add_text(json, value->name, value->text);
		else if (value->type == PANELD_TYPE_BOOLEAN)
			json_add_boolean(json, value->name, value->integer);
		else
			json_add_number(json, value->name, value->real);
	}
}

void json_add_list(struct json *json, const char *name, const struct paneld_list *list)
{
	add(json, name, cJSON_CreateArray());
	for (size_t i = 0; paneld_list_at(list, i); i++)
		json_add_record(json_append(json, name), paneld_list_at(list, i));
}

struct json *json_append(struct json *json, const char *name)
{
	if (!json)
		return NULL;
	if (!cJSON_GetObjectItemCaseSensitive(json->object, name))
		add(json, name, cJSON_CreateArray());

	struct json *child = json_new();

	if (!child ||
	    !cJSON_AddItemToArray(cJSON_GetObjectItemCaseSensitive(json->object, name), child->object)) {
		json_discard(&child);
		json->root->incomplete = true;
		return NULL;
	}
	child->root = json->root;
	child->next = json->root->next;
	json->root->next = child;
	return child;
}
