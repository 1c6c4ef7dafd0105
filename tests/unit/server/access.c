// SPDX-License-Identifier: MIT
/* Quotas and layer privileges, without root. */
#include <stdio.h>
#include <string.h>

#include "server/client.h"
#include "tests/unit/server/server_fixture.h"

#define INHIBIT(id, where) \
	REQUEST(Inhibit, INHIBIT, inhibit, GIVEN(inhibitor, id), .display = (char[]){ where })

/* Neither is root, nor the user who runs the test, both of whom hold every privilege. */
#define KIOSK (geteuid() + 1)
#define GUEST (geteuid() + 2)

static void test_connections_are_limited_for_each_user(void **state)
{
	struct fixture *fixture = *state;

	fixture->settings.limits.connections = 2;
	server_reload(fixture->server, &fixture->settings);

	AUTO_RAW struct raw_client first = connect_as(fixture, GUEST), silent = open_as(fixture, GUEST);
	AUTO_RAW struct raw_client third = open_as(fixture, GUEST), other = connect_as(fixture, KIOSK);

	raw_expect_fatal(&third, EDQUOT, "limit of 2 connections");
	raw_close(&silent);
	expect_success(fixture, &first, REQUEST(Sync, SYNC, sync));

	AUTO_RAW struct raw_client later = connect_as(fixture, GUEST);
}

static void test_surfaces_are_limited_for_each_user_over_all_connections_and_displays(void **state)
{
	struct fixture *fixture = *state;

	fixture->settings.limits.surfaces = 2;
	server_reload(fixture->server, &fixture->settings);

	AUTO_RAW struct raw_client first = connect_as(fixture, GUEST), second = connect_as(fixture, GUEST);
	AUTO_RAW struct raw_client other = connect_as(fixture, KIOSK);
	Paneld__Request *third = COMMIT(CREATE(3), BUFFER(1, 1, 4));

	expect_success(fixture, &first, COMMIT(NAMED(1, "clock"), BUFFER(1, 1, 4)));
	expect_success(fixture, &second, COMMIT(CREATE(1, .display = (char[]){ "side" }), BUFFER(1, 1, 4)));
	expect(fixture, &first, third, EDQUOT, "limit of 2 surfaces");
	expect_success(fixture, &other, third);

	/* At the limit, a surface can still be replaced, and releasing one makes room. */
	expect_success(fixture, &first, COMMIT(NAMED(2, "clock"), BUFFER(1, 1, 4)));
	expect_success(fixture, &second, REQUEST(Release, RELEASE, release, GIVEN(surface, 1)));
	expect_success(fixture, &first, third);
}

static void test_pixel_memory_is_limited_for_each_user(void **state)
{
	struct fixture *fixture = *state;

	fixture->settings.limits.pixel_bytes = 1000;
	server_reload(fixture->server, &fixture->settings);

	AUTO_RAW struct raw_client client = connect_as(fixture, GUEST), other = connect_as(fixture, KIOSK);

	expect_success(fixture, &client, COMMIT(CREATE(1), BUFFER(10, 15, 40)));
	expect(fixture, &client, COMMIT(CREATE(2), BUFFER(1, 11, 40)), EDQUOT, "pixel-memory");
	expect_success(fixture, &client, COMMIT(CREATE(2), BUFFER(1, 10, 40)));
	expect_success(fixture, &other, COMMIT(CREATE(1), BUFFER(10, 25, 40)));

	/* A surface can grow only by what another has given back. */
	expect(fixture, &client, COMMIT(GIVEN(surface, 2), BUFFER(1, 11, 40)), EDQUOT, "pixel-memory");
	expect_success(fixture, &client, COMMIT(GIVEN(surface, 1), BUFFER(10, 14, 40)));
	expect_success(fixture, &client, COMMIT(GIVEN(surface, 2), BUFFER(1, 11, 40)));
}

