// SPDX-License-Identifier: MIT
/* A configuration file. Whatever it holds, it gives either sound settings or a reason. */
#include "tests/fuzz/config_common.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (!names_other_files(data, size))
		parse_and_verify("config/fuzz.conf", data, size);
	return 0;
}
