// SPDX-License-Identifier: MIT
/* Inspecting a display: its status, its screenshots, and the faults that test a virtual panel. */
#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "board/gpio.h"
#include "board/raspberry_pi.h"
#include "common/text.h"
#include "display/private.h"
#include "display/remedy.h"

enum {
	LONGEST_TEXT = 1024,
	BEZEL_GRAY = 0x50,
};

static void add(struct status *status, struct status_value value)
{
	assert(status->count < STATUS_MAX_VALUES);
	status->values[status->count++] = value;
}

/* Text that is too long is cut between characters, and what is not printable is escaped. */
static void add_text(struct status *status, const char *name, const char *text)
{
	char *copy = status->texts + status->texts_used;

	assert(status->texts_used + LONGEST_TEXT <= sizeof(status->texts));
	status->texts_used += strlen(text_escape(copy, LONGEST_TEXT, text)) + 1;
	add(status, (struct status_value){ name, STATUS_TEXT, .text = copy });
}

/* The list can be longer than other texts, and needs no escaping. */
static void add_buttons(struct status *status, const struct button_list *buttons)
{
	struct button_names names = button_list_names(buttons);
	char *copy = status->texts + status->texts_used;

	assert(status->texts_used + sizeof(names.text) <= sizeof(status->texts));
	status->texts_used += stpcpy(copy, names.text) + 1 - copy;
	add(status, (struct status_value){ "buttons", STATUS_TEXT, .text = copy });
}

static void add_integer(struct status *status, const char *name, uint64_t integer)
{
	add(status, (struct status_value){ name, STATUS_INTEGER, .integer = (int64_t)integer });
}

static void add_real(struct status *status, const char *name, double real, int decimals)
{
	double unit = pow(10, decimals);

	add(status, (struct status_value){ name, STATUS_REAL, .real = round(real * unit) / unit });
}

static void add_boolean(struct status *status, const char *name, bool boolean)
{
	add(status, (struct status_value){ name, STATUS_BOOLEAN, .boolean = boolean });
}

static void add_power(struct status *status, const struct display *display)
{
	add_text(status, "power", power_state_names[display->power.state]);
	/* A suspend keeps the display dark, even one that was dark before. */
	add_text(status, "power_reason",
		 power_reason_name(display->power.suspended ? POWER_REASON_SUSPEND : display->power.reason));
}

static void add_brightness(struct status *status, const struct display *display)
{
	const struct night *night = &display->settings.policy.night;

	add_real(status, "brightness", brightness_level(&display->brightness), 2);
	if (display->brightest_light) {
		add_real(status, "program_light", display->brightest_light->level, 2);
		add_text(status, "program_light_by", display->brightest_light->description);
	}
	if (display->brightness.lux != LUX_UNKNOWN)
		add_real(status, "lux", display->brightness.lux, 1);
	if (night->begins != night->ends)
		add_boolean(status, "night", display->brightness.is_night);
}

static void add_cabc(struct status *status, const struct display *display)
{
	const char *method = chip_settings_has_cabc(&display->settings.chip) ? "controller" : "software";

	add_text(status, "cabc", cabc_mode_names[display->cabc_mode]);
	add_text(status, "cabc_method", display->brightness.dimming == DIMMING_BACKLIGHT ? method : "none");
}

static bool has_problem(const struct scanout_status *scanout)
{
	return !scanout->online && scanout->problem.text[0];
}

bool display_get_problem(const struct display *display, struct error *problem)
{
	struct scanout_status scanout;

	scanout_get_status(display->panel->scanout, &scanout);
	*problem = scanout.problem;
	return has_problem(&scanout);
}

static void add_online(struct status *status, const struct scanout_status *scanout)
{
	add_boolean(status, "online", scanout->online);
	if (has_problem(scanout))
		add_text(status, "problem", scanout->problem.text);
}

static void add_identity(struct status *status, const struct display *display)
{
	const struct display_settings *settings = &display->settings;
	struct size size = compositor_size(display->compositor);

	add_text(status, "name", settings->name);
	add_integer(status, "width", size.width);
	add_integer(status, "height", size.height);
	add_text(status, "shape", settings->is_round ? "round" : "rectangle");
	add_integer(status, "rotation", settings->orientation.rotation);
	add_text(status, "controller", settings->chip.controller->name);
	add_text(status, "pixel_format", pixel_format_name(settings->chip.format));
	add_boolean(status, "virtual", settings->board.is_virtual);
	if (settings->board.module[0])
		add_text(status, "module", settings->board.module);
	if (!settings->board.is_virtual)
		add_text(status, "spi", settings->board.spi.path);
}

