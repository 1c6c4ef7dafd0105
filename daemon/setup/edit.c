// SPDX-License-Identifier: MIT
#include "setup/edit.h"

#include <libgen.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "common/text.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum {
	MAX_FILE_BYTES = 256 * 1024,
	MAX_SHOWN_BYTES = 512, /* of one line */
	LOOK_AHEAD_LINES = 64, /* for the end of a difference */
};

/* As realpath(), for a path whose last parts may not exist yet. */
static int resolve(const char *path, char resolved[static PATH_MAX])
{
	char existing[PATH_MAX], found[PATH_MAX];
	char *slash;

	if (snprintf(existing, sizeof(existing), "%s", path) >= PATH_MAX)
		return -ENAMETOOLONG;
	while (!realpath(*existing ? existing : "/", found)) {
		if (errno != ENOENT || !(slash = strrchr(existing, '/')))
			return -errno;
		*slash = '\0';
	}
	if (strstr(path + strlen(existing), "/../"))
		return -ENOENT;
	return snprintf(resolved, PATH_MAX, "%s%s", found, path + strlen(existing)) < PATH_MAX
		       ? 0
		       : -ENAMETOOLONG;
}

int edit_open(struct edit *edit, const char *root, const char *path, struct error *error)
{
	size_t root_length = strlen(root);
	uint8_t *bytes = NULL;
	struct stat status;
	int result = resolve(path, edit->path);

	if (result < 0)
		return error_set(error, result, "%s: cannot read: %s", path, strerror(-result));
	if (strncmp(edit->path, root, root_length) != 0 || edit->path[root_length] != '/')
		return error_set(error, -EXDEV, "%s: a link leads out of %s, to %s; make the link relative",
				 path, root, edit->path);
	if (lstat(edit->path, &status) < 0)
		return 0;
	if (!S_ISREG(status.st_mode))
		return error_set(error, -EINVAL, "%s: this is neither a file nor a link to one", path);
	result = file_read(edit->path, MAX_FILE_BYTES, &bytes, &edit->before_length, error);
	edit->before = (char *)bytes;
	edit_set(edit, edit->before, edit->before_length);
	return result == 0 && edit->is_out_of_memory ? error_no_memory(error) : result;
}

void edit_clear(struct edit *edit)
{
	free(edit->before);
	free(edit->after);
}

static void replace_bytes(struct edit *edit, size_t offset, size_t removed, const char *bytes, size_t length)
{
	const char *old = edit->after ? edit->after : "";
	size_t rest = edit->after_length - offset - removed;
	char *spliced = malloc(offset + length + rest + 1);

	if (!spliced) {
		edit->is_out_of_memory = true;
		return;
	}
	memcpy(mempcpy(mempcpy(spliced, old, offset), bytes, length), old + offset + removed, rest + 1);
	free(edit->after);
	edit->after = spliced;
	edit->after_length = offset + length + rest;
}

void edit_set(struct edit *edit, const void *bytes, size_t length)
{
	if (bytes) {
		replace_bytes(edit, 0, edit->after_length, bytes, length);
		return;
	}
	free(TAKE_POINTER(edit->after));
	edit->after_length = 0;
}

bool edit_changes_file(const struct edit *edit)
{
	if (!edit->before || !edit->after)
		return edit->before != edit->after;
	return edit->before_length != edit->after_length ||
	       memcmp(edit->before, edit->after, edit->before_length) != 0;
}

/* Lines */

static void replace_text(struct edit *edit, const char *start, size_t removed, const char *text)
{
	replace_bytes(edit, edit->after ? (size_t)(start - edit->after) : 0, removed, text, strlen(text));
}

const char *next_line(const char *line)
{
	line = strchrnul(line, '\n');
	return line + (*line == '\n');
}

const char *edit_line(const struct edit *edit, int number)
{
	const char *line = edit->after ? edit->after : "";

	if (text_starts_with(line, BYTE_ORDER_MARK))
		line += strlen(BYTE_ORDER_MARK);
	for (; number > 1 && *line; number--)
		line = next_line(line);
	return line;
}

void edit_insert_line(struct edit *edit, int number, const char *format, ...)
{
	const char *first = edit_line(edit, 1), *first_end = strchr(first, '\n'),
		   *place = edit_line(edit, number);
	const char *line_end = first_end && first_end > first && first_end[-1] == '\r' ? "\r\n" : "\n";
	bool follows_open_line = place > first && place[-1] != '\n';
	char text[PATH_MAX], line[sizeof(text) + 4];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	snprintf(line, sizeof(line), "%s%s%s", follows_open_line ? line_end : "", text, line_end);
	replace_text(edit, place, 0, line);
}

