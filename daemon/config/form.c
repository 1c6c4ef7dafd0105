#include "config/form.h"

#include <assert.h>
#include <string.h>

#include "common/parse.h"
#include "common/suggest.h"

static int find_key(const struct form *form, const char *name)
{
	for (int i = 0; form->keys[i].name; i++)
		if (parse_is_word(name, form->keys[i].name))
			return i;
	return -1;
}

static int known_key(const struct form *form, const char *name)
{
	int index = find_key(form, name);

	assert(index >= 0 && index < FORM_MAX_KEYS);
	return index;
}

const struct entry *section_find(const struct section *section, const char *key)
{
	for (size_t i = 0; i < section->entry_count; i++)
		if (parse_is_word(section->entries[i].key, key))
			return &section->entries[i];
	return NULL;
}

/* What other drivers and the modules' pin labels call a key. */
static const struct {
	const char *theirs, *ours;
} foreign_names[] = {
	{ "width", "size" },      { "height", "size" },          { "resolution", "size" },
	{ "rotate", "rotation" }, { "orientation", "rotation" }, { "bgr", "color-order" },
	{ "chip", "controller" }, { "driver", "controller" },    { "device", "spi" },
	{ "clock", "speed" },     { "cs", "chip-select" },       { "rst", "reset" },
	{ "res", "reset" },       { "bl", "backlight" },         { "blk", "backlight" },
	{ "led", "backlight" },
};

static struct suggestion suggest_key(const struct form *form, const char *typed)
{
	struct suggestion suggestion = { .typed = typed };

	for (size_t i = 0; i < ARRAY_LENGTH(foreign_names); i++)
		if (parse_is_word(typed, foreign_names[i].theirs) &&
		    find_key(form, foreign_names[i].ours) >= 0)
			return (struct suggestion){ .typed = typed, .best = foreign_names[i].ours };
	for (const struct key *key = form->keys; key->name; key++)
		suggestion_consider(&suggestion, key->name);
	return suggestion;
}

static void refuse_unknown_key(struct form *form, const struct section *section, const struct entry *entry)
{
	struct suggestion suggestion = suggest_key(form, entry->key);

	if (suggestion.best)
		form->in_doubt[known_key(form, suggestion.best)] = true;
	problems_add(form->problems, entry->place, "unknown key \"%s\" in [%s%s%s]%s", entry->key,
		     section->kind, *section->name ? " " : "", section->name,
		     suggestion.best ? suggestion_phrase(&suggestion) : "; paneld.conf(5) lists the keys");
}

static int read_entry(struct form *form, const struct key *key, const struct entry *entry)
{
	struct reading reading = { key, entry, entry->value, (char *)form->target + key->offset };
	struct error error;

	if (*entry->value == '\0')
		return problems_add(form->problems, entry->place,
				    "%s has no value; give it one, or remove the line", entry->key);
	if (key->read && key->read(&reading, &error) < 0)
		return entry_refuse(entry, form->problems, "%s", error.text);
	return 0;
}

void form_fill(struct form *form, const struct section *section)
{
	int first_lines[FORM_MAX_KEYS] = { 0 };

	for (size_t i = 0; i < section->entry_count; i++) {
		const struct entry *entry = &section->entries[i];
		int index = find_key(form, entry->key);

		if (index < 0) {
			refuse_unknown_key(form, section, entry);
		} else if (first_lines[index] && !form->keys[index].repeats) {
			entry_refuse(entry, form->problems, "line %d has this key too; remove one of the two",
				     first_lines[index]);
			form->in_doubt[index] = true;
		} else {
			first_lines[index] = entry->place.line;
			if (form->entries[index] && !form->keys[index].repeats)
				continue;
			form->entries[index] = entry;
			form->in_doubt[index] |= read_entry(form, &form->keys[index], entry) < 0;
		}
	}
}

const struct entry *form_entry(const struct form *form, const char *key)
{
	return form->entries[known_key(form, key)];
}

bool form_doubts_any(const struct form *form, const char *const *keys)
{
	for (; *keys; keys++)
		if (form->in_doubt[known_key(form, *keys)])
			return true;
	return false;
}
