// SPDX-License-Identifier: MIT
#include "panelctl/invocation.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/file.h"
#include "common/parse.h"
#include "common/text.h"
#include "panelctl/command.h"
#include "proto/socket_path.h"

int invocation_connect(struct invocation *invocation)
{
	invocation->connection = paneld_new();
	if (!invocation->connection)
		return error_no_memory(&invocation->error);
	return invocation_check(invocation, paneld_open(invocation->connection, invocation->options.socket));
}

/* Under sudo, panelctl talks to the system's daemon, while the user's other commands may go to their own. */
static bool is_default_socket(const char *path)
{
	const char *caller = getenv("SUDO_UID");
	char uid[16];

	if (sscanf(path, "/run/user/%15[0-9]", uid) == 1 || sscanf(path, "/tmp/paneld-%15[0-9]", uid) == 1)
		return caller && !strcmp(uid, caller) && !strcmp(file_name_of(path), "paneld.sock");
	return !strcmp(path, PROTO_SYSTEM_SOCKET);
}

/* The kernel's list has only live sockets, and asking it starts no service. The flag marks a listener. */
bool invocation_find_other_daemon(const struct invocation *invocation, struct error *warning)
{
	const char *used = paneld_socket_path(invocation->connection);
	FILE *sockets =
		invocation->options.socket || proto_socket_override() ? NULL : fopen("/proc/net/unix", "re");
	char line[256], path[sizeof(line)];
	bool is_found = false;

	while (sockets && !is_found && fgets(line, sizeof(line), sockets))
		is_found = sscanf(line, "%*s %*s %*s 00010000 %*s %*s %*s %255[^\n]", path) == 1 &&
			   is_default_socket(path) && strcmp(path, used ? used : PROTO_SYSTEM_SOCKET) != 0;
	if (sockets)
		fclose(sockets);
	if (is_found)
		error_set(warning, 0,
			  "another paneld listens on %s; your own daemon takes your commands from the "
			  "system's, so stop a forgotten one with pkill -u $USER -x paneld, or use --socket",
			  text_escape(line, sizeof(line), path));
	return is_found;
}

int invocation_check(struct invocation *invocation, int result)
{
	return result < 0 ? error_set(&invocation->error, result, "%s", paneld_error(invocation->connection))
			  : result;
}

int invocation_reject(struct invocation *invocation, const char *argument)
{
	invocation->wrong_usage = true;
	return argument ? error_prefix(&invocation->error, -EINVAL, "\"%.60s\"", argument) : -EINVAL;
}

void invocation_check_text(struct invocation *invocation, const char *text)
{
	if (invocation->warned_of_encoding || (text_is_utf8(text) && !strstr(text, u8"\ufffd")))
		return;
	fputs("panelctl: the text is not all UTF-8; convert it with iconv if it is in a code page\n", stderr);
	invocation->warned_of_encoding = true;
}

int invocation_choice(struct invocation *invocation)
{
	int index;

	if (parse_choice(invocation->arguments[0], invocation->command->choices, &index, &invocation->error) <
	    0)
		return invocation_reject(invocation, invocation->arguments[0]);
	return index;
}

int invocation_settle(struct invocation *invocation, int result)
{
	if (result >= 0)
		result = paneld_settle(invocation->connection, invocation->options.display);
	return invocation_check(invocation, MIN(result, 0));
}

int invocation_request(struct invocation *invocation, int (*request)(struct paneld *, const char *display))
{
	int r = invocation_connect(invocation);

	return r < 0 ? r
		     : invocation_settle(invocation,
					 request(invocation->connection, invocation->options.display));
}

int invocation_get_status(struct invocation *invocation, struct paneld_list **status)
{
	*status = paneld_get_status(invocation->connection, invocation->options.display);
	if (!*status)
		return invocation_check(invocation, -errno);
	if (!paneld_list_at(*status, 0))
		return error_set(
			&invocation->error, -ENODEV,
			"paneld has no display; add a [display] section to its configuration and reload it");
	return 0;
}

int invocation_wait(struct invocation *invocation, struct pollfd *fds, size_t count, int64_t deadline_ns)
{
	struct pollfd all[1 + INVOCATION_MAX_WAITED_FDS] = { { paneld_fd(invocation->connection), POLLIN,
							       0 } };
	int64_t left_ns = deadline_ns - MIN(deadline_ns, monotonic_now());
	struct timespec timeout = { left_ns / NS_PER_S, left_ns % NS_PER_S };

	assert(count <= INVOCATION_MAX_WAITED_FDS);
	for (size_t i = 0; i < count; i++)
		all[1 + i] = (struct pollfd){ fds[i].fd, fds[i].events, 0 };
	if (ppoll(all, 1 + count, deadline_ns == TIME_NEVER ? NULL : &timeout, NULL) < 0 && errno != EINTR)
		return error_set(&invocation->error, -errno, "cannot wait for events: %s", strerror(errno));
	for (size_t i = 0; i < count; i++)
		fds[i].revents = all[1 + i].revents;

	int r = all[0].revents ? paneld_dispatch(invocation->connection, 0) : 0;

	return r >= 0 || r == -EINTR ? 0 : invocation_check(invocation, r);
}

const char *record_text(const struct paneld_record *record, const char *name)
{
	const struct paneld_value *value = paneld_record_find(record, name);

	return value ? value->text : "";
}

double record_number(const struct paneld_record *record, const char *name)
{
	const struct paneld_value *value = paneld_record_find(record, name);

	if (!value)
		return 0;
	return value->type == PANELD_TYPE_REAL ? value->real : (double)value->integer;
}

struct value_text value_to_text(const struct paneld_value *value)
{
	struct value_text out = { "-" };

	if (!value)
		return out;
	if (value->type == PANELD_TYPE_INTEGER)
		snprintf(out.text, sizeof(out.text), "%" PRId64, value->integer);
	else if (value->type == PANELD_TYPE_REAL)
		snprintf(out.text, sizeof(out.text), "%.10g", value->real);
	else if (value->type == PANELD_TYPE_BOOLEAN)
		snprintf(out.text, sizeof(out.text), "%s", value->integer ? "yes" : "no");
	else if (*value->text)
		text_escape(out.text, sizeof(out.text), value->text);
	return out;
}

void print_titled(const char *title, int column, const char *text)
{
	printf("%-*s", column, title);
	if (isatty(STDOUT_FILENO))
		text_print_wrapped(stdout, column, text);
	else
		puts(text);
}
