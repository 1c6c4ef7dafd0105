# SPDX-License-Identifier: MIT
"""A connection to the daemon: its requests, its events and its inhibitors."""

from __future__ import annotations

import collections
import contextlib
import ctypes
import errno
import os
import sys
import time
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from . import _errors, _events, _library
from ._enums import (AreaRule, ButtonState, Cabc, EventType, Format, Layer, Outcome, Power, Source, Topic,
                     TouchPhase)
from ._events import Event
from ._library import Record, to_integers, to_milliseconds
from ._surface import Surface
from ._worker import Retry, WakePipe, Worker, deadline_in

MAX_QUEUED_EVENTS = 32768


def connect(socket_path: str | os.PathLike[str] | None = None, *, timeout: float | None = 10.0,
            reconnect: bool = True) -> Connection:
    """Connects to the daemon, without waiting for one to start.

    The default socket is $PANELD_SOCKET, or else that of the user's own daemon, or else the system's.
    `timeout` is how long a request waits for the daemon to reply or to come back, and None is no limit. With
    `reconnect`, the surfaces, inhibitors and subscriptions return after a restart of the daemon.
    """
    return Connection(socket_path, timeout=timeout, reconnect=reconnect)


class Connection:
    """A connection to the daemon; see connect(). paneld.h gives the errors and permissions of each call."""

    def __init__(self, socket_path: str | os.PathLike[str] | None = None, *, timeout: float | None = 10.0,
                 reconnect: bool = True) -> None:
        try:
            path = None if socket_path is None else os.fsencode(socket_path)
        except (TypeError, UnicodeEncodeError):
            raise _errors.wrong_type("a path", socket_path) from None
        self._surfaces: dict[int, Surface] = {}  # the twin of each surface, by its handle
        self._events: collections.deque[Event] = collections.deque(maxlen=MAX_QUEUED_EVENTS)
        self._events_fd: WakePipe | None = None
        self._connected = True

        # The worker has only a weak reference, so that a connection that is forgotten gets closed.
        reference = weakref.ref(self)

        def on_event(raw: _library.Event) -> None:
            if connection := reference():
                connection._receive(raw)

        self._worker = Worker(on_event)
        weakref.finalize(self, self._worker.stop).atexit = False
        try:
            self.set_timeout(timeout)
            self.set_reconnect(reconnect)
            self._request("paneld_open", path)
        except BaseException as error:
            self._worker.close()
            if isinstance(error, _errors.NotFoundError):
                raise _errors.DisconnectedError(*error.args) from None
            raise

    def __enter__(self) -> Connection:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection with its surfaces and inhibitors, and ends the waits of other threads."""
        self._worker.close()
        self._events.clear()
        if self._worker.finished:
            self._surfaces.clear()

    @property
    def closed(self) -> bool:
        return self._worker.stopping

    @property
    def connected(self) -> bool:
        """False while the daemon is away."""
        return self._connected and not self.closed

    @property
    def config_file(self) -> str | None:
        """The path of the daemon's configuration, if it has one."""
        worker = self._worker
        return worker.run(lambda: os.fsdecode(worker.library.paneld_config_file(worker.handle) or "")) or None

    @property
    def socket_path(self) -> str:
        """The path of the socket that connect() chose."""
        worker = self._worker
        return worker.run(lambda: os.fsdecode(worker.library.paneld_socket_path(worker.handle)))

    def set_timeout(self, timeout: float | None) -> None:
        """Changes the `timeout` of connect()."""
        self._request("paneld_set_call_timeout", to_milliseconds(timeout))

    def set_reconnect(self, reconnect: bool) -> None:
        """Changes the `reconnect` of connect()."""
        self._request("paneld_set_reconnect", reconnect)

    # ---- Surfaces

    def surface(self, size: tuple[int, int] | None = None, *, display: str | None = None,
                name: str | None = None, format: Format | str | None = None,
                position: tuple[int, int] | None = None, layer: Layer | str | None = None,
                opacity: float | None = None, visible: bool | None = None, timeout: float | None = None,
                retained: bool | None = None, accepts_touch: bool | None = None,
                blocks_touch: bool | None = None, accepts_buttons: bool | None = None,
                keeps_visibility: bool = False, area_rule: AreaRule | str = AreaRule.FIXED,
                frame_events: bool = False, lossy: bool | None = None) -> Surface:
        """Makes a surface, by default of the display's size. Nothing shows until its first commit or show().

        That commit replaces the user's surface of the same `name`. Without a `format`, the surface is
        ARGB8888 if its first picture has alpha, and XRGB8888 otherwise. With `frame_events`, events() gives a
        FrameEvent and a FeedbackEvent for the commits. With `keeps_visibility`, the surface stays as hidden
        or faded as the one that it replaces. Surface.set() describes the other properties.
        """
        width, height = (0, 0) if size is None else to_integers(size, "width, height")
        number = Format(Format.XRGB8888 if format is None else format).number

        def step() -> Surface:
            handle = self._call("paneld_surface_new", display, width, height, number)
            surface = Surface(self, handle, display, name)
            surface.frame_events = frame_events
            surface._early_calls = {} if format is None else None
            try:
                # Each step that writes pixels also commits them, so the daemon can read them where they are.
                surface._change("paneld_surface_set_single_buffered", True)
                surface._change("paneld_surface_set_name", name)
                surface._change("paneld_surface_set_keeps_visibility", keeps_visibility)
                surface._change("paneld_surface_set_area_rule", AreaRule(area_rule).number)
                surface._set_step(position, layer, opacity, visible, timeout, retained, accepts_touch,
                                  blocks_touch, accepts_buttons, lossy)()
            except Exception:
                surface._free()
                raise
            return surface

        return self._worker.run(step)

    def surface_by_name(self, name: str, *, display: str | None = None) -> Surface:
        """Returns a surface without pixels. Its commits change whichever surface has the name at the time."""
        return self._worker.run(
            lambda: Surface(self, self._call("paneld_surface_by_name", display, name), display, name))

    def remove_surface(self, name: str, *, display: str | None = None) -> None:
        self._request("paneld_remove_surface", display, name)

    def clear_surfaces(self, *, display: str | None = None) -> None:
        """Removes the user's retained surfaces, or every user's with the permission "other-surfaces"."""
        self._request("paneld_clear_surfaces", display)

    # ---- Status and screenshots. The keys of a record are those of `panelctl --json`.

    def displays(self) -> list[Record]:
        """Returns the status of every display."""
        return self._records("paneld_get_status", None)

    def status(self, *, display: str | None = None) -> Record:
        records = self._records("paneld_get_status", display)
        if not records:
            raise _errors.from_errno(errno.ENODEV, "paneld has no display; add one to paneld.conf")
        return records[0]

    def list_surfaces(self, *, display: str | None = None) -> list[Record]:
        """Describes the surfaces of all programs, from the bottom up. Here None is every display."""
        return self._records("paneld_list_surfaces", display)

    def screenshot(self, source: Source | str = Source.COMPOSED, *, display: str | None = None) -> Screenshot:
        number = Source(source).number

        def step() -> Screenshot:
            pointer = self._call("paneld_screenshot", display, number)
            try:
                return _read_screenshot(pointer.contents)
            finally:
                self._worker.library.paneld_image_free(pointer)

        return self._worker.run(step)

    # ---- Light and power. These return once the daemon has accepted them, and settle() waits for the panel.

    def set_brightness(self, percent: float, *, fade: float | None = None,
                       display: str | None = None) -> None:
        """Sets the perceived brightness. The change takes `fade` seconds, or the configured time."""
        self._request("paneld_set_brightness", display, percent, to_milliseconds(fade))

    def adjust_brightness(self, percent: float, *, fade: float | None = None,
                          display: str | None = None) -> None:
        """Adds from -100 to 100 to the brightness, and stops at 0 and 100."""
        self._request("paneld_adjust_brightness", display, percent, to_milliseconds(fade))

    def set_light(self, percent: float, *, fade: float | None = None, display: str | None = None) -> None:
        """Sets this program's own brightness, which ends with the connection. At 0, input still arrives."""
        self._request("paneld_set_light", display, percent, to_milliseconds(fade))

    def release_light(self, *, display: str | None = None) -> None:
        self._request("paneld_release_light", display)

    def set_cabc(self, mode: Cabc | str, *, display: str | None = None) -> None:
        self._request("paneld_set_cabc", display, Cabc(mode).number)

    def set_power(self, state: Power | str, *, display: str | None = None) -> None:
        self._request("paneld_set_power", display, Power(state).number)

    def wake(self, *, display: str | None = None) -> None:
        """Turns the display on and restarts its idle timers, which drawing does not."""
        self._request("paneld_wake", display)

    def inhibit(self, reason: str | None = None, *, display: str | None = None) -> Inhibitor:
        """Keeps the display from going idle until the result, or the connection, is closed."""
        return self._worker.run(lambda: Inhibitor(self, self._call("paneld_inhibitor_new", display, reason)))

    def reinit(self, *, display: str | None = None) -> None:
        """Resets the chip, and restores its mode, brightness and picture."""
        self._request("paneld_reinit", display)

    def suspend(self) -> None:
        """Puts every display to sleep before a system suspend."""
        self._request("paneld_suspend")

    def resume(self) -> None:
        self._request("paneld_resume")

    def settle(self, *, display: str | None = None) -> None:
        """Waits until all that was asked so far has reached the panel. Here None is every display."""
        self._request("paneld_settle", display)

    # ---- Events

    def events(self, timeout: float | None = None) -> EventStream:
        """Returns the events that have not been read and those to come, for `for` or `async for`.

        The iteration ends `timeout` seconds after this call, or when the connection is closed. With 0, it
        gives only the events that have arrived.
        """
        return EventStream(self, deadline_in(timeout))

    def fileno(self) -> int:
        """Returns a descriptor for another event loop to poll. When it is readable, read events(0)."""
        def step() -> int:
            self._events_fd = self._events_fd or WakePipe()
            if self._events:
                self._events_fd.set()
            return self._events_fd.fd

        return self._worker.run(step)

    def subscribe(self, *topics: Topic | str) -> None:
        """Asks for a ChangeEvent for these topics, in place of those that were asked for before."""
        self._request("paneld_subscribe", sum({Topic(topic).number for topic in topics}))

    def subscribe_input(self, enabled: bool = True) -> None:
        """Starts or stops DisplayTouchEvent and DisplayButtonEvent, which need no surface."""
        self._request("paneld_subscribe_input", enabled)

    def held_buttons(self, *, display: str | None = None) -> frozenset[str]:
        """Returns the buttons that are down, except those that were pressed for another user's surface."""
        if (names := self.status(display=display).get("held_buttons")) is None:
            raise _errors.from_errno(errno.EACCES, 'this needs the permission "input", and paneld 1.2')
        return frozenset(names.split())

    # ---- Virtual panels

    def inject_touch(self, phase: TouchPhase | str, x: int, y: int, *, finger: int = 0,
                     display: str | None = None) -> None:
        self._request("paneld_inject_touch", display, TouchPhase(phase).number, finger, x, y)

    def inject_button(self, button: str, state: ButtonState | str, *, display: str | None = None) -> None:
        self._request("paneld_inject_button", display, button, ButtonState(state).number)

    def inject_fault(self, fault: str, *, display: str | None = None) -> None:
        self._request("paneld_inject_fault", display, fault)

    def _request(self, function: str, *arguments: Any) -> None:
        self._worker.run(lambda: int(self._call(function, *arguments)))

    def _records(self, function: str, display: str | None) -> list[Record]:
        return self._worker.run(lambda: _library.take_list(self._call(function, display)))

    # These run on the worker.

    def _call(self, function: str, *arguments: Any) -> Any:
        return self._worker.call(function, self._worker.handle, *arguments)

    def _receive(self, raw: _library.Event) -> None:
        if not raw.surface:
            event = _events.read_connection_event(raw, self._worker.last_error())
        else:
            surface = self._surfaces[raw.surface]
            is_routine = raw.type == EventType.FRAME.number or (
                raw.type == EventType.FEEDBACK.number and raw.outcome != Outcome.REFUSED.number)
            if is_routine and not surface.frame_events:
                return
            event = _events.read_surface_event(raw, surface, self._worker.last_error())
            surface._keep_while_it_exists()

        if isinstance(event, _events.VisibilityEvent):
            event.surface._visibility = event.visibility
        elif isinstance(event, (_events.DisconnectedEvent, _events.ReconnectedEvent)):
            self._connected = isinstance(event, _events.ReconnectedEvent)
        if event:
            self._events.append(event)
            if self._events_fd:
                self._events_fd.set()


