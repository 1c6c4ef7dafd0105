// SPDX-License-Identifier: MIT
/* The TE source's lock, fed with the edges of a simulated line. */
#include "tests/support/test.h"

#include <sys/mman.h>

#include "scanout/vsync.h"
#include "tests/support/random.h"
#include "tests/support/simulated_clock.h"

#define USUAL_PERIOD_NS INT64_C(16856000)

/* A board with nothing but a TE line, whose edges are stamped as the kernel would. */
struct line {
	struct board board;
	struct simulated_clock time; /* stays before the first pulse, so that no edge is stale */
	struct vsync vsync;
	struct vsync_source *source;
	struct te_edge edge; /* the one that the next poll reads */

	struct random random;
	int64_t rise_ns; /* of the next pulse */
	int64_t period_ns, vblank_ns, jitter_ns;
	int missed_one_in, spurious_one_in; /* 0: never */
	bool mislabels_rises, loses_falls;
};

static int listen_te(UNUSED struct board *board, UNUSED bool listen)
{
	return 0;
}

static int read_te(struct board *board, struct te_edge *edges, UNUSED size_t capacity)
{
	edges[0] = CONTAINER_OF(board, struct line, board)->edge;
	return 1;
}

static void line_init(struct line *line)
{
	static const struct board_ops ops = { .listen_te = listen_te, .read_te = read_te };

	*line = (struct line){
		.board = { .ops = &ops, .is_open = true },
		.vsync = { .name = "main", .nominal_period_ns = USUAL_PERIOD_NS },
		.rise_ns = 1001 * NS_PER_S,
		.period_ns = USUAL_PERIOD_NS,
		.vblank_ns = 1176000,
	};
	simulated_clock_init(&line->time);
	line->board.clock = &line->time.clock;
	line->source = vsync_te_new(&line->vsync, &line->board);
	assert_non_null(line->source);
}

static void line_finish(struct line *line)
{
	line->source->ops->destroy(line->source);
}

static void stamp(struct line *line, int64_t time_ns, bool rising)
{
	enum vsync_verdict verdict;

	if (line->missed_one_in && random_one_in(&line->random, line->missed_one_in))
		return;
	line->edge = (struct te_edge){ time_ns + random_between(&line->random, 0, line->jitter_ns), rising };
	line->source->ops->request(line->source, VSYNC_FOR_UPDATE, time_ns);
	assert_int_equal(line->source->ops->poll(line->source, line->edge.time_ns, &verdict), 0);
}

static enum vsync_certainty get_scan(const struct line *line, struct scan *scan)
{
	return line->source->ops->get_scan(line->source, line->rise_ns, scan);
}

static void pulse(struct line *line, int count)
{
	for (; count > 0; count--, line->rise_ns += line->period_ns) {
		stamp(line, line->rise_ns, !line->mislabels_rises);
		if (!line->loses_falls)
			stamp(line, line->rise_ns + line->vblank_ns, false);
		if (line->spurious_one_in && random_one_in(&line->random, line->spurious_one_in)) {
			int64_t at_ns = line->rise_ns +
					random_between(&line->random, line->vblank_ns + line->jitter_ns,
						       line->period_ns - line->jitter_ns - 5000);

			stamp(line, at_ns, true);
			stamp(line, at_ns + 5000, false);
		}
	}
}

static enum vsync_certainty certainty(const struct line *line)
{
	struct scan scan;

	return get_scan(line, &scan);
}

/* How far off is the lock about the refresh after the next? */
static int64_t misjudgment(const struct line *line)
{
	int64_t real_ns = line->rise_ns + line->period_ns + line->vblank_ns;
	struct scan scan;

	assert_int_not_equal(get_scan(line, &scan), VSYNC_UNKNOWN);
	return llabs(scan_next_refresh(&scan, real_ns - line->period_ns / 2) - real_ns);
}

