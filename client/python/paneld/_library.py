# SPDX-License-Identifier: MIT
"""paneld.h in the terms of ctypes, and the search for libpaneld. A test holds this file to the header."""

import ctypes
import errno
import functools
import itertools
import operator
import os
from collections.abc import Iterator
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint, c_uint64, c_void_p
from typing import Any

from ._enums import ValueType, from_number
from ._errors import LibraryError, invalid, wrong_type

SONAME = "libpaneld.so.1"
INT_MAX = 2**31 - 1

Record = dict[str, Any]


class Value(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("type", c_int), ("text", c_char_p), ("integer", c_int64),
                ("real", c_double)]


class Image(ctypes.Structure):
    _fields_ = [("width", c_int), ("height", c_int), ("stride", c_int), ("pixels", c_void_p)]


class Event(ctypes.Structure):
    _fields_ = [
        ("type", c_int), ("surface", c_void_p), ("serial", c_uint64), ("time_ns", c_int64),
        ("outcome", c_int), ("synchronized", c_bool), ("visibility", c_int), ("close_reason", c_int),
        ("phase", c_int), ("finger", c_int), ("x", c_int), ("y", c_int), ("topic", c_int),
        ("display", c_char_p), ("record", c_void_p), ("button", c_char_p), ("button_state", c_int),
        ("canceled", c_bool), ("long_press", c_bool), ("key_code", c_int), ("surface_name", c_char_p),
        ("device_x", c_double), ("device_y", c_double),
    ]


Handler = ctypes.CFUNCTYPE(None, POINTER(Event), c_void_p)

# The result and then the arguments of each function.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "paneld_connect": (c_void_p, c_char_p),
    "paneld_new": (c_void_p,),
    "paneld_open": (c_int, c_void_p, c_char_p),
    "paneld_free": (None, c_void_p),
    "paneld_disown": (None, c_void_p),
    "paneld_error": (c_char_p, c_void_p),
    "paneld_config_file": (c_char_p, c_void_p),
    "paneld_socket_path": (c_char_p, c_void_p),
    "paneld_set_call_timeout": (c_int, c_void_p, c_int),
    "paneld_set_reconnect": (c_int, c_void_p, c_bool),
    "paneld_surface_new": (c_void_p, c_void_p, c_char_p, c_int, c_int, c_int),
    "paneld_surface_by_name": (c_void_p, c_void_p, c_char_p, c_char_p),
    "paneld_surface_free": (None, c_void_p),
    "paneld_surface_pixels": (c_void_p, c_void_p),
    "paneld_surface_stride": (c_int, c_void_p),
    "paneld_surface_width": (c_int, c_void_p),
    "paneld_surface_height": (c_int, c_void_p),
    "paneld_surface_format": (c_int, c_void_p),
    "paneld_surface_set_name": (c_int, c_void_p, c_char_p),
    "paneld_surface_resize": (c_int, c_void_p, c_int, c_int),
    "paneld_surface_set_single_buffered": (c_int, c_void_p, c_bool),
    "paneld_surface_set_lazy_feedback": (c_int, c_void_p, c_bool),
    "paneld_surface_set_position": (c_int, c_void_p, c_int, c_int),
    "paneld_surface_set_layer": (c_int, c_void_p, c_int),
    "paneld_surface_raise": (c_int, c_void_p),
    "paneld_surface_lower": (c_int, c_void_p),
    "paneld_surface_set_opacity": (c_int, c_void_p, c_double),
    "paneld_surface_set_visible": (c_int, c_void_p, c_bool),
    "paneld_surface_set_timeout": (c_int, c_void_p, c_int),
    "paneld_surface_set_retained": (c_int, c_void_p, c_bool),
    "paneld_surface_set_accepts_touch": (c_int, c_void_p, c_bool),
    "paneld_surface_set_blocks_touch": (c_int, c_void_p, c_bool),
    "paneld_surface_set_accepts_buttons": (c_int, c_void_p, c_bool),
    "paneld_surface_set_lossy": (c_int, c_void_p, c_bool),
    "paneld_surface_set_area_rule": (c_int, c_void_p, c_int),
    "paneld_surface_set_keeps_visibility": (c_int, c_void_p, c_bool),
    "paneld_surface_damage": (c_int, c_void_p, c_int, c_int, c_int, c_int),
    "paneld_surface_commit": (c_int, c_void_p),
    "paneld_surface_serial": (c_uint64, c_void_p),
    "paneld_surface_exists": (c_bool, c_void_p),
    "paneld_surface_wait_frame": (c_int, c_void_p, c_int),
    "paneld_surface_wait_presented": (c_int, c_void_p, c_int),
    "paneld_remove_surface": (c_int, c_void_p, c_char_p, c_char_p),
    "paneld_clear_surfaces": (c_int, c_void_p, c_char_p),
    "paneld_get_status": (c_void_p, c_void_p, c_char_p),
    "paneld_list_surfaces": (c_void_p, c_void_p, c_char_p),
    "paneld_list_free": (None, c_void_p),
    "paneld_list_at": (c_void_p, c_void_p, c_size_t),
    "paneld_record_at": (POINTER(Value), c_void_p, c_size_t),
    "paneld_record_find": (POINTER(Value), c_void_p, c_char_p),
    "paneld_screenshot": (POINTER(Image), c_void_p, c_char_p, c_int),
    "paneld_image_free": (None, POINTER(Image)),
    "paneld_set_brightness": (c_int, c_void_p, c_char_p, c_double, c_int),
    "paneld_adjust_brightness": (c_int, c_void_p, c_char_p, c_double, c_int),
    "paneld_set_light": (c_int, c_void_p, c_char_p, c_double, c_int),
    "paneld_release_light": (c_int, c_void_p, c_char_p),
    "paneld_set_cabc": (c_int, c_void_p, c_char_p, c_int),
    "paneld_set_power": (c_int, c_void_p, c_char_p, c_int),
    "paneld_wake": (c_int, c_void_p, c_char_p),
    "paneld_inhibitor_new": (c_void_p, c_void_p, c_char_p, c_char_p),
    "paneld_inhibitor_free": (None, c_void_p),
    "paneld_reinit": (c_int, c_void_p, c_char_p),
    "paneld_suspend": (c_int, c_void_p),
    "paneld_resume": (c_int, c_void_p),
    "paneld_settle": (c_int, c_void_p, c_char_p),
    "paneld_set_handler": (c_int, c_void_p, Handler, c_void_p),
    "paneld_surface_set_handler": (c_int, c_void_p, Handler, c_void_p),
    "paneld_subscribe": (c_int, c_void_p, c_uint),
    "paneld_subscribe_input": (c_int, c_void_p, c_bool),
    "paneld_fd": (c_int, c_void_p),
    "paneld_dispatch": (c_int, c_void_p, c_int),
    "paneld_inject_touch": (c_int, c_void_p, c_char_p, c_int, c_int, c_int, c_int),
    "paneld_inject_button": (c_int, c_void_p, c_char_p, c_char_p, c_int),
    "paneld_inject_fault": (c_int, c_void_p, c_char_p, c_char_p),
}


