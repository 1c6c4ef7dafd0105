# SPDX-License-Identifier: MIT
"""A surface: its properties, its pixels, its commits and the waits for them."""

from __future__ import annotations

import ctypes
import errno
import mmap
import time
import weakref
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from . import _errors, _pixels
from ._enums import Format, Layer, Outcome, Visibility, from_number
from ._library import to_integers, to_milliseconds
from ._loop import Loop
from ._worker import Retry, deadline_in

if TYPE_CHECKING:
    from ._connection import Connection

Rectangle = tuple[int, int, int, int]

# The longest time from one picture of show() to the next. A surface that cannot be seen gets no frame events,
# and its program must not stop for that. For any other, the limit lets the commit find a daemon that hangs.
UNSEEN_FRAME_SECONDS = 0.1
LONGEST_FRAME_SECONDS = 2.0


class Surface:
    """A rectangle of pixels on a display. Connection.surface() makes one.

    The connection keeps it for as long as it is on the display. After that, it goes with its last reference.

    `frame_events` is as in Connection.surface(). With `lazy_feedback`, the news that a commit was presented
    may come up to 0.1 s late, which saves a wake-up. By default it is lazy only if show() had to wait.
    """

    def __init__(self, connection: Connection, handle: int, display: str | None, name: str | None) -> None:
        self.connection = connection
        self.frame_events = False
        self.lazy_feedback: bool | None = None
        self._worker = connection._worker
        self._handle = handle
        self._display, self._name = display, name
        self._closed = False
        self._visibility = Visibility.VISIBLE
        self._serial = 0
        self._commit_time = 0.0
        self._loop = Loop()
        self._program_pixels: mmap.mmap | None = None

        # While the first picture may still choose the format, this has the calls to repeat on a new handle.
        self._early_calls: dict[str, tuple[Any, ...]] | None = None
        self._read_shape()

        # The connection and its unread events refer only to a twin, which has the same attributes. The
        # program's last reference is then the last of all, unless `_kept` is set.
        twin = connection._surfaces[handle] = object.__new__(Surface)
        twin.__dict__ = self.__dict__ = dict(self.__dict__)  # a copy, because of CPython's bug gh-130327
        self._original = weakref.ref(self, lambda _: twin._drop())
        self._kept: Surface | None = None
        self._was_dropped = False

    def __repr__(self) -> str:
        name = f" {self._name!r}" if self._name else ""
        return f"<paneld.Surface{name} {self.width}x{self.height}{', closed' if self.closed else ''}>"

    def __enter__(self) -> Surface:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @property
    def name(self) -> str | None:
        return self._name

    @property
    def size(self) -> tuple[int, int]:
        return self._size

    @property
    def width(self) -> int:
        return self._size[0]

    @property
    def height(self) -> int:
        return self._size[1]

    @property
    def stride(self) -> int:
        """The number of bytes from one row of `pixels` to the next."""
        return self._stride

    @property
    def format(self) -> Format:
        return self._format

    @property
    def serial(self) -> int:
        """The number of the last commit, as events give it. It is 0 before the first."""
        return self._serial

    @property
    def visibility(self) -> Visibility:
        return self._visibility

    @property
    def closed(self) -> bool:
        return self._closed or self.connection.closed

    @property
    def pixels(self) -> memoryview:
        """`height` rows of `stride` bytes to draw in, for cairo or numpy. commit() shows them.

        The memory is Python's and not the library's, so a view stays safe to use after resize() or close().
        It then no longer belongs to the surface.
        """
        def step() -> memoryview:
            back = self._back_buffer()
            if self._program_pixels is None:
                self._program_pixels = mmap.mmap(-1, len(back), mmap.MAP_PRIVATE)
                self._program_pixels[:] = back
                self._early_calls = None
            return memoryview(self._program_pixels)

        return self._worker.run(step)

    def show(self, picture: object, *, at: tuple[int, int] | None = None, wait: bool = True) -> None:
        """Commits a Pillow image of any mode, a numpy array, or the bytes of RGB pixels.

        The picture must have the surface's size, unless `at` gives the place of a smaller one. The call first
        waits until the daemon wants another frame, which paces a loop to the panel; `wait=False` skips that.
        Once the panel holds a loop back, the call waits after its commit instead, so that each picture is
        drawn just in time. While the surface cannot be seen, a loop runs at ten pictures a second.
        """
        self._worker.run(self._show_step(picture, at, wait))

    async def show_async(self, picture: object, *, at: tuple[int, int] | None = None,
                         wait: bool = True) -> None:
        await self._worker.run_async(self._show_step(picture, at, wait))

    def set(self, *, position: tuple[int, int] | None = None, layer: Layer | str | None = None,
            opacity: float | None = None, visible: bool | None = None, timeout: float | None = None,
            retained: bool | None = None, accepts_touch: bool | None = None, blocks_touch: bool | None = None,
            accepts_buttons: bool | None = None, lossy: bool | None = None) -> None:
        """Changes the properties that are given, from the next commit() or show() on.

        `opacity` is from 0 to 1. The surface expires `timeout` seconds after that commit, or never if that is
        0. A `retained` surface outlives its program, and needs a name. While a surface with `blocks_touch` is
        shown, no surface beneath it is touched. A `lossy` surface, for video, leaves small differences for
        later while the bus is behind.
        """
        self._worker.run(self._set_step(position, layer, opacity, visible, timeout, retained, accepts_touch,
                                        blocks_touch, accepts_buttons, lossy))

    def raise_to_top(self) -> None:
        """Moves the surface to the top of its layer, with the next commit."""
        self._worker.run(lambda: self._change("paneld_surface_raise"))

    def lower_to_bottom(self) -> None:
        """Moves the surface to the bottom of its layer, with the next commit."""
        self._worker.run(lambda: self._change("paneld_surface_lower"))

    def resize(self, size: tuple[int, int]) -> None:
        """Gives the surface new pixels that are all zeros, which the next commit shows."""
        width, height = to_integers(size, "width, height")

        def step() -> None:
            self._call("paneld_surface_resize", width, height)
            self._program_pixels = None
            self._read_shape()

        self._worker.run(step)

    def commit(self, damage: Iterable[Rectangle] | None = None) -> None:
        """Applies the changes to `pixels` and to the properties in one step, without pacing.

        `damage` lists the (x, y, width, height) of what was drawn, to save copying the rest.
        """
        self._worker.run(self._commit_step(damage))

    async def commit_async(self, damage: Iterable[Rectangle] | None = None) -> None:
        await self._worker.run_async(self._commit_step(damage))

    def wait_frame(self, timeout: float | None = None) -> None:
        """Waits until it is time to draw again, which is not while the surface is covered or asleep."""
        self._worker.run(self._wait_step("paneld_surface_wait_frame", timeout))

    async def wait_frame_async(self, timeout: float | None = None) -> None:
        await self._worker.run_async(self._wait_step("paneld_surface_wait_frame", timeout))

    def wait_presented(self, timeout: float | None = None) -> Outcome:
        """Waits until the last commit is on the glass, or would be if the panel were awake."""
        step = self._wait_step("paneld_surface_wait_presented", timeout)
        return from_number(Outcome, self._worker.run(step))

    async def wait_presented_async(self, timeout: float | None = None) -> Outcome:
        step = self._wait_step("paneld_surface_wait_presented", timeout)
        return from_number(Outcome, await self._worker.run_async(step))

    def close(self) -> None:
        """Takes the surface off the display, unless it is retained or was found by name."""
        self._closed = True
        self._worker.release(self._free)

    def _drop(self) -> None:
        """The garbage collector calls this, on any thread."""
        if not self.closed:
            self._was_dropped = self._closed = True
            self._worker.release(self._free, wait=False)

    # These check their arguments on the caller's thread, and return a step.

    def _set_step(self, position: tuple[int, int] | None, layer: Layer | str | None, opacity: float | None,
                  visible: bool | None, timeout: float | None, retained: bool | None,
                  accepts_touch: bool | None, blocks_touch: bool | None,
                  accepts_buttons: bool | None, lossy: bool | None) -> Callable[[], None]:
        values = {
            "paneld_surface_set_layer": None if layer is None else Layer(layer).number,
            "paneld_surface_set_opacity": opacity,
            "paneld_surface_set_visible": visible,
            "paneld_surface_set_timeout": None if timeout is None else to_milliseconds(timeout),
            "paneld_surface_set_retained": retained,
            "paneld_surface_set_accepts_touch": accepts_touch,
            "paneld_surface_set_blocks_touch": blocks_touch,
            "paneld_surface_set_accepts_buttons": accepts_buttons,
            "paneld_surface_set_lossy": lossy,
        }

        def step() -> None:
            if position is not None:
                self._change("paneld_surface_set_position", *to_integers(position, "x, y"))
            for function, value in values.items():
                if value is not None:
                    self._change(function, value)

        return step

    def _show_step(self, source: object, at: tuple[int, int] | None,
                   wait: bool) -> Callable[[], None | Retry]:
        picture = _pixels.read_picture(source, self._size)
        is_loop = self._loop.enter(time.monotonic()) and wait
        has_waited, has_committed = is_loop, False

        def step() -> None | Retry:
            nonlocal has_waited, has_committed
            if not has_committed:
                area = self._place(picture.size, at)
                if wait and (retry := self._retry_until_frame()):
                    has_waited = True
                    return retry
                self._draw(picture, area)
                self._commit([area], is_animation=has_waited)
                has_committed = True
            if is_loop and (retry := self._retry_until_frame()):
                return retry
            self._loop.leave(time.monotonic(), has_waited)
            return None

        return step

    def _place(self, size: tuple[int, int], at: tuple[int, int] | None) -> Rectangle:
        width, height = size
        x, y = (0, 0) if at is None else to_integers(at, "x, y")
        if self._size == (0, 0):
            raise _errors.invalid("a surface that was found by name has no pixels; make a new one instead")
        if at is None and size != self._size:
            raise _errors.invalid(f"the picture is {width}x{height} and the surface is {self.width}x"
                                  f"{self.height}; resize one of them, or place the picture with at=(x, y)")
        if not (0 <= x < x + width <= self.width and 0 <= y < y + height <= self.height):
            raise _errors.invalid(f"a picture of {width}x{height} at {x},{y} does not lie within the "
                                  f"surface's {self.width}x{self.height}")
        return x, y, width, height

    def _commit_step(self, damage: Iterable[Rectangle] | None) -> Callable[[], None]:
        if not isinstance(damage, (Iterable, type(None))):
            raise _errors.wrong_type("a list of rectangles", damage)
        given = None if damage is None else [to_integers(each, "x, y, width, height") for each in damage]

        def step() -> None:
            if self._program_pixels is None:
                # Only show() has drawn, and it has committed what it drew.
                self._commit(given or [])
                return
            rectangles: list[tuple[int, ...]] = [(0, 0, *self._size)] if given is None else given
            back, drawn = self._back_buffer(), memoryview(self._program_pixels)
            for _x, y, _width, height in rectangles if self._has_been_shared else [(0, 0, *self._size)]:
                rows = slice(max(y, 0) * self._stride, max(y + height, 0) * self._stride)
                back[rows] = drawn[rows]
            self._commit(rectangles)

        return step

    def _wait_step(self, function: str, timeout: float | None) -> Callable[[], int | Retry]:
        deadline = deadline_in(timeout)

        def step() -> int | Retry:
            try:
                return int(self._call(function, 0))
            except _errors.TimedOutError:
                if self._size == (0, 0):  # For a handle by name the wait is a request, which has failed.
                    raise
            if time.monotonic() < deadline:
                return Retry(deadline)
            state = self._visibility if self.connection.connected else "waiting for the daemon to return"
            raise _errors.TimedOutError(errno.ETIMEDOUT,
                                        f"nothing came within {timeout} s; the surface is {state}")

        return step

    # These run on the worker. Nothing else uses the library's handle.

    def _live_handle(self) -> int:
        if self._closed:
            raise _errors.closed("surface")
        return self._handle

    def _call(self, function: str, *arguments: Any) -> Any:
        return self._worker.call(function, self._live_handle(), *arguments)

    def _change(self, function: str, *arguments: Any) -> None:
        self._call(function, *arguments)
        if self._early_calls is not None:
            self._early_calls.pop(function, None)
            self._early_calls[function] = arguments

    def _read_shape(self) -> None:
        self._size = int(self._call("paneld_surface_width")), int(self._call("paneld_surface_height"))
        self._stride: int = self._call("paneld_surface_stride")
        self._format = from_number(Format, self._call("paneld_surface_format"))
        self._has_been_shared = False  # The first commit of a buffer takes all of it, whatever the damage.

    def _awaits_frame(self) -> bool:
        """Any other failure of the wait is left for the commit to report."""
        result: int = self._worker.library.paneld_surface_wait_frame(self._live_handle(), 0)
        return result == -errno.ETIMEDOUT

    def _retry_until_frame(self) -> Retry | None:
        seen = self._visibility is Visibility.VISIBLE and self.connection.connected
        deadline = self._commit_time + (LONGEST_FRAME_SECONDS if seen else UNSEEN_FRAME_SECONDS)
        return Retry(deadline) if time.monotonic() < deadline and self._awaits_frame() else None

    def _draw(self, picture: _pixels.Picture, area: Rectangle) -> None:
        if picture.has_alpha and self._early_calls is not None:
            self._replace_with_translucent(self._early_calls)

        targets = [self._back_buffer()]
        if self._program_pixels is not None:
            targets.append(memoryview(self._program_pixels))
        for top, pixels in picture.bands(self._format):
            for target in targets:
                self._write(target, pixels, area[0], area[1] + top, area[2])

    def _replace_with_translucent(self, early_calls: dict[str, tuple[Any, ...]]) -> None:
        old_handle = self._live_handle()
        self._handle = self._worker.call("paneld_surface_new", self._worker.handle, self._display,
                                         *self._size, Format.ARGB8888.number)
        self.connection._surfaces[self._handle] = self.connection._surfaces.pop(old_handle)
        self._worker.library.paneld_surface_free(old_handle)
        self._read_shape()
        for function, arguments in early_calls.items():
            self._call(function, *arguments)

    def _back_buffer(self) -> memoryview:
        """Waits until the daemon has read the last commit. The view must not outlive the step."""
        address = self._call("paneld_surface_pixels")
        return memoryview((ctypes.c_char * (self._stride * self.height)).from_address(address)).cast("B")

    def _write(self, target: memoryview, pixels: memoryview, x: int, y: int, width: int) -> None:
        start = y * self._stride + x * _pixels.pixel_bytes(self._format)
        row_bytes = width * _pixels.pixel_bytes(self._format)
        if row_bytes == self._stride:
            target[start:start + len(pixels)] = pixels
            return
        for row in range(len(pixels) // row_bytes):
            offset = start + row * self._stride
            target[offset:offset + row_bytes] = pixels[row * row_bytes:(row + 1) * row_bytes]

    def _commit(self, damage: list[tuple[int, ...]], is_animation: bool = False) -> None:
        lazy = is_animation if self.lazy_feedback is None else self.lazy_feedback
        self._call("paneld_surface_set_lazy_feedback", lazy)
        for rectangle in damage or [(0, 0, 0, 0)]:
            self._call("paneld_surface_damage", *rectangle)
        self._early_calls = None
        try:
            self._call("paneld_surface_commit")
        finally:
            self._keep_while_it_exists()
        self._serial = self._worker.library.paneld_surface_serial(self._handle)
        self._commit_time = time.monotonic()
        self._has_been_shared = True

    def _keep_while_it_exists(self) -> None:
        self._kept = self._original() if self._worker.library.paneld_surface_exists(self._handle) else None

    def _free(self) -> None:
        self._closed = True
        if self.connection._surfaces.pop(self._handle, None):
            self._worker.library.paneld_surface_free(self._handle)
        self._handle, self._program_pixels, self._kept = 0, None, None