/* A calibration, and a program that was written for a maker's driver, go by the chip's axes and by pins. */
static void add_wiring(struct status *status, const struct display_settings *settings)
{
	struct orientation turn = settings->scanout.orientation;
	const struct button_list *buttons = &settings->inputs.buttons;
	const char *light = backlight_line(&settings->board.backlight);
	char axes[] = { "+-"[orientation_reverses_x(turn)], "xy"[orientation_is_sideways(turn)], ' ',
			"+-"[orientation_reverses_y(turn)], "yx"[orientation_is_sideways(turn)], '\0' };
	char pins[DISPLAY_MAX_BUTTONS * sizeof(" 27:high")] = "";

	for (size_t i = 0; i < buttons->count; i++)
		snprintf(strchr(pins, '\0'), sizeof(" 27:high"), "%s%d:%s", i ? " " : "",
			 buttons->items[i].header_pin, buttons->items[i].active_low ? "low" : "high");
	if (*pins)
		add_text(status, "button_pins", pins);
	if (*light)
		add_integer(status, "backlight_pin", gpio_header_pin(light));
	add_text(status, "chip_axes", axes);
}

static void add_inhibitors(struct status *status, const struct display *display)
{
	char names[2 * LONGEST_TEXT] = "";
	size_t count = 0;

	for (const struct inhibitor *each = TAILQ_FIRST(&display->inhibitors); each;
	     each = TAILQ_NEXT(each, link)) {
		size_t used = strlen(names);

		snprintf(names + used, sizeof(names) - used, "%s%s", count++ > 0 ? "; " : "",
			 each->description);
	}
	add_integer(status, "inhibitors", count);
	if (count > 0)
		add_text(status, "inhibited_by", names);
}

static void add_time_in_states(struct status *status, const struct display *display)
{
	static const char *const names[POWER_STATE_COUNT] = {
		"on_seconds", "dim_seconds", "ambient_seconds", "sleep_seconds", "off_seconds",
	};
	int64_t now_ns = display_now(display);

	for (enum power_state state = 0; state < POWER_STATE_COUNT; state++)
		add_real(status, names[state],
			 (double)power_time_in(&display->power, state, now_ns) / NS_PER_S, 1);
}

static void add_light(struct status *status, const struct display *display)
{
	static const char *const dimming_names[] = {
		[DIMMING_NONE] = "none",
		[DIMMING_BACKLIGHT] = "backlight",
		[DIMMING_SOFTWARE] = "software",
	};
	enum dimming dimming = display->brightness.dimming;
	enum backlight_kind kind = display->settings.board.backlight.kind;
	double scale = display->cabc ? cabc_gain(display->cabc)->light_scale : 1;

	if (display->cabc)
		add_real(status, "cabc_saving", 1 - scale, 3);
	add_text(status, "backlight", backlight_kind_name(kind));
	add_text(status, "dimming", dimming_names[dimming]);
	if (dimming == DIMMING_SOFTWARE) {
		add_text(status, "dimming_note", "dimming darkens the pixels, which saves no power");
		scale = brightness_light(&display->brightness, display_now(display));
	}
	if (kind != BACKLIGHT_NONE || dimming == DIMMING_SOFTWARE)
		add_real(status, "light", display->state.light * scale, 4);
}

static const char *tearing_state(const struct scanout_status *status)
{
	if (!status->online || !status->vsync_source)
		return "unknown";
	return status->tear_cause == TEAR_CAUSE_NONE ? "none" : "some";
}

static void add_scanout(struct status *status, const struct display *display,
			const struct scanout_status *scanout)
{
	static const char *const health_names[] = {
		[CHIP_HEALTH_UNKNOWN] = "unknown",
		[CHIP_HEALTH_GOOD] = "good",
		[CHIP_HEALTH_FAULTY] = "upset",
	};
	const char *remedy = remedy_for_tearing(&display->settings, scanout);

	add_text(status, "sync", scanout->vsync_source ? scanout->vsync_source : "none");
	add_text(status, "tearing", tearing_state(scanout));
	if (remedy)
		add_text(status, "tearing_remedy", remedy);
	add_real(status, "refresh_hz", scanout->refresh_hz, 2);
	add_real(status, "bus_hz", scanout->bus_hz, 0);
	add_real(status, "bus_slowest_hz", scanout->bus_slowest_hz, 0);
	add_real(status, "bus_fastest_hz", scanout->bus_fastest_hz, 0);
	add_real(status, "bus_load", scanout->bus_load, 3);
	add_integer(status, "bus_bytes", scanout->traffic.bytes);
	add_integer(status, "bus_messages", scanout->traffic.messages);
	add_real(status, "message_us", (double)scanout->message_ns / NS_PER_US, 1);
	add_integer(status, "frames", scanout->frames);
	add_integer(status, "superseded_frames", display->superseded_frames);
	add_integer(status, "torn_frames", scanout->torn_frames);
	add_integer(status, "scrolled_frames", scanout->scrolled_frames);
	add_integer(status, "recoveries", scanout->recoveries);
	add_integer(status, "bus_errors", scanout->bus_errors);

	if (scanout->has_chip_id) {
		char id[16];

		snprintf(id, sizeof(id), "%06x", (unsigned)scanout->chip_id);
		add_text(status, "chip_id", id);
	}
	if (display->settings.chip.link.read_wire != READ_WIRE_NONE)
		add_text(status, "read_back", health_names[scanout->read_back]);
}

