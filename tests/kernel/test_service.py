# SPDX-License-Identifier: MIT
"""The packages' units, rules and user under systemd and udev."""
import os
import re
import unittest
from pathlib import Path

from client import Client
from panel import BOARD, FULL_LIGHT, HEIGHT, WIDTH, noise, panel
from support import SETTINGS, SOCKET, run, unit_value, wait_for, write_settings
from uinput import TouchScreen

RED, BLUE = b"\xf8\x00" * WIDTH * HEIGHT, b"\x00\x1f" * WIDTH * HEIGHT


def daemon_pid():
    return int(unit_value("MainPID"))


class Boot(unittest.TestCase):
    def test_daemon_starts_early_and_waits_for_udev_to_give_it_the_devices(self):
        self.assertNotIn("sysinit.target", unit_value("After"))
        panel.wait_for_picture(bytes(len(RED)))
        self.assertEqual((unit_value("ActiveState"), unit_value("NRestarts")), ("active", "0"))
        self.assertFalse(panel.was_lit_blank)
        self.assertNotEqual(unit_value("StatusText"), "")
        self.assertNotIn("denied", run("journalctl", "-u", "paneld"))

    def test_sandbox_scores_two_or_less(self):
        report = run("systemd-analyze", "security", "--no-pager", "--threshold=20", "paneld.service")
        print(re.search(r"exposure level.*: [\d.]+", report)[0], end=" ... ")

    def test_daemon_is_unprivileged_and_sends_at_real_time_priority(self):
        pid = daemon_pid()
        self.assertEqual(Path(f"/proc/{pid}").owner(), "paneld")
        policies = [os.sched_getscheduler(int(task)) for task in os.listdir(f"/proc/{pid}/task")]
        self.assertIn(os.SCHED_FIFO, [policy & ~os.SCHED_RESET_ON_FORK for policy in policies])

    def test_group_may_draw_but_not_drive_the_bus_and_others_neither(self):
        member = dict(user="nobody", group="paneld", extra_groups=[])
        run("panelctl", "fill", "red", **member)
        panel.wait_for_picture(RED)
        run("panelctl", "remove", "fill", **member)
        run("test", "-w", "/dev/spidev0.0", status=1, **member)
        self.assertIn("group", run("panelctl", "status", status=1, **member | {"group": 65534}))


class Running(unittest.TestCase):
    def setUp(self):
        self.client = Client(SOCKET)
        self.addCleanup(self.client.close)
        self.client.draw(noise(1))
        panel.wait_for_picture(noise(1))

    def reload(self, **settings):
        write_settings(SETTINGS, **settings)
        run("systemctl", "reload", "paneld")

    def wait_for_restoration(self, resets, picture):
        wait_for("a fresh start", lambda: self.client.dispatch() and panel.update().resets > resets)
        wait_for("the picture", lambda: self.client.dispatch() and panel.update().glass() == picture)

    def test_connection_starts_a_stopped_daemon_with_its_brightness(self):
        self.client.set_brightness(50)
        self.addCleanup(self.client.set_brightness, 100)
        panel.wait_for("less light", lambda panel: panel.light < 300)
        dimmed = panel.light
        run("systemctl", "stop", "paneld.service")
        self.assertEqual(panel.update().light, 0)
        self.assertIn("main", run("panelctl", "status"))
        panel.wait_for("the stored brightness", lambda panel: panel.light == dimmed)

    def test_reload_applies_a_good_file_and_refuses_a_bad_one(self):
        pid = daemon_pid()
        self.addCleanup(self.reload)
        self.reload(rotation=180, backlight="sysfs:lamp")
        turned = bytes(memoryview(noise(1)).cast("H")[::-1])
        panel.wait_for_picture(turned)
        panel.wait_for("full light", lambda panel: panel.light == FULL_LIGHT)

        write_settings(SETTINGS, rotaton=90)
        run("systemctl", "reload", "paneld", status=1)
        wait_for("the reason", lambda: 'did you mean "rotation"' in unit_value("StatusText"))
        self.assertEqual((daemon_pid(), panel.update().glass()), (pid, turned))

    def test_surfaces_outlive_a_kill_and_a_restart(self):
        run("panelctl", "fill", "blue", "--layer", "overlay", "--size", "240x10", "--at", "0,0")
        self.addCleanup(run, "panelctl", "clear")
        picture = BLUE[:WIDTH * 20] + noise(1)[WIDTH * 20:]
        panel.wait_for_picture(picture)
        for command in ["kill", "--signal=KILL"], ["restart"]:
            resets = panel.resets
            run("systemctl", *command, "paneld")
            self.wait_for_restoration(resets, picture)

    def test_system_sleep_puts_the_panel_to_sleep_and_brings_it_back(self):
        self.assertIn("paneld-sleep.service", unit_value("Wants", "sleep.target"))
        # Stands where systemd-suspend.service does.
        run("systemd-run", "--unit=nap", "-pRequires=sleep.target", "-pAfter=sleep.target", "sleep", "inf")
        wait_for("the nap", lambda: unit_value("ActiveState", "nap") == "active")
        self.assertEqual((panel.update().awake, panel.light), (False, 0))
        panel.reset()
        run("systemctl", "stop", "nap")
        panel.wait_for_picture(noise(1))

    def test_touch_passes_the_sandbox(self):
        with TouchScreen() as screen:
            screen.tap_until_noticed(self.client, 30, 40)
        self.assertEqual(self.client.touches[0][1:], (30, 40))
        self.assertNotIn("denied", run("journalctl", "-u", "paneld"))

    def test_watchdog_is_fed_until_the_bus_hangs(self):
        fed = unit_value("WatchdogTimestampMonotonic")
        wait_for("the watchdog to be fed", lambda: unit_value("WatchdogTimestampMonotonic") != fed, pause=1)
        self.assertEqual(unit_value("Result"), "success")

        resets = panel.resets
        (BOARD / "bus_hangs").write_text("1")
        try:
            self.client.draw(noise(2), wait=False)
            wait_for("the watchdog to bite", lambda: unit_value("Result") == "watchdog", pause=1)
        finally:
            (BOARD / "bus_hangs").write_text("0")
        self.wait_for_restoration(resets, noise(2))


class Example(unittest.TestCase):
    def test_example_unit_is_enabled_for_boot_and_draws_as_a_user_of_its_own(self):
        def is_bright(x):
            """Whether the tab at this column of the last row is the chosen one."""
            glass = panel.update().glass()
            return glass and glass[(HEIGHT - 1) * WIDTH * 2 + 2 * x + 1] & 0x1F > 0x18

        unit = "status-screen.service"
        run("systemctl", "enable", "--now", f"/usr/share/doc/panelctl/examples/{unit}")
        self.addCleanup(run, "systemctl", "disable", "--now", unit)
        self.assertIn(unit, unit_value("Wants", "multi-user.target"))
        wait_for("the first page", lambda: is_bright(0) and "row3" in run("panelctl", "list"), pause=1)
        self.assertNotEqual(os.stat(f"/proc/{unit_value('MainPID', unit)}").st_uid, 0)
        with TouchScreen() as screen:
            wait_for("the second page", lambda: screen.press(200, 310) or screen.lift() or is_bright(200),
                     pause=1)
        self.assertEqual(unit_value("NRestarts", unit), "0")
        # The manual stops the socket for the doctor.
        self.assertNotIn("paneld.socket", unit_value("Requires", unit))
