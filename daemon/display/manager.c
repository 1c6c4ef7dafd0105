// SPDX-License-Identifier: MIT
/*
 * A reload builds a new display list beside the current one. The two share the displays and the buses that
 * can stay. Only when the new list is complete does it replace the current one, so a failure changes nothing.
 * Whichever list is then released, the buses that no display uses any more are stopped and freed.
 */
#include "display/manager.h"

#include <stdio.h>
#include <string.h>
#include <sys/timerfd.h>

#include "base/event_loop.h"
#include "common/suggest.h"
#include "display/auto_brightness.h"
#include "display/bus.h"
#include "display/input_devices.h"
#include "display/state_file.h"

struct managed_display {
	struct display *display;
	struct input_devices *input_devices;
	struct auto_brightness *auto_brightness;
	TAILQ_ENTRY(managed_display) kept_link;
	int64_t kept_until_ns; /* 0 unless a reload has removed the display */

	/* These are valid while a new list is being built. */
	size_t group; /* the same number for all displays that must share a bus */
	const struct panel *next_panel;
	bool is_new;
};

struct display_list {
	struct managed_display **items;
	size_t count;
};

struct display_manager {
	struct display_context context;
	char *state_directory;
	struct event_base *base;

	struct display_list list;
	struct bus_list buses;
	TAILQ_HEAD(, managed_display) kept; /* the displays that a reload has removed, the oldest first */
	size_t kept_count;

	/* One timer serves all displays. It is set only when the earliest deadline moves. */
	int timer_fd;
	struct event *timer;
	int64_t armed_ns;
	bool defers_reschedule; /* the timer will be set once the current work is done */

	bool must_open_lines; /* the buttons of a new list still wait for their lines */
	bool is_suspended;
	bool is_stopping;
	void (*stopped)(void *data);
	void *stopped_data;
};

typedef bool restarts_panel_fn(const struct display_settings *before, const struct display_settings *after);

/* Displays that a reload has removed. */

static void close_inputs(struct managed_display *managed)
{
	input_devices_free(TAKE_POINTER(managed->input_devices));
	auto_brightness_free(TAKE_POINTER(managed->auto_brightness));
}

static void close_display(struct managed_display *managed)
{
	close_inputs(managed);
	display_free(managed->display);
	free(managed);
}

static void start_keeping(struct display_manager *manager, struct managed_display *managed)
{
	display_detach(managed->display);
	managed->kept_until_ns = clock_now(manager->context.clock) + DISPLAY_KEPT_S * NS_PER_S;
	TAILQ_INSERT_TAIL(&manager->kept, managed, kept_link);
	manager->kept_count++;
}

static void stop_keeping(struct display_manager *manager, struct managed_display *managed)
{
	managed->kept_until_ns = 0;
	TAILQ_REMOVE(&manager->kept, managed, kept_link);
	manager->kept_count--;
}

static struct managed_display *find_kept(const struct display_manager *manager, const char *name)
{
	struct managed_display *managed;

	TAILQ_FOREACH(managed, &manager->kept, kept_link)
		if (strcmp(display_name(managed->display), name) == 0)
			break;
	return managed;
}

/* Closes the kept displays that are too many, or whose time is over at `now_ns`. */
static void expire_kept(struct display_manager *manager, int64_t now_ns)
{
	const struct display_listener *listener = manager->context.listener;

	for (struct managed_display *oldest; (oldest = TAILQ_FIRST(&manager->kept));) {
		if (manager->kept_count <= DISPLAY_MAX_KEPT && now_ns < oldest->kept_until_ns)
			return;
		stop_keeping(manager, oldest);
		if (listener && listener->removed)
			listener->removed(manager->context.listener_data, oldest->display);
		close_display(oldest);
	}
}

/* Running the displays. */