static void test_four_pulses_give_period_phase_and_vblank_at_any_rate(UNUSED void **state)
{
	for (int hz = 20; hz <= 130; hz += 5) {
		struct line line;
		struct scan scan;

		line_init(&line);
		line.period_ns = NS_PER_S / hz;
		pulse(&line, 3);
		assert_int_equal(certainty(&line), VSYNC_UNKNOWN);
		pulse(&line, 1);
		assert_int_equal(get_scan(&line, &scan), VSYNC_CONFIRMED);
		assert_in_range(misjudgment(&line), 0, 10);
		assert_in_range(llround(scan.active_ns), line.period_ns - line.vblank_ns - 10,
				line.period_ns - line.vblank_ns + 10);
		line_finish(&line);
	}
}

static void test_lock_holds_through_jitter_missed_and_spurious_edges(UNUSED void **state)
{
	int beyond_its_error = 0;

	for (uint64_t seed = 0; seed < 200; seed++) {
		struct line line;
		int confirmed = 0;

		line_init(&line);
		line.random.state = seed;
		line.period_ns = line.period_ns * random_between(&line.random, 90, 110) / 100;
		line.vblank_ns = random_between(&line.random, 200, 2000) * NS_PER_US;
		line.jitter_ns = random_between(&line.random, 0, 120) * NS_PER_US;
		line.missed_one_in = 8;
		line.spurious_one_in = 4;
		pulse(&line, 40);
		for (int i = 0; i < 200; i++) {
			struct scan scan;

			pulse(&line, 1);
			if (get_scan(&line, &scan) != VSYNC_CONFIRMED)
				continue;
			confirmed++;
			beyond_its_error += (double)misjudgment(&line) > scan.error_ns;
			assert_in_range(misjudgment(&line), 0, 500 * NS_PER_US);
		}
		assert_in_range(confirmed, 130, 200);
		line_finish(&line);
	}
	/* A stray edge just before a true one cannot be told from it. */
	assert_in_range(beyond_its_error, 0, 200 * 200 / 100);
}

static void test_lock_needs_no_edge_that_is_labeled_as_rising(UNUSED void **state)
{
	static const struct {
		int64_t vblank_us;
		bool loses_falls;
	} cases[] = { { 114, true },  { 114, false }, { 180, true },
		      { 180, false }, { 390, true },  { 900, false } };

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct line line;
		struct scan scan;

		line_init(&line);
		line.vblank_ns = cases[i].vblank_us * NS_PER_US;
		line.loses_falls = cases[i].loses_falls;
		line.mislabels_rises = true;
		pulse(&line, 3);
		for (int pulses = 0; pulses < 30; pulses++) {
			pulse(&line, 1);
			assert_int_equal(get_scan(&line, &scan), VSYNC_CONFIRMED);
			assert_in_range(misjudgment(&line), 0, llround(scan.bias_ns) + 10);
			assert_in_range(llround(scan.error_ns), llround(scan.bias_ns), 500 * NS_PER_US);
		}
		line_finish(&line);
	}
}

static void test_long_pulses_whose_falls_are_lost_are_not_taken_for_short_ones(UNUSED void **state)
{
	struct line line;

	line_init(&line);
	line.loses_falls = true;
	pulse(&line, 20);
	assert_int_equal(certainty(&line), VSYNC_UNKNOWN);
	line_finish(&line);
}

static void test_lock_follows_a_drifting_oscillator(UNUSED void **state)
{
	struct line line;

	line_init(&line);
	pulse(&line, 10);
	for (int i = 0; i < 2000; i++) {
		line.period_ns += 500;
		pulse(&line, 1);
		assert_in_range(misjudgment(&line), 0, 50 * NS_PER_US);
	}
	line_finish(&line);
}

static void test_stale_edges_are_not_trusted(UNUSED void **state)
{
	struct line line;

	line_init(&line);
	pulse(&line, 8);
	line.rise_ns += 40 * line.period_ns;
	assert_int_equal(certainty(&line), VSYNC_UNKNOWN);
	line_finish(&line);
}

