// SPDX-License-Identifier: MIT
#include "server/persist.h"

#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/event_loop.h"
#include "common/text.h"
#include "display/manager.h"
#include "server/buffer.h"
#include "server/notify.h"

#define MAGIC "paneldS"
#define VERSION 1
#define WRITE_INTERVAL_NS NS_PER_S
#define LONGEST_RETRY_NS (8 * NS_PER_S)

enum {
	FLAG_VISIBLE = 1 << 0,
	FLAG_ACCEPTS_TOUCH = 1 << 1,
	FLAG_BLOCKS_TOUCH = 1 << 2,
	FLAG_ACCEPTS_BUTTONS = 1 << 3,
	AREA_RULE_SHIFT = 4, /* the upper half of the flags is the area rule */
};

static_assert(sizeof(struct persist_header) == 608, "the layout belongs to the version, and has no padding");

struct persist {
	struct server *server;
	struct event *timer;
	struct runtime_folder *folder;
	uint64_t last_file;

	uint64_t *stale_files; /* those that could not be removed yet */
	size_t stale_count;
	int64_t retry_interval_ns; /* 0 while nothing has failed */
	struct log_limit log_limit;
};

struct file_name {
	char text[24];
};

/* The format. */

void persist_header_fill(struct persist_header *header, const struct persist_record *record)
{
	const struct surface_properties *properties = &record->properties;

	*header = (struct persist_header){
		.magic = MAGIC,
		.version = VERSION,
		.uid = record->uid,
		.rank = properties->rank,
		.expires_ns = properties->expires_ns,
		.x = properties->position.x,
		.y = properties->position.y,
		.width = record->content.size.width,
		.height = record->content.size.height,
		.stride = record->content.stride,
		.format = record->content.format,
		.layer = properties->layer,
		.opacity = properties->opacity,
		.flags = (properties->visible ? FLAG_VISIBLE : 0) |
			 (properties->accepts_touch ? FLAG_ACCEPTS_TOUCH : 0) |
			 (properties->blocks_touch ? FLAG_BLOCKS_TOUCH : 0) |
			 (properties->accepts_buttons ? FLAG_ACCEPTS_BUTTONS : 0) |
			 record->area_rule << AREA_RULE_SHIFT,
	};
	snprintf(header->boot_id, sizeof(header->boot_id), "%s", record->boot_id);
	snprintf(header->display, sizeof(header->display), "%s", record->display);
	snprintf(header->name, sizeof(header->name), "%s", record->name);
}

static bool is_name(const char name[static PROTO_MAX_NAME_BYTES + 1])
{
	return name[0] != '\0' && name[PROTO_MAX_NAME_BYTES] == '\0' && text_is_printable(name);
}

static bool is_position(int32_t value)
{
	return value >= -PROTO_MAX_POSITION && value <= PROTO_MAX_POSITION;
}

static int describe_content(const struct persist_header *header, struct surface_buffer *content)
{
	Paneld__Buffer description = { .width = header->width,
				       .height = header->height,
				       .stride = header->stride,
				       .format = header->format };

	return buffer_describe(&description, content, NULL);
}

static bool is_valid(const void *bytes, size_t length)
{
	const struct persist_header *header = bytes;
	struct surface_buffer content;

	return is_name(header->display) && is_name(header->name) && is_position(header->x) &&
	       is_position(header->y) && header->layer <= LAYER_ALERT && header->expires_ns > 0 &&
	       describe_content(header, &content) == 0 &&
	       length - sizeof(*header) == (size_t)buffer_bytes(&content);
}

const struct record_format persist_format = {
	.content = "this retained surface",
	.magic = MAGIC,
	.version = VERSION,
	.header_size = sizeof(struct persist_header),
	.boot_id_offset = offsetof(struct persist_header, boot_id),
	.is_valid = is_valid,
};

struct persist_record persist_record_decode(const struct persist_header *header)
{
	struct surface_buffer content;

