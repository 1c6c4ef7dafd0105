// SPDX-License-Identifier: MIT
/* A display's life, the path of its frames to the scanout, and the path of their outcomes back. */
#include <assert.h>

#include "common/log.h"
#include "display/brightness_file.h"
#include "display/private.h"

/* A display has not settled while it fades, unless the fade has more than this left to run. */
#define LONGEST_AWAITED_FADE_NS NS_PER_S

/* A lossy surface is made exact once it has had no commit for this long, and for the time of two updates. */
#define LOSSY_REST_NS (100 * NS_PER_MS)

struct display *display_new(const struct display_settings *settings, struct display_context *context)
{
	struct display *display = calloc(1, sizeof(*display));

	if (!display)
		return NULL;
	display->settings = *settings;
	display->context = context;
	TAILQ_INIT(&display->inhibitors);

	display->compositor = compositor_new(display_settings_picture_size(settings), settings->background);
	display->brightness_file = brightness_file_new(context->state_directory, settings->name);
	if (!display->compositor || !display->brightness_file) {
		display_free(display);
		return NULL;
	}

	display_start_policy(display);
	return display;
}

void display_free(struct display *display)
{
	if (!display)
		return;
	for (struct inhibitor *inhibitor; (inhibitor = TAILQ_FIRST(&display->inhibitors));) {
		TAILQ_REMOVE(&display->inhibitors, inhibitor, link);
		free(inhibitor);
	}
	for (struct program_light *light; (light = LIST_FIRST(&display->lights));) {
		LIST_REMOVE(light, link);
		free(light);
	}
	if (display->compositor && display->brightness_file)
		display_stop_policy(display);
	brightness_file_free(display->brightness_file);
	compositor_free(display->compositor);
	free(display->cabc);
	free(display);
}

const char *display_name(const struct display *display)
{
	return display->settings.name;
}

const struct display_settings *display_settings(const struct display *display)
{
	return &display->settings;
}

struct compositor *display_compositor(struct display *display)
{
	return display->compositor;
}

const struct panel *display_panel(const struct display *display)
{
	return display->panel;
}

static void refresh_online(struct display *display)
{
	struct scanout_status status;

	scanout_get_status(display->panel->scanout, &status);
	if (status.online != display->online)
		display->pending_topics |= DISPLAY_ONLINE;
	display->online = status.online;

	/* Only a new panel's first problem is logged here. The sender logs the later ones. */
	if (display->is_new_panel && status.problem.text[0])
		log_warning("display %s: waiting: %s", display_name(display), status.problem.text);
	display->is_new_panel &= !status.online && !status.problem.text[0];
}

static void change_panel(struct display *display, const struct panel *panel)
{
	display->panel = panel;
	display->is_new_panel = true;
	free(TAKE_POINTER(display->cabc)); /* it was made for the old pixel format */
	display->serial_base = display->submitted;
	display->state = (struct scanout_state){ .power = POWER_OFF };
	refresh_online(display);
	display_cancel_input(display);
	compositor_damage_all(display->compositor);
}

void display_attach(struct display *display, const struct display_settings *settings,
		    const struct panel *panel)
{
	struct policy_settings before = display->settings.policy;
	bool needs_frame = panel != display->panel || settings->background != display->settings.background;

	assert(panel);
	if (!display->panel && display->submitted > 0)
		display->pending_topics |= DISPLAY_ONLINE | DISPLAY_SIZE; /* as for a display that is added */
	display->settings = *settings;
	if (panel != display->panel)
		change_panel(display, panel);
	if (needs_frame) {
		compositor_set_background(display->compositor, settings->background);
		display_submit(display);
	}
	display_reconfigure_policy(display, &before);
}

void display_detach(struct display *display)
{
	display->panel = NULL;
	display->online = false;
	display->serial_base = display->submitted;
	free(TAKE_POINTER(display->cabc));
	display_cancel_input(display);
	display_schedule(display, DISPLAY_ONLINE | DISPLAY_SETTLED);
}

