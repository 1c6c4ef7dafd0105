// SPDX-License-Identifier: MIT
/* An ambient-light sensor of the kernel's IIO subsystem. */
#pragma once

#include "board/sysfs.h"

struct light_sensor {
	struct file_path directory;
	const char *attribute;
	double offset, scale; /* lux = (reading + offset) * scale */
};

/*
 * `name` is the name of the sensor (bh1750), of its device (iio:device0), or its directory. `sysfs` is
 * "/sys", except in tests.
 */
int light_sensor_find(struct light_sensor *sensor, const char *sysfs, const char *name, struct error *error);

/* Many sensors measure on request, so this can block for some tenths of a second. */
int light_sensor_read(const struct light_sensor *sensor, double *lux, struct error *error);
