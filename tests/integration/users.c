// SPDX-License-Identifier: MIT
/*
 * Permissions, quotas and fairness between users. Only root can connect as another user; see also
 * unit/server/access.c.
 */
#include <errno.h>
#include <grp.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#include "tests/support/raw_client.h"

#define OPEN_TO_ALL HARNESS_DISPLAY "[socket]\nmode = 0666\n"
#define NAMED(id, text) CREATE(id, .name = (char[]){ text }), BUFFER(8, 8, 32)
#define RETAINED PROPERTIES(GIVEN(retained, true))
#define SUBSCRIBE_INPUT REQUEST(SubscribeInput, SUBSCRIBE_INPUT, subscribe_input, GIVEN(enabled, true))
#define REMOVE(text) REQUEST(RemoveSurface, REMOVE_SURFACE, remove_surface, .name = (char[]){ text })

/* Numbers that no account needs to have. */
struct user {
	uid_t uid;
	gid_t gid, other_group;
};

static const struct user kiosk = { 61001, 61001, 61001 }, guest = { 61002, 61002, 61002 };
static const struct user primary_operator = { 61003, 61100, 61003 }, extra_operator = { 61004, 61004, 61100 };

static void start(struct harness *harness, const char *config_text)
{
	if (geteuid() != 0) {
		print_error("NOT RUN: this test connects as other users, which takes root\n");
		skip();
	}
	assert_int_equal(chmod(harness->folder, 0755), 0);
	harness_start(harness, config_text);
}

static void become(struct user user)
{
	assert_int_equal(seteuid(0), 0);
	assert_int_equal(setgroups(1, &user.other_group), 0);
	assert_int_equal(setegid(user.gid), 0);
	assert_int_equal(seteuid(user.uid), 0);
}

static struct raw_client open_as(struct harness *harness, struct user user)
{
	become(user);

	struct raw_client client = raw_open(harness);

	become((struct user){ 0 });
	return client;
}

static struct raw_client connect_as(struct harness *harness, struct user user)
{
	struct raw_client client = open_as(harness, user);

	assert_int_equal(raw_call(&client, REQUEST(Hello, HELLO, hello, GIVEN(version, PROTO_VERSION)), -1),
			 0);
	return client;
}

static int try_library_as(struct harness *harness, struct user user, const char *words)
{
	struct paneld *connection = paneld_new();

	become(user);

	int result = paneld_open(connection, harness->socket.text);

	become((struct user){ 0 });
	if (!strstr(paneld_error(connection), words))
		fail_msg("no \"%s\" in: %s", words, paneld_error(connection));
	paneld_free(connection);
	return result;
}

static void test_socket_admits_its_group_and_nobody_else(void **state)
{
	start(*state, HARNESS_DISPLAY "[socket]\ngroup = 61100\n");
	assert_int_equal(try_library_as(*state, extra_operator, ""), 0);
	assert_int_equal(try_library_as(*state, guest, "group"), -EACCES);
}

static void test_ordinary_user_cannot_change_the_surface_of_another(void **state)
{
	start(*state, OPEN_TO_ALL);

	AUTO_RAW struct raw_client owner = connect_as(*state, kiosk), other = connect_as(*state, guest);
	AUTO_CLOSE int fd = sealed_memfd(64, 0xffffff);

	assert_int_equal(raw_call(&owner, COMMIT(NAMED(1, "logo"), RETAINED), fd), 0);
	raw_expect_refusal(&other, REMOVE("logo"), -1, EACCES, "other-surfaces");
	raw_expect_refusal(&other, REQUEST(SetSurface, SET_SURFACE, set_surface, .name = (char[]){ "logo" }),
			   -1, EACCES, "other-surfaces");
	raw_expect_refusal(&other, REQUEST(InjectTouch, INJECT_TOUCH, inject_touch), -1, EACCES,
			   "use sudo, or add the user to \"other-surfaces\"");
	raw_expect_refusal(&other, REQUEST(InjectButton, INJECT_BUTTON, inject_button), -1, EACCES,
			   "use sudo, or add the user to \"other-surfaces\"");

	/* The same name is a surface of its own, and all that clearing takes. */
	assert_int_equal(raw_call(&other, COMMIT(NAMED(1, "logo"), RETAINED), fd), 0);
	assert_int_equal(harness_surface_count(*state), 2);
	assert_int_equal(raw_call(&other, REQUEST(ClearSurfaces, CLEAR_SURFACES, clear_surfaces), -1), 0);
	assert_int_equal(harness_surface_count(*state), 1);

	harness_panelctl(*state, "remove", "logo");
	assert_int_equal(raw_wait_for(&owner, PANELD__EVENT__BODY_CLOSED)->closed->reason,
			 PANELD__CLOSE_REASON__CLOSE_REASON_REMOVED);
}

