# SPDX-License-Identifier: MIT
"""The rate and the CPU time of a Pillow loop of full frames, through the package and through luma.lcd.

luma.lcd has no pace of its own, and is held to the rate of show(). Most of its time goes into the copy in
Python's spidev module, which the last row leaves out. A program's time includes its drawing.

Usage: python_loop.py METERED_PANELD PANELCTL
"""

import errno
import itertools
import os
import random
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import luma.lcd.device
import spidev
from luma.core.framebuffer import diff_to_previous, full_frame
from luma.core.interface.serial import spi
from PIL import Image, ImageDraw

import paneld
import paneld.luma
from cpu import CONFIGURATION, seconds_of
from peers import Wires

SIZE = (240, 320)
WARM_UP, FRAMES = 25, 100
BACKGROUNDS = [Image.frombytes("RGB", SIZE, random.Random(seed).randbytes(3 * SIZE[0] * SIZE[1]))
               for seed in range(4)]


class Spidev(Wires):
    """Python's real spidev module on no device: it prepares each message, and the kernel refuses it."""

    device = spidev.SpiDev()

    def writebytes(self, data: Sequence[int]) -> None:
        try:
            self.device.writebytes(data)
        except OSError as error:
            assert error.errno == errno.EBADF


def draw(number: int) -> Image.Image:
    image = BACKGROUNDS[number % len(BACKGROUNDS)].copy()
    ImageDraw.Draw(image).text((10, 10), f"Frame {number}", "white")
    return image


def measure(show: Callable[[Image.Image], object], *meters: Callable[[], float]) -> list[float]:
    """Returns how much each meter rises for a frame."""
    for number in range(WARM_UP):
        show(draw(number))
    before = [meter() for meter in meters]
    for number in range(WARM_UP, WARM_UP + FRAMES):
        show(draw(number))
    return [(meter() - first) / FRAMES for meter, first in zip(meters, before)]


def report(driver: str, rate: float, program: float, daemon: float = 0) -> None:
    print(f"| {driver} | {rate:.1f} | {1000 * program:.2f} | {f'{1000 * daemon:.2f}' if daemon else ''} "
          f"| {1000 * (program + daemon):.2f} |", flush=True)


def measure_luma(rate: float) -> None:
    """luma.lcd has no pace of its own, so the loop sleeps to keep the panel's rate."""
    for label, kind, framebuffer, wires in [
        ("ST7789", luma.lcd.device.st7789, None, Spidev()),
        ("ILI9341", luma.lcd.device.ili9341, diff_to_previous, Spidev()),
        ("ILI9341, `full_frame`", luma.lcd.device.ili9341, full_frame, Spidev()),
        ("ILI9341, `full_frame`, without spidev", luma.lcd.device.ili9341, full_frame, Wires()),
    ]:
        device = kind(spi(wires, wires), gpio=wires)
        device.capabilities(*SIZE, 0, "RGB")
        if framebuffer:
            device.framebuffer = framebuffer()
        deadlines = itertools.count(time.monotonic(), 1 / rate)

        def show(image: Image.Image) -> None:
            time.sleep(max(next(deadlines) - time.monotonic(), 0))
            device.display(image)

        seconds, program = measure(show, time.monotonic, time.process_time)
        report(f"luma.lcd, {label}", 1 / seconds, program)


def measure_paneld(daemon_seconds: Callable[[], float], panelctl: str) -> float:
    """Returns the rate of show(). A rate counts the frames that the daemon has presented."""
    def run(driver: str, show: Callable[[Image.Image], object],
            program_seconds: Callable[[], float] = time.process_time) -> float:
        frames, seconds, program, daemon = measure(show, lambda: connection.status()["frames"],
                                                   time.monotonic, program_seconds, daemon_seconds)
        report(driver, frames / seconds, program, daemon)
        return frames / seconds

    with paneld.connect() as connection:
        connection.settle()
        with subprocess.Popen([panelctl, "stream", "--size", "240x320"], stdin=subprocess.PIPE) as stream:
            run("A pipe to `panelctl stream`", lambda image: stream.stdin.write(image.tobytes()),
                lambda: time.process_time() + seconds_of(stream))
        connection.clear_surfaces()
        with connection.surface() as surface:
            rate = run("`Surface.show()`", surface.show)
        device = paneld.luma.Device()
        run("`paneld.luma.Device`", device.display)
        device.cleanup()
    return rate


def main(metered_paneld: str, panelctl: str) -> None:
    print("| Driver | Frames a second | The program | The daemon | CPU ms a frame |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        simulation = folder / "simulation"
        simulation.write_bytes(bytes(8))
        (folder / "paneld.conf").write_text(CONFIGURATION)
        os.environ.update(PANELD_SOCKET=str(folder / "socket"), STATE_DIRECTORY=name, RUNTIME_DIRECTORY=name,
                          SIMULATION_CPU_FILE=str(simulation))
        with subprocess.Popen([metered_paneld, "--config", folder / "paneld.conf"],
                              stderr=subprocess.DEVNULL) as daemon:
            try:
                time.sleep(1)
                rate = measure_paneld(
                    lambda: seconds_of(daemon) - struct.unpack("=q", simulation.read_bytes())[0] / 1e9,
                    panelctl)
            finally:
                daemon.terminate()
    measure_luma(rate)


if __name__ == "__main__":
    main(*sys.argv[1:])
