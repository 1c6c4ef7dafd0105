// SPDX-License-Identifier: MIT
/* The file of the persisted brightness. What is accepted must be a level that survives rewriting. */
#include "display/brightness_file.h"

#include <math.h>

#include "common/text.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_FREE char *text = text_decode(data, MIN(size, BRIGHTNESS_FILE_MAX_BYTES));
	char rewritten[BRIGHTNESS_FILE_MAX_BYTES];
	struct error error;
	double level, again;

	if (!text || brightness_file_parse(text, &level, &error) < 0)
		return 0;

	brightness_file_format(level, rewritten);
	if (!(level >= 0 && level <= 100) || brightness_file_parse(rewritten, &again, &error) < 0 ||
	    fabs(again - level) > 0.01)
		abort();
	return 0;
}
