// SPDX-License-Identifier: MIT
/* The file of a display's state: whatever the reader accepts is a state that the policy can run on. */
#include "display/state_file.h"

#include <string.h>

#include "policy/power.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct policy_settings settings = policy_default_settings();
	struct state_record record;
	const struct saved_state *state = &record.state;
	const int64_t now_ns = 100 * NS_PER_S;
	struct power power;
	AUTO_FREE void *file = malloc(MAX(size, 1));

	memcpy(file, data, size);
	if (record_check(&state_record_format, file, size, NULL) < 0)
		return 0;
	memcpy(&record, file, sizeof(record));

	settings.sleep_after_ns = NS_PER_S;
	power_init(&power, &settings, now_ns);
	power_restore(&power, state->requested_power, state->is_suspended, MIN(state->idle_since_ns, now_ns),
		      now_ns);
	if (power.state >= POWER_STATE_COUNT || power_deadline(&power) <= now_ns ||
	    state->level > 100 * 100 || state->cabc >= CABC_MODE_COUNT ||
	    strlen(record.boot_id) >= BOOT_ID_SIZE)
		abort();
	return 0;
}
