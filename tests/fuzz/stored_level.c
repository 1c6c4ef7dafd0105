/* The stored brightness. What is accepted must be a readable level that survives rewriting. */
#include "policy/stored_level.h"

#include <math.h>

#include "common/text.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	AUTO_FREE char *text = text_decode(data, MIN(size, STORED_LEVEL_MAX_BYTES));
	char rewritten[STORED_LEVEL_MAX_BYTES];
	struct error error;
	double level, again;

	if (!text || stored_level_parse(text, &level, &error) < 0)
		return 0;

	stored_level_format(level, rewritten);
	if (!(level >= STORED_LEVEL_DARKEST_START && level <= 100) ||
	    stored_level_parse(rewritten, &again, &error) < 0 || fabs(again - level) > 0.01)
		abort();
	return 0;
}
