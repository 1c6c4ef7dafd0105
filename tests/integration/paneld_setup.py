# SPDX-License-Identifier: MIT
"""paneld-setup on an image in a folder, and the daemon's view of what it leaves."""

import math
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAMS = Path(os.environ["BUILD_ROOT"]) / "daemon"
PRESETS = Path(__file__).parents[2] / "config/modules"
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in ("LD_PRELOAD", "ASAN_OPTIONS")}
# The program waits for the storage after each file.
IN_MEMORY = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None

STOCK = "dtparam=audio=on\ndtoverlay=vc4-kms-v3d\n\n[cm4]\notg_mode=1\n"
HAT, LCD, TOUCH_LCD = "pimoroni-display-hat-mini", "waveshare-2.0", "waveshare-3.5a"


def run(program, *arguments):
    return subprocess.run([PROGRAMS / program, *arguments], env=ENVIRONMENT, text=True, errors="replace",
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


class Image(unittest.TestCase):
    def setUp(self):
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory(dir=IN_MEMORY)))
        self.config_txt = self.write("boot/firmware/config.txt", STOCK)
        self.conf = self.root / "etc/paneld/paneld.conf"

    def write(self, name, contents):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def append(self, path, text):
        self.write(path, path.read_bytes() + text.encode())

    def files(self):
        return {path: path.read_bytes() for path in self.root.rglob("*") if path.is_file()}

    def set_up(self, *arguments):
        result = run("paneld-setup", "--root", self.root, *arguments)
        self.assertEqual(result.returncode, 0, result.stdout)
        return result.stdout

    def assert_refused(self, words, *arguments, status=1):
        before = self.files()
        result = run("paneld-setup", "--root", self.root, *arguments)
        self.assertEqual(result.returncode, status, result.stdout)
        self.assertIn(words, result.stdout)
        self.assertEqual(self.files(), before)

    def lines(self, *models):
        """Returns the lines that the firmware of a Pi with these filters acts on."""
        lines, applies = [], True
        for line in self.config_txt.read_text(encoding="utf-8-sig").splitlines():
            if line.startswith("["):
                applies = line[1:-1] in ("all", *models)
            elif applies and line and not line.startswith("#"):
                lines.append(line)
        return lines

    def keys(self):
        return re.findall(r"(?m)^[^#\n]*[^#\s]", self.conf.read_text())

    def displays(self):
        result = run("paneld", "--check", "--config", self.conf)
        self.assertEqual(result.returncode, 0, result.stdout)
        return re.findall(r"(?m)^(\w+): \d+x\d+, .* at ([\d.]+)MHz", result.stdout)


