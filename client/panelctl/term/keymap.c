// SPDX-License-Identifier: MIT
#include "panelctl/term/keymap.h"

#include <errno.h>
#include <xkbcommon/xkbcommon.h>

#include "common/clock.h"

#define REPEAT_DELAY_NS (600 * NS_PER_MS) /* both as in sway, and so as under `run` */
#define REPEAT_PERIOD_NS (NS_PER_S / 25)
#define XKB_CODE_OFFSET 8 /* from the kernel's code of a key */

/* The keys that send a sequence, each with its twin on the keypad. */
#define TWINS(key, name) [VTERM_KEY_##key] = { XKB_KEY_##name, XKB_KEY_KP_##name }
static const xkb_keysym_t sequence_keys[][2] = {
	TWINS(UP, Up),      TWINS(DOWN, Down), TWINS(LEFT, Left), TWINS(RIGHT, Right),  TWINS(INS, Insert),
	TWINS(DEL, Delete), TWINS(HOME, Home), TWINS(END, End),   TWINS(PAGEUP, Prior), TWINS(PAGEDOWN, Next),
};

int keymap_open(struct keymap *keymap, VTerm *vterm, int fd, struct error *error)
{
	/* libxkbcommon reads this variable, but its version 1.5 has no letters if the variable is empty. */
	const char *name = getenv("XKB_DEFAULT_LAYOUT");
	struct xkb_rule_names names = { .layout = name && !*name ? "us" : NULL };
	struct xkb_context *context = xkb_context_new(0);
	struct xkb_keymap *layout = context ? xkb_keymap_new_from_names(context, &names, 0) : NULL;

	*keymap = (struct keymap){ .vterm = vterm, .fd = fd, .state = layout ? xkb_state_new(layout) : NULL };
	xkb_keymap_unref(layout);
	xkb_context_unref(context);
	if (!keymap->state)
		return error_set(error, -ENOENT, "no keymap; check XKB_DEFAULT_LAYOUT, or install xkb-data");
	return 0;
}

void keymap_release(struct keymap *keymap)
{
	xkb_state_unref(keymap->state);
}

/* Text does not go through libvterm, which gives keys such as Ctrl-J sequences that xterm does not have. */
static void send_key(const struct keymap *keymap, xkb_keycode_t code)
{
	struct xkb_state *state = keymap->state;
	xkb_keysym_t symbol = xkb_state_key_get_one_sym(state, code);
	bool shift = xkb_state_mod_name_is_active(state, XKB_MOD_NAME_SHIFT, XKB_STATE_MODS_EFFECTIVE) > 0;
	bool ctrl = xkb_state_mod_name_is_active(state, XKB_MOD_NAME_CTRL, XKB_STATE_MODS_EFFECTIVE) > 0;
	bool alt = xkb_state_mod_name_is_active(state, XKB_MOD_NAME_ALT, XKB_STATE_MODS_EFFECTIVE) > 0;
	VTermKey key = symbol == XKB_KEY_ISO_Left_Tab ? VTERM_KEY_TAB : VTERM_KEY_NONE;
	char text[32] = "\033"; /* Alt puts an escape before the text */
	int length = xkb_state_key_get_utf8(state, code, text + 1, sizeof(text) - 1);

	for (size_t i = VTERM_KEY_UP; i < ARRAY_LENGTH(sequence_keys); i++)
		if (symbol == sequence_keys[i][0] || symbol == sequence_keys[i][1])
			key = i;
	if (symbol >= XKB_KEY_F1 && symbol <= XKB_KEY_F12)
		key = VTERM_KEY_FUNCTION(1 + symbol - XKB_KEY_F1);
	if (symbol == XKB_KEY_BackSpace)
		text[1] = '\177';
	if (key != VTERM_KEY_NONE) {
		vterm_keyboard_key(keymap->vterm, key,
				   shift * VTERM_MOD_SHIFT | ctrl * VTERM_MOD_CTRL | alt * VTERM_MOD_ALT);
	} else if (length > 0 && length < (int)sizeof(text) - 1) {
		UNUSED ssize_t written = write(keymap->fd, text + !alt, length + alt);
	}
}

void keymap_type(struct keymap *keymap, const struct chord *chord, bool pressed, int64_t now_ns)
{
	for (int i = 0; i < chord->count; i++) {
		xkb_keycode_t code = chord->codes[pressed ? i : chord->count - 1 - i] + XKB_CODE_OFFSET;

		if (pressed)
			send_key(keymap, code);
		xkb_state_update_key(keymap->state, code, pressed ? XKB_KEY_DOWN : XKB_KEY_UP);
		if (pressed && xkb_keymap_key_repeats(xkb_state_get_keymap(keymap->state), code)) {
			keymap->repeating = code;
			keymap->repeat_ns = now_ns + REPEAT_DELAY_NS;
		} else if (code == keymap->repeating) {
			keymap->repeating = 0;
		}
	}
}

int64_t keymap_repeat(struct keymap *keymap, int64_t now_ns)
{
	if (keymap->repeating && now_ns >= keymap->repeat_ns) {
		send_key(keymap, keymap->repeating);
		keymap->repeat_ns = now_ns + REPEAT_PERIOD_NS;
	}
	return keymap->repeating ? keymap->repeat_ns : TIME_NEVER;
}
