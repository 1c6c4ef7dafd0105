#include "server/touch.h"

#include <assert.h>

#include "server/view.h"

static_assert((int)PANELD__TOUCH_PHASE__TOUCH_PHASE_MOVE == TOUCH_MOVE &&
		      (int)PANELD__TOUCH_PHASE__TOUCH_PHASE_UP == TOUCH_UP &&
		      (int)PANELD__TOUCH_PHASE__TOUCH_PHASE_CANCEL == TOUCH_CANCEL,
	      "phases are numbered as in the protocol");

static void send_touch(const struct view *view, const struct display_touch *touch, enum touch_phase phase)
{
	struct point origin = surface_properties(view->surface)->position;
	Paneld__Touch message = PANELD__TOUCH__INIT;

	PROTO_SET(&message, surface, view->id);
	PROTO_SET(&message, phase, (Paneld__TouchPhase)phase);
	PROTO_SET(&message, finger, touch->finger);
	PROTO_SET(&message, x, touch->point.x - origin.x);
	PROTO_SET(&message, y, touch->point.y - origin.y);
	PROTO_SET(&message, time_ns, touch->time_ns);
	CLIENT_SEND(view->client, TOUCH, touch, &message);
}

/* A retained surface whose client has gone still keeps the touch from those beneath. */
static struct view *view_at(struct output *output, struct point point)
{
	struct surface *surface = compositor_touch_target(display_compositor(output->display), point);
	struct view *view = surface ? surface_owner(surface) : NULL;

	return view && view->client ? view : NULL;
}

void touch_deliver(struct output *output, const struct display_touch *touch)
{
	assert(touch->finger < INPUT_MAX_FINGERS);

	struct view **held = &output->touched[touch->finger];

	if (touch->phase == TOUCH_DOWN) {
		if (*held)
			send_touch(*held, touch, TOUCH_CANCEL);
		*held = view_at(output, touch->point);
	}
	if (*held)
		send_touch(*held, touch, touch->phase);
	if (touch->phase == TOUCH_UP || touch->phase == TOUCH_CANCEL)
		*held = NULL;
}

void touch_forget_view(const struct view *view)
{
	for (size_t finger = 0; finger < INPUT_MAX_FINGERS; finger++)
		if (view->output->touched[finger] == view)
			view->output->touched[finger] = NULL;
}
