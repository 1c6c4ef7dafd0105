# SPDX-License-Identifier: MIT
"""Requests reach the daemon, and their failures become exceptions."""

import contextlib
import errno
import inspect

import paneld
from support import BLACK, DISPLAY, RED, DaemonTest, main, solid, wait_until


class Requests(DaemonTest):
    configuration = DISPLAY + DISPLAY.replace("main", "side").replace("48x32", "16x8")

    def test_status_has_typed_values_for_each_display(self):
        self.assertEqual([status["name"] for status in self.connection.displays()], ["main", "side"])
        status = self.connection.status(display="side")
        self.assertEqual([type(status[key]) for key in ("name", "width", "brightness", "virtual")],
                         [str, int, float, bool])
        self.assertEqual(self.connection.surface(display="side").size, (16, 8))
        self.assertEqual(self.connection.config_file, str((self.folder / "paneld.conf").resolve()))
        self.assertEqual(self.connection.socket_path, str(self.folder / "socket"))

    def test_light_and_power_are_set_on_the_display_that_is_named(self):
        def both(key):
            return [status[key] for status in self.connection.displays()]

        self.connection.set_brightness(40, fade=0, display="side")
        self.connection.adjust_brightness(-15, display="side")
        self.connection.set_cabc("still", display="side")
        self.connection.set_power(paneld.Power.DIM, display="side")
        self.assertEqual([both("brightness"), both("cabc"), both("power")],
                         [[100, 25], ["off", "still"], ["on", "dim"]])
        self.connection.suspend()
        self.assertEqual(both("power"), ["sleep", "sleep"])
        self.connection.resume()
        self.assertEqual(both("power")[0], "on")
        self.connection.set_light(70, fade=0, display="side")
        self.assertEqual(self.connection.status(display="side")["program_light"], 70)
        self.connection.release_light(display="side")
        self.assertNotIn("program_light", self.connection.status(display="side"))
        with self.connection.inhibit("a film"):
            self.assertIn("a film", self.connection.status()["inhibited_by"])
        self.assertEqual(both("inhibitors"), [0, 0])

    def test_faults_and_reinit_reach_the_panel(self):
        self.connection.surface().show(solid(RED))
        self.assert_glass({(0, 0): RED})
        sent = self.connection.status()["bus_bytes"]
        self.connection.reinit()
        wait_until(lambda: self.connection.status()["bus_bytes"] > sent + 48 * 32 * 2)
        self.connection.inject_fault("vanish")
        wait_until(lambda: not self.connection.status()["online"])

    def test_retained_surfaces_stay_until_they_are_removed(self):
        with paneld.connect(self.folder / "socket") as connection:
            for name in "one", "twö":
                connection.surface(name=name, retained=True).show(solid(RED))
        self.connection.remove_surface("one")
        self.assertEqual([surface["name"] for surface in self.connection.list_surfaces()], ["twö"])
        self.assertEqual(self.glass().to_pillow().getcolors(), [(48 * 32, RED)])
        self.connection.clear_surfaces()
        self.assert_glass({(0, 0): BLACK})

    def test_exceptions_carry_the_errno_and_the_message(self):
        connection = self.connection
        for kind, code, message, call in [
            (paneld.NotFoundError, errno.ENODEV, "nowhere", lambda: connection.surface(display="nowhere")),
            (ValueError, errno.EINVAL, "^an opacity of 2 is not", lambda: connection.surface(opacity=2)),
            (ValueError, errno.EINVAL, "power-loss", lambda: connection.inject_fault("flood")),
            (ValueError, errno.ERANGE, "100", lambda: connection.set_brightness(101)),
            (ValueError, errno.EINVAL, "background, normal", lambda: connection.surface(layer="top")),
            (ValueError, errno.EINVAL, "too large", lambda: connection.surface((2**32 + 8, 8))),
            (ValueError, errno.EINVAL, "NUL", lambda: connection.surface(name="a\0b")),
            (ValueError, errno.EINVAL, "24 days", lambda: connection.surface(timeout=-1)),
            (ConnectionError, errno.ENOENT, "start paneld", lambda: paneld.connect(self.folder / "absent")),
        ]:
            with self.assertRaisesRegex(kind, message) as caught:
                call()
            self.assertIsInstance(caught.exception, paneld.Error)
            self.assertEqual(caught.exception.errno, code)
        self.assertRaises(TypeError, connection.surface, (1.5, 2))
        self.assertRaises(TypeError, connection.surface, name=7)
        self.assertRaises(TypeError, connection.set_brightness, "50")

    def test_an_argument_of_a_wrong_type_is_an_error_of_the_package_and_a_type_error(self):
        surface = self.connection.surface()
        for call in lambda: surface.show(None), lambda: self.connection.set_brightness("80%"):
            with self.assertRaises(TypeError) as caught:
                call()
            self.assertIsInstance(caught.exception, paneld.Error)

        good = dict(picture=solid(RED), size=(4, 4), name="a", percent=1, mode="off", state="on",
                    phase="down", x=0, y=0, button="a", fault="none", timeout=0.1, reconnect=True)
        calls = [paneld.connect] + [
            method for owner in (surface, self.connection)
            for name, method in inspect.getmembers(owner, inspect.ismethod)
            if not name.startswith("_") and not name.endswith("_async") and name != "subscribe"]
        for call in calls:
            parameters = inspect.signature(call).parameters
            needed = {name: good[name] for name, each in parameters.items() if each.default is each.empty}
            for name in parameters:
                for value in object(), "80%", "\ud800", 1.5, 10**400, (1,), ("a", "b"), [(1, 2)]:
                    with self.subTest(call=call.__name__, name=name), contextlib.suppress(paneld.Error):
                        call(**needed | {name: value})


main()
