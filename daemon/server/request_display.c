/* The requests that look at a display, or control its light and power. */
#include <assert.h>
#include <errno.h>

#include "server/hold.h"
#include "server/memfd.h"
#include "server/record.h"
#include "server/request.h"
#include "server/settle.h"

static_assert((int)PANELD__CABC__CABC_UI == CABC_UI && (int)PANELD__CABC__CABC_MOVING == CABC_MOVING &&
		      (int)PANELD__POWER__POWER_AMBIENT == POWER_AMBIENT &&
		      (int)PANELD__POWER__POWER_OFF == POWER_OFF,
	      "modes and states are numbered as in the protocol");

static struct display *find_display(struct call *call, const char *name)
{
	struct output *output = output_find(call->server, name, &call->error);

	return output ? output->display : NULL;
}

static int fail_unknown(struct call *call, const char *what, int value)
{
	return error_set(&call->error, -EINVAL,
			 "paneld " PANELD_VERSION " knows no %s %d; see its paneld.proto", what, value);
}

int handle_settle(struct call *call)
{
	const char *name = call->request->settle->display;
	bool every = !name || !*name;
	struct output *output =
		every ? TAILQ_FIRST(&call->server->outputs) : output_find(call->server, name, &call->error);

	if (!every && !output)
		return -ENODEV;
	call->replies_later = true;
	return settle_begin(output, every, call->client, call->request->id, &call->error);
}

static int add_status(struct call *call, struct output *output)
{
	struct status status;

	display_get_status(output->display, &status);
	return call_add_record(call, record_new(status.values, status.count));
}

int handle_get_status(struct call *call)
{
	return call_visit_outputs(call, call->request->get_status->display, add_status);
}

int handle_screenshot(struct call *call)
{
	const Paneld__Screenshot *message = call->request->screenshot;
	struct output *output = output_find(call->server, message->display, &call->error);
	pixman_image_t *image;

	if (!output)
		return -ENODEV;
	if ((unsigned)message->source > PANELD__SOURCE__SOURCE_GLASS)
		return fail_unknown(call, "source", message->source);

	int result = display_screenshot(output->display, message->source == PANELD__SOURCE__SOURCE_GLASS,
					&image, &call->error);

	if (result < 0)
		return result;
	paneld__image__init(&call->image);
	PROTO_SET(&call->image, width, pixman_image_get_width(image));
	PROTO_SET(&call->image, height, pixman_image_get_height(image));
	PROTO_SET(&call->image, stride, pixman_image_get_stride(image));
	call->reply.image = &call->image;
	result = memfd_write_image(call->fd, image, &call->error);
	pixman_image_unref(image);
	if (result == 0)
		call->client->stale_pictures &= ~output->bit;
	return result;
}

int handle_set_brightness(struct call *call)
{
	const Paneld__SetBrightness *message = call->request->set_brightness;
	struct display *display = find_display(call, message->display);
	int64_t fade_ns = message->has_fade_ms ? message->fade_ms * NS_PER_MS : DISPLAY_USUAL_FADE;

	if (!display)
		return -ENODEV;
	return display_set_brightness(display, message->percent, message->relative, fade_ns, &call->error);
}

int handle_set_cabc(struct call *call)
{
	const Paneld__SetCabc *message = call->request->set_cabc;
	struct display *display = find_display(call, message->display);

	if (!display)
		return -ENODEV;
	if ((unsigned)message->mode >= CABC_MODE_COUNT)
		return fail_unknown(call, "CABC mode", message->mode);
	return display_set_cabc(display, (enum cabc_mode)message->mode, &call->error);
}

int handle_set_power(struct call *call)
{
	const Paneld__SetPower *message = call->request->set_power;
	struct display *display = find_display(call, message->display);

	if (!display)
		return -ENODEV;
	if ((unsigned)message->state >= POWER_STATE_COUNT)
		return fail_unknown(call, "power state", message->state);
	return display_set_power(display, (enum power_state)message->state, &call->error);
}

static int act_on_display(struct call *call, const char *name, void (*act)(struct display *display))
{
	struct display *display = find_display(call, name);

	if (!display)
		return -ENODEV;
	act(display);
	return 0;
}

static int act_on_every_display(struct call *call, void (*act)(struct display *display))
{
	struct output *output;

	TAILQ_FOREACH(output, &call->server->outputs, link)
		act(output->display);
	return 0;
}

int handle_wake(struct call *call)
{
	return act_on_display(call, call->request->wake->display, display_wake);
}

int handle_reinit(struct call *call)
{
	return act_on_display(call, call->request->reinit->display, display_reinit);
}

int handle_suspend(struct call *call)
{
	return act_on_every_display(call, display_suspend);
}

int handle_resume(struct call *call)
{
	return act_on_every_display(call, display_resume);
}

int handle_inhibit(struct call *call)
{
	const Paneld__Inhibit *message = call->request->inhibit;
	struct output *output = output_find(call->server, message->display, &call->error);
	const char *reason = message->reason;
	int result = output ? call_check_text(call, "the reason for an inhibitor", &reason) : -ENODEV;

	return result < 0 ? result : hold_add(output, call->client, message->inhibitor, reason, &call->error);
}

/* An unknown number is no error, since a reload may have taken the inhibitor away with its display. */
int handle_uninhibit(struct call *call)
{
	uint32_t id = call->request->uninhibit->inhibitor;
	struct output *output;

	if (id != EVERY_HOLD)
		TAILQ_FOREACH(output, &call->server->outputs, link)
			holds_release(output, call->client, id);
	return 0;
}

int handle_inject_touch(struct call *call)
{
	const Paneld__InjectTouch *message = call->request->inject_touch;
	struct display *display = find_display(call, message->display);

	if (!display)
		return -ENODEV;
	if ((unsigned)message->phase > TOUCH_CANCEL)
		return fail_unknown(call, "touch phase", message->phase);

	struct display_touch touch = {
		.phase = (enum touch_phase)message->phase,
		.finger = message->finger,
		.point = { message->x, message->y },
	};

	return display_inject_touch(display, &touch, &call->error);
}

int handle_inject_fault(struct call *call)
{
	const Paneld__InjectFault *message = call->request->inject_fault;
	struct display *display = find_display(call, message->display);
	const char *fault = message->fault;
	int result = display ? call_check_text(call, "the name of a fault", &fault) : -ENODEV;

	return result < 0 ? result : display_inject_fault(display, fault, &call->error);
}