static void test_each_privilege_is_reserved_by_its_own_key(void **state)
{
	const struct {
		const char *key;
		Paneld__Request *request;
	} cases[] = {
		{ "overlay-layer", COMMIT(CREATE(1), BUFFER(8, 8, 32), PROPERTIES(GIVEN(layer, 2))) },
		{ "alert-layer", COMMIT(CREATE(2), BUFFER(8, 8, 32), PROPERTIES(GIVEN(layer, 3))) },
		{ "screenshot", REQUEST(Screenshot, SCREENSHOT, screenshot) },
		{ "brightness", REQUEST(SetBrightness, SET_BRIGHTNESS, set_brightness, GIVEN(percent, 50)) },
		{ "brightness", REQUEST(SetLight, SET_LIGHT, set_light, GIVEN(percent, 50)) },
		{ "brightness", REQUEST(SetCabc, SET_CABC, set_cabc) },
		{ "power", REQUEST(SetPower, SET_POWER, set_power) },
		{ "power", REQUEST(Wake, WAKE, wake) },
		{ "power", REQUEST(Inhibit, INHIBIT, inhibit, GIVEN(inhibitor, 1)) },
		{ "power", REQUEST(Reinit, REINIT, reinit) },
		{ "power", REQUEST(Suspend, SUSPEND, suspend) },
		{ "power", REQUEST(Resume, RESUME, resume) },
		{ "input", SUBSCRIBE_INPUT },
	};
	AUTO_CLOSE int memfd = sealed_memfd(64, 0);

	start(*state, OPEN_TO_ALL "[access]\noverlay-layer = 61001\nalert-layer = 61001\nscreenshot = 61001\n"
				  "brightness = 61001\npower = 61001\ninput = 61001\n");

	AUTO_RAW struct raw_client allowed = connect_as(*state, kiosk), denied = connect_as(*state, guest);

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		Paneld__Request__BodyCase type = cases[i].request->body_case;
		int fd = type == PANELD__REQUEST__BODY_COMMIT || type == PANELD__REQUEST__BODY_SCREENSHOT
				 ? memfd
				 : -1;

		raw_expect_refusal(&denied, cases[i].request, fd, EACCES, cases[i].key);
		assert_int_equal(raw_call(&allowed, cases[i].request, fd), 0);
	}
	assert_int_equal(raw_call(&denied, COMMIT(CREATE(1), BUFFER(8, 8, 32)), memfd), 0);
	raw_expect_refusal(&denied, COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(layer, 3))), -1, EACCES,
			   "alert-layer");
}

static void test_groups_count_whether_primary_or_not_and_a_reload_applies_at_once(void **state)
{
	Paneld__Request *wake = REQUEST(Wake, WAKE, wake);

	start(*state, OPEN_TO_ALL);

	AUTO_RAW struct raw_client primary = connect_as(*state, primary_operator);
	AUTO_RAW struct raw_client extra = connect_as(*state, extra_operator),
				   outsider = connect_as(*state, guest);

	assert_int_equal(raw_call(&outsider, wake, -1), 0);
	harness_write_config(*state, OPEN_TO_ALL "[access]\npower = @61100\n");
	harness_signal(*state, SIGHUP);
	WAIT_UNTIL(raw_call(&outsider, wake, -1) == EACCES);
	assert_int_equal(raw_call(&primary, wake, -1), 0);
	assert_int_equal(raw_call(&extra, wake, -1), 0);
}

