/* Every key of a display or a module, in the order of paneld.conf(5). */
#include <math.h>
#include <string.h>

#include "config/draft.h"
#include "config/values.h"

#define READ(reader, type, member) .read = (reader), .offset = KEY_FIELD(struct draft, member, type)
#define SETTING(reader, type, member) READ(reader, type, settings.member)

#define BOOLEAN(member) SETTING(read_boolean, bool, member)
#define PERCENT(member) SETTING(read_percent, double, member)
#define CLOCK(member) SETTING(read_clock, uint32_t, member)
#define LINE(member) SETTING(read_line, struct line_settings, member)
#define DEVICE(member) SETTING(read_device, char[DISPLAY_DEVICE_SIZE], member)
#define INTERVAL(member) SETTING(read_duration, int64_t, member), .min = 0.1, .max = INFINITY
#define CHOICE(member, names) READ(read_choice, unsigned, member), .choices = (names)

static const char *const mirrors[] = { "none", [MIRROR_X] = "x", [MIRROR_Y] = "y", "both", NULL };
static const char *const color_orders[] = { "rgb", "bgr", NULL };
static const char *const chip_selects[] = {
	[CHIP_SELECT_ACTIVE_LOW] = "active-low",
	[CHIP_SELECT_ACTIVE_HIGH] = "active-high",
	[CHIP_SELECT_NONE] = "none",
	NULL,
};
static const char *const read_wires[] = {
	[READ_WIRE_NONE] = "none",
	[READ_WIRE_SEPARATE] = "separate",
	[READ_WIRE_SHARED] = "shared",
	NULL,
};

const struct key display_keys[] = {
	{ .name = "module" },
	{ .name = "description" },
	{ "controller", SETTING(read_controller, const struct controller *, chip.controller) },
	{ "memory", SETTING(read_size, struct size, chip.memory) },
	{ "size", READ(read_size, struct size, size) },
	{ "offset", READ(read_point, struct point, offset) },
	{ "invert", BOOLEAN(chip.invert) },
	{ "color-order", CHOICE(is_bgr, color_orders) },
	{ "gamma", SETTING(read_number, int, chip.gamma), .min = 1, .max = CHIP_GAMMA_CURVES },
	{ .name = "init-file" },
	{ .name = "init", .repeats = true },
	{ "undocumented-opcodes", BOOLEAN(chip.undocumented_opcodes) },

	{ "rotation", SETTING(read_rotation, int, scanout.orientation.rotation) },
	{ "mirror", CHOICE(mirror, mirrors) },
	{ "background", SETTING(read_color, uint32_t, background) },
	{ "pixel-format", CHOICE(settings.chip.format, pixel_format_names) },
	{ "dither", BOOLEAN(scanout.dither) },
	{ "refresh", SETTING(read_refresh, double, chip.refresh_hz) },
	{ "hardware-scroll", BOOLEAN(scanout.hardware_scroll) },
	{ "keep-picture", BOOLEAN(scanout.keep_picture_on_exit) },

	{ "spi", SETTING(read_spi, struct board_settings, board) },
	{ "wiring", CHOICE(settings.chip.link.wiring, wiring_names) },
	{ "speed", CLOCK(chip.link.pixel_hz) },
	{ "command-speed", CLOCK(chip.link.command_hz) },
	{ "read-speed", CLOCK(chip.link.read_hz) },
	{ "overclock", BOOLEAN(chip.overclock) },
	{ "spi-mode", SETTING(read_number, int, board.spi.mode), .min = 0, .max = 3 },
	{ "chip-select", CHOICE(settings.board.spi.chip_select, chip_selects) },
	{ "max-message", READ(read_bytes, uint64_t, max_message_bytes), .min = BOARD_MIN_MESSAGE_BYTES,
	  .max = 1 << 20 },

	{ "dc", LINE(board.lines[BOARD_LINE_DC]) },
	{ "reset", LINE(board.lines[BOARD_LINE_RESET]) },
	{ "te", LINE(board.te) },
	{ "power", LINE(board.lines[BOARD_LINE_POWER]) },

	{ "read-wire", CHOICE(settings.chip.link.read_wire, read_wires) },
	{ "health-interval", INTERVAL(scanout.health_interval_ns) },
	{ "repaint-interval", INTERVAL(scanout.repaint_interval_ns) },

	{ "backlight", SETTING(read_backlight, struct board_settings, board) },
	{ "backlight-frequency", SETTING(read_frequency, double, board.backlight.frequency_hz),
	  .min = BACKLIGHT_MIN_PWM_HZ, .max = BACKLIGHT_MAX_PWM_HZ },
	{ "brightness", PERCENT(policy.brightness) },
	{ "brightness-floor", PERCENT(policy.brightness_floor) },
	{ "brightness-ceiling", PERCENT(policy.brightness_ceiling) },
	{ "brightness-fade", SETTING(read_duration, int64_t, policy.fade_ns),
	  .max = (double)BRIGHTNESS_MAX_FADE_NS / NS_PER_S },
	{ "light-sensor", DEVICE(inputs.light_sensor) },
	{ "light-curve", SETTING(read_light_curve, struct light_curve, policy.light_curve) },
	{ "light-hysteresis", PERCENT(policy.light_hysteresis) },
	{ "night", SETTING(read_night, struct night, policy.night) },
	{ "night-brightness", PERCENT(policy.night_brightness) },
	{ "cabc", CHOICE(settings.policy.cabc, cabc_mode_names) },
	{ "cabc-floor", PERCENT(policy.cabc_floor) },

	{ "dim-after", INTERVAL(policy.dim_after_ns) },
	{ "ambient-after", INTERVAL(policy.ambient_after_ns) },
	{ "sleep-after", INTERVAL(policy.sleep_after_ns) },
	{ "dim-brightness", PERCENT(policy.dim_brightness) },
	{ "ambient-brightness", PERCENT(policy.ambient_brightness) },
	{ "ambient-area", SETTING(read_area, struct rect, policy.ambient_area) },
	{ "wake-button", LINE(inputs.wake_button) },
	{ "wake-input", DEVICE(inputs.wake_input) },

	{ "touch", DEVICE(inputs.touch) },
	{ "touch-calibration", SETTING(read_matrix, double[6], calibration.matrix) },
	{ "touch-swap-axes", BOOLEAN(calibration.swap_axes) },
	{ "touch-mirror", CHOICE(touch_mirror, mirrors) },
	{ 0 },
};

_Static_assert(ARRAY_LENGTH(display_keys) <= FORM_MAX_KEYS, "a form has room for every key");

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

bool config_restarts_panel(const struct display_settings *a, const struct display_settings *b)
{
	return !(board_settings_equal(&a->board, &b->board) && chip_settings_equal(&a->chip, &b->chip) &&
		 scanouts_are_equal(&a->scanout, &b->scanout) &&
		 virtual_wires_are_equal(&a->virtual, &b->virtual));
}
