/* Lists of named values, copied out of the messages that brought them. */
#pragma once

#include "client/lib/paneld.h"
#include "proto/paneld.pb-c.h"

/* Returns NULL without memory. */
struct paneld_list *list_new(Paneld__Record *const *records, size_t count);
