# SPDX-License-Identifier: MIT
"""The README's commands, in their order, give what its text promises."""

import re

from PIL import Image

from reader import BOARD, NO_BOARD, ROOT, ReaderTest, main, wait_until

README = (ROOT / "README.md").read_text()
NAVY, DARK_RED, WHITE, BLUE, YELLOW = (0, 0, 128), (139, 0, 0), (255, 255, 255), (0, 0, 255), (255, 255, 0)


def colors(image, box):
    return {color for _, color in image.crop(box).getcolors(1 << 16)}


class Readme(ReaderTest):
    def draw_from_the_shell(self):
        self.follow_through("panelctl testcard")
        self.assertEqual(self.glass().size, (320, 240))
        self.assertEqual(self.glass().getpixel((3, 3)), (255, 0, 0))

        # The screenshot has all four surfaces, and the test card does not cover them.
        self.follow_through("panelctl screenshot")
        picture = Image.open(self.home / "panel.png").convert("RGB")
        self.assertEqual(colors(picture, (0, 50, 320, 70)), {NAVY})
        self.assertLess({NAVY, WHITE}, colors(picture, (0, 70, 320, 170)))
        self.assertLess({DARK_RED, WHITE}, colors(picture, (0, 0, 320, 50)))
        self.assertNotIn(NAVY, colors(picture, (0, 200, 320, 240)))

        listed = self.follow_through("panelctl list").splitlines()[1:]
        self.assertEqual([line.split()[1] for line in listed], ["fill", "temperature", "progress", "door"])
        self.follow_through("panelctl remove")
        self.assertEqual(self.surface_names(), ["fill", "progress", "door"])
        self.assertEqual(self.follow_through("panelctl clear"), "")
        self.assertIsNone(self.glass().getbbox())

    def draw_from_python(self):
        self.follow_through("python3 sun.py")
        wait_until(lambda: self.glass().getpixel((160, 120)) == YELLOW)
        self.assertEqual(self.glass().getpixel((40, 40)), BLUE)
        self.assertEqual(self.surface_names(), ["sun"])

    def follow_section(self, page, heading, last_words):
        section = (ROOT / "docs" / page).read_text().partition(f"## {heading}\n")[2].partition("\n## ")[0]
        self.open_page(section, NO_BOARD)
        self.follow_through(last_words)

    def run_the_calculator(self):
        def result():
            return self.glass().crop((200, 22, 316, 56))

        self.follow_until("panelctl run")
        self.type(self.steps.pop())
        wait_until(lambda: colors(self.glass(), (20, 30, 200, 50)) == {WHITE})
        wait_until(lambda: len(result().getcolors()) > 2)
        zero = result()
        for phase in "down", "up":
            self.panel.inject_touch(phase, 33, 138)  # the key 7
        wait_until(lambda: result() != zero)
        self.press("b")
        self.await_prompt()

    def test_a_reader_with_a_board_sets_it_up_and_draws(self):
        self.open_page(README, BOARD)
        self.follow_through("sudo reboot")
        self.assert_may_draw()
        self.draw_from_the_shell()

    def test_a_reader_with_only_a_clone_gets_every_result(self):
        self.open_page(README, NO_BOARD)
        self.follow_through("paneld --virtual")
        self.connect()
        self.draw_from_the_shell()
        self.draw_from_python()
        self.run_the_calculator()
        self.assert_finished()

        self.follow_section("building.md", "Using the library", "./badge")
        self.assertIn((0, 255, 0), colors(self.glass(), (0, 0, 320, 240)))
        self.assert_finished()

    def test_its_first_commands_are_jobs(self):
        commands = re.findall(r"^    (\./dev .*)", README, re.M)
        self.assertEqual(len(commands), 2)
        for command in commands:
            self.run_step(command)

    def test_its_figures_are_on_the_page_about_performance(self):
        table = README.partition("## Figures")[2].partition("## Limits")[0]
        figures = re.findall(r"\| ([\d.]+)(?: ms| MB)? (?=\|)", table)
        self.assertGreater(len(figures), 10)
        measured = re.findall(r"\d+(?:\.\d+)?", (ROOT / "docs/performance.md").read_text())
        self.assertEqual(set(figures) - set(measured), set())


main()
