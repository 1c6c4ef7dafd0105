// SPDX-License-Identifier: MIT
/* The thread that owns a bus. Panels that have a bus or a line in common share one sender. */
#pragma once

#include <stdbool.h>

#include "scanout/scanout.h"

enum {
	SENDER_MAX_PANELS = 8
};

struct sender;

/* Returns NULL without memory or descriptors. */
struct sender *sender_new(struct clock *clock);

/* If the thread is running, this stops it and waits for it to end. */
void sender_free(struct sender *sender);

/* Call this before the sender starts, and before any other call on the scanout. */
void sender_add(struct sender *sender, struct scanout *scanout);

/* Starts the thread, with real-time priority where that is granted. */
int sender_start(struct sender *sender);
bool sender_is_real_time(const struct sender *sender);

/*
 * One iteration of the thread's loop, for tests that run on a simulated clock and start no thread.
 * Returns when the next iteration is due, if no call on a scanout comes first; or TIME_NEVER.
 */
int64_t sender_step(struct sender *sender);

/*
 * One of these signals when a scanout has events or the sender has stopped. Watch both edge-triggered, and do
 * not read them.
 */
int sender_fd(const struct sender *sender);
int sender_timer_fd(const struct sender *sender);

/* Asks the thread to switch the panels off, unless they keep their picture, and to end. Does not wait. */
void sender_stop(struct sender *sender);
bool sender_has_stopped(const struct sender *sender);

/* Has one iteration been under way for longer than any transfer can take? An idle sender is not stuck. */
bool sender_is_stuck(const struct sender *sender, int64_t now_ns);