class Boards(Image):
    def test_dc_on_the_miso_pin_is_freed_and_the_led_is_turned_off(self):
        report = self.set_up(HAT)
        self.assertEqual(self.lines("pi5")[2:], [
            "dtoverlay=spi0-2cs,no_miso", "dtoverlay=paneld,keep_first,second=on", "dtparam=spi=on",
            "gpio=17,22,27=op,dh"])
        self.assertEqual(self.keys(), ["[display main]", f"module = {HAT}"])
        overlay = self.config_txt.parent / "overlays/paneld.dtbo"
        self.assertEqual(overlay.read_bytes()[:4], b"\xd0\x0d\xfe\xed")
        for words in "+ dtoverlay=spi0-2cs,no_miso", "core clock", "Reboot":
            self.assertIn(words, report)

    def test_every_listed_board_gets_about_its_makers_clock_and_no_more_than_is_proven(self):
        # The maker's MHz, and the most that either the maker or the datasheet allows.
        clocks = {
            "adafruit-mini-pitft-1.14": (40, 62.5), "adafruit-mini-pitft-1.3": (40, 62.5),
            "adafruit-pitft-2.8": (32, 64), "adafruit-pitft-3.5": (20, 20), "goodtft-mpi3501": (16, 16),
            HAT: (60, 62.5), "pimoroni-enviro-plus": (10, 15), "pimoroni-pirate-audio": (62.5, 80),
            "pisugar-whisplay": (62.5, 100), "waveshare-1.28": (40, 100), "waveshare-1.3-hat": (40, 62.5),
            "waveshare-1.44-hat": (9, 15), "waveshare-1.69": (40, 40), LCD: (40, 40),
            "waveshare-2.4": (40, 40), TOUCH_LCD: (16, 16), "waveshare-3.5b": (15, 15),
            "waveshare-3.5b-v2": (15, 15), "waveshare-3.5c": (32, 115),
        }
        self.assertEqual([line.split()[0] for line in self.set_up().splitlines()[2:]], sorted(clocks))
        for board, (wanted, most) in clocks.items():
            self.set_up(board)
            [(_, asked)] = self.displays()
            # No host exceeds the clock that is asked for, whether or not it has been set up.
            self.assertLessEqual(float(asked), most, board)
            for model, default in ("pi0", 400), ("pi3", 400), ("pi4", 500):
                settings = dict(line.split("=", 1) for line in self.lines(model))
                core = int(settings.get("core_freq", default))
                self.assertEqual(int(settings["core_freq_min"]), core)
                real = core / (2 * math.ceil(core / float(asked) / 2))
                self.assertTrue(0.89 * wanted <= real <= most, f"{board} on a {model}: {real}")

    def test_dimming_takes_the_hardware_pwm_where_the_pin_has_one(self):
        self.assertIn("headphone jack", self.set_up(HAT, "--dimming"))
        self.assertIn("dtoverlay=pwm,pin=13,func=4", self.lines())
        # In the scope of vc4-kms-v3d, this line would turn off the sound of HDMI. A Pi 5 lacks it.
        self.assertRegex(" ".join(self.lines("pi2")), "dtoverlay=paneld.* dtparam=audio=off$")
        self.assertNotIn("dtparam=audio=off", self.lines("pi5"))
        self.assertIn("backlight = pwm:GPIO13", self.keys())

        self.assertNotIn("headphone jack", self.set_up("pisugar-whisplay", "--dimming"))
        self.assertIn("dtoverlay=pwm-gpio,gpio=22", self.lines())
        self.assertIn("backlight = pwm:GPIO22 active-low", self.keys())
        self.assertIn("no longer dims", self.set_up("pisugar-whisplay"))

    def test_the_touch_overlay_comes_before_the_one_that_restores_spidev(self):
        self.set_up(TOUCH_LCD, "--touch")
        self.assertRegex("\n".join(self.lines()), "dtoverlay=ads7846,penirq=17.*\ndtoverlay=paneld\n")
        self.assertLess({"touch = ADS7846 Touchscreen", "max-message = 4KiB"}, set(self.keys()))

        overlay = self.config_txt.parent / "overlays/paneld-stmpe610.dtbo"
        self.assertIn("I2S", self.set_up("adafruit-pitft-2.8", "--touch"))
        self.assertTrue(overlay.exists())
        self.set_up("adafruit-pitft-2.8")
        self.assertFalse(overlay.exists())

    def test_a_users_preset_and_a_users_wires_count(self):
        preset = (PRESETS / f"{LCD}.conf").read_text()
        self.write("etc/paneld/modules/mine.conf", preset.replace("GPIO25", "GPIO9"))
        self.set_up("Mine")
        self.assertIn("dtoverlay=spi0-2cs,no_miso", self.lines())

        self.assert_refused("wire yourself", "ili9341-240x320")
        self.write(self.conf, "[display]\nmodule = ili9341-240x320\nspi = /dev/spidev0.0\ndc = GPIO25\n"
                   "backlight = gpio:gpiochip0:19\nsetup-touch-overlay = ads7846,penirq=5\n"
                   "setup-touch-device = X\n")
        self.set_up("ili9341-240x320", "--dimming", "--touch")
        self.assertLess({"dtoverlay=pwm,pin=19,func=2", "dtoverlay=ads7846,penirq=5"}, set(self.lines()))
        self.set_up("--undo")
        self.assertIn("backlight = gpio:gpiochip0:19", self.keys())

    def test_what_a_board_cannot_do_is_refused(self):
        self.assert_refused("cannot dim", TOUCH_LCD, "--dimming")
        self.assert_refused("no touch controller", HAT, "--touch")
        self.assert_refused(HAT, "pimoroni-hat-mini")
        self.assert_refused('did you mean "--dimming"?', HAT, "--diming", status=2)
        self.assert_refused('unknown option "-x"', HAT, "-xy", status=2)
        self.assert_refused("name the board", "--touch", status=2)


