// SPDX-License-Identifier: MIT
/*
 * A display's light and power: feeds requests to the state machines of policy/, and their results to the
 * panel.
 */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "common/log.h"
#include "common/perception.h"
#include "display/brightness_file.h"
#include "display/private.h"

/* In percent, so that a display is readable after every start. */
#define DARKEST_START 10

static const struct backlight_settings *backlight_of(const struct display *display)
{
	return &display->settings.board.backlight;
}

static enum dimming find_dimming(const struct display *display)
{
	if (backlight_can_dim(backlight_of(display), "/sys"))
		return DIMMING_BACKLIGHT;
	return display->settings.policy.software_dimming ? DIMMING_SOFTWARE : DIMMING_NONE;
}

/* Roughly how long a whole frame takes on the bus. */
static int64_t frame_duration(const struct display_settings *settings)
{
	struct rect glass = settings->scanout.glass;
	int64_t bits = (int64_t)glass.width * glass.height *
		       (settings->chip.format == PIXEL_FORMAT_RGB666 ? 24 : 16);

	return bits * NS_PER_S / chip_settings_link(&settings->chip).pixel_hz;
}

static bool cabc_is_in_software(const struct display *display)
{
	return display->cabc_mode != CABC_OFF && display->brightness.dimming == DIMMING_BACKLIGHT &&
	       !chip_settings_has_cabc(&display->settings.chip);
}

bool display_update_gain(struct display *display)
{
	/* With eight colors a gain would only move the threshold between them. */
	enum cabc_mode mode = display->power.state == POWER_AMBIENT ? CABC_OFF : display->cabc_mode;
	double light = light_from_percent(brightness_awake_target(&display->brightness));
	double min_light = light_from_percent(display->settings.policy.cabc_floor);

	return cabc_update(display->cabc, mode, light > min_light ? min_light / light : 1,
			   display_now(display));
}

static struct color_depth depth_of(const struct display_settings *settings)
{
	static const struct color_depth depths[] = {
		[PIXEL_FORMAT_RGB565] = { 5, 6 },
		[PIXEL_FORMAT_RGB666] = { 6, 6 },
		[PIXEL_FORMAT_RGB444] = { 4, 4 },
	};

	return settings->scanout.dither ? (struct color_depth){ 8, 8 } : depths[settings->chip.format];
}

static void apply_software_cabc(struct display *display)
{
	bool needs_frame = false;

	if (display->cabc && !cabc_is_in_software(display)) {
		needs_frame = display->cabc->step > 0;
		free(TAKE_POINTER(display->cabc));
	} else if (!display->cabc && cabc_is_in_software(display)) {
		display->cabc = cabc_new(depth_of(&display->settings));
		needs_frame = display->cabc; /* a whole frame fills the histogram */
		if (!display->cabc)
			log_warning("display %s: out of memory for CABC", display_name(display));
	} else if (display->cabc && display_is_awake(display)) {
		needs_frame = display_update_gain(display);
	}

	if (needs_frame) {
		compositor_damage_all(display->compositor);
		display_submit(display);
	}
}

/* The factor for the pixels' values that gives this light. It is rounded, so that 100% is exactly 1. */
static double dimming_factor(const struct display *display, double light)
{
	return display->brightness.dimming == DIMMING_SOFTWARE
		       ? round(pow(light, 1 / PANEL_GAMMA) * 4096) / 4096
		       : 1;
}

/* Sends the picture again if software dimming or the white balance needs other factors. */
static void apply_darkening(struct display *display, const struct scanout_state *state)
{
	const double *balance = display->settings.policy.white_balance;
	bool is_darkened = false, has_changed = false;

	/* Behind a light that is off, the pixels can stay as they are. */
	if (!display_is_awake(display) ||
	    (state->light == 0 && display->brightness.dimming == DIMMING_SOFTWARE &&
	     backlight_of(display)->kind != BACKLIGHT_NONE))
		return;
	for (int channel = 0; channel < 3; channel++) {
		double factor = state->eight_colors
					? 1
					: dimming_factor(display, state->light) * balance[channel] / 100;

		has_changed |= factor != (display->is_darkened ? display->darkening[channel] : 1);
		is_darkened |= factor < 1;
		display->darkening[channel] = factor;
	}
	display->is_darkened = is_darkened;
	if (!has_changed)
		return;
	compositor_damage_all(display->compositor);
	display_submit(display);

	/* The light waits for one frame only, or a fade that outpaces the bus would keep it off. */
	if (!display->light_awaits_frame)
		display->darkening_serial = display->submitted;
}

