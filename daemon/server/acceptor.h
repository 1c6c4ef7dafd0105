// SPDX-License-Identifier: MIT
/* Accepts connections on the listener's socket, and makes the socket's file again if it is deleted. */
#pragma once

#include "server/private.h"

/* Returns NULL without memory. */
struct acceptor *acceptor_new(struct server *server);

/* Accepts NULL. */
void acceptor_free(struct acceptor *acceptor);

/* Returns true if the socket's file is in place, or has been made again. Otherwise the log says why not. */
bool acceptor_check_socket(struct acceptor *acceptor);
