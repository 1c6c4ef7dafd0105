// SPDX-License-Identifier: MIT
/*
 * The GPIO lines of one display's `buttons` and `wake-button`. They are debounced, and feed
 * display_handle_input(). The calls are like those of input_devices.h, which makes them.
 */
#pragma once

struct clock;
struct display;
struct event_base;
struct input_lines;

struct input_lines *input_lines_new(struct event_base *base, struct clock *clock, struct display *display);
void input_lines_free(struct input_lines *lines);
void input_lines_close_outdated(struct input_lines *lines);
void input_lines_configure(struct input_lines *lines);