class EventStream:
    """What Connection.events() returns. Each event goes to only one of a connection's streams.

    The worker only counts the events and the caller takes them, so a wait that is interrupted loses none.
    """

    def __init__(self, connection: Connection, deadline: float) -> None:
        self._connection = connection
        self._deadline = deadline
        self._counted = 0
        self._is_last_count = False

    def __iter__(self) -> EventStream:
        return self

    def __aiter__(self) -> EventStream:
        return self

    def __next__(self) -> Event:
        while not (event := self._take()):
            if self._has_ended():
                raise StopIteration
            with self._ending_on_close():
                self._counted, self._is_last_count = self._connection._worker.run(self._count)
        return event

    async def __anext__(self) -> Event:
        while not (event := self._take()):
            if self._has_ended():
                raise StopAsyncIteration
            with self._ending_on_close():
                self._counted, self._is_last_count = await self._connection._worker.run_async(self._count)
        return event

    def _has_ended(self) -> bool:
        return self._is_last_count or self._connection.closed

    @contextlib.contextmanager
    def _ending_on_close(self) -> Iterator[None]:
        try:
            yield
        except _errors.ClosedError:
            if not self._connection.closed:
                raise

    def _take(self) -> Event | None:
        with contextlib.suppress(IndexError):  # Another stream has taken the rest.
            while self._counted > 0:
                self._counted -= 1
                event = self._connection._events.popleft()
                if not isinstance(event, _events.SurfaceEvent):
                    return event
                surface = event.surface._original() or event.surface
                if surface._was_dropped or not surface.closed:
                    return replace(event, surface=surface)
        return None

    def _count(self) -> tuple[int, bool] | Retry:
        connection, overdue = self._connection, time.monotonic() >= self._deadline
        if not connection._events and connection._worker.lost:
            raise _errors.from_errno(errno.ENOTCONN, connection._worker.last_error())
        # After the last count, the descriptor stands only for the events that come later.
        if connection._events_fd and (overdue or not connection._events):
            connection._events_fd.clear()
        return (len(connection._events), overdue) if connection._events or overdue else Retry(self._deadline)


