// SPDX-License-Identifier: MIT
#include "display/state_file.h"

#include <assert.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/states.h"
#include "common/clock.h"

#define MAGIC "paneldState"
#define RETRY_INTERVAL_NS (2 * NS_PER_S)

static_assert(sizeof(struct state_record) == 72, "the layout belongs to the version, and has no padding");

struct file_name {
	char text[NAME_MAX + 1];
};

static struct file_name file_name(const struct state_file *file)
{
	struct file_name name;

	snprintf(name.text, sizeof(name.text), "%s.state", file->display_name);
	return name;
}

static bool is_valid(const struct saved_state *state)
{
	return state->idle_since_ns >= 0 && state->level <= 100 * 100 &&
	       state->requested_power < POWER_STATE_COUNT && state->cabc < CABC_MODE_COUNT &&
	       state->configured_cabc < CABC_MODE_COUNT;
}

int state_record_parse(const void *bytes, size_t length, struct state_record *record, struct error *error)
{
	struct state_record read = { 0 };

	memcpy(&read, bytes, MIN(length, sizeof(read)));
	if (memcmp(read.magic, MAGIC, sizeof(read.magic)) != 0)
		return error_set(error, -EBADMSG, "it is not the state of a display");
	if (read.version != STATE_FILE_VERSION)
		return error_set(error, -EBADMSG, "it has version %u, and this paneld reads version %d",
				 read.version, STATE_FILE_VERSION);
	if (length != sizeof(read) || read.boot_id[BOOT_ID_SIZE - 1] != '\0' || !is_valid(&read.state))
		return error_set(error, -EBADMSG, "it is damaged");
	*record = read;
	return 0;
}

void state_file_open(struct state_file *file, struct runtime_folder *folder, const char *display_name)
{
	*file = (struct state_file){ .folder = folder, .display_name = display_name, .retry_ns = TIME_NEVER };

	AUTO_CLOSE int fd = folder ? runtime_folder_open(folder, file_name(file).text, O_RDONLY) : -1;
	struct error error = { "it cannot be read" };
	struct state_record record = { 0 };
	uint8_t bytes[sizeof(record) + 1];

	if (fd < 0)
		return;

	ssize_t length = read(fd, bytes, sizeof(bytes));

	if (length < 0 || state_record_parse(bytes, length, &record, &error) < 0) {
		log_warning("%s/%s: dropped the power state and CABC mode in this file, since %s",
			    runtime_folder_path(folder), file_name(file).text, error.text);
	} else if (strcmp(record.boot_id, runtime_folder_boot_id(folder)) == 0) {
		file->state = record.state;
		return;
	}
	runtime_folder_remove(folder, file_name(file).text, NULL);
}

/* One write within one page is not interrupted by a crash, and needs no room in a folder that is full. */
static bool overwrite(const struct state_file *file, const struct state_record *record)
{
	AUTO_CLOSE int fd = runtime_folder_open(file->folder, file_name(file).text, O_WRONLY);

	return fd >= 0 && pwrite(fd, record, sizeof(*record), 0) == (ssize_t)sizeof(*record);
}

static int write_or_remove(const struct state_file *file, struct error *error)
{
	struct state_record record = { .magic = MAGIC, .version = STATE_FILE_VERSION, .state = file->state };

	if (memcmp(&file->state, &(struct saved_state){ 0 }, sizeof(file->state)) == 0)
		return runtime_folder_remove(file->folder, file_name(file).text, error);
	snprintf(record.boot_id, sizeof(record.boot_id), "%s", runtime_folder_boot_id(file->folder));
	if (overwrite(file, &record))
		return 0;
	return runtime_folder_write(file->folder, file_name(file).text,
				    &(struct file_part){ &record, sizeof(record) }, 1, error);
}

void state_file_write(struct state_file *file, int64_t now_ns)
{
	struct error error;
	bool had_failed = file->retry_ns != TIME_NEVER;
	bool has_failed = file->folder && write_or_remove(file, &error) < 0;

	file->retry_ns = has_failed ? now_ns + RETRY_INTERVAL_NS : TIME_NEVER;
	if (has_failed == had_failed || !log_limit_allows(&file->log_limit, now_ns))
		return;
	if (has_failed)
		log_warning("display %s: a restart would bring back an older power state and CABC mode: %s; "
			    "trying again",
			    file->display_name, error.text);
	else
		log_info("display %s: its power state and CABC mode are saved now", file->display_name);
}

void state_file_set(struct state_file *file, const struct saved_state *state, int64_t now_ns)
{
	if (memcmp(state, &file->state, sizeof(*state)) == 0)
		return;
	file->state = *state;
	state_file_write(file, now_ns);
}
