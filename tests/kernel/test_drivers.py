# SPDX-License-Identifier: MIT
"""The daemon, without systemd, on the kernel's spidev, GPIO, PWM, backlight and input drivers."""
import os
import subprocess
import time
import unittest
from pathlib import Path

from client import TOUCH_CANCEL, TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP, Client
from panel import BOARD, FULL_LIGHT, ROW_BYTES, noise, panel
from support import PATIENCE_SECONDS, run, wait_for, write_settings
from uinput import EV_KEY, EV_REL, KEY_ENTER, REL_DIAL, Keypad, SkewedTouchScreen, TouchScreen

SETTINGS, SOCKET, LOG = "/tmp/paneld.conf", "/tmp/drivers/paneld.sock", Path("/tmp/paneld.log")
SPIDEV = Path("/sys/bus/spi/drivers/spidev")


def setUpModule():
    run("systemctl", "stop", "paneld.socket", "paneld.service")


class DaemonTest(unittest.TestCase):
    program = "/usr/bin/paneld"
    environment = {}

    def launch(self, user=None, **settings):
        write_settings(SETTINGS, **settings)
        run("rm", "-rf", os.path.dirname(SOCKET))
        panel.update().was_lit_blank = False
        folders = dict.fromkeys(["RUNTIME_DIRECTORY", "STATE_DIRECTORY"], os.path.dirname(SOCKET))
        with LOG.open("w") as log:
            self.daemon = subprocess.Popen([self.program, "--config", SETTINGS, "--socket", SOCKET],
                                           user=user, group=user, stderr=log, env=self.environment | folders)
        self.addCleanup(self.stop)

    def start(self, **settings):
        self.launch(**settings)
        wait_for("the socket", lambda: self.daemon.poll() is not None or "listening" in LOG.read_text())
        self.assertIsNone(self.daemon.poll(), LOG.read_text())
        self.client = Client(SOCKET)
        self.addCleanup(self.client.close)

    def stop(self):
        if self.daemon.poll() is None:
            self.daemon.terminate()
            self.assertEqual(self.daemon.wait(PATIENCE_SECONDS), 0, LOG.read_text())

    def show(self, picture):
        self.client.draw(picture)
        panel.wait_for_picture(picture)

    def expect_buttons(self, *events):
        wait_for(events, lambda: len(self.client.dispatch().buttons) >= len(events))
        self.assertEqual(self.client.buttons, list(events))
        self.client.buttons.clear()

    def refusal(self, **settings):
        self.launch(**settings)
        self.assertEqual(self.daemon.wait(PATIENCE_SECONDS), 1)
        return LOG.read_text()

    def complaint(self, about, **settings):
        """What a daemon says that waits for its device."""
        self.start(**settings)
        wait_for(f"a word on {about}", lambda: about in LOG.read_text())
        return LOG.read_text()


