// SPDX-License-Identifier: MIT
/* Who gets a button, and that nobody is left with one that is down, through the real daemon and library. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "proto/socket_path.h"
#include "tests/support/random.h"
#include "tests/support/raw_client.h"

#define WITH_BUTTONS HARNESS_DISPLAY "buttons = a:GPIO5, b:GPIO6, c:GPIO16\nlong-press = never\n"
#define WHOLE ((struct rect){ 0, 0, 240, 320 })
#define CORNER ((struct rect){ 0, 0, 50, 50 })

struct listener {
	struct paneld *connection;
	struct paneld_surface *surface;
	char heard[256];
	int key_code;
};

static void on_event(const struct paneld_event *event, void *data)
{
	static const char *const states[] = { "down", "up", "long" };
	struct listener *listener = data;
	size_t used = strlen(listener->heard);

	if (!event->button)
		return;
	listener->key_code = event->key_code;
	snprintf(listener->heard + used, sizeof(listener->heard) - used, "%s %s%s%s;", event->button,
		 event->canceled ? "canceled" : states[event->button_state],
		 event->surface_name ? " on " : "", event->surface_name ? event->surface_name : "");
}

static void place(struct harness *harness, struct listener *listener, const char *name, struct rect rect)
{
	*listener = (struct listener){ .connection = harness_connect(harness) };
	listener->surface = paint_surface(listener->connection, rect, 0xffffffff);
	paneld_surface_set_name(listener->surface, name);
	paneld_surface_set_accepts_buttons(listener->surface, true);
	paneld_set_handler(listener->connection, on_event, listener);
	present(listener->surface);
}

static void subscribe(struct harness *harness, struct listener *listener)
{
	*listener = (struct listener){ .connection = harness_connect(harness) };
	paneld_set_handler(listener->connection, on_event, listener);
	assert_int_equal(paneld_subscribe_input(listener->connection, true), 0);
}

static void expect(struct listener *listener, const char *heard)
{
	WAIT_UNTIL(paneld_dispatch(listener->connection, 0) >= 0 && strlen(listener->heard) >= strlen(heard));
	assert_string_equal(listener->heard, heard);
	listener->heard[0] = '\0';
}

static void test_an_alert_takes_the_buttons_and_gives_them_back(void **state)
{
	struct harness *harness = *state;
	struct listener page, script;

	harness_start(harness, WITH_BUTTONS);
	place(harness, &page, NULL, WHOLE);
	subscribe(harness, &script);
	harness_panelctl(harness, "press", "hold", "a");
	expect(&page, "a down;");

	harness_panelctl(harness, "fill", "red", "--name", "alarm", "--layer", "alert", "--size", "9x9",
			 "--take-buttons");
	expect(&page, "a canceled;");
	harness_panelctl(harness, "press", "release", "a");
	harness_panelctl(harness, "press", "b");
	expect(&script, "a down;a up;b down on alarm;b up on alarm;");

	harness_restart(harness);
	assert_int_equal(paneld_settle(page.connection, NULL), 0);
	assert_int_equal(paneld_settle(script.connection, NULL), 0);
	harness_panelctl(harness, "press", "hold", "b");
	expect(&script, "b down on alarm;");
	harness_panelctl(harness, "remove", "alarm");
	harness_panelctl(harness, "press", "release", "b");
	harness_panelctl(harness, "press", "long", "c");
	expect(&page, "c down;c long;c up;");
}

static void test_a_surface_that_is_hidden_covered_or_removed_loses_its_press(void **state)
{
	const char *const *const changes[] = {
		ARGUMENTS("panelctl", "set", "menu", "--visible", "no"),
		ARGUMENTS("panelctl", "set", "menu", "--at", "500,0"),
		ARGUMENTS("panelctl", "set", "menu", "--lower"),
		ARGUMENTS("panelctl", "set", "menu", "--timeout", "1ms"),
		ARGUMENTS("panelctl", "remove", "menu"),
		ARGUMENTS("panelctl", "fill", "red", "--layer", "overlay", "--size", "50x50"),
	};
	struct harness *harness = *state;
	struct listener page, menu;

	harness_start(harness, WITH_BUTTONS);
	place(harness, &page, NULL, WHOLE);
	for (size_t i = 0; i < ARRAY_LENGTH(changes); i++) {
		place(harness, &menu, "menu", CORNER);
		harness_panelctl(harness, "press", "hold", "a");
		expect(&menu, "a down;");
		process_expect(harness_spawn(harness, changes[i]), 0);
		expect(&menu, "a canceled;");
		harness_panelctl(harness, "press", "release", "a");
		harness_panelctl(harness, "press", "b");
		expect(&page, "b down;b up;");
		paneld_surface_free(menu.surface);
		assert_int_equal(paneld_settle(menu.connection, NULL), 0);
	}
}

static void test_a_press_ends_when_the_daemon_dies_and_not_only_when_it_returns(void **state)
{
	struct listener page, script;

	harness_start(*state, WITH_BUTTONS);
	place(*state, &page, NULL, WHOLE);
	subscribe(*state, &script);
	harness_panelctl(*state, "press", "hold", "a");
	expect(&page, "a down;");
	expect(&script, "a down;");
	harness_kill(*state);
	expect(&page, "a canceled;");
	expect(&script, "a canceled;");
}

static void test_a_virtual_panel_has_the_configured_buttons_and_the_keys_of_the_kernel(void **state)
{
	struct harness *harness = *state;
	struct listener page;

	harness_start(harness, WITH_BUTTONS);
	place(harness, &page, NULL, WHOLE);
	assert_string_equal(harness_status(harness, NULL, "buttons")->text, "a b c");
	assert_non_null(strstr(harness_panelctl_fails(harness, 1, "press", "x")->errors, "are: a b c"));
	assert_non_null(strstr(harness_panelctl_fails(harness, 1, "press", "a\nb")->errors, "letters"));
	harness_panelctl(harness, "press", "hold", "A");
	assert_non_null(strstr(harness_panelctl_fails(harness, 1, "press", "a")->errors, "down already"));
	expect(&page, "a down;");
#if HAVE_INPUT
	harness_panelctl(harness, "press", "KEY_ENTER");
	expect(&page, "KEY_ENTER down;KEY_ENTER up;");
	assert_int_equal(page.key_code, 28);
#endif
}

/* Random use, in which each finger and button must go down and up by turns for each recipient. */

