# SPDX-License-Identifier: MIT
"""The guide's commands, in their order, lead each kind of reader to the appliance that it promises."""

import re

from PIL import Image, ImageDraw, ImageFont

from reader import BOARD, NO_BOARD, ROOT, ReaderTest, main, wait_until

GUIDE, WITHOUT_INSTALLING = (ROOT / "docs/guide.md").read_text().split("## Without installing\n")
BELOW_BANNER = (0, 50, 320, 240)


def digits(image):
    """Returns where the picture is nearly white, which the counter's background is not."""
    return image.crop(BELOW_BANNER).getchannel("R").point(lambda red: 255 * (red > 127))


class Guide(ReaderTest):
    def await_number(self, number):
        expected = Image.new("RGB", (320, 240))
        font = ImageFont.truetype("DejaVuSans-Bold.ttf", 120)
        ImageDraw.Draw(expected).text((160, 120), str(number), "white", font, anchor="mm")
        wait_until(lambda: digits(self.panel.screenshot().to_pillow()) == digits(expected))

    def await_power(self, state):
        wait_until(lambda: self.panel.status()["power"] == state)
        self.panel.settle()

    def show_a_first_picture(self):
        self.assertRegex(self.follow_through("panelctl status"), "(?m)^main: 320x240, online")
        self.follow_through("panelctl testcard")
        self.assertEqual(self.glass().getpixel((100, 239)), (255, 255, 255))
        self.follow_through("Hello, world")
        self.assertEqual(self.surface_names(), ["text"])
        self.assertIn(" text ", self.follow_through("panelctl list"))
        self.follow_through("panelctl clear")
        self.assertIsNone(self.glass().getbbox())

    def try_the_application(self):
        self.follow_through("python3 counter.py")
        self.await_number(0)
        if self.has_board:
            self.press("a")
        else:
            self.follow_through("sudo panelctl press")
        self.await_number(1)
        self.follow_through("Back soon")
        self.assertEqual(self.surface_names(), ["counter", "text"])
        self.press("b")
        self.await_number(0)
        self.follow_through("kill")
        wait_until(lambda: "counter" not in self.surface_names())

    def let_it_sleep(self):
        self.follow_through("panelctl power sleep")
        self.assertIsNone(self.glass().getbbox())
        self.press("a")
        self.await_power("on")
        self.assertIsNotNone(self.glass().getbbox())
        # The press that woke the panel did not count.
        self.press("b")
        self.await_number(-1)

    def shorten(self, setting, state):
        """Lets the guide's time pass at once."""
        text = self.config.read_text()
        self.assertIn(setting, text)
        self.config.write_text(text.replace(setting, setting.partition("=")[0] + "= 100ms"))
        self.reload()
        self.await_power(state)

    def build_the_appliance(self, audience):
        self.open_page(GUIDE, audience)
        self.assertIn("pimoroni-display-hat-mini", self.follow_through("paneld-setup"))
        self.follow_until("panelctl status")
        self.assert_may_draw()
        self.show_a_first_picture()
        self.try_the_application()
        self.follow_through("systemctl enable")
        self.await_number(0)

        # The preset's backlight is a switch, so the white digits are darkened.
        self.follow_through("panelctl brightness")
        self.assertEqual(self.panel.status()["backlight"], "gpio")
        wait_until(lambda: 190 < self.glass().getchannel("G").getextrema()[1] < 210)
        self.let_it_sleep()

        self.follow_until("git pull")
        self.assertEqual(self.panel.status()["dimming"], "backlight")
        self.assertEqual(self.panel.status()["broken_rules"], 0)
        self.await_number(0 if self.has_board else -1)

        # The upgrade keeps the count and the brightness.
        self.follow_through("apt install")
        self.await_number(0 if self.has_board else -1)

        # 80% looks like 57% of the light, and dimming halves the 80%.
        wait_until(lambda: abs(self.panel.status()["light"] - 0.57) < 0.01)
        self.shorten("dim-after = 30s", "dim")
        wait_until(lambda: abs(self.panel.status()["light"] - 0.11) < 0.01)
        self.press("a")
        self.await_number(1 if self.has_board else 0)
        self.shorten("sleep-after = 2min", "sleep")
        self.assertIsNone(self.glass().getbbox())
        self.assertEqual(self.panel.status()["broken_rules"], 0)

    def remove_it(self):
        self.follow_through("apt remove")
        self.assertEqual((self.steps, self.services), ([], {}))

    def test_a_reader_with_a_board_gets_a_counter_that_starts_at_boot_dims_and_sleeps(self):
        before = self.firmware.read_text()
        self.build_the_appliance(BOARD)
        lines = set(self.firmware.read_text().split())
        self.assertLess({"dtoverlay=pwm,pin=13,func=4", "dtparam=audio=off"}, lines)
        self.remove_it()
        self.assertEqual(self.firmware.read_text(), before)

    def test_a_reader_with_no_board_gets_the_same_on_a_virtual_panel(self):
        self.build_the_appliance(NO_BOARD)
        self.remove_it()

    def test_a_reader_who_installs_nothing_runs_the_counter_from_the_clone(self):
        self.open_page(WITHOUT_INSTALLING + GUIDE[GUIDE.index("## 3."):GUIDE.index("## 5.")], NO_BOARD)
        self.follow_through("paneld --virtual")
        self.connect()
        self.show_a_first_picture()
        self.try_the_application()
        self.assert_finished()

        self.run_in_shell("echo 'sleep-after = 100ms' >>my.conf")
        self.run_in_shell(re.search("reload with `(.*?)`", WITHOUT_INSTALLING)[1])
        self.await_power("sleep")


main()