	describe_content(header, &content);
	content.pixels = header + 1;
	return (struct persist_record){
		.boot_id = header->boot_id,
		.display = header->display,
		.name = header->name,
		.uid = header->uid,
		.content = content,
		.area_rule = area_rule_or_fixed(header->flags >> AREA_RULE_SHIFT),
		.properties.position = { header->x, header->y },
		.properties.layer = header->layer,
		.properties.rank = header->rank,
		.properties.opacity = header->opacity,
		.properties.visible = header->flags & FLAG_VISIBLE,
		.properties.accepts_touch = header->flags & FLAG_ACCEPTS_TOUCH,
		.properties.blocks_touch = header->flags & FLAG_BLOCKS_TOUCH,
		.properties.accepts_buttons = header->flags & FLAG_ACCEPTS_BUTTONS,
		.properties.expires_ns = header->expires_ns,
	};
}

/* Writing. Only a removal that fails allocates memory. */

static struct file_name file_name(uint64_t file)
{
	struct file_name name;

	snprintf(name.text, sizeof(name.text), "%" PRIu64, file);
	return name;
}

static void schedule_write(struct persist *persist)
{
	if (!evtimer_pending(persist->timer, NULL))
		event_set_interval(persist->timer, MAX(persist->retry_interval_ns, WRITE_INTERVAL_NS));
}

static void schedule_retry(struct persist *persist)
{
	persist->retry_interval_ns = MAX(persist->retry_interval_ns, WRITE_INTERVAL_NS);
	schedule_write(persist);
}

/* Returns a negative errno if the file is still there, in which case it is removed later. */
static int remove_file(struct persist *persist, uint64_t file, struct error *error)
{
	int result = runtime_folder_remove(persist->folder, file_name(file).text, error);
	uint64_t *files =
		result < 0 ? reallocarray(persist->stale_files, persist->stale_count + 1, sizeof(*files))
			   : NULL;

	if (files) {
		files[persist->stale_count++] = file;
		persist->stale_files = files;
		schedule_retry(persist);
	}
	return result;
}

/* Returns true if none is left. */
static bool remove_stale_files(struct persist *persist)
{
	for (size_t i = persist->stale_count; i-- > 0;)
		if (runtime_folder_remove(persist->folder, file_name(persist->stale_files[i]).text, NULL) ==
		    0)
			persist->stale_files[i] = persist->stale_files[--persist->stale_count];
	return persist->stale_count == 0;
}

static void write_surface(struct persist *persist, struct client_surface *surface)
{
	struct persist_record record = {
		.boot_id = runtime_folder_boot_id(persist->folder),
		.display = display_name(surface->output->display),
		.name = surface->name,
		.uid = surface->account->uid,
		.properties = *surface_properties(surface->base),
		.area_rule = surface->area_rule,
		.content = *surface_content(surface->base),
	};
	bool has_pixels = surface->file != 0 && surface->dirty < DIRTY_PIXELS;
	struct persist_header header;
	struct file_part pixels = { record.content.pixels, buffer_bytes(&record.content) };
	struct error error;

	persist_header_fill(&header, &record);
	if (surface->file == 0)
		surface->file = ++persist->last_file;

	int result = record_write(persist->folder, file_name(surface->file).text,
				  (struct file_part){ &header, sizeof(header) }, pixels, has_pixels, &error);

	if (result < 0 && !surface->is_unsaved &&
	    log_limit_allows(&persist->log_limit, server_now(persist->server)))
		log_warning("the retained surface \"%s\" may not outlive a restart as it is now: %s; trying "
			    "again",
			    surface->name, error.text);
	surface->is_unsaved = result < 0;
	surface->dirty = result < 0 ? DIRTY_PIXELS : DIRTY_NOTHING;
	if (result < 0)
		schedule_retry(persist);
}