/* These check the next input that a subscriber hears of. */

static void expect_touch(struct raw_client *subscriber, int x, const char *surface)
{
	const Paneld__Input *input = raw_wait_for(subscriber, PANELD__EVENT__BODY_INPUT)->input;

	assert_true(input->touch && input->touch->x == x);
	assert_string_equal(input->surface_name ? input->surface_name : "", surface);
	assert_int_equal(raw_wait_for(subscriber, PANELD__EVENT__BODY_INPUT)->input->touch->phase,
			 PANELD__TOUCH_PHASE__TOUCH_PHASE_UP);
}

static void expect_button(struct raw_client *subscriber, const char *name, Paneld__ButtonState state)
{
	const Paneld__Button *button = raw_wait_for(subscriber, PANELD__EVENT__BODY_INPUT)->input->button;

	assert_true(button && button->state == state);
	assert_string_equal(button->name, name);
}

static void expect_press(struct raw_client *subscriber, const char *name)
{
	expect_button(subscriber, name, PANELD__BUTTON_STATE__BUTTON_STATE_PRESSED);
	expect_button(subscriber, name, PANELD__BUTTON_STATE__BUTTON_STATE_RELEASED);
}

#define WITHOUT_LONG_PRESS HARNESS_DISPLAY "long-press = never\n[socket]\nmode = 0666\n"

static void test_a_subscriber_hears_nothing_that_is_meant_for_another_user(void **state)
{
	start(*state, WITHOUT_LONG_PRESS);

	AUTO_RAW struct raw_client owner = connect_as(*state, kiosk), script = connect_as(*state, kiosk);
	AUTO_RAW struct raw_client other = connect_as(*state, guest), root = raw_connect(*state);
	AUTO_CLOSE int fd = sealed_memfd(64, 0xffffff);

	harness_panelctl(*state, "fill", "navy", "--name", "wallpaper", "--layer", "background");
	assert_int_equal(raw_call(&script, SUBSCRIBE_INPUT, -1), 0);
	assert_int_equal(raw_call(&other, SUBSCRIBE_INPUT, -1), 0);
	assert_int_equal(
		raw_call(&owner,
			 COMMIT(CREATE(1), BUFFER(8, 8, 32),
				PROPERTIES(GIVEN(accepts_touch, true), GIVEN(accepts_buttons, true))),
			 fd),
		0);
	assert_int_equal(raw_call(&owner, COMMIT(NAMED(2, "digit"), PROPERTIES(GIVEN(x, 10))), fd), 0);

	/* Root has no subscriber yet, so a touch on its wallpaper is meant for nobody in particular. */
	harness_panelctl(*state, "touch", "30,1");
	expect_touch(&script, 30, "");
	expect_touch(&other, 30, "");
	assert_int_equal(raw_call(&root, SUBSCRIBE_INPUT, -1), 0);

	harness_panelctl(*state, "touch", "1,1");
	harness_panelctl(*state, "touch", "11,1");
	harness_panelctl(*state, "press", "secret");
	expect_touch(&script, 1, "");
	expect_touch(&script, 11, "digit");
	expect_press(&script, "secret");

	assert_int_equal(raw_call(&owner,
				  COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(blocks_touch, true),
								       GIVEN(accepts_buttons, false))),
				  -1),
			 0);
	harness_panelctl(*state, "touch", "31,1");
	harness_panelctl(*state, "press", "public");
	expect_touch(&script, 31, "");
	expect_press(&other, "public");
	expect_press(&root, "public");
}