class Gpiod1(DaemonTest):
    library = "libgpiod.so.2"

    def test_pixels_arrive_exactly_and_the_light_waits_for_them(self):
        self.start(backlight="gpio:LIGHT")
        self.assertIn(self.library, Path(f"/proc/{self.daemon.pid}/maps").read_text())
        picture = noise(1)
        self.show(picture)
        self.assertFalse(panel.was_lit_blank)

        before = panel.pixel_bytes
        self.show(picture[:1000] + noise(2)[:20] + picture[1020:])
        self.assertLess(panel.pixel_bytes - before, ROW_BYTES)

        self.stop()
        self.assertEqual((panel.update().light, panel.awake), (0, False))

    def test_te_times_the_frames_and_is_left_alone_on_a_still_picture(self):
        def draw_next():
            self.client.draw(os.urandom(20) + picture[20:])
            return self.client.dispatch().synchronized_frames >= 10

        picture = noise(3)
        self.start()
        wait_for("synchronized frames", draw_next)
        self.assertEqual(self.client.status("sync"), "te")

        time.sleep(0.5)
        before, start = int((BOARD / "te_interrupts").read_text()), time.monotonic()
        time.sleep(1.5)
        edges = int((BOARD / "te_interrupts").read_text()) - before
        self.assertLess(edges / (time.monotonic() - start), 20, "listening all the time takes 120 a second")

    def test_button_on_a_line_is_pressed_held_and_released(self):
        contact = BOARD / "button_pressed"
        # The wake-button is the same line under its other name.
        self.start(**{"buttons": "ok:BUTTON", "wake-button": "test-header:7"})
        self.show(noise(10))
        self.addCleanup(contact.write_text, "0")
        contact.write_text("1")
        self.expect_buttons(("ok", "pressed"), ("ok", "long press"))
        contact.write_text("0")
        self.expect_buttons(("ok", "released"))
        self.assertNotIn("button", LOG.read_text())

    def test_line_in_use_is_refused_with_its_role_and_holder(self):
        self.assertRegex(self.refusal(dc="TAKEN"), r'dc = TAKEN.*"heater".*test-header')

    def test_ambiguous_line_is_refused_with_the_candidates(self):
        self.assertRegex(self.refusal(dc="TWIN"), r"dc = TWIN.*gpiochip0:5.*gpiochip0:6")


class Gpiod2(Gpiod1):
    library = "libgpiod.so.3"
    program = "/payload/gpiod2/paneld"
    environment = {"LD_LIBRARY_PATH": "/payload/gpiod2"}


