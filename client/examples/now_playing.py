#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""A now-playing screen for a board with four buttons, such as the Pirate Audio. It plays no sound.

A plays and pauses, X skips, and B and Y set the volume. To try it without hardware, run
`paneld --virtual=pimoroni-pirate-audio`, and press the buttons in `panelctl watch`.
"""

import functools
import sys
import time
from dataclasses import dataclass

from PIL import Image, ImageDraw, ImageFont

import paneld

TRACKS = [  # title, album, seconds, color
    ("Night Ferry", "Harbor Lights", 214, "#ff7a59"),
    ("Slow Orbit", "Apogee", 187, "#4fc3f7"),
    ("Green Hours", "Field Notes", 243, "#9ccc65"),
]
INK, PALE, RAIL = "#ffffff", "#b4b8c8", "#3c4054"
OVERSAMPLING = 4  # Pillow's shapes have jagged edges, so they are drawn larger and then reduced.


@dataclass
class Player:
    track: int = 0
    seconds: float = 0
    playing: bool = True
    volume: int = 6

    def skip(self) -> None:
        self.track, self.seconds = (self.track + 1) % len(TRACKS), 0

    def press(self, button: str) -> None:
        if button == "a":
            self.playing = not self.playing
        elif button == "x":
            self.skip()
        elif button in ("b", "y"):
            self.volume = min(max(self.volume + (1 if button == "y" else -1), 0), 10)

    def advance(self, seconds: float) -> None:
        self.seconds += seconds if self.playing else 0
        if self.seconds >= TRACKS[self.track][2]:
            self.skip()


@functools.cache
def font(name: str, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(name, max(round(size), 9))


def render(player: Player, size: tuple[int, int], is_round: bool, has_buttons: bool) -> Image.Image:
    """The cover is above the words, or beside them on a wide display. Positions count from the middle."""
    title, album, length, color = TRACKS[player.track]
    is_wide = size[0] > 1.5 * size[1]
    width, height = (304, 128) if is_wide else (176, 240)
    cover, x, y = ((-88, 0), 60, -40) if is_wide else ((0, -56), 0, 18)
    scale = min(size[0] / width, size[1] / height) * (0.84 if is_round else 1)

    def place(*points: float, zoom: int = OVERSAMPLING) -> list[float]:
        return [zoom * round(size[i % 2] / 2 + scale * value) for i, value in enumerate(points)]

    def square(at_x: float, at_y: float, radius: int) -> list[float]:
        (left, top), half = place(at_x, at_y), OVERSAMPLING * scale * radius
        return [left - half, top - half, left + half, top + half]

    image = Image.new("RGB", (OVERSAMPLING * size[0], OVERSAMPLING * size[1]), "#181c30")
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle(square(*cover, 52), round(12 * OVERSAMPLING * scale), color)
    for radius in range(42, 14, -7):
        draw.ellipse(square(*cover, radius), "#080810", RAIL, OVERSAMPLING)
    draw.ellipse(square(*cover, 12), color)
    for step in range(10):
        draw.ellipse(square(x - 45 + 10 * step, y + 46, 3), PALE if step < player.volume else RAIL)
    for end, fill in (80, RAIL), (152 * player.seconds / length - 72, color):
        draw.rounded_rectangle(place(x - 80, y + 64, x + end, y + 70), round(3 * OVERSAMPLING * scale), fill)

    def write(text: str, at_x: float, at_y: float, anchor: str = "mm", is_large: bool = False) -> None:
        left, top = place(at_x, at_y, zoom=1)
        face = font("DejaVuSans-Bold.ttf", 22 * scale) if is_large else font("DejaVuSans.ttf", 13 * scale)
        draw.text((left, top), text, INK if is_large else PALE, face, anchor)

    image = image.reduce(OVERSAMPLING)
    draw = ImageDraw.Draw(image)
    write(title, x, y, is_large=True)
    write(album, x, y + 24)
    write("%d:%02d" % divmod(player.seconds, 60), x - 80, y + 84, "lm")
    write("%d:%02d" % divmod(length, 60), x + 80, y + 84, "rm")
    if has_buttons:  # Each symbol stands beside its button.
        edge = size[0] / 2 / scale - 22
        write("II" if player.playing else "▶", -edge, -58, is_large=True)
        write("▶I", edge, -58, is_large=True)
        write("−", -edge, 64, is_large=True)
        write("+", edge, 64, is_large=True)
    return image


def main() -> None:
    player = Player()
    with paneld.connect() as connection:
        status = connection.status()
        has_buttons = {"a", "b", "x", "y"} <= set(str(status.get("buttons")).split())
        surface = connection.surface(name="now-playing", accepts_buttons=True)
        while True:
            began = time.monotonic()
            surface.show(render(player, surface.size, status.get("shape") == "round", has_buttons))
            event = next(connection.events(timeout=1 - player.seconds % 1 if player.playing else None), None)
            player.advance(time.monotonic() - began)
            if isinstance(event, paneld.ButtonEvent) and event.state == "pressed":
                player.press(event.button)


if __name__ == "__main__":
    try:
        main()
    except paneld.Error as error:
        sys.exit(f"now_playing: {error}")
    except KeyboardInterrupt:
        pass
