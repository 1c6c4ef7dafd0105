// SPDX-License-Identifier: MIT
#include "setup/boot.h"

#include <string.h>

#include "common/text.h"
#include "setup/overlays.h"

#define PWM_OVERLAYS "pwm pwm-2chan pwm-gpio"
#define APPEND(boot, ...) edit_insert_line((boot)->file, INT_MAX, __VA_ARGS__)

/* The needs, and what the user's lines have done about them. Most members are masks of pins. */
struct plan {
	struct needs needs;

	uint32_t touch_pins;
	struct statement touch[2]; /* the touch overlay, and the end of the list */

	uint32_t taken;   /* by the user's lines */
	uint32_t has_pwm; /* from the user's lines, on every boot */
	bool has_touch, has_hardware_pwm;
	const struct statement *clocks[RASPBERRY_PI_5 + 1]; /* the line that sets a core clock, by model */
};

static int first_pin(uint32_t pins)
{
	return __builtin_ctz(pins);
}

static int plan_init(struct plan *plan, const struct needs *needs, struct error *error)
{
	char line[sizeof("dtoverlay=") + sizeof(needs->touch_overlay)];

	*plan = (struct plan){ .needs = *needs };
	snprintf(line, sizeof(line), "dtoverlay=%s", needs->touch_overlay);
	statement_parse(line, plan->touch);
	plan->touch_pins = overlay_pins(plan->touch);
	if (plan->touch_pins & needs->used)
		return error_set(error, -EINVAL,
				 "the touch controller needs GPIO%d, which paneld.conf uses for %s; do "
				 "without one of them",
				 first_pin(plan->touch_pins & needs->used),
				 needs->uses[first_pin(plan->touch_pins & needs->used)]);
	return 0;
}

/* The user's lines */

static int disable(const struct boot *boot, const struct statement *statement, struct error *error)
{
	if (!*statement->included_file) {
		edit_disable_line(boot->file, statement->line);
		return 0;
	}
	error_set(error, 0,
		  "this gives the panel to a kernel driver, and paneld-setup edits no included file; remove "
		  "the line");
	return statement_prefix(boot->config, statement, error);
}

/* The overlay's dtparam lines go with it, or the firmware would give them to the overlay before. */
static int disable_panel_overlay(const struct boot *boot, const struct statement *overlay,
				 struct error *error)
{
	int result = disable(boot, overlay, error);

	fprintf(boot->notes,
		"The overlay %s is turned off, so the panel no longer shows the console or the desktop by "
		"itself.\n",
		overlay->value);
	for (const struct statement *next = overlay; result == 0 && (next = statement_next_dtparam(next));)
		if (overlay_is_panel_dtparam(next))
			result = disable(boot, next, error);
	return result;
}

/* Returns the pins for which a line does what the block would do. */
static uint32_t take_over(struct plan *plan, const struct statement *statement, uint32_t pins)
{
	if (statement_loads(statement, PWM_OVERLAYS)) {
		plan->has_pwm |= statement->is_conditional ? 0 : pins;
		plan->has_hardware_pwm |= !statement_loads(statement, "pwm-gpio") &&
					  !(statement->is_conditional && pins == (pins & plan->needs.dimmed));
		return pins & plan->needs.dimmed;
	}
	/* An overlay with the touch controller's pins is that controller, with the user's parameters. */
	if (plan->touch_pins && pins == plan->touch_pins) {
		plan->has_touch |= !statement->is_conditional;
		return pins;
	}
	return 0;
}

static int check_pins(const struct boot *boot, struct plan *plan, const struct statement *statement,
		      struct error *error)
{
	const struct needs *needs = &plan->needs;
	uint32_t pins = overlay_pins(statement);

	plan->taken |= pins;
	/* The firmware sets such a pin once, and the kernel does not count that as a claim. */
	if (strcmp(statement->key, "gpio") == 0)
		return 0;
	pins &= ~take_over(plan, statement, pins) & (needs->used | (plan->touch_pins & ~MISO));
	if (!pins)
		return 0;

	uint32_t vital = pins & ~needs->buttons;
	int pin = first_pin(vital ? vital : pins);