/* Gives the picture the configured size. Returns false without memory, and the next frame tries again. */
static bool fit_picture(struct display *display)
{
	struct size size = compositor_size(display->compositor);
	struct size wanted = display_settings_picture_size(&display->settings);

	if (size.width == wanted.width && size.height == wanted.height)
		return true;
	if (compositor_resize(display->compositor, wanted) < 0) {
		log_error("display %s: out of memory for a picture of the new size", display_name(display));
		return false;
	}
	display->pending_topics |= DISPLAY_SIZE;
	return true;
}

static void compose_with_gain(struct display *display, struct scanout_frame *frame)
{
	struct compositor *compositor = display->compositor;
	struct cabc *cabc = display->cabc;

	frame->picture = compositor_picture(compositor);
	histogram_remove(&cabc->histogram, frame->picture, compositor_damage(compositor));
	frame->damage = compositor_compose(compositor);
	histogram_add(&cabc->histogram, frame->picture, frame->damage);

	if (display_update_gain(display)) {
		compositor_damage_all(compositor);
		frame->damage = compositor_compose(compositor);
	}
	if (cabc->step > 0) {
		frame->gain = cabc_gain(cabc)->table;
		frame->light_scale = cabc_gain(cabc)->light_scale;
	}
}

static void submit(struct display *display, bool outcome_may_wait, int64_t lead_ns, uint64_t change_id)
{
	if (display->is_frozen || !fit_picture(display))
		return;

	struct compositor_change change = compositor_take_change(display->compositor);

	if (!display->panel) {
		display->serial_base = ++display->submitted;
		display_schedule(display, 0);
		return;
	}

	struct scanout_frame frame = {
		.light_scale = 1,
		.darkening = display->is_darkened ? display->darkening : NULL,
		.outcome_may_wait = outcome_may_wait,
		.lead_ns = lead_ns,
		.change = change.area,
		.layer = change.layer,
		.is_new_layout = change.is_new_layout,
		.change_id = change_id,
	};

	if (display->cabc)
		compose_with_gain(display, &frame);
	else
		frame.picture = compositor_compose_or_bypass(display->compositor, &frame.damage);
	display->submitted = display->serial_base + scanout_submit(display->panel->scanout, &frame);
}

void display_submit(struct display *display)
{
	submit(display, false, 0, 0);
}

void display_freeze(struct display *display)
{
	display->is_frozen = true;
}

uint64_t display_update_for_client(struct display *display, bool outcome_may_wait, int64_t lead_ns,
				   uint64_t change_id)
{
	submit(display, outcome_may_wait, lead_ns, change_id);
	if (compositor_take_alert(display->compositor))
		display_report_activity(display, POWER_REASON_ALERT);
	display_schedule(display, 0);
	return display->submitted;
}

uint64_t display_update(struct display *display)
{
	return display_update_for_client(display, false, 0, 0);
}

void display_set_lossy_terms(const struct display *display, struct surface_commit *commit)
{
	struct scanout_pace pace =
		display->panel ? scanout_pace(display->panel->scanout) : (struct scanout_pace){ 0 };

	commit->bus_is_behind = pace.is_behind;
	commit->exact_by_ns = display_now(display) + LOSSY_REST_NS + 2 * pace.update_ns;
}

void display_count_superseded(struct display *display)
{
	display->superseded_frames++;
}

void display_schedule(struct display *display, unsigned topics)
{
	display->pending_topics |= topics;
	if (display->context->reschedule)
		display->context->reschedule(display->context);
}

bool display_is_awake(const struct display *display)
{
	return power_state_is_awake(display->power.state);
}

bool display_is_showing(const struct display *display)
{
	return display->online && display_is_awake(display);
}

uint64_t display_last_serial(const struct display *display)
{
	return display->submitted;
}

uint64_t display_taken_serial(const struct display *display)
{
	return display->taken;
}

int64_t display_ready_time(const struct display *display)
{
	return display->ready_ns;
}

bool display_has_settled(struct display *display, uint64_t serial)
{
	struct scanout_status status;

	if (display->finished < MAX(serial, display->faded_serial))
		return false;
	if (!display->panel)
		return true;
	if (display->fade_step_ns != TIME_NEVER &&
	    display->brightness.fade.end_ns - display_now(display) <= LONGEST_AWAITED_FADE_NS)
		return false;

	scanout_get_status(display->panel->scanout, &status);
	return status.settled;
}

