#include "display/manager.h"

#include <stdio.h>
#include <string.h>
#include <sys/timerfd.h>

#include "common/log.h"
#include "common/suggest.h"
#include "display/roster.h"

struct display_manager {
	struct display_runner runner;
	struct clock clock;
	char *state_directory;
	struct event_base *base;

	struct roster roster;
	/* Groups that a reload has replaced. Their successors start once these have let go of the devices. */
	LIST_HEAD(, panel_group) retired;

	/* One timer for all. It is set only when the earliest deadline moves. */
	int timer_fd;
	struct event *timer;
	int64_t armed_ns;
	bool is_busy; /* so the timer will be seen to afterwards */

	bool is_stopping;
	void (*stopped)(void *data);
	void *stopped_data;
};

static void arm_timer(struct display_manager *set, int64_t time_ns)
{
	struct itimerspec alarm = { 0 };

	if (time_ns == set->armed_ns)
		return;
	if (time_ns != TIME_NEVER)
		alarm.it_value =
			(struct timespec){ (time_t)(time_ns / NS_PER_S), (long)MAX(time_ns % NS_PER_S, 1) };
	timerfd_settime(set->timer_fd, TFD_TIMER_ABSTIME, &alarm, NULL);
	set->armed_ns = time_ns;
}

static void reschedule(struct display_runner *runner)
{
	struct display_manager *set = CONTAINER_OF(runner, struct display_manager, runner);
	int64_t earliest_ns = TIME_NEVER;

	if (set->is_busy)
		return;
	for (size_t i = 0; i < set->roster.count; i++) {
		int64_t deadline_ns = display_deadline(set->roster.entries[i].display);

		earliest_ns = MIN(earliest_ns, deadline_ns);
	}

	/* What is due now needs no timer. */
	if (earliest_ns == 0)
		event_active(set->timer, EV_TIMEOUT, 0);
	else
		arm_timer(set, earliest_ns);
}

static void reap_retired_groups(struct display_manager *set, bool wait)
{
	for (struct panel_group *group = LIST_FIRST(&set->retired), *next; group; group = next) {
		next = LIST_NEXT(group, link);
		if (wait || !panel_group_is_running(group)) {
			LIST_REMOVE(group, link);
			panel_group_free(group);
		}
	}
}

static int start_groups(struct display_manager *set, struct error *error)
{
	for (size_t i = 0; i < set->roster.count; i++) {
		struct panel_group *group = set->roster.entries[i].group;
		int result = group->is_started ? 0 : panel_group_start(group, error);

		if (result < 0)
			return result;
	}
	return 0;
}

static bool has_running_group(const struct display_manager *set)
{
	for (size_t i = 0; i < set->roster.count; i++)
		if (panel_group_is_running(set->roster.entries[i].group))
			return true;
	return false;
}

static void tend_groups(struct display_manager *set)
{
	struct error error;

	reap_retired_groups(set, false);
	if (!LIST_EMPTY(&set->retired))
		return;

	if (!set->is_stopping && start_groups(set, &error) < 0)
		log_error("%s; reload to try again", error.text);
	if (set->stopped && !has_running_group(set))
		TAKE_POINTER(set->stopped)(set->stopped_data);
}

static void take_turn(void *runner)
{
	struct display_manager *set = CONTAINER_OF(runner, struct display_manager, runner);

	set->is_busy = true;
	for (size_t i = 0; i < set->roster.count; i++) {
		display_tick(set->roster.entries[i].display);
		senses_follow_power(set->roster.entries[i].senses);
	}
	set->is_busy = false;
	reschedule(&set->runner);
	tend_groups(set);
}

/* The event is edge-triggered, which saves reading the timer. */
static void on_timer(UNUSED int fd, short what, void *data)
{
	struct display_manager *set = data;

	if (what & EV_READ)
		set->armed_ns = TIME_NEVER;
	take_turn(&set->runner);
}

static void retire_group(struct panel_group *group, void *data)
{
	struct display_manager *set = data;

	panel_group_stop(group);
	LIST_INSERT_HEAD(&set->retired, group, link);
}

/* Calls back for each display of `roster` that `other` lacks. */
static void report_missing(const struct display_manager *set, const struct roster *roster,
			   const struct roster *other, void (*callback)(void *data, struct display *display))
{
	for (size_t i = 0; callback && i < roster->count; i++)
		if (!roster_find(other, display_name(roster->entries[i].display)))
			callback(set->runner.listener_data, roster->entries[i].display);
}

static void adopt_roster(struct display_manager *set, struct roster roster,
			 const struct display_settings *settings)
{
	const struct display_listener *listener = set->runner.listener;
	struct roster old = set->roster;

	set->is_busy = true;
	report_missing(set, &old, &roster, listener ? listener->removed : NULL);
	set->roster = roster;
	for (size_t i = 0; i < roster.count; i++)
		display_attach(roster.entries[i].display, &settings[i], roster.entries[i].panel);
	report_missing(set, &roster, &old, listener ? listener->added : NULL);

	roster_dissolve(&old, &roster, retire_group, set);
	for (size_t i = 0; i < roster.count; i++)
		senses_configure(roster.entries[i].senses);
	set->is_busy = false;
	event_active(set->timer, EV_TIMEOUT, 0);
}

