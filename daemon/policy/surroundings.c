#include "policy/surroundings.h"

#include <math.h>

/* In the dark a sensor's last digit is a large share of its reading. */
#define NOISE_LUX 1.0

bool light_meter_feed(struct light_meter *meter, double lux, double hysteresis_percent)
{
	double ratio = 1 + hysteresis_percent / 100;
	int trend = (lux > meter->lux * ratio + NOISE_LUX) - (lux < meter->lux / ratio - NOISE_LUX);

	if (meter->has_reading && (trend == 0 || trend != meter->trend)) {
		meter->trend = trend;
		return false;
	}
	*meter = (struct light_meter){ .has_reading = true, .lux = lux };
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

int night_next_change(struct night night, int second_of_day)
{
	int next = night_contains(night, second_of_day) ? night.ends : night.begins;
	int seconds = seconds_between(second_of_day, next);

	return seconds > 0 ? seconds : SECONDS_PER_DAY;
}
