// SPDX-License-Identifier: MIT
#include "lv_paneld.h"

#include <time.h>

struct binding {
	struct paneld_surface *surface;
	lv_display_t *display;
	bool awaits_frame;

	lv_indev_t *pointer;
	lv_point_t point;
	bool pressed;
	int finger; /* the first finger down, since LVGL's pointer has only one */
};

static uint32_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
}

/* LVGL has drawn straight into the surface, so there is only the damage to pass on. */
static void flush(lv_display_t *display, const lv_area_t *area, uint8_t *pixels)
{
	struct binding *binding = lv_display_get_driver_data(display);

	LV_UNUSED(pixels);
	paneld_surface_damage(binding->surface, area->x1, area->y1, lv_area_get_width(area),
			      lv_area_get_height(area));
	if (lv_display_flush_is_last(display)) {
		binding->awaits_frame = paneld_surface_commit(binding->surface) == 0;
		if (!binding->awaits_frame)
			LV_LOG_WARN("paneld refused the frame; paneld_error() says why");
	}
	lv_display_flush_ready(display);
}

/* Replaces the callback of LVGL's refresh timer. LVGL resumes that timer whenever an area is invalidated. */
static void refresh(lv_timer_t *timer)
{
	lv_display_t *display = lv_timer_get_user_data(timer);
	struct binding *binding = lv_display_get_driver_data(display);

	lv_timer_pause(timer);
	if (!binding->awaits_frame)
		lv_refr_now(display);
}

static void read_pointer(lv_indev_t *pointer, lv_indev_data_t *data)
{
	struct binding *binding = lv_indev_get_driver_data(pointer);

	data->point = binding->point;
	data->state = binding->pressed ? LV_INDEV_STATE_PRESSED : LV_INDEV_STATE_RELEASED;
}

static void touch(struct binding *binding, const struct paneld_event *event)
{
	if (binding->pressed ? event->finger != binding->finger : event->phase != PANELD_TOUCH_DOWN)
		return;
	binding->finger = event->finger;
	binding->pressed = event->phase == PANELD_TOUCH_DOWN || event->phase == PANELD_TOUCH_MOVE;
	binding->point.x = LV_CLAMP(0, event->x, paneld_surface_width(binding->surface) - 1);
	binding->point.y = LV_CLAMP(0, event->y, paneld_surface_height(binding->surface) - 1);
	if (event->phase == PANELD_TOUCH_CANCEL)
		lv_indev_wait_release(binding->pointer); /* the release must not count as a click */
	lv_indev_read(binding->pointer);
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct binding *binding = data;

	if (event->type == PANELD_EVENT_TOUCH) {
		touch(binding, event);
	} else if (event->type == PANELD_EVENT_FRAME || event->type == PANELD_EVENT_CLOSED) {
		/* An expired surface gets no frame event, but its next commit shows it again. */
		binding->awaits_frame = false;
		lv_timer_resume(lv_display_get_refr_timer(binding->display));
	}
}

static void on_delete(lv_event_t *event)
{
	struct binding *binding = lv_event_get_user_data(event);

	paneld_surface_set_handler(binding->surface, NULL, NULL);
	if (binding->pointer)
		lv_indev_delete(binding->pointer);
	lv_free(binding);
}

static bool use_pixels(lv_display_t *display, struct paneld_surface *surface)
{
	void *pixels = paneld_surface_pixels(surface);
	int format = paneld_surface_format(surface);
	uint32_t stride = (uint32_t)paneld_surface_stride(surface);
	uint32_t size = stride * (uint32_t)paneld_surface_height(surface);

	lv_display_set_color_format(display, format == PANELD_FORMAT_RGB565 ? LV_COLOR_FORMAT_RGB565
									    : LV_COLOR_FORMAT_XRGB8888);
#if LVGL_VERSION_MINOR >= 3
	if (format == PANELD_FORMAT_ARGB8888)
		lv_display_set_color_format(display, LV_COLOR_FORMAT_ARGB8888_PREMULTIPLIED);
	lv_display_set_buffers_with_stride(display, pixels, NULL, size, stride,
					   LV_DISPLAY_RENDER_MODE_DIRECT);
#else
	if (format == PANELD_FORMAT_ARGB8888 ||
	    stride != lv_draw_buf_width_to_stride(paneld_surface_width(surface),
						  lv_display_get_color_format(display)))
		return false;
	lv_display_set_buffers(display, pixels, NULL, size, LV_DISPLAY_RENDER_MODE_DIRECT);
#endif
	return true;
}

static bool add_pointer(struct binding *binding)
{
	binding->pointer = lv_indev_create();
	if (!binding->pointer)
		return false;
	lv_indev_set_type(binding->pointer, LV_INDEV_TYPE_POINTER);
	lv_indev_set_display(binding->pointer, binding->display);
	lv_indev_set_driver_data(binding->pointer, binding);
	lv_indev_set_read_cb(binding->pointer, read_pointer);
	lv_indev_set_mode(binding->pointer, LV_INDEV_MODE_EVENT);
	return true;
}

lv_display_t *lv_paneld_create(struct paneld_surface *surface)
{
	struct binding *binding = paneld_surface_pixels(surface) ? lv_malloc_zeroed(sizeof(*binding)) : NULL;

	if (!binding)
		return NULL;
	lv_tick_set_cb(now_ms);

	lv_display_t *display =
		lv_display_create(paneld_surface_width(surface), paneld_surface_height(surface));

	if (!display) {
		lv_free(binding);
		return NULL;
	}
	binding->surface = surface;
	binding->display = display;
	lv_display_set_driver_data(display, binding);
	lv_display_add_event_cb(display, on_delete, LV_EVENT_DELETE, binding);
	if (!use_pixels(display, surface) || !add_pointer(binding)) {
		lv_display_delete(display);
		return NULL;
	}

	lv_display_set_flush_cb(display, flush);
	lv_timer_set_cb(lv_display_get_refr_timer(display), refresh);
	lv_timer_set_period(lv_display_get_refr_timer(display), 1);
	paneld_surface_set_accepts_touch(surface, true);
	paneld_surface_set_handler(surface, on_event, binding);
	return display;
}
