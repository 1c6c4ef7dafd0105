/* Accepts connections, and neither spins nor leaves them hanging when descriptors or memory run out. */
#pragma once

#include "server/state.h"

/* Returns NULL without memory. */
struct acceptor *acceptor_new(struct server *server, int listening_socket);
void acceptor_free(struct acceptor *acceptor);
