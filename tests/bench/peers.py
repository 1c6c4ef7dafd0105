# SPDX-License-Identifier: MIT
"""The drivers that paneld is compared with. Each turns frames into a trace of SPI messages for replay.c.

Run as a program, it has luma.lcd show the rgb24 frames of standard input on a bus that costs nothing.
"""

import struct
import sys
from collections.abc import Iterable, Iterator, Sequence

import numpy
from luma.core.framebuffer import diff_to_previous
from luma.core.interface.serial import spi
from luma.lcd.device import ili9341
from PIL import Image, ImageChops

from scenes import SIZE

COMMAND, DATA, NEXT_FRAME = range(3)
MESSAGE_BYTES = 4096


class Trace:
    """Records of a kind, a length and that many bytes."""

    def __init__(self) -> None:
        self.records = bytearray()

    def add(self, kind: int, payload: bytes = b"") -> None:
        self.records += struct.pack("=II", kind, len(payload)) + payload

    def command(self, opcode: int, data: bytes) -> None:
        self.add(COMMAND, bytes([opcode]))
        for start in range(0, len(data), MESSAGE_BYTES):
            self.add(DATA, data[start:start + MESSAGE_BYTES])


def bounding_box(frames: Sequence[Image.Image]) -> Trace:
    """One RGB565 window around all that changed, sent at once."""
    trace = Trace()
    trace.command(0x3A, b"\x55")
    for number, frame in enumerate(frames):
        box = ImageChops.difference(frame, frames[number - 1]).getbbox() if number else (0, 0, *frame.size)
        assert box
        red, green, blue = numpy.moveaxis(numpy.asarray(frame.crop(box), numpy.uint16), 2, 0)
        trace.command(0x2A, struct.pack(">HH", box[0], box[2] - 1))
        trace.command(0x2B, struct.pack(">HH", box[1], box[3] - 1))
        trace.command(0x2C, (red >> 3 << 11 | green >> 2 << 5 | blue >> 3).astype(">u2").tobytes())
        trace.add(NEXT_FRAME)
    return trace


class Wires:
    """Stands in for both spidev and RPi.GPIO under luma, and notes what is sent if it has a trace."""

    OUT, LOW, HIGH = 0, 0, 1

    def __init__(self) -> None:
        self.trace: Trace | None = None
        self.level = self.LOW

    def output(self, _pin: int, level: int) -> None:
        self.level = level

    def writebytes(self, data: Sequence[int]) -> None:
        if self.trace:
            self.trace.add(DATA if self.level else COMMAND, bytes(data))

    def ignore(self, *_: object) -> None:
        pass

    open = close = setup = cleanup = ignore


def run_luma(frames: Iterable[Image.Image], trace: Trace | None) -> None:
    wires = Wires()
    # Of luma's classes, this is the one that compares frames. It is turned upright, so that it neither
    # spends time on rotating nor writes across the scan.
    device = ili9341(spi(wires, wires), gpio=wires, framebuffer=diff_to_previous(num_segments=25))
    device.capabilities(*SIZE, 0, "RGB")
    device.framebuffer = diff_to_previous(num_segments=25)
    device.persist = True
    wires.trace = trace
    for frame in frames:
        device.display(frame)
        if trace:
            trace.add(NEXT_FRAME)


def luma(frames: Sequence[Image.Image]) -> Trace:
    trace = Trace()
    trace.command(0x3A, b"\x66")
    run_luma(frames, trace)
    return trace


def piped_frames() -> Iterator[Image.Image]:
    while data := sys.stdin.buffer.read(3 * SIZE[0] * SIZE[1]):
        yield Image.frombytes("RGB", SIZE, data)


if __name__ == "__main__":
    run_luma(piped_frames(), None)
