#include "policy/brightness.h"

#include "common/perception.h"
#include "policy/power.h"
#include "policy/surroundings.h"

#define SURROUNDINGS_FADE_NS NS_PER_S
#define WAKING_NS (200 * NS_PER_MS)

double brightness_level(const struct brightness *brightness)
{
	return brightness->can_dim || brightness->level == 0 ? brightness->level : 100;
}

double brightness_awake_target(const struct brightness *brightness)
{
	const struct policy_settings *settings = brightness->settings;
	double level = brightness->level;

	if (brightness->lux != LUX_UNKNOWN)
		level *= light_curve_percent(&settings->light_curve, brightness->lux) / 100;
	if (brightness->is_night)
		level = MIN(level, settings->night_brightness);
	if (brightness->power == POWER_DIM)
		level *= settings->dim_brightness / 100;
	if (brightness->power == POWER_AMBIENT)
		level *= settings->ambient_brightness / 100;

	if (!brightness->can_dim)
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
	fade_start(&brightness->fade, target_percent(brightness), brightness->can_dim ? fade_ns : 0, now_ns);
}

/* A fade that is on its way to the right place keeps its pace. */
static void follow_target(struct brightness *brightness, int64_t fade_ns, int64_t now_ns)
{
	if (target_percent(brightness) != brightness->fade.to)
		move_to_target(brightness, fade_ns, now_ns);
}

void brightness_init(struct brightness *brightness, const struct policy_settings *settings, bool can_dim,
		     double level, int64_t now_ns)
{
	*brightness = (struct brightness){ .level = level,
					   .lux = LUX_UNKNOWN,
					   .settings = settings,
					   .can_dim = can_dim,
					   .woken_ns = now_ns };
	move_to_target(brightness, 0, now_ns);
}

void brightness_reconfigure(struct brightness *brightness, bool can_dim, int64_t now_ns)
{
	brightness->can_dim = can_dim;
	follow_target(brightness, brightness->settings->fade_ns, now_ns);
}

void brightness_set_level(struct brightness *brightness, double level, int64_t fade_ns, int64_t now_ns)
{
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

/* Nobody asked for such a change, so it is gentle; but a panel that has just come on starts out right. */
static int64_t surroundings_fade_ns(const struct brightness *brightness, int64_t now_ns)
{
	return now_ns - brightness->woken_ns < WAKING_NS ? 0 : SURROUNDINGS_FADE_NS;
}

void brightness_set_night(struct brightness *brightness, bool is_night, int64_t now_ns)
{
	brightness->is_night = is_night;
	follow_target(brightness, surroundings_fade_ns(brightness, now_ns), now_ns);
}

void brightness_set_lux(struct brightness *brightness, double lux, int64_t now_ns)
{
	brightness->lux = lux;
	follow_target(brightness, surroundings_fade_ns(brightness, now_ns), now_ns);
}

double brightness_light(const struct brightness *brightness, int64_t now_ns)
{
	return light_from_percent(fade_value(&brightness->fade, now_ns));
}
