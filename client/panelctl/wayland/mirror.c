// SPDX-License-Identifier: MIT
#include "panelctl/wayland/mirror.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>

#include "panelctl/image/scaler.h"
#include "panelctl/json.h"
#include "panelctl/paint.h"

/* The wait after a failed capture. An output that is off fails each one, and does not announce its return. */
#define RETRY_NS (NS_PER_S / 2)

static struct output *shown_output(struct mirror *mirror)
{
	return compositor_find_output(&mirror->compositor, mirror->settings.output, NULL);
}

/* How far a tap may wander, in pixels of the display. A resistive screen needs several. */
#define TAP_SLOP 10

/* The pointer stays where the finger came down, so that the same part of the window goes on scrolling. */
static void swipe(struct mirror *mirror, const struct output *output, struct point pixel,
		  struct fraction point)
{
	double speed = mirror->settings.scroll_speed;
	struct point at = { lround(speed * point.x * output->area.width),
			    lround(speed * point.y * output->area.height) };

	if (mirror->gesture == GESTURE_NONE) {
		mirror->gesture = GESTURE_TAP;
		mirror->tap_pixel = pixel;
		mirror->scrolled_to = at;
		virtual_input_move(&mirror->input, output, point);
	} else if (mirror->gesture == GESTURE_SWIPE ||
		   hypot(pixel.x - mirror->tap_pixel.x, pixel.y - mirror->tap_pixel.y) > TAP_SLOP) {
		mirror->gesture = GESTURE_SWIPE;
		virtual_input_scroll(&mirror->input, mirror->scrolled_to.x - at.x,
				     mirror->scrolled_to.y - at.y);
		mirror->scrolled_to = at;
	}
}

/* The first finger that comes down on the picture while that can be seen is the pointer, until it lifts. */
static void on_touch(struct mirror *mirror, const struct paneld_event *event)
{
	struct virtual_input *input = &mirror->input;
	struct output *output = shown_output(mirror);
	struct point pixel = { event->x, event->y };
	struct fraction point;
	bool is_hidden = canvas_is_hidden(&mirror->canvas);
	bool is_pointer = mirror->gesture != GESTURE_NONE && event->finger == mirror->finger;

	if (event->phase != PANELD_TOUCH_CANCEL && output && mirror->viewport &&
	    !mirror->compositor.congested) {
		bool on_picture = viewport_locate(mirror->viewport, pixel, &point);

		is_pointer |=
			event->phase == PANELD_TOUCH_DOWN && on_picture && !mirror->gesture && !is_hidden;
		if (is_pointer && mirror->settings.scroll_speed > 0) {
			swipe(mirror, output, pixel, point);
		} else if (is_pointer) {
			mirror->gesture = GESTURE_DRAG;
			virtual_input_move(input, output, point);
			virtual_input_click(input, true);
		}
	}
	if (!is_pointer)
		return;
	mirror->finger = event->finger;
	if (event->phase == PANELD_TOUCH_UP && mirror->gesture == GESTURE_TAP && !is_hidden)
		virtual_input_click(input, true);
	/* A mouse cannot cancel. Moving it away first would drag a slider or a window. Unplugging it would
	 * make SDL miss the next press, and Xwayland would still release the button. */
	if (event->phase == PANELD_TOUCH_UP || event->phase == PANELD_TOUCH_CANCEL) {
		virtual_input_click(input, false);
		mirror->gesture = GESTURE_NONE;
	}
}

static void on_event(const struct paneld_event *event, void *data)
{
	struct mirror *mirror = data;
	struct chord chord;

	if (event->type == PANELD_EVENT_TOUCH)
		on_touch(mirror, event);
	else if (keys_find(&mirror->bindings, event, &chord))
		virtual_input_type(&mirror->input, &chord, event->button_state == PANELD_BUTTON_PRESSED);
}

/* The next capture fills the new area. Until then the surface keeps its old size and picture. */
static int on_refit(void *data)
{
	struct mirror *mirror = data;

	viewport_free(TAKE_POINTER(mirror->viewport));
	capture_reset(&mirror->capture);
	return canvas_create(&mirror->canvas, PANELD_FORMAT_XRGB8888);
}

int mirror_read_options(struct mirror *mirror, struct invocation *invocation)
{
	if (keys_parse(invocation->options.keys, &mirror->bindings, &invocation->error) < 0)
		return invocation_reject(invocation, NULL);
	return 0;
}

int mirror_open(struct mirror *mirror, struct invocation *invocation)
{
	mirror->canvas.flags = CANVAS_TRANSIENT | CANVAS_REFITS | CANVAS_PAUSES;
	mirror->canvas.on_refit = on_refit;
	mirror->canvas.on_event = on_event;
	mirror->canvas.data = mirror;
	return canvas_open(&mirror->canvas, invocation);
}

