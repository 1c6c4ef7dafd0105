# SPDX-License-Identifier: MIT
"""Events arrive as objects: by iteration, under asyncio and in another event loop."""

import asyncio
import select
from unittest import mock

import paneld
from support import BLACK, GREEN, PATIENCE, RED, DaemonTest, main, next_event, solid, wait_until


class Events(DaemonTest):
    def show_surface(self, **options):
        surface = self.connection.surface((8, 8), position=(10, 20), **options)
        surface.show(solid(RED, surface.size))
        surface.wait_presented(PATIENCE)
        return surface

    def press(self, button, states=("pressed", "released")):
        for state in states:
            self.observer.inject_button(button, state)

    def test_touches_and_buttons_come_with_their_surface(self):
        surface = self.show_surface(accepts_touch=True, accepts_buttons=True)
        self.observer.inject_touch("down", 12, 23, finger=4)
        touch = next(self.connection.events(PATIENCE))
        self.assertEqual(touch, paneld.TouchEvent(surface=surface, phase=paneld.TouchPhase.DOWN, finger=4,
                                                  x=2, y=3, time_ns=touch.time_ns))
        self.press("KEY_ENTER")
        self.press("a", ("pressed", "long-press", "released"))
        buttons = [next_event(self.connection, paneld.ButtonEvent) for _ in range(5)]
        self.assertEqual([(each.button, each.state, each.key_code, each.clicked) for each in buttons], [
            ("KEY_ENTER", "pressed", 28, False), ("KEY_ENTER", "released", 28, True),
            ("a", "pressed", 0, False), ("a", "long-press", 0, False), ("a", "released", 0, False)])

    def test_a_button_is_held_from_before_the_connection_until_its_release(self):
        self.press("a", ["pressed", "long-press"])
        self.press("b", ["pressed"])
        program = self.connect()
        wait_until(lambda: program.held_buttons() == {"a", "b"})
        self.press("a", ["released"])
        wait_until(lambda: program.held_buttons() == {"b"})
        self.observer.set_power("sleep")
        wait_until(lambda: not program.held_buttons())

    def test_held_buttons_need_the_permission_to_follow_input(self):
        with mock.patch.object(self.connection, "status", return_value={"name": "main"}):
            self.assertRaisesRegex(paneld.PermissionDeniedError, '"input"', self.connection.held_buttons)

    def test_subscriptions_bring_changes_and_the_display_s_input(self):
        self.show_surface(name="next")
        self.connection.subscribe("power", paneld.Topic.BRIGHTNESS)
        self.connection.subscribe_input()
        self.observer.set_brightness(30)
        change = next_event(self.connection, paneld.ChangeEvent)
        self.assertEqual((change.display, change.topic, change.values["brightness"]),
                         ("main", "brightness", 30))
        self.observer.inject_touch("down", 12, 23)
        touch = next_event(self.connection, paneld.DisplayTouchEvent)
        self.assertEqual((touch.display, touch.surface_name, touch.x, touch.y), ("main", "next", 12, 23))
        self.press("b")
        button = next_event(self.connection, paneld.DisplayButtonEvent)
        self.assertEqual((button.button, button.surface_name), ("b", None))

    def test_a_surface_learns_that_it_is_covered_expired_or_replaced(self):
        surface = self.show_surface(name="note", frame_events=True)
        self.assertEqual(next_event(self.connection, paneld.FrameEvent).serial, 1)
        with self.observer.surface() as cover:
            cover.show(solid(GREEN))
            self.assertEqual(next_event(self.connection, paneld.VisibilityEvent).visibility, "covered")
        surface.set(timeout=0.01)
        surface.commit()
        self.assertEqual(next_event(self.connection, paneld.ClosedEvent).reason, "expired")
        self.assert_glass({(10, 20): BLACK})
        surface.set(timeout=0)
        surface.commit()
        self.assert_glass({(10, 20): RED})

        self.observer.surface(name="note").show(solid(GREEN))
        self.assertEqual(next_event(self.connection, paneld.ClosedEvent).reason, "replaced")
        self.assertRaisesRegex(paneld.StaleSurfaceError, "note", surface.show, solid(RED, surface.size))

    def test_iteration_ends_on_time_even_if_each_event_causes_another(self):
        surface = self.show_surface(frame_events=True)
        for _ in self.connection.events(0.05):
            surface.commit()
            surface.wait_frame(PATIENCE)
        self.assertGreater(surface.serial, 1)

    def test_the_descriptor_is_readable_while_there_are_events(self):
        self.show_surface(accepts_buttons=True)
        self.assertEqual(select.select([self.connection], [], [], 0)[0], [])
        self.press("a", ["pressed"])
        self.assertEqual(select.select([self.connection], [], [], PATIENCE)[0], [self.connection])
        self.assertEqual([event.button for event in self.connection.events(0)], ["a"])
        self.assertEqual(select.select([self.connection], [], [], 0)[0], [])

    def test_asyncio_draws_and_reads_side_by_side_and_a_canceled_wait_loses_nothing(self):
        surface = self.show_surface(accepts_buttons=True)

        async def read():
            return [event.state async for event in self.connection.events()]

        async def run():
            with self.assertRaises(TimeoutError):
                await asyncio.wait_for(anext(self.connection.events()), 0.01)
            self.press("a")
            self.assertEqual((await anext(self.connection.events(PATIENCE))).state, "pressed")
            reader = asyncio.create_task(read())
            for color in RED, BLACK, GREEN:
                await surface.show_async(solid(color, surface.size))
            await surface.commit_async()
            await surface.wait_frame_async(PATIENCE)
            self.assertEqual(await surface.wait_presented_async(PATIENCE), "presented")
            self.assert_glass({(10, 20): GREEN})
            self.assertFalse(reader.done())
            self.connection.close()
            self.assertEqual(await reader, ["released"])

        asyncio.run(run())


main()
