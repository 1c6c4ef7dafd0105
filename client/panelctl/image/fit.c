// SPDX-License-Identifier: MIT
#include "panelctl/image/fit.h"

#include <stdint.h>

const char *const fit_names[] = { "contain", "cover", "stretch", "none", "shrink", NULL };

static int scale_length(int length, int numerator, int denominator)
{
	return MAX(1, ((int64_t)length * numerator + denominator / 2) / denominator);
}

static struct size scale_size(struct size picture, struct size box, enum fit fit)
{
	bool fits = picture.width <= box.width && picture.height <= box.height;
	bool wider = (int64_t)picture.width * box.height > (int64_t)box.width * picture.height;

	if (fit == FIT_STRETCH)
		return box;
	if (fit == FIT_NONE || (fit == FIT_SHRINK && fits))
		return picture;
	if (wider != (fit == FIT_COVER))
		return (struct size){ box.width, scale_length(picture.height, box.width, picture.width) };
	return (struct size){ scale_length(picture.width, box.height, picture.height), box.height };
}

struct fitting fit_picture(struct size picture, struct size box, enum fit fit)
{
	struct size scaled = scale_size(picture, box, fit);
	int width = MIN(scaled.width, box.width);
	int height = MIN(scaled.height, box.height);

	return (struct fitting){
		.scaled = scaled,
		.visible = { (scaled.width - width) / 2, (scaled.height - height) / 2, width, height },
	};
}