void persist_now(struct client_surface *surface, enum dirty_state changed)
{
	struct persist *persist = surface->output->server->persist;
	struct error error;

	surface->dirty = surface->retained ? MAX(surface->dirty, changed) : DIRTY_NOTHING;
	if (surface->dirty != DIRTY_NOTHING) {
		write_surface(persist, surface);
	} else if (!surface->retained && surface->file != 0) {
		if (remove_file(persist, surface->file, &error) < 0 &&
		    log_limit_allows(&persist->log_limit, server_now(persist->server)))
			log_warning("the removed surface \"%s\" would come back after a restart: %s; trying "
				    "again",
				    surface->name, error.text);
		surface->file = 0;
	}
}

void persist_soon(struct client_surface *surface, enum dirty_state changed)
{
	if (!surface->retained)
		return;
	surface->dirty = MAX(surface->dirty, changed);
	schedule_write(surface->output->server->persist);
}

/* Removals come first, since they make room. Returns true if the files are up to date. */
static bool update_files(struct persist *persist)
{
	bool is_done = remove_stale_files(persist);
	struct output *output;
	struct client_surface *surface;

	TAILQ_FOREACH(output, &persist->server->outputs, link) {
		TAILQ_FOREACH(surface, &output->surfaces, link) {
			if (surface->dirty != DIRTY_NOTHING)
				write_surface(persist, surface);
			is_done &= surface->dirty == DIRTY_NOTHING;
		}
	}
	return is_done;
}

static void update_files_or_retry(struct persist *persist)
{
	if (!update_files(persist)) {
		schedule_retry(persist);
		return;
	}
	if (persist->retry_interval_ns > 0 &&
	    log_limit_allows(&persist->log_limit, server_now(persist->server)))
		log_info("the retained surfaces are saved now");
	persist->retry_interval_ns = 0;
	event_del(persist->timer);
}

static void on_timer(UNUSED int fd, UNUSED short what, void *data)
{
	struct persist *persist = data;

	persist->retry_interval_ns = MIN(2 * persist->retry_interval_ns, LONGEST_RETRY_NS);
	update_files_or_retry(persist);
}

void persist_check_files(struct persist *persist)
{
	int folder = runtime_folder_fd(persist->folder, NULL);
	struct output *output;
	struct client_surface *surface;

	TAILQ_FOREACH(output, &persist->server->outputs, link) {
		display_save_state(output->display);
		TAILQ_FOREACH(surface, &output->surfaces, link)
			if (surface->retained &&
			    (folder < 0 || faccessat(folder, file_name(surface->file).text, F_OK, 0) < 0))
				surface->dirty = DIRTY_PIXELS;
	}
	update_files_or_retry(persist);
}

/* Restoring. */

/* Returns 0, or a negative errno if the file is of no more use. */
static int restore(struct output *output, uint64_t file, const struct persist_record *record)
{
	struct account *account = accounts_get(&output->server->accounts, record->uid);

	if (account && client_surface_find_by_name(output, account, record->name))
		return -EEXIST;

	struct surface_commit commit = { .properties = record->properties, .buffer = &record->content };
	struct client_surface *surface = account ? client_surface_new(output, account, record->name) : NULL;

	if (!surface || surface_commit(surface->base, &commit) < 0) {
		log_warning("no memory to bring back the retained surface \"%s\"", record->name);
		if (surface)
			client_surface_free(surface);
		return -ENOMEM;
	}
	client_surface_charge(surface, buffer_bytes(&record->content));
	surface->retained = true;
	surface->area_rule = record->area_rule;
	surface->file = file;
	output->needs_update = true;
	output_forget_alert(output);
	notify_surface_changed(surface, "added");
	return 0;
}

/* Returns false if the file is of no more use. `waiting` counts the files of displays that are not there. */
static bool restore_or_keep(struct persist *persist, uint64_t file, const struct persist_record *record,
			    struct usage *waiting)
{
	struct server *server = persist->server;
	struct output *output = output_find(server, record->display, NULL);

	if (record->properties.expires_ns <= server_now(persist->server))
		return false;
	if (output)
		return restore(output, file, record) == 0;