int mirror_start(struct mirror *mirror, const struct mirror_settings *settings)
{
	struct canvas *canvas = &mirror->canvas;
	struct compositor *compositor = &mirror->compositor;
	struct error *error = &canvas->invocation->error;
	int r = compositor_connect(compositor, settings->socket, error);

	if (r < 0)
		return r;
	if (!compositor_find_output(compositor, settings->output, error))
		return -ENODEV;
	mirror->settings = *settings;
	mirror->capture = (struct capture){ .compositor = compositor,
					    .error = error,
					    .with_cursor = settings->with_cursor };
	if ((r = virtual_input_open(&mirror->input, compositor, error)) < 0 ||
	    (r = compositor_roundtrip(compositor, error)) < 0 ||
	    (r = canvas_create(canvas, PANELD_FORMAT_XRGB8888)) < 0)
		return r;
	if (!mirror->input.pointer)
		fputs("panelctl: the compositor lacks wlr-virtual-pointer, so touches do nothing\n", stderr);
	if (!mirror->input.keyboard)
		fputs("panelctl: the compositor lacks virtual-keyboard, so buttons do nothing\n", stderr);
	paneld_surface_set_accepts_touch(canvas->surface, mirror->input.pointer);
	paneld_surface_set_accepts_buttons(canvas->surface, mirror->input.keyboard);
	return canvas_commit(canvas);
}

static int show_frame(struct mirror *mirror, const struct output *output)
{
	struct canvas *canvas = &mirror->canvas;
	struct capture *capture = &mirror->capture;
	struct viewport_source source = { capture->image, output->transform, capture->y_inverted,
					  canvas->invocation->options.filter == FILTER_SHARP };
	struct rect damage;

	if (!mirror->viewport && mirror->settings.is_blank && mirror->settings.is_blank(capture->image))
		return 0;
	if (viewport_has_source(mirror->viewport, source)) {
		damage = viewport_draw(mirror->viewport, capture->damage);
	} else {
		viewport_free(mirror->viewport);
		mirror->viewport = viewport_new(source, canvas->image, canvas->invocation->options.fit);
		if (!mirror->viewport)
			return error_no_memory(&canvas->invocation->error);
		damage = paint_bounds(canvas->image);
		paint_fill(canvas->image, damage, COLOR_BLACK);
		viewport_draw(mirror->viewport, paint_bounds(capture->image));
	}
	if (rect_is_empty(damage))
		return 0;
	mirror->frames++;
	paneld_surface_damage(canvas->surface, damage.x, damage.y, damage.width, damage.height);
	return canvas_commit(canvas);
}

/* Acts on a capture that has ended, or that is no longer wanted. */
static int take_capture(struct mirror *mirror)
{
	struct capture *capture = &mirror->capture;
	struct output *output = shown_output(mirror);
	int64_t period_ns = mirror->settings.period_ns;

	if (capture->state == CAPTURE_BROKEN)
		return -ENOTSUP;
	if (!output || mirror->compositor.outputs_changed || canvas_is_hidden(&mirror->canvas)) {
		mirror->compositor.outputs_changed = false;
		capture_reset(capture);
	} else if (capture->state == CAPTURE_FAILED) {
		mirror->capture_due_ns = monotonic_now() + RETRY_NS;
		capture_reset(capture);
	} else if (capture->state == CAPTURE_READY) {
		/* The wait for the compositor counts toward the period. No burst follows a pause. */
		mirror->capture_due_ns =
			MAX(mirror->capture_due_ns + period_ns, monotonic_now() + period_ns / 2);
		capture->state = CAPTURE_IDLE;
		return show_frame(mirror, output);
	}
	return 0;
}

/* Starts a capture if one is due. Returns the time at which to try again. */
static int64_t start_capture(struct mirror *mirror)
{
	struct output *output = shown_output(mirror);
	int64_t due_ns = MAX(mirror->capture_due_ns, canvas_ready_at(&mirror->canvas));

	if (!output || mirror->capture.state != CAPTURE_IDLE)
		return TIME_NEVER;
	if (monotonic_now() < due_ns)
		return due_ns;
	capture_start(&mirror->capture, output);
	return mirror->capture.state == CAPTURE_PENDING ? TIME_NEVER : 0;
}

int mirror_step(struct mirror *mirror, struct pollfd *fds, size_t count)
{
	struct invocation *invocation = mirror->canvas.invocation;
	int64_t deadline_ns = start_capture(mirror);
	struct pollfd all[1 + MIRROR_MAX_WAITED_FDS] = { compositor_flush(&mirror->compositor) };

	assert(count <= MIRROR_MAX_WAITED_FDS);
	for (size_t i = 0; i < count; i++)
		all[1 + i] = fds[i];

	int r = canvas_wait(&mirror->canvas, all, 1 + count, deadline_ns);

	for (size_t i = 0; i < count; i++)
		fds[i] = all[1 + i];
	if (r < 0 || (r = compositor_dispatch(&mirror->compositor, all[0].revents, &invocation->error)) < 0)
		return r;
	return take_capture(mirror);
}

int mirror_finish(struct mirror *mirror)
{
	/* The picture goes with the command, so only a surface that was closed has an outcome to report. */
	int r = canvas_is_closed(&mirror->canvas) ? canvas_finish(&mirror->canvas) : 0;

	json_add_number(mirror->canvas.invocation->result, "frames", (double)mirror->frames);
	return r;
}

void mirror_release(struct mirror *mirror)
{
	viewport_free(mirror->viewport);
	canvas_release(&mirror->canvas);
	virtual_input_release(&mirror->input);
	capture_release(&mirror->capture);
	compositor_release(&mirror->compositor);
}
