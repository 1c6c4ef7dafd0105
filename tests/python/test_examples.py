# SPDX-License-Identifier: MIT
"""The example, and the programs of docs/python.md, do what they say."""

import re
import signal

from support import ROOT, DaemonTest, main, wait_until

ORANGE, SKY = (255, 121, 90), (74, 195, 247)  # the covers of the first two tracks, in RGB565


class Examples(DaemonTest):
    configuration = "[display main]\nmodule = pimoroni-pirate-audio\n"

    def press(self, button):
        for state in "pressed", "released":
            self.observer.inject_button(button, state)

    def region(self, *box):
        return self.glass().to_pillow().crop(box).tobytes()

    def test_now_playing_follows_its_four_buttons(self):
        program = self.start_python(str(ROOT / "client/examples/now_playing.py"))
        self.assert_glass({(120, 64): ORANGE})
        self.press("x")
        self.assert_glass({(120, 64): SKY})

        playing, volume = self.region(4, 42, 44, 82), self.region(70, 180, 170, 190)
        self.press("a")
        wait_until(lambda: self.region(4, 42, 44, 82) != playing)
        self.press("y")
        wait_until(lambda: self.region(70, 180, 170, 190) != volume)
        self.press("b")
        wait_until(lambda: self.region(70, 180, 170, 190) == volume)

        program.send_signal(signal.SIGTERM)
        self.assertEqual(program.communicate(), ("", ""))

    def test_every_program_of_the_manual_draws_and_ends_at_the_latest_with_a_button(self):
        programs = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S)
        self.assertTrue(programs)
        for code in programs:
            self.observer.clear_surfaces()
            wait_until(lambda: not any(self.glass().rgb))
            program = self.start_python("-c", code)
            wait_until(lambda: any(self.glass().rgb) or program.poll())
            self.press("a")
            self.assertEqual((program.communicate(timeout=60)[1], program.returncode), ("", 0), code)


class Boards(DaemonTest):
    configuration = "[display main]\nmodule = pimoroni-enviro-plus\n"

    def test_now_playing_is_whole_and_centered_on_a_small_wide_board(self):
        self.start_python(str(ROOT / "client/examples/now_playing.py"))
        wait_until(lambda: any(self.glass().rgb))
        wait_until(lambda: self.glass().pixel(0, 0) == self.glass().pixel(159, 79))
        glass = self.glass().to_pillow()
        left, top, right, bottom = glass.point(lambda value: value > 80).getbbox()
        self.assertGreater(min(left, top), 2)
        self.assertAlmostEqual(left, 160 - right, delta=2)
        self.assertAlmostEqual(top, 80 - bottom, delta=2)


main()
