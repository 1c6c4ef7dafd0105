# SPDX-License-Identifier: MIT
"""A resistive touch screen, and a keypad with a knob, made with uinput."""
import fcntl
import os
import select
import struct
from pathlib import Path

from panel import HEIGHT, WIDTH
from support import wait_for

EV_SYN, EV_KEY, EV_REL, EV_ABS = range(4)
KEY_ENTER, KEY_MENU, REL_DIAL = 28, 139, 7
ABS_X, ABS_Y, BTN_TOUCH = 0, 1, 0x14A
UI_DEV_CREATE, UI_DEV_SETUP, UI_ABS_SETUP = 0x5501, 0x405C5503, 0x401C5504
UI_SET_EVBIT, UI_SET_KEYBIT, UI_SET_RELBIT, UI_SET_ABSBIT = range(0x40045564, 0x40045568)
STEPS = 4096


class Device:
    def __enter__(self):
        self.fd = os.open("/dev/uinput", os.O_WRONLY)
        self.declare()
        fcntl.ioctl(self.fd, UI_DEV_SETUP, struct.pack("4H80sI", 0, 0, 0, 0, self.name.encode(), 0))
        fcntl.ioctl(self.fd, UI_DEV_CREATE)
        return self

    def __exit__(self, *_):
        os.close(self.fd)

    def send(self, *events):
        os.write(self.fd, b"".join(struct.pack("2l2Hi", 0, 0, *event) for event in (*events, (EV_SYN, 0, 0))))

    def reaches_other_readers(self, action):
        """Whether a program such as a desktop would get the events of this action too."""
        node, = (entry.name for entry in Path("/sys/class/input").glob("event*")
                 if (entry / "device/name").read_text().strip() == self.name)
        with open(f"/dev/input/{node}", "rb") as reader:
            action()
            return bool(select.select([reader], [], [], 0)[0])


class Keypad(Device):
    name = "Test keypad"

    def declare(self):
        for request, code in [(UI_SET_EVBIT, EV_KEY), (UI_SET_KEYBIT, KEY_ENTER), (UI_SET_KEYBIT, KEY_MENU),
                              (UI_SET_EVBIT, EV_REL), (UI_SET_RELBIT, REL_DIAL)]:
            fcntl.ioctl(self.fd, request, code)

    def tap(self):
        self.send((EV_KEY, KEY_MENU, 1))
        self.send((EV_KEY, KEY_MENU, 0))

    def tap_until_noticed(self, client):
        """Returns once the client has had all the taps, which a turn of the knob marks."""
        wait_for("a key", lambda: self.tap() or client.dispatch().buttons)
        self.send((EV_REL, REL_DIAL, 1))
        wait_for("the knob", lambda: ("REL_DIAL+", "released") in client.dispatch().buttons)
        client.buttons.clear()


class TouchScreen(Device):
    name = "Test touch screen"

    def declare(self):
        fcntl.ioctl(self.fd, UI_SET_EVBIT, EV_KEY)
        fcntl.ioctl(self.fd, UI_SET_KEYBIT, BTN_TOUCH)
        fcntl.ioctl(self.fd, UI_SET_EVBIT, EV_ABS)
        for axis in ABS_X, ABS_Y:
            fcntl.ioctl(self.fd, UI_SET_ABSBIT, axis)
            fcntl.ioctl(self.fd, UI_ABS_SETUP, struct.pack("H6i", axis, 0, 0, STEPS - 1, 0, 0, 0))

    def press(self, x, y):
        """In the middle of that pixel."""
        self.send((EV_ABS, ABS_X, int((x + 0.5) * STEPS / WIDTH)),
                  (EV_ABS, ABS_Y, int((y + 0.5) * STEPS / HEIGHT)), (EV_KEY, BTN_TOUCH, 1))

    def lift(self):
        self.send((EV_KEY, BTN_TOUCH, 0))

    def tap_until_noticed(self, client, x, y):
        """The daemon opens a new device in its own time, and cannot know of a touch before that."""
        def tap():
            self.press(x, y)
            self.lift()
            return client.dispatch().touches

        client.touches.clear()
        wait_for("a touch", tap)


class SkewedTouchScreen(TouchScreen):
    """Its axes are swapped, one is reversed, it uses a part of its range, and it is not glued on straight."""

    def press(self, x, y):
        self.send((EV_ABS, ABS_X, round(3700 - 10.2 * y + 0.5 * x)),
                  (EV_ABS, ABS_Y, round(420 + 13.1 * x + 0.4 * y)), (EV_KEY, BTN_TOUCH, 1))
