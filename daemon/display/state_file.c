// SPDX-License-Identifier: MIT
#include "display/state_file.h"

#include <assert.h>
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/states.h"
#include "common/clock.h"

#define MAGIC "paneldState"
#define VERSION 1
#define SUFFIX ".state"
#define RETRY_INTERVAL_NS (2 * NS_PER_S)

static_assert(sizeof(struct state_record) == 72, "the layout belongs to the version, and has no padding");

struct file_name {
	char text[NAME_MAX + 1];
};

static struct file_name file_name(const struct state_file *file)
{
	struct file_name name;

	snprintf(name.text, sizeof(name.text), "%s" SUFFIX, file->display_name);
	return name;
}

static bool is_valid(const void *bytes, size_t length)
{
	const struct saved_state *state = &((const struct state_record *)bytes)->state;

	return length == sizeof(struct state_record) && state->idle_since_ns >= 0 &&
	       state->level <= 100 * 100 && state->requested_power < POWER_STATE_COUNT &&
	       state->cabc < CABC_MODE_COUNT && state->configured_cabc < CABC_MODE_COUNT;
}

const struct record_format state_record_format = {
	.content = "the power state and CABC mode in this file",
	.magic = MAGIC,
	.version = VERSION,
	.header_size = sizeof(struct state_record),
	.boot_id_offset = offsetof(struct state_record, boot_id),
	.is_valid = is_valid,
};

void state_file_open(struct state_file *file, struct runtime_folder *folder, const char *display_name)
{
	*file = (struct state_file){ .folder = folder, .display_name = display_name, .retry_ns = TIME_NEVER };

	struct record_mapping record;
	int result =
		folder ? record_map(folder, file_name(file).text, &state_record_format, &record) : -ENOENT;

	if (result == -ESTALE)
		runtime_folder_remove(folder, file_name(file).text, NULL);
	if (result < 0)
		return;
	file->state = ((const struct state_record *)record.bytes)->state;
	record_unmap(record);
}

static int write_or_remove(const struct state_file *file, struct error *error)
{
	struct state_record record = { .magic = MAGIC, .version = VERSION, .state = file->state };

	if (memcmp(&file->state, &(struct saved_state){ 0 }, sizeof(file->state)) == 0)
		return runtime_folder_remove(file->folder, file_name(file).text, error);
	snprintf(record.boot_id, sizeof(record.boot_id), "%s", runtime_folder_boot_id(file->folder));
	return record_write(file->folder, file_name(file).text, (struct file_part){ &record, sizeof(record) },
			    (struct file_part){ 0 }, true, error);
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

void state_files_resume(struct runtime_folder *folder)
{
	AUTO_FREE struct dirent **entries = NULL;
	int count = scandir(runtime_folder_path(folder), &entries, NULL, NULL);

	for (int i = 0; i < count; i++) {
		AUTO_FREE struct dirent *entry = entries[i];
		char *suffix = strrchr(entry->d_name, '.');
		struct state_file file;
		struct error error;

		if (!suffix || strcmp(suffix, SUFFIX) != 0)
			continue;
		*suffix = '\0';
		state_file_open(&file, folder, entry->d_name);
		if (!file.state.is_suspended)
			continue;
		file.state.is_suspended = false;
		if (write_or_remove(&file, &error) < 0)
			log_warning("display %s: it may sleep until the next resume: %s", file.display_name,
				    error.text);
	}
}
