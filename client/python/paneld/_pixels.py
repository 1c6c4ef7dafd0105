# SPDX-License-Identifier: MIT
"""Turns Pillow images, arrays and bytes into the pixels of a surface.

Neither Pillow nor numpy is imported here: a program that has an image or an array has imported it already.
"""

import array
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ._enums import Format
from ._errors import invalid, wrong_type

# A band fits the cache and Pillow's 64 KiB block. A temporary copy of a whole frame would be mapped and
# faulted in anew each time, which costs several times as much as the conversion.
BAND_PIXELS = 16000

# Each channel's share of the high and the low byte of an RGB565 pixel.
RED_HIGH = bytes(value & 0xF8 for value in range(256))
GREEN_HIGH = bytes(value >> 5 for value in range(256))
GREEN_LOW = bytes(value << 3 & 0xE0 for value in range(256))
BLUE_LOW = bytes(value >> 3 for value in range(256))


class Picture(NamedTuple):
    size: tuple[int, int]
    has_alpha: bool
    pack_rows: Callable[[Format, int, int], Any]  # from the top to before the bottom, in little-endian order

    def bands(self, format: Format) -> Iterator[tuple[int, memoryview]]:
        """Yields the first row of each band, and its pixels without padding.

        In a format without alpha, the picture is laid over black.
        """
        width, height = self.size
        rows = max(BAND_PIXELS // width, 1)
        for top in range(0, height, rows):
            pixels = memoryview(self.pack_rows(format, top, min(top + rows, height))).cast("B")
            if sys.byteorder == "big":
                words = array.array("H" if format is Format.RGB565 else "I", pixels.tobytes())
                words.byteswap()
                pixels = memoryview(words).cast("B")
            yield top, pixels


def pixel_bytes(format: Format) -> int:
    return 2 if format is Format.RGB565 else 4


def _bitwise_or(first: bytes, second: bytes) -> bytes:
    return (int.from_bytes(first, "little") | int.from_bytes(second, "little")).to_bytes(len(first), "little")


def _pack_channels(red: bytes, green: bytes, blue: bytes, format: Format) -> bytearray:
    pixels = bytearray(b"\xff") * (pixel_bytes(format) * len(red))
    if format is Format.RGB565:
        pixels[0::2] = _bitwise_or(green.translate(GREEN_LOW), blue.translate(BLUE_LOW))
        pixels[1::2] = _bitwise_or(red.translate(RED_HIGH), green.translate(GREEN_HIGH))
    else:
        pixels[0::4], pixels[1::4], pixels[2::4] = blue, green, red
    return pixels


def _pack_bytes(rgb: bytes, width: int, format: Format, top: int, bottom: int) -> bytearray:
    start, end = 3 * width * top, 3 * width * bottom
    return _pack_channels(rgb[start:end:3], rgb[start + 1:end:3], rgb[start + 2:end:3], format)


def _from_bytes(view: memoryview, size: tuple[int, int]) -> Picture:
    shape = view.shape or ()
    if len(shape) == 3:
        size = shape[1], shape[0]
    if view.itemsize != 1 or view.nbytes != 3 * size[0] * size[1]:
        raise invalid(f"{view.nbytes} bytes of type {view.format!r} are not {size[0]}x{size[1]} pixels of "
                      "RGB; give three bytes for each pixel, or draw in Surface.pixels")
    return Picture(size, False, partial(_pack_bytes, view.tobytes(), size[0]))


def _pack_image(image: Any, format: Format, top: int, bottom: int) -> Any:
    """`image` is RGB or RGBA. Pillow reorders the channels and multiplies by alpha in one pass."""
    image = image.crop((0, top, image.width, bottom))
    if format is Format.ARGB8888 and image.mode == "RGB":
        return image.convert("RGBA").tobytes("raw", "BGRA")
    pixels = image.tobytes("raw", "BGRa" if image.mode == "RGBA" else "BGRX")
    if format is Format.RGB565:
        return _pack_channels(pixels[2::4], pixels[1::4], pixels[0::4], format)
    return pixels


def _from_image(image: Any, pillow: Any) -> Picture:
    image.load()

    # Pillow's own conversion clips 16-bit gray instead of scaling it. Older versions open it as mode I.
    if image.mode.startswith("I;16"):
        big_endian = image.mode == "I;16B" or (image.mode == "I;16N" and sys.byteorder == "big")
        image = pillow.frombytes("L", image.size, image.tobytes()[0 if big_endian else 1::2])
    elif image.mode == "I" and 0 not in image.size and image.getextrema()[1] > 255:
        image = image.point(lambda value: value * (1 / 256)).convert("L")
    elif image.mode == "La":
        image = image.convert("LA")

    has_alpha = (image.mode in ("RGBA", "RGBa", "LA", "PA") or "transparency" in image.info
                 or (image.mode == "P" and image.palette is not None and image.palette.mode == "RGBA"))
    mode = "RGBA" if has_alpha else "RGB"
    if image.mode != mode:
        image = image.convert(mode)
    return Picture(image.size, has_alpha, partial(_pack_image, image))


def _pack_array(values: Any, numpy: Any, format: Format, top: int, bottom: int) -> Any:
    """`values` has the shape (height, width, channels), with gray or RGB and then perhaps alpha."""
    values = values[top:bottom]
    channels = [values[..., index] for index in range(values.shape[2])]
    alpha = channels.pop() if len(channels) % 2 == 0 else None
    if alpha is not None:
        channels = [((channel.astype("uint16") * alpha + 127) // 255).astype("uint8") for channel in channels]
    red, green, blue = channels * (3 // len(channels))
    if format is Format.RGB565:
        return _pack_channels(red.tobytes(), green.tobytes(), blue.tobytes(), format)

    pixels = numpy.empty((*values.shape[:2], 4), "uint8")
    for index, channel in enumerate((blue, green, red, 255 if alpha is None else alpha)):
        pixels[..., index] = channel
    return pixels


def _to_eight_bits(values: Any, numpy: Any) -> Any:
    kind, size = values.dtype.kind, values.dtype.itemsize
    if (kind, size) == ("u", 1):
        return values
    if (kind, size) == ("u", 2):
        return (values >> 8).astype("uint8")
    if kind not in "biuf":
        raise invalid(f"an array of {values.dtype} is not a picture; give integers or floats")

    # The allowance of half a step is for the rounding errors of a computed picture.
    full = 255 if kind in "iu" else 1
    scaled = values * (255.0 / full)
    if not (scaled.min() > -0.5 and scaled.max() < 255.5):
        raise invalid(f"an array of {values.dtype} must have values from 0 to {full}, and this one has "
                      f"{values.min()} to {values.max()}; scale or clip it")
    return numpy.rint(scaled).astype("uint8")


def _from_array(values: Any, numpy: Any) -> Picture:
    if values.ndim == 2:
        values = values[..., None]
    if values.ndim != 3 or values.shape[2] > 4 or values.size == 0:
        raise invalid(f"an array of shape {values.shape} is not a picture; give (height, width), or "
                      "(height, width, channels) with up to 4 channels")
    height, width, channels = values.shape
    pack = partial(_pack_array, _to_eight_bits(values, numpy), numpy)
    return Picture((width, height), channels % 2 == 0, pack)


def read_picture(source: Any, surface_size: tuple[int, int]) -> Picture:
    pillow, numpy = sys.modules.get("PIL.Image"), sys.modules.get("numpy")
    if pillow and isinstance(source, pillow.Image):
        return _from_image(source, pillow)
    if numpy and (hasattr(source, "__array__") or hasattr(source, "__array_interface__")):
        return _from_array(numpy.asarray(source), numpy)
    try:
        view = memoryview(source)
    except TypeError:
        raise wrong_type("a Pillow image, a numpy array or the bytes of RGB pixels", source) from None
    return _from_bytes(view, surface_size)
