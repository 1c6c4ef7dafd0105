/* Looking at a display's picture and glass, and tampering with a virtual panel. */
#include <errno.h>

#include "display/private.h"

int display_refuse_real_panel(const struct display *display, const char *wish, struct error *error)
{
	return error_set(error, -EOPNOTSUPP,
			 "%s needs a virtual panel (spi = virtual), and display \"%s\" is a real one", wish,
			 display_name(display));
}

static pixman_image_t *photograph_glass(const struct display *display)
{
	struct orientation orientation = display->settings.scanout.orientation;
	struct size glass = display_settings_glass_size(&display->settings);
	struct size size = orientation_turn_size(orientation, glass);
	AUTO_FREE uint32_t *seen = calloc((size_t)glass.width * glass.height, sizeof(*seen));
	pixman_image_t *image =
		seen ? pixman_image_create_bits(PIXMAN_x8r8g8b8, size.width, size.height, NULL, 0) : NULL;

	if (!image)
		return NULL;
	virtual_panel_snapshot(display->panel->virtual, seen, glass.width * sizeof(*seen));

	uint32_t *upright = pixman_image_get_data(image);

	for (int y = 0; y < glass.height; y++) {
		for (int x = 0; x < glass.width; x++) {
			struct point point =
				orientation_point_to_picture(orientation, glass, (struct point){ x, y });

			upright[point.y * size.width + point.x] = seen[y * glass.width + x];
		}
	}
	return image;
}

int display_screenshot(struct display *display, bool glass, pixman_image_t **image, struct error *error)
{
	if (glass && !display->panel->virtual)
		return display_refuse_real_panel(display, "a picture of the glass", error);

	pixman_image_t *taken =
		glass ? photograph_glass(display) : pixman_image_ref(compositor_picture(display->compositor));

	if (!taken)
		return error_set(error, -ENOMEM, "out of memory for a screenshot");
	*image = taken;
	return 0;
}

int display_inject_fault(struct display *display, const char *fault, struct error *error)
{
	enum virtual_fault parsed;

	if (!display->panel->virtual)
		return display_refuse_real_panel(display, "injecting a fault", error);

	int result = virtual_fault_parse(fault, &parsed, error);

	if (result < 0)
		return result;
	virtual_panel_inject(display->panel->virtual, parsed);
	display_announce(display, DISPLAY_PICTURE);
	return 0;
}