#define CALL_LISTENER(display, callback, ...)                                                      \
	do {                                                                                       \
		const struct display_context *context = (display)->context;                        \
		if (context->listener && context->listener->callback)                              \
			context->listener->callback(context->listener_data, display, __VA_ARGS__); \
	} while (0)

static void report_taken(struct display *display, uint64_t serial, int64_t ready_ns)
{
	display->ready_ns = ready_ns;
	display->taken = serial;
	CALL_LISTENER(display, taken, serial);
}

static void report_outcome(struct display *display, uint64_t serial, enum frame_outcome outcome,
			   int64_t time_ns)
{
	display->finished = serial;
	if (display->light_awaits_frame)
		display_apply_policy(display);
	CALL_LISTENER(display, outcome, serial, outcome, time_ns);
}

/*
 * Frames that were submitted to a replaced panel, or to none, count as deferred: the new panel's first frame
 * shows them.
 */
static void report_abandoned_frames(struct display *display, int64_t now_ns)
{
	while (display->finished < display->serial_base) {
		uint64_t serial = display->finished + 1;

		if (display->taken < serial)
			report_taken(display, serial, now_ns);
		report_outcome(display, serial, FRAME_DEFERRED, now_ns);
	}
}

static void report_event(struct display *display, const struct scanout_event *event)
{
	uint64_t serial = display->serial_base + event->serial;

	switch (event->type) {
	case SCANOUT_TAKEN:
		report_taken(display, serial, event->time_ns);
		break;
	case SCANOUT_OUTCOME:
		report_outcome(display, serial, event->outcome, event->time_ns);
		break;
	case SCANOUT_SHOWN_AHEAD:
		CALL_LISTENER(display, shown_ahead, event->serial, event->time_ns);
		break;
	case SCANOUT_STATUS_CHANGED:
		refresh_online(display);
		/* Whether a backlight can dim is known only while its device is present. */
		if (display->pending_topics & DISPLAY_ONLINE)
			display_reconfigure_policy(display, &display->settings.policy);
		display->pending_topics |= DISPLAY_SETTLED | DISPLAY_PICTURE;
		break;
	}
}

static int64_t policy_deadline(const struct display *display)
{
	int64_t deadline_ns = MIN(power_deadline(&display->power), display->fade_step_ns);

	if (display->cabc && display_is_awake(display))
		deadline_ns = MIN(deadline_ns, display->cabc->deadline_ns);
	return deadline_ns;
}

void display_tick(struct display *display)
{
	int64_t now_ns = display_now(display);
	struct scanout_event event;
	struct user_input input;

	if (compositor_catch_up(display->compositor, now_ns))
		display_update(display);
	report_abandoned_frames(display, now_ns);
	while (display->panel && scanout_next_event(display->panel->scanout, now_ns, &event))
		report_event(display, &event);

	if (now_ns >= policy_deadline(display)) {
		power_tick(&display->power, now_ns);
		display_apply_policy(display);
	}
	brightness_file_tick(display->brightness_file, now_ns);
	if (now_ns >= display->state_file.retry_ns)
		state_file_write(&display->state_file, now_ns);

	while (display_next_input(display, &input))
		CALL_LISTENER(display, input, &input);

	unsigned topics = display->pending_topics;

	display->pending_topics = 0;
	if (topics)
		CALL_LISTENER(display, changed, topics);
}

int64_t display_deadline(struct display *display)
{
	if (display->pending_topics || display->finished < display->serial_base)
		return 0;

	int64_t files_ns =
		MIN(brightness_file_deadline(display->brightness_file), display->state_file.retry_ns);
	int64_t lossy_ns = compositor_catch_up_time(display->compositor);
	int64_t own_ns = MIN(policy_deadline(display), MIN(files_ns, lossy_ns));
	int64_t scanout_ns = display->panel ? scanout_deadline(display->panel->scanout) : TIME_NEVER;
	int64_t input_ns = display_input_deadline(display);

	return MIN(own_ns, MIN(scanout_ns, input_ns));
}
