/* The thread that owns a bus. Panels that have a bus or a line in common take turns on one sender. */
#pragma once

#include <stdbool.h>

#include "scanout/scanout.h"

enum {
	SENDER_MAX_PANELS = 8
};

struct sender;

/* Returns NULL without memory or descriptors. */
struct sender *sender_new(struct clock *clock);

/* Stops it first and waits for that, if need be. */
void sender_free(struct sender *sender);

/* Before the sender starts, and before any other call on the scanout. */
void sender_add(struct sender *sender, struct scanout *scanout);

/* Starts the thread, with real-time priority where that is granted. */
int sender_start(struct sender *sender);

/*
 * One turn of the thread's loop, for tests that run on a simulated clock instead of starting it.
 * Returns when the next turn is due, if no call on a scanout comes first; or TIME_NEVER.
 */
int64_t sender_step(struct sender *sender);

/* Readable when a scanout has events or the sender has stopped, until sender_acknowledge(). */
int sender_fd(const struct sender *sender);
void sender_acknowledge(struct sender *sender);

/* Has the panels darkened and put to sleep, as configured, and then the thread ends. Does not wait. */
void sender_stop(struct sender *sender);
bool sender_has_stopped(const struct sender *sender);

/* Has one turn been under way for longer than any transfer can take? An idle sender is not stuck. */
bool sender_is_stuck(const struct sender *sender, int64_t now_ns);
