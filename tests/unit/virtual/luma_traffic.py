#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Runs a device class of luma.lcd on two pictures, and writes its SPI traffic to standard output.

Usage: luma_traffic.py CLASS WIDTH HEIGHT. A record is a kind, a 32-bit length in CPU order, and that many
bytes. The kinds are C for a message with D/C low, D for one with D/C high, and last P for the picture as RGB.
"""

import random
import struct
import sys

import luma.lcd.device
from luma.core.interface.serial import spi
from PIL import Image

DC_PIN = 24


def write_record(kind, data):
    sys.stdout.buffer.write(kind + struct.pack("=I", len(data)) + bytes(data))


class Wires:
    """Stands in for both spidev and RPi.GPIO."""

    OUT, LOW, HIGH = "out", 0, 1
    is_data = False

    def output(self, pin, level):
        if pin == DC_PIN:
            self.is_data = level == self.HIGH

    def writebytes(self, data):
        write_record(b"D" if self.is_data else b"C", data)

    def ignore(self, *arguments):
        pass

    open = close = setup = cleanup = ignore


def noise(generator, size):
    return Image.frombytes("RGB", size, generator.randbytes(3 * size[0] * size[1]))


def main():
    size = int(sys.argv[2]), int(sys.argv[3])
    generator, wires = random.Random(1), Wires()
    luma.lcd.device.sleep = wires.ignore
    bus = spi(wires, wires, gpio_DC=DC_PIN, gpio_RST=None)
    device = getattr(luma.lcd.device, sys.argv[1])(bus, width=size[0], height=size[1], gpio=wires)

    picture = noise(generator, size)
    device.display(picture.copy())
    # Most of the classes send only what changed, so this gives windows away from the corner.
    picture.paste(noise(generator, (50, 30)), (70, 84))
    device.display(picture)
    write_record(b"P", picture.tobytes())


main()
