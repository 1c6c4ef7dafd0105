// SPDX-License-Identifier: MIT
#include "display/remedy.h"

/* Measurements of a steady clock differ by less than this factor. */
#define CLOCK_NOISE 1.1

#define WIRE_TE "wire the chip's TE pin and set te"
#define WIRE_REPLIES ", or wire its replies and set read-wire"

static const char *fixed_pins_remedy(const struct display_settings *settings, bool may_answer)
{
	if (settings->board.has_te_pin)
		return "remove te = none, since this board has a TE pin";
	if (!may_answer || settings->chip.controller->scanline == SCANLINE_NONE)
		return "this board has no TE pin, and paneld cannot read its scanline as it is set up";
	if (settings->chip.link.read_wire != READ_WIRE_NONE)
		return "try scanline-sync = yes";
	return "this board has no TE pin; stop paneld, and sudo panelctl doctor tries to read the scanline";
}

const char *remedy_for_no_timing(const struct display_settings *settings, bool may_answer)
{
	enum scanline_support support = settings->chip.controller->scanline;

	if (settings->board.has_fixed_pins)
		return fixed_pins_remedy(settings, may_answer && display_settings_allow_reads(settings));
	if (support == SCANLINE_NONE)
		return WIRE_TE "; this chip cannot tell its scanline";
	if (settings->chip.link.wiring == WIRING_16_BIT)
		return WIRE_TE "; 16-bit wiring cannot read the scanline";
	if (settings->board.spi.chip_select == CHIP_SELECT_NONE)
		return WIRE_TE "; without chip select the scanline cannot be read";
	if (settings->chip.link.read_wire != READ_WIRE_NONE)
		return may_answer ? WIRE_TE ", or try scanline-sync = yes" : WIRE_TE;
	if (!scanline_sync_applies(settings->scanout.scanline_sync, support))
		return WIRE_TE WIRE_REPLIES " and scanline-sync = yes";
	return WIRE_TE WIRE_REPLIES;
}

const char *remedy_for_tearing(const struct display_settings *settings, const struct scanout_status *status)
{
	if (!status->vsync_source)
		return status->has_vsync_wire ? "check the wire that paneld's log warns of"
					      : remedy_for_no_timing(settings, !settings->forbids_reads);
	if (status->tear_cause == TEAR_CAUSE_NONE)
		return NULL;

	/* A virtual panel's clock is steady, and seems to change only when the sender is held up. */
	bool clock_varies = status->bus_fastest_hz > CLOCK_NOISE * status->bus_slowest_hz;

	if (clock_varies && !settings->board.is_virtual)
		return "the SPI clock keeps changing; pin the host's core clock, as panelctl doctor says";
	if (status->tear_cause == TEAR_CAUSE_SLOW_BUS)
		return "an update was too large for the bus; raise speed, or change less at a time";
	return "an update was held up; give paneld real-time priority, or lighten the host's load";
}

const char *remedy_for_reset(const struct display_settings *settings, bool has_wire, struct error *remedy)
{
	const char *why_seen = chip_settings_why_repaint_shows(&settings->chip);
	const char *wire =
		display_settings_allow_reads(settings) ? "set te or read-wire; or " : "set te; or ";

	if (has_wire)
		wire = settings->scanout.health_interval_ns == TIME_NEVER ? "set health-interval; or "
									  : "check the TE or read wire; or ";
	else if (settings->board.has_fixed_pins)
		wire = settings->board.has_te_pin ? "remove te = none; or " : "";
	if (why_seen)
		error_set(remedy, 0, "%sset repaint-interval = 30s, which may be seen, since %s", wire,
			  why_seen);
	else
		error_set(remedy, 0, "%sset repaint-interval = auto", wire);
	return remedy->text;
}
