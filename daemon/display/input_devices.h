// SPDX-License-Identifier: MIT
/*
 * The input devices of one display: its touch screen, its wake-up keys and its button. They feed
 * display_handle_input(). A device that is absent is waited for, and a problem with one is logged.
 */
#pragma once

struct display;
struct event_base;
struct input_devices;

/* Opens nothing until input_devices_configure(). Returns NULL without memory. */
struct input_devices *input_devices_new(struct event_base *base, struct display *display);

/* Accepts NULL. */
void input_devices_free(struct input_devices *devices);

/* Follows the display's settings. A device that works and is still configured stays open. */
void input_devices_configure(struct input_devices *devices);
