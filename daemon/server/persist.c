// SPDX-License-Identifier: MIT
#include "server/persist.h"

#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/event_loop.h"
#include "common/file.h"
#include "common/text.h"
#include "server/buffer.h"

#define MAGIC "paneldS"
#define TEMPORARY_FILE "unfinished"
#define WRITE_INTERVAL_NS NS_PER_S

enum {
	FLAG_VISIBLE = 1 << 0,
	FLAG_ACCEPTS_TOUCH = 1 << 1,
	FLAG_BLOCKS_TOUCH = 1 << 2,
	FLAG_ACCEPTS_BUTTONS = 1 << 3,
};

static_assert(sizeof(struct persist_header) == 608, "the layout belongs to the version, and has no padding");

struct persist {
	struct server *server;
	struct event *timer;
	DIR *folder; /* NULL if it cannot be used */
	uint64_t last_file;
	char boot_id[PERSIST_BOOT_ID_SIZE];
	char path[];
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
		.version = PERSIST_VERSION,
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
			 (properties->accepts_buttons ? FLAG_ACCEPTS_BUTTONS : 0),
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

static bool is_valid(const struct persist_header *header)
{
	return header->boot_id[PERSIST_BOOT_ID_SIZE - 1] == '\0' && is_name(header->display) &&
	       is_name(header->name) && is_position(header->x) && is_position(header->y) &&
	       header->layer <= LAYER_ALERT && header->expires_ns > 0;
}

int persist_record_parse(const void *bytes, size_t length, struct persist_record *record, struct error *error)
{
	const struct persist_header *header = bytes;

	if (length < sizeof(*header) || memcmp(header->magic, MAGIC, sizeof(header->magic)) != 0)
		return error_set(error, -EBADMSG, "it is not a saved surface");
	if (header->version != PERSIST_VERSION)
		return error_set(error, -EBADMSG, "it has version %u, and this paneld reads version %d",
				 header->version, PERSIST_VERSION);

	Paneld__Buffer description = { .width = header->width,
				       .height = header->height,
				       .stride = header->stride,
				       .format = header->format };
	struct surface_buffer content;

	if (!is_valid(header) || buffer_describe(&description, &content, NULL) < 0 ||
	    length - sizeof(*header) != (size_t)buffer_bytes(&content))
		return error_set(error, -EBADMSG, "it is damaged");
	content.pixels = header + 1;

	*record = (struct persist_record){
		.boot_id = header->boot_id,
		.display = header->display,
		.name = header->name,
		.uid = header->uid,
		.content = content,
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
	return 0;
}

/* Writing. None of this allocates memory. */

static struct file_name file_name(uint64_t file)
{
	struct file_name name;

	snprintf(name.text, sizeof(name.text), "%" PRIu64, file);
	return name;
}

static void remove_file(struct persist *persist, uint64_t file)
{
	unlinkat(dirfd(persist->folder), file_name(file).text, 0);
}

/*
 * Overwrites the header of a file whose pixels are up to date. This is one write within one page, which the
 * kernel does not interrupt, so a crash of the daemon leaves the old header or the new one. Returns false if
 * the whole file must be written instead.
 */
static bool write_header(struct persist *persist, uint64_t file, const struct persist_header *header,
			 const struct surface_buffer *content)
{
	AUTO_CLOSE int fd = openat(dirfd(persist->folder), file_name(file).text,
				   O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	struct stat status;

	return fd >= 0 && fstat(fd, &status) == 0 &&
	       status.st_size == (int64_t)sizeof(*header) + buffer_bytes(content) &&
	       pwrite(fd, header, sizeof(*header), 0) == (ssize_t)sizeof(*header);
}

/* Writes a temporary file and renames it, so a crash leaves the old file or the new one. */
static int write_file(struct persist *persist, uint64_t file, const struct persist_header *header,
		      const struct surface_buffer *content)
{
	int folder = dirfd(persist->folder);
	AUTO_CLOSE int fd =
		openat(folder, TEMPORARY_FILE, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600);
	int result = fd < 0 ? -errno : file_write_all(fd, header, sizeof(*header));

	if (result == 0)
		result = file_write_all(fd, content->pixels, buffer_bytes(content));
	if (result == 0 && renameat(folder, TEMPORARY_FILE, folder, file_name(file).text) < 0)
		result = -errno;
	if (result < 0) {
		/* The old file goes too, because its picture must not come back in place of this one. */
		unlinkat(folder, TEMPORARY_FILE, 0);
		remove_file(persist, file);
	}
	return result;
}

static void write_surface(struct persist *persist, struct client_surface *surface)
{
	struct persist_record record = {
		.boot_id = persist->boot_id,
		.display = display_name(surface->output->display),
		.name = surface->name,
		.uid = surface->account->uid,
		.properties = *surface_properties(surface->base),
		.content = *surface_content(surface->base),
	};
	bool has_pixels = surface->file != 0 && surface->dirty < DIRTY_PIXELS;
	struct persist_header header;
	int result = 0;

	persist_header_fill(&header, &record);
	if (surface->file == 0)
		surface->file = ++persist->last_file;
	if (!has_pixels || !write_header(persist, surface->file, &header, &record.content))
		result = write_file(persist, surface->file, &header, &record.content);

	surface->dirty = result < 0 ? DIRTY_PIXELS : DIRTY_NOTHING;
	if (result < 0 && log_limit_allows(&persist->server->log_limit, monotonic_now()))
		log_warning("the retained surface \"%s\" may not outlive a restart: %s: %s", surface->name,
			    persist->path, strerror(-result));
}

void persist_now(struct client_surface *surface, enum dirty_state changed)
{
	struct persist *persist = surface->output->server->persist;

	if (!persist->folder)
		return;
	surface->dirty = surface->retained ? MAX(surface->dirty, changed) : DIRTY_NOTHING;
	if (surface->dirty != DIRTY_NOTHING) {
		write_surface(persist, surface);
	} else if (!surface->retained && surface->file != 0) {
		remove_file(persist, surface->file);
		surface->file = 0;
	}
}

void persist_soon(struct client_surface *surface, enum dirty_state changed)
{
	struct persist *persist = surface->output->server->persist;

	if (!surface->retained || !persist->folder)
		return;
	surface->dirty = MAX(surface->dirty, changed);
	if (!evtimer_pending(persist->timer, NULL))
		event_set_deadline(persist->timer, monotonic_now() + WRITE_INTERVAL_NS);
}

static void write_dirty_surfaces(struct persist *persist)
{
	struct output *output;
	struct client_surface *surface;

	TAILQ_FOREACH(output, &persist->server->outputs, link)
		TAILQ_FOREACH(surface, &output->surfaces, link)
			if (surface->dirty != DIRTY_NOTHING)
				write_surface(persist, surface);
}

static void on_timer(UNUSED int fd, UNUSED short what, void *persist)
{
	write_dirty_surfaces(persist);
}

/* Restoring. */

/* Returns 0, or a negative errno if the file is of no more use. */
static int restore(struct server *server, uint64_t file, const struct persist_record *record)
{
	struct output *output = output_find(server, record->display, NULL);
	struct account *account = accounts_get(&server->accounts, record->uid);

	if (!output || record->properties.expires_ns <= monotonic_now())
		return -ENOENT;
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
	surface->file = file;
	output->needs_update = true;
	return 0;
}

/* The file is mapped, not read, so that a large surface is in memory only once. Returns NULL on failure. */
static void *map_file(struct persist *persist, uint64_t file, size_t *length)
{
	AUTO_CLOSE int fd = openat(dirfd(persist->folder), file_name(file).text,
				   O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return NULL;
	*length = status.st_size;

	void *bytes = mmap(NULL, *length, PROT_READ, MAP_PRIVATE, fd, 0);

	return bytes == MAP_FAILED ? NULL : bytes;
}

/* Restores the surfaces of this boot, and removes the other files. A damaged file is logged. */
static void restore_all(struct persist *persist)
{
	unlinkat(dirfd(persist->folder), TEMPORARY_FILE, 0);
	for (const struct dirent *entry; (entry = readdir(persist->folder));) {
		uint64_t file = strtoull(entry->d_name, NULL, 10);

		if (file == 0 || file > INT64_MAX || strcmp(entry->d_name, file_name(file).text) != 0)
			continue;

		struct error error = { "it is empty or cannot be read" };
		struct persist_record record = { .boot_id = "" };
		size_t length;
		void *bytes = map_file(persist, file, &length);
		bool is_parsed = bytes && persist_record_parse(bytes, length, &record, &error) == 0;

		if (!is_parsed)
			log_warning("%s/%s: dropped this retained surface, since %s", persist->path,
				    entry->d_name, error.text);
		if (!is_parsed || strcmp(record.boot_id, persist->boot_id) != 0 ||
		    restore(persist->server, file, &record) < 0)
			remove_file(persist, file);
		if (bytes)
			munmap(bytes, length);
		persist->last_file = MAX(persist->last_file, file);
	}
}

/*
 * The ID stays empty in a sandbox that hides it. There, the runtime directory does not outlast the boot
 * anyway.
 */
static void read_boot_id(char boot_id[static PERSIST_BOOT_ID_SIZE])
{
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length;

	if (file_read("/proc/sys/kernel/random/boot_id", PERSIST_BOOT_ID_SIZE - 1, &bytes, &length, NULL) ==
	    0)
		memcpy(boot_id, bytes, length + 1);
}

/* Makes the folder if it is missing, and refuses one that another user could write to. */
static int open_folder(struct persist *persist, struct error *error)
{
	const char *path = persist->path;

	if (mkdir(path, 0700) < 0 && errno != EEXIST)
		return error_set(error, -errno, "%s: cannot make the folder: %s", path, strerror(errno));

	AUTO_CLOSE int fd = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return error_set(error, -errno, "%s: cannot open the folder: %s", path, strerror(errno));
	if (status.st_uid != geteuid() || status.st_mode & (S_IWGRP | S_IWOTH))
		return error_set(error, -EPERM, "%s: another user can write to this folder, so remove it",
				 path);
	persist->folder = fdopendir(fd);
	if (!persist->folder)
		return error_set(error, -ENOMEM, "%s: out of memory", path);
	take_fd(&fd);
	return 0;
}

struct persist *persist_new(struct server *server, const char *folder)
{
	size_t path_size = strlen(folder) + 1;
	AUTO_FREE struct persist *persist = calloc(1, sizeof(*persist) + path_size);
	struct error error;

	if (!persist)
		return NULL;
	persist->server = server;
	persist->timer = evtimer_new(server->base, on_timer, persist);
	if (!persist->timer)
		return NULL;
	memcpy(persist->path, folder, path_size);
	read_boot_id(persist->boot_id);
	if (open_folder(persist, &error) < 0)
		log_warning("retained surfaces will not outlive a restart: %s", error.text);
	else
		restore_all(persist);
	return TAKE_POINTER(persist);
}

void persist_free(struct persist *persist)
{
	if (!persist)
		return;
	if (persist->folder) {
		write_dirty_surfaces(persist);
		closedir(persist->folder);
		rmdir(persist->path); /* which fails unless the folder is empty */
	}
	event_free(persist->timer);
	free(persist);
}
