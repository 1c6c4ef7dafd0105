# SPDX-License-Identifier: MIT
"""The far end of the wires: an ST7789 in RGB565, played from the test module's log. It shares no code with
the daemon's own virtual panel."""
import random
import struct
from pathlib import Path

from support import wait_for

WIDTH, HEIGHT = 240, 320
ROW_BYTES = WIDTH * 2
FULL_LIGHT = 1000
BOARD = Path("/sys/kernel/debug/test-board")

COMMAND, DATA, RESET, LIGHT = range(4)
SWRESET, SLPIN, SLPOUT, DISPOFF, DISPON = 0x01, 0x10, 0x11, 0x28, 0x29
CASET, RASET, RAMWR, VSCRDEF, VSCSAD, RAMWRC = 0x2A, 0x2B, 0x2C, 0x33, 0x37, 0x3C


def noise(seed):
    return random.Random(seed).randbytes(ROW_BYTES * HEIGHT)


class Panel:
    def __init__(self):
        self.light = 0
        self.resets = 0
        self.pixel_bytes = 0
        self.was_lit_blank = False
        self.reset()

    def reset(self):
        self.memory = bytearray(b"\xa5" * ROW_BYTES * HEIGHT)
        self.registers = {CASET: struct.pack(">2H", 0, WIDTH - 1), RASET: struct.pack(">2H", 0, HEIGHT - 1),
                          VSCRDEF: struct.pack(">3H", 0, HEIGHT, 0), VSCSAD: bytes(2)}
        self.opcode = None
        self.position = self.bytes_since_reset = 0
        self.awake = self.on = False

    def command(self, opcode):
        self.opcode = opcode
        self.registers[opcode] = b""
        if opcode == SWRESET:
            self.reset()
        elif opcode == RAMWR:
            self.position = 0
        elif opcode in (SLPIN, SLPOUT):
            self.awake = opcode == SLPOUT
        elif opcode in (DISPOFF, DISPON):
            self.on = opcode == DISPON

    def pixels(self, data):
        left, right, top, bottom = struct.unpack(">4H", self.registers[CASET] + self.registers[RASET])
        span = (right - left + 1) * 2
        self.pixel_bytes += len(data)
        self.bytes_since_reset += len(data)
        while data:
            row, column = divmod(self.position, span)
            assert top + row <= bottom < HEIGHT and right < WIDTH, "pixels beyond the window or the memory"
            part, data = data[:span - column], data[span - column:]
            start = (top + row) * ROW_BYTES + left * 2 + column
            self.memory[start:start + len(part)] = part
            self.position += len(part)

    def record(self, kind, data):
        if kind == COMMAND:
            for opcode in data:
                self.command(opcode)
        elif kind == DATA and self.opcode in (RAMWR, RAMWRC):
            self.pixels(data)
        elif kind == DATA:
            self.registers[self.opcode] += data
        elif kind == RESET:
            self.resets += 1
            self.reset()
        elif kind == LIGHT:
            self.light, = struct.unpack("I", data)
            self.was_lit_blank |= self.light > 0 and self.bytes_since_reset < len(self.memory)

    def update(self):
        log, start = (BOARD / "log").read_bytes(), 0
        while start < len(log):
            kind, length = struct.unpack_from("2I", log, start)
            self.record(kind, log[start + 8:start + 8 + length])
            start += 8 + length
        return self

    def glass(self):
        """The picture as big-endian RGB565, or None while there is none to see."""
        scroll = self.registers[VSCRDEF] + self.registers[VSCSAD]
        if not (self.awake and self.on and self.light) or len(scroll) < 8:
            return None
        top, height, _, first = struct.unpack(">4H", scroll)
        top, first, end = top * ROW_BYTES, first * ROW_BYTES, (top + height) * ROW_BYTES
        return self.memory[:top] + self.memory[first:end] + self.memory[top:first] + self.memory[end:]

    def wait_for(self, what, condition):
        wait_for(what, lambda: condition(self.update()))

    def wait_for_picture(self, picture):
        self.wait_for("the picture on the glass", lambda panel: panel.glass() == picture)


# There is one panel, and it keeps its state from one daemon to the next.
panel = Panel()
