// SPDX-License-Identifier: MIT
#include "tests/integration/panelctl_support.h"

#include <poll.h>
#include <signal.h>
#include <sys/wait.h>

struct process *run_script(struct harness *harness, const char *script)
{
	return process_expect(harness_spawn(harness, ARGUMENTS("env", "-C", harness->folder, "bash", "-eo",
							       "pipefail", "-c", script)),
			      0);
}

void process_type(struct process *process, const char *text)
{
	process_write(process, text, strlen(text));
}

void process_stop(struct process *process)
{
	siginfo_t end = { 0 };

	process_signal(process, SIGTERM);
	WAIT_UNTIL(waitid(P_PID, process->pid, &end, WEXITED | WNOHANG | WNOWAIT) == 0 && end.si_pid != 0);
	process_expect(process, 128 + SIGTERM);
	assert_int_equal(end.si_code, CLD_KILLED);
}

static struct rect glass_bounds(struct harness *harness, uint32_t color, bool equal)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);
	struct rect bounds = { 0 };

	/* Tests call this in loops that wait, so it makes no call for each pixel. */
	for (int y = 0; y < glass->height; y++) {
		const uint32_t *row = glass->pixels + y * (glass->stride / 4);
		int left = 0, right = glass->width;

		while (left < right && ((row[left] & 0xffffff) == color) != equal)
			left++;
		while (left < right && ((row[right - 1] & 0xffffff) == color) != equal)
			right--;
		if (left < right)
			bounds = rect_bounds(bounds, rect_from_edges(left, y, right, y + 1));
	}
	return bounds;
}

struct rect glass_bounds_of(struct harness *harness, uint32_t color)
{
	return glass_bounds(harness, color, true);
}

struct rect glass_bounds_without(struct harness *harness, uint32_t color)
{
	return glass_bounds(harness, color, false);
}

double surface_value(struct harness *harness, const char *name, const char *key)
{
	struct paneld_list *list = paneld_list_surfaces(harness->connection, NULL);
	const struct paneld_record *surface;
	double number = INT_MIN;

	assert_non_null(list);
	for (size_t i = 0; (surface = paneld_list_at(list, i)); i++) {
		const struct paneld_value *value = paneld_record_find(surface, key);

		if (strcmp(paneld_record_find(surface, "name")->text, name) == 0)
			number = value->type == PANELD_TYPE_REAL ? value->real : (double)value->integer;
	}
	paneld_list_free(list);
	return number;
}

bool surface_has_area(struct harness *harness, const char *name, struct rect area)
{
	return surface_value(harness, name, "x") == area.x && surface_value(harness, name, "y") == area.y &&
	       surface_value(harness, name, "width") == area.width &&
	       surface_value(harness, name, "height") == area.height;
}

void assert_rect(struct rect rect, int x, int y, int width, int height)
{
	if (rect.x != x || rect.y != y || rect.width != width || rect.height != height)
		fail_msg("%dx%d at %d,%d is not %dx%d at %d,%d", rect.width, rect.height, rect.x, rect.y,
			 width, height, x, y);
}

uint64_t glass_fingerprint(struct harness *harness)
{
	const struct paneld_image *glass = harness_screenshot(harness, NULL, PANELD_SOURCE_GLASS);
	uint64_t hash = 0;

	for (int y = 0; y < glass->height; y++)
		for (int x = 0; x < glass->width; x++)
			hash = (hash ^ hash >> 29 ^ image_pixel(glass, x, y)) * 0x9e3779b97f4a7c15U;
	return hash;
}

void await_in_terminal(int master, const char *text)
{
	for (const char *wanted = text; *wanted;) {
		char c;

		assert_int_equal(poll(&(struct pollfd){ master, POLLIN, 0 }, 1, WAIT_LIMIT_MS), 1);
		assert_int_equal(read(master, &c, 1), 1);
		wanted = c == *wanted ? wanted + 1 : text + (c == *text);
	}
}
