// SPDX-License-Identifier: MIT
#include "board/light_sensor.h"

#include <errno.h>
#include <math.h>

static const struct channel {
	const char *reading, *offset, *scale;
} channels[] = {
	{ "in_illuminance_input", NULL, NULL },
	{ "in_illuminance0_input", NULL, NULL },
	{ "in_illuminance_raw", "in_illuminance_offset", "in_illuminance_scale" },
	{ "in_illuminance0_raw", "in_illuminance0_offset", "in_illuminance0_scale" },
};

int light_sensor_find(struct light_sensor *sensor, const char *sysfs, const char *name, struct error *error)
{
	struct file_path directory = file_path("%s", name);

	if (name[0] != '/') {
		int result = sysfs_find(file_path("%s/bus/iio/devices", sysfs).text, "iio:device", "name",
					name, &directory, error);

		if (result < 0)
			return result;
	}

	for (const struct channel *channel = channels; channel < channels + ARRAY_LENGTH(channels);
	     channel++) {
		if (access(file_path("%s/%s", directory.text, channel->reading).text, F_OK) < 0)
			continue;

		*sensor = (struct light_sensor){ directory, channel->reading, .offset = 0, .scale = 1 };
		if (channel->scale) {
			/* A driver leaves out an offset of 0 and a scale of 1. */
			sysfs_read_real(directory.text, channel->offset, &sensor->offset, NULL);
			sysfs_read_real(directory.text, channel->scale, &sensor->scale, NULL);
		}
		return 0;
	}
	return error_set(error, -ENOENT, "%s has no in_illuminance channel; name a light sensor",
			 directory.text);
}

int light_sensor_read(const struct light_sensor *sensor, double *lux, struct error *error)
{
	double reading;
	int result = sysfs_read_real(sensor->directory.text, sensor->attribute, &reading, error);

	if (result < 0)
		return result;
	*lux = fmax((reading + sensor->offset) * sensor->scale, 0);
	return 0;
}
