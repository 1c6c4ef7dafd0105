# SPDX-License-Identifier: MIT
"""The events that Connection.events() gives. Times are those of time.monotonic_ns()."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _library
from ._enums import ButtonState, CloseReason, EventType, Outcome, Topic, TouchPhase, Visibility, from_number
from ._library import Record, read_record, read_text

if TYPE_CHECKING:
    from ._surface import Surface


@dataclass(frozen=True, kw_only=True)
class Event:
    """The base of all events. A program must ignore the kinds that it does not know."""


@dataclass(frozen=True, kw_only=True)
class SurfaceEvent(Event):
    """The base of the events that concern one of the program's surfaces."""

    surface: Surface


@dataclass(frozen=True, kw_only=True)
class FrameEvent(SurfaceEvent):
    """It is time to draw the next frame. Only a surface with `frame_events` gets this."""

    serial: int


@dataclass(frozen=True, kw_only=True)
class FeedbackEvent(SurfaceEvent):
    """What became of a commit. A surface without `frame_events` gets this only for a refusal."""

    serial: int
    outcome: Outcome
    time_ns: int
    synchronized: bool  # no refresh showed only a part of the commit
    reason: str  # of a refusal


@dataclass(frozen=True, kw_only=True)
class VisibilityEvent(SurfaceEvent):
    visibility: Visibility


@dataclass(frozen=True, kw_only=True)
class ClosedEvent(SurfaceEvent):
    """The surface has left the display. After an expiry, the next commit shows it again."""

    reason: CloseReason


@dataclass(frozen=True, kw_only=True)
class _Touch(Event):
    phase: TouchPhase
    finger: int  # the same number from down to up
    x: int
    y: int
    time_ns: int
    device_x: float = 0  # from 0 to 1 on the touch screen's own axes, before any calibration
    device_y: float = 0


@dataclass(frozen=True, kw_only=True)
class _Button(Event):
    button: str  # its configured name, or the kernel's: "a", "KEY_ENTER", "REL_DIAL+"
    state: ButtonState
    canceled: bool  # of a release: the user did not let go, so do not act on it
    long_press: bool  # the press has become a long one
    key_code: int  # the kernel's number for the key, or 0
    time_ns: int

    @property
    def clicked(self) -> bool:
        """Whether this is the release that ends a short press."""
        return self.state is ButtonState.RELEASED and not self.canceled and not self.long_press


@dataclass(frozen=True, kw_only=True)
class TouchEvent(_Touch, SurfaceEvent):
    """A finger on a surface that has `accepts_touch`. The position is relative to the surface."""


@dataclass(frozen=True, kw_only=True)
class ButtonEvent(_Button, SurfaceEvent):
    """A button, a key or a step of a rotary encoder, for a surface that has `accepts_buttons`."""


@dataclass(frozen=True, kw_only=True)
class DisplayTouchEvent(_Touch):
    """A touch that Connection.subscribe_input() asked for. The position is in the display's picture."""

    display: str
    surface_name: str | None  # the user's topmost named surface under the finger


@dataclass(frozen=True, kw_only=True)
class DisplayButtonEvent(_Button):
    """A button that Connection.subscribe_input() asked for."""

    display: str
    surface_name: str | None  # the user's named surface that took the button


@dataclass(frozen=True, kw_only=True)
class InputRevokedEvent(Event):
    """A reload has taken the permission "input" away, which ends Connection.subscribe_input()."""

    reason: str


@dataclass(frozen=True, kw_only=True)
class ChangeEvent(Event):
    """A change that Connection.subscribe() asked for. The keys are those of `panelctl --json events`."""

    display: str
    topic: Topic
    values: Record


@dataclass(frozen=True, kw_only=True)
class DisconnectedEvent(Event):
    reason: str


@dataclass(frozen=True, kw_only=True)
class ReconnectedEvent(Event):
    """The daemon is back, and has the surfaces, the inhibitors and the subscriptions again."""


def _touch_fields(raw: _library.Event) -> dict[str, Any]:
    return dict(phase=from_number(TouchPhase, raw.phase), finger=raw.finger, x=raw.x, y=raw.y,
                time_ns=raw.time_ns, device_x=raw.device_x, device_y=raw.device_y)


def _button_fields(raw: _library.Event) -> dict[str, Any]:
    return dict(button=read_text(raw.button), state=from_number(ButtonState, raw.button_state),
                canceled=raw.canceled, long_press=raw.long_press, key_code=raw.key_code, time_ns=raw.time_ns)


def read_surface_event(raw: _library.Event, surface: Surface, error: str) -> Event | None:
    """Copies an event out of the library's memory. `error` is the text of paneld_error()."""
    match from_number(EventType, raw.type):
        case EventType.FRAME:
            return FrameEvent(surface=surface, serial=raw.serial)
        case EventType.FEEDBACK:
            outcome = from_number(Outcome, raw.outcome)
            return FeedbackEvent(surface=surface, serial=raw.serial, outcome=outcome, time_ns=raw.time_ns,
                                 synchronized=raw.synchronized,
                                 reason=error if outcome is Outcome.REFUSED else "")
        case EventType.VISIBILITY:
            return VisibilityEvent(surface=surface, visibility=from_number(Visibility, raw.visibility))
        case EventType.CLOSED:
            return ClosedEvent(surface=surface, reason=from_number(CloseReason, raw.close_reason))
        case EventType.TOUCH:
            return TouchEvent(surface=surface, **_touch_fields(raw))
        case EventType.BUTTON:
            return ButtonEvent(surface=surface, **_button_fields(raw))
    return None


def read_connection_event(raw: _library.Event, error: str) -> Event | None:
    display, name = read_text(raw.display), read_text(raw.surface_name) or None
    match from_number(EventType, raw.type):
        case EventType.CHANGE:
            return ChangeEvent(display=display, topic=from_number(Topic, raw.topic),
                               values=read_record(raw.record))
        case EventType.DISCONNECTED:
            return DisconnectedEvent(reason=error)
        case EventType.RECONNECTED:
            return ReconnectedEvent()
        case EventType.DISPLAY_TOUCH:
            return DisplayTouchEvent(display=display, surface_name=name, **_touch_fields(raw))
        case EventType.DISPLAY_BUTTON:
            return DisplayButtonEvent(display=display, surface_name=name, **_button_fields(raw))
        case EventType.INPUT_REVOKED:
            return InputRevokedEvent(reason=error)
    return None