class Files(Image):
    def test_a_dry_run_and_a_second_run_change_nothing_and_undo_restores_every_byte(self):
        choose = random.Random(1).choice
        commands = [[HAT], [HAT, "--dimming"], [TOUCH_LCD, "--touch"],
                    ["adafruit-pitft-3.5", "--touch", "--dimming"]]
        texts = [STOCK, "", STOCK.rstrip(),
                 "\ufeffdtoverlay=tft35a:rotate=90\r\n" + STOCK.replace("\n", "\r\n")]
        confs = [None, b"", b"# caf\xe9", "[socket]\r\ngroup = of-the-image\r\n".encode("utf-16"),
                 b"# a\r# b\r"]
        for text in texts:
            for conf in confs:
                self.write(self.config_txt, text)
                self.conf.unlink(missing_ok=True)
                if conf is not None:
                    self.write(self.conf, conf)
                original, command = self.files(), choose(commands)
                planned = self.set_up(*command, "--dry-run")
                self.assertEqual(self.files(), original)
                self.assertEqual(self.set_up(*command).splitlines()[:-1], planned.splitlines()[:-1])
                backup = self.config_txt.with_suffix(".txt.paneld-backup")
                self.assertEqual(backup.read_bytes(), text.encode())
                self.assertIn("dtparam=spi=on", self.lines())
                self.assertEqual(b"\r" in self.config_txt.read_bytes().splitlines(True)[-1], "\r" in text)

                # The way through another board leads to the same files.
                done = self.files()
                self.assertIn("nothing to change", self.set_up(*command))
                self.set_up(*choose(commands))
                self.set_up(*command)
                self.assertEqual(self.files(), done)
                self.set_up("--undo")
                self.assertEqual(self.files(), original)
        self.assertIn("nothing to undo", self.set_up("--undo"))

    def test_later_edits_keep_their_meaning(self):
        self.set_up(HAT)
        self.append(self.config_txt, "dtoverlay=i2c-rtc,ds3231\n")
        self.append(self.conf, "rotation = 180\nspeed = 10MHz\n")
        self.assertIn("Your key speed", self.set_up(LCD))
        self.assertEqual(self.lines()[2:], ["dtoverlay=i2c-rtc,ds3231", "dtoverlay=paneld", "dtparam=spi=on"])
        self.assertIn("display stays", self.set_up("--undo"))
        self.assertEqual(self.lines()[2:], ["dtoverlay=i2c-rtc,ds3231"])
        self.assertEqual(self.keys()[1:], [f"module = {LCD}", "rotation = 180", "speed = 10MHz"])

    def test_a_key_that_needs_dimming_is_never_left_broken_in_silence(self):
        self.set_up(HAT, "--dimming")
        self.append(self.conf, "cabc = still\n")
        self.assert_refused("cabc = still", HAT)
        self.assertIn("cabc = still", self.set_up("--undo"))

    def test_a_users_display_is_never_replaced(self):
        for module in "waveshare-1.69", "pimoroni-enviro-plus":
            self.write(self.conf, f"[display main]\nmodule = {module}\n")
            self.assert_refused(f"give it module = {LCD}", LCD)
        self.write(self.conf, f"[display main]\nmodule = {LCD}\nspi = virtual\n")
        self.assert_refused("remove spi = virtual", LCD)
        self.assert_refused(f"give it module = {HAT}", HAT)

    def test_a_second_display_is_refused_and_outlasts_an_undo(self):
        self.set_up(LCD, "--dimming")
        second = ["[display b]", "module = pimoroni-enviro-plus"]
        self.append(self.conf, "\n".join(second))
        self.assert_refused("by hand", LCD)
        self.set_up("--undo")
        self.assertEqual(self.keys(), second)

    def test_the_old_place_serves_unless_it_has_only_the_notice(self):
        self.config_txt.unlink()
        self.assert_refused("on another host", HAT)
        self.config_txt = self.write("boot/config.txt", "The file has moved to /boot/firmware/config.txt\n")
        self.assert_refused("mount the boot partition", HAT)
        self.write(self.config_txt, STOCK)
        self.set_up(HAT)
        self.assertTrue((self.root / "boot/overlays/paneld.dtbo").exists())

    def test_a_failed_write_puts_the_earlier_files_back(self):
        self.write("etc/paneld/paneld.conf.new", "a draft")
        self.assert_refused("paneld.conf.new is in the way", HAT)

    def test_links_and_modes_are_kept_and_nothing_outside_the_root_is_written(self):
        target = self.write("data/paneld.conf", "")
        target.chmod(0o640)
        self.conf.parent.mkdir(parents=True)
        self.conf.symlink_to("../../data/paneld.conf")
        self.set_up(HAT)
        self.assertTrue(self.conf.is_symlink())
        self.assertEqual(target.stat().st_mode & 0o777, 0o640)

        outside = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.conf.unlink()
        self.conf.parent.rmdir()
        self.conf.parent.symlink_to(outside)
        self.assert_refused("a link leads out", HAT)