static void test_after_a_pause_one_pulse_gives_the_phase_and_the_next_confirms_it(UNUSED void **state)
{
	struct line line;

	line_init(&line);
	pulse(&line, 8);
	line.rise_ns += 3600 * NS_PER_S + 1234567;
	pulse(&line, 1);
	assert_int_equal(certainty(&line), VSYNC_LIKELY);
	assert_in_range(misjudgment(&line), 0, 10);
	pulse(&line, 1);
	assert_int_equal(certainty(&line), VSYNC_CONFIRMED);
	line_finish(&line);
}

static void test_a_lock_at_half_or_twice_the_rate_corrects_itself(UNUSED void **state)
{
	for (int halves = 1; halves <= 4; halves += 3) {
		struct line line;

		line_init(&line);
		line.period_ns = USUAL_PERIOD_NS * halves / 2;
		pulse(&line, 5);
		line.period_ns = USUAL_PERIOD_NS;
		pulse(&line, 8);
		assert_int_equal(llround(line.source->ops->period(line.source)), line.period_ns);
		line_finish(&line);
	}
}

static void test_a_new_rate_is_found_without_being_announced(UNUSED void **state)
{
	struct line line;

	line_init(&line);
	pulse(&line, 20);
	line.period_ns = 21 * NS_PER_MS;
	pulse(&line, 2);
	assert_int_equal(certainty(&line), VSYNC_UNKNOWN);
	pulse(&line, 2);
	assert_in_range(misjudgment(&line), 0, 10);
	line_finish(&line);
}

static void test_each_change_of_state_is_logged_on_request(UNUSED void **state)
{
	AUTO_CLOSE int log = memfd_create("log", MFD_CLOEXEC), saved = dup(STDERR_FILENO);
	AUTO(line_finish) struct line line;
	char text[1024] = "";

	line_init(&line);
	dup2(log, STDERR_FILENO);
	setenv("PANELD_DEBUG", "0", true);
	pulse(&line, 4);
	setenv("PANELD_DEBUG", "1", true);
	stamp(&line, line.rise_ns - 8 * NS_PER_MS, true);
	stamp(&line, line.rise_ns - 6 * NS_PER_MS, false);
	pulse(&line, 3);
	setenv("PANELD_DEBUG", "yes", true);
	line.source->ops->stop(line.source);
	pulse(&line, 3);
	unsetenv("PANELD_DEBUG");
	dup2(saved, STDERR_FILENO);

#define CHANGE(text) "debug: display main: TE: " text " (period 16.856 ms, pulse 1.176 ms)\n"
	assert_true(pread(log, text, sizeof(text) - 1, 0) > 0);
	/* clang-format off */
	assert_string_equal(text, CHANGE("locked -> disturbed, by a stray edge")
				  CHANGE("disturbed -> lost, by a stray edge")
				  CHANGE("lost -> locked, by an expected edge")
				  CHANGE("locked -> paused, by a stop of the scan")
				  CHANGE("paused -> anchored, by a rise")
				  CHANGE("anchored -> locked, by an expected edge"));
	/* clang-format on */
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_four_pulses_give_period_phase_and_vblank_at_any_rate),
		cmocka_unit_test(test_lock_holds_through_jitter_missed_and_spurious_edges),
		cmocka_unit_test(test_lock_needs_no_edge_that_is_labeled_as_rising),
		cmocka_unit_test(test_long_pulses_whose_falls_are_lost_are_not_taken_for_short_ones),
		cmocka_unit_test(test_lock_follows_a_drifting_oscillator),
		cmocka_unit_test(test_stale_edges_are_not_trusted),
		cmocka_unit_test(test_after_a_pause_one_pulse_gives_the_phase_and_the_next_confirms_it),
		cmocka_unit_test(test_a_lock_at_half_or_twice_the_rate_corrects_itself),
		cmocka_unit_test(test_a_new_rate_is_found_without_being_announced),
		cmocka_unit_test(test_each_change_of_state_is_logged_on_request),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
