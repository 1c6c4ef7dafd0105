/* Displays and surfaces as lists of named values, whose names are the keys of `panelctl --json`. */
#pragma once

#include "display/status.h"
#include "proto/paneld.pb-c.h"

struct view;

/* Both return one block to free(), which borrows nothing; or NULL without memory. */
Paneld__Record *record_new(const struct status_value *values, size_t count);

/* `change` may be NULL. */
Paneld__Record *record_of_view(struct view *view, const char *change);

#define TEXT_VALUE(key, value) ((struct status_value){ key, STATUS_TEXT, .text = (value) })
#define INTEGER_VALUE(key, value) ((struct status_value){ key, STATUS_INTEGER, .integer = (value) })
#define REAL_VALUE(key, value) ((struct status_value){ key, STATUS_REAL, .real = (value) })
#define BOOLEAN_VALUE(key, value) ((struct status_value){ key, STATUS_BOOLEAN, .boolean = (value) })
