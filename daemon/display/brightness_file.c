// SPDX-License-Identifier: MIT
#include "display/brightness_file.h"

#include <errno.h>
#include <libgen.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/file.h"
#include "common/log.h"
#include "common/parse.h"
#include "common/text.h"

#define DEBOUNCE_NS (2 * NS_PER_S)
#define WRITE_INTERVAL_NS (600 * NS_PER_S)

enum {
	VERSION = 1,
	WRITES_IN_A_ROW = 5,
};

struct brightness_file {
	char *path; /* NULL if there is no directory */
	double level;
	int64_t deadline_ns; /* of the next write, or TIME_NEVER */
	int64_t refilled_ns; /* when WRITES_IN_A_ROW writes will be allowed again */

	bool has_writer;
	pthread_t writer;
	double written_level;
	bool has_failed; /* only the writer may use it, until that thread is joined */
};

size_t brightness_file_format(double level, char text[BRIGHTNESS_FILE_MAX_BYTES])
{
	return (size_t)snprintf(text, BRIGHTNESS_FILE_MAX_BYTES, "version = %d\nbrightness = %.2f%%\n",
				VERSION, level);
}

int brightness_file_parse(char *text, double *level, struct error *error)
{
	const char *version = "";
	const char *brightness = "";
	int number;
	double percent;

	text_make_spaces_plain(text);

	/* Other lines are ignored, so that the format can grow within a version. */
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

	*level = percent;
	return 0;
}

struct brightness_file *brightness_file_new(const char *directory, const char *display_name)
{
	AUTO_FREE struct brightness_file *file = malloc(sizeof(*file));

	if (!file)
		return NULL;
	*file = (struct brightness_file){ .deadline_ns = TIME_NEVER, .written_level = NAN };
	if (directory && asprintf(&file->path, "%s/%s.brightness", directory, display_name) < 0)
		return NULL;
	return TAKE_POINTER(file);
}

bool brightness_file_read(const struct brightness_file *file, double *level)
{
	if (!file->path)
		return false;

	AUTO_FREE char *text = NULL;
	struct error error;
	int result = file_read_text(file->path, BRIGHTNESS_FILE_MAX_BYTES, &text, &error);

	if (result == 0 && brightness_file_parse(text, level, &error) < 0)
		result = error_prefix(&error, -EINVAL, "%s", file->path);
	if (result < 0 && result != -ENOENT)
		log_warning("%s; starting at the default brightness", error.text);
	return result == 0;
}

static void *write_level(void *data)
{
	struct brightness_file *file = data;
	AUTO_FREE char *directory = strdup(file->path);
	char text[BRIGHTNESS_FILE_MAX_BYTES];
	size_t length = brightness_file_format(file->written_level, text);
	struct error error;

	file->has_failed = (directory && file_make_directory(dirname(directory), 0755, &error) < 0) ||
			   file_write_atomic(file->path, text, length, 0644, &error) < 0;
	if (file->has_failed)
		log_warning("%s; the brightness will not survive a restart", error.text);
	return NULL;
}

void brightness_file_wait(struct brightness_file *file)
{
	if (file->has_writer)
		pthread_join(file->writer, NULL);
	file->has_writer = false;
}

bool brightness_file_flush(struct brightness_file *file)
{
	brightness_file_wait(file);
	if (file->deadline_ns != TIME_NEVER || file->has_failed) {
		file->written_level = file->level;
		write_level(file);
	}

	bool has_level = file->path && !file->has_failed;

	file->deadline_ns = TIME_NEVER;
	file->has_failed = false;
	return has_level;
}

void brightness_file_free(struct brightness_file *file)
{
	if (!file)
		return;
	brightness_file_flush(file);
	free(file->path);
	free(file);
}

/*
 * The rate limit is a token bucket, which holds WRITES_IN_A_ROW tokens and gains one each WRITE_INTERVAL_NS.
 */
static int64_t next_write_time(const struct brightness_file *file, int64_t changed_ns)
{
	return MAX(changed_ns + DEBOUNCE_NS, file->refilled_ns - (WRITES_IN_A_ROW - 1) * WRITE_INTERVAL_NS);
}

void brightness_file_set(struct brightness_file *file, double level, int64_t now_ns)
{
	file->level = level;

	if (!file->path || level == file->written_level)
		file->deadline_ns = TIME_NEVER;
	else if (file->deadline_ns == TIME_NEVER)
		file->deadline_ns = next_write_time(file, now_ns);
}

int64_t brightness_file_deadline(const struct brightness_file *file)
{
	return file->deadline_ns;
}

void brightness_file_tick(struct brightness_file *file, int64_t now_ns)
{
	if (now_ns < file->deadline_ns)
		return;

	if (file->has_writer && pthread_tryjoin_np(file->writer, NULL) != 0) {
		file->deadline_ns = next_write_time(file, now_ns);
		return;
	}

	file->written_level = file->level;
	file->deadline_ns = TIME_NEVER;
	file->refilled_ns = MAX(file->refilled_ns, now_ns) + WRITE_INTERVAL_NS;
	file->has_writer = pthread_create(&file->writer, NULL, write_level, file) == 0;
	if (!file->has_writer)
		write_level(file);
}