enum {
	SURFACE_COUNT = 3,
	BUTTON_COUNT = 4, /* a to d */
	FINGER_COUNT = 2,
};

struct ledger {
	bool is_down[BUTTON_COUNT + FINGER_COUNT];
	int presses, cancellations;
};

struct storm {
	struct harness *harness;
	struct paneld *connection;
	struct random random;
	struct paneld_surface *surfaces[SURFACE_COUNT];
	struct ledger ledgers[SURFACE_COUNT + 1]; /* the last is the subscription's */
};

static void on_storm_event(const struct paneld_event *event, void *data)
{
	struct ledger *ledger = data;

	if (!event->button && event->type != PANELD_EVENT_TOUCH && event->type != PANELD_EVENT_DISPLAY_TOUCH)
		return;

	bool *is_down = &ledger->is_down[event->button ? *event->button - 'a' : BUTTON_COUNT + event->finger];
	bool begins = event->button ? event->button_state == PANELD_BUTTON_PRESSED
				    : event->phase == PANELD_TOUCH_DOWN;
	bool ends = event->button ? event->button_state == PANELD_BUTTON_RELEASED
				  : event->phase >= PANELD_TOUCH_UP;

	assert_int_equal(*is_down, !begins);
	*is_down = !ends;
	ledger->presses += begins && event->button;
	ledger->cancellations += event->canceled;
}

static int pick(struct storm *storm, int count)
{
	return (int)random_between(&storm->random, 0, count - 1);
}

static void renew_surface(struct storm *storm, int index)
{
	paneld_surface_free(storm->surfaces[index]);
	memset(storm->ledgers[index].is_down, 0, sizeof(storm->ledgers[index].is_down));

	struct paneld_surface *surface = storm->surfaces[index] =
		paint_surface(storm->connection, (struct rect){ 0, 0, 20 + 5 * index, 20 }, 0xffffffff);

	paneld_surface_set_name(surface, (char[]){ (char)('0' + index), '\0' });
	paneld_surface_set_accepts_buttons(surface, true);
	paneld_surface_set_accepts_touch(surface, true);
	paneld_surface_set_handler(surface, on_storm_event, &storm->ledgers[index]);
	assert_int_equal(paneld_surface_commit(surface), 0);
}

