#include "controller/rate.h"

#include <math.h>

/* Slower than this a panel flickers, so it takes the user's word to go there. */
#define SLOWEST_AUTOMATIC_PERIOD_NS (26 * NS_PER_MS)
#define USUAL_PERIOD_NS (NS_PER_S / 60)

static int rates_lines(const struct rates *rates)
{
	return rates->rows + rates->after_init.front_porch + rates->after_init.back_porch;
}

static int rates_nearest_code(const struct rates *rates, double hz)
{
	const struct rate_control *control = rates->control;
	double line_clocks = control->oscillator_hz / hz / rates_lines(rates);
	double code = round((line_clocks - control->fixed_clocks) / control->clocks_per_code);

	return (int)CLAMP(code, control->min_code, control->max_code);
}

static bool rates_can_slow_down(const struct rates *rates, unsigned slowdown)
{
	int code = rates->base_code + (int)slowdown * rates->control->codes_per_slowdown;

	return code <= rates->control->max_code &&
	       rates_period_ns(rates, code) <= SLOWEST_AUTOMATIC_PERIOD_NS;
}

struct rates rates_from_settings(const struct chip_settings *settings)
{
	struct rates rates = {
		.control = settings->controller->rate,
		.rows = chip_settings_memory(settings).height,
	};

	if (!rates.control)
		return rates;
	rates.after_init = rates.control->at_reset;
	rates.control->read_init(&settings->init, &rates.after_init);

	if (settings->refresh_hz > 0) {
		rates.base_code = rates_nearest_code(&rates, settings->refresh_hz);
		return rates;
	}
	rates.base_code = rates.after_init.code;
	while (rates_can_slow_down(&rates, rates.max_slowdown + 1))
		rates.max_slowdown++;
	return rates;
}

int rates_code(const struct rates *rates, unsigned slowdown)
{
	if (!rates->control)
		return 0;
	return rates->base_code +
	       (int)MIN(slowdown, rates->max_slowdown) * rates->control->codes_per_slowdown;
}

int64_t rates_period_ns(const struct rates *rates, int code)
{
	const struct rate_control *control = rates->control;

	if (!control)
		return USUAL_PERIOD_NS;

	double line_clocks = control->fixed_clocks + control->clocks_per_code * code;

	return llround(line_clocks * rates_lines(rates) * NS_PER_S / control->oscillator_hz);
}