static int configure(struct display_manager *set, const struct display_settings *settings, size_t count,
		     bool try_devices,
		     bool (*restarts_panel)(const struct display_settings *before,
					    const struct display_settings *after),
		     struct error *error)
{
	struct roster_tools tools = { set->base, &set->runner, take_turn, try_devices, restarts_panel };
	struct roster roster;
	int result = roster_draw_up(&roster, &set->roster, settings, count, &tools, error);

	if (result == 0)
		adopt_roster(set, roster, settings);
	return result;
}

int display_manager_reload(struct display_manager *set, const struct display_settings *settings, size_t count,
			   bool (*restarts_panel)(const struct display_settings *before,
						  const struct display_settings *after),
			   struct error *error)
{
	if (set->is_stopping)
		return error_set(error, -ECANCELED, "the daemon is stopping");
	return configure(set, settings, count, false, restarts_panel, error);
}

static int set_up(struct display_manager *set, const struct display_settings *settings, size_t count,
		  struct error *error)
{
	set->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (set->timer_fd < 0)
		return error_set(error, -errno, "cannot create a timer: %s", strerror(errno));
	set->timer = event_new(set->base, set->timer_fd, EV_READ | EV_PERSIST | EV_ET, on_timer, set);
	if (!set->timer || event_add(set->timer, NULL) < 0)
		return error_no_memory(error);

	int result = configure(set, settings, count, true, NULL, error);

	return result < 0 ? result : start_groups(set, error);
}

int display_manager_new(struct event_base *base, const struct display_settings *settings, size_t count,
			const char *state_directory, struct display_manager **set, struct error *error)
{
	struct display_manager *made = malloc(sizeof(*made));

	if (!made)
		return error_no_memory(error);
	*made = (struct display_manager){
		.clock = clock_monotonic(), .base = base, .timer_fd = -1, .armed_ns = TIME_NEVER
	};
	made->state_directory = state_directory ? strdup(state_directory) : NULL;
	made->runner =
		(struct display_runner){ &made->clock, made->state_directory, .reschedule = reschedule };

	int result = state_directory && !made->state_directory ? error_no_memory(error)
							       : set_up(made, settings, count, error);

	if (result < 0) {
		display_manager_free(made);
		return result;
	}
	*set = made;
	return 0;
}

void display_manager_free(struct display_manager *set)
{
	if (!set)
		return;

	set->is_busy = true;
	roster_dissolve(&set->roster, &(struct roster){ 0 }, retire_group, set);
	reap_retired_groups(set, true);

	if (set->timer)
		event_free(set->timer);
	close_pointee(&set->timer_fd);
	free(set->state_directory);
	free(set);
}

void display_manager_listen(struct display_manager *set, const struct display_listener *listener, void *data)
{
	set->runner.listener = listener;
	set->runner.listener_data = data;
}

size_t display_manager_count(const struct display_manager *set)
{
	return set->roster.count;
}

struct display *display_manager_at(const struct display_manager *set, size_t index)
{
	return set->roster.entries[index].display;
}

struct display *display_manager_find(const struct display_manager *set, const char *name, struct error *error)
{
	if (set->roster.count == 0) {
		error_set(error, -ENOENT,
			  "there is no display; add a [display NAME] section to paneld.conf and reload");
		return NULL;
	}

	if (!name || !name[0])
		return display_manager_at(set, 0);

	const struct roster_entry *entry = roster_find(&set->roster, name);

	if (entry)
		return entry->display;

	struct suggestion suggestion = { .typed = name };
	char names[sizeof(error->text) / 2] = "";

	for (size_t i = 0; i < set->roster.count; i++) {
		const char *known = display_name(display_manager_at(set, i));
		size_t used = strlen(names);

		suggestion_consider(&suggestion, known);
		snprintf(names + used, sizeof(names) - used, "%s%s", i > 0 ? ", " : "", known);
	}
	error_set(error, -ENOENT, "there is no display \"%s\", only %s%s", name, names,
		  suggestion_phrase(&suggestion));
	return NULL;
}

void display_manager_stop(struct display_manager *set, void (*stopped)(void *data), void *data)
{
	set->is_stopping = true;
	set->stopped = stopped;
	set->stopped_data = data;
	for (size_t i = 0; i < set->roster.count; i++)
		panel_group_stop(set->roster.entries[i].group);
	event_active(set->timer, EV_TIMEOUT, 0);
}

bool display_manager_is_stuck(const struct display_manager *set)
{
	int64_t now_ns = monotonic_now();
	const struct panel_group *group;

	LIST_FOREACH(group, &set->retired, link)
		if (sender_is_stuck(group->sender, now_ns))
			return true;
	for (size_t i = 0; i < set->roster.count; i++)
		if (sender_is_stuck(set->roster.entries[i].group->sender, now_ns))
			return true;
	return false;
}
