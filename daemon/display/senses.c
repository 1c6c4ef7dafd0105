#include "display/senses.h"

#include <string.h>
#include <sys/timerfd.h>
#include <time.h>

#include "display/fd_watch.h"
#include "display/input_source.h"
#include "display/light_watcher.h"
#include "policy/brightness.h"
#include "policy/surroundings.h"

struct senses {
	struct event_base *base;
	struct display *display;
	struct input_settings settings; /* those in force */
	double light_hysteresis;

	struct input_source *sources[INPUT_ROLE_COUNT];
	struct light_watcher *light;
	struct event *light_watch;
	int night_fd;
	struct event *night_watch;
};

static void follow_night(struct senses *senses)
{
	struct night night = display_settings(senses->display)->policy.night;
	struct itimerspec alarm = { 0 };
	struct timespec now;
	struct tm local;

	clock_gettime(CLOCK_REALTIME, &now);
	tzset();
	localtime_r(&now.tv_sec, &local);

	int second = (local.tm_hour * 60 + local.tm_min) * 60 + local.tm_sec;

	if (night.begins != night.ends) {
		int wait = night_next_change(night, second);

		/* By the wall clock, which may be put forward or back meanwhile. */
		local.tm_sec += wait;
		local.tm_isdst = -1;
		alarm.it_value.tv_sec = mktime(&local);
		if (alarm.it_value.tv_sec <= now.tv_sec)
			alarm.it_value.tv_sec = now.tv_sec + wait;
	}

	/* It also goes off when the time is set, as it is after each boot on a board without a clock. */
	timerfd_settime(senses->night_fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &alarm, NULL);
	display_note_night(senses->display, night_contains(night, second));
}

static void on_night_alarm(UNUSED int fd, UNUSED short what, void *data)
{
	follow_night(data);
}

static void on_light(UNUSED int fd, UNUSED short what, void *data)
{
	struct senses *senses = data;

	display_note_lux(senses->display, light_watcher_take(senses->light));
}

static void stop_watching_light(struct senses *senses)
{
	fd_watch_end(&senses->light_watch);
	light_watcher_free(TAKE_POINTER(senses->light));
}

static void configure_light(struct senses *senses, const struct display_settings *settings)
{
	const char *sensor = settings->inputs.light_sensor;

	if (senses->light && strcmp(sensor, senses->settings.light_sensor) == 0 &&
	    senses->light_hysteresis == settings->policy.light_hysteresis)
		return;

	stop_watching_light(senses);
	display_note_lux(senses->display, LUX_UNKNOWN);
	if (!sensor[0])
		return;

	senses->light_hysteresis = settings->policy.light_hysteresis;
	senses->light = light_watcher_new(settings->name, sensor, senses->light_hysteresis);
	if (senses->light)
		fd_watch_begin(&senses->light_watch, senses->base, light_watcher_fd(senses->light), on_light,
			       senses);
	else
		log_error("display %s: light-sensor: out of resources; reload to try again", settings->name);
}

static bool source_can_stay(const struct senses *senses, enum input_role role,
			    const struct input_settings *wanted)
{
	return senses->sources[role] && input_source_is_connected(senses->sources[role]) &&
	       strcmp(input_role_device(role, wanted), input_role_device(role, &senses->settings)) == 0 &&
	       wanted->wake_button.active_low == senses->settings.wake_button.active_low;
}

void senses_configure(struct senses *senses)
{
	const struct display_settings *settings = display_settings(senses->display);

	for (enum input_role role = 0; role < INPUT_ROLE_COUNT; role++) {
		if (source_can_stay(senses, role, &settings->inputs))
			continue;
		input_source_free(TAKE_POINTER(senses->sources[role]));
		if (!input_role_device(role, &settings->inputs)[0])
			continue;
		senses->sources[role] = input_source_new(senses->base, senses->display, role);
		if (!senses->sources[role])
			log_error("display %s: out of memory for an input device; reload to try again",
				  settings->name);
	}
	configure_light(senses, settings);
	senses->settings = settings->inputs;

	senses_follow_power(senses);
	follow_night(senses);
}

void senses_follow_power(struct senses *senses)
{
	if (senses->light)
		light_watcher_set_paused(senses->light, !display_is_awake(senses->display));
}

struct senses *senses_new(struct event_base *base, struct display *display)
{
	struct senses *senses = calloc(1, sizeof(*senses));

	if (!senses)
		return NULL;
	senses->base = base;
	senses->display = display;
	senses->night_fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);
	if (senses->night_fd < 0) {
		senses_free(senses);
		return NULL;
	}
	fd_watch_begin(&senses->night_watch, base, senses->night_fd, on_night_alarm, senses);
	return senses;
}

void senses_free(struct senses *senses)
{
	if (!senses)
		return;
	for (enum input_role role = 0; role < INPUT_ROLE_COUNT; role++)
		input_source_free(senses->sources[role]);
	stop_watching_light(senses);
	fd_watch_end(&senses->night_watch);
	close_pointee(&senses->night_fd);
	free(senses);
}