def _candidates() -> Iterator[str]:
    """The places to try, in order: what the user has named, a checkout's builds, and then the system."""
    if chosen := os.environ.get("PANELD_LIBRARY"):
        yield chosen
        return
    for folder in os.environ.get("LD_LIBRARY_PATH", "").split(":"):
        if folder and os.path.exists(path := os.path.join(folder, SONAME)):
            yield path

    package = os.path.dirname(os.path.realpath(__file__))
    if package.endswith("/client/python/paneld"):
        from pathlib import Path  # It takes long to import on a small board, and only a checkout needs it.

        builds = Path(package).parents[2].glob(f"*/client/lib/{SONAME}")
        for build in sorted(builds, key=lambda found: (found.parts[-4] != "build", found)):
            # To load a library that was built with a sanitizer would end the process.
            if build.exists() and b"san_init" not in build.read_bytes():
                yield str(build)
    yield SONAME


def _bind(path: str) -> ctypes.CDLL:
    library = ctypes.CDLL(path, use_errno=True)
    for name, (result, *arguments) in SIGNATURES.items():
        if not hasattr(library, name):
            raise OSError(f"{path} is too old for this package: it lacks {name}()")
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


@functools.cache
def load() -> ctypes.CDLL:
    reasons = []
    for path in _candidates():
        try:
            return _bind(path)
        except OSError as error:
            reasons.append(str(error))
    raise LibraryError(errno.ELIBACC, f"cannot load libpaneld ({'; '.join(reasons)}); install or upgrade the "
                       'package libpaneld1, run "./dev build" in a checkout, or set PANELD_LIBRARY to the '
                       "library's path")


def to_float(value: Any) -> float:
    try:
        return c_double(value).value
    except (TypeError, OverflowError):
        raise wrong_type("a number", value) from None


def to_integers(values: Any, names: str) -> tuple[int, ...]:
    """Checks a size, a position or a rectangle. `names` is such as "x, y"."""
    try:
        numbers = tuple(map(operator.index, values))
    except TypeError:
        numbers = ()
    if len(numbers) != names.count(",") + 1:
        raise wrong_type(f"the integers ({names})", values)
    return numbers


def to_c(value: Any, kind: Any) -> Any:
    """Checks an argument. ctypes itself would cut a string at a NUL, and let a large integer wrap around."""
    if kind is c_char_p and value is not None:
        if not isinstance(value, (str, bytes)):
            raise wrong_type("a string", value)
        try:
            text = value.encode(errors="surrogateescape") if isinstance(value, str) else value
        except UnicodeEncodeError:
            raise invalid(f"{value!r} has half of a surrogate pair; remove it") from None
        if b"\0" in text:
            raise invalid(f"{value!r} has a NUL character; remove it")
        return text
    if kind is c_int:
        if not hasattr(value, "__index__"):
            raise wrong_type("an integer", value)
        if abs(number := operator.index(value)) > INT_MAX:
            raise invalid(f"{number} is too large; keep within {INT_MAX} of 0")
        return number
    if kind is c_double:
        return to_float(value)
    return bool(value) if kind is c_bool else value


def to_milliseconds(seconds: float | None) -> int:
    """None gives -1. A duration above 0 never gives 0, which some calls take for "never"."""
    if seconds is None:
        return -1
    if not 0 <= to_float(seconds) <= INT_MAX / 1000:
        raise invalid(f"a duration of {seconds} s is not from 0 to 24 days")
    return max(round(seconds * 1000), 1) if seconds else 0


def read_text(text: bytes | None) -> str:
    return (text or b"").decode(errors="replace")


def read_record(pointer: int | None) -> Record:
    record: Record = {}
    for index in itertools.count():
        if not (found := load().paneld_record_at(pointer, index)):
            break
        value = found.contents
        readings = {ValueType.INTEGER: value.integer, ValueType.REAL: value.real,
                    ValueType.BOOLEAN: bool(value.integer)}
        record[read_text(value.name)] = readings.get(from_number(ValueType, value.type),
                                                     read_text(value.text))
    return record


def take_list(pointer: int) -> list[Record]:
    """Reads a struct paneld_list, and frees it."""
    records: list[Record] = []
    try:
        while record := load().paneld_list_at(pointer, len(records)):
            records.append(read_record(record))
    finally:
        load().paneld_list_free(pointer)
    return records