/* Returns the last value of the client's status if that is "held_buttons", or else "(absent)". */
static const char *held_buttons(struct raw_client *client)
{
	assert_int_equal(raw_call(client, REQUEST(GetStatus, GET_STATUS, get_status), -1), 0);

	const Paneld__Record *record = client->event->reply->records[0];
	const Paneld__Value *last = record->values[record->n_values - 1];

	return strcmp(last->name, "held_buttons") == 0 ? last->text : "(absent)";
}

static void test_the_status_hides_a_button_that_is_held_for_another_user(void **state)
{
	start(*state, WITHOUT_LONG_PRESS "[access]\ninput = 61001, 61002\n");

	AUTO_RAW struct raw_client owner = connect_as(*state, kiosk), other = connect_as(*state, guest);
	AUTO_RAW struct raw_client denied = connect_as(*state, primary_operator);
	AUTO_CLOSE int fd = sealed_memfd(64, 0xffffff);

	harness_panelctl(*state, "press", "hold", "public");
	WAIT_UNTIL(strcmp(held_buttons(&other), "public") == 0);
	assert_int_equal(
		raw_call(&owner,
			 COMMIT(CREATE(1), BUFFER(8, 8, 32), PROPERTIES(GIVEN(accepts_buttons, true))), fd),
		0);
	harness_panelctl(*state, "press", "hold", "secret");
	WAIT_UNTIL(strcmp(held_buttons(&owner), "public secret") == 0);
	assert_string_equal(held_buttons(&other), "public");
	assert_string_equal(held_buttons(&denied), "(absent)");

	raw_close(&owner);
	WAIT_UNTIL(harness_surface_count(*state) == 0);
	assert_string_equal(held_buttons(&other), "public");
}

static void test_a_named_surface_hides_its_touches_even_while_its_user_does_not_follow_input(void **state)
{
	start(*state, WITHOUT_LONG_PRESS);

	AUTO_RAW struct raw_client other = connect_as(*state, guest);

	harness_panelctl(*state, "fill", "red", "--name", "digit", "--size", "20x20");
	assert_int_equal(raw_call(&other, SUBSCRIBE_INPUT, -1), 0);
	harness_panelctl(*state, "touch", "19,1");
	harness_panelctl(*state, "touch", "20,1");
	expect_touch(&other, 20, "");
}

static void test_a_reload_that_takes_input_away_ends_the_press_and_then_panelctl_input(void **state)
{
	start(*state, WITHOUT_LONG_PRESS);

	/*
	 * The capability lets the user reach the build folder. paneld looks only at the user and the groups.
	 */
	struct process *script =
		harness_spawn(*state, ARGUMENTS("setpriv", "--reuid=61002", "--regid=61002", "--clear-groups",
						"--inh-caps=+dac_override", "--ambient-caps=+dac_override",
						"panelctl", "input"));

	WAIT_UNTIL((harness_panelctl(*state, "press", "first"), *process_read(script)->output));
	harness_panelctl(*state, "press", "hold", "last");
	WAIT_UNTIL(strstr(process_read(script)->output, "last pressed"));
	harness_write_config(*state, WITHOUT_LONG_PRESS "[access]\ninput = none\n");
	harness_signal(*state, SIGHUP);
	process_expect(script, 1);
	assert_non_null(strstr(script->output, "last pressed\nbutton main last released canceled\n"));
	assert_non_null(strstr(script->errors, "user 61002 may not follow touches and buttons"));
}

