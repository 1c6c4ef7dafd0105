#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""libpaneld from Python, through ctypes: leaves colored stripes on the display.

For a library that is not installed, set LD_LIBRARY_PATH=build/client/lib.
"""

import ctypes
import struct
import sys
from ctypes import c_bool, c_char_p, c_int, c_void_p

FORMAT_XRGB8888 = 0
COLORS = [0xFFFFFF, 0xFFFF00, 0x00FFFF, 0x00FF00, 0xFF00FF, 0xFF0000, 0x0000FF]

# Without these, ctypes would cut a pointer down to an int.
SIGNATURES = {
    "paneld_new": (c_void_p, []),
    "paneld_open": (c_int, [c_void_p, c_char_p]),
    "paneld_free": (None, [c_void_p]),
    "paneld_error": (c_char_p, [c_void_p]),
    "paneld_surface_new": (c_void_p, [c_void_p, c_char_p, c_int, c_int, c_int]),
    "paneld_surface_pixels": (c_void_p, [c_void_p]),
    "paneld_surface_stride": (c_int, [c_void_p]),
    "paneld_surface_height": (c_int, [c_void_p]),
    "paneld_surface_set_name": (c_int, [c_void_p, c_char_p]),
    "paneld_surface_set_retained": (c_int, [c_void_p, c_bool]),
    "paneld_surface_commit": (c_int, [c_void_p]),
    "paneld_surface_wait_presented": (c_int, [c_void_p, c_int]),
}


def load() -> ctypes.CDLL:
    library = ctypes.CDLL("libpaneld.so.1")
    for name, (result, arguments) in SIGNATURES.items():
        function = getattr(library, name)
        function.restype = result
        function.argtypes = arguments
    return library


def draw(library: ctypes.CDLL, connection: int) -> bool:
    surface = library.paneld_surface_new(connection, None, 0, 0, FORMAT_XRGB8888)
    if not surface:
        return False

    stride = library.paneld_surface_stride(surface)
    height = library.paneld_surface_height(surface)
    # From Pillow this would be: image.tobytes("raw", "BGRX", stride)
    picture = b"".join(
        struct.pack("=I", COLORS[y * len(COLORS) // height]) * (stride // 4)
        for y in range(height)
    )
    ctypes.memmove(library.paneld_surface_pixels(surface), picture, len(picture))

    library.paneld_surface_set_name(surface, b"stripes")
    library.paneld_surface_set_retained(surface, True)
    return bool(
        library.paneld_surface_commit(surface) >= 0
        and library.paneld_surface_wait_presented(surface, -1) >= 0
    )


def main() -> None:
    library = load()
    connection = library.paneld_new()
    try:
        if library.paneld_open(connection, None) < 0 or not draw(library, connection):
            reason = library.paneld_error(connection).decode(errors="replace")
            sys.exit(f"stripes: {reason}")
    finally:
        library.paneld_free(connection)


if __name__ == "__main__":
    main()