static void arm_timer(struct display_manager *manager, int64_t time_ns)
{
	struct itimerspec alarm = { 0 };

	if (time_ns == manager->armed_ns)
		return;
	if (time_ns != TIME_NEVER)
		alarm.it_value =
			(struct timespec){ (time_t)(time_ns / NS_PER_S), (long)MAX(time_ns % NS_PER_S, 1) };
	timerfd_settime(manager->timer_fd, TFD_TIMER_ABSTIME, &alarm, NULL);
	manager->armed_ns = time_ns;
}

static void reschedule(struct display_context *context)
{
	struct display_manager *manager = CONTAINER_OF(context, struct display_manager, context);
	int64_t earliest_ns = TIME_NEVER;
	const struct managed_display *kept;

	if (manager->defers_reschedule)
		return;
	for (size_t i = 0; i < manager->list.count; i++) {
		int64_t deadline_ns = display_deadline(manager->list.items[i]->display);

		earliest_ns = MIN(earliest_ns, deadline_ns);
	}
	TAILQ_FOREACH(kept, &manager->kept, kept_link) {
		int64_t deadline_ns = display_deadline(kept->display);

		earliest_ns = MIN(earliest_ns, MIN(deadline_ns, kept->kept_until_ns));
	}

	/* Work that is due now needs no system call to set the timer. */
	if (earliest_ns == 0)
		event_active(manager->timer, EV_TIMEOUT, 0);
	else
		arm_timer(manager, earliest_ns);
}

static bool is_bus_in_use(void *data, const struct bus *bus)
{
	const struct display_manager *manager = data;

	for (size_t i = 0; i < manager->list.count; i++)
		if (display_panel(display_manager_at(manager, i))->bus == bus)
			return true;
	return false;
}

/* Until bus_list_reap() has succeeded, a panel that is stopping may hold a button's line. */
static void open_button_lines(struct display_manager *manager)
{
	for (size_t i = 0; i < manager->list.count && manager->must_open_lines; i++)
		input_devices_open_lines(manager->list.items[i]->input_devices);
	manager->must_open_lines = false;
}

static void iterate(void *data)
{
	struct display_manager *manager = data;
	const struct managed_display *kept;
	struct error error;

	manager->defers_reschedule = true;
	for (size_t i = 0; i < manager->list.count; i++) {
		display_tick(manager->list.items[i]->display);
		auto_brightness_follow_power(manager->list.items[i]->auto_brightness);
	}
	TAILQ_FOREACH(kept, &manager->kept, kept_link)
		display_tick(kept->display);
	if (manager->kept_count > 0)
		expire_kept(manager, clock_now(manager->context.clock));
	manager->defers_reschedule = false;
	reschedule(&manager->context);

	/* New buses start only when those that they replace have closed their devices. */
	if (!bus_list_reap(&manager->buses, false))
		return;
	open_button_lines(manager);
	if (!manager->is_stopping && bus_list_start(&manager->buses, &error) < 0)
		log_error("%s; reload to try again", error.text);
	if (manager->stopped && !bus_list_is_running(&manager->buses))
		TAKE_POINTER(manager->stopped)(manager->stopped_data);
}

/* The event is edge-triggered, which saves reading the timerfd. */
static void on_timer(UNUSED int fd, short what, void *data)
{
	struct display_manager *manager = data;

	if (what & EV_READ)
		manager->armed_ns = TIME_NEVER;
	iterate(manager);
}

/* Building and releasing display lists. */

/* Returns NULL if the list has no display of that name. */
static struct managed_display *list_find(const struct display_list *list, const char *name)
{
	for (size_t i = 0; i < list->count; i++)
		if (strcmp(display_name(list->items[i]->display), name) == 0)
			return list->items[i];
	return NULL;
}

/*
 * Frees a list that is not the current one. Those of its displays that the current one lacks are closed; of
 * one that is kept, only the input devices are.
 */
static void list_release(struct display_manager *manager, struct display_list list)
{
	for (size_t i = 0; i < list.count; i++) {
		if (list.items[i]->kept_until_ns)
			close_inputs(list.items[i]);
		else if (!list_find(&manager->list, display_name(list.items[i]->display)))
			close_display(list.items[i]);
	}
	free(list.items);
	bus_list_reap(&manager->buses, false);
}

