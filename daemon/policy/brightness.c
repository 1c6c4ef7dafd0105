// SPDX-License-Identifier: MIT
#include "policy/brightness.h"

#include <math.h>

#include "common/macros.h"
#include "common/perception.h"

/* A fade's step lasts at least a refresh and is large enough to see, so a slow fade causes few wake-ups. */
#define SHORTEST_STEP_NS (16 * NS_PER_MS)
#define FINEST_STEP_PERCENT 0.25

/* With software dimming each step is a whole frame, and a fade may take this share of the bus. */
#define FADE_BUS_SHARE 0.25

/* The fade for a change that comes from the sensor or the time of day. It is skipped just after waking. */
#define AUTOMATIC_FADE_NS NS_PER_S
#define JUST_WOKEN_NS (200 * NS_PER_MS)

/* Widens the hysteresis, because in the dark a sensor's last digit is a large share of its reading. */
#define NOISE_LUX 1.0

void fade_start(struct fade *fade, double to, int64_t duration_ns, int64_t now_ns)
{
	double from = fade_value(fade, now_ns);

	*fade = (struct fade){ from, to, now_ns, from == to ? now_ns : now_ns + duration_ns, fade->stair_ns };
}

static int64_t step_duration(const struct fade *fade)
{
	double steps = ceil(fabs(fade->to - fade->from) / FINEST_STEP_PERCENT);

	return MAX((int64_t)((double)(fade->end_ns - fade->start_ns) / steps),
		   MAX(SHORTEST_STEP_NS, fade->stair_ns));
}

/* Returns the time on the ramp whose value applies now. On a staircase, that is the end of the step. */
static int64_t ramp_time(const struct fade *fade, int64_t now_ns)
{
	if (fade->stair_ns == 0 || now_ns >= fade->end_ns)
		return now_ns;
	return now_ns + step_duration(fade) - (now_ns - fade->start_ns) % step_duration(fade);
}

double fade_value(const struct fade *fade, int64_t now_ns)
{
	int64_t time_ns = ramp_time(fade, now_ns);

	if (time_ns >= fade->end_ns)
		return fade->to;

	double done = (double)(time_ns - fade->start_ns) / (double)(fade->end_ns - fade->start_ns);

	return fade->from + (fade->to - fade->from) * done;
}

int64_t fade_next_step(const struct fade *fade, int64_t now_ns)
{
	int64_t time_ns = ramp_time(fade, now_ns);

	if (time_ns >= fade->end_ns)
		return TIME_NEVER;
	return fade->stair_ns ? time_ns : MIN(now_ns + step_duration(fade), fade->end_ns);
}

bool lux_filter_feed(struct lux_filter *filter, double lux, double hysteresis_percent)
{
	double ratio = 1 + hysteresis_percent / 100;
	int trend = (lux > filter->lux * ratio + NOISE_LUX) - (lux < filter->lux / ratio - NOISE_LUX);

	if (filter->has_reading && (trend == 0 || trend != filter->trend)) {
		filter->trend = trend;
		return false;
	}
	*filter = (struct lux_filter){ .has_reading = true, .lux = lux };
	return true;
}

double light_curve_percent(const struct light_curve *curve, double lux)
{
	if (lux <= curve->points[0].lux)
		return curve->points[0].percent;

	for (size_t i = 1; i < curve->count; i++) {
		struct light_point low = curve->points[i - 1];
		struct light_point high = curve->points[i];

		if (lux < high.lux) {
			double along = (log1p(lux) - log1p(low.lux)) / (log1p(high.lux) - log1p(low.lux));

			return low.percent + (high.percent - low.percent) * along;
		}
	}
	return curve->points[curve->count - 1].percent;
}

static int seconds_between(int from, int to)
{
	return (to - from + SECONDS_PER_DAY) % SECONDS_PER_DAY;
}

bool night_contains(struct night night, int second_of_day)
{
	return seconds_between(night.begins, second_of_day) < seconds_between(night.begins, night.ends);
}

double brightness_level(const struct brightness *brightness)
{
	return brightness->dimming != DIMMING_NONE || brightness->level == 0 ? brightness->level : 100;
}

/* Eight colors cannot be darkened, so with software dimming the ambient state only stays as dim as it was. */
static double ambient_percent(const struct brightness *brightness)
{
	const struct policy_settings *settings = brightness->settings;

	if (brightness->dimming != DIMMING_SOFTWARE || settings->ambient_brightness == 0)
		return settings->ambient_brightness;
	return settings->dim_after_ns < settings->ambient_after_ns ? settings->dim_brightness : 100;
}