static void change_surface(struct storm *storm)
{
	int index = pick(storm, SURFACE_COUNT);
	struct paneld_surface *surface = storm->surfaces[index];

	paneld_surface_set_visible(surface, pick(storm, 4) > 0);
	paneld_surface_set_accepts_buttons(surface, pick(storm, 4) > 0);
	paneld_surface_set_timeout(surface, pick(storm, 8) == 0);
	if (pick(storm, 2))
		paneld_surface_raise(surface);
	if (paneld_surface_commit(surface) < 0 || pick(storm, 10) == 0)
		renew_surface(storm, index);
	else if (pick(storm, 8) == 0)
		paneld_remove_surface(storm->connection, NULL, (char[]){ (char)('0' + index), '\0' });
}

/* The configurations differ in their buttons, and some restart the panel or replace the display. */
static void reload(struct storm *storm)
{
	static const char *const configurations[][2] = {
		{ WITH_BUTTONS, "a b c" },
		{ HARNESS_DISPLAY "buttons = a:GPIO5, d:GPIO6\nlong-press = 100ms\n", "a d" },
		{ HARNESS_DISPLAY "buttons = b:GPIO5, c:GPIO6\nrotation = 90\n", "b c" },
		{ "[display other]\ncontroller = st7789t3\nspi = virtual\nbuttons = a:GPIO5, b:GPIO6\n",
		  "a b" },
	};
	const char *const *configuration = configurations[pick(storm, ARRAY_LENGTH(configurations))];

	if (strcmp(harness_status(storm->harness, NULL, "buttons")->text, configuration[1]) == 0)
		return;
	harness_write_config(storm->harness, configuration[0]);
	harness_signal(storm->harness, SIGHUP);
	WAIT_UNTIL(strcmp(harness_status(storm->harness, NULL, "buttons")->text, configuration[1]) == 0);
}

/* The daemon refuses what is impossible, such as pressing a button that is down, and that does not matter. */
static void take_step(struct storm *storm)
{
	int kind = pick(storm, 100);
	char name[] = { (char)('a' + pick(storm, BUTTON_COUNT)), '\0' };
	int value = pick(storm, 3), finger = pick(storm, FINGER_COUNT);

	if (kind < 50)
		paneld_inject_button(storm->connection, NULL, name, value);
	else if (kind < 65)
		paneld_inject_touch(storm->connection, NULL, value, finger, pick(storm, 40), 5);
	else if (kind < 92)
		change_surface(storm);
	else if (kind < 96)
		assert_int_equal(paneld_subscribe_input(storm->connection, value > 0), 0);
	else if (kind < 99)
		assert_int_equal(paneld_set_power(storm->connection, NULL, PANELD_POWER_SLEEP), 0);
	else
		reload(storm);
	paneld_dispatch(storm->connection, 0);
}

static bool is_anything_down(struct storm *storm)
{
	bool is_down = false;

	/* Two round trips, since the daemon passes on an event after it has replied to the injection. */
	for (int i = 0; i < 2; i++)
		paneld_list_free(paneld_list_surfaces(storm->connection, NULL));
	while (paneld_dispatch(storm->connection, 0) > 0)
		continue;
	for (size_t i = 0; i < ARRAY_LENGTH(storm->ledgers); i++)
		for (size_t j = 0; j < BUTTON_COUNT + FINGER_COUNT; j++)
			is_down |= storm->ledgers[i].is_down[j];
	return is_down;
}

static void test_no_client_is_left_with_a_button_or_a_finger_down(void **state)
{
	harness_start(*state, WITH_BUTTONS);

	struct storm storm = { .harness = *state, .connection = harness_connect(*state), .random = { 13 } };

	paneld_set_handler(storm.connection, on_storm_event, &storm.ledgers[SURFACE_COUNT]);
	for (int i = 0; i < SURFACE_COUNT; i++)
		renew_surface(&storm, i);
	for (int round = 1; round <= 60; round++) {
		for (int step = 0; step < 50; step++)
			take_step(&storm);
		if (round % 20 == 10) {
			harness_kill(storm.harness);
			harness_restart(storm.harness);
		}
		for (int i = 0; i < BUTTON_COUNT; i++)
			paneld_inject_button(storm.connection, NULL, (char[]){ (char)('a' + i), '\0' },
					     PANELD_BUTTON_RELEASED);
		for (int finger = 0; finger < FINGER_COUNT; finger++)
			paneld_inject_touch(storm.connection, NULL, PANELD_TOUCH_UP, finger, 0, 0);
		WAIT_UNTIL(!is_anything_down(&storm));
	}
	for (size_t i = 0; i < ARRAY_LENGTH(storm.ledgers); i++)
		assert_true(storm.ledgers[i].presses >= 10 && storm.ledgers[i].cancellations >= 3);
	harness_disconnect(storm.harness, storm.connection);
}