static bool open_inputs(struct display_manager *manager, struct managed_display *managed)
{
	managed->input_devices = input_devices_new(manager->base, manager->context.clock, managed->display);
	managed->auto_brightness = auto_brightness_new(manager->base, managed->display);
	if (managed->input_devices && managed->auto_brightness)
		return true;
	close_inputs(managed);
	return false;
}

/* Takes the kept display of this name, or else makes one. Returns NULL without memory or descriptors. */
static struct managed_display *open_display(struct display_manager *manager,
					    const struct display_settings *settings)
{
	struct managed_display *managed = find_kept(manager, settings->name);

	if (managed)
		return open_inputs(manager, managed) ? managed : NULL;

	managed = calloc(1, sizeof(*managed));
	if (managed)
		managed->display = display_new(settings, &manager->context);
	if (!managed || !managed->display) {
		free(managed);
		return NULL;
	}
	managed->is_new = true;
	if (open_inputs(manager, managed))
		return managed;
	close_display(managed);
	return NULL;
}

/* Gives the same group to displays that share wires, directly or through other displays. */
static void assign_groups(const struct display_list *list, const struct display_settings *settings)
{
	for (size_t i = 0; i < list->count; i++) {
		list->items[i]->group = i;
		for (size_t j = 0; j < i; j++) {
			size_t other = list->items[j]->group;

			if (other == i || !board_settings_share(&settings[i].board, &settings[j].board))
				continue;
			for (size_t k = 0; k < i; k++)
				if (list->items[k]->group == other)
					list->items[k]->group = i;
		}
	}
}

/*
 * Returns the current bus that has exactly this group's displays, with the same hardware settings, or NULL.
 */
static struct bus *find_unchanged_bus(const struct display_list *list,
				      const struct display_settings *settings, size_t group,
				      restarts_panel_fn *restarts_panel)
{
	struct bus *bus = NULL;
	size_t members = 0;

	for (size_t i = 0; i < list->count; i++) {
		const struct display *display = list->items[i]->display;
		const struct panel *panel = display_panel(display);

		if (list->items[i]->group != group)
			continue;
		if (!panel || (bus && panel->bus != bus) ||
		    restarts_panel(display_settings(display), &settings[i]))
			return NULL;
		bus = panel->bus;
		members++;
	}
	return bus && bus_panel_count(bus) == members ? bus : NULL;
}

static struct bus *choose_bus(struct display_manager *manager, const struct display_list *list,
			      const struct display_settings *settings, size_t index,
			      restarts_panel_fn *restarts_panel)
{
	size_t group = list->items[index]->group;

	for (size_t i = 0; i < index; i++)
		if (list->items[i]->group == group)
			return list->items[i]->next_panel->bus;

	struct bus *bus = restarts_panel ? find_unchanged_bus(list, settings, group, restarts_panel) : NULL;

	return bus ? bus : bus_new(&manager->buses);
}

static int fail_for_resources(const struct display_settings *settings, struct error *error)
{
	return error_set(error, -ENOMEM, "display \"%s\": out of memory or descriptors", settings->name);
}

/*
 * Fills an empty list, and gives each display its `next_panel`. `restarts_panel` is NULL at the daemon's
 * start, when the devices are opened at once. The caller releases the list even if this fails.
 */
static int list_build(struct display_manager *manager, struct display_list *list,
		      const struct display_settings *settings, size_t count,
		      restarts_panel_fn *restarts_panel, struct error *error)
{
	/* The spare item avoids calloc(0), because there may be no displays. */
	list->items = calloc(count + 1, sizeof(struct managed_display *));
	if (!list->items)
		return error_no_memory(error);
	for (size_t i = 0; i < count; i++) {
		struct managed_display *managed = list_find(&manager->list, settings[i].name);

		if (!managed)
			managed = open_display(manager, &settings[i]);
		if (!managed)
			return fail_for_resources(&settings[i], error);
		list->items[list->count++] = managed;
	}

	assign_groups(list, settings);
	for (size_t i = 0; i < count; i++) {
		struct managed_display *managed = list->items[i];
		struct bus *bus = choose_bus(manager, list, settings, i, restarts_panel);

		if (!bus)
			return fail_for_resources(&settings[i], error);
		managed->next_panel = display_panel(managed->display);
		if (managed->next_panel && managed->next_panel->bus == bus)
			continue;

		int result = bus_add_panel(bus, &settings[i], !restarts_panel, &managed->next_panel, error);

		if (result < 0)
			return result;
	}
	return 0;
}

