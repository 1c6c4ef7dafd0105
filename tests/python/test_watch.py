# SPDX-License-Identifier: MIT
"""What panelctl watch shows in a terminal with graphics, or in a window, is the picture on the glass."""

import base64
import ctypes
import fcntl
import io
import os
import re
import select
import signal
import struct
import subprocess
import termios

from PIL import Image, ImageChops, ImageGrab

from support import PATIENCE, DaemonTest, main, next_event, wait_until

import paneld

QUERY = b"\033[16t\033[c"
CELL = b"\033[6;20;10t"
XTERM, XTERM_WITH_SIXEL = b"\033[?64;1;2;6;9;15;42c", b"\033[?63;1;2;4;6;9;15;16;22;28c"
KITTY, TMUX = b"\033[?62;c", b"\033[?1;2;4c"
LEAVE_SCREEN = b"\033[?25h\033[?1049l"
SIXEL_ERROR = 10  # libsixel keeps five bits of each channel, and sixel has a hundred levels.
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


class WatchTest(DaemonTest):
    desktop = ""  # never the contributor's own

    def start(self, answer, *options, command="exec panelctl watch", name="xterm", typed=b"", columns=24,
              pixels=(0, 0)):
        self.answer = answer
        self.master, self.slave = os.openpty()
        self.addCleanup(os.close, self.master)
        self.addCleanup(os.close, self.slave)
        self.resize(columns, 7, pixels)
        os.write(self.master, typed)
        self.watch = self.enterContext(subprocess.Popen(
            ["setsid", "--ctty", "sh", "-c", " ".join([command, *options])], stdin=self.slave,
            stdout=self.slave, stderr=self.slave, env=os.environ | {"TERM": name, "DISPLAY": self.desktop}))
        self.addCleanup(self.watch.kill)

    def resize(self, columns, rows, pixels=(0, 0)):
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, *pixels))

    def read_through(self, end):
        data = bytearray()
        while not data.endswith(end):
            self.assertTrue(select.select([self.master], [], [], PATIENCE)[0], data[-200:])
            data += os.read(self.master, 1)
            if data.endswith(QUERY):
                os.write(self.master, self.answer)
        return bytes(data)

    def read_sixel(self):
        return decode_sixel(self.read_through(b"\033\\"))

    def show(self, image):
        self.surface = self.connection.surface(name="picture", accepts_touch=True, accepts_buttons=True)
        self.surface.show(image)
        self.surface.wait_presented()
        self.observer.settle()

    def show_colors(self, turn=0):
        image = Image.new("RGB", (48, 32))
        image.putdata([(i % 4 * 85, i // 48 % 4 * 85, (i // 8 + turn) % 6 * 51) for i in range(48 * 32)])
        self.show(image)

    def assert_is_glass(self, image, zoom, tolerance=0):
        glass = self.glass().to_pillow().resize((48 * zoom, 32 * zoom), Image.NEAREST)
        self.assertEqual(image.size, glass.size)
        self.assertLessEqual(max(ImageChops.difference(image, glass).tobytes()), tolerance)

    def assert_ends_clean(self, status=0):
        self.assertEqual(self.watch.wait(PATIENCE), status)
        self.assertTrue(termios.tcgetattr(self.slave)[3] & termios.ECHO)


class InTerminal(WatchTest):
    def test_sixel_follows_the_glass_the_font_and_the_mouse(self):
        self.show_colors()
        self.start(CELL + XTERM_WITH_SIXEL)
        self.assert_is_glass(self.read_sixel(), zoom=3, tolerance=SIXEL_ERROR)
        self.show_colors(turn=1)
        self.assert_is_glass(self.read_sixel(), zoom=3, tolerance=SIXEL_ERROR)

        self.resize(30, 7)
        self.answer = b"\033[6;12;6t" + XTERM_WITH_SIXEL
        self.read_through(b"48x32 at 200%")
        self.assert_is_glass(self.read_sixel(), zoom=2, tolerance=SIXEL_ERROR)
        os.write(self.master, b"\033[<0;11;3M")
        touch = next_event(self.connection, paneld.TouchEvent)
        self.assertEqual((touch.x, touch.y), (31, 15))

        os.write(self.master, b"\003")
        self.read_through(LEAVE_SCREEN)
        self.assert_ends_clean()

    def test_kitty_gets_every_pixel_exactly(self):
        self.show(Image.merge("RGB", [Image.effect_noise((48, 32), 80) for _ in range(3)]))
        for options in ["--once"], []:
            self.start(KITTY, *options, name="xterm-kitty", pixels=(240, 140))
            chunks = self.read_through(b"m=0;") + self.read_through(b"\033\\")
            self.assert_is_glass(decode_kitty(chunks), zoom=3)

    def test_the_next_picture_and_the_end_wait_for_the_terminal(self):
        self.start(CELL + XTERM_WITH_SIXEL, "--fps", "1000")
        self.read_sixel()
        self.answer = b""
        self.read_through(QUERY)
        self.show_colors()
        os.write(self.master, b"q")
        self.assertEqual(select.select([self.master], [], [], 0.1)[0], [])
        os.write(self.master, CELL + XTERM_WITH_SIXEL)
        self.assertNotIn(b"\033P", self.read_through(LEAVE_SCREEN))
        self.assert_ends_clean()

    def test_other_terminals_get_blocks(self):
        without_cell_size = "xterm", XTERM_WITH_SIXEL
        for name, answer in ("xterm", CELL + XTERM), ("xterm-kitty", CELL + TMUX), without_cell_size:
            self.start(answer, "--once", name=name)
            self.assertIn(BLOCK, self.read_through(b"\n"))
            self.assert_ends_clean()

    def test_the_caption_asks_for_libsixel_if_it_is_missing(self):
        (self.folder / "libsixel.so.1").touch()
        self.start(CELL + XTERM_WITH_SIXEL, columns=80,
                   command=f"LD_LIBRARY_PATH={self.folder}:$LD_LIBRARY_PATH exec panelctl watch")
        self.assertIn(b"install libsixel", self.read_through(BLOCK))

    def test_a_silent_terminal_gets_blocks_until_it_answers(self):
        self.start(b"")
        self.read_through(BLOCK)
        os.write(self.master, CELL + XTERM_WITH_SIXEL)
        self.assert_is_glass(self.read_sixel(), zoom=3, tolerance=SIXEL_ERROR)

    def test_once_leaves_what_was_typed_ahead(self):
        self.start(KITTY, "--once", typed=b"ls\n")
        self.assertNotIn(QUERY, self.read_through(BLOCK))
        self.assert_ends_clean()
        self.assertEqual(os.read(self.slave, 100), b"ls\n")


class OnDesktop(WatchTest):
    configuration = WatchTest.configuration + "buttons = a:GPIO5, left:GPIO6\n"

    @classmethod
    def start_desktop(cls, depth=24):
        server = cls.enterClassContext(subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-noreset", "-extension", "GLX", "-screen", "0", f"200x120x{depth}"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        cls.addClassCleanup(server.terminate)
        return server, ":" + server.stdout.readline().strip()

    @classmethod
    def setUpClass(cls):
        cls.server, cls.desktop = cls.start_desktop()

    def xdotool(self, words):
        return subprocess.run(["xdotool", *words.split()], env=os.environ | {"DISPLAY": self.desktop},
                              check=True, stdout=subprocess.PIPE, timeout=PATIENCE).stdout

    def await_glass_on_desktop(self):
        expected = Image.new("RGB", (200, 120))
        expected.paste(self.glass().to_pillow().resize((144, 96), Image.NEAREST))
        wait_until(lambda: ImageGrab.grab(xdisplay=self.desktop).tobytes() == expected.tobytes())

    def click_close_button(self):
        """Sends the message that a window manager would."""
        xlib, long = ctypes.CDLL("libX11.so.6"), ctypes.c_long
        xlib.XOpenDisplay.restype = ctypes.c_void_p
        display = ctypes.c_void_p(xlib.XOpenDisplay(self.desktop.encode()))
        window = int(self.xdotool("search --name 48x32.at.300%"))
        kind = xlib.XInternAtom(display, b"WM_PROTOCOLS", 0)
        request = xlib.XInternAtom(display, b"WM_DELETE_WINDOW", 0)
        client_message = struct.pack("iLiPLLil192x", 33, 0, 0, 0, window, kind, 32, request)
        xlib.XSendEvent(display, long(window), 0, long(0), client_message)
        xlib.XCloseDisplay(display)

    def test_a_window_replaces_blocks_and_takes_the_mouse_and_the_keys(self):
        self.show_colors()
        self.start(CELL + XTERM)
        self.read_through(b"in a window")
        self.await_glass_on_desktop()
        self.show_colors(turn=1)
        self.await_glass_on_desktop()

        self.xdotool("search --name 48x32 windowunmap --sync windowmap --sync")
        self.await_glass_on_desktop()

        self.xdotool("mousemove 32 15 click 3 mousedown 1 mousemove 190 18 mouseup 1")
        touches = [next_event(self.connection, paneld.TouchEvent) for _ in range(3)]
        self.assertEqual([(touch.phase, touch.x, touch.y) for touch in touches],
                         [("down", 10, 5), ("move", 47, 6), ("up", 47, 6)])
        self.xdotool("mousemove 5 5 key a shift+Left")
        presses = [next_event(self.connection, paneld.ButtonEvent) for _ in range(5)]
        self.assertEqual([f"{press.button} {press.state}" for press in presses],
                         ["a pressed", "a released", "left pressed", "left long-press", "left released"])

        self.click_close_button()
        self.assert_ends_clean()
        os.write(self.slave, b"$")
        self.assertNotIn(b"\033", self.read_through(b"$"))

    def test_the_option_gives_a_window_until_the_desktop_ends(self):
        server, self.desktop = self.start_desktop()
        self.show_colors()
        self.start(CELL + XTERM_WITH_SIXEL, "--window")
        self.await_glass_on_desktop()
        server.terminate()
        self.assert_ends_clean(status=1)

    def test_no_window_opens_for_graphics_a_pipe_once_or_a_refusal(self):
        for answer, options, end in ((XTERM, ["--no-window"], BLOCK), (XTERM, ["--once"], BLOCK),
                                     (CELL + XTERM_WITH_SIXEL, [], b"\033P")):
            self.start(answer, *options)
            self.read_through(end)
        self.start(XTERM, command="panelctl watch | cat")
        self.read_through(BLOCK)

    def test_a_broken_desktop_leaves_blocks_or_fails_the_option(self):
        self.server.send_signal(signal.SIGSTOP)
        self.addCleanup(self.server.send_signal, signal.SIGCONT)
        shallow = self.start_desktop(depth=16)[1]
        for self.desktop in self.desktop, shallow, "nonsense":
            self.start(XTERM)
            self.read_through(BLOCK)
        self.start(XTERM, "--window")
        self.read_through(b"check DISPLAY")
        self.assert_ends_clean(status=1)


main()