/* A daemon from before buttons. */

/* Gives each request the same reply, which suits Hello and GetStatus, and has no features. */
static void serve_as_version_1_0(int listening)
{
	Paneld__Value *values[] = {
		MESSAGE(Value, value, .name = (char[]){ "name" }, .content_case = PANELD__VALUE__CONTENT_TEXT,
			.text = (char[]){ "main" }),
		MESSAGE(Value, value, .name = (char[]){ "width" },
			.content_case = PANELD__VALUE__CONTENT_INTEGER),
		MESSAGE(Value, value, .name = (char[]){ "height" },
			.content_case = PANELD__VALUE__CONTENT_INTEGER),
	};
	Paneld__Record *status = MESSAGE(Record, record, .n_values = ARRAY_LENGTH(values), .values = values);
	Paneld__Reply *reply = MESSAGE(Reply, reply, .hello = MESSAGE(Hello, hello, GIVEN(version, 1)));
	Paneld__Event *event = MESSAGE(Event, event, .body_case = PANELD__EVENT__BODY_REPLY, .reply = reply);
	int client = accept4(listening, NULL, NULL, SOCK_CLOEXEC);
	uint8_t bytes[256];

	/* The requests are so short that only the first byte of their length counts. */
	while (recv(client, bytes, PROTO_PREFIX_BYTES, MSG_WAITALL) > 0) {
		size_t length = (size_t)recv(client, bytes, bytes[0], MSG_WAITALL);
		Paneld__Request *request = paneld__request__unpack(NULL, length, bytes);

		PROTO_SET(reply, id, request->id);
		reply->records = &status;
		reply->n_records = request->body_case == PANELD__REQUEST__BODY_GET_STATUS;
		proto_send(client, bytes, proto_pack(&event->base, bytes), -1);
		paneld__request__free_unpacked(request, NULL);
	}
}

static void test_a_daemon_that_would_ignore_the_request_for_buttons_is_an_error(void **state)
{
	struct harness *harness = *state;
	AUTO_CLOSE int listening = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct sockaddr_un address;

	assert_int_equal(proto_socket_address(harness->socket.text, &address), 0);
	assert_int_equal(bind(listening, (struct sockaddr *)&address, sizeof(address)), 0);
	assert_int_equal(listen(listening, 1), 0);

	pid_t daemon = fork();

	if (daemon == 0) {
		serve_as_version_1_0(listening);
		_exit(0);
	}

	struct paneld *connection = paneld_connect(harness->socket.text);
	struct paneld_surface *surfaces[] = { paint_surface(connection, CORNER, 0),
					      paneld_surface_by_name(connection, NULL, "menu") };

	for (size_t i = 0; i < ARRAY_LENGTH(surfaces); i++) {
		paneld_surface_set_accepts_buttons(surfaces[i], true);
		assert_int_equal(paneld_surface_commit(surfaces[i]), -EOPNOTSUPP);
		assert_non_null(strstr(paneld_error(connection), "too old"));
		paneld_surface_set_accepts_buttons(surfaces[i], false);
		assert_int_equal(paneld_surface_commit(surfaces[i]), 0);
	}
	paneld_free(connection);
	assert_int_equal(waitpid(daemon, NULL, 0), daemon);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_an_alert_takes_the_buttons_and_gives_them_back),
		harness_test(test_a_surface_that_is_hidden_covered_or_removed_loses_its_press),
		harness_test(test_a_press_ends_when_the_daemon_dies_and_not_only_when_it_returns),
		harness_test(test_a_virtual_panel_has_the_configured_buttons_and_the_keys_of_the_kernel),
		harness_test(test_no_client_is_left_with_a_button_or_a_finger_down),
		harness_test(test_a_daemon_that_would_ignore_the_request_for_buttons_is_an_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
