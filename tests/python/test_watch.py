# SPDX-License-Identifier: MIT
"""What panelctl watch writes to a terminal with graphics decodes to the picture on the glass."""

import base64
import fcntl
import io
import os
import re
import select
import struct
import subprocess
import termios

from PIL import Image, ImageChops

from support import PATIENCE, DaemonTest, main, next_event

import paneld

QUERY = b"\033[16t\033[c"
CELL = b"\033[6;20;10t"
XTERM, XTERM_WITH_SIXEL = b"\033[?64;1;2;6;9;15;42c", b"\033[?63;1;2;4;6;9;15;16;22;28c"
KITTY, TMUX = b"\033[?62;c", b"\033[?1;2;4c"
BLOCK = "▀".encode()


def decode_sixel(data):
    width, height, body = re.search(rb'\033P[\d;]*q"1;1;(\d+);(\d+)(.*?)\033\\', data, re.S).groups()
    image = Image.new("RGB", (int(width), int(height)))
    palette, color, x, top = {}, None, 0, 0
    for number, definition, count, character in re.findall(rb"#(\d+)(;2;[\d;]+)?|(?:!(\d+))?(.)", body):
        if definition:
            palette[number] = tuple(round(int(value) * 2.55) for value in definition.split(b";")[2:])
        if number:
            color = palette[number]
        elif character in b"$-":
            x, top = 0, top + (6 if character == b"-" else 0)
        else:
            left, x = x, x + int(count or 1)
            for row in range(6):
                if character[0] - 63 >> row & 1:
                    image.paste(color, (left, top + row, x, top + row + 1))
    return image


def decode_kitty(data):
    chunks = re.findall(rb"\033_G[^;]*m=([01]);(.*?)\033\\", data)
    assert [more for more, _ in chunks] == [b"1"] * (len(chunks) - 1) + [b"0"]
    assert all(len(text) <= 4096 for _, text in chunks)
    return Image.open(io.BytesIO(b"".join(base64.b64decode(text, validate=True) for _, text in chunks)))


class Watch(DaemonTest):
    def start(self, *options, name="xterm", typed=b"", pixels=(0, 0)):
        self.master, self.slave = os.openpty()
        self.addCleanup(os.close, self.master)
        self.addCleanup(os.close, self.slave)
        self.resize(24, 6, pixels)
        os.write(self.master, typed)
        self.watch = self.enterContext(subprocess.Popen(
            ["setsid", "--ctty", "panelctl", "watch", *options], stdin=self.slave, stdout=self.slave,
            env=os.environ | {"TERM": name}))
        self.addCleanup(self.watch.kill)

    def resize(self, columns, rows, pixels=(0, 0)):
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, *pixels))

    def read_through(self, end):
        data = bytearray()
        while not data.endswith(end):
            self.assertTrue(select.select([self.master], [], [], PATIENCE)[0], data[-200:])
            data += os.read(self.master, 1)
        return bytes(data)

    def answer(self, answer):
        self.read_through(QUERY)
        os.write(self.master, answer)

    def show(self, image):
        self.surface = self.connection.surface(name="picture", accepts_touch=True)
        self.surface.show(image)
        self.surface.wait_presented()

    def show_colors(self, turn=0):
        image = Image.new("RGB", (48, 32))
        image.putdata([(x % 4 * 85, y % 4 * 85, (x // 8 + turn) % 6 * 51) for y in range(32) for x in range(48)])
        self.show(image)

    def assert_is_glass(self, image, zoom, tolerance=0):
        glass = self.glass().to_pillow().resize((48 * zoom, 32 * zoom), Image.NEAREST)
        self.assertEqual(image.size, glass.size)
        self.assertLessEqual(max(ImageChops.difference(image, glass).tobytes()), tolerance)

    def assert_ends_clean(self):
        self.assertEqual(self.watch.wait(PATIENCE), 0)
        self.assertTrue(termios.tcgetattr(self.slave)[3] & termios.ECHO)

    def test_sixel_follows_the_glass_the_font_and_the_mouse(self):
        self.show_colors()
        self.start()
        self.answer(CELL + XTERM_WITH_SIXEL)
        # libsixel keeps five bits of each channel, and sixel has a hundred levels.
        self.assert_is_glass(decode_sixel(self.read_through(b"\033\\")), zoom=3, tolerance=10)
        self.show_colors(turn=1)
        self.assert_is_glass(decode_sixel(self.read_through(b"\033\\")), zoom=3, tolerance=10)

        self.resize(30, 7)
        self.answer(b"\033[6;12;6t" + XTERM_WITH_SIXEL)
        self.assert_is_glass(decode_sixel(self.read_through(b"\033\\")), zoom=2, tolerance=10)
        os.write(self.master, b"\033[<0;11;3M")
        touch = next_event(self.connection, paneld.TouchEvent)
        self.assertEqual((touch.x, touch.y), (31, 15))

        os.write(self.master, b"\003")
        self.read_through(b"\033[?25h\033[?1049l")
        self.assert_ends_clean()

    def test_kitty_gets_every_pixel_exactly(self):
        self.show(Image.merge("RGB", [Image.effect_noise((48, 32), 80) for _ in range(3)]))
        for options in [], ["--once"]:
            self.start(*options, name="xterm-kitty", pixels=(240, 120))
            self.answer(KITTY)
            self.assert_is_glass(decode_kitty(self.read_through(b"\033[?2026l")), zoom=3)
            os.write(self.master, b"q")
            self.assert_ends_clean()

    def test_other_terminals_get_blocks(self):
        for name, answer in ("xterm", CELL + XTERM), ("xterm-kitty", CELL + TMUX), ("xterm", XTERM_WITH_SIXEL):
            self.start("--once", name=name)
            self.answer(answer)
            self.assertIn(BLOCK, self.read_through(b"\n"))
            self.assert_ends_clean()

    def test_a_silent_terminal_gets_blocks_until_it_answers(self):
        self.start()
        self.read_through(BLOCK)
        os.write(self.master, CELL + XTERM_WITH_SIXEL)
        self.assert_is_glass(decode_sixel(self.read_through(b"\033\\")), zoom=3, tolerance=10)

    def test_once_leaves_what_was_typed_ahead(self):
        self.start("--once", typed=b"ls\n")
        self.assertNotIn(QUERY, self.read_through(BLOCK))
        self.assert_ends_clean()
        self.assertEqual(os.read(self.slave, 100), b"ls\n")


main()
