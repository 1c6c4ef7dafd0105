# SPDX-License-Identifier: MIT
"""The package's paneld-setup on a running system, with the real sysfs and usermod."""
import grp
import os
import unittest
from pathlib import Path

from support import SETTINGS, run

BOARD, STOCK = "adafruit-pitft-2.8", "dtparam=audio=on\n"
BOOT = Path("/boot/firmware")


class Setup(unittest.TestCase):
    def mount_memory(self, folder, size):
        folder.mkdir(parents=True, exist_ok=True)
        run("mount", "-t", "tmpfs", f"-osize={size}", "memory", folder)
        self.addCleanup(run, "umount", folder)

    def assert_refused(self, words):
        self.assertIn(words, run("paneld-setup", BOARD, status=1))
        self.assertEqual({path.name: path.read_text() for path in BOOT.rglob("*") if path.is_file()},
                         {"config.txt": STOCK})
        self.assertEqual(SETTINGS.read_text(), "")

    def test_a_pi_is_set_up_and_a_full_or_read_only_boot_partition_changes_nothing(self):
        self.addCleanup(SETTINGS.write_text, SETTINGS.read_text())
        SETTINGS.write_text("")
        # There is room for the backup and an overlay, but not for the new config.txt.
        self.mount_memory(BOOT, "12k")
        (BOOT / "config.txt").write_text(STOCK)
        self.assert_refused("not a Raspberry Pi")

        self.mount_memory(Path("/sys/firmware"), "4k")
        os.makedirs("/sys/firmware/devicetree/base")
        Path("/sys/firmware/devicetree/base/compatible").write_text("raspberrypi,4-model-b\0brcm,bcm2711\0")
        self.assert_refused("config.txt: cannot write: No space left")
        run("mount", "-oremount,ro,size=1m", BOOT)
        self.assert_refused("remount,rw")
        run("mount", "-oremount,rw", BOOT)

        report = run("paneld-setup", BOARD, "--touch", env=os.environ | {"SUDO_USER": "paneld"})
        self.assertIn("On a Pi 4", report)
        self.assertIn("paneld", grp.getgrnam("paneld").gr_mem)
        self.assertIn("dtoverlay=paneld-stmpe610", (BOOT / "config.txt").read_text())
        self.assertEqual(sorted(os.listdir(BOOT / "overlays")), ["paneld-stmpe610.dtbo", "paneld.dtbo"])
        self.assertIn("ili9341", run("paneld", "--check", user="paneld"))

        run("paneld-setup", "--undo")
        self.assertEqual(((BOOT / "config.txt").read_text(), SETTINGS.read_text()), (STOCK, ""))
