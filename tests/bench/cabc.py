#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""What software CABC saves on real photographs, and what it costs in quality.

Each photograph is shown on a virtual panel of the real daemon. The light that the glass emits in each
mode is compared with the light that it emits with CABC off. Exits with 1 if a target is missed; the
target for PSNR is held against gamma-encoded values, and the figures in linear light are only reported.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy
from PIL import Image, ImageDraw, ImageOps

PACKAGE = "lomiri-wallpapers-16.04"
SIZE = (240, 320)
GAMMA = 2.2
QUIET_SECONDS = 2  # longer than CABC waits before it lowers the light
LEAST_PSNR = 32
SAVING_TARGETS = {"ui": (0, 0.10), "still": (0.30, 1), "moving": (0.30, 1)}


class Daemon:
    """A paneld with a virtual panel for each photograph."""

    def __init__(self, build, folder, count, pixel_format):
        self.build, self.folder = build, folder
        self.displays = [f"photo{index}" for index in range(count)]
        self.environment = dict(
            os.environ, PANELD_SOCKET=f"{folder}/socket", RUNTIME_DIRECTORY=folder, STATE_DIRECTORY=folder
        )
        config = Path(folder, "paneld.conf")
        keys = f"controller = st7789t3\nspi = virtual\npixel-format = {pixel_format}\n"
        config.write_text("".join(f"[display {name}]\n{keys}" for name in self.displays))
        self.process = subprocess.Popen(
            [build / "daemon/paneld", "--config", config], env=self.environment, stderr=subprocess.DEVNULL
        )

    def __enter__(self):
        while not Path(self.folder, "socket").exists() and self.process.poll() is None:
            time.sleep(0.05)
        return self

    def __exit__(self, *exception):
        self.process.terminate()
        self.process.wait()

    def ask(self, *arguments):
        command = [self.build / "client/panelctl/panelctl", *arguments]
        return subprocess.run(command, env=self.environment, check=True, stdout=subprocess.PIPE).stdout

    def status(self, name):
        return [display[name] for display in json.loads(self.ask("--json", "status"))["displays"]]

    def show(self, display, picture):
        path = Path(self.folder, "picture.png")
        picture.save(path)
        self.ask("--display", display, "show", path)

    def glass(self, display):
        path = Path(self.folder, "glass.png")
        self.ask("--display", display, "screenshot", "--glass", path)
        return Image.open(path).convert("RGB")

    def set_cabc(self, mode):
        """Starts from full light, and returns once every display has come to rest."""
        for display in self.displays:
            self.ask("--display", display, "cabc", "off")
        before = self.status("frames")
        for display in self.displays:
            self.ask("--display", display, "cabc", mode)
        frames = None
        while frames != (frames := self.status("frames")):
            time.sleep(QUIET_SECONDS)
        return numpy.subtract(frames, before)


def psnr(reference, picture, gamma=1):
    """Of two pictures of the glass: as they are, or with GAMMA in linear light."""
    wanted, emitted = ((numpy.asarray(image) / 255) ** gamma for image in (reference, picture))
    return -10 * numpy.log10(max(numpy.mean((wanted - emitted) ** 2), 1e-10))


def linear_ceiling(reference):
    """The most that any gain could save at LEAST_PSNR in linear light: its only error would be to clip."""
    values = numpy.asarray(reference).ravel()
    shares = numpy.bincount(values, minlength=256) / values.size
    wanted = (numpy.arange(256) / 255) ** GAMMA
    savings = numpy.linspace(0, 1, 1001)
    squares = numpy.maximum(wanted - (1 - savings[:, None]), 0) ** 2 @ shares
    return savings[squares <= 10 ** (-LEAST_PSNR / 10)].max()


def draw_side_by_side(path, reference, picture, saving):
    """From the left: CABC off, CABC on, and the same backlight with no gain."""
    dimmed = reference.point(lambda value: round(value * (1 - saving) ** (1 / GAMMA)))
    columns = [
        (reference, "CABC off"),
        (picture, f"still: {saving:.0%} less light, {psnr(reference, picture):.0f} dB"),
        (dimmed, f"only dimmed as much: {psnr(reference, dimmed):.0f} dB"),
    ]
    width, height = SIZE
    sheet = Image.new("RGB", (len(columns) * (width + 4) - 4, height + 20), "white")
    for index, (image, caption) in enumerate(columns):
        sheet.paste(image, (index * (width + 4), 0))
        ImageDraw.Draw(sheet).text((index * (width + 4) + 4, height + 4), caption, fill="black")
    sheet.save(path, quality=92)


def measure(daemon, photographs, picture_path):
    """Returns whether every target was met."""
    for display, path in zip(daemon.displays, photographs):
        daemon.show(display, ImageOps.fit(Image.open(path).convert("RGB"), SIZE, Image.LANCZOS))
    references = [daemon.glass(display) for display in daemon.displays]

    print("| Mode | Mean light saved | Range | Mean PSNR | Worst PSNR | Mean in linear light "
          "| Worst in linear light | Most frames to settle |\n|---|" + "--:|" * 7)
    notes = []
    met = True
    for mode, (least_saving, most_saving) in SAVING_TARGETS.items():
        frames = daemon.set_cabc(mode)
        savings = 1 - numpy.array(daemon.status("light"))
        pictures = [daemon.glass(display) for display in daemon.displays]
        psnrs = numpy.array(list(map(psnr, references, pictures)))
        linear = numpy.array([psnr(*pair, GAMMA) for pair in zip(references, pictures)])
        good = savings.mean() >= least_saving and savings.max() <= most_saving and psnrs.min() >= LEAST_PSNR
        met &= good
        print(f"| `{mode}` | {savings.mean():.1%} | {savings.min():.0%} to {savings.max():.0%} "
              f"| {psnrs[savings > 0].mean():.1f} dB | {psnrs.min():.1f} dB "
              f"| {linear[savings > 0].mean():.1f} dB | {linear.min():.1f} dB | {frames.max()} |")
        if not good:
            notes.append(f"The mode {mode} MISSED its target")
        if picture_path and mode == "still":
            median = savings.argsort(kind="stable")[len(savings) // 2]
            draw_side_by_side(picture_path, references[median], pictures[median], savings[median])
            notes.append(f"{picture_path} shows the median, {photographs[median].name}")
    ceiling = numpy.mean(list(map(linear_ceiling, references)))
    notes.append(f"At {LEAST_PSNR} dB in linear light, no gain can save more than {ceiling:.1%} on average")
    print("", *notes, sep="\n")
    return met


def packaged_photographs():
    listing = subprocess.run(["dpkg", "--listfiles", PACKAGE], capture_output=True, text=True).stdout
    return [Path(line) for line in sorted(listing.splitlines()) if line.endswith(".jpg")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build directory")
    parser.add_argument("photographs", type=Path, nargs="*", help=f"by default, those of {PACKAGE}")
    parser.add_argument("--pixel-format", default="rgb565")
    parser.add_argument("--picture", help="write a side-by-side picture to this file")
    options = parser.parse_args()

    photographs = options.photographs or packaged_photographs()
    if not photographs:
        sys.exit(f"there are no photographs; install {PACKAGE}, or name some")
    print(f"Software CABC on {len(photographs)} photographs, {SIZE[0]}x{SIZE[1]} in {options.pixel_format}")
    with tempfile.TemporaryDirectory() as folder:
        with Daemon(options.build, folder, len(photographs), options.pixel_format) as daemon:
            return 0 if measure(daemon, photographs, options.picture) else 1


if __name__ == "__main__":
    sys.exit(main())
