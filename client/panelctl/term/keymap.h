// SPDX-License-Identifier: MIT
/* Types on a terminal with the keys that buttons press: the layout, the modifiers and the repeat. */
#pragma once

#include <vterm.h>

#include "panelctl/keys.h"

/* It starts zeroed. */
struct keymap {
	VTerm *vterm;
	int fd; /* of the pseudo-terminal */
	struct xkb_state *state;
	uint32_t repeating; /* the key that is held, or 0 */
	int64_t repeat_ns;
};

int keymap_open(struct keymap *keymap, VTerm *vterm, int fd, struct error *error);
void keymap_release(struct keymap *keymap);
void keymap_type(struct keymap *keymap, const struct chord *chord, bool pressed, int64_t now_ns);

/* Types the key that is held again, if that is due. Returns the time of the next repeat, or TIME_NEVER. */
int64_t keymap_repeat(struct keymap *keymap, int64_t now_ns);
