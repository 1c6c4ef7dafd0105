// SPDX-License-Identifier: MIT
#include "tests/integration/graphical/support.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>

void await_output(struct process *process, const char *text)
{
	int64_t limit_ns = monotonic_now() + WAIT_LIMIT_MS * NS_PER_MS;

	for (bool last = false; !strstr(process_read(process)->output, text); usleep(10000)) {
		if (last)
			fail_msg("\"%s\" was not printed:\n%s%s", text, process->output, process->errors);
		last = process_has_ended(process) || monotonic_now() > limit_ns;
	}
}

void await_bounds(struct harness *harness, uint32_t color, struct rect expected)
{
	int64_t limit_ns = monotonic_now() + WAIT_LIMIT_MS * NS_PER_MS;
	struct rect found;

	/* A look at the glass is dear, and a program takes long to start. */
	do {
		usleep(40000);
		found = glass_bounds_of(harness, color);
	} while (memcmp(&found, &expected, sizeof(found)) != 0 && monotonic_now() < limit_ns);
	assert_rect(found, expected.x, expected.y, expected.width, expected.height);
}

struct proc_text read_proc(pid_t pid, const char *name)
{
	struct proc_text content = { "" };
	char path[64];

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);

	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);

	if (fd >= 0 && read(fd, content.text, sizeof(content.text) - 1) < 0)
		content.text[0] = '\0';
	return content;
}

/* Returns a sum of counters, which grows with any activity. */
static int64_t activity(struct harness *harness, struct process *panelctl)
{
	static const char key[] = "\nvoluntary_ctxt_switches:";
	struct proc_text status = read_proc(panelctl->pid, "status");
	const char *wakeups = strstr(status.text, key);

	assert_non_null(wakeups);
	return strtoll(wakeups + strlen(key), NULL, 10) + (int64_t)process_read(panelctl)->output_length +
	       harness_status(harness, NULL, "frames")->integer;
}

static bool rests(struct harness *harness, struct process *panelctl)
{
	int64_t before = activity(harness, panelctl);

	usleep(333000);
	return activity(harness, panelctl) == before;
}

void await_rest(struct harness *harness, struct process *panelctl)
{
	WAIT_UNTIL(rests(harness, panelctl));
	assert_false(process_has_ended(panelctl));
}

void terminate(struct process *panelctl, int status)
{
	if (status == 128 + SIGTERM) {
		process_stop(panelctl);
		return;
	}
	process_signal(panelctl, SIGTERM);
	process_expect(panelctl, status);
}
