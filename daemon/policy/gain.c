#include "policy/gain.h"

#include <math.h>

#include "common/macros.h"
#include "common/perception.h"

#define GAMMA 2.2 /* the curve that the chips start with */
#define STEP_RATIO 0.98
#define JUST_NOTICEABLE 2.3 /* in CIE L* */
#define KNEE 0.85           /* of the lowered light: anything darker is reproduced exactly */

static double light_from_value(double value)
{
	return pow(value / 255, GAMMA);
}

static double value_from_light(double light)
{
	return 255 * pow(light, 1 / GAMMA);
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

/* A panel drops the low bits, and fills them in again by repeating the high ones. */
static int as_shown(int value, int bits)
{
	return (value >> (8 - bits) << (8 - bits)) | value >> bits;
}

/* One table serves all three channels, though green may have a bit more than the others. */
static uint8_t nearest_shown(double red_blue, double green, struct color_depth depth)
{
	int reach = 1 << (8 - depth.red_blue);
	int best = 0;
	double least = INFINITY;

	for (int value = MAX((int)red_blue - reach, 0); value <= MIN((int)red_blue + reach, 255); value++) {
		double red_blue_miss = as_shown(value, depth.red_blue) - red_blue;
		double green_miss = as_shown(value, depth.green) - green;
		double squares = 2 * red_blue_miss * red_blue_miss + green_miss * green_miss;

		if (squares < least) {
			least = squares;
			best = value;
		}
	}
	return (uint8_t)best;
}

static void find_errors(const struct gain *gain, int bits, float errors[256])
{
	double dimming = pow(gain->light_scale, 1 / GAMMA);

	for (int value = 0; value < 256; value++) {
		double difference =
			(as_shown(gain->table[value], bits) * dimming - as_shown(value, bits)) / 255;

		errors[value] = (float)(difference * difference);
	}
}

void gain_init(struct gain *gain, int step, struct color_depth depth)
{
	double raised[256];

	gain->light_scale = pow(STEP_RATIO, step);
	gain->first_noticeable = 256;

	for (int value = 255; value >= 0; value--) {
		double wanted = light_from_value(value);
		double given = soften(wanted, gain->light_scale);

		raised[value] = value_from_light(given / gain->light_scale);
		if (given < wanted &&
		    percent_from_light(wanted) - percent_from_light(given) > JUST_NOTICEABLE)
			gain->first_noticeable = value;
	}

	/* The aim is what the glass shows without the gain, so the bits that it drops count for nothing. */
	for (int value = 0; value < 256; value++)
		gain->table[value] = nearest_shown(raised[as_shown(value, depth.red_blue)],
						   raised[as_shown(value, depth.green)], depth);
	find_errors(gain, depth.red_blue, gain->red_blue_error);
	find_errors(gain, depth.green, gain->green_error);
}