class Inhibitor:
    """What Connection.inhibit() returns."""

    def __init__(self, connection: Connection, handle: int) -> None:
        self.connection = connection
        self._handle: int | None = handle

    def __enter__(self) -> Inhibitor:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        worker = self.connection._worker

        def step() -> None:
            worker.library.paneld_inhibitor_free(self._handle)
            self._handle = None

        worker.release(step)


@dataclass(frozen=True)
class Screenshot:
    """A picture of a display. numpy.asarray() takes it as it is."""

    size: tuple[int, int]
    rgb: bytes = field(repr=False)  # three bytes for each pixel, row by row

    def pixel(self, x: int, y: int) -> tuple[int, int, int]:
        width, height = self.size
        if not (0 <= x < width and 0 <= y < height):
            raise IndexError(f"{x},{y} is outside the picture of {width}x{height}")
        start = 3 * (y * width + x)
        red, green, blue = self.rgb[start:start + 3]
        return red, green, blue

    def to_pillow(self) -> Any:
        """Returns a PIL.Image.Image."""
        from PIL import Image

        return Image.frombytes("RGB", self.size, self.rgb)

    @property
    def __array_interface__(self) -> dict[str, object]:
        return {"version": 3, "shape": (self.size[1], self.size[0], 3), "typestr": "|u1", "data": self.rgb}


def _read_screenshot(image: _library.Image) -> Screenshot:
    pixels = b"".join(ctypes.string_at(image.pixels + y * image.stride, 4 * image.width)
                      for y in range(image.height))
    rgb = bytearray(3 * image.width * image.height)
    for channel, offset in enumerate((2, 1, 0) if sys.byteorder == "little" else (1, 2, 3)):
        rgb[channel::3] = pixels[offset::4]
    return Screenshot((image.width, image.height), bytes(rgb))
