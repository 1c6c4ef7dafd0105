# SPDX-License-Identifier: MIT
"""A device for programs that were written for luma.lcd or luma.oled. It needs luma.core."""

import contextlib
import errno
import os
import sys
import warnings
from pathlib import Path
from typing import Any, NoReturn

from ._connection import connect
from ._enums import Format, Power
from ._errors import Error, PermissionDeniedError, UnsupportedError, invalid, wrong_type
from ._library import to_float

try:
    from luma.core.device import device
    from luma.core.interface.serial import noop
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"paneld.luma needs luma.core ({error}); install python3-luma.core, or "
                              "luma.core with pip", name=error.name) from None

__all__ = ["Device"]


class Device(device):  # type: ignore[misc]
    """A luma.core device that draws on a surface, in place of one such as luma.lcd.device.st7789.

    `width` and `height` are those before `rotate`, and are the display's by default. The surface has the name
    of the program's file, unless `name` gives another. With `persist` set, the picture outlives the
    program. The attributes `connection` and `surface` give the rest of paneld, such as the buttons.
    """

    def __init__(self, *, width: int | None = None, height: int | None = None, rotate: int = 0,
                 mode: str = "RGB", display: str | None = None, name: str | None = None,
                 socket_path: str | os.PathLike[str] | None = None) -> None:
        if rotate not in (0, 1, 2, 3):
            raise invalid(f"rotate is a number of quarter turns, from 0 to 3, and not {rotate!r}")
        if mode not in ("1", "RGB", "RGBA"):
            raise invalid(f'the mode is "1", "RGB" or "RGBA", and not {mode!r}')
        self._display = display
        self._hidden = self._unlit = self._dimmed = self._has_own_light = False
        self._percent: float | None = None  # None leaves the display's own brightness

        self.connection = connect(socket_path)
        try:
            self.surface = self.connection.surface((width or 0, height or 0), display=display,
                                                   name=name or _program_name(), format=Format.XRGB8888)
            status = self.connection.status(display=display)
            if self.surface.width > status["width"] or self.surface.height > status["height"]:
                warnings.warn("a device of {}x{} is cut off by the display's {width}x{height}; leave out "
                              "width and height, and use rotate".format(*self.surface.size, **status),
                              RuntimeWarning, stacklevel=2)
            self.capabilities(*self.surface.size, rotate, mode)
            self.clear()

            # A luma device starts with its panel on, whatever the last program left.
            with contextlib.suppress(PermissionDeniedError):
                self.connection.wake(display=display)
        except BaseException:
            self.connection.close()
            raise
        super().__init__(serial_interface=noop())

    def display(self, image: Any) -> None:
        """Shows a Pillow image of the device's size, at the panel's pace."""
        if not hasattr(image, "width"):
            raise wrong_type("a Pillow image", image)
        if image.size != self.size:
            raise invalid(f"the image is {image.width}x{image.height} and the device is "
                          f"{self.width}x{self.height}; resize the image")
        self.surface.show(self.preprocess(image))

    def show(self) -> None:
        """Wakes the panel. A backlight that is off stays off."""
        self._hidden = False
        self._update_power()

    def hide(self) -> None:
        """Puts the panel to sleep."""
        self._hidden = True
        self._update_power()

    def contrast(self, level: int) -> None:
        """Sets the brightness, from 0 to 255. As in luma, 0 is dim and not dark."""
        if not 0 <= to_float(level) <= 255:
            raise invalid(f"a contrast of {level} is not from 0 to 255")
        self._percent = max(100 * level / 255, 1)
        self._update_light()

    def backlight(self, value: bool | float) -> None:
        """Turns the light on or off, or sets it to a percentage."""
        if not 0 <= to_float(value) <= 100:
            raise invalid(f"a backlight of {value} is not from 0 to 100 percent")
        # As in luma, 1 means the same as True.
        if value not in (0, 1):
            self._percent, self._dimmed = value, True
        elif value and self._dimmed:
            self._percent, self._dimmed = 100, False
        self._unlit = not value
        self._update_light()
        self._update_power()

    def command(self, *_bytes: object) -> NoReturn:
        raise UnsupportedError(errno.EOPNOTSUPP, "only paneld sends commands and data to the chip; put them "
                               'into "init" lines of paneld.conf')

    data = command

    def cleanup(self) -> None:
        """Takes the picture off the display, unless `persist` is set. This runs when the program ends."""
        try:
            # The surface may have been removed or replaced, or this may be a second call.
            with contextlib.suppress(Error):
                if self.persist and self.connection.connected:
                    self.surface.set(retained=True)
                    self.surface.commit()
                    if self._has_own_light:  # The program has set `persist` after the light.
                        self._update_light()
                        self._update_power()
        finally:
            self.connection.close()

    def _update_power(self) -> None:
        # Sleep stands in for a light that is off, where the program has no light of its own.
        if self._hidden or (self._unlit and not self._has_own_light):
            self.connection.set_power(Power.SLEEP, display=self._display)
        else:
            with contextlib.suppress(PermissionDeniedError):  # A light of its own needs no such permission.
                self.connection.set_power(Power.ON, display=self._display)

    def _update_light(self) -> None:
        """Sets the program's own light, or with `persist` the stored brightness."""
        own = None if self.persist else 0 if self._unlit else self._percent
        try:
            if own is not None:
                self.connection.set_light(own, fade=0, display=self._display)
            elif self._percent is not None:
                self.connection.set_brightness(self._percent, fade=0, display=self._display)
            if own is None and self._has_own_light:
                self.connection.release_light(display=self._display)
            self._has_own_light = own is not None
        except (UnsupportedError, PermissionDeniedError) as error:
            # Most of luma.lcd's devices ignore the contrast, so programs do not expect it to fail.
            if self._percent is not None:
                warnings.warn(f"the brightness stays as it is: {error}", RuntimeWarning, stacklevel=3)
                self._percent = None
                self._update_light()


def _program_name() -> str:
    name = Path(sys.argv[0]).stem if sys.argv else ""
    return name if name and name.isprintable() and not name.startswith("-") else "luma"
