// SPDX-License-Identifier: MIT
/* What each chip and clock can show without tearing, found by trying it on the virtual panel. */
#include <stdio.h>

#include "tests/support/scenes.h"

struct row {
	const char *chip;
	enum wiring wiring;
	uint32_t hz;
	enum pixel_format format;
};

static const struct row rows[] = {
	{ "st7789t3", WIRING_4_WIRE, 62500000, PIXEL_FORMAT_RGB444 },
	{ "st7789t3", WIRING_4_WIRE, 62500000, PIXEL_FORMAT_RGB565 },
	{ "st7789t3", WIRING_4_WIRE, 62500000, PIXEL_FORMAT_RGB666 },
	{ "st7789t3", WIRING_3_WIRE, 62500000, PIXEL_FORMAT_RGB565 },
	{ "st7789t3", WIRING_4_WIRE, 50000000, PIXEL_FORMAT_RGB565 },
	{ "st7789t3", WIRING_4_WIRE, 32000000, PIXEL_FORMAT_RGB565 },
	{ "st7789t3", WIRING_4_WIRE, 16000000, PIXEL_FORMAT_RGB565 },
	{ "gc9403", WIRING_4_WIRE, 10000000, PIXEL_FORMAT_RGB565 },
	{ "st7787", WIRING_3_WIRE, 15000000, PIXEL_FORMAT_RGB565 },
	{ "st7732", WIRING_4_WIRE, 18000000, PIXEL_FORMAT_RGB565 },
	{ "st7732", WIRING_3_WIRE, 18000000, PIXEL_FORMAT_RGB565 },
	{ "nv3007", WIRING_4_WIRE, 50000000, PIXEL_FORMAT_RGB565 },
	{ "nv3007", WIRING_4_WIRE, 20000000, PIXEL_FORMAT_RGB565 },
	{ "nv3007", WIRING_QSPI, 50000000, PIXEL_FORMAT_RGB565 },
};

struct trial {
	bool is_tear_free;
	double fps, refresh_hz, usual_hz;
};

static struct trial try_band(const struct panel_setup *setup, int height, int frames)
{
	struct fixture *fixture = fixture_with_picture(setup);
	double usual_hz = fixture_panel_status(&fixture->panels[0]).refresh_hz;
	struct scene scene = { .band = { 0, height } };
	struct scene_result result;

	/* The first run lets the refresh settle. */
	for (int run = 0; run < 2; run++)
		result = show(fixture, draw_band, &scene, frames);
	fixture_free(fixture);
	return (struct trial){ result.torn_refreshes == 0 && result.status.torn_frames == 0, result.fps,
			       result.status.refresh_hz, usual_hz };
}

static int tallest_tear_free_band(const struct panel_setup *setup, int height, bool may_slow)
{
	int tear_free = 0;

	for (int torn = height + 1; torn - tear_free > 1;) {
		int middle = (tear_free + torn) / 2;
		struct trial trial = try_band(setup, middle, 3);

		if (trial.is_tear_free && (may_slow || trial.refresh_hz > trial.usual_hz * 0.99))
			tear_free = middle;
		else
			torn = middle;
	}
	return tear_free;
}

int main(void)
{
	puts("| Chip | Wiring | MHz | Format | Rows | Tear-free at the usual refresh | Tear-free with "
	     "`refresh = "
	     "auto` | Full frames a second |\n"
	     "|---|---|--:|---|--:|--:|--:|--:|");
	for (const struct row *row = rows; row < rows + ARRAY_LENGTH(rows); row++) {
		struct panel_setup setup = panel_setup(row->chip);
		int height = chip_settings_memory(&setup.chip).height;
		struct trial full;

		setup.chip.link = (struct link_settings){ .wiring = row->wiring, .pixel_hz = row->hz };
		setup.chip.format = row->format;
		full = try_band(&setup, height, 61);
		printf("| %s | %s | %g | %s | %d | %d | %d | %.1f%s |\n", row->chip, wiring_name(row->wiring),
		       row->hz / 1e6, pixel_format_name(row->format), height,
		       tallest_tear_free_band(&setup, height, false),
		       tallest_tear_free_band(&setup, height, true), full.fps,
		       full.is_tear_free ? "" : ", torn");
	}
	return 0;
}