	/* A reload that adds several displays makes their outputs one after the other. */
	if (display_manager_find(server->displays, record->display, NULL))
		return true;

	waiting->surfaces++;
	waiting->pixel_bytes += buffer_bytes(&record->content);
	if (waiting->surfaces <= PERSIST_MAX_WAITING_FILES &&
	    waiting->pixel_bytes <= PERSIST_MAX_WAITING_BYTES)
		return true;
	if (log_limit_allows(&persist->log_limit, server_now(persist->server)))
		log_warning(
			"dropped the retained surface \"%s\" of the display \"%s\": at most %d surfaces and "
			"%d MiB are kept for displays that are not configured",
			record->name, record->display, PERSIST_MAX_WAITING_FILES,
			PERSIST_MAX_WAITING_BYTES >> 20);
	return false;
}

static void restore_file(struct persist *persist, uint64_t file, struct usage *waiting)
{
	struct record_mapping mapped;
	int result = record_map(persist->folder, file_name(file).text, &persist_format, &mapped);

	if (result == 0) {
		struct persist_record record = persist_record_decode(mapped.bytes);

		result = restore_or_keep(persist, file, &record, waiting) ? 0 : -ESTALE;
		record_unmap(mapped);
	}
	if (result == -ESTALE)
		remove_file(persist, file, NULL);
}

/* Returns true if the file belongs to a surface, or to one that has been removed. */
static bool is_accounted_for(const struct persist *persist, uint64_t file)
{
	const struct output *output;
	const struct client_surface *surface;

	for (size_t i = 0; i < persist->stale_count; i++)
		if (persist->stale_files[i] == file)
			return true;
	TAILQ_FOREACH(output, &persist->server->outputs, link)
		TAILQ_FOREACH(surface, &output->surfaces, link)
			if (surface->file == file)
				return true;
	return false;
}

static uint64_t number_of(const struct dirent *entry)
{
	return strtoull(entry->d_name, NULL, 10);
}

static int is_surface_file(const struct dirent *entry)
{
	uint64_t file = number_of(entry);

	return file > 0 && file <= INT64_MAX && strcmp(entry->d_name, file_name(file).text) == 0;
}

static int compare_newest_first(const struct dirent **a, const struct dirent **b)
{
	return (number_of(*a) < number_of(*b)) - (number_of(*a) > number_of(*b));
}

/* Of two files with the same name, which a removal that failed can leave, the newer is restored. */
void persist_restore(struct persist *persist)
{
	const char *folder = runtime_folder_path(persist->folder);
	AUTO_FREE struct dirent **entries = NULL;
	struct usage waiting = { 0 };

	if (runtime_folder_fd(persist->folder, NULL) < 0)
		return;

	int count = scandir(folder, &entries, is_surface_file, compare_newest_first);

	if (count < 0)
		log_warning("%s: cannot list the retained surfaces: %s", folder, strerror(errno));
	for (int i = 0; i < count; i++) {
		uint64_t file = number_of(entries[i]);

		free(entries[i]);
		persist->last_file = MAX(persist->last_file, file);
		if (!is_accounted_for(persist, file))
			restore_file(persist, file, &waiting);
	}
}

struct persist *persist_new(struct server *server, struct runtime_folder *folder)
{
	AUTO_FREE struct persist *persist = calloc(1, sizeof(*persist));

	if (!persist)
		return NULL;
	persist->server = server;
	persist->folder = folder;
	persist->timer = evtimer_new(server->base, on_timer, persist);
	return persist->timer ? TAKE_POINTER(persist) : NULL;
}

void persist_free(struct persist *persist)
{
	if (!persist)
		return;
	if (!update_files(persist))
		log_warning("%s: the retained surfaces in this folder could not be brought up to date",
			    runtime_folder_path(persist->folder));
	event_free(persist->timer);
	free(persist->stale_files);
	free(persist);
}
