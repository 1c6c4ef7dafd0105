/*
 * The power state of a display. It is the lowest of what was last asked for and what idleness calls
 * for; a system suspend overrides both.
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

/* The settings must outlive it, and may change before any power_tick(). */
void power_init(struct power *power, const struct policy_settings *settings, int64_t now_ns);

/* Idleness counts afresh from a request. Activity is a request for POWER_ON. */
void power_request(struct power *power, enum power_state state, enum power_reason reason, int64_t now_ns);

/* Idleness counts afresh from the end of either. */
void power_set_inhibited(struct power *power, bool inhibited, int64_t now_ns);
void power_set_suspended(struct power *power, bool suspended, int64_t now_ns);

void power_tick(struct power *power, int64_t now_ns);
int64_t power_deadline(const struct power *power);

int64_t power_time_in(const struct power *power, enum power_state state, int64_t now_ns);