/* Makes a complete list the current one. This cannot fail. */
static void list_apply(struct display_manager *manager, struct display_list list,
		       const struct display_settings *settings)
{
	const struct display_listener *listener = manager->context.listener;
	struct display_list old = manager->list;

	manager->defers_reschedule = true;
	for (size_t i = 0; i < old.count; i++) {
		const char *name = display_name(old.items[i]->display);

		if (list_find(&list, name))
			continue;
		log_info("display %s: no longer configured; its running clients are kept for %d seconds, and "
			 "its retained surfaces until it returns",
			 name, DISPLAY_KEPT_S);
		start_keeping(manager, old.items[i]);
	}

	manager->list = list;
	for (size_t i = 0; i < list.count; i++) {
		if (list.items[i]->kept_until_ns)
			stop_keeping(manager, list.items[i]);
		if (list.items[i]->is_new && manager->is_suspended)
			display_suspend(list.items[i]->display);
		display_attach(list.items[i]->display, &settings[i], list.items[i]->next_panel);
	}
	list_release(manager, old);
	expire_kept(manager, 0);
	for (size_t i = 0; i < list.count; i++) {
		if (listener && listener->added && list.items[i]->is_new)
			listener->added(manager->context.listener_data, list.items[i]->display);
		list.items[i]->is_new = false;
	}

	/* All displays close the input devices that they have lost, before another display opens them. */
	for (size_t i = 0; i < list.count; i++)
		input_devices_close_outdated(list.items[i]->input_devices);
	for (size_t i = 0; i < list.count; i++) {
		input_devices_configure(list.items[i]->input_devices);
		auto_brightness_configure(list.items[i]->auto_brightness);
	}
	manager->must_open_lines = true;
	if (bus_list_reap(&manager->buses, false))
		open_button_lines(manager);
	manager->defers_reschedule = false;
	event_active(manager->timer, EV_TIMEOUT, 0);
}

static int configure(struct display_manager *manager, const struct display_settings *settings, size_t count,
		     restarts_panel_fn *restarts_panel, struct error *error)
{
	struct display_list list = { 0 };
	int result = list_build(manager, &list, settings, count, restarts_panel, error);

	if (result < 0)
		list_release(manager, list);
	else
		list_apply(manager, list, settings);
	return result;
}

/* The manager's interface. */

static int set_up(struct display_manager *manager, const struct display_settings *settings, size_t count,
		  struct error *error)
{
	manager->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (manager->timer_fd < 0)
		return error_set(error, -errno, "cannot create a timer: %s", strerror(errno));
	manager->timer =
		event_new(manager->base, manager->timer_fd, EV_READ | EV_PERSIST | EV_ET, on_timer, manager);
	if (!manager->timer || event_add(manager->timer, NULL) < 0)
		return error_no_memory(error);

	int result = configure(manager, settings, count, NULL, error);

	return result < 0 ? result : bus_list_start(&manager->buses, error);
}

int display_manager_new(struct event_base *base, struct clock *clock, const struct display_settings *settings,
			size_t count, const char *state_directory, struct runtime_folder *runtime_folder,
			struct display_manager **manager, struct error *error)
{
	struct display_manager *made = malloc(sizeof(*made));

