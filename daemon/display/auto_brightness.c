// SPDX-License-Identifier: MIT
#include "display/auto_brightness.h"

#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <time.h>

#include "base/event_loop.h"
#include "board/light_sensor.h"
#include "display/display.h"
#include "display/settings.h"
#include "policy/brightness.h"

enum {
	INTERVAL_MS = 1000,
	FAILURES_TO_GIVE_UP = 3, /* a glitch on I2C must not flash the backlight */
};

struct sensor_thread {
	/* These do not change while the thread runs. */
	const char *display_name;
	struct file_path sensor_name;
	double hysteresis_percent;
	int wake_fd;    /* an eventfd that tells the thread to look at `paused` and `stopping` */
	int changed_fd; /* an eventfd that tells the event loop to look at `lux` */

	atomic_bool paused, stopping;
	_Atomic float lux;

	/* Only the event loop uses these. */
	bool is_running;
	pthread_t id;
	struct event *watch;

	/* Only the thread uses these. */
	struct light_sensor sensor;
	bool works;
	unsigned failures; /* in a row */
	struct lux_filter filter;
};

struct auto_brightness {
	struct event_base *base;
	struct display *display;
	struct sensor_thread *sensor; /* NULL without a light sensor */
	int night_fd;                 /* a timerfd that fires at the next night_check() */
	struct event *night_watch;
};

static void publish(struct sensor_thread *thread, double lux)
{
	thread->lux = (float)lux;
	eventfd_write(thread->changed_fd, 1);
}

static void measure(struct sensor_thread *thread)
{
	struct error error;
	double lux = 0;

	thread->works = (thread->works ||
			 light_sensor_find(&thread->sensor, "/sys", thread->sensor_name.text, &error) == 0) &&
			light_sensor_read(&thread->sensor, &lux, &error) == 0;

	if (thread->works) {
		if (lux_filter_feed(&thread->filter, lux, thread->hysteresis_percent))
			publish(thread, lux);
		thread->failures = 0;
	} else if (++thread->failures == FAILURES_TO_GIVE_UP) {
		log_warning(
			"display %s: light-sensor: %s; until it answers, the level alone sets the brightness",
			thread->display_name, error.text);
		thread->filter = (struct lux_filter){ 0 };
		publish(thread, LUX_UNKNOWN);
	}
}

static void *run_sensor_thread(void *data)
{
	struct sensor_thread *thread = data;
	struct pollfd wake = { .fd = thread->wake_fd, .events = POLLIN };
	eventfd_t count;

	while (!thread->stopping) {
		bool paused = thread->paused;

		/* After a pause the first reading counts at once. */
		if (paused)
			thread->filter = (struct lux_filter){ 0 };
		else
			measure(thread);
		if (poll(&wake, 1, paused ? -1 : INTERVAL_MS) > 0)
			eventfd_read(wake.fd, &count);
	}
	return NULL;
}

static void sensor_thread_free(struct sensor_thread *thread)
{
	if (!thread)
		return;
	if (thread->is_running) {
		thread->stopping = true;
		eventfd_write(thread->wake_fd, 1);
		pthread_join(thread->id, NULL);
	}
	event_clear(&thread->watch);
	close_pointee(&thread->wake_fd);
	close_pointee(&thread->changed_fd);
	free(thread);
}

/* The thread starts out paused. Returns NULL without memory, descriptors or threads. */
static struct sensor_thread *sensor_thread_new(const struct display *display)
{
	const struct display_settings *settings = display_settings(display);
	struct sensor_thread *thread = calloc(1, sizeof(*thread));

	if (!thread)
		return NULL;
	thread->display_name = display_name(display);
	thread->sensor_name = file_path("%s", settings->inputs.light_sensor);
	thread->hysteresis_percent = settings->policy.light_hysteresis;
	thread->paused = true;
	thread->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	thread->changed_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	thread->is_running = thread->wake_fd >= 0 && thread->changed_fd >= 0 &&
			     pthread_create(&thread->id, NULL, run_sensor_thread, thread) == 0;
	if (!thread->is_running) {
		sensor_thread_free(thread);
		return NULL;
	}
	return thread;
}

static void on_lux_changed(int fd, UNUSED short what, void *data)
{
	struct auto_brightness *automatic = data;
	eventfd_t count;

	eventfd_read(fd, &count);
	display_set_lux(automatic->display, automatic->sensor->lux);
}

static void configure_sensor(struct auto_brightness *automatic)
{
	const struct display_settings *settings = display_settings(automatic->display);
	struct sensor_thread *thread = automatic->sensor;

	if (thread && strcmp(thread->sensor_name.text, settings->inputs.light_sensor) == 0 &&
	    thread->hysteresis_percent == settings->policy.light_hysteresis)
		return;

	sensor_thread_free(TAKE_POINTER(automatic->sensor));
	display_set_lux(automatic->display, LUX_UNKNOWN);
	if (!settings->inputs.light_sensor[0])
		return;

	thread = automatic->sensor = sensor_thread_new(automatic->display);
	if (thread)
		event_watch_fd(&thread->watch, automatic->base, thread->changed_fd, on_lux_changed,
			       automatic);
	else
		log_error("display %s: light-sensor: out of resources; reload to try again", settings->name);
}

void auto_brightness_follow_power(struct auto_brightness *automatic)
{
	struct sensor_thread *thread = automatic->sensor;
	bool paused = !display_is_awake(automatic->display);

	if (thread && atomic_exchange(&thread->paused, paused) != paused)
		eventfd_write(thread->wake_fd, 1);
}

bool night_check(struct night night, time_t now, time_t *next_check)
{
	struct tm local;

	tzset();
	localtime_r(&now, &local);
	*next_check = night.begins == night.ends ? 0 : now + MAX(60 - local.tm_sec, 1);
	return night_contains(night, (local.tm_hour * 60 + local.tm_min) * 60 + local.tm_sec);
}

static void follow_night(struct auto_brightness *automatic)
{
	struct itimerspec alarm = { 0 };
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);

	bool is_night = night_check(display_settings(automatic->display)->policy.night, now.tv_sec,
				    &alarm.it_value.tv_sec);

	/* The timer also fires when the time is set, which a board without an RTC does after each boot. */
	timerfd_settime(automatic->night_fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &alarm, NULL);
	display_set_night(automatic->display, is_night);
}

static void on_night_alarm(UNUSED int fd, UNUSED short what, void *data)
{
	follow_night(data);
}

void auto_brightness_configure(struct auto_brightness *automatic)
{
	configure_sensor(automatic);
	auto_brightness_follow_power(automatic);
	follow_night(automatic);
}

struct auto_brightness *auto_brightness_new(struct event_base *base, struct display *display)
{
	struct auto_brightness *automatic = calloc(1, sizeof(*automatic));

	if (!automatic)
		return NULL;
	automatic->base = base;
	automatic->display = display;
	automatic->night_fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);
	if (automatic->night_fd < 0) {
		auto_brightness_free(automatic);
		return NULL;
	}
	event_watch_fd(&automatic->night_watch, base, automatic->night_fd, on_night_alarm, automatic);
	return automatic;
}

void auto_brightness_free(struct auto_brightness *automatic)
{
	if (!automatic)
		return;
	sensor_thread_free(automatic->sensor);
	event_clear(&automatic->night_watch);
	close_pointee(&automatic->night_fd);
	free(automatic);
}
