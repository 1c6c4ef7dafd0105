// SPDX-License-Identifier: MIT
/*
 * The input devices of one display: its evdev devices, and its GPIO buttons through input_lines.h. They feed
 * display_handle_input(). A device that is absent is waited for, and a problem with one is logged.
 */
#pragma once

struct clock;
struct display;
struct event_base;
struct input_devices;

/* Opens nothing yet. Returns NULL without memory. */
struct input_devices *input_devices_new(struct event_base *base, struct clock *clock,
					struct display *display);

/* Accepts NULL. */
void input_devices_free(struct input_devices *devices);

/*
 * Call these in turn after the display's settings have changed. A device that works and is still configured
 * stays open, and so its fingers and buttons stay down. The GPIO lines have a call of their own, because
 * they may have to wait for a panel to give them up.
 */
void input_devices_close_outdated(struct input_devices *devices);
void input_devices_configure(struct input_devices *devices);
void input_devices_open_lines(struct input_devices *devices);
