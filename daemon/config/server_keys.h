/* The sections that fill in a struct server_settings. */
#pragma once

#include "config/form.h"

extern const struct key socket_keys[], access_keys[], limits_keys[];
