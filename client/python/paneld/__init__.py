# SPDX-License-Identifier: MIT
"""Draw on the displays of paneld, receive their buttons and touches, and control them.

    with paneld.connect() as connection:
        surface = connection.surface(name="cover", retained=True)
        surface.show(image)

Durations are in seconds. Positions and sizes are in pixels, from the top left corner. A `display` of None is
the first display. Any thread may make any call. python.md in paneld's documentation is the manual.
"""

import importlib
from typing import TYPE_CHECKING

from ._connection import Connection, EventStream, Inhibitor, Screenshot, connect
from ._enums import (AreaRule, ButtonState, Cabc, CloseReason, Format, Layer, Outcome, Power, Source, Topic,
                     TouchPhase, Visibility)
from ._errors import (ArgumentTypeError, ClosedError, DisconnectedError, Error, InvalidArgumentError,
                      LibraryError, NotFoundError, PermissionDeniedError, StaleSurfaceError, TimedOutError,
                      UnsupportedError)
from ._events import (ButtonEvent, ChangeEvent, ClosedEvent, DisconnectedEvent, DisplayButtonEvent,
                      DisplayTouchEvent, Event, FeedbackEvent, FrameEvent, InputRevokedEvent,
                      ReconnectedEvent, SurfaceEvent, TouchEvent, VisibilityEvent)
from ._surface import Surface

__version__ = "1.2.0"

__all__ = [
    "connect", "Connection", "EventStream", "Inhibitor", "Screenshot", "Surface",
    "AreaRule", "ButtonState", "Cabc", "CloseReason", "Format", "Layer", "Outcome", "Power", "Source",
    "Topic", "TouchPhase", "Visibility",
    "ArgumentTypeError", "ClosedError", "DisconnectedError", "Error", "InvalidArgumentError", "LibraryError",
    "NotFoundError", "PermissionDeniedError", "StaleSurfaceError", "TimedOutError", "UnsupportedError",
    "ButtonEvent", "ChangeEvent", "ClosedEvent", "DisconnectedEvent", "DisplayButtonEvent",
    "DisplayTouchEvent", "Event", "FeedbackEvent", "FrameEvent", "InputRevokedEvent", "ReconnectedEvent",
    "SurfaceEvent", "TouchEvent", "VisibilityEvent",
]

# A type checker would take this function to mean that the package has every attribute.
if not TYPE_CHECKING:
    def __getattr__(name):
        """paneld.luma is imported when it is first used, because it needs luma.core."""
        if name == "luma":
            return importlib.import_module(".luma", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
