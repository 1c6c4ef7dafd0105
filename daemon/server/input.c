// SPDX-License-Identifier: MIT
#include "server/input.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "server/surface.h"

static_assert((int)PANELD__TOUCH_PHASE__TOUCH_PHASE_MOVE == TOUCH_MOVE &&
		      (int)PANELD__TOUCH_PHASE__TOUCH_PHASE_UP == TOUCH_UP &&
		      (int)PANELD__TOUCH_PHASE__TOUCH_PHASE_CANCEL == TOUCH_CANCEL &&
		      (int)PANELD__BUTTON_STATE__BUTTON_STATE_RELEASED == BUTTON_RELEASED &&
		      (int)PANELD__BUTTON_STATE__BUTTON_STATE_LONG_PRESS == BUTTON_LONG_PRESS,
	      "phases and states are numbered as in the protocol");

#define ANY_USER ((uid_t)-1)

/* One recipient of a finger or a button that is down. */
struct recipient {
	TAILQ_ENTRY(recipient) link;
	struct client *client;                /* NULL for the entry of a held button, which is sent nothing */
	const struct client_surface *surface; /* NULL for a subscriber */
	uid_t user;                           /* whom the input is meant for, or ANY_USER */
	struct user_input last;
	char focus_name[]; /* for a subscriber: the name of the surface that took the button, or empty */
};

/* Whom input is meant for. */

/* Walks down the stack. Pass NULL to get the topmost surface. */
static struct client_surface *surface_below(const struct output *output, const struct client_surface *surface)
{
	struct surface *base =
		compositor_surface_below(display_compositor(output->display), surface ? surface->base : NULL);

	return base ? surface_owner(base) : NULL;
}

static struct client_surface *button_focus(const struct output *output)
{
	struct client_surface *surface = surface_below(output, NULL);

	while (surface &&
	       !(surface_properties(surface->base)->accepts_buttons && surface_is_exposed(surface->base)))
		surface = surface_below(output, surface);
	return surface;
}

static struct client_surface *touch_focus(const struct output *output, struct point point)
{
	struct surface *base = compositor_touch_target(display_compositor(output->display), point);

	return base ? surface_owner(base) : NULL;
}

static bool blocks_touch(const struct client_surface *surface)
{
	return surface_properties(surface->base)->blocks_touch && !rect_is_empty(surface_area(surface->base));
}

static bool is_named_and_under(const struct client_surface *surface, struct point point)
{
	struct rect pixel = { point.x, point.y, 1, 1 };

	return *surface->name && !rect_is_empty(rect_intersection(surface_area(surface->base), pixel)) &&
	       surface_is_exposed(surface->base);
}

static bool has_subscriber(const struct output *output, const struct account *account)
{
	const struct client *client;

	LIST_FOREACH(client, &output->server->clients, link)
		if (client->account == account && client->wants_input)
			return true;
	return false;
}

/* Any named surface may be a script's button, but wallpaper is one only while its user follows input. */
static bool may_be_button(const struct client_surface *surface)
{
	return surface_properties(surface->base)->layer != LAYER_BACKGROUND ||
	       has_subscriber(surface->output, surface->account);
}

/*
 * A touch that no surface accepts is still meant for a surface that blocks it, or for a named surface under
 * it. Returns that surface, or NULL.
 */
static const struct client_surface *find_passive_target(const struct output *output, struct point point)
{
	const struct client_surface *surface = surface_below(output, NULL);

	while (surface && !blocks_touch(surface) &&
	       !(is_named_and_under(surface, point) && may_be_button(surface)))
		surface = surface_below(output, surface);
	return surface;
}

/* Returns the name of the user's topmost named surface at the point that is not blocked, or "". */
static const char *name_at(const struct output *output, const struct account *account, struct point point)
{
	for (const struct client_surface *surface = NULL; (surface = surface_below(output, surface));) {
		if (surface->account == account && is_named_and_under(surface, point))
			return surface->name;
		if (blocks_touch(surface))
			break;
	}
	return "";
}

/* Sending. */

static Paneld__Touch touch_message(const struct user_input *input, struct point origin)
{
	Paneld__Touch message = PANELD__TOUCH__INIT;

	PROTO_SET(&message, phase, (Paneld__TouchPhase)input->touch.phase);
	PROTO_SET(&message, finger, input->touch.finger);
	PROTO_SET(&message, x, input->touch.point.x - origin.x);
	PROTO_SET(&message, y, input->touch.point.y - origin.y);
	PROTO_SET(&message, device_x, input->touch.device_x);
	PROTO_SET(&message, device_y, input->touch.device_y);
	PROTO_SET(&message, time_ns, input->time_ns);
	return message;
}

