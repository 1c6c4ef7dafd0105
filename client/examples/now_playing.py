#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""A now-playing screen for a board with four buttons, such as the Pirate Audio. It plays no sound.

A plays and pauses, X skips, and B and Y set the volume. To try it without hardware, run
`paneld --virtual=pimoroni-pirate-audio`, and press the buttons in `panelctl watch`.
"""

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
LARGE, SMALL = ImageFont.truetype("DejaVuSans-Bold.ttf", 22), ImageFont.truetype("DejaVuSans.ttf", 13)
INK, PALE, RAIL = "#ffffff", "#b4b8c8", "#3c4054"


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


def render(player: Player) -> Image.Image:
    title, album, length, color = TRACKS[player.track]
    image = Image.new("RGB", (240, 240), "#181c30")
    draw = ImageDraw.Draw(image)

    draw.rounded_rectangle((68, 14, 172, 118), 12, fill=color)
    for radius in range(42, 14, -7):
        draw.ellipse((120 - radius, 66 - radius, 120 + radius, 66 + radius), "#080810", RAIL)
    draw.ellipse((108, 54, 132, 78), color)
    draw.text((120, 141), title, INK, LARGE, "mm")
    draw.text((120, 163), album, PALE, SMALL, "mm")

    # Each symbol stands beside its button.
    for position, symbol in {(24, 62): "❚❚" if player.playing else "▶", (216, 62): "▶❚",
                             (24, 184): "−", (216, 184): "+"}.items():
        draw.text(position, symbol, INK, LARGE, "mm")
    for step in range(10):
        left = 72 + 10 * step
        draw.rectangle((left, 182, left + 6, 188), PALE if step < player.volume else RAIL)

    draw.rounded_rectangle((16, 208, 224, 213), 3, RAIL)
    draw.rounded_rectangle((16, 208, 24 + int(200 * player.seconds / length), 213), 3, color)
    draw.text((16, 226), "%d:%02d" % divmod(player.seconds, 60), PALE, SMALL, "lm")
    draw.text((224, 226), "%d:%02d" % divmod(length, 60), PALE, SMALL, "rm")
    return image


def main() -> None:
    player = Player()
    with paneld.connect() as connection:
        surface = connection.surface((240, 240), name="now-playing", accepts_buttons=True)
        while True:
            began = time.monotonic()
            surface.show(render(player))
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
