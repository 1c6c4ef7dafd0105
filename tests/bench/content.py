# SPDX-License-Identifier: MIT
"""Real content, as RGB frames of any size. The footage and the photograph come from Debian's packages."""

import random
import subprocess
from itertools import count
from pathlib import Path

import numpy
from PIL import Image, ImageDraw, ImageOps

from scenes import AMBER, NIGHT, TEAL, WHITE, Frames, face

FOOTAGE = Path("/usr/share/doc/opencv-doc/examples/data")
PHOTOGRAPH = Path("/usr/share/backgrounds/sunset_by_Aitzol_Berasategi.jpg")

Size = tuple[int, int]


def footage(name: str, size: Size, skipped_seconds: int) -> Frames:
    command = ["ffmpeg", "-nostdin", "-loglevel", "error", "-i", str(FOOTAGE / name),
               "-ss", str(skipped_seconds), "-frames:v", "120", "-s", "%dx%d" % size,
               "-pix_fmt", "rgb24", "-f", "rawvideo", "-"]
    pixels, length = subprocess.check_output(command), 3 * size[0] * size[1]
    for start in range(0, len(pixels), length):
        yield Image.frombytes("RGB", size, pixels[start:start + length])


def film(size: Size) -> Frames:
    """A scene of an animated film."""
    return footage("Megamind.avi", size, 1)


def camera(size: Size) -> Frames:
    """People who walk past a fixed camera, with a sensor's noise added."""
    dice = numpy.random.default_rng(4)
    for frame in footage("vtest.avi", size, 0):
        noise = dice.normal(0, 2, (size[1], size[0], 1))
        yield Image.fromarray((numpy.asarray(frame) + noise).clip(0, 255).astype(numpy.uint8))


def pan(size: Size) -> Frames:
    """A photograph that moves at a slant, which no chip can scroll."""
    width, height = size
    with Image.open(PHOTOGRAPH) as file:
        photograph = ImageOps.fit(file.convert("RGB"), (2 * width, 2 * height))
    for tick in count():
        x, y = abs(2 * tick % (2 * width) - width), abs((tick + height // 2) % (2 * height) - height)
        yield photograph.crop((x, y, x + width, y + height))


def scrolling_list(size: Size) -> Frames:
    """A list of icons and text that moves up three pixels a frame, under a header that stays."""
    title, detail, pitch = face("Sans", 16), face("Sans", 11), 40
    words = "night river blue morning echo paper glass winter signal road little fire".split()
    for tick in count():
        image = Image.new("RGB", size, NIGHT)
        draw = ImageDraw.Draw(image)
        for item in range(3 * tick // pitch, (3 * tick + size[1]) // pitch + 1):
            dice, top = random.Random(item), 24 + pitch * item - 3 * tick
            draw.ellipse((8, top + 6, 35, top + 33), f"hsl({dice.randrange(360)}, 60%, 55%)")
            draw.text((44, top + 3), " ".join(dice.sample(words, dice.randint(2, 4))).title(), WHITE, title)
            draw.text((44, top + 23), " ".join(dice.sample(words, 2)), TEAL, detail)
            length = f"{dice.randint(1, 9)}:{dice.randrange(60):02}"
            draw.text((size[0] - 8, top + 14), length, AMBER, detail, "ra")
            draw.line((44, top + pitch - 1, size[0], top + pitch - 1), "#303840")
        draw.rectangle((0, 0, size[0], 23), TEAL)
        draw.text((8, 2), "Library", NIGHT, title)
        yield image


def game(size: Size) -> Frames:
    """A side-scroller: hills and textured ground move at their own speeds, behind a player and a score."""
    width, height = size
    y, x = numpy.mgrid[:height, :width]
    bricks = numpy.random.default_rng(5).integers(0, 24, (16, 64, 1)) + (130, 80, 40)
    score = face("SansMono", 14)
    for tick in count():
        pixels = numpy.stack([90 + 80 * y // height, 150 + 60 * y // height, numpy.full_like(y, 240)], -1)
        for speed, level, color in (1, 0.45, (110, 140, 170)), (2, 0.62, (60, 140, 80)):
            along = x + speed * tick
            ridge = level + 0.08 * numpy.sin(along / 37 + speed) + 0.03 * numpy.sin(along / 11)
            pixels[y > height * ridge] = color
        ground = y > 0.8 * height
        pixels[ground] = bricks[y % 16, (x + 4 * tick) % 64][ground]
        image = Image.fromarray(pixels.astype(numpy.uint8))
        draw, feet = ImageDraw.Draw(image), 0.8 * height - 60 * abs(numpy.sin(tick / 9))
        draw.ellipse((60, feet - 24, 84, feet), AMBER, NIGHT)
        draw.text((6, 4), f"SCORE {10 * tick:06}", WHITE, score)
        yield image


CONTENT = {"film": film, "camera": camera, "pan": pan, "list": scrolling_list, "game": game}
