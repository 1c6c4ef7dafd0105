// SPDX-License-Identifier: MIT
/*
 * The power state of a display. It is the darker of the state that was last requested and the state
 * that the idle timeouts call for. During a system suspend, the display is asleep or off.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "policy/settings.h"

enum power_reason {
	POWER_REASON_START,
	POWER_REASON_REQUEST,
	POWER_REASON_IDLE,
	POWER_REASON_INHIBITOR,
	POWER_REASON_SUSPEND,
	POWER_REASON_RESUME,

	/* The kinds of activity. */
	POWER_REASON_WAKE,
	POWER_REASON_BUTTON,
	POWER_REASON_INPUT,
	POWER_REASON_TOUCH,
	POWER_REASON_ALERT,
};

const char *power_reason_name(enum power_reason reason);

struct power {
	enum power_state state;
	enum power_reason reason; /* for the last change of state */

	const struct policy_settings *settings;
	enum power_state requested;
	bool inhibited, suspended;
	int64_t idle_since_ns;
	int64_t state_since_ns;
	int64_t spent_ns[POWER_STATE_COUNT];
};

/* The settings must outlive `power`. If they change, call power_tick(). */
void power_init(struct power *power, const struct policy_settings *settings, int64_t now_ns);

/* Goes on from where an earlier daemon was. Call this straight after power_init(). */
void power_restore(struct power *power, enum power_state requested, bool suspended, int64_t idle_since_ns,
		   int64_t now_ns);

/* A request restarts the idle timeouts. Activity is a request for POWER_ON. */
void power_request(struct power *power, enum power_state state, enum power_reason reason, int64_t now_ns);

/* The idle timeouts restart when inhibition or a suspend ends. */
void power_set_inhibited(struct power *power, bool inhibited, int64_t now_ns);
void power_set_suspended(struct power *power, bool suspended, int64_t now_ns);

/* Call power_tick() at the deadline, which is TIME_NEVER if no idle timeout is running. */
void power_tick(struct power *power, int64_t now_ns);
int64_t power_deadline(const struct power *power);

int64_t power_time_in(const struct power *power, enum power_state state, int64_t now_ns);
