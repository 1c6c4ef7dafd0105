/* Inhibitors, which the library asks for again after a restart. */
#pragma once

#include "client/lib/paneld.h"

int inhibitors_restore(struct paneld *connection);
void inhibitors_free(struct paneld *connection);
