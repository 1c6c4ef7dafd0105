// SPDX-License-Identifier: MIT
/* A configuration file. Whatever it holds, it gives either sound settings or a reason. */
#include "common/suggest.h"
#include "tests/fuzz/config_common.h"
#include "tests/fuzz/fuzz.h"

WRAP(suggestion_consider);

/* Nearly every input has a misspelled word. To compare that with every name would take most of the time. */
void __wrap_suggestion_consider(struct suggestion *suggestion, const char *candidate)
{
	if (candidate[0] == 'r')
		__real_suggestion_consider(suggestion, candidate);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (!names_other_files(data, size))
		parse_and_verify("config/fuzz.conf", data, size);
	return 0;
}