class UsersLines(Image):
    def test_a_makers_overlay_is_turned_off_with_its_own_parameters(self):
        self.write("boot/firmware/overlays/acme.dtbo", b"spi0\0dc-gpios\0")
        others = ["dtparam=i2c_arm=on", "dtoverlay=mipi-dbi-spi,spi1-0", "dtparam=width=128"]
        self.write(self.config_txt, "dtoverlay=acme\n  DTOVERLAY = waveshare35a:rotate=90\n"
                   "dtoverlay=mipi-dbi-spi\ndtparam=spi0-0,speed=40000000\n" + "\n".join(others))
        self.assertIn("The overlay acme is turned off", self.set_up(LCD))
        self.assertEqual(self.lines()[:-2], others)

    def test_what_cannot_be_settled_is_refused_with_its_place(self):
        self.write("boot/firmware/user.txt", "# mine\r\ndtoverlay=pitft28-resistive,rotate=90")
        self.write("boot/firmware/loop.txt", "include loop.txt\n")
        for text, board, words in [
            ("include absent.txt\ninclude user.txt\n", LCD, "user.txt:2: dtoverlay=pitft28-resistive"),
            ("include loop.txt\n", LCD, "include itself"),
            ("[pi4]\ndtoverlay=hifiberry-dac\n", LCD, "config.txt:2: dtoverlay=hifiberry-dac: this takes"),
            ("dtparam=i2c_arm=on,i2s\n", LCD, "GPIO18, which the board needs for the light"),
            ("dtoverlay=w1-gpio\n", "pisugar-whisplay", "GPIO4, which the board needs for reset"),
            ("dtoverlay=gpio-fan\ndtparam=gpiopin=25\n", LCD, "GPIO25"),
            ("dtoverlay=mcp3008,spi0-0-present\n", HAT, "GPIO9"),
            ("dtoverlay=spi0-1cs\n", HAT, "chip select"),
            ("dtoverlay=spi0-2cs,cs0_pin=26\n", HAT, "move these chip selects"),
            ("dtoverlay=pwm,pin=13,func=4\n", HAT, "add --dimming"),
            ("upstream_kernel=1\n", HAT, "mainline"),
            ("os_prefix=current/\n", HAT, "usual folder of overlays"),
            ("# BEGIN paneld-setup\ndtoverlay=mine\n", HAT, "lost its last line"),
            (STOCK.encode("utf-16"), HAT, "cannot read this"),
        ]:
            self.write(self.config_txt, text)
            self.assert_refused(words, board)

    def test_lines_that_the_firmware_does_not_act_on_are_no_conflict(self):
        self.write(self.config_txt, "#dtparam=i2s=on\ndtparam=i2s=off\ndtoverlay=gpio-fan," + " " * 80 +
                   "gpiopin=25\n[none]\ndtoverlay=hifiberry-dac\n")
        self.set_up(LCD)
        self.assertIn("dtoverlay=paneld", self.lines())

    def test_a_taken_button_is_only_a_remark(self):
        self.write(self.config_txt, "dtoverlay=hifiberry-dac\n")
        self.assertIn("GPIO19, which the board needs for a button", self.set_up("waveshare-1.3-hat"))

    def test_a_users_clock_pwm_touch_and_pins_are_left_alone(self):
        self.write(self.config_txt, "dtoverlay=pwm,pin=13,func=4\ngpio=20-22=op,dl\n[pi4]\ncore_freq=600\n")
        self.assertIn("core_freq=600", self.set_up(HAT, "--dimming"))
        self.assertEqual([line for line in self.lines("pi4") if re.search("pwm|core|dh", line)],
                         ["dtoverlay=pwm,pin=13,func=4", "core_freq=600", "gpio=17,27=op,dh"])
        self.assertIn("core_freq=250", self.lines("pi0"))
        self.set_up(LCD, "--dimming")
        self.assertIn("dtoverlay=pwm-gpio,gpio=18", self.lines())

        self.write(self.config_txt, "dtoverlay=ads7846,penirq=17,swapxy\n")
        self.set_up(TOUCH_LCD, "--touch")
        self.assertEqual(self.lines()[:2], ["dtoverlay=ads7846,penirq=17,swapxy", "dtoverlay=paneld"])

    def test_dimming_is_refused_if_the_firmware_lacks_its_overlay(self):
        self.write("boot/firmware/overlays/pwm.dtbo", "")
        self.assert_refused("overlays/pwm-gpio.dtbo is needed", "waveshare-1.3-hat", "--dimming")
        self.set_up(LCD, "--dimming")


unittest.main()
