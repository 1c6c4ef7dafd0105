// SPDX-License-Identifier: MIT
/* Parses the lists of buttons and of input devices. */
#pragma once

#include "config/values.h"
#include "display/settings.h"

int value_parse_buttons(const struct value *value, struct error *error); /* struct button_list */
int value_parse_devices(const struct value *value, struct error *error); /* struct device_list */