static void test_a_subscriber_hears_nothing_after_it_has_lost_the_permission(void **state)
{
	start(*state, WITHOUT_LONG_PRESS);

	AUTO_RAW struct raw_client script = connect_as(*state, guest), probe = connect_as(*state, guest);

	assert_int_equal(raw_call(&script, SUBSCRIBE_INPUT, -1), 0);
	harness_write_config(*state, WITHOUT_LONG_PRESS "[access]\ninput = none\n");
	harness_signal(*state, SIGHUP);
	assert_non_null(raw_wait_for(&script, PANELD__EVENT__BODY_INPUT)->input->revoked);
	harness_panelctl(*state, "press", "secret");
	harness_write_config(*state, WITHOUT_LONG_PRESS);
	harness_signal(*state, SIGHUP);
	WAIT_UNTIL(raw_call(&probe, SUBSCRIBE_INPUT, -1) == 0);

	/* raw_call() would discard any input that came before its reply. */
	assert_true(raw_send(&script, SUBSCRIBE_INPUT, -1));
	harness_panelctl(*state, "press", "public");
	expect_press(&script, "public");
}

static void test_connections_are_limited_for_each_user(void **state)
{
	start(*state, OPEN_TO_ALL "[limits]\nconnections = 2\n");

	AUTO_RAW struct raw_client first = connect_as(*state, guest), silent = open_as(*state, guest);
	AUTO_RAW struct raw_client third = open_as(*state, guest);

	raw_expect_fatal(&third, EDQUOT, "limit of 2 connections");
	assert_int_equal(try_library_as(*state, guest, "limit of 2 connections"), -EDQUOT);
	assert_int_equal(try_library_as(*state, kiosk, ""), 0);
	raw_close(&silent);
	WAIT_UNTIL(try_library_as(*state, guest, "") == 0);
}

static void test_retained_surfaces_count_against_their_user_even_after_a_restart(void **state)
{
	start(*state, OPEN_TO_ALL "[limits]\nsurfaces = 2\npixel-memory = 1MiB\n");

	AUTO_RAW struct raw_client before = connect_as(*state, guest);
	AUTO_CLOSE int fd = sealed_memfd(512 * 512, 0);
	Paneld__Request *large =
		COMMIT(CREATE(1, .name = (char[]){ "large" }), BUFFER(512, 511, 2048), RETAINED);

	assert_int_equal(raw_call(&before, large, fd), 0);
	harness_restart(*state);

	AUTO_RAW struct raw_client after = connect_as(*state, guest), other = connect_as(*state, kiosk);

	raw_expect_refusal(&after, COMMIT(CREATE(2), BUFFER(512, 2, 2048)), fd, EDQUOT, "pixel-memory");
	assert_int_equal(raw_call(&after, COMMIT(CREATE(2), BUFFER(8, 8, 32)), fd), 0);
	raw_expect_refusal(&after, COMMIT(GIVEN(surface, 2), BUFFER(512, 2, 2048)), fd, EDQUOT,
			   "pixel-memory");
	raw_expect_refusal(&after, COMMIT(CREATE(3), BUFFER(1, 1, 4)), fd, EDQUOT, "limit of 2 surfaces");
	assert_int_equal(raw_call(&other, large, fd), 0);

	/* At the limit, a surface can still be replaced; and removing it makes room. */
	assert_int_equal(raw_call(&after, large, fd), 0);
	assert_int_equal(raw_call(&after, REMOVE("large"), -1), 0);
	assert_int_equal(raw_call(&after, COMMIT(CREATE(3), BUFFER(512, 511, 2048)), fd), 0);
}

enum {
	FLOODERS = 40,
	FLOOD_COMMITS = 100,
};

/* Each commit moves the surface one further, so that its position counts the commits that were handled. */
static void flood(struct raw_client *client)
{
	uint32_t all[] = { 0, 0, 1000, 1000 };
	uint8_t bytes[FLOOD_COMMITS * 32];
	size_t length = 0;

	for (int x = 1; x <= FLOOD_COMMITS; x++)
		length += proto_pack(
			&COMMIT(GIVEN(surface, 1), PROPERTIES(GIVEN(x, x)), .n_damage = 4, .damage = all)
				 ->base,
			bytes + length);
	raw_send_bytes(client, bytes, length, -1);
}

