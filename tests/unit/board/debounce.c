// SPDX-License-Identifier: MIT
#include "board/debounce.h"

#include "tests/support/random.h"
#include "tests/support/test.h"

/* A contact, and a daemon that is sometimes late in reading it. */
struct contact {
	struct debounce debounce;
	struct random random;
	int64_t now_ns;
	bool level;
	int presses, releases;
};

static void on_report(void *data, bool is_pressed, int64_t time_ns)
{
	struct contact *contact = data;

	assert_int_equal(is_pressed, contact->presses == contact->releases);
	assert_true(time_ns <= contact->now_ns);
	contact->presses += is_pressed;
	contact->releases += !is_pressed;
}

static void contact_init(struct contact *contact, uint64_t seed)
{
	*contact = (struct contact){ .debounce = { on_report, contact }, .random = { seed } };
}

static void add_edge(struct contact *contact, bool label)
{
	debounce_add_edge(&contact->debounce, (struct gpio_edge){ contact->now_ns, label });
}

static void pass_time(struct contact *contact, int64_t duration_ns, bool timer_fires)
{
	contact->now_ns += duration_ns;
	if (timer_fires && contact->now_ns >= debounce_deadline(&contact->debounce))
		debounce_settle(&contact->debounce, contact->level);
}

/* The kernel labels an edge by the level that it reads later, so all but the last label are arbitrary. */
static void bounce_to(struct contact *contact, bool level)
{
	for (int64_t left = random_between(&contact->random, 0, 12); left > 0; left--) {
		add_edge(contact, random_one_in(&contact->random, 2));
		pass_time(contact, random_between(&contact->random, NS_PER_US, 2 * NS_PER_MS), false);
	}
	contact->level = level;
	add_edge(contact, level);
}

static void test_each_press_counts_once_however_short_bouncy_or_late(UNUSED void **state)
{
	struct contact contact;

	contact_init(&contact, 13);
	for (int count = 1; count <= 5000; count++) {
		bool is_late = random_one_in(&contact.random, 3);
		int64_t longest_ns = random_one_in(&contact.random, 2) ? NS_PER_MS : NS_PER_S;

		bounce_to(&contact, true);
		assert_int_equal(contact.presses, count);
		pass_time(&contact, random_between(&contact.random, 1, longest_ns), !is_late);
		bounce_to(&contact, false);
		assert_int_equal(contact.releases, count - 1);
		pass_time(&contact, random_between(&contact.random, DEBOUNCE_NS, 2 * DEBOUNCE_NS), !is_late);
		assert_int_equal(contact.releases, count - is_late);
	}
}

static void test_the_level_mends_a_lost_edge(UNUSED void **state)
{
	struct contact contact;

	contact_init(&contact, 0);
	add_edge(&contact, true);
	pass_time(&contact, DEBOUNCE_NS, true);
	assert_true(contact.presses == 1 && contact.releases == 1);

	contact.level = true;
	add_edge(&contact, false);
	pass_time(&contact, DEBOUNCE_NS, true);
	assert_true(contact.presses == 2 && contact.releases == 1);
	assert_true(debounce_deadline(&contact.debounce) == TIME_NEVER);
}

static void test_a_held_button_that_loses_contact_for_a_moment_stays_down(UNUSED void **state)
{
	struct contact contact;

	contact_init(&contact, 1);
	bounce_to(&contact, true);
	pass_time(&contact, NS_PER_S, true);
	bounce_to(&contact, false);
	pass_time(&contact, DEBOUNCE_NS - 1, true);
	bounce_to(&contact, true);
	pass_time(&contact, NS_PER_S, true);
	assert_true(contact.presses == 1 && contact.releases == 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_press_counts_once_however_short_bouncy_or_late),
		cmocka_unit_test(test_the_level_mends_a_lost_edge),
		cmocka_unit_test(test_a_held_button_that_loses_contact_for_a_moment_stays_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