static struct scanout_state wanted_state(const struct display *display, int64_t now_ns)
{
	const struct policy_settings *policy = &display->settings.policy;
	enum power_state power = display->power.state;

	if (!power_state_is_awake(power))
		return (struct scanout_state){ .power = power };

	struct scanout_state state = { .power = power,
				       .light = brightness_light(&display->brightness, now_ns) };

	if (power == POWER_AMBIENT) {
		/* With eight colors, darkened pixels would be black. */
		state.eight_colors = dimming_factor(display, state.light) == 1;
		state.partial = policy->ambient_area;
	} else if (chip_settings_has_cabc(&display->settings.chip)) {
		state.cabc = display->cabc_mode;
		state.cabc_floor = light_from_percent(policy->cabc_floor);
	}
	return state;
}

static bool states_are_equal(const struct scanout_state *a, const struct scanout_state *b)
{
	return a->power == b->power && a->eight_colors == b->eight_colors && a->light == b->light &&
	       a->cabc == b->cabc && a->cabc_floor == b->cabc_floor &&
	       memcmp(&a->partial, &b->partial, sizeof(a->partial)) == 0;
}

/* The time of the last activity is saved only once it has had an effect, so that touches cause no writes. */
static void save_state(struct display *display)
{
	const struct power *power = &display->power;
	const struct cabc_choice *choice = &display->cabc_choice;
	struct saved_state state = {
		.idle_since_ns =
			power->state != power->requested && !power->suspended ? power->idle_since_ns : 0,
		.has_level = display->has_new_level,
		.level = display->has_new_level ? lround(display->brightness.level * 100) : 0,
		.requested_power = power->requested,
		.is_suspended = power->suspended,
		.has_cabc = choice->is_made,
		.cabc = choice->mode,
		.configured_cabc = choice->configured,
	};

	state_file_set(&display->state_file, &state, display_now(display));
}

void display_save_state(struct display *display)
{
	state_file_write(&display->state_file, display_now(display));
	display_schedule(display, 0);
}

void display_start_policy(struct display *display)
{
	const struct policy_settings *policy = &display->settings.policy;
	const struct saved_state *saved = &display->state_file.state;
	int64_t now_ns = display_now(display);
	enum dimming dimming = find_dimming(display);
	double level = policy->brightness;

	state_file_open(&display->state_file, display->context->runtime_folder, display_name(display));
	display->has_new_level = saved->has_level;
	display->has_chosen_level =
		saved->has_level || brightness_file_read(display->brightness_file, &level);
	if (saved->has_level) {
		level = saved->level / 100.0;
		brightness_file_set(display->brightness_file, level, now_ns);
	}
	/* A light that is only a switch, and was left off, starts fully on. */
	if (display->has_chosen_level)
		level = level == 0 && dimming != DIMMING_BACKLIGHT ? 100 : fmax(level, DARKEST_START);
	display->cabc_mode = policy->cabc;
	if (saved->has_cabc)
		display->cabc_choice = (struct cabc_choice){ true, saved->cabc, saved->configured_cabc };

	power_init(&display->power, policy, now_ns);
	power_restore(&display->power, saved->requested_power, saved->is_suspended,
		      saved->idle_since_ns > 0 ? MIN(saved->idle_since_ns, now_ns) : now_ns, now_ns);

	/* Setting the level again ends the fade, so that a dim display does not start at full light. */
	brightness_init(&display->brightness, policy, dimming, level, now_ns);
	brightness_set_power(&display->brightness, display->power.state, now_ns);
	brightness_set_level(&display->brightness, level, 0, now_ns);
}