static void test_retained_surfaces_count_against_their_user_after_a_restart(void **state)
{
	struct fixture *fixture = *state;
	AUTO_RAW struct raw_client before = connect_as(fixture, GUEST);

	expect_success(fixture, &before,
		       COMMIT(NAMED(1, "logo"), BUFFER(10, 20, 40), PROPERTIES(GIVEN(retained, true))));
	fixture->settings.limits.surfaces = 2;
	fixture->settings.limits.pixel_bytes = 1000;
	restart_server(fixture);

	AUTO_RAW struct raw_client after = connect_as(fixture, GUEST);

	expect(fixture, &after, COMMIT(CREATE(1), BUFFER(10, 6, 40)), EDQUOT, "pixel-memory");
	expect_success(fixture, &after, COMMIT(CREATE(1), BUFFER(1, 1, 4)));
	expect(fixture, &after, COMMIT(CREATE(2), BUFFER(1, 1, 4)), EDQUOT, "limit of 2 surfaces");
}

static void test_inhibitors_are_limited_for_each_connection_over_all_displays(void **state)
{
	struct fixture *fixture = *state;
	AUTO_RAW struct raw_client client = connect_as(fixture, GUEST), other = connect_as(fixture, GUEST);

	for (uint32_t id = 1; id < CLIENT_MAX_INHIBITORS; id++)
		expect_success(fixture, &client, INHIBIT(id, "main"));
	expect(fixture, &client, INHIBIT(1, "side"), EINVAL, "unused");
	expect_success(fixture, &client, INHIBIT(100, "side"));
	expect(fixture, &client, INHIBIT(101, "side"), EDQUOT, "16 inhibitors");

	/* Another connection has its own numbers, and cannot release those of the first. */
	expect_success(fixture, &other, INHIBIT(1, "main"));
	expect_success(fixture, &other, REQUEST(Uninhibit, UNINHIBIT, uninhibit, GIVEN(inhibitor, 2)));
	expect(fixture, &client, INHIBIT(101, "side"), EDQUOT, "16 inhibitors");
	expect_success(fixture, &client, REQUEST(Uninhibit, UNINHIBIT, uninhibit, GIVEN(inhibitor, 2)));
	expect_success(fixture, &client, INHIBIT(101, "side"));
}

static void test_layer_that_is_inherited_by_replacement_needs_its_privilege(void **state)
{
	static const struct {
		Paneld__Layer layer;
		enum privilege privilege;
		const char *key;
	} cases[] = {
		{ PANELD__LAYER__LAYER_OVERLAY, PRIVILEGE_OVERLAY_LAYER, "overlay-layer" },
		{ PANELD__LAYER__LAYER_ALERT, PRIVILEGE_ALERT_LAYER, "alert-layer" },
	};
	struct fixture *fixture = *state;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		AUTO_RAW struct raw_client client = connect_as(fixture, GUEST);
		Paneld__Layer layer = cases[i].layer;

		expect_success(fixture, &client,
			       COMMIT(NAMED(1, "banner"), BUFFER(1, 1, 4), PROPERTIES(GIVEN(layer, layer))));
		expect_success(fixture, &client, COMMIT(NAMED(2, "banner"), BUFFER(1, 1, 4)));
		assert_int_equal(client.event->reply->placement->layer, layer);

		fixture->settings.access[cases[i].privilege] =
			(struct access_rule){ .users = { KIOSK }, .user_count = 1 };
		server_reload(fixture->server, &fixture->settings);
		expect(fixture, &client, COMMIT(NAMED(3, "banner"), BUFFER(1, 1, 4)), EACCES, cases[i].key);
		expect(fixture, &client,
		       COMMIT(NAMED(3, "banner"), BUFFER(1, 1, 4), PROPERTIES(GIVEN(layer, layer))), EACCES,
		       cases[i].key);

		/* The old surface is still there, and can be replaced on a layer that is open to all. */
		expect_success(fixture, &client, COMMIT(GIVEN(surface, 2)));
		expect_success(fixture, &client,
			       COMMIT(NAMED(3, "banner"), BUFFER(1, 1, 4),
				      PROPERTIES(GIVEN(layer, PANELD__LAYER__LAYER_NORMAL))));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		server_test(test_connections_are_limited_for_each_user),
		server_test(test_surfaces_are_limited_for_each_user_over_all_connections_and_displays),
		server_test(test_pixel_memory_is_limited_for_each_user),
		server_test(test_retained_surfaces_count_against_their_user_after_a_restart),
		server_test(test_inhibitors_are_limited_for_each_connection_over_all_displays),
		server_test(test_layer_that_is_inherited_by_replacement_needs_its_privilege),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