class Devices(DaemonTest):
    def test_missing_spi_device_is_to_be_enabled(self):
        self.assertRegex(self.complaint("spidev1.0", spi="/dev/spidev1.0"), "enable")

    def test_spi_device_of_another_driver_names_it(self):
        self.assertRegex(self.complaint("spidev0.1", spi="/dev/spidev0.1"), '"rival"')

    def test_forbidden_spi_device_asks_for_its_group(self):
        log = self.complaint("spidev0.0", user=65534, backlight="none")
        self.assertRegex(log, "permission denied.*group")

    def test_forbidden_input_device_asks_for_its_group_once_udev_has_finished(self):
        self.start(user=65534)
        with TouchScreen():
            wait_for("the advice", lambda: 'group "input"' in LOG.read_text())

    def test_second_daemon_is_refused_before_it_touches_the_panel(self):
        self.start()
        self.show(noise(4))
        resets = panel.resets
        run(self.program, "--config", SETTINGS, "--socket", "/tmp/drivers/second.sock", status=1)
        self.assertEqual((panel.update().resets, panel.glass()), (resets, noise(4)))

    def test_unbound_device_is_waited_for_and_gets_the_newest_picture(self):
        self.start()
        self.show(noise(5))
        (SPIDEV / "unbind").write_text("spi0.0")
        try:
            self.client.draw(noise(6))
            wait_for("the display to go", lambda: not self.client.status("online"))
        finally:
            (SPIDEV / "bind").write_text("spi0.0")
        panel.wait_for_picture(noise(6))

    def test_chip_that_lost_power_is_restored_on_a_still_picture(self):
        # On a busy host TE can seem irregular, and the periodic repaint would then restore the chip first.
        self.start(**{"repaint-interval": "never"})
        self.show(noise(7))
        # A TE that has never been heard may just not be wired, and its silence is no reason for a reset.
        wait_for("TE to be heard", lambda: self.client.status("refresh_hz") > 0)
        # The picture goes first, so that even the quickest recovery comes after its loss.
        panel.update().reset()
        (BOARD / "te_on").write_text("0")
        panel.wait_for_picture(noise(7))
        self.assertGreater(self.client.status("recoveries"), 0)

    def check_dimming(self, backlight):
        self.start(backlight=backlight)
        self.show(noise(8))
        panel.wait_for("full light", lambda panel: panel.light == FULL_LIGHT)
        self.assertFalse(panel.was_lit_blank)
        self.client.set_brightness(50)
        panel.wait_for("half as bright to the eye", lambda panel: 150 < panel.light < 300)
        self.stop()
        self.assertEqual(panel.update().light, 0)

    def test_pwm_dims(self):
        self.check_dimming("pwm:0:0")

    def test_backlight_class_dims(self):
        self.check_dimming("sysfs:lamp")

    def test_touch_screen_may_come_go_and_return(self):
        self.start()
        self.show(noise(9))
        with TouchScreen() as screen:
            screen.tap_until_noticed(self.client, 1, 1)
            screen.press(10, 300)
            screen.press(200, 20)
            wait_for("the drag", lambda: self.client.dispatch().touches[-1] == (TOUCH_MOVE, 200, 20))
            self.assertEqual(self.client.touches[-3:-1], [(TOUCH_UP, 1, 1), (TOUCH_DOWN, 10, 300)])
        # The kernel lifts the finger of a device that goes, and the daemon may or may not get to read that.
        endings = TOUCH_UP, TOUCH_CANCEL
        wait_for("the touch to end", lambda: self.client.dispatch().touches[-1][0] in endings)
        with TouchScreen() as screen:
            screen.tap_until_noticed(self.client, 120, 160)
            self.assertEqual(self.client.touches[0], (TOUCH_DOWN, 120, 160))

    def test_calibration_corrects_a_skewed_touch_screen(self):
        def shows_cross(x, y):
            glass = panel.update().glass()
            return glass and glass[y * ROW_BYTES + 2 * x:][:2] == b"\xff\xff"

        with SkewedTouchScreen() as screen:
            self.start(**{"touch-calibration": "9 0 2 0 9 2", "rotation": 180})
            with subprocess.Popen(["panelctl", "--socket", SOCKET, "calibrate"], text=True,
                                  stdout=subprocess.PIPE) as calibrate:
                for cross in (211, 281), (28, 281), (28, 38), (211, 38), (79, 239):
                    wait_for(f"a cross at {cross}", lambda: shows_cross(*cross))
                    screen.press(*cross)
                    screen.lift()
                keys = dict(line.split(" = ") for line in calibrate.stdout.read().splitlines())
            self.assertEqual((keys["touch-swap-axes"], keys["touch-mirror"]), ("yes", "y"))
            self.stop()

            self.start(**keys)
            self.show(noise(13))
            for point in (0, 0), (239, 5), (120, 160), (7, 319):
                screen.tap_until_noticed(self.client, *point)
                wait_for(f"a touch at {point}", lambda: (TOUCH_UP, *point) in self.client.dispatch().touches)

    def test_keys_and_knob_are_buttons_and_unplugging_releases_them(self):
        self.start(**{"keys": Keypad.name, "long-press": "never"})
        self.show(noise(11))
        with Keypad() as keypad:
            keypad.tap_until_noticed(self.client)
            keypad.send((EV_REL, REL_DIAL, -2))
            self.expect_buttons(*2 * [("REL_DIAL-", "pressed"), ("REL_DIAL-", "released")])
            keypad.send((EV_KEY, KEY_ENTER, 1))
            self.expect_buttons(("KEY_ENTER", "pressed"))
        self.expect_buttons(("KEY_ENTER", "released"))

    def check_other_readers(self, are_reached, **settings):
        self.start(keys=Keypad.name, **settings)
        self.show(noise(12))
        with TouchScreen() as screen, Keypad() as keypad:
            screen.tap_until_noticed(self.client, 1, 1)
            keypad.tap_until_noticed(self.client)
            self.assertEqual(screen.reaches_other_readers(lambda: screen.press(5, 5)), are_reached)
            self.assertEqual(keypad.reaches_other_readers(keypad.tap), are_reached)

    def test_touch_screen_and_keypad_are_grabbed(self):
        self.check_other_readers(False)

    def test_grab_can_be_turned_off(self):
        self.check_other_readers(True, **{"input-grab": "no"})