static Paneld__Button button_message(const struct user_input *input)
{
	Paneld__Button message = PANELD__BUTTON__INIT;

	message.name = proto_borrow(input->button.name);
	PROTO_SET(&message, state, (Paneld__ButtonState)input->button.state);
	PROTO_SET(&message, canceled, input->button.is_canceled);
	PROTO_SET(&message, long_press, input->button.is_long);
	PROTO_SET(&message, key_code, input->button.key_code);
	PROTO_SET(&message, time_ns, input->time_ns);
	return message;
}

static void send_to_surface(const struct client_surface *surface, const struct user_input *input)
{
	Paneld__Touch touch;
	Paneld__Button button;

	switch (input->type) {
	case USER_INPUT_TOUCH:
		touch = touch_message(input, surface_properties(surface->base)->position);
		PROTO_SET(&touch, surface, surface->id);
		CLIENT_SEND(surface->client, TOUCH, touch, &touch);
		break;
	case USER_INPUT_BUTTON:
		button = button_message(input);
		PROTO_SET(&button, surface, surface->id);
		CLIENT_SEND(surface->client, BUTTON, button, &button);
		break;
	}
}

static void send_to_subscriber(const struct output *output, const struct recipient *recipient,
			       const struct user_input *input)
{
	Paneld__Input message = PANELD__INPUT__INIT;
	const char *surface_name = recipient->focus_name;
	Paneld__Touch touch;
	Paneld__Button button;

	switch (input->type) {
	case USER_INPUT_TOUCH:
		touch = touch_message(input, (struct point){ 0, 0 });
		message.touch = &touch;
		surface_name = name_at(output, recipient->client->account, input->touch.point);
		break;
	case USER_INPUT_BUTTON:
		button = button_message(input);
		message.button = &button;
		break;
	}
	message.display = proto_borrow(display_name(output->display));
	message.surface_name = *surface_name ? proto_borrow(surface_name) : NULL;
	CLIENT_SEND(recipient->client, INPUT, input, &message);
}

/* The recipients. */

static bool is_beginning(const struct user_input *input)
{
	switch (input->type) {
	case USER_INPUT_TOUCH:
		return input->touch.phase == TOUCH_DOWN;
	case USER_INPUT_BUTTON:
		return input->button.state == BUTTON_PRESSED;
	}
	abort();
}

static bool is_end(const struct user_input *input)
{
	switch (input->type) {
	case USER_INPUT_TOUCH:
		return input->touch.phase == TOUCH_UP || input->touch.phase == TOUCH_CANCEL;
	case USER_INPUT_BUTTON:
		return input->button.state == BUTTON_RELEASED;
	}
	abort();
}

static bool is_same_finger_or_button(const struct user_input *a, const struct user_input *b)
{
	switch (a->type) {
	case USER_INPUT_TOUCH:
		return b->type == a->type && a->touch.finger == b->touch.finger;
	case USER_INPUT_BUTTON:
		return b->type == a->type && strcmp(a->button.name, b->button.name) == 0;
	}
	abort();
}

static void recipient_add(struct output *output, struct client *client, const struct client_surface *surface,
			  const struct user_input *input, const char *focus_name, uid_t user)
{
	size_t name_size = strlen(focus_name) + 1;
	struct recipient *recipient = malloc(sizeof(*recipient) + name_size);

	if (!recipient) {
		if (client)
			client_fail(client, -ENOMEM, OUT_OF_MEMORY);
		return;
	}
	*recipient = (struct recipient){ .client = client, .surface = surface, .user = user, .last = *input };
	memcpy(recipient->focus_name, focus_name, name_size);
	TAILQ_INSERT_TAIL(&output->recipients, recipient, link);
}

static void recipient_free(struct output *output, struct recipient *recipient)
{
	TAILQ_REMOVE(&output->recipients, recipient, link);
	free(recipient);
}

/* Frees the recipient if this is the last event for it. */
static void recipient_send(struct output *output, struct recipient *recipient, const struct user_input *input)
{
	if (recipient->surface)
		send_to_surface(recipient->surface, input);
	else if (recipient->client)
		send_to_subscriber(output, recipient, input);
	recipient->last = *input;
	if (is_end(input))
		recipient_free(output, recipient);
}

