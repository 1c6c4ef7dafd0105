/* A table of keys, and the struct that sections fill in through it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "config/document.h"

enum {
	FORM_MAX_KEYS = 80
};

/* An entry on its way into a field. */
struct reading {
	const struct key *key;
	const struct entry *entry;
	const char *text;
	void *field;
};

struct key {
	const char *name;
	/* The error says what is expected. NULL: the form's owner reads the entry later. */
	int (*read)(const struct reading *reading, struct error *error);
	size_t offset;
	double min, max;
	const char *const *choices;
	bool repeats;
};

/* The offset of a member, which must be of the type that the key's reader writes. */
#define KEY_FIELD(owner, member, type) \
	_Generic(&((owner *)NULL)->member, __typeof__(type) * : offsetof(owner, member))

struct form {
	const struct key *keys; /* the last has no name */
	void *target;
	struct problems *problems;

	const struct entry *entries[FORM_MAX_KEYS]; /* the one in force for each key, or NULL */
	bool in_doubt[FORM_MAX_KEYS];
};

/* A key that an earlier section gave is passed over, so that nothing of two values is mixed. */
void form_fill(struct form *form, const struct section *section);

const struct entry *form_entry(const struct form *form, const char *key);

/*
 * Was one of these keys mistyped, or its value refused? A check that rests on it would then only add a
 * second message about the same mistake.
 */
#define form_doubts(form, ...) form_doubts_any(form, (const char *const[]){ __VA_ARGS__, NULL })
bool form_doubts_any(const struct form *form, const char *const *keys);

/* The first entry with this key, or NULL. */
const struct entry *section_find(const struct section *section, const char *key);
