// SPDX-License-Identifier: MIT
#include "setup/setup.h"

#include <fcntl.h>
#include <grp.h>
#include <spawn.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>

#include "common/file.h"
#include "common/text.h"
#include "config/source.h"
#include "setup/boot.h"
#include "setup/overlays.h"
#include "setup/paneld_conf.h"

#define BACKUP_SUFFIX ".paneld-backup"
#define MAIN_OVERLAY "paneld"
#define STMPE_OVERLAY "paneld-stmpe610"
#define GROUP "paneld"
#define OTHER_HOST                                                                                        \
	"on another host, turn SPI on in the device tree, and name the bus and the lines in paneld.conf " \
	"(see \"Other hosts\" in wiring.md)"

/* In the order of writing, so that no file refers to one that is not there yet. */
enum file {
	FILE_CONFIG_TXT_BACKUP,
	FILE_PANELD_CONF_BACKUP,
	FILE_MAIN_OVERLAY,
	FILE_STMPE_OVERLAY,
	FILE_CONFIG_TXT,
	FILE_PANELD_CONF,
	FILE_COUNT,
};

struct setup {
	const struct setup_request *request;
	char root[PATH_MAX]; /* resolved, and with no slash at the end */
	struct file_path conf_path;
	int lock;

	struct edit files[FILE_COUNT];
	struct config_txt config;
	struct needs needs;

	FILE *notes;
	char *notes_text;
	size_t notes_length;
};

static void setup_free_pointee(struct setup **pointer)
{
	struct setup *setup = *pointer;

	if (!setup)
		return;
	for (size_t i = 0; i < FILE_COUNT; i++)
		edit_clear(&setup->files[i]);
	if (setup->notes)
		fclose(setup->notes);
	free(setup->notes_text);
	close_pointee(&setup->lock);
	free(setup);
}

static int open_file(struct setup *setup, enum file file, const char *start, const char *end,
		     struct error *error)
{
	return edit_open(&setup->files[file], setup->root, file_path("%s%s", start, end).text, error);
}

/* Returns whether the text has a NUL, as UTF-16 does, or a line that ends in CR alone. */
static bool needs_decoding(const struct edit *file)
{
	const char *text = file->after ? file->after : "";

	for (const char *end = text; (end = strchr(end, '\r')); end++)
		if (end[1] != '\n')
			return true;
	return strlen(text) != file->after_length;
}