	error_set(error, 0, "this takes GPIO%d, which the board needs for %s; %s", pin,
		  needs->uses[pin] ? needs->uses[pin] : "touch",
		  !vital ? "the picture is not affected"
		  : (PIN_BIT(pin) & needs->light) && statement_loads(statement, PWM_OVERLAYS)
			  ? "add --dimming, or remove the line"
			  : "remove the line, or move the wire and name its new pin in paneld.conf");
	statement_prefix(boot->config, statement, error);
	if (vital)
		return -EINVAL;
	fprintf(boot->notes, "%s.\n", error->text);
	return 0;
}

static int check_statement(const struct boot *boot, struct plan *plan, const struct statement *statement,
			   struct error *error)
{
	if (word_matches(statement->key, "core_freq* gpu_freq*") ||
	    word_matches(statement->text, "force_turbo=1")) {
		for (enum raspberry_pi model = RASPBERRY_PI_UP_TO_3; model <= RASPBERRY_PI_5; model++)
			plan->clocks[model] =
				statement->models & MODEL_BIT(model) ? statement : plan->clocks[model];
	}
	if (overlay_drives_panel(statement, plan->needs.used & (CS0 | CS1), boot->config))
		return disable_panel_overlay(boot, statement, error);
	if (!(statement->models & boot->models))
		return 0;
	if (word_matches(statement->text, "upstream_kernel=1"))
		error_set(error, 0,
			  "the firmware's overlays do not fit a mainline kernel; see \"Other hosts\" in "
			  "wiring.md");
	else if (word_matches(statement->key, "os_prefix overlay_prefix") && *statement->value)
		error_set(error, 0, "paneld-setup knows only the usual folder of overlays; see " BY_HAND);
	else if ((plan->needs.used & MISO) && statement_loads(statement, "spi0-?cs spi0-cs") &&
		 statement_parameter(statement, "cs?_pin"))
		error_set(error, 0,
			  "the board needs " RASPBERRY_PI_FREE_MISO
			  ", which would move these chip selects back; remove the line");
	else
		return check_pins(boot, plan, statement, error);
	return statement_prefix(boot->config, statement, error);
}

/* The block */

static void note_clock(const struct boot *boot, const struct plan *plan, enum raspberry_pi model,
		       const char *name)
{
	double mhz = raspberry_pi_best_core_hz(model, plan->needs.pixel_hz) / 1e6;
	struct error note;

	if (plan->clocks[model]) {
		error_set(&note, 0,
			  "the core clock of a %s is left to this line, and SPI is steady only if that clock "
			  "is",
			  name);
		statement_prefix(boot->config, plan->clocks[model], &note);
	} else {
		error_set(&note, 0, "On a %s, the core clock stays at %.0f MHz to keep SPI steady, which %s",
			  name, mhz,
			  mhz < 400 ? "slows the GPU and the memory a little" : "takes a little more power");
	}
	if (boot->models & MODEL_BIT(model))
		fprintf(boot->notes, "%s.\n", note.text);
}

/* A Pi 5 has a steady SPI clock and no headphone jack. A Pi 4 may raise its top core clock for 4K. */
static void write_model_sections(const struct boot *boot, const struct plan *plan, bool turns_jack_off)
{
	static const struct {
		const char *filter;
		enum raspberry_pi model;
		bool scales_core;
	} sections[] = {
		{ "[pi0]", RASPBERRY_PI_UP_TO_3, true },  { "[pi1]", RASPBERRY_PI_UP_TO_3, false },
		{ "[pi2]", RASPBERRY_PI_UP_TO_3, false }, { "[pi3]", RASPBERRY_PI_UP_TO_3, true },
		{ "[pi4]", RASPBERRY_PI_4, true },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(sections); i++) {
		enum raspberry_pi model = sections[i].model;
		double mhz = raspberry_pi_best_core_hz(model, plan->needs.pixel_hz) / 1e6;
		bool pins_core = sections[i].scales_core && !plan->clocks[model];

		if (pins_core || turns_jack_off)
			APPEND(boot, "%s", sections[i].filter);
		if (turns_jack_off)
			APPEND(boot, "dtparam=audio=off");
		if (pins_core && model != RASPBERRY_PI_4)
			APPEND(boot, "core_freq=%.0f", mhz);
		if (pins_core)
			APPEND(boot, "core_freq_min=%.0f", mhz);
	}
	APPEND(boot, "[all]");
	if (turns_jack_off && boot->models != MODEL_BIT(RASPBERRY_PI_5))
		fprintf(boot->notes,
			"The headphone jack is turned off, since it shares the PWM with the light.\n");
	note_clock(boot, plan, RASPBERRY_PI_UP_TO_3, "Zero or Pi 3");
	note_clock(boot, plan, RASPBERRY_PI_4, "Pi 4");
}

