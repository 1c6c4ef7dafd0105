# SPDX-License-Identifier: MIT
"""Reads the words that spidev_logger.c has logged, and says what they leave in the chip.

This knows little but the standard MIPI DCS commands, and nothing of the configuration or the virtual panel.
"""

import collections
import hashlib
import re

NOP, INVOFF, INVON, CASET, RASET, RAMWR = 0x00, 0x20, 0x21, 0x2A, 0x2B, 0x2C
MADCTL, COLMOD, RAMWRC = 0x36, 0x3A, 0x3C
FRCTRL2, CMD2EN = 0xC6, 0xDF
MAX_SIDE = 1024

# The hexadecimal digits that a pixel takes on the wire, by the low bits of COLMOD.
PIXEL_DIGITS = {3: 3, 5: 4, 6: 6}


class ChipLog:
    def __init__(self, path):
        self.spi_mode = self.inverted = None
        self.registers = {}
        self.rows = collections.defaultdict(lambda: bytearray(b"0" * MAX_SIDE * self.digits()))
        self.window, self.pixels = {}, b""

        # The high byte of a word is 0 for a command, 1 for data and 2 for an SPI mode.
        words = path.read_bytes()
        values, kinds = words[0::2], words[1::2]
        for match in re.finditer(b"\0\1*|\2", kinds):
            first, rest = values[match.start()], values[match.start() + 1:match.end()]
            if kinds[match.start()] == 2:
                self.spi_mode = first
            else:
                self.execute(first, rest)

    def digits(self):
        return PIXEL_DIGITS[self.registers[COLMOD][0] & 7]

    def execute(self, opcode, data):
        if opcode in (CASET, RASET):
            self.window[opcode] = int.from_bytes(data[:2], "big"), int.from_bytes(data[2:], "big")
        elif opcode in (RAMWR, RAMWRC):
            self.pixels = (self.pixels if opcode == RAMWRC else b"") + data.hex().encode()
            self.fill_window()
        elif opcode in (INVOFF, INVON):
            self.inverted = opcode == INVON
        elif opcode != NOP:
            self.registers[opcode] = data

    def fill_window(self):
        (left, right), (top, _) = self.window[CASET], self.window[RASET]
        start, length = left * self.digits(), (right + 1 - left) * self.digits()
        for y, offset in enumerate(range(0, len(self.pixels), length), top):
            row = self.pixels[offset:offset + length]
            self.rows[y][start:start + len(row)] = row

    def describe_memory(self):
        """The box around all pixels that are not black, its corners in reading order, and a digest of it."""
        lit = {y: row for y, row in self.rows.items() if row.strip(b"0")}
        if not lit:
            return "black"
        digits = self.digits()
        left = min(len(row) - len(row.lstrip(b"0")) for row in lit.values()) // digits
        right = (max(len(row.rstrip(b"0")) for row in lit.values()) - 1) // digits
        box = [self.rows[y][left * digits:(right + 1) * digits] for y in range(min(lit), max(lit) + 1)]
        corners = b" ".join([box[0][:digits], box[0][-digits:], box[-1][:digits], box[-1][-digits:]])
        digest = hashlib.sha256(b"".join(box)).hexdigest()[:12]
        return f"{right + 1 - left}x{len(box)} at {left},{min(lit)}, corners {corners.decode()}, {digest}"

    def describe_modes(self):
        madctl, colmod = (self.registers.get(opcode, b"").hex() for opcode in (MADCTL, COLMOD))
        inversion = {True: "INVON", False: "INVOFF", None: "inversion not set"}[self.inverted]
        return f"{inversion}, MADCTL {madctl}, COLMOD {colmod}, SPI mode {self.spi_mode}"

    def describe_registers(self):
        """The last parameters of every other command. Vendor registers can flip or invert a picture too."""
        is_st7789 = self.registers.get(CMD2EN, b"").startswith(b"\x5a\x69")
        # An ST7789 whose rate was never written holds the reset value.
        registers = {FRCTRL2: b"\x0f", **self.registers} if is_st7789 else self.registers
        return " ".join(f"{opcode:02X}={data.hex()}".rstrip("=")
                        for opcode, data in sorted(registers.items()) if opcode not in (MADCTL, COLMOD))
