/* The calls that are one request each and leave nothing in the library. The daemon checks their values. */
#include "client/lib/call.h"

int paneld_remove_surface(struct paneld *connection, const char *display, const char *name)
{
	Paneld__RemoveSurface message = PANELD__REMOVE_SURFACE__INIT;

	message.display = proto_borrow(display);
	message.name = proto_borrow(name);
	return call(connection, REQUEST(REMOVE_SURFACE, remove_surface, &message), -1, NULL);
}

int paneld_clear_surfaces(struct paneld *connection, const char *display)
{
	Paneld__ClearSurfaces message = PANELD__CLEAR_SURFACES__INIT;

	message.display = proto_borrow(display);
	return call(connection, REQUEST(CLEAR_SURFACES, clear_surfaces, &message), -1, NULL);
}

static int change_brightness(struct paneld *connection, const char *display, double percent, bool relative,
			     int fade_ms)
{
	Paneld__SetBrightness message = PANELD__SET_BRIGHTNESS__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, percent, percent);
	PROTO_SET(&message, relative, relative);
	if (fade_ms >= 0)
		PROTO_SET(&message, fade_ms, fade_ms);
	return call(connection, REQUEST(SET_BRIGHTNESS, set_brightness, &message), -1, NULL);
}

int paneld_set_brightness(struct paneld *connection, const char *display, double percent, int fade_ms)
{
	return change_brightness(connection, display, percent, false, fade_ms);
}

int paneld_adjust_brightness(struct paneld *connection, const char *display, double percent, int fade_ms)
{
	return change_brightness(connection, display, percent, true, fade_ms);
}

int paneld_set_cabc(struct paneld *connection, const char *display, enum paneld_cabc mode)
{
	Paneld__SetCabc message = PANELD__SET_CABC__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, mode, (Paneld__Cabc)mode);
	return call(connection, REQUEST(SET_CABC, set_cabc, &message), -1, NULL);
}

int paneld_set_power(struct paneld *connection, const char *display, enum paneld_power state)
{
	Paneld__SetPower message = PANELD__SET_POWER__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, state, (Paneld__Power)state);
	return call(connection, REQUEST(SET_POWER, set_power, &message), -1, NULL);
}

int paneld_wake(struct paneld *connection, const char *display)
{
	Paneld__Wake message = PANELD__WAKE__INIT;

	message.display = proto_borrow(display);
	return call(connection, REQUEST(WAKE, wake, &message), -1, NULL);
}

int paneld_reinit(struct paneld *connection, const char *display)
{
	Paneld__Reinit message = PANELD__REINIT__INIT;

	message.display = proto_borrow(display);
	return call(connection, REQUEST(REINIT, reinit, &message), -1, NULL);
}

int paneld_suspend(struct paneld *connection)
{
	Paneld__Suspend message = PANELD__SUSPEND__INIT;

	return call(connection, REQUEST(SUSPEND, suspend, &message), -1, NULL);
}

int paneld_resume(struct paneld *connection)
{
	Paneld__Resume message = PANELD__RESUME__INIT;

	return call(connection, REQUEST(RESUME, resume, &message), -1, NULL);
}

int paneld_settle(struct paneld *connection, const char *display)
{
	Paneld__Settle message = PANELD__SETTLE__INIT;

	message.display = proto_borrow(display);
	return call(connection, REQUEST(SETTLE, settle, &message), -1, NULL);
}

int paneld_inject_touch(struct paneld *connection, const char *display, enum paneld_touch_phase phase,
			int finger, int x, int y)
{
	Paneld__InjectTouch message = PANELD__INJECT_TOUCH__INIT;

	message.display = proto_borrow(display);
	PROTO_SET(&message, phase, (Paneld__TouchPhase)phase);
	PROTO_SET(&message, finger, finger);
	PROTO_SET(&message, x, x);
	PROTO_SET(&message, y, y);
	return call(connection, REQUEST(INJECT_TOUCH, inject_touch, &message), -1, NULL);
}

int paneld_inject_fault(struct paneld *connection, const char *display, const char *fault)
{
	Paneld__InjectFault message = PANELD__INJECT_FAULT__INIT;

	message.display = proto_borrow(display);
	message.fault = proto_borrow(fault);
	return call(connection, REQUEST(INJECT_FAULT, inject_fault, &message), -1, NULL);
}
