/* A display's touches, from a touch screen or injected. */
#include <errno.h>

#include "display/private.h"

static void feed(struct display *display, const struct display_touch *touch)
{
	/* A dim panel can be read, so what is pressed on it is meant. */
	bool usable = display->power.state <= POWER_DIM;

	if (touch_gate_feed(&display->touches, touch, usable))
		display_note_activity(display, POWER_REASON_TOUCH);
}

void display_note_touch(struct display *display, const struct input_touch *touch)
{
	const struct display_settings *settings = &display->settings;
	struct point point = calibration_apply(&settings->calibration, settings->scanout.orientation,
					       display_settings_glass_size(settings), touch->x, touch->y);

	if (!touch_gate_has_room(&display->touches))
		display_tick(display);
	feed(display, &(struct display_touch){ touch->phase, touch->finger, point, touch->time_ns });
}

void display_note_touch_screen(struct display *display, bool is_connected)
{
	display->has_touch_screen = is_connected;
	touch_gate_cancel(&display->touches, true, display_now(display));
	display_announce(display, 0);
}

int display_inject_touch(struct display *display, const struct display_touch *touch, struct error *error)
{
	struct size size = compositor_size(display->compositor);
	struct point point = touch->point;

	if (!display->panel->virtual)
		return display_refuse_real_panel(display, "injecting a touch", error);
	if (touch->finger >= INPUT_MAX_FINGERS)
		return error_set(error, -ERANGE, "fingers are numbered from 0 to %d", INPUT_MAX_FINGERS - 1);
	if (point.x < 0 || point.y < 0 || point.x >= size.width || point.y >= size.height)
		return error_set(error, -ERANGE, "%d,%d is outside the picture, which is %dx%d", point.x,
				 point.y, size.width, size.height);

	bool is_down = display->touches.fingers[touch->finger].state != FINGER_LIFTED;

	if (is_down == (touch->phase == TOUCH_DOWN))
		return error_set(error, -EINVAL, "finger %u is %s", touch->finger,
				 is_down ? "down already; lift it first" : "not down; put it down first");
	if (!touch_gate_has_room(&display->touches))
		return error_set(error, -EAGAIN, "too many touches at once; wait for the replies");

	feed(display, &(struct display_touch){ touch->phase, touch->finger, point, display_now(display) });
	return 0;
}
