# SPDX-License-Identifier: MIT
"""Installing, upgrading, removing and purging the packages, with nobody there to answer dpkg."""
import glob
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from client import LAYER_OVERLAY, Client
from panel import ROW_BYTES, noise, panel
from support import SETTINGS, SOCKET, run, unit_value, wait_for, write_settings

BANNER_ROWS = 10


class Packages(unittest.TestCase):
    environment = None

    def setUp(self):
        if Path("/usr/bin/paneld").exists():
            run("systemctl", "start", "paneld")
            self.purge()

    def skip_in_scripts(self, *programs):
        """These take most of an install's time under emulation. Both releases' scripts call them alike, and
        the upgrade from 1.0 runs them all."""
        folder = tempfile.mkdtemp()
        for program in programs:
            os.symlink("/bin/true", f"{folder}/{program}")
        self.environment = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}

    def dpkg(self, *arguments):
        return run("dpkg", "--no-triggers", "--force-depends", *arguments, stdin=subprocess.DEVNULL,
                   env=self.environment)

    def install(self, release=""):
        """Installs the daemon and the library of a release, or by default those of this tree."""
        self.dpkg("--install", *glob.glob(f"/payload/{release}/paneld_*.deb"),
                  *glob.glob(f"/payload/{release}/libpaneld1_*.deb"))

    def purge(self):
        # dpkg's question in an upgrade from 1.0 to 1.1 has left such a file.
        Path(f"{SETTINGS}.dpkg-dist").touch()
        self.dpkg("--purge", "paneld")
        self.assertEqual(unit_value("ActiveState"), "inactive")
        left = ["/etc/paneld", "/var/lib/paneld", SOCKET, "/etc/systemd/system/*/paneld*"]
        self.assertEqual([path for pattern in left for path in glob.glob(pattern)], [])

    def leave_banner(self, library, picture):
        client = Client(SOCKET, library)
        banner = client.new_surface(BANNER_ROWS)
        client.call("surface_set_name", banner, b"banner")
        client.call("surface_set_layer", banner, LAYER_OVERLAY)
        client.call("surface_set_retained", banner, True)
        client.commit(banner, picture)
        client.close()

    def check_upgrade(self, release):
        self.install(release)
        write_settings(SETTINGS, touch=None)
        settings = SETTINGS.read_text()
        run("systemctl", "reload-or-restart", "paneld")

        # The client keeps the release's library, as a program does that runs through an upgrade.
        library = shutil.copy("/usr/lib/x86_64-linux-gnu/libpaneld.so.1", f"/tmp/libpaneld-{release}.so")
        banner = noise(1)[:BANNER_ROWS * ROW_BYTES]
        self.leave_banner(library, banner)
        client = Client(SOCKET, library)
        self.addCleanup(client.close)
        surface = client.new_surface()
        client.commit(surface, noise(2))
        client.set_brightness(50)
        panel.wait_for("less light", lambda panel: 150 < panel.light < 300)
        run("systemd-run", "--unit=application", "-pRequires=paneld.socket", "sleep", "inf")
        self.addCleanup(run, "systemctl", "stop", "application", status=None)
        application, daemon = unit_value("MainPID", "application"), unit_value("MainPID")
        resets = panel.resets

        self.install()

        self.assertNotEqual(unit_value("MainPID"), daemon)
        self.assertEqual(unit_value("MainPID", "application"), application)
        self.assertEqual(SETTINGS.read_text(), settings)
        self.assertEqual(sorted(os.listdir(SETTINGS.parent)), ["modules", "paneld.conf"])
        wait_for("a fresh start", lambda: client.dispatch() and panel.update().resets > resets)
        wait_for("the picture",
                 lambda: client.dispatch() and panel.update().glass() == banner + noise(2)[len(banner):])
        self.assertEqual(client.status("brightness"), 50)
        client.commit(surface, noise(3))
        panel.wait_for_picture(banner + noise(3)[len(banner):])

    def test_upgrade_from_1_0_loses_nothing_and_only_a_purge_deletes_the_settings(self):
        self.check_upgrade("1.0.0")
        self.assertTrue(Path("/etc/systemd/system/sysinit.target.wants/paneld.service").exists())
        self.dpkg("--remove", "paneld")
        self.assertEqual(unit_value("ActiveState"), "inactive")
        self.assertIn("spidev0.0", SETTINGS.read_text())
        self.purge()

    def test_upgrade_from_1_1_loses_nothing(self):
        self.skip_in_scripts("deb-systemd-helper", "udevadm")
        self.check_upgrade("1.1.0")
        self.purge()

    def test_upgrade_keeps_a_file_that_was_not_edited(self):
        self.skip_in_scripts("deb-systemd-helper", "deb-systemd-invoke", "systemctl", "udevadm")
        self.install("1.1.0")
        settings = SETTINGS.read_text()
        self.install()
        self.assertEqual(SETTINGS.read_text(), settings)
        self.purge()

    def test_with_nothing_left_a_fresh_install_starts_at_once(self):
        os.chown("/dev/spidev0.0", 0, 0)
        self.install()
        self.assertEqual(unit_value("ActiveState"), "active")
        self.assertIn("#[display main]", SETTINGS.read_text())
        self.assertNotRegex(self.dpkg("--listfiles", "paneld"), r"(?m)^/lib")
        write_settings(SETTINGS)
        run("systemctl", "reload", "paneld")
        run("panelctl", "fill", "red")
        panel.wait_for_picture(b"\xf8\x00" * (len(panel.memory) // 2))
