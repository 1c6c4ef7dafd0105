// SPDX-License-Identifier: MIT
#include "panelctl/wayland/capture.h"

#include <string.h>
#include <sys/mman.h>

/* The renderer chooses the format. An output is opaque, so its alpha is ignored. */
static pixman_format_code_t format_from_shm(uint32_t format)
{
	switch (format) {
	case WL_SHM_FORMAT_XRGB8888:
	case WL_SHM_FORMAT_ARGB8888:
		return PIXMAN_x8r8g8b8;
	case WL_SHM_FORMAT_XBGR8888:
	case WL_SHM_FORMAT_ABGR8888:
		return PIXMAN_x8b8g8r8;
	case WL_SHM_FORMAT_XRGB2101010:
	case WL_SHM_FORMAT_ARGB2101010:
		return PIXMAN_x2r10g10b10;
	case WL_SHM_FORMAT_XBGR2101010:
	case WL_SHM_FORMAT_ABGR2101010:
		return PIXMAN_x2b10g10r10;
	case WL_SHM_FORMAT_RGB888:
		return PIXMAN_r8g8b8;
	case WL_SHM_FORMAT_BGR888:
		return PIXMAN_b8g8r8;
	case WL_SHM_FORMAT_RGB565:
		return PIXMAN_r5g6b5;
	default:
		return 0;
	}
}

static void free_buffer(struct capture *capture)
{
	if (capture->buffer)
		wl_buffer_destroy(TAKE_POINTER(capture->buffer));
	if (capture->image)
		pixman_image_unref(TAKE_POINTER(capture->image));
	if (capture->shm_pixels)
		munmap(TAKE_POINTER(capture->shm_pixels), capture->shm_bytes);
}

/* pixman takes only rows that begin at a multiple of four bytes, and those of a 24-bit frame may not. */
static bool needs_copy(const struct capture *capture)
{
	return capture->shm_stride % 4 != 0;
}

static int allocate_buffer(struct capture *capture, uint32_t format, struct size size, int stride)
{
	size_t bytes = (size_t)stride * size.height;
	AUTO_CLOSE int fd = memfd_create("capture", MFD_CLOEXEC);
	void *pixels = MAP_FAILED;

	if (fd < 0 || ftruncate(fd, bytes) < 0 ||
	    (pixels = mmap(NULL, bytes, PROT_READ, MAP_SHARED, fd, 0)) == MAP_FAILED)
		return error_set(capture->error, -errno, "cannot make a buffer for a frame of %dx%d: %s",
				 size.width, size.height, strerror(errno));
	capture->shm_pixels = pixels;
	capture->shm_bytes = bytes;
	capture->shm_stride = stride;
	capture->image = pixman_image_create_bits(format_from_shm(format), size.width, size.height,
						  needs_copy(capture) ? NULL : pixels, stride);
	if (!capture->image)
		return error_no_memory(capture->error);

	struct wl_shm_pool *pool = wl_shm_create_pool(capture->compositor->shm, fd, bytes);

	if (pool) {
		capture->buffer = wl_shm_pool_create_buffer(pool, 0, size.width, size.height, stride, format);
		wl_shm_pool_destroy(pool);
	}
	capture->shm_format = format;
	return capture->buffer ? 0 : error_no_memory(capture->error);
}

/* Makes sure that the buffer is as the compositor asks. */
static int prepare_buffer(struct capture *capture, uint32_t format, uint32_t width, uint32_t height,
			  uint32_t stride)
{
	pixman_image_t *image = capture->image;
	uint32_t pixel_bytes = PIXMAN_FORMAT_BPP(format_from_shm(format)) / 8;

	if (width < 1 || width > CAPTURE_MAX_SIDE || height < 1 || height > CAPTURE_MAX_SIDE)
		return error_set(capture->error, -ERANGE, "the output is %ux%u, and a side may be %d at most",
				 width, height, CAPTURE_MAX_SIDE);
	if (!pixel_bytes || stride < width * pixel_bytes || stride > 4 * CAPTURE_MAX_SIDE)
		return error_set(capture->error, -ENOTSUP,
				 "the compositor's frames have the format 0x%08x and rows of %u bytes, which "
				 "panelctl cannot read; set the output to 8 bits a color",
				 format, stride);
	if (image && capture->shm_format == format && pixman_image_get_width(image) == (int)width &&
	    pixman_image_get_height(image) == (int)height && capture->shm_stride == stride)
		return 0;
	free_buffer(capture);
	capture->in_step = false;
	return allocate_buffer(capture, format, (struct size){ width, height }, stride);
}

