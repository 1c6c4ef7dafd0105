/* Turns the damaged part of a picture into wire format: rotate, apply the gain, dither, pack. */
#pragma once

#include "scanout/kernels.h"
#include "scanout/scanout.h"
#include "scanout/wire_image.h"

struct packer {
	const struct kernels *kernels;
	struct wire_layout layout;
	struct size glass;
	struct orientation orientation;
	bool dither;
	uint32_t *strip; /* a few rows, already turned; small enough to stay in the cache */
};

/* Returns false without memory. */
bool packer_init(struct packer *packer, const struct scanout_settings *settings,
		 const struct wire_layout *layout);
void packer_finish(struct packer *packer);

void packer_pack(struct packer *packer, const struct scanout_frame *frame, struct wire_image *image);
