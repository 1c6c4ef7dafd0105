#include "display/settings.h"

#include <string.h>

struct display_settings display_default_settings(void)
{
	return (struct display_settings){
		.board = board_default_settings(),
		.virtual = virtual_settings_defaults(),
		.scanout = {
			.hardware_scroll = true,
			.health_interval_ns = SCANOUT_DEFAULT_HEALTH_INTERVAL_NS,
			.repaint_interval_ns = TIME_NEVER,
		},
		.policy = policy_default_settings(),
		.senses.wake_button.active_low = true,
		.calibration = CALIBRATION_IDENTITY,
	};
}

static bool scanouts_are_equal(const struct scanout_settings *a, const struct scanout_settings *b)
{
	return memcmp(&a->glass, &b->glass, sizeof(a->glass)) == 0 &&
	       a->orientation.rotation == b->orientation.rotation &&
	       a->orientation.mirror_x == b->orientation.mirror_x &&
	       a->orientation.mirror_y == b->orientation.mirror_y && a->dither == b->dither &&
	       a->hardware_scroll == b->hardware_scroll && a->health_interval_ns == b->health_interval_ns &&
	       a->repaint_interval_ns == b->repaint_interval_ns &&
	       a->keep_picture_on_exit == b->keep_picture_on_exit;
}

/* The rest of a virtual panel follows from the settings of the board, the chip and the scanout. */
static bool virtual_wires_are_equal(const struct virtual_settings *a, const struct virtual_settings *b)
{
	return a->has_te == b->has_te && a->has_reset == b->has_reset && a->has_power == b->has_power;
}

bool display_settings_have_same_hardware(const struct display_settings *a, const struct display_settings *b)
{
	return board_settings_equal(&a->board, &b->board) && chip_settings_equal(&a->chip, &b->chip) &&
	       scanouts_are_equal(&a->scanout, &b->scanout) &&
	       virtual_wires_are_equal(&a->virtual, &b->virtual);
}