static int64_t sum_positions(const Paneld__Reply *list)
{
	int64_t sum = 0;

	assert_int_equal(list->n_records, FLOODERS);
	for (size_t i = 0; i < list->n_records; i++)
		for (size_t j = 0; j < list->records[i]->n_values; j++)
			if (strcmp(list->records[i]->values[j]->name, "x") == 0)
				sum += list->records[i]->values[j]->integer;
	return sum;
}

static void test_flood_from_many_connections_does_not_starve_another_client(void **state)
{
	start(*state, OPEN_TO_ALL);

	AUTO_RAW struct raw_client other_user = connect_as(*state, kiosk),
				   same_user = connect_as(*state, guest);
	AUTO_CLOSE int fd = sealed_memfd(600 * 600, 0);
	Paneld__Request *list = REQUEST(ListSurfaces, LIST_SURFACES, list_surfaces);
	struct raw_client flooders[FLOODERS];

	for (size_t i = 0; i < FLOODERS; i++) {
		flooders[i] = connect_as(*state, guest);
		assert_int_equal(raw_call(&flooders[i], COMMIT(CREATE(1), BUFFER(600, 600, 2400)), fd), 0);
	}
	harness_signal(*state, SIGSTOP);
	for (size_t i = 0; i < FLOODERS; i++)
		flood(&flooders[i]);
	PROTO_SET(list, id, 1);
	raw_send(&other_user, list, -1);
	raw_send(&same_user, list, -1);
	harness_signal(*state, SIGCONT);

	assert_in_range(sum_positions(raw_next_event(&other_user)->reply), 0, FLOODERS * FLOOD_COMMITS / 20);
	assert_in_range(sum_positions(raw_next_event(&same_user)->reply), 0, FLOODERS * FLOOD_COMMITS / 20);
	for (size_t i = 0; i < FLOODERS; i++)
		raw_close(&flooders[i]);
}

static void test_clear_and_remove_say_whose_surface_is_in_the_way(void **state)
{
	struct harness *harness = *state;

	/* The capability lets the guest reach a build tree that is closed to other users. */
	start(harness, OPEN_TO_ALL);
	harness_panelctl(harness, "testcard");

	const char *script =
		"guest() { setpriv --reuid 61002 --regid 61002 --clear-groups --inh-caps=+dac_override \\\n"
		"    --ambient-caps=+dac_override panelctl \"$@\"; }\n"
		"guest fill red && guest clear && ! guest remove testcard";
	const char *errors = process_expect(harness_spawn(harness, ARGUMENTS("sh", "-c", script)), 0)->errors;

	assert_non_null(strstr(
		errors, "left \"testcard\", which belongs to user 0; clear as that user, or with sudo"));
	assert_non_null(
		strstr(errors, "\"testcard\" belongs to user 0, so do this as that user or with sudo"));
	assert_int_equal(harness_surface_count(harness), 1);
	assert_string_equal(harness_panelctl(harness, "clear")->errors, "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		harness_test(test_socket_admits_its_group_and_nobody_else),
		harness_test(test_ordinary_user_cannot_change_the_surface_of_another),
		harness_test(test_each_privilege_is_reserved_by_its_own_key),
		harness_test(test_groups_count_whether_primary_or_not_and_a_reload_applies_at_once),
		harness_test(test_a_subscriber_hears_nothing_that_is_meant_for_another_user),
		harness_test(
			test_a_named_surface_hides_its_touches_even_while_its_user_does_not_follow_input),
		harness_test(test_the_status_hides_a_button_that_is_held_for_another_user),
		harness_test(test_a_reload_that_takes_input_away_ends_the_press_and_then_panelctl_input),
		harness_test(test_a_subscriber_hears_nothing_after_it_has_lost_the_permission),
		harness_test(test_connections_are_limited_for_each_user),
		harness_test(test_retained_surfaces_count_against_their_user_even_after_a_restart),
		harness_test(test_flood_from_many_connections_does_not_starve_another_client),
		harness_test(test_clear_and_remove_say_whose_surface_is_in_the_way),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
