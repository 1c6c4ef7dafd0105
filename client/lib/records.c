// SPDX-License-Identifier: MIT
#include "client/lib/records.h"

#include <string.h>

#include "proto/framing.h"

struct paneld_record {
	size_t count;
	struct paneld_value *values;
};

struct paneld_list {
	size_t count;
	struct paneld_record records[];
};

/* Returns false if memory runs out. A value of an unknown type is left out. */
static bool record_add(struct paneld_record *record, const Paneld__Value *given)
{
	struct paneld_value value = { 0 };

	switch (given->content_case) {
	case PANELD__VALUE__CONTENT_TEXT:
		value.type = PANELD_TYPE_TEXT;
		break;
	case PANELD__VALUE__CONTENT_INTEGER:
		value.type = PANELD_TYPE_INTEGER;
		value.integer = given->integer;
		value.real = (double)given->integer;
		break;
	case PANELD__VALUE__CONTENT_REAL:
		value.type = PANELD_TYPE_REAL;
		value.real = given->real;
		break;
	case PANELD__VALUE__CONTENT_BOOLEAN:
		value.type = PANELD_TYPE_BOOLEAN;
		value.integer = given->boolean != 0;
		break;
	default:
		return true;
	}

	value.name = strdup(given->name ? given->name : "");
	value.text = strdup(value.type == PANELD_TYPE_TEXT ? given->text : "");
	record->values[record->count++] = value;
	return value.name && value.text;
}

static bool record_copy(struct paneld_record *record, const Paneld__Record *given)
{
	record->values = calloc(MAX(given->n_values, 1), sizeof(*record->values));
	if (!record->values)
		return false;
	for (size_t i = 0; i < given->n_values; i++)
		if (!record_add(record, given->values[i]))
			return false;
	return true;
}

struct paneld_list *list_new(Paneld__Record *const *records, size_t count)
{
	struct paneld_list *list = calloc(1, sizeof(*list) + count * sizeof(list->records[0]));

	if (!list)
		return NULL;
	list->count = count;
	for (size_t i = 0; i < count; i++) {
		if (!record_copy(&list->records[i], records[i])) {
			paneld_list_free(list);
			return NULL;
		}
	}
	return list;
}

void paneld_list_free(struct paneld_list *list)
{
	for (size_t i = 0; list && i < list->count; i++) {
		struct paneld_record *record = &list->records[i];

		for (size_t j = 0; j < record->count; j++) {
			free(proto_borrow(record->values[j].name));
			free(proto_borrow(record->values[j].text));
		}
		free(record->values);
	}
	free(list);
}

const struct paneld_record *paneld_list_at(const struct paneld_list *list, size_t index)
{
	return list && index < list->count ? &list->records[index] : NULL;
}

const struct paneld_value *paneld_record_at(const struct paneld_record *record, size_t index)
{
	return record && index < record->count ? &record->values[index] : NULL;
}

const struct paneld_value *paneld_record_find(const struct paneld_record *record, const char *name)
{
	for (size_t i = 0; record && name && i < record->count; i++)
		if (strcmp(record->values[i].name, name) == 0)
			return &record->values[i];
	return NULL;
}

bool display_info_from_record(struct display_info *info, const struct paneld_record *record)
{
	const struct paneld_value *name = paneld_record_find(record, "name");
	const struct paneld_value *width = paneld_record_find(record, "width");
	const struct paneld_value *height = paneld_record_find(record, "height");

	if (!name || !width || !height)
		return false;
	*info = (struct display_info){ name->text, { (int)width->integer, (int)height->integer } };
	return true;
}
