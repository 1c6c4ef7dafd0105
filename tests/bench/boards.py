# SPDX-License-Identifier: MIT
"""Plays real content through `panelctl stream`, in real time, on common boards in landscape."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from content import CONTENT, Size

FRAMES = 60
SETTLING_SECONDS, MEASURED_SECONDS = 0.5, 1.5
LOSSY_CONTENT = ("film", "camera", "game")


class Board(NamedTuple):
    module: str
    size: Size
    keys: str = ""

    def configuration(self, build: Path) -> str:
        """The preset is the one that belongs to the build, which may be of another release."""
        preset = build.resolve() / f"daemon/paneld-modules/{self.module}.conf"
        return f"[display main]\nmodule = {preset}\n{self.keys}"


BOARDS = {board.module: board for board in (
    Board("waveshare-3.5a", (480, 320)),
    Board("adafruit-pitft-2.8", (320, 240)),
    Board("waveshare-2.0", (320, 240), "rotation = 90\n"),
    Board("pimoroni-display-hat-mini", (320, 240)),
)}


class Daemon:
    """A paneld that simulates one display, with the wires that its configuration names."""

    def __init__(self, paneld: Sequence[str], build: Path, configuration: str, folder: Path) -> None:
        (folder / "paneld.conf").write_text(configuration)
        self.panelctl = [f"{build}/client/panelctl/panelctl", "--socket", f"{folder}/socket"]
        self.log = folder / "paneld.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*paneld, "--virtual", "--config", f"{folder}/paneld.conf", "--socket", f"{folder}/socket"],
                env=os.environ | {"STATE_DIRECTORY": str(folder), "RUNTIME_DIRECTORY": str(folder)},
                stderr=log)

    def __enter__(self) -> "Daemon":
        while subprocess.run([*self.panelctl, "wake"], capture_output=True).returncode:
            assert self.process.poll() is None, f"the daemon did not start: {self.log.read_text()}"
            time.sleep(0.1)
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.wait()

    def status(self) -> Any:
        return json.loads(subprocess.check_output([*self.panelctl, "--json", "status"]))["displays"][0]


@cache
def frames_of(content: str, size: Size) -> list[bytes]:
    """The frames forwards and then backwards, so that they can repeat without a jump."""
    frames = [frame.tobytes() for frame in islice(CONTENT[content](size), FRAMES)]
    return frames + frames[-2:0:-1]


def play(daemon: Daemon, frames: Sequence[bytes], *options: str) -> tuple[float, float]:
    """Offers frames as fast as they are taken. Returns the frames a second, and the messages of a frame."""
    with subprocess.Popen([*daemon.panelctl, "stream", *options], stdin=subprocess.PIPE, bufsize=0) as client:
        assert client.stdin
        written, marks = 0, []
        for seconds in SETTLING_SECONDS, MEASURED_SECONDS:
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                client.stdin.write(frames[written % len(frames)])
                written += 1
            # A write ends when a frame is taken, so the marks lie a whole number of frames apart.
            marks.append((time.monotonic(), written, daemon.status()["bus_messages"]))
    seconds, count, messages = (after - before for before, after in zip(*marks))
    return count / seconds, messages / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the build directory to measure")
    parser.add_argument("--board", choices=BOARDS, action="append", help="only this board")
    parser.add_argument("--scene", choices=CONTENT, action="append", help="only this content")
    parser.add_argument("--exact", action="store_true", help="leave out the runs with `stream --lossy`")
    options = parser.parse_args()

    boards, names = [BOARDS[name] for name in options.board or BOARDS], options.scene or list(CONTENT)
    runs = [[name] for name in names]
    runs += [[name, "--lossy"] for name in names if name in LOSSY_CONTENT and not options.exact]
    print("| Frames a second (SPI messages a frame) | " + " | ".join(board.module for board in boards) + " |")
    print("|---|" + "--:|" * len(boards))
    for name, *flags in runs:
        cells = [", ".join([name, *(f"`{flag}`" for flag in flags)])]
        for board in boards:
            frames = frames_of(name, board.size)
            paneld, configuration = [f"{options.build}/daemon/paneld"], board.configuration(options.build)
            with tempfile.TemporaryDirectory() as folder:
                with Daemon(paneld, options.build, configuration, Path(folder)) as daemon:
                    cells.append("%.1f (%.0f)" % play(daemon, frames, *flags))
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
