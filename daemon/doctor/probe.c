// SPDX-License-Identifier: MIT
/* The doctor's test of a running panel: whether it replies, whether it scans, and how fast the bus is. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "board/raspberry_pi.h"
#include "common/text.h"
#include "display/remedy.h"
#include "doctor/doctor.h"
#include "scanout/scanline.h"

#define SHOW_NS NS_PER_S
#define TE_POLL_NS (20 * NS_PER_MS)   /* often enough for the kernel's queue of 16 edges */
#define SAME_PULSE_NS (2 * NS_PER_MS) /* edges that are closer than this belong to one pulse */

enum {
	STRIPES = 8,
	/* Enough whole frames, even of the smallest memory, for the bus to be timed well. */
	FRAMES = 2,
	MAX_PULSES = 256,
	SURVEYS = 3, /* of the scanline, since a busy host can spoil one */
};

struct pulses {
	unsigned count;
	int64_t period_ns[MAX_PULSES], high_ns[MAX_PULSES];
	int64_t rise_ns, fall_ns; /* the times of the last edges, or 0 */
};

int doctor_reconcile(struct chip *chip, struct clock *clock, struct chip_state state)
{
	int64_t resume_ns = 0;
	int result;

	while ((result = chip_reconcile(chip, &state, &resume_ns)) == -EAGAIN)
		clock_sleep_until(clock, resume_ns);
	return result;
}

/* Black and white are the same bytes in every format. */
static int write_stripes(struct chip *chip)
{
	struct size memory = chip_capabilities(chip).memory;
	size_t stride = chip_row_bytes(chip, memory.width);
	AUTO_FREE uint8_t *pixels = malloc(stride * memory.height);
	int result = 0;

	if (!pixels)
		return -ENOMEM;
	for (int y = 0; y < memory.height; y++)
		memset(pixels + y * stride, y * STRIPES / memory.height % 2 ? 0x00 : 0xff, stride);
	for (int frame = 0; frame < FRAMES && result == 0; frame++)
		result = chip_write_window(chip, (struct rect){ 0, 0, memory.width, memory.height }, pixels,
					   stride);
	return result;
}

/*
 * The kernel labels an edge by the level that the line has a moment later, so a short pulse may give one edge
 * or two that all bear the label of its end.
 */
static void pulses_add(struct pulses *pulses, struct te_edge edge)
{
	bool was_low = pulses->fall_ns > pulses->rise_ns;
	bool is_short_high = !edge.rising && was_low && edge.time_ns - pulses->fall_ns > SAME_PULSE_NS;

	if (!edge.rising && !is_short_high) {
		pulses->fall_ns = edge.time_ns;
		return;
	}
	if (edge.time_ns - pulses->rise_ns < SAME_PULSE_NS && !was_low)
		return;
	if (pulses->rise_ns > 0 && pulses->count < MAX_PULSES) {
		pulses->period_ns[pulses->count] = MAX(edge.time_ns - pulses->rise_ns, 1);
		pulses->high_ns[pulses->count++] =
			(was_low ? pulses->fall_ns : edge.time_ns) - pulses->rise_ns;
	}
	pulses->rise_ns = edge.time_ns;
	if (is_short_high)
		pulses->fall_ns = edge.time_ns + 1;
}

static int listen_for_pulses(struct board *board, struct pulses *pulses)
{
	int64_t end_ns = clock_now(board->clock) + SHOW_NS;
	int result = board->ops->listen_te(board, true);

	while (result >= 0 && clock_now(board->clock) < end_ns) {
		struct te_edge edges[16];

		clock_sleep_until(board->clock, clock_now(board->clock) + TE_POLL_NS);
		result = board->ops->read_te(board, edges, ARRAY_LENGTH(edges));
		for (int i = 0; i < result; i++)
			pulses_add(pulses, edges[i]);
	}
	return result < 0 ? result : board->ops->listen_te(board, false);
}

