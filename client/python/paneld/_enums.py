# SPDX-License-Identifier: MIT
"""The enums of paneld.h, in the header's order. A member is also a string, so "overlay" is Layer.OVERLAY."""

from enum import StrEnum
from typing import TypeVar

from ._errors import invalid

E = TypeVar("E", bound="LibraryEnum")


class LibraryEnum(StrEnum):
    def __init__(self, _value: str) -> None:
        self._index = len(type(self).__members__)

    @property
    def number(self) -> int:
        """The value in paneld.h."""
        return self._index

    @classmethod
    def _missing_(cls, value: object) -> None:
        raise invalid(f"{value!r} is not a paneld.{cls.__name__}; choose from: {', '.join(cls)}")


def from_number(kind: type[E], number: int) -> E:
    """A value that a later daemon has added gives a stand-in, which equals none of the members."""
    for member in kind:
        if member.number == number:
            return member
    unknown = str.__new__(kind, f"unknown-{number}")
    unknown._name_, unknown._value_ = "UNKNOWN", f"unknown-{number}"
    return unknown


class Format(LibraryEnum):
    """Pixels are words in the machine's byte order. Alpha is premultiplied."""

    XRGB8888 = "xrgb8888"
    ARGB8888 = "argb8888"
    RGB565 = "rgb565"


class Layer(LibraryEnum):
    """From the bottom to the top."""

    BACKGROUND = "background"
    NORMAL = "normal"
    OVERLAY = "overlay"
    ALERT = "alert"


class AreaRule(LibraryEnum):
    """How a surface's area was chosen. panelctl applies it when it draws under the surface's name."""

    FIXED = "fixed"
    CONTENT = "content"
    DISPLAY = "display"
    TO_EDGES = "to-edges"
    STRIP = "strip"
    BOTTOM_STRIP = "bottom-strip"


class Outcome(LibraryEnum):
    """What became of a commit."""

    PRESENTED = "presented"
    SUPERSEDED = "superseded"
    DEFERRED = "deferred"
    REFUSED = "refused"


class Source(LibraryEnum):
    """What a screenshot is of: the composited surfaces, or what a virtual panel shows."""

    COMPOSED = "composed"
    GLASS = "glass"


class Cabc(LibraryEnum):
    """The modes of content-adaptive backlight control."""

    OFF = "off"
    UI = "ui"
    STILL = "still"
    MOVING = "moving"


class Power(LibraryEnum):
    ON = "on"
    DIM = "dim"
    AMBIENT = "ambient"
    SLEEP = "sleep"
    OFF = "off"


class Visibility(LibraryEnum):
    VISIBLE = "visible"
    COVERED = "covered"
    ASLEEP = "asleep"


class CloseReason(LibraryEnum):
    EXPIRED = "expired"
    REMOVED = "removed"
    REPLACED = "replaced"
    DISPLAY_GONE = "display-gone"


class TouchPhase(LibraryEnum):
    DOWN = "down"
    MOVE = "move"
    UP = "up"
    CANCEL = "cancel"


class ButtonState(LibraryEnum):
    PRESSED = "pressed"
    RELEASED = "released"
    LONG_PRESS = "long-press"


class Topic(LibraryEnum):
    """The changes that Connection.subscribe() can ask for."""

    POWER = "power"
    BRIGHTNESS = "brightness"
    CABC = "cabc"
    ONLINE = "online"
    SURFACES = "surfaces"
    PICTURE = "picture"
    SIZE = "size"

    @property
    def number(self) -> int:
        return 1 << self._index


class ValueType(LibraryEnum):
    TEXT = "text"
    INTEGER = "integer"
    REAL = "real"
    BOOLEAN = "boolean"


class EventType(LibraryEnum):
    FRAME = "frame"
    FEEDBACK = "feedback"
    VISIBILITY = "visibility"
    CLOSED = "closed"
    TOUCH = "touch"
    CHANGE = "change"
    DISCONNECTED = "disconnected"
    RECONNECTED = "reconnected"
    BUTTON = "button"
    DISPLAY_TOUCH = "display-touch"
    DISPLAY_BUTTON = "display-button"
    INPUT_REVOKED = "input-revoked"
