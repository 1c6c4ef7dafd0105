// SPDX-License-Identifier: MIT
/* Takes the place of the simulator in a build with -Dsimulator=false. */
#include "virtual/virtual_panel.h"

#include <errno.h>

int virtual_panel_check_available(struct error *error)
{
	return error_set(error, -ENOTSUP,
			 "this paneld was built without virtual panels; build it with -Dsimulator=true");
}

struct virtual_settings virtual_settings_defaults(void)
{
	return (struct virtual_settings){ 0 };
}

int virtual_panel_new(UNUSED const char *name, UNUSED const struct virtual_settings *settings,
		      UNUSED struct clock *clock, UNUSED struct virtual_panel **panel, struct error *error)
{
	return virtual_panel_check_available(error);
}

int virtual_fault_parse(UNUSED const char *name, UNUSED enum virtual_fault *fault, struct error *error)
{
	return virtual_panel_check_available(error);
}

/* The calls below take a panel, and this build can make none. They exist so that the daemon links. */

struct board *virtual_panel_board(UNUSED struct virtual_panel *panel)
{
	abort();
}

struct size virtual_panel_glass_size(UNUSED const struct virtual_panel *panel)
{
	abort();
}

void virtual_panel_snapshot(UNUSED struct virtual_panel *panel, UNUSED uint32_t *pixels, UNUSED size_t stride)
{
	abort();
}

struct virtual_status virtual_panel_status(UNUSED struct virtual_panel *panel)
{
	abort();
}

void virtual_panel_inject(UNUSED struct virtual_panel *panel, UNUSED enum virtual_fault fault)
{
	abort();
}