void display_stop_policy(struct display *display)
{
	if (brightness_file_flush(display->brightness_file))
		display->has_new_level = false;
	save_state(display);
	if (display->state_file.retry_ns != TIME_NEVER)
		state_file_write(&display->state_file, display_now(display));
}

static void apply_to_panel(struct display *display, int64_t now_ns)
{
	/* The frame is submitted before the state, so that a waking panel has the frame before it is lit. */
	apply_software_cabc(display);

	struct scanout_state state = wanted_state(display, now_ns);

	apply_darkening(display, &state);

	/* A light that came on before the darkened frame would flash the brighter picture from before. */
	display->light_awaits_frame = power_state_is_awake(display->state.power) &&
				      display->state.light == 0 && state.light > 0 &&
				      display->finished < display->darkening_serial;
	if (display->light_awaits_frame)
		state.light = 0;
	else if (display->brightness.dimming == DIMMING_SOFTWARE)
		state.light = state.light > 0; /* the level is in the pixels, and the light is a switch */
	if (!states_are_equal(&state, &display->state)) {
		display->state = state;
		scanout_set_state(display->panel->scanout, &state);
	}
}

void display_apply_policy(struct display *display)
{
	int64_t now_ns = display_now(display);
	enum power_state power = display->power.state;
	bool was_fading = display->fade_step_ns != TIME_NEVER;
	unsigned topics = was_fading ? DISPLAY_SETTLED : 0;

	if (power != display->brightness.power) {
		brightness_set_power(&display->brightness, power, now_ns);
		if (power >= POWER_AMBIENT)
			display_cancel_input(display);
		topics |= DISPLAY_POWER;
	}
	display->fade_step_ns = fade_next_step(&display->brightness.fade, now_ns);
	if (display->panel)
		apply_to_panel(display, now_ns);
	if (was_fading && display->fade_step_ns == TIME_NEVER)
		display->faded_serial = display->submitted;
	save_state(display);
	display_schedule(display, topics);
}

/*
 * A change of the key overrides the mode that was chosen. But a file that is cut short reads as `cabc = off`,
 * so that value only sets the choice aside, until the key is as it was.
 */
static enum cabc_mode reconcile_cabc(struct cabc_choice *choice, enum cabc_mode configured)
{
	if (configured != choice->configured && configured != CABC_OFF)
		*choice = (struct cabc_choice){ 0 };
	return choice->is_made && configured == choice->configured ? choice->mode : configured;
}

void display_reconfigure_policy(struct display *display, const struct policy_settings *before)
{
	const struct policy_settings *policy = &display->settings.policy;
	int64_t now_ns = display_now(display);

	brightness_reconfigure(&display->brightness, find_dimming(display),
			       frame_duration(&display->settings), now_ns);
	if (!display->has_chosen_level && policy->brightness != before->brightness) {
		brightness_set_level(&display->brightness, policy->brightness, policy->fade_ns, now_ns);
		display->pending_topics |= DISPLAY_BRIGHTNESS;
	}

	enum cabc_mode mode = reconcile_cabc(&display->cabc_choice, policy->cabc);

	if (!backlight_kind_can_dim(backlight_of(display)->kind))
		mode = CABC_OFF;
	if (mode != display->cabc_mode)
		display->pending_topics |= DISPLAY_CABC;
	display->cabc_mode = mode;

	power_tick(&display->power, now_ns);
	display_apply_policy(display);
}

/* `request` begins the error's sentence. */
static int refuse_dimming(const struct display *display, const char *request, bool software_would_do,
			  struct error *error)
{
	return error_set(
		error, -EOPNOTSUPP,
		"%s needs a backlight that dims, and display \"%s\" has %s; %swire it to a PWM pin and set "
		"backlight = pwm:CHIP:CHANNEL",
		request, display_name(display),
		backlight_of(display)->kind == BACKLIGHT_NONE ? "none that paneld controls"
							      : "one that is only on (100%) or off (0%)",
		software_would_do ? "set software-dimming = yes, or " : "");
}