static void finish(struct capture *capture, enum capture_state state)
{
	if (capture->frame)
		zwlr_screencopy_frame_v1_destroy(TAKE_POINTER(capture->frame));
	capture->state = state;
	capture->in_step = state == CAPTURE_READY;
}

static void on_buffer(void *data, struct zwlr_screencopy_frame_v1 *frame, uint32_t format, uint32_t width,
		      uint32_t height, uint32_t stride)
{
	struct capture *capture = data;

	if (prepare_buffer(capture, format, width, height, stride) < 0)
		finish(capture, CAPTURE_BROKEN);
	else if (capture->in_step)
		zwlr_screencopy_frame_v1_copy_with_damage(frame, capture->buffer);
	else
		zwlr_screencopy_frame_v1_copy(frame, capture->buffer);
}

static void on_flags(void *data, UNUSED struct zwlr_screencopy_frame_v1 *frame, uint32_t flags)
{
	struct capture *capture = data;

	capture->y_inverted = flags & ZWLR_SCREENCOPY_FRAME_V1_FLAGS_Y_INVERT;
}

static void on_damage(void *data, UNUSED struct zwlr_screencopy_frame_v1 *frame, uint32_t x, uint32_t y,
		      uint32_t width, uint32_t height)
{
	struct capture *capture = data;
	struct rect damage = { MIN(x, CAPTURE_MAX_SIDE), MIN(y, CAPTURE_MAX_SIDE),
			       MIN(width, CAPTURE_MAX_SIDE), MIN(height, CAPTURE_MAX_SIDE) };

	capture->damage = rect_bounds(capture->damage, damage);
}

static void copy_damaged_rows(const struct capture *capture)
{
	uint8_t *rows = (uint8_t *)pixman_image_get_data(capture->image);
	size_t stride = pixman_image_get_stride(capture->image);
	int bottom = MIN(rect_bottom(capture->damage), pixman_image_get_height(capture->image));

	for (int y = capture->damage.y; y < bottom; y++)
		memcpy(rows + y * stride, capture->shm_pixels + y * capture->shm_stride,
		       MIN(stride, capture->shm_stride));
}

static void on_ready(void *data, UNUSED struct zwlr_screencopy_frame_v1 *frame, UNUSED uint32_t seconds_high,
		     UNUSED uint32_t seconds_low, UNUSED uint32_t nanoseconds)
{
	struct capture *capture = data;

	/* The protocol does not say which way up the damage of an inverted frame is. */
	if (!capture->in_step || capture->y_inverted)
		capture->damage = (struct rect){ 0, 0, CAPTURE_MAX_SIDE, CAPTURE_MAX_SIDE };
	if (capture->image && needs_copy(capture))
		copy_damaged_rows(capture);
	finish(capture, capture->image ? CAPTURE_READY : CAPTURE_FAILED);
}

static void on_failed(void *data, UNUSED struct zwlr_screencopy_frame_v1 *frame)
{
	finish(data, CAPTURE_FAILED);
}

void capture_start(struct capture *capture, const struct output *output)
{
	static const struct zwlr_screencopy_frame_v1_listener listener = { on_buffer, on_flags, on_ready,
									   on_failed, on_damage };

	capture->frame = zwlr_screencopy_manager_v1_capture_output(capture->compositor->screencopy,
								   capture->with_cursor, output->proxy);
	capture->damage = (struct rect){ 0 };
	capture->state = capture->frame ? CAPTURE_PENDING : CAPTURE_FAILED;
	if (capture->frame)
		zwlr_screencopy_frame_v1_add_listener(capture->frame, &listener, capture);
}

void capture_reset(struct capture *capture)
{
	finish(capture, CAPTURE_IDLE);
}

void capture_release(struct capture *capture)
{
	capture_reset(capture);
	free_buffer(capture);
}