static void add_reset_recovery(struct status *status, const struct display *display,
			       const struct scanout_status *scanout)
{
	const struct display_settings *settings = &display->settings;
	bool has_wire = scanout->has_vsync_wire || settings->chip.link.read_wire != READ_WIRE_NONE;
	struct error remedy;

	add_text(status, "reset_recovery", scanout->reset_recovery ? scanout->reset_recovery : "none");
	if (!scanout->reset_recovery)
		add_text(status, "reset_remedy", remedy_for_reset(settings, has_wire, &remedy));
}

static void add_host(struct status *status, const struct display *display,
		     const struct scanout_status *scanout)
{
	struct spi_clock clock = { chip_settings_link(&display->settings.chip).pixel_hz,
				   scanout->bus_slowest_hz, scanout->bus_fastest_hz };
	struct error advice;

	add_text(status, "real_time", bus_lacks_real_time(display->panel->bus) ? "refused" : "granted");
	if (!display->panel->virtual &&
	    raspberry_pi_explain_clock(raspberry_pi_model("/sys"), clock, &advice)) {
		raspberry_pi_name_board(advice.text, sizeof(advice.text), display->settings.board.module);
		add_text(status, "clock_remedy", advice.text);
	}
}

static void add_virtual_panel(struct status *status, struct virtual_panel *panel)
{
	struct virtual_status virtual = virtual_panel_status(panel);

	if (virtual.color_enhancement)
		add_text(status, "color_enhancement", virtual.color_enhancement);
	add_integer(status, "broken_rules", virtual.broken_rules);
	if (virtual.broken_rules > 0)
		add_text(status, "last_broken_rule", virtual.last_broken_rule);
}

void display_get_status(struct display *display, struct status *status)
{
	struct scanout_status scanout;

	scanout_get_status(display->panel->scanout, &scanout);
	status->count = status->texts_used = 0;

	add_identity(status, display);
	add_online(status, &scanout);
	add_power(status, display);
	add_inhibitors(status, display);
	add_time_in_states(status, display);
	add_brightness(status, display);
	add_cabc(status, display);
	add_light(status, display);
	if (display->settings.inputs.touch[0])
		add_text(status, "touch", display->input.has_touch_screen ? "connected" : "absent");
	if (display->settings.inputs.keys.names[0][0])
		add_text(status, "keys", display->input.lacks_key_device ? "absent" : "connected");
	if (display->settings.inputs.buttons.count > 0)
		add_buttons(status, &display->settings.inputs.buttons);
	add_wiring(status, &display->settings);
	add_scanout(status, display, &scanout);
	add_reset_recovery(status, display, &scanout);
	add_host(status, display, &scanout);
	if (display->panel->virtual)
		add_virtual_panel(status, display->panel->virtual);
}

void display_get_topic(struct display *display, enum display_topic topic, struct status *status)
{
	status->count = status->texts_used = 0;

	if (topic == DISPLAY_POWER) {
		add_power(status, display);
	} else if (topic == DISPLAY_BRIGHTNESS) {
		add_brightness(status, display);
	} else if (topic == DISPLAY_CABC) {
		add_cabc(status, display);
	} else if (topic == DISPLAY_ONLINE) {
		struct scanout_status scanout = { .problem = { "removed from the configuration" } };

		if (display->panel)
			scanout_get_status(display->panel->scanout, &scanout);
		add_online(status, &scanout);
	}
}

int display_refuse_real_panel(const struct display *display, const char *request, struct error *error)
{
	return error_set(error, -EOPNOTSUPP,
			 "%s needs a virtual panel (spi = virtual), and display \"%s\" is a real one",
			 request, display_name(display));
}

/* Paints a gray bezel over what round glass lacks, so that its shape shows even around a black picture. */
static void cover_corners(uint32_t *pixels, struct size size)
{
	double radius = MIN(size.width, size.height) / 2.0;

	for (int y = 0; y < size.height; y++) {
		for (int x = 0; x < size.width; x++) {
			double distance =
				hypot((2.0 * x + 1) / size.width - 1, (2.0 * y + 1) / size.height - 1);
			double cover = CLAMP((distance - 1) * radius, 0, 1);
			uint8_t *channels = (uint8_t *)&pixels[y * size.width + x];

			for (size_t i = 0; i < sizeof(*pixels) && cover > 0; i++)
				channels[i] += (int)((BEZEL_GRAY - channels[i]) * cover);
		}
	}
}

static pixman_image_t *capture_glass(const struct display *display)
{
	struct orientation orientation = display->settings.virtual_view;
	struct size glass = virtual_panel_glass_size(display->panel->virtual);
	struct size size = orientation_rotate_size(orientation, glass);
	AUTO_FREE uint32_t *seen = calloc((size_t)glass.width * glass.height, sizeof(*seen));
	pixman_image_t *image =
		seen ? pixman_image_create_bits(PIXMAN_x8r8g8b8, size.width, size.height, NULL, 0) : NULL;

	if (!image)
		return NULL;
	virtual_panel_snapshot(display->panel->virtual, seen, glass.width * sizeof(*seen));
	if (display->settings.is_round)
		cover_corners(seen, glass);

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
		glass ? capture_glass(display) : pixman_image_ref(compositor_picture(display->compositor));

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
	display_schedule(display, DISPLAY_PICTURE);
	return 0;
}
