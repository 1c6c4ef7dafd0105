/* The properties that a request asks for, checked and laid over those that a surface has. */
#pragma once

#include "server/request.h"
#include "server/view.h"

struct view_properties {
	struct surface_properties surface;
	bool retained;
};

/* What the view has now. */
struct view_properties properties_of_view(const struct view *view);

/* `asked` may be NULL. */
int properties_change(struct call *call, struct view_properties *properties, const Paneld__Properties *asked,
		      const char *name);

/* The same for a new surface, which starts from the defaults and the place of the one it replaces, if any. */
int properties_create(struct call *call, struct view_properties *properties, const struct view *replaced,
		      const char *name);