/* Returns whether the light gets the hardware PWM. Its overlay can be loaded only once. */
static bool needs_hardware_pwm(const struct plan *plan)
{
	uint32_t pin = plan->needs.dimmed & ~plan->has_pwm;

	return pin && !plan->has_hardware_pwm &&
	       raspberry_pi_pwm_channel(RASPBERRY_PI_4, first_pin(pin)) >= 0;
}

/* Older firmware lacks the overlay, and would skip its line without a word. An image may have none yet. */
static int check_software_pwm(const struct boot *boot, int pin, struct error *error)
{
	struct file_path path = overlay_path(boot->config, "pwm-gpio");

	if (access(path.text, F_OK) < 0 && access(overlay_path(boot->config, "pwm").text, F_OK) == 0)
		return error_set(error, -ENOENT,
				 "%s is needed, and not there; leave out --dimming, or upgrade the system",
				 path.text);
	fprintf(boot->notes,
		"The kernel makes the PWM for GPIO%d in software, with an interrupt for each edge.\n", pin);
	return 0;
}

static void write_high_pins(const struct boot *boot, const struct plan *plan)
{
	char list[3 * RASPBERRY_PI_PINS + 1] = "";

	for (int pin = 0; pin < RASPBERRY_PI_PINS; pin++)
		if (plan->needs.high & ~(plan->needs.used | plan->touch_pins | plan->taken) & PIN_BIT(pin))
			snprintf(list + strlen(list), sizeof(list) - strlen(list), ",%d", pin);
	if (*list)
		APPEND(boot, "gpio=%s=op,dh", list + 1);
}

static void write_block(const struct boot *boot, const struct plan *plan)
{
	config_txt_begin_block(boot->file);
	if (plan->needs.used & MISO) {
		APPEND(boot, RASPBERRY_PI_FREE_MISO);
		fprintf(boot->notes,
			"SPI0 gives up its MISO pin for %s, so nothing on that bus can be read.\n",
			plan->needs.uses[RASPBERRY_PI_SPI0_MISO]);
	}
	if (*plan->needs.touch_overlay && !plan->has_touch)
		APPEND(boot, "dtoverlay=%s", plan->needs.touch_overlay);
	if (plan->needs.dimmed & ~plan->has_pwm)
		APPEND(boot, "%s",
		       raspberry_pi_pwm_overlay(first_pin(plan->needs.dimmed), !needs_hardware_pwm(plan))
			       .text);

	/*
	 * This overlay brings back the spidev devices that earlier ones have removed. The dtparam lines
	 * follow it because the overlay before them gets the first pick: that for HDMI would take "audio" for
	 * its own.
	 */
	APPEND(boot, "dtoverlay=paneld%s%s", plan->needs.used & CS0 ? "" : ",keep_first",
	       plan->needs.used & CS1 ? ",second=on" : "");
	APPEND(boot, "dtparam=spi=on");
	if (plan->needs.light & RASPBERRY_PI_I2S_PINS)
		fprintf(boot->notes,
			"The light is on GPIO%d, which I2S needs too, so no I2S sound card can be used.\n",
			first_pin(plan->needs.light & RASPBERRY_PI_I2S_PINS));
	write_high_pins(boot, plan);
	write_model_sections(boot, plan, needs_hardware_pwm(plan));
	config_txt_end_block(boot->file);
}

int boot_set_up(const struct boot *boot, const struct needs *needs, struct error *error)
{
	struct plan plan;
	int result = plan_init(&plan, needs, error);

	for (size_t i = 0; i < boot->config->count && result == 0; i++)
		result = check_statement(boot, &plan, &boot->config->statements[i], error);
	if (result == 0 && (needs->dimmed & ~plan.has_pwm) && !needs_hardware_pwm(&plan))
		result = check_software_pwm(boot, first_pin(needs->dimmed), error);
	if (result < 0)
		return result;

	/* The block is always last, so that no line of the user's undoes it. */
	config_txt_remove_block(boot->config, boot->file);
	write_block(boot, &plan);
	return 0;
}
