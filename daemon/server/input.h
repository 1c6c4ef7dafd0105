// SPDX-License-Identifier: MIT
/*
 * Routes touches and buttons to surfaces, and to the clients that have subscribed to input. The recipients
 * are chosen when a finger or a button goes down. Each of them then hears of its end exactly once.
 */
#pragma once

#include "server/output.h"

void input_deliver(struct output *output, const struct user_input *input);

/* Lists the held buttons, with spaces between them, except those pressed for another user's surface. */
void input_list_held(const struct output *output, uid_t user, char *names, size_t size);

/* Cancels the buttons of a surface that would no longer get a new press. Call this when surfaces change. */
void input_update_focus(struct output *output);

/* These cancel the fingers and buttons that are down. The rest of a touch or a press reaches nobody. */
void input_cancel_surface(const struct client_surface *surface);
void input_cancel_all(struct output *output);

/* After a reload: ends the subscription of each client that has lost the permission, and tells it. */
void input_check_subscribers(struct server *server);

/* These are for a recipient that listens no more, and send nothing. */
void input_forget_surface(const struct client_surface *surface);
void input_forget_client(struct output *output, const struct client *client);
