// SPDX-License-Identifier: MIT
/* Whatever an init file holds, it is refused whole or is stored as whole records that the chip may have. */
#include <stdlib.h>

#include "controller/settings.h"
#include "tests/fuzz/fuzz.h"

static void check_stored(const struct chip_settings *settings)
{
	const struct init_sequence *init = &settings->init;
	size_t position = 0;
	unsigned delay_ms = 0;
	struct init_step step;

	while (init_records_next(init->records, init->length, &position, &step)) {
		delay_ms += step.is_delay ? step.parameters[0] : 0;
		if (settings->controller->opcodes[step.opcode] == OPCODE_NVM_WRITE)
			abort();
	}
	if (position != init->length || delay_ms != init->delay_ms || delay_ms > INIT_SEQUENCE_MAX_DELAY_MS)
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	for (size_t i = 0; controller_at(i); i++) {
		struct chip_settings settings = { .controller = controller_at(i),
						  .undocumented_opcodes = i % 2 == 0,
						  .refresh_hz = 50 };
		enum chip_setting culprit;
		struct error error = { "" };
		int result = init_sequence_add_bytes(&settings.init, "file", data, size,
						     chip_settings_rules(&settings), &error);

		if (result < 0 && (settings.init.length > 0 || error.text[0] == '\0'))
			abort();
		check_stored(&settings);

		/* This works out the refresh rate from the file's values. */
		settings.link.wiring = WIRING_3_WIRE;
		chip_settings_check(&settings, &culprit, &error);
	}
	return 0;
}
