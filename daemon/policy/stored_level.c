#include "policy/stored_level.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/parse.h"
#include "common/text.h"

#define GATHER_NS (2 * NS_PER_S)
#define WRITE_INTERVAL_NS (600 * NS_PER_S)

enum {
	VERSION = 1,
	WRITES_IN_A_ROW = 5,
};

size_t stored_level_format(double level, char text[STORED_LEVEL_MAX_BYTES])
{
	return (size_t)snprintf(text, STORED_LEVEL_MAX_BYTES, "version = %d\nbrightness = %.2f%%\n", VERSION,
				level);
}

int stored_level_parse(char *text, double *level, struct error *error)
{
	const char *version = "";
	const char *brightness = "";
	int number;
	double percent;

	text_make_spaces_plain(text);

	/* Other lines are passed over, so that the format can grow within a version. */
	for (char *line; (line = strsep(&text, "\n"));) {
		const char *key = strsep(&line, "=");

		line = strsep(&line, "#;");
		if (line && parse_is_word(text_skip_spaces(key), "version"))
			version = line;
		else if (line && parse_is_word(text_skip_spaces(key), "brightness"))
			brightness = line;
	}

	if (parse_int(version, VERSION, VERSION, &number, NULL) < 0)
		return error_set(error, -EINVAL, "it is damaged, or not of version %d", VERSION);
	if (parse_percent(brightness, &percent, NULL) < 0)
		return error_set(error, -EINVAL, "it holds no brightness from 0 to 100%%");

	*level = fmax(percent, STORED_LEVEL_DARKEST_START);
	return 0;
}

int64_t write_pacer_next(const struct write_pacer *pacer, int64_t changed_ns)
{
	return MAX(changed_ns + GATHER_NS, pacer->rested_ns - (WRITES_IN_A_ROW - 1) * WRITE_INTERVAL_NS);
}

void write_pacer_count(struct write_pacer *pacer, int64_t now_ns)
{
	pacer->rested_ns = MAX(pacer->rested_ns, now_ns) + WRITE_INTERVAL_NS;
}