static void recipient_cancel(struct output *output, struct recipient *recipient)
{
	struct user_input end = recipient->last;

	end.time_ns = server_now(output->server);
	switch (end.type) {
	case USER_INPUT_TOUCH:
		end.touch.phase = TOUCH_CANCEL;
		break;
	case USER_INPUT_BUTTON:
		end.button.state = BUTTON_RELEASED;
		end.button.is_canceled = true;
		break;
	}
	recipient_send(output, recipient, &end);
}

/* A retained surface takes the input even without a client. Only its user's subscribers then get it. */
static void choose_recipients(struct output *output, const struct user_input *input)
{
	const struct client_surface *focus = NULL, *target = NULL;
	const char *focus_name = "";
	struct client *client;

	switch (input->type) {
	case USER_INPUT_TOUCH:
		focus = touch_focus(output, input->touch.point);
		target = focus ? focus : find_passive_target(output, input->touch.point);
		break;
	case USER_INPUT_BUTTON:
		target = focus = button_focus(output);
		focus_name = focus ? focus->name : "";
		break;
	}

	uid_t user = target ? target->account->uid : ANY_USER;

	if (input->type == USER_INPUT_BUTTON)
		recipient_add(output, NULL, NULL, input, "", user);
	if (focus && focus->client)
		recipient_add(output, focus->client, focus, input, "", user);
	LIST_FOREACH(client, &output->server->clients, link)
		if (client->wants_input && (!target || target->account == client->account))
			recipient_add(output, client, NULL, input, focus_name, user);
}

void input_deliver(struct output *output, const struct user_input *input)
{
	if (is_beginning(input)) {
		/* A real finger can come down under the number of one that a client has injected. */
		for (struct recipient *recipient = TAILQ_FIRST(&output->recipients), *next; recipient;
		     recipient = next) {
			next = TAILQ_NEXT(recipient, link);
			if (is_same_finger_or_button(&recipient->last, input))
				recipient_cancel(output, recipient);
		}
		choose_recipients(output, input);
	}
	for (struct recipient *recipient = TAILQ_FIRST(&output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		if (is_same_finger_or_button(&recipient->last, input))
			recipient_send(output, recipient, input);
	}
}

void input_list_held(const struct output *output, uid_t user, char *names, size_t size)
{
	const struct recipient *each;
	size_t used = 0;

	names[0] = '\0';
	TAILQ_FOREACH(each, &output->recipients, link)
		if (!each->client && (each->user == ANY_USER || each->user == user) && used < size)
			used += snprintf(names + used, size - used, "%s%s", used ? " " : "",
					 each->last.button.name);
}

void input_update_focus(struct output *output)
{
	for (struct recipient *recipient = TAILQ_FIRST(&output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		if (recipient->surface && recipient->last.type == USER_INPUT_BUTTON &&
		    recipient->surface != button_focus(output))
			recipient_cancel(output, recipient);
	}
}

void input_cancel_surface(const struct client_surface *surface)
{
	for (struct recipient *recipient = TAILQ_FIRST(&surface->output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		if (recipient->surface == surface)
			recipient_cancel(surface->output, recipient);
	}
}

void input_cancel_all(struct output *output)
{
	for (struct recipient *recipient = TAILQ_FIRST(&output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		recipient_cancel(output, recipient);
	}
}

static void cancel_subscriber(struct output *output, const struct client *client)
{
	for (struct recipient *recipient = TAILQ_FIRST(&output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		if (recipient->client == client && !recipient->surface)
			recipient_cancel(output, recipient);
	}
}

void input_check_subscribers(struct server *server)
{
	struct client *client;
	struct output *output;
	struct error reason;

	LIST_FOREACH(client, &server->clients, link) {
		if (!client->wants_input ||
		    peer_check(&client->peer, &server->settings, PRIVILEGE_INPUT, &reason) == 0)
			continue;

		Paneld__Input message = PANELD__INPUT__INIT;

		client->wants_input = false;
		TAILQ_FOREACH(output, &server->outputs, link)
			cancel_subscriber(output, client);
		message.revoked = reason.text;
		CLIENT_SEND(client, INPUT, input, &message);
	}
}

void input_forget_surface(const struct client_surface *surface)
{
	for (struct recipient *recipient = TAILQ_FIRST(&surface->output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		if (recipient->surface == surface)
			recipient_free(surface->output, recipient);
	}
}

void input_forget_client(struct output *output, const struct client *client)
{
	for (struct recipient *recipient = TAILQ_FIRST(&output->recipients), *next; recipient;
	     recipient = next) {
		next = TAILQ_NEXT(recipient, link);
		if (recipient->client == client)
			recipient_free(output, recipient);
	}
}
