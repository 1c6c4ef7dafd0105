/* Reads what the daemon has sent: it updates the state at once, and queues events for the handlers. */
#pragma once

#include "client/lib/connection.h"

/* Never waits. Returns 1 if it read anything and 0 if not. A failure has cost the connection. */
int receive_events(struct paneld *connection);