	if (!made)
		return error_no_memory(error);
	*made = (struct display_manager){ .base = base, .timer_fd = -1, .armed_ns = TIME_NEVER };
	made->state_directory = state_directory ? strdup(state_directory) : NULL;
	made->context = (struct display_context){ clock, made->state_directory, .reschedule = reschedule,
						  .runtime_folder = runtime_folder };
	made->buses = (struct bus_list){
		.base = base,
		.clock = clock,
		.on_events = iterate,
		.is_in_use = is_bus_in_use,
		.data = made,
	};

	int result = state_directory && !made->state_directory ? error_no_memory(error)
							       : set_up(made, settings, count, error);

	if (result < 0) {
		display_manager_free(made);
		return result;
	}
	*manager = made;
	return 0;
}

void display_manager_free(struct display_manager *manager)
{
	if (!manager)
		return;

	struct display_list old = manager->list;

	manager->defers_reschedule = true;
	manager->list = (struct display_list){ 0 };
	manager->context.listener = NULL;
	list_release(manager, old);
	expire_kept(manager, TIME_NEVER);
	bus_list_reap(&manager->buses, true);

	event_clear(&manager->timer);
	close_pointee(&manager->timer_fd);
	free(manager->state_directory);
	free(manager);
}

int display_manager_reload(struct display_manager *manager, const struct display_settings *settings,
			   size_t count, restarts_panel_fn *restarts_panel, struct error *error)
{
	if (manager->is_stopping)
		return error_set(error, -ECANCELED, "the daemon is stopping");
	return configure(manager, settings, count, restarts_panel, error);
}

void display_manager_listen(struct display_manager *manager, const struct display_listener *listener,
			    void *data)
{
	manager->context.listener = listener;
	manager->context.listener_data = data;
}

struct clock *display_manager_clock(const struct display_manager *manager)
{
	return manager->context.clock;
}

size_t display_manager_count(const struct display_manager *manager)
{
	return manager->list.count;
}

struct display *display_manager_at(const struct display_manager *manager, size_t index)
{
	return manager->list.items[index]->display;
}

struct display *display_manager_find(const struct display_manager *manager, const char *name,
				     struct error *error)
{
	if (manager->list.count == 0) {
		error_set(error, -ENOENT,
			  "there is no display; add a [display NAME] section to paneld.conf and reload");
		return NULL;
	}

	if (!name || !name[0])
		return display_manager_at(manager, 0);

	const struct managed_display *managed = list_find(&manager->list, name);

	if (managed)
		return managed->display;

	struct suggestion suggestion = { .typed = name };
	char names[sizeof(error->text) / 2] = "";

	for (size_t i = 0; i < manager->list.count; i++) {
		const char *known = display_name(display_manager_at(manager, i));
		size_t used = strlen(names);

		suggestion_consider(&suggestion, known);
		snprintf(names + used, sizeof(names) - used, "%s%s", i > 0 ? ", " : "", known);
	}
	error_set(error, -ENOENT, "there is no display \"%s\", only %s%s", name, names,
		  suggestion_phrase(&suggestion));
	return NULL;
}

void display_manager_set_suspended(struct display_manager *manager, bool is_suspended)
{
	void (*act)(struct display * display) = is_suspended ? display_suspend : display_resume;
	const struct managed_display *kept;

	manager->is_suspended = is_suspended;
	for (size_t i = 0; i < manager->list.count; i++)
		act(manager->list.items[i]->display);
	TAILQ_FOREACH(kept, &manager->kept, kept_link)
		act(kept->display);
	if (!is_suspended && manager->context.runtime_folder)
		state_files_resume(manager->context.runtime_folder);
}

void display_manager_stop(struct display_manager *manager, void (*stopped)(void *data), void *data)
{
	manager->is_stopping = true;
	manager->stopped = stopped;
	manager->stopped_data = data;
	for (size_t i = 0; i < manager->list.count; i++)
		display_freeze(manager->list.items[i]->display);
	bus_list_stop(&manager->buses);
	event_active(manager->timer, EV_TIMEOUT, 0);
}

bool display_manager_is_stuck(const struct display_manager *manager)
{
	return bus_list_is_stuck(&manager->buses);
}
