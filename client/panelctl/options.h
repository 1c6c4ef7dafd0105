// SPDX-License-Identifier: MIT
/* Every option of every command. An option has one meaning and one syntax wherever it is allowed. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"
#include "common/geometry.h"

enum option_id {
	OPTION_FIT,
	OPTION_FILTER,
	OPTION_LOOP,
	OPTION_LABEL,
	OPTION_COLOR,
	OPTION_BACKGROUND,
	OPTION_FONT,
	OPTION_FONT_SIZE,
	OPTION_COLUMNS,
	OPTION_ALIGN,
	OPTION_VALIGN,
	OPTION_LINES,
	OPTION_NO_WRAP,
	OPTION_SCROLL,
	OPTION_FORMAT,
	OPTION_FPS,
	OPTION_LOSSY,
	OPTION_KEEP,
	OPTION_KEYS,
	OPTION_DRAG,
	OPTION_SCROLL_SPEED,
	OPTION_RESOLUTION,
	OPTION_OUTPUT,
	OPTION_GLASS,
	OPTION_ONCE,
	OPTION_WINDOW,
	OPTION_NO_WINDOW,
	OPTION_VERBOSE,
	OPTION_FADE,
	OPTION_REASON,
	OPTION_FINGER,
	OPTION_CONFIG,
	OPTION_NAME,
	OPTION_LAYER,
	OPTION_AT,
	OPTION_SIZE,
	OPTION_OPACITY,
	OPTION_TIMEOUT,
	OPTION_BLOCK_TOUCH,
	OPTION_TAKE_BUTTONS,
	OPTION_VISIBLE,
	OPTION_KEEP_VISIBILITY,
	OPTION_RAISE,
	OPTION_LOWER,
	OPTION_SOCKET,
	OPTION_DISPLAY,
	OPTION_JSON,
	OPTION_HELP,
	OPTION_VERSION,
	OPTION_COUNT,
};

/* A set of options is a bitwise OR of these bits. */
#define OPTION_BIT(id) (UINT64_C(1) << (id))
#define WITH(name) OPTION_BIT(OPTION_##name)
#define GLOBAL_OPTIONS (WITH(SOCKET) | WITH(DISPLAY) | WITH(JSON) | WITH(HELP) | WITH(VERSION))
#define PLACE_OPTIONS (WITH(LAYER) | WITH(AT) | WITH(OPACITY) | WITH(TIMEOUT) | WITH(VISIBLE))
#define DRAWING_OPTIONS                                                                     \
	(PLACE_OPTIONS | WITH(NAME) | WITH(SIZE) | WITH(BLOCK_TOUCH) | WITH(TAKE_BUTTONS) | \
	 WITH(KEEP_VISIBILITY))
#define FONT_OPTIONS (WITH(FONT) | WITH(FONT_SIZE) | WITH(COLOR) | WITH(BACKGROUND))

/* An option that was not given is zero. A choice is an index into the option's `choices`. */
struct options {
	uint64_t given, repeated; /* the second has those that were given a value more than once */
	const char *socket, *display, *name, *font, *label, *reason, *config, *keys, *output;
	int layer, fit, filter, align, valign, format, drag;
	int font_size, columns, lines, finger;
	struct point at;
	struct size size, resolution;
	double opacity, fps, scroll_speed;
	int timeout_ms, fade_ms;
	uint32_t color, background; /* 0xAARRGGBB, not premultiplied */
	bool visible;
};

struct option_spec {
	const char *name;  /* with its two hyphens */
	const char *value; /* the value's placeholder in the help, or NULL if the option takes none */
	const char *help;
	const char *const *choices;
	const char *usual; /* the default in words, unless the command has its own; may be NULL */
	int (*parse)(const struct option_spec *spec, const char *text, void *member, struct error *error);
	size_t offset; /* where the value goes in struct options */
	int min, max;
};

extern const struct option_spec option_specs[OPTION_COUNT];

/* Returns the option's id, or -ENOENT. `word` may end in "=VALUE". */
int option_find(const char *word);

/* `text` is NULL for an option that takes no value. */
int options_set(struct options *options, enum option_id id, const char *text, struct error *error);

static inline bool options_have(const struct options *options, enum option_id id)
{
	return options->given & OPTION_BIT(id);
}
