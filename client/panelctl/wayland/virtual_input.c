// SPDX-License-Identifier: MIT
#include "panelctl/wayland/virtual_input.h"

#include <string.h>
#include <sys/mman.h>

#include "common/clock.h"
#include "common/file.h"

enum {
	SUBPIXELS = 16
};

/* A US keyboard. The compositor resolves the includes, and gives programs the result. */
static const char keymap[] = "xkb_keymap {\n"
			     "xkb_keycodes { include \"evdev+aliases(qwerty)\" };\n"
			     "xkb_types { include \"complete\" };\n"
			     "xkb_compat { include \"complete\" };\n"
			     "xkb_symbols { include \"pc+us+inet(evdev)\" };\n"
			     "};\n";

/* The compositor does not work out a virtual keyboard's modifiers. These are their masks in that keymap. */
static const struct {
	uint16_t left, right;
	uint32_t mask;
} modifiers[] = {
	{ KEY_LEFTSHIFT, KEY_RIGHTSHIFT, 1 << 0 },
	{ KEY_LEFTCTRL, KEY_RIGHTCTRL, 1 << 2 },
	{ KEY_LEFTALT, KEY_RIGHTALT, 1 << 3 },
	{ KEY_LEFTMETA, KEY_RIGHTMETA, 1 << 6 },
};

static uint32_t now_ms(void)
{
	return monotonic_now() / NS_PER_MS;
}

static int open_keyboard(struct virtual_input *input, struct error *error)
{
	struct compositor *compositor = input->compositor;
	AUTO_CLOSE int fd = memfd_create("keymap", MFD_CLOEXEC);
	int r = fd < 0 ? -errno : file_write_all(fd, keymap, sizeof(keymap));

	if (r < 0)
		return error_set(error, r, "cannot make a keymap: %s", strerror(-r));
	input->keyboard = zwp_virtual_keyboard_manager_v1_create_virtual_keyboard(compositor->keyboards,
										  compositor->seat);
	if (!input->keyboard)
		return error_no_memory(error);
	zwp_virtual_keyboard_v1_keymap(input->keyboard, WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1, fd, sizeof(keymap));
	return 0;
}

int virtual_input_open(struct virtual_input *input, struct compositor *compositor, struct error *error)
{
	input->compositor = compositor;
	if (compositor->pointers && !(input->pointer = zwlr_virtual_pointer_manager_v1_create_virtual_pointer(
					      compositor->pointers, compositor->seat)))
		return error_no_memory(error);
	return compositor->keyboards && compositor->seat ? open_keyboard(input, error) : 0;
}

/*
 * The position is given in the layout of all outputs. A pointer can be tied to one output instead, but
 * wayfire ignores that, and sway and labwc then apply the output's transform to the position.
 */
void virtual_input_move(struct virtual_input *input, const struct output *output, struct fraction point)
{
	struct rect layout = compositor_layout(input->compositor), area = output->area;

	zwlr_virtual_pointer_v1_motion_absolute(input->pointer, now_ms(),
						SUBPIXELS * (area.x - layout.x + point.x * area.width),
						SUBPIXELS * (area.y - layout.y + point.y * area.height),
						SUBPIXELS * layout.width, SUBPIXELS * layout.height);
	zwlr_virtual_pointer_v1_frame(input->pointer);
}

void virtual_input_click(struct virtual_input *input, bool pressed)
{
	if (input->pointer_pressed == pressed)
		return;
	input->pointer_pressed = pressed;
	zwlr_virtual_pointer_v1_button(input->pointer, now_ms(), BTN_LEFT, pressed);
	zwlr_virtual_pointer_v1_frame(input->pointer);
}

/* An X11 program takes the first turn after a pause only as its origin, so the least turn goes ahead. */
static void turn_wheel(struct virtual_input *input, enum wl_pointer_axis axis, int pixels)
{
	wl_fixed_t least = pixels < 0 ? -1 : 1;
	wl_fixed_t turns[] = { least, wl_fixed_from_double(pixels / CHROMIUM_SCROLL_STEP) - least };

	for (size_t i = 0; pixels != 0 && i < ARRAY_LENGTH(turns); i++) {
		zwlr_virtual_pointer_v1_axis(input->pointer, now_ms(), axis, turns[i]);
		zwlr_virtual_pointer_v1_frame(input->pointer);
	}
}

void virtual_input_scroll(struct virtual_input *input, int right, int down)
{
	turn_wheel(input, WL_POINTER_AXIS_HORIZONTAL_SCROLL, right);
	turn_wheel(input, WL_POINTER_AXIS_VERTICAL_SCROLL, down);
}

/* Tells the compositor whether any button holds the key. */
static void send_key(struct virtual_input *input, uint16_t code)
{
	bool is_modifier = false;
	uint32_t depressed = 0;

	zwp_virtual_keyboard_v1_key(input->keyboard, now_ms(), code, input->holders[code] > 0);
	for (size_t i = 0; i < ARRAY_LENGTH(modifiers); i++) {
		is_modifier |= code == modifiers[i].left || code == modifiers[i].right;
		if (input->holders[modifiers[i].left] || input->holders[modifiers[i].right])
			depressed |= modifiers[i].mask;
	}
	if (is_modifier)
		zwp_virtual_keyboard_v1_modifiers(input->keyboard, depressed, 0, 0, 0);
}

void virtual_input_type(struct virtual_input *input, const struct chord *chord, bool pressed)
{
	for (int i = 0; i < chord->count; i++) {
		uint16_t code = chord->codes[pressed ? i : chord->count - 1 - i];
		uint16_t *holders = &input->holders[code];

		if (pressed ? ++*holders == 1 : *holders > 0 && --*holders == 0)
			send_key(input, code);
	}
}

void virtual_input_release(struct virtual_input *input)
{
	bool was_pressed = input->pointer_pressed;

	virtual_input_click(input, false);
	for (int code = 0; code < KEY_CNT; code++) {
		if (!input->holders[code])
			continue;
		was_pressed = true;
		input->holders[code] = 0;
		send_key(input, code);
	}
	/* A compositor drops the unread requests of a client that has gone. */
	if (was_pressed)
		compositor_roundtrip(input->compositor, NULL);
	proxy_free(input->pointer);
	proxy_free(input->keyboard);
}
