// SPDX-License-Identifier: MIT
/*
 * The one judge of all drivers: a virtual ST7789T3 at 62.5 MHz, on the simulated clock.
 * Usage: replay FRAMES [TRACE]. FRAMES holds 240x320 XRGB8888 pictures. They go through paneld's scanout,
 * or the TRACE of another driver (see peers.py) is sent in their place. Prints the figures as JSON.
 */
#include <stdio.h>
#include <sys/stat.h>

#include "tests/support/scenes.h"

#define CLOCK_HZ 62500000
#define PEER_FRAME_NS (NS_PER_S / 25)

enum record_kind {
	RECORD_COMMAND,
	RECORD_DATA,
	RECORD_NEXT_FRAME
};

static size_t frame_bytes(const struct fixture_panel *panel)
{
	return sizeof(uint32_t) * panel->size.width * panel->size.height;
}

static struct rect read_frame(struct fixture_panel *panel, void *frames)
{
	assert_int_equal(fread(fixture_panel_pixel(panel, 0, 0), frame_bytes(panel), 1, frames), 1);
	return fixture_panel_whole(panel);
}

static void send_traced_frame(struct board *board, FILE *trace)
{
	uint32_t head[2];
	uint8_t bytes[4096];

	while (fread(head, sizeof(head), 1, trace) == 1 && head[0] != RECORD_NEXT_FRAME) {
		struct spi_segment segment = {
			.tx = bytes, .length = head[1], .speed_hz = CLOCK_HZ, .word_bits = 8, .lanes = 1
		};

		assert_true(head[1] <= sizeof(bytes) && fread(bytes, head[1], 1, trace) == 1);
		assert_int_equal(board->ops->set_line(board, BOARD_LINE_DC, head[0] == RECORD_DATA), 0);
		assert_int_equal(board->ops->transfer(board, &segment, 1), 0);
	}
}

/* The peers have no pace of their own, and are offered frames slowly enough for most to be seen. */
static void play_trace(struct fixture *fixture, struct tear_checker *checker, FILE *frames, FILE *trace,
		       int count)
{
	for (int i = 0; i < count; i++) {
		int64_t next_ns = fixture->now_ns + PEER_FRAME_NS;

		read_frame(checker->panel, frames);
		tear_checker_expect(checker);
		send_traced_frame(checker->panel->board, trace);
		clock_sleep_until(&fixture->clock, next_ns);
	}
}

static void play(struct fixture *fixture, FILE *frames, FILE *trace, int count)
{
	struct fixture_panel *panel = &fixture->panels[0];
	struct tear_checker *checker;
	int64_t busy_ns;

	read_frame(panel, frames);
	if (trace)
		send_traced_frame(panel->board, trace);
	else
		fixture_panel_submit(panel, fixture_panel_whole(panel));
	fixture_run(fixture, NS_PER_S);

	busy_ns = virtual_panel_status(panel->virtual).counters.busy_ns;
	checker = tear_checker_new(panel, read_frame, frames);
	if (trace)
		play_trace(fixture, checker, frames, trace, count);
	else
		tear_checker_start(checker, count);
	tear_checker_wait(checker, fixture);
	fixture_panel_assert_right(panel);
	busy_ns = virtual_panel_status(panel->virtual).counters.busy_ns - busy_ns;

	printf("{\"bus_ms\": %f, \"tear-free\": %d, \"torn\": %d, \"fps\": %f}\n",
	       (double)busy_ns / NS_PER_MS / count, checker->intact_frames, checker->torn_refreshes,
	       tear_checker_tear_free_fps(checker));
	tear_checker_free(checker);
}

int main(int argc, char **argv)
{
	struct panel_setup setup = panel_setup("st7789t3");
	FILE *frames = argc > 1 ? fopen(argv[1], "re") : NULL,
	     *trace = argc > 2 ? fopen(argv[2], "re") : NULL;
	struct fixture *fixture;
	struct stat file;

	if (!frames || (argc > 2 && !trace) || fstat(fileno(frames), &file) < 0) {
		fputs("usage: replay FRAMES [TRACE]\n", stderr);
		return 2;
	}
	setup.chip.link.pixel_hz = CLOCK_HZ;
	fixture = fixture_with_picture(&setup);
	play(fixture, frames, trace, (int)((size_t)file.st_size / frame_bytes(&fixture->panels[0])) - 1);
	fixture_free(fixture);
	return 0;
}
