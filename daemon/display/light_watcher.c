#include "display/light_watcher.h"

#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/eventfd.h>

#include "board/light_sensor.h"
#include "common/log.h"
#include "policy/brightness.h"
#include "policy/surroundings.h"

enum {
	INTERVAL_MS = 1000,
	FAILURES_TO_GIVE_UP = 3, /* a glitch on I2C must not flash the backlight */
};

struct light_watcher {
	char display_name[64];
	struct sysfs_path sensor_name;
	double hysteresis_percent;

	int orders_fd, news_fd;
	atomic_bool paused, stopping;
	_Atomic float lux;
	bool has_thread;
	pthread_t thread;

	/* The thread's own. */
	struct light_sensor sensor;
	bool works;
	unsigned failures; /* in a row */
	struct light_meter meter;
};

static void publish(struct light_watcher *watcher, double lux)
{
	watcher->lux = (float)lux;
	eventfd_write(watcher->news_fd, 1);
}

static void measure(struct light_watcher *watcher)
{
	struct error error;
	double lux = 0;

	watcher->works = (watcher->works || light_sensor_find(&watcher->sensor, "/sys",
							      watcher->sensor_name.text, &error) == 0) &&
			 light_sensor_read(&watcher->sensor, &lux, &error) == 0;

	if (watcher->works) {
		if (light_meter_feed(&watcher->meter, lux, watcher->hysteresis_percent))
			publish(watcher, lux);
		watcher->failures = 0;
	} else if (++watcher->failures == FAILURES_TO_GIVE_UP) {
		log_warning(
			"display %s: light-sensor: %s; until it answers, the level alone sets the brightness",
			watcher->display_name, error.text);
		watcher->meter = (struct light_meter){ 0 };
		publish(watcher, LUX_UNKNOWN);
	}
}

static void *watch(void *data)
{
	struct light_watcher *watcher = data;
	struct pollfd orders = { .fd = watcher->orders_fd, .events = POLLIN };
	eventfd_t count;

	while (!watcher->stopping) {
		bool paused = watcher->paused;

		/* After a pause the first reading counts at once. */
		if (paused)
			watcher->meter = (struct light_meter){ 0 };
		else
			measure(watcher);
		if (poll(&orders, 1, paused ? -1 : INTERVAL_MS) > 0)
			eventfd_read(orders.fd, &count);
	}
	return NULL;
}

struct light_watcher *light_watcher_new(const char *display_name, const char *sensor,
					double hysteresis_percent)
{
	struct light_watcher *watcher = calloc(1, sizeof(*watcher));

	if (!watcher)
		return NULL;
	snprintf(watcher->display_name, sizeof(watcher->display_name), "%s", display_name);
	watcher->sensor_name = sysfs_path("%s", sensor);
	watcher->hysteresis_percent = hysteresis_percent;
	watcher->paused = true;
	watcher->orders_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	watcher->news_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	watcher->has_thread = watcher->orders_fd >= 0 && watcher->news_fd >= 0 &&
			      pthread_create(&watcher->thread, NULL, watch, watcher) == 0;
	if (!watcher->has_thread) {
		light_watcher_free(watcher);
		return NULL;
	}
	return watcher;
}

void light_watcher_free(struct light_watcher *watcher)
{
	if (!watcher)
		return;
	if (watcher->has_thread) {
		watcher->stopping = true;
		eventfd_write(watcher->orders_fd, 1);
		pthread_join(watcher->thread, NULL);
	}
	close_pointee(&watcher->orders_fd);
	close_pointee(&watcher->news_fd);
	free(watcher);
}

void light_watcher_set_paused(struct light_watcher *watcher, bool paused)
{
	if (atomic_exchange(&watcher->paused, paused) != paused)
		eventfd_write(watcher->orders_fd, 1);
}

int light_watcher_fd(const struct light_watcher *watcher)
{
	return watcher->news_fd;
}

double light_watcher_take(struct light_watcher *watcher)
{
	eventfd_t count;

	eventfd_read(watcher->news_fd, &count);
	return watcher->lux;
}