void edit_remove_line(struct edit *edit, int number)
{
	const char *line = edit_line(edit, number);

	replace_text(edit, line, (size_t)(next_line(line) - line), "");
}

void edit_disable_line(struct edit *edit, int number)
{
	replace_text(edit, edit_line(edit, number), 0, EDIT_DISABLED);
}

void edit_enable_lines(struct edit *edit)
{
	const char *line = edit_line(edit, 1);

	for (int number = 1; *line; number++, line = next_line(line)) {
		if (!text_starts_with(line, EDIT_DISABLED))
			continue;
		replace_text(edit, line, strlen(EDIT_DISABLED), "");
		line = edit_line(edit, number);
	}
}

/* Showing the difference */

static bool lines_equal(const char *a, const char *b)
{
	size_t length = strcspn(a, "\r\n");

	return !*a == !*b && length == strcspn(b, "\r\n") && memcmp(a, b, length) == 0;
}

static bool comes_soon(const char *line, const char *text)
{
	for (int i = 0; i < LOOK_AHEAD_LINES && *text; i++, text = next_line(text))
		if (lines_equal(line, text))
			return true;
	return false;
}

/* Returns the next line. */
static const char *print_line(char sign, const char *line, FILE *output)
{
	char raw[MAX_SHOWN_BYTES], shown[MAX_SHOWN_BYTES];

	snprintf(raw, sizeof(raw), "%.*s", (int)strcspn(line, "\r\n"), line);
	fprintf(output, "  %c %s\n", sign, text_escape(shown, sizeof(shown), raw));
	return next_line(line);
}

void edit_print(const struct edit *edit, bool is_text, FILE *output)
{
	AUTO_FREE char *old_text = text_decode(edit->before ? edit->before : "", edit->before_length);
	AUTO_FREE char *new_text = text_decode(edit->after ? edit->after : "", edit->after_length);
	const char *old = old_text, *new = new_text;
	char shown[PATH_MAX];

	fprintf(output, "%s %s\n",
		!edit->before  ? "Create"
		: !edit->after ? "Remove"
			       : "Change",
		text_escape(shown, sizeof(shown), edit->path));
	while (is_text && old && new && (*old || *new)) {
		if (lines_equal(old, new)) {
			old = next_line(old);
			new = next_line(new);
		} else if (*old && !comes_soon(old, new)) {
			old = print_line('-', old, output);
		} else {
			new = print_line('+', new, output);
		}
	}
}

/* Writing */

/* NULL removes the file. A file that is replaced keeps its owner and its mode. */
static int write_file(const char *path, const char *bytes, size_t length, struct error *error)
{
	struct stat old = { .st_mode = 0644 };
	bool exists = stat(path, &old) == 0;
	struct file_path other = file_path("%s.new", path);
	int result;

	if (!bytes)
		return unlink(path) == 0
			       ? 0
			       : error_set(error, -errno, "%s: cannot remove: %s", path, strerror(errno));

	/* file_write_atomic() would take that file for its own. */
	if (access(other.text, F_OK) == 0)
		return error_set(error, -EEXIST, "%s is in the way; rename or remove it", other.text);
	result = file_make_directory(dirname(other.text), 0755, error);
	if (result == 0)
		result = file_write_atomic(path, bytes, length, old.st_mode & 0777, error);

	/* Only root can give a file away, and FAT has no owners. */
	if (result == 0 && exists && chown(path, old.st_uid, old.st_gid) < 0)
		return 0;
	return result;
}

int edits_write(const struct edit *edits, size_t count, struct error *error)
{
	struct error second;
	size_t done = 0;
	int result = 0;

	for (size_t i = 0; i < count; i++)
		if (edits[i].is_out_of_memory)
			return error_no_memory(error);
	for (; done < count; done++) {
		const struct edit *edit = &edits[done];

		if (edit_changes_file(edit) &&
		    (result = write_file(edit->path, edit->after, edit->after_length, error)) < 0)
			break;
	}
	while (result < 0 && done-- > 0) {
		const struct edit *edit = &edits[done];

		/* The backups come first, so stopping here leaves them for the user. */
		if (edit_changes_file(edit) &&
		    write_file(edit->path, edit->before, edit->before_length, &second) < 0)
			return error_prefix(error, result, "%s, so that file stays changed after this error",
					    second.text);
	}
	return result;
}
