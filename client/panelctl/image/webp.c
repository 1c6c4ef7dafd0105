// SPDX-License-Identifier: MIT
/* WebP: lossy or lossless, still or animated. */
#include <string.h>
#include <webp/decode.h>
#include <webp/demux.h>

#include "panelctl/image/decoder.h"
#include "panelctl/image/exif.h"

struct player {
	struct animation animation;
	WebPAnimDecoder *decoder;
	struct size size;
	int elapsed_ms; /* at the end of the current frame */
};

static int explain(VP8StatusCode status, struct error *error)
{
	if (status == VP8_STATUS_OUT_OF_MEMORY)
		return error_no_memory(error);
	if (status == VP8_STATUS_NOT_ENOUGH_DATA)
		return image_cut_short("WebP", error);
	if (status == VP8_STATUS_UNSUPPORTED_FEATURE)
		return image_unsupported("this kind of WebP", CONVERT_WITH_FFMPEG, error);
	return image_damaged("WebP", "it cannot be decoded", error);
}

/* The demuxer and the animation decoder give no reason for a failure. Clear errno before calling them. */
static int explain_by_errno(struct error *error)
{
	return explain(errno == ENOMEM ? VP8_STATUS_OUT_OF_MEMORY : VP8_STATUS_BITSTREAM_ERROR, error);
}

static int read_orientation(const WebPDemuxer *demuxer)
{
	static const char prefix[] = "Exif\0"; /* some programs copy it from JPEG */
	WebPChunkIterator exif;

	if (!WebPDemuxGetChunk(demuxer, "EXIF", 1, &exif))
		return EXIF_UPRIGHT;

	bool has_prefix =
		exif.chunk.size > sizeof(prefix) && !memcmp(exif.chunk.bytes, prefix, sizeof(prefix));
	size_t skipped = has_prefix ? sizeof(prefix) : 0;
	int orientation = exif_read_orientation(exif.chunk.bytes + skipped, exif.chunk.size - skipped);

	WebPDemuxReleaseChunkIterator(&exif);
	return orientation;
}

static void add_rows(struct image *image, const uint8_t *pixels, struct size size)
{
	for (int y = 0; y < size.height; y++)
		scaler_add_row(image->scaler, y, (const struct rgba *)pixels + (size_t)y * size.width);
}

static int decode_still(struct image *image, WebPDecoderConfig *config, struct error *error)
{
	struct size size = { config->input.width, config->input.height };
	int divisor = image_choose_divisor(image, size);
	struct size decoded = { size.width / divisor, size.height / divisor };
	int r = image_check_size("WebP", size.width, size.height, IMAGE_MAX_WHOLE_MEGAPIXELS, error);

	if (r < 0 || (r = image_begin(image, size, decoded, error)) < 0)
		return r;
	config->output.colorspace = MODE_RGBA;
	config->options.use_scaling = divisor > 1;
	config->options.scaled_width = decoded.width;
	config->options.scaled_height = decoded.height;

	VP8StatusCode status = WebPDecode(image->bytes, image->size, config);

	if (status == VP8_STATUS_OK)
		add_rows(image, config->output.u.RGBA.rgba, decoded);
	WebPFreeDecBuffer(&config->output);
	return status == VP8_STATUS_OK ? 0 : explain(status, error);
}

static int advance(struct image *image, struct error *error)
{
	struct player *player = CONTAINER_OF(image->animation, struct player, animation);
	uint8_t *pixels;
	int end_ms;

	if (!WebPAnimDecoderHasMoreFrames(player->decoder)) {
		WebPAnimDecoderReset(player->decoder);
		player->elapsed_ms = 0;
	}
	errno = 0;
	if (!WebPAnimDecoderGetNext(player->decoder, &pixels, &end_ms))
		return explain_by_errno(error);
	image_set_frame_duration(image, (int)((unsigned)end_ms - (unsigned)player->elapsed_ms));
	player->elapsed_ms = end_ms;
	add_rows(image, pixels, player->size);
	return 0;
}

static void free_player(struct animation *animation)
{
	struct player *player = CONTAINER_OF(animation, struct player, animation);

	WebPAnimDecoderDelete(player->decoder);
	free(player);
}

static int decode_animation(struct image *image, struct size size, struct error *error)
{
	int r = image_check_size("WebP animation", size.width, size.height, IMAGE_MAX_ANIMATION_MEGAPIXELS,
				 error);

	if (r >= 0 && image->frame_count > IMAGE_MAX_WEBP_FRAMES)
		r = error_set(error, -EFBIG,
			      "a WebP may have %d frames at most; shorten it, or convert it to a GIF",
			      IMAGE_MAX_WEBP_FRAMES);
	if (r < 0 ||
	    (r = image_check_total("WebP", (int64_t)size.width * size.height * image->frame_count, error)) <
		    0 ||
	    (r = image_begin(image, size, size, error)) < 0)
		return r;

	struct player *player = calloc(1, sizeof(*player));

	if (!player)
		return error_no_memory(error);
	*player = (struct player){ { advance, free_player }, .size = size };
	image->animation = &player->animation;
	errno = 0;
	player->decoder = WebPAnimDecoderNew(&(WebPData){ image->bytes, image->size }, NULL);
	if (!player->decoder)
		return explain_by_errno(error);

	/* Every frame is decoded, to find damage before the first is shown. */
	while (WebPAnimDecoderHasMoreFrames(player->decoder)) {
		uint8_t *pixels;

		if (!WebPAnimDecoderGetNext(player->decoder, &pixels, &player->elapsed_ms))
			return explain_by_errno(error);
	}
	return advance(image, error);
}

int decode_webp(struct image *image, struct error *error)
{
	const uint8_t *length = image->bytes + 4; /* of all that follows it */
	WebPDecoderConfig config;

	if ((length[0] | length[1] << 8 | length[2] << 16 | (uint32_t)length[3] << 24) > image->size - 8)
		return image_cut_short("WebP", error);
	if (!WebPInitDecoderConfig(&config))
		return error_set(error, -ENOTSUP, "libwebp is not the version that panelctl was built for");

	VP8StatusCode status = WebPGetFeatures(image->bytes, image->size, &config.input);

	if (status != VP8_STATUS_OK)
		return explain(status, error);
	errno = 0;

	WebPDemuxer *demuxer = WebPDemux(&(WebPData){ image->bytes, image->size });

	if (!demuxer)
		return explain_by_errno(error);

	struct size canvas = { (int)WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_WIDTH),
			       (int)WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_HEIGHT) };

	image->orientation = read_orientation(demuxer);
	image->frame_count =
		config.input.has_animation ? (int)WebPDemuxGetI(demuxer, WEBP_FF_FRAME_COUNT) : 1;
	WebPDemuxDelete(demuxer);
	return config.input.has_animation ? decode_animation(image, canvas, error)
					  : decode_still(image, &config, error);
}
