/* The daemon's records in words for people. Whatever text they hold is escaped for the terminal. */
#pragma once

#include <paneld.h>

struct value_text {
	char text[1024];
};

/* "-" for a value that is NULL or empty. */
struct value_text value_to_text(const struct paneld_value *value);

void print_display_status(const struct paneld_record *display);
void print_surface_table(const struct paneld_list *surfaces);