/* Checks a request for a level, and gives the level. */
static int find_level(const struct display *display, double percent, bool relative, int64_t fade_ns,
		      double *level, struct error *error)
{
	if (!(percent >= (relative ? -100 : 0) && percent <= 100))
		return error_set(error, -ERANGE, "a brightness %s from %s to 100%%, not %g%%",
				 relative ? "step is" : "is", relative ? "-100" : "0", percent);
	if (fade_ns > BRIGHTNESS_MAX_FADE_NS)
		return error_set(error, -ERANGE, "a fade takes an hour at most");

	/* The level is rounded to hundredths, so that steps add up exactly. */
	percent += relative ? brightness_level(&display->brightness) : 0;
	percent = round(CLAMP(percent, 0, 100) * 100) / 100;
	if (display->brightness.dimming == DIMMING_NONE &&
	    (backlight_of(display)->kind == BACKLIGHT_NONE || (percent > 0 && percent < 100)))
		return refuse_dimming(display, "this brightness", true, error);
	*level = percent;
	return 0;
}

int display_set_brightness(struct display *display, double percent, bool relative, int64_t fade_ns,
			   struct error *error)
{
	int64_t now_ns = display_now(display);
	double level = 0;
	int result = find_level(display, percent, relative, fade_ns, &level, error);

	if (result < 0)
		return result;
	if (level != display->brightness.level)
		display->pending_topics |= DISPLAY_BRIGHTNESS;
	brightness_set_level(&display->brightness, level, fade_ns, now_ns);
	display->has_chosen_level = display->has_new_level = true;
	brightness_file_set(display->brightness_file, level, now_ns);
	display_apply_policy(display);
	return 0;
}

void display_set_lux(struct display *display, double lux)
{
	if (lux == display->brightness.lux)
		return;
	brightness_set_lux(&display->brightness, lux, display_now(display));
	display->pending_topics |= DISPLAY_BRIGHTNESS;
	display_apply_policy(display);
}

void display_set_night(struct display *display, bool is_night)
{
	if (is_night == display->brightness.is_night)
		return;
	brightness_set_night(&display->brightness, is_night, display_now(display));
	display->pending_topics |= DISPLAY_BRIGHTNESS;
	display_apply_policy(display);
}

int display_set_cabc(struct display *display, enum cabc_mode mode, struct error *error)
{
	if ((unsigned)mode >= CABC_MODE_COUNT)
		return error_set(error, -EINVAL, "CABC is off, ui, still or moving");
	if (mode != CABC_OFF && display->brightness.dimming != DIMMING_BACKLIGHT)
		return refuse_dimming(display, "CABC", false, error);

	if (mode != display->cabc_mode)
		display->pending_topics |= DISPLAY_CABC;
	display->cabc_mode = mode;
	display->cabc_choice = (struct cabc_choice){ true, mode, display->settings.policy.cabc };
	display_apply_policy(display);
	return 0;
}

int display_set_power(struct display *display, enum power_state state, struct error *error)
{
	if ((unsigned)state >= POWER_STATE_COUNT)
		return error_set(error, -EINVAL, "the power state is on, dim, ambient, sleep or off");
	if (state == POWER_DIM && display->brightness.dimming == DIMMING_NONE)
		return refuse_dimming(display, "the state dim", true, error);

	power_request(&display->power, state, POWER_REASON_REQUEST, display_now(display));
	display_apply_policy(display);
	return 0;
}

void display_report_activity(struct display *display, enum power_reason reason)
{
	power_request(&display->power, POWER_ON, reason, display_now(display));
	display_apply_policy(display);
}

void display_wake(struct display *display)
{
	display_report_activity(display, POWER_REASON_WAKE);
}

void display_reinit(struct display *display)
{
	if (display->panel)
		scanout_restart(display->panel->scanout);
}