/* Raspberry Pi OS 12 moved the boot partition to /boot/firmware, and left a notice in the old file. */
static int open_config_txt(struct setup *setup, struct error *error)
{
	const struct edit *file = &setup->files[FILE_CONFIG_TXT];
	struct file_path *folder = &setup->config.folder;
	int result;

	*folder = file_path("%s/boot/firmware", setup->root);
	if (access(file_path("%s/config.txt", folder->text).text, F_OK) < 0 && errno == ENOENT)
		*folder = file_path("%s/boot", setup->root);

	/* A second paneld-setup waits here. */
	setup->lock = open(folder->text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (setup->lock >= 0)
		flock(setup->lock, LOCK_EX);
	result = open_file(setup, FILE_CONFIG_TXT, folder->text, "/config.txt", error);
	if (result < 0)
		return result;
	if (!file->before || strstr(file->before, "has moved to /boot/firmware"))
		return error_set(error, -ENOENT,
				 "there is no %s/boot/firmware/config.txt; on a Raspberry Pi, mount the boot "
				 "partition, and " OTHER_HOST,
				 setup->root);
	if (needs_decoding(file))
		return error_set(error, -EINVAL,
				 "%s: the firmware cannot read this; save it as plain UTF-8, with LF or CRLF "
				 "at the ends of its lines",
				 file->path);
	return open_file(setup, FILE_CONFIG_TXT_BACKUP, file->path, BACKUP_SUFFIX, error);
}

static int open_paneld_conf(struct setup *setup, struct error *error)
{
	bool is_this_system = setup->request->sysfs && !*setup->root;
	struct edit *file = &setup->files[FILE_PANELD_CONF];

	setup->conf_path =
		file_path("%s%s", setup->root,
			  is_this_system ? config_path(&(struct config_source){ 0 }) : CONFIG_SYSTEM_FILE);

	int result = open_file(setup, FILE_PANELD_CONF, setup->conf_path.text, "", error);

	if (result == 0 && needs_decoding(file)) {
		AUTO_FREE char *text = text_decode(file->before, file->before_length);

		if (!text)
			return error_no_memory(error);
		edit_set(file, text, strlen(text));
	}
	return result < 0 ? result
			  : open_file(setup, FILE_PANELD_CONF_BACKUP, file->path, BACKUP_SUFFIX, error);
}

/* Copies one of paneld's overlays if the new block loads it, and removes it once nothing loads it. */
static int place_own_overlay(struct setup *setup, enum file file, const char *name, bool is_needed,
			     struct error *error)
{
	bool may_go = setup->config.block_first > 0;
	AUTO_FREE uint8_t *bytes = NULL;
	size_t length = 0;
	int result = open_file(setup, file, overlay_path(&setup->config, name).text, "", error);

	for (size_t i = 0; i < setup->config.count; i++)
		may_go &= !statement_loads(&setup->config.statements[i], name);
	if (result == 0 && is_needed)
		result = file_read(file_path("%s/%s.dtbo", setup->request->own_overlays, name).text,
				   MAX_OVERLAY_BYTES, &bytes, &length, error);
	if (result == 0 && (is_needed || may_go))
		edit_set(&setup->files[file], bytes, length);
	return result;
}

/* A backup has the file as it was before its first marked line. */
static void back_up(struct setup *setup, enum file file, enum file backup, bool was_set_up)
{
	const struct edit *original = &setup->files[file];

	if (!was_set_up && edit_changes_file(original))
		edit_set(&setup->files[backup], original->before, original->before_length);
}

static int plan_set_up(struct setup *setup, unsigned models, struct error *error)
{
	struct edit *conf = &setup->files[FILE_PANELD_CONF];
	struct boot boot = { &setup->config, &setup->files[FILE_CONFIG_TXT], models, setup->notes };
	bool conf_was_set_up = paneld_conf_is_set_up(conf);
	int result = paneld_conf_set_up(conf, setup->conf_path.text, &setup->request->choice, &setup->needs,
					setup->notes, error);

	if (result == 0)
		result = boot_set_up(&boot, &setup->needs, error);
	/* Decoding alone is no reason to write the file. */
	if (!conf_was_set_up && !paneld_conf_is_set_up(conf))
		edit_set(conf, conf->before, conf->before_length);
	back_up(setup, FILE_CONFIG_TXT, FILE_CONFIG_TXT_BACKUP, setup->config.block_first > 0);
	back_up(setup, FILE_PANELD_CONF, FILE_PANELD_CONF_BACKUP, conf_was_set_up);
	return result;
}

/*
 * Removing the marked lines keeps the user's later edits. If there are none, the backup also brings back the
 * encoding and a missing last line end, and is no longer needed.
 */
static void restore(struct edit *file, struct edit *backup)
{
	AUTO_FREE char *now = text_decode(file->after ? file->after : "", file->after_length);
	AUTO_FREE char *then = text_decode(backup->before ? backup->before : "", backup->before_length);

	if (!edit_changes_file(file) || !now || !then || !text_starts_with(now, then))
		return;
	if (now[strlen(then)] && (!*then || strcmp(now + strlen(then), "\n") != 0))
		return;
	edit_set(file, backup->before, backup->before_length);
	edit_set(backup, NULL, 0);
}

static int plan_undo(struct setup *setup, struct error *error)
{
	struct edit *files = setup->files;
	struct edit *conf = &files[FILE_PANELD_CONF];
	int result = 0;

	if (paneld_conf_is_set_up(conf))
		result = paneld_conf_undo(conf, setup->conf_path.text, setup->notes, error);
	else
		edit_set(conf, conf->before, conf->before_length);
	config_txt_remove_block(&setup->config, &files[FILE_CONFIG_TXT]);
	if (files[FILE_CONFIG_TXT_BACKUP].before)
		restore(&files[FILE_CONFIG_TXT], &files[FILE_CONFIG_TXT_BACKUP]);
	restore(conf, &files[FILE_PANELD_CONF_BACKUP]);
	return result;
}

static int plan(struct setup *setup, struct error *error)
{
	const struct setup_request *request = setup->request;
	enum raspberry_pi model = request->sysfs ? raspberry_pi_model(request->sysfs) : RASPBERRY_PI_NONE;
	int result;

	if (request->sysfs && model == RASPBERRY_PI_NONE)
		return error_set(error, -ENODEV,
				 "this is not a Raspberry Pi; for a Pi's image, or in a chroot, add --root "
				 "DIR, and " OTHER_HOST);
	if (!realpath(request->root, setup->root))
		return error_set(error, -errno, "--root %s: %s", request->root, strerror(errno));
	if (strcmp(setup->root, "/") == 0)
		setup->root[0] = '\0';
	result = open_config_txt(setup, error);
	if (result < 0)
		return result;
	edit_enable_lines(&setup->files[FILE_CONFIG_TXT]);
	result = config_txt_read(&setup->config, &setup->files[FILE_CONFIG_TXT], error);
	if (result == 0)
		result = open_paneld_conf(setup, error);
	if (result == 0)
		result = request->undo
				 ? plan_undo(setup, error)
				 : plan_set_up(setup, request->sysfs ? MODEL_BIT(model) : EVERY_MODEL, error);
	if (result == 0)
		result = place_own_overlay(setup, FILE_MAIN_OVERLAY, MAIN_OVERLAY, !request->undo, error);
	if (result == 0)
		result =
			place_own_overlay(setup, FILE_STMPE_OVERLAY, STMPE_OVERLAY,
					  text_starts_with(setup->needs.touch_overlay, STMPE_OVERLAY), error);
	return result;
}

/* The group */

static bool is_in_group(const char *user)
{
	const struct group *group = getgrnam(GROUP);

	for (char *const *member = group ? group->gr_mem : NULL; member && *member; member++)
		if (strcmp(*member, user) == 0)
			return true;
	return false;
}

static bool add_to_group(const char *user)
{
	char name[LOGIN_NAME_MAX];
	char *arguments[] = {
		(char[]){ "usermod" }, (char[]){ "-aG" }, (char[]){ GROUP }, (char[]){ "--" }, name, NULL
	};
	int status = 0;
	pid_t child;

	snprintf(name, sizeof(name), "%s", user);
	return posix_spawnp(&child, arguments[0], NULL, NULL, arguments, environ) == 0 &&
	       RETRY_ON_EINTR(waitpid(child, &status, 0)) == child && status == 0;
}

/* Returns whether the user joins the group. A failure is only a note, since root can still draw. */
static bool join_group(const struct setup *setup)
{
	const struct setup_request *request = setup->request;

	if (request->undo || (request->user && is_in_group(request->user)))
		return false;
	if (request->user && (request->dry_run || add_to_group(request->user))) {
		fprintf(setup->notes, "The user %s joins the group " GROUP ", whose members may draw.\n",
			request->user);
		return true;
	}
	fprintf(setup->notes, "To let a user draw, run usermod -aG " GROUP " %s on the Pi.\n",
		request->user ? request->user : "USER");
	return false;
}

static void report(struct setup *setup, FILE *output)
{
	bool has_changed = join_group(setup);
	char shown[2 * PATH_MAX];

	for (enum file file = 0; file < FILE_COUNT; file++) {
		if (!edit_changes_file(&setup->files[file]))
			continue;
		edit_print(&setup->files[file], file >= FILE_CONFIG_TXT, output);
		has_changed = true;
	}
	if (!has_changed) {
		fprintf(output, "There is nothing to %s.\n", setup->request->undo ? "undo" : "change");
		return;
	}
	fflush(setup->notes);
	fputc('\n', output);
	for (char *rest = setup->notes_text; rest && *rest;)
		fprintf(output, "%s\n", text_escape(shown, sizeof(shown), strsep(&rest, "\n")));
	fputs(setup->request->dry_run ? "This was a dry run, and nothing has been changed.\n"
				      : "Reboot the Pi to finish.\n",
	      output);
}

int setup_run(const struct setup_request *request, FILE *output, struct error *error)
{
	AUTO(setup_free_pointee) struct setup *setup = calloc(1, sizeof(*setup));
	int result;

	if (!setup)
		return error_no_memory(error);
	setup->request = request;
	setup->lock = -1;
	setup->notes = open_memstream(&setup->notes_text, &setup->notes_length);
	result = setup->notes ? plan(setup, error) : error_no_memory(error);
	if (result == 0 && !request->dry_run)
		result = edits_write(setup->files, FILE_COUNT, error);
	if (result == 0)
		report(setup, output);
	return result;
}
