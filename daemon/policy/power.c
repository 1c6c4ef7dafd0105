// SPDX-License-Identifier: MIT
#include "policy/power.h"

const char *power_reason_name(enum power_reason reason)
{
	static const char *const names[] = {
		[POWER_REASON_START] = "start",     [POWER_REASON_REQUEST] = "request",
		[POWER_REASON_IDLE] = "idle",       [POWER_REASON_INHIBITOR] = "inhibitor",
		[POWER_REASON_SUSPEND] = "suspend", [POWER_REASON_RESUME] = "resume",
		[POWER_REASON_WAKE] = "wake",       [POWER_REASON_BUTTON] = "button",
		[POWER_REASON_INPUT] = "input",     [POWER_REASON_TOUCH] = "touch",
		[POWER_REASON_ALERT] = "alert",
	};

	return names[reason];
}

/* Returns the time at which idleness leads to this state, or TIME_NEVER. */
static int64_t idle_time(const struct power *power, enum power_state state)
{
	const int64_t after_ns[] = {
		[POWER_DIM] = power->settings->dim_after_ns,
		[POWER_AMBIENT] = power->settings->ambient_after_ns,
		[POWER_SLEEP] = power->settings->sleep_after_ns,
	};

	if (power->inhibited || after_ns[state] == TIME_NEVER)
		return TIME_NEVER;
	return power->idle_since_ns + after_ns[state];
}

static enum power_state wanted_state(const struct power *power, int64_t now_ns)
{
	for (enum power_state state = POWER_SLEEP; state > power->requested; state--)
		if (power->suspended || now_ns >= idle_time(power, state))
			return state;
	return power->requested;
}

static void update(struct power *power, enum power_reason reason, int64_t now_ns)
{
	enum power_state state = wanted_state(power, now_ns);

	if (state == power->state)
		return;
	power->spent_ns[power->state] += now_ns - power->state_since_ns;
	power->state_since_ns = now_ns;
	power->state = state;
	power->reason = reason;
}

void power_init(struct power *power, const struct policy_settings *settings, int64_t now_ns)
{
	*power = (struct power){ .settings = settings, .idle_since_ns = now_ns, .state_since_ns = now_ns };
}

void power_restore(struct power *power, enum power_state requested, bool suspended, int64_t idle_since_ns,
		   int64_t now_ns)
{
	power->requested = requested;
	update(power, POWER_REASON_REQUEST, now_ns);
	power->idle_since_ns = idle_since_ns;
	update(power, POWER_REASON_IDLE, now_ns);
	power->suspended = suspended;
	update(power, POWER_REASON_SUSPEND, now_ns);
}

void power_request(struct power *power, enum power_state state, enum power_reason reason, int64_t now_ns)
{
	power->requested = state;
	power->idle_since_ns = now_ns;
	update(power, reason, now_ns);
}

void power_set_inhibited(struct power *power, bool inhibited, int64_t now_ns)
{
	if (power->inhibited && !inhibited)
		power->idle_since_ns = now_ns;
	power->inhibited = inhibited;
	update(power, POWER_REASON_INHIBITOR, now_ns);
}

void power_set_suspended(struct power *power, bool suspended, int64_t now_ns)
{
	if (!suspended)
		power->idle_since_ns = now_ns;
	power->suspended = suspended;
	update(power, suspended ? POWER_REASON_SUSPEND : POWER_REASON_RESUME, now_ns);

	/* The state has not changed if sleep was asked for during the suspend. */
	if (!suspended && power->reason == POWER_REASON_SUSPEND)
		power->reason = POWER_REASON_REQUEST;
}

void power_tick(struct power *power, int64_t now_ns)
{
	update(power, POWER_REASON_IDLE, now_ns);
}

int64_t power_deadline(const struct power *power)
{
	int64_t deadline_ns = TIME_NEVER;

	for (enum power_state state = POWER_SLEEP; state > power->state; state--)
		deadline_ns = MIN(deadline_ns, idle_time(power, state));
	return deadline_ns;
}

int64_t power_time_in(const struct power *power, enum power_state state, int64_t now_ns)
{
	return power->spent_ns[state] + (state == power->state ? now_ns - power->state_since_ns : 0);
}