void display_suspend(struct display *display)
{
	power_set_suspended(&display->power, true, display_now(display));
	display_apply_policy(display);
}

void display_resume(struct display *display)
{
	/* The panel may have lost its supply during the suspend, and the daemon could not tell. */
	display_reinit(display);
	power_set_suspended(&display->power, false, display_now(display));
	display_apply_policy(display);
}

static void follow_inhibitors(struct display *display)
{
	bool inhibited = !TAILQ_EMPTY(&display->inhibitors) || display->brightness.program_level == 0;

	power_set_inhibited(&display->power, inhibited, display_now(display));
	display_apply_policy(display);
}

int display_add_inhibitor(struct display *display, const void *owner, uint32_t id, const char *description)
{
	size_t size = strlen(description) + 1;
	struct inhibitor *inhibitor = malloc(sizeof(*inhibitor) + size);

	if (!inhibitor)
		return -ENOMEM;
	inhibitor->owner = owner;
	inhibitor->id = id;
	memcpy(inhibitor->description, description, size);
	TAILQ_INSERT_TAIL(&display->inhibitors, inhibitor, link);
	follow_inhibitors(display);
	return 0;
}

static bool inhibitor_matches(const struct inhibitor *inhibitor, const void *owner, uint32_t id)
{
	return inhibitor->owner == owner && (id == DISPLAY_EVERY_INHIBITOR || inhibitor->id == id);
}

size_t display_count_inhibitors(const struct display *display, const void *owner, uint32_t id)
{
	const struct inhibitor *inhibitor;
	size_t count = 0;

	TAILQ_FOREACH(inhibitor, &display->inhibitors, link)
		count += inhibitor_matches(inhibitor, owner, id);
	return count;
}

void display_remove_inhibitors(struct display *display, const void *owner, uint32_t id)
{
	for (struct inhibitor *inhibitor = TAILQ_FIRST(&display->inhibitors), *next; inhibitor;
	     inhibitor = next) {
		next = TAILQ_NEXT(inhibitor, link);
		if (inhibitor_matches(inhibitor, owner, id)) {
			TAILQ_REMOVE(&display->inhibitors, inhibitor, link);
			free(inhibitor);
			follow_inhibitors(display);
		}
	}
}

/* Puts `new_light`, which may be NULL, in the place of the owner's. */
static void replace_light(struct display *display, const void *owner, struct program_light *new_light,
			  int64_t fade_ns)
{
	struct program_light *light, *old_light = NULL, *brightest = new_light;

	LIST_FOREACH(light, &display->lights, link) {
		if (light->owner == owner)
			old_light = light;
		else if (!brightest || light->level > brightest->level)
			brightest = light;
	}
	if (!old_light && !new_light)
		return;
	if (old_light)
		LIST_REMOVE(old_light, link);
	free(old_light);
	if (new_light)
		LIST_INSERT_HEAD(&display->lights, new_light, link);

	double level = brightest ? brightest->level : LEVEL_NONE;

	if (level != display->brightness.program_level)
		display->pending_topics |= DISPLAY_BRIGHTNESS;
	display->brightest_light = brightest;
	display->brightness.program_level = level;
	brightness_set_level(&display->brightness, display->brightness.level, fade_ns, display_now(display));
	follow_inhibitors(display);
}

int display_set_light(struct display *display, const void *owner, const char *description, double percent,
		      int64_t fade_ns, struct error *error)
{
	size_t size = strlen(description) + 1;
	AUTO_FREE struct program_light *light = malloc(sizeof(*light) + size);
	int result = light ? find_level(display, percent, false, fade_ns, &light->level, error) : -ENOMEM;

	if (result < 0)
		return result;
	light->owner = owner;
	memcpy(light->description, description, size);
	replace_light(display, owner, TAKE_POINTER(light), fade_ns);
	return 0;
}

void display_release_light(struct display *display, const void *owner)
{
	replace_light(display, owner, NULL, DISPLAY_USUAL_FADE);
}
