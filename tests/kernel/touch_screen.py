# SPDX-License-Identifier: MIT
"""A resistive touch screen, made with uinput."""
import fcntl
import os
import struct

from panel import HEIGHT, WIDTH
from support import wait_for

EV_SYN, EV_KEY, EV_ABS = 0, 1, 3
ABS_X, ABS_Y, BTN_TOUCH = 0, 1, 0x14A
UI_DEV_CREATE, UI_DEV_SETUP, UI_ABS_SETUP = 0x5501, 0x405C5503, 0x401C5504
UI_SET_EVBIT, UI_SET_KEYBIT, UI_SET_ABSBIT = 0x40045564, 0x40045565, 0x40045567
STEPS = 4096


class TouchScreen:
    def __enter__(self):
        self.fd = os.open("/dev/uinput", os.O_WRONLY)
        fcntl.ioctl(self.fd, UI_SET_EVBIT, EV_KEY)
        fcntl.ioctl(self.fd, UI_SET_KEYBIT, BTN_TOUCH)
        fcntl.ioctl(self.fd, UI_SET_EVBIT, EV_ABS)
        for axis in ABS_X, ABS_Y:
            fcntl.ioctl(self.fd, UI_SET_ABSBIT, axis)
            fcntl.ioctl(self.fd, UI_ABS_SETUP, struct.pack("H6i", axis, 0, 0, STEPS - 1, 0, 0, 0))
        fcntl.ioctl(self.fd, UI_DEV_SETUP, struct.pack("4H80sI", 0, 0, 0, 0, b"Test touch screen", 0))
        fcntl.ioctl(self.fd, UI_DEV_CREATE)
        return self

    def __exit__(self, *_):
        os.close(self.fd)

    def send(self, *events):
        os.write(self.fd, b"".join(struct.pack("2l2Hi", 0, 0, *event) for event in (*events, (EV_SYN, 0, 0))))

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
