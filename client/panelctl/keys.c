// SPDX-License-Identifier: MIT
#include "panelctl/keys.h"

#include <ctype.h>
#include <libevdev/libevdev.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/parse.h"
#include "common/suggest.h"
#include "common/text.h"

struct named_key {
	const char *name;
	uint16_t code;
};

/* What people call some keys, besides the kernel's names. */
static const struct named_key synonyms[] = {
	{ "ctrl", KEY_LEFTCTRL },  { "shift", KEY_LEFTSHIFT }, { "alt", KEY_LEFTALT },
	{ "super", KEY_LEFTMETA }, { "escape", KEY_ESC },      { "return", KEY_ENTER },
};

/* The names that boards give their buttons. These keys are enough to work a menu. */
static const struct named_key defaults[] = {
	{ "a", KEY_ENTER },      { "b", KEY_ESC },        { "x", KEY_UP },     { "y", KEY_DOWN },
	{ "key1", KEY_ENTER },   { "key2", KEY_ESC },     { "key3", KEY_TAB }, { "press", KEY_ENTER },
	{ "center", KEY_ENTER }, { "select", KEY_ENTER }, { "ok", KEY_ENTER }, { "button", KEY_ENTER },
};

static int find_in(const struct named_key *table, size_t count, const char *name)
{
	for (size_t i = 0; i < count; i++)
		if (!strcasecmp(table[i].name, name))
			return table[i].code;
	return -ENOENT;
}

/* Takes the kernel's name in either case, with or without its KEY_. Returns a negative number if unknown. */
static int code_of(const char *name)
{
	int code = find_in(synonyms, ARRAY_LENGTH(synonyms), name);
	char full[64];

	if (code >= 0)
		return code;
	snprintf(full, sizeof(full), "%s%s", strncasecmp(name, "KEY_", 4) != 0 ? "KEY_" : "", name);
	for (char *letter = full; *letter; letter++)
		*letter = toupper((unsigned char)*letter);
	code = libevdev_event_code_from_name(EV_KEY, full);
	return code > KEY_RESERVED && code < KEY_MAX ? code : -ENOENT;
}

static int unknown_key(const char *name, struct error *error)
{
	struct suggestion suggestion = { .typed = name };

	for (unsigned code = 1; code < KEY_MAX; code++) {
		const char *known = libevdev_event_code_get_name(EV_KEY, code);

		if (known && !strncmp(known, "KEY_", 4))
			suggestion_consider(&suggestion, known + 4);
	}
	return error_set(error, -EINVAL, "unknown key \"%.60s\"%s", name,
			 suggestion.best ? suggestion_phrase(&suggestion)
					 : "; use the kernel's name, such as enter, esc, pageup, f5 or a");
}

static int parse_chord(char *text, struct chord *chord, struct error *error)
{
	chord->count = 0;
	if (parse_is_word(text, "none"))
		return 0;
	for (char *name; (name = strsep(&text, "+"));) {
		int code = code_of(name = text_trim(name));

		if (code < 0)
			return unknown_key(name, error);
		if (chord->count == KEYS_MAX_TOGETHER)
			return error_set(error, -E2BIG, "a button can press %d keys at most",
					 KEYS_MAX_TOGETHER);
		chord->codes[chord->count++] = code;
	}
	return 0;
}

static const struct key_binding *find_binding(const struct key_bindings *bindings, const char *button)
{
	for (int i = 0; i < bindings->count; i++)
		if (!strcasecmp(bindings->list[i].button, button))
			return &bindings->list[i];
	return NULL;
}

static int add_binding(struct key_bindings *bindings, char *text, struct error *error)
{
	const char *button = text_trim(strsep(&text, "="));

	if (!text || !*button)
		return error_set(error, -EINVAL, "expected BUTTON=KEY, as in a=enter,b=ctrl+r");
	if (strlen(button) > KEYS_MAX_BUTTON_BYTES)
		return error_set(error, -EINVAL, "a button's name has %d bytes at most",
				 KEYS_MAX_BUTTON_BYTES);
	if (find_binding(bindings, button))
		return error_set(error, -EINVAL, "the button \"%s\" is given twice", button);
	if (bindings->count == KEYS_MAX_BINDINGS)
		return error_set(error, -E2BIG, "expected %d buttons at most", KEYS_MAX_BINDINGS);

	struct key_binding *binding = &bindings->list[bindings->count++];

	snprintf(binding->button, sizeof(binding->button), "%s", button);
	return parse_chord(text_trim(text), &binding->chord, error);
}

int keys_parse(const char *text, struct key_bindings *bindings, struct error *error)
{
	AUTO_FREE char *copy = strdup(text ? text : "");
	char *rest = copy;
	int r = 0;

	if (!copy)
		return error_no_memory(error);
	text_make_spaces_plain(copy);
	bindings->count = 0;
	for (char *item; r >= 0 && (item = strsep(&rest, ","));)
		if (*text_skip_spaces(item))
			r = add_binding(bindings, item, error);
	return r < 0 ? error_prefix(error, r, "--keys") : 0;
}

static int default_code(const char *button)
{
	int code = find_in(defaults, ARRAY_LENGTH(defaults), button);

	/* A step of a rotary encoder has a name such as REL_DIAL+. */
	if (!strncmp(button, "REL_", 4) || !strncmp(button, "ABS_", 4))
		return strchr(button, '+') ? KEY_DOWN : KEY_UP;
	return code >= 0 ? code : code_of(button);
}

bool keys_find(struct key_bindings *bindings, const struct paneld_event *event, struct chord *chord)
{
	/* A key that is held repeats, which is all that a long press means to a program. */
	if (event->type != PANELD_EVENT_BUTTON ||
	    (event->button_state != PANELD_BUTTON_PRESSED && event->button_state != PANELD_BUTTON_RELEASED))
		return false;

	const struct key_binding *binding = find_binding(bindings, event->button);
	int code = default_code(event->button);
	char name[2 * KEYS_MAX_BUTTON_BYTES];

	if (binding) {
		*chord = binding->chord;
	} else if (code >= 0) {
		*chord = (struct chord){ 1, { code } };
	} else if (!bindings->warned) {
		text_escape(name, sizeof(name), event->button);
		fprintf(stderr,
			"panelctl: the button \"%s\" has no key; give it one, as in --keys %s=enter\n", name,
			name);
		bindings->warned = true;
	}
	return binding || code >= 0;
}
