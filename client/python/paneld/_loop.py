# SPDX-License-Identifier: MIT
"""Tells a loop that the panel holds back from a program that draws now and then.

show() comes after the drawing, so a picture grows old while show() waits for the frame event. In a loop,
show() therefore waits after its commit instead, and the next picture is drawn just when it is wanted. Any
other program would only lose time by that.
"""

import threading

# So many calls in a row must have waited. A shorter burst is no loop.
WAITS_OF_A_LOOP = 3

# A program that spends more of its time outside show() is hardly held back.
LARGEST_DRAWING_SHARE = 0.8

_thread = threading.local()


class Loop:
    """The calls of show() on one surface. Times are in seconds."""

    def __init__(self) -> None:
        self._waits = 0
        self._return_time = 0.0
        self._period = 0.0

    def enter(self, now: float) -> bool:
        """Returns whether this call is part of a loop. Call it on the program's own thread."""
        # A thread that takes turns between surfaces must not wait for one before it has drawn the others.
        if (getattr(_thread, "loop", None) is not self
                or now - self._return_time > LARGEST_DRAWING_SHARE * self._period):
            self._waits = 0
        _thread.loop = self
        return self._waits >= WAITS_OF_A_LOOP

    def leave(self, now: float, has_waited: bool) -> None:
        self._waits = self._waits + 1 if has_waited else 0
        self._period = now - self._return_time
        self._return_time = now
