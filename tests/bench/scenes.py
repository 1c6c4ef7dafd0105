# SPDX-License-Identifier: MIT
"""What appliances show, as frames of 240x320 RGB. Each frame differs from the one before."""

import math
import random
from collections.abc import Iterator

from PIL import Image, ImageDraw, ImageFont

SIZE = (240, 320)
NIGHT, WHITE, TEAL, AMBER = "#101820", "#f0f0f0", "#20c0b0", "#f0b020"

Frames = Iterator[Image.Image]


def face(name: str, pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(f"DejaVu{name}.ttf", pixels)


def canvases() -> Iterator[tuple[int, Image.Image, ImageDraw.ImageDraw]]:
    number = 0
    while True:
        image = Image.new("RGB", SIZE, NIGHT)
        yield number, image, ImageDraw.Draw(image)
        number += 1


def clock() -> Frames:
    """A running time, a blinking light at the top and a progress line at the bottom."""
    digits = face("SansMono", 44)
    for tick, image, draw in canvases():
        draw.text((120, 150), f"09:{41 + tick // 60:02}:{tick % 60:02}", WHITE, digits, anchor="mm")
        draw.ellipse((222, 6, 232, 16), AMBER if tick % 2 else TEAL)
        draw.line((0, 316, 2 * tick % 240, 316), TEAL, 4)
        yield image


def dashboard() -> Frames:
    """Six readings that wander, each as a figure and a bar."""
    label, dice = face("Sans", 17), random.Random(1)
    readings = {name: 50.0 for name in ("flow", "pressure", "inlet", "outlet", "pump", "valve")}
    for _, image, draw in canvases():
        for row, name in enumerate(readings):
            readings[name] = min(max(readings[name] + dice.uniform(-4, 4), 5), 99)
            top = 8 + 52 * row
            draw.text((8, top), name, TEAL, label)
            draw.text((232, top), f"{readings[name]:.1f}", WHITE, label, anchor="ra")
            draw.rectangle((8, top + 26, 8 + round(2.24 * readings[name]), top + 38), AMBER)
        yield image


def sprites() -> Frames:
    """Five discs on paths that cross."""
    for tick, image, draw in canvases():
        for disc in range(5):
            x = 106 + round(104 * math.sin(tick / (19 + 3 * disc) + 2 * disc))
            y = 146 + round(144 * math.cos(tick / (37 - 2 * disc) + disc))
            draw.ellipse((x, y, x + 27, y + 27), f"hsl({72 * disc}, 90%, 60%)")
        yield image


def log() -> Frames:
    """Text that moves up a line a frame, under a header that stays."""
    text, dice = face("SansMono", 13), random.Random(2)
    lines: list[str] = []
    for tick, image, draw in canvases():
        while len(lines) < tick + 19:
            lines.append(f"{len(lines):05} rx {dice.randbytes(dice.randint(3, 7)).hex(' ')}")
        draw.rectangle((0, 0, 239, 15), TEAL)
        draw.text((3, 0), "serial monitor", NIGHT, text)
        for row, line in enumerate(lines[tick:], 1):
            draw.text((3, 16 * row), line, WHITE, text)
        yield image


def video() -> Frames:
    """Soft colours that change everywhere."""
    dice = random.Random(3)
    while True:
        yield Image.frombytes("RGB", (6, 8), dice.randbytes(6 * 8 * 3)).resize(SIZE, Image.Resampling.BICUBIC)


SCENES = {scene.__name__: scene for scene in (clock, dashboard, sprites, log, video)}
