#include "policy/gain.h"

#include <math.h>

#include "common/perception.h"

#define GAMMA 2.2 /* the curve that the chips start with */
#define STEP_RATIO 0.975
#define KNEE 0.85 /* of the lowered light: anything darker is reproduced exactly */

static double light_from_value(double value)
{
	return pow(value / 255, GAMMA);
}

static uint8_t value_from_light(double light)
{
	return (uint8_t)lround(255 * pow(light, 1 / GAMMA));
}

/* Leaves the knee with a slope of 1, and takes white to the most that the lowered backlight can give. */
static double soften(double light, double light_scale)
{
	double knee = KNEE * light_scale;
	double room = light_scale - knee;

	if (light <= knee)
		return light;
	return light_scale - room * pow(fmax(1 - light, 0) / (1 - knee), (1 - knee) / room);
}

void gain_init(struct gain *gain, int step)
{
	gain->light_scale = pow(STEP_RATIO, step);

	for (int value = 0; value < 256; value++) {
		double wanted = light_from_value(value);

		gain->table[value] = value_from_light(soften(wanted, gain->light_scale) / gain->light_scale);

		double emitted = light_from_value(gain->table[value]) * gain->light_scale;

		gain->error[value] = (float)fabs(wanted - emitted);
		gain->perceived_error[value] =
			(float)fabs(percent_from_light(wanted) - percent_from_light(emitted));
	}
}