double brightness_awake_target(const struct brightness *brightness)
{
	const struct policy_settings *settings = brightness->settings;
	double level =
		brightness->program_level == LEVEL_NONE ? brightness->level : brightness->program_level;

	/* A program's 0 means off, whatever the floor is. */
	if (brightness->program_level == 0)
		return 0;
	if (brightness->lux != LUX_UNKNOWN)
		level *= light_curve_percent(&settings->light_curve, brightness->lux) / 100;
	if (brightness->is_night)
		level = MIN(level, settings->night_brightness);
	if (brightness->power == POWER_DIM)
		level *= settings->dim_brightness / 100;
	if (brightness->power == POWER_AMBIENT)
		level *= ambient_percent(brightness) / 100;

	if (brightness->dimming == DIMMING_NONE)
		return level > 0 ? 100 : 0;
	return settings->brightness_floor +
	       (settings->brightness_ceiling - settings->brightness_floor) * level / 100;
}

static double target_percent(const struct brightness *brightness)
{
	return power_state_is_awake(brightness->power) ? brightness_awake_target(brightness) : 0;
}

static void move_to_target(struct brightness *brightness, int64_t fade_ns, int64_t now_ns)
{
	fade_start(&brightness->fade, target_percent(brightness),
		   brightness->dimming == DIMMING_NONE ? 0 : fade_ns, now_ns);
}

/* A fade that already has the right target keeps its pace. */
static void follow_target(struct brightness *brightness, int64_t fade_ns, int64_t now_ns)
{
	if (target_percent(brightness) != brightness->fade.to)
		move_to_target(brightness, fade_ns, now_ns);
}

void brightness_init(struct brightness *brightness, const struct policy_settings *settings,
		     enum dimming dimming, double level, int64_t now_ns)
{
	*brightness = (struct brightness){ .level = level,
					   .program_level = LEVEL_NONE,
					   .lux = LUX_UNKNOWN,
					   .settings = settings,
					   .dimming = dimming,
					   .woken_ns = now_ns };
	move_to_target(brightness, 0, now_ns);
}

void brightness_reconfigure(struct brightness *brightness, enum dimming dimming, int64_t frame_ns,
			    int64_t now_ns)
{
	brightness->dimming = dimming;
	brightness->fade.stair_ns =
		dimming == DIMMING_SOFTWARE ? (int64_t)((double)frame_ns / FADE_BUS_SHARE) : 0;
	follow_target(brightness, brightness->settings->fade_ns, now_ns);
}

void brightness_set_level(struct brightness *brightness, double level, int64_t fade_ns, int64_t now_ns)
{
	fade_ns = fade_ns < 0 ? brightness->settings->fade_ns : fade_ns;
	brightness->level = level;
	move_to_target(brightness, power_state_is_awake(brightness->power) ? fade_ns : 0, now_ns);
}

void brightness_set_power(struct brightness *brightness, enum power_state power, int64_t now_ns)
{
	bool stays_awake = power_state_is_awake(brightness->power) && power_state_is_awake(power);

	brightness->power = power;
	if (stays_awake) {
		follow_target(brightness, brightness->settings->fade_ns, now_ns);
	} else {
		move_to_target(brightness, 0, now_ns);
		brightness->woken_ns = now_ns;
	}
}

/*
 * A change that nobody asked for is gentle. But a panel that has just woken starts at the right brightness.
 */
static int64_t automatic_fade_ns(const struct brightness *brightness, int64_t now_ns)
{
	return now_ns - brightness->woken_ns < JUST_WOKEN_NS ? 0 : AUTOMATIC_FADE_NS;
}

void brightness_set_night(struct brightness *brightness, bool is_night, int64_t now_ns)
{
	brightness->is_night = is_night;
	follow_target(brightness, automatic_fade_ns(brightness, now_ns), now_ns);
}

void brightness_set_lux(struct brightness *brightness, double lux, int64_t now_ns)
{
	brightness->lux = lux;
	follow_target(brightness, automatic_fade_ns(brightness, now_ns), now_ns);
}

double brightness_light(const struct brightness *brightness, int64_t now_ns)
{
	return light_from_percent(fade_value(&brightness->fade, now_ns));
}