static int compare_times(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static int64_t median(int64_t *times_ns, unsigned count)
{
	qsort(times_ns, count, sizeof(*times_ns), compare_times);
	return times_ns[count / 2];
}

/* Returns whether updates can be timed by the pulses. */
static bool report_pulses(struct doctor *doctor, struct pulses *pulses, int64_t expected_ns)
{
	if (pulses->count < 5) {
		doctor_report(doctor, FINDING_WARNING, "te",
			      "TE does not pulse; if there were stripes, check that wire, and if there were "
			      "none, the chip has not woken: check its power, reset, D/C and the SPI wires");
		return false;
	}

	double period_ns = (double)median(pulses->period_ns, pulses->count);
	double hz = NS_PER_S / period_ns, expected_hz = NS_PER_S / (double)expected_ns;
	double tolerance = doctor->settings->chip.controller->is_generic ? 1.0 : 0.15;
	bool is_inverted = (double)median(pulses->high_ns, pulses->count) > period_ns / 2;

	if (is_inverted)
		doctor_report(
			doctor, FINDING_WARNING, "te",
			"TE pulses at %.1f Hz, but is active most of the time; change the line's polarity",
			hz);
	else if (fabs(hz / expected_hz - 1) > tolerance)
		doctor_report(doctor, FINDING_WARNING, "te",
			      "TE pulses at %.1f Hz, and %.1f was expected; the wire may pick up noise, the "
			      "module may lock the rate registers, or it is another chip",
			      hz, expected_hz);
	else
		doctor_report(doctor, FINDING_OK, "te", "TE pulses at %.1f Hz", hz);
	return !is_inverted;
}

static bool check_te(struct doctor *doctor, const struct chip *chip, struct board *board)
{
	struct pulses pulses = { 0 };
	int result = listen_for_pulses(board, &pulses);

	if (result < 0)
		doctor_report(doctor, FINDING_WARNING, "te",
			      "cannot watch the line (%s); choose one that can interrupt", strerror(-result));
	return result >= 0 && report_pulses(doctor, &pulses, chip_refresh_period(chip, 0));
}

/* Returns whether the chip can be read. */
static bool check_replies(struct doctor *doctor, struct chip *chip)
{
	const struct controller *expected = doctor->settings->chip.controller;
	enum chip_health health = CHIP_HEALTH_UNKNOWN;
	uint32_t id = 0;
	bool has_id = chip_identity(chip, &id);
	const struct controller *named = controller_with_id(id);

	if (named && !controller_has_id(expected, id) && !expected->is_generic)
		doctor_report(doctor, FINDING_WARNING, "id", "%06x is the ID of the %s; set controller = %s",
			      id, named->name, named->name);
	else if (has_id && expected->id != 0 && !named)
		doctor_report(doctor, FINDING_WARNING, "id",
			      "the ID is %06x, not %06x; unless the module's maker has changed it, this is "
			      "another chip, or read-speed is too high",
			      id, expected->id);
	else if (has_id)
		doctor_report(doctor, FINDING_OK, "id", "the ID is %06x", id);

	if (chip_check_health(chip, &health) == 0 && health == CHIP_HEALTH_GOOD)
		doctor_report(doctor, FINDING_OK, "read", "the chip reports that it is awake and on");
	else if (health == CHIP_HEALTH_FAULTY)
		doctor_report(doctor, FINDING_PROBLEM, "read",
			      "the chip answers, but has not woken; check its supply and reset, and lower "
			      "command-speed");
	else
		doctor_report(doctor, FINDING_WARNING, "read",
			      "the chip gives no answer that makes sense; check the read wire and whether it "
			      "is separate or shared, or set read-wire = none");
	return health == CHIP_HEALTH_GOOD;
}

static void survey_scanline(struct doctor *doctor, struct chip *chip, struct clock *clock)
{
	struct scanline_reader reader = { .chip = chip, .clock = clock };
	struct scanline_survey survey = { 0 };
	int result = 0;

	for (int i = 0; i < SURVEYS && result == 0 && !survey.is_believed; i++)
		result = scanline_survey(&reader, chip_refresh_period(chip, 0), &survey);
	if (result < 0 || !survey.is_believed) {
		doctor_report(doctor, FINDING_WARNING, "tearing",
			      "moving pictures can tear, since the chip's count of its scan makes no sense; "
			      "try a lower read-speed");
		return;
	}
	doctor_report(doctor, doctor->has_found_read_wire ? FINDING_NOTE : FINDING_OK, "tearing",
		      "%supdates can be tear-free, timed by the chip's scanline at %.1f Hz%s",
		      doctor->has_found_read_wire ? "with that read-wire, " : "", NS_PER_S / survey.period_ns,
		      chip_capabilities(chip).scanline == SCANLINE_UNCONFIRMED
			      ? "; if the stripes vanished early, this read blanks the panel, so remove "
				"scanline-sync"
			      : "");
}

/* Says whether updates can be tear-free without TE. It reads the scanline only if the daemon would. */
static void check_scanline(struct doctor *doctor, struct chip *chip, struct clock *clock, bool can_read)
{
	const struct controller *controller = doctor->settings->chip.controller;
	enum scanline_sync sync = doctor->settings->scanout.scanline_sync;

	if (controller->scanline == SCANLINE_NONE || !can_read)
		doctor_report(doctor, FINDING_NOTE, "tearing", "moving pictures can tear; %s",
			      remedy_for_no_timing(doctor->settings, false));
	else if (sync == SCANLINE_SYNC_NO)
		doctor_report(doctor, FINDING_NOTE, "tearing",
			      "moving pictures can tear; remove scanline-sync = no");
	else if (!scanline_sync_applies(sync, controller->scanline))
		doctor_report(doctor, FINDING_NOTE, "tearing",
			      "moving pictures can tear; reading the scanline of the %s is unconfirmed and "
			      "may blank the glass, so it was not tried; to try it, %sset scanline-sync = "
			      "yes, and watch the stripes as the doctor runs again",
			      controller->name, doctor->has_found_read_wire ? "add that read-wire, " : "");
	else
		survey_scanline(doctor, chip, clock);
}

static void check_clock(struct doctor *doctor, const struct chip *chip)
{
	double asked_hz = chip_settings_link(&doctor->settings->chip).pixel_hz;
	struct bus_costs costs = chip_bus_costs(chip);
	struct rect glass = doctor->settings->scanout.glass;
	double bytes = (double)chip_row_bytes(chip, glass.width) * glass.height;
	double frame_ns =
		bytes * costs.byte_ns + ceil(bytes / (double)costs.message_bytes) * costs.message_ns;
	struct error advice = { "" };
	bool is_slow = raspberry_pi_explain_clock(
		doctor->settings->board.is_virtual ? RASPBERRY_PI_NONE : raspberry_pi_model(doctor->sysfs),
		(struct spi_clock){ asked_hz, costs.slowest_clock_hz, costs.fastest_clock_hz }, &advice);

	doctor_report(doctor, is_slow ? FINDING_NOTE : FINDING_OK, "clock",
		      "pixels go at %.1f MHz, a message costs %.0f us, and the whole glass takes %.1f ms%s%s",
		      costs.clock_hz / 1e6, costs.message_ns / NS_PER_US, frame_ns / NS_PER_MS,
		      is_slow ? "; " : "", advice.text);
}

static int show_stripes(struct chip *chip, struct board *board)
{
	int result = doctor_reconcile(chip, board->clock, (struct chip_state){ .power = POWER_ON });

	if (result == 0)
		result = write_stripes(chip);
	if (result == 0)
		result = doctor_reconcile(chip, board->clock,
					  (struct chip_state){ POWER_ON, .display_on = true, .light = 1 });
	return result < 0 ? result : board->ops->set_backlight(board, 1);
}

void doctor_probe_panel(struct doctor *doctor, struct board *board)
{
	struct chip *chip = chip_new(doctor->settings->name, &doctor->settings->chip, board);
	int result = chip ? show_stripes(chip, board) : -ENOMEM;
	int64_t end_ns = clock_now(board->clock) + SHOW_NS;

	if (result < 0) {
		doctor_report(doctor, FINDING_PROBLEM, "panel",
			      "starting the panel failed (%s); the kernel's log may say why",
			      strerror(-result));
		chip_free(chip);
		return;
	}

	check_clock(doctor, chip);

	bool can_read = chip_capabilities(chip).can_read && check_replies(doctor, chip);
	bool is_fixed = doctor->settings->board.has_fixed_pins;

	if (board->has_te && check_te(doctor, chip, board))
		doctor_report(doctor, FINDING_OK, "tearing", "updates can be tear-free, timed by TE");
	else if (can_read || !board->has_te)
		check_scanline(doctor, chip, board->clock, can_read);
	clock_sleep_until(board->clock, end_ns);
	doctor_report(doctor, FINDING_NOTE, "panel",
		      "black and white stripes were sent for a second. If they showed, start paneld and run "
		      "panelctl testcard --timeout 30s. %s",
		      is_fixed ? "If not, check that the board or its cable sits firmly on the right pins, "
				 "and that module names this very version of the board"
			       : "If the glass stayed dark, check the backlight; if it was lit but blank, "
				 "check D/C, chip select and reset, then try spi-mode = 3 and a lower speed");

	board->ops->set_backlight(board, 0);
	doctor_reconcile(chip, board->clock, (struct chip_state){ .power = POWER_OFF });
	chip_free(chip);
}
