#include "locations.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/log.h"

#define SYSTEM_STATE_DIRECTORY "/var/lib/paneld"

/* Root may make the folder. The service's own user is given it, by systemd or by an init script. */
static bool may_use(const char *system_directory)
{
	return geteuid() == 0 || access(system_directory, W_OK) == 0;
}

static int choose_user_socket(char path[static PROTO_PATH_SIZE], struct error *error)
{
	char copy[PROTO_PATH_SIZE];
	const char *directory;
	int result = proto_user_socket(path);

	if (result < 0)
		return error_set(error, result, "XDG_RUNTIME_DIR is too long to hold a socket; use --socket");
	directory = dirname(memcpy(copy, path, sizeof(copy)));
	result = file_make_directory(directory, 0700, error);
	if (result < 0)
		return error_prefix(error, result, "no place for the socket; choose one with --socket");
	result = proto_check_user_socket(path);
	if (result < 0)
		return error_set(
			error, result,
			"%s belongs to another user, or others may write to it; remove it, or use --socket",
			directory);
	return 0;
}

int locations_choose_socket(const struct options *options, char path[static PROTO_PATH_SIZE],
			    struct error *error)
{
	const char *chosen = options->socket ? options->socket : proto_socket_override();
	char system_socket[] = PROTO_SYSTEM_SOCKET;

	if (!chosen && !may_use(dirname(system_socket)))
		return choose_user_socket(path, error);
	if (snprintf(path, PROTO_PATH_SIZE, "%s", chosen ? chosen : PROTO_SYSTEM_SOCKET) >= PROTO_PATH_SIZE)
		return error_set(error, -ENAMETOOLONG,
				 "%s: a socket's path has at most %d bytes; choose a shorter one", chosen,
				 PROTO_PATH_SIZE - 1);
	return 0;
}

static const char *get_variable(const char *name)
{
	const char *value = getenv(name);

	return value && *value ? value : NULL;
}

/* systemd may give a list of folders, with colons between them. */
static char *make_directory(const char *list, const char *below, const char *loss)
{
	AUTO_FREE char *path = NULL;
	struct error error;

	if (asprintf(&path, "%.*s%s", (int)strcspn(list, ":"), list, below) < 0) {
		path = NULL;
		return NULL;
	}
	if (file_make_directory(path, 0755, &error) < 0) {
		log_warning("%s; %s", error.text, loss);
		return NULL;
	}
	return TAKE_POINTER(path);
}

char *locations_make_runtime_directory(void)
{
	const char *given = get_variable("RUNTIME_DIRECTORY");

	return given ? make_directory(given, "", "retained surfaces are kept beside the socket instead")
		     : NULL;
}

char *locations_make_state_directory(const struct options *options)
{
	const char *loss = "brightness will not be remembered; set STATE_DIRECTORY to a writable folder";

	if (get_variable("STATE_DIRECTORY"))
		return make_directory(get_variable("STATE_DIRECTORY"), "", loss);
	/* A trial must not change the level of a real display that has the same name. */
	if (options->source.is_virtual)
		return NULL;
	if (may_use(SYSTEM_STATE_DIRECTORY))
		return make_directory(SYSTEM_STATE_DIRECTORY, "", loss);
	if (get_variable("XDG_STATE_HOME"))
		return make_directory(get_variable("XDG_STATE_HOME"), "/paneld", loss);
	if (get_variable("HOME"))
		return make_directory(get_variable("HOME"), "/.local/state/paneld", loss);
	log_warning("%s", loss);
	return NULL;
}
