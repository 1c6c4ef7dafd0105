// SPDX-License-Identifier: MIT
/* One run of panelctl: what was typed, the connection to the daemon, and the outcome. */
#pragma once

#include <paneld.h>
#include <poll.h>

#include "common/clock.h"
#include "panelctl/options.h"

struct invocation {
	const struct command *command;
	struct options options;
	char **arguments; /* ended by NULL */
	int argument_count;

	struct paneld *connection;
	struct json *result; /* what --json prints at the end; NULL without that option */
	struct error error;
	bool wrong_usage;
	bool warned_of_encoding;
	int stop_signal;   /* the signal that asked panelctl to end, or 0 */
	bool drains_input; /* read input to its end on exit, so that the writer gets no SIGPIPE */
};

static inline bool invocation_has(const struct invocation *invocation, enum option_id id)
{
	return options_have(&invocation->options, id);
}

/* A command checks its arguments before this, so that wrong usage is reported even with no daemon. */
int invocation_connect(struct invocation *invocation);

/* If the user named no socket, looks for a daemon on a default socket other than the one that was opened. */
bool invocation_find_other_daemon(const struct invocation *invocation, struct error *warning);

/* Returns `result`, which is from libpaneld. For a failure, it copies paneld_error() to the invocation. */
int invocation_check(struct invocation *invocation, int result);

/* Marks the error as wrong usage, and prefixes it with `argument` unless that is NULL. Returns -EINVAL. */
int invocation_reject(struct invocation *invocation, const char *argument);

/* Warns, once for each run, if the text is invalid UTF-8 or has a replacement character from decoding. */
void invocation_check_text(struct invocation *invocation, const char *text);

/* Returns the index of the first argument among the command's choices, or -EINVAL. */
int invocation_choice(struct invocation *invocation);

/* Like invocation_check(), and on success waits until the request has reached the panel. */
int invocation_settle(struct invocation *invocation, int result);

/* Connects, makes a request that takes only the display, and settles. */
int invocation_request(struct invocation *invocation, int (*request)(struct paneld *, const char *display));

/* Gets a status list whose first record is the chosen display's. The caller frees the list. */
int invocation_get_status(struct invocation *invocation, struct paneld_list **status);

enum {
	INVOCATION_MAX_WAITED_FDS = 3
};

/* Waits until one of `fds` is ready, the deadline has come, or events from the daemon have been handled. */
int invocation_wait(struct invocation *invocation, struct pollfd *fds, size_t count, int64_t deadline_ns);

static inline void list_free_pointee(struct paneld_list **list)
{
	paneld_list_free(*list);
}

static inline void screenshot_free_pointee(struct paneld_image **image)
{
	paneld_image_free(*image);
}

/* These return "" or 0 if the record has no such value. */
const char *record_text(const struct paneld_record *record, const char *name);
double record_number(const struct paneld_record *record, const char *name);

static inline struct size record_size(const struct paneld_record *record)
{
	return (struct size){ record_number(record, "width"), record_number(record, "height") };
}

static inline struct rect record_area(const struct paneld_record *record)
{
	struct size size = record_size(record);

	return (struct rect){ record_number(record, "x"), record_number(record, "y"), size.width,
			      size.height };
}

struct value_text {
	char text[1024];
};

/* Formats a value for people, escaped for the terminal. A value that is NULL or empty gives "-". */
struct value_text value_to_text(const struct paneld_value *value);

/* Prints the title, and the text from `column` on. Only on a terminal is the text wrapped. */
void print_titled(const char *title, int column, const char *text);
