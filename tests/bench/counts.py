# SPDX-License-Identifier: MIT
"""Counts the wake-ups, system calls and instructions of a frame, in the daemon and `panelctl stream`.

Unlike times, these counts hardly change with the machine's load. They leave out the virtual panel, so a real
board adds a system call for each SPI message, change of D/C and read of TE. Instructions are callgrind's, and
vary by up to a sixth, because the planner works with the bus costs that it measures.
"""

import argparse
import re
import struct
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from boards import BOARDS, Daemon
from content import CONTENT
from cpu import CONFIGURATION, FRAMES_A_SECOND, seconds_of
from scenes import SCENES, SIZE

SYNC_KEYS = {"te": "", "scanline": "te = none\nread-wire = separate\n"}
QUIET_SECONDS = 0.15  # longer than the daemon listens to TE after a frame, or holds back a feedback

Process = subprocess.Popen[bytes]


class Meter:
    """One kind of count. Each kind gets a run of its own, since measuring one disturbs the others."""

    heading, digits, frames = "", 1, 0

    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder, self.options = folder, options

    def wrapper(self, program: str) -> list[str]:
        """What goes before the program on its command line."""
        raise NotImplementedError

    def total(self, processes: Sequence[Process]) -> float:
        """The count since the programs started."""
        raise NotImplementedError


class WakeUps(Meter):
    heading, frames = "Wake-ups", 40

    def wrapper(self, program: str) -> list[str]:
        if program != "paneld":
            return []
        (self.folder / "sleeps").write_bytes(bytes(4))
        return ["env", f"LD_PRELOAD={self.options.bus_sleeps}", f"BUS_SLEEPS_FILE={self.folder}/sleeps"]

    def total(self, processes: Sequence[Process]) -> float:
        statuses = [path.read_text() for process in processes
                    for path in Path(f"/proc/{process.pid}/task").glob("*/status")]
        switches = re.findall(r"^voluntary_ctxt_switches:\s*(\d+)", "".join(statuses), re.M)
        return sum(map(int, switches)) - int(struct.unpack("=i", (self.folder / "sleeps").read_bytes())[0])


class SystemCalls(Meter):
    heading, frames = "System calls", 20

    def wrapper(self, program: str) -> list[str]:
        return ["strace", "--daemonize", "--follow-forks", "--raw=all", "--trace=!clock_nanosleep",
                f"--output={self.folder}/{program}.calls"]

    def total(self, processes: Sequence[Process]) -> float:
        traces = "\n".join(map(Path.read_text, self.folder.glob("*.calls")))
        return len(re.findall(r"^\d+ +\w+\(", traces, re.M))


class Instructions(Meter):
    heading, digits, frames = "Instructions, thousands", 0, 8
    SIMULATION = ("transfer", "set_line", "listen_te", "read_te", "te_wakeup")  # in daemon/virtual/host.c
    # glibc would copy and fill with x86's string instructions, which callgrind counts once for each byte.
    TUNABLES = "glibc.cpu.x86_rep_movsb_threshold=0x10000000:glibc.cpu.x86_rep_stosb_threshold=0x10000000"

    def wrapper(self, program: str) -> list[str]:
        return ["env", f"GLIBC_TUNABLES={self.TUNABLES}", "valgrind", "--quiet", "--tool=callgrind",
                f"--callgrind-out-file={self.folder}/{program}.profile",
                *(f"--toggle-collect={function}" for function in self.SIMULATION), "--collect-atstart=yes"]

    def total(self, processes: Sequence[Process]) -> float:
        for process in processes:
            subprocess.run(["vgdb", f"--pid={process.pid}", "dump"], check=True, capture_output=True)
        profiles = "".join(map(Path.read_text, self.folder.glob("*.profile.*")))
        return sum(map(int, re.findall(r"^totals: (\d+)", profiles, re.M))) / 1000


class DaemonInstructions(Instructions):
    heading = "Instructions in the daemon, thousands"

    def wrapper(self, program: str) -> list[str]:
        return super().wrapper(program) if program == "paneld" else []

    def total(self, processes: Sequence[Process]) -> float:
        return super().total(processes[:1])


def wait_until_quiet(processes: Sequence[Process]) -> None:
    before = -1.0
    while before != (before := seconds_of(*processes)):
        time.sleep(QUIET_SECONDS)


def count(meter: Meter, scenes: dict[str, list[bytes]]) -> Iterator[float]:
    """Yields the count for a frame of each scene. A scene's first frame is not counted."""
    options = meter.options
    configuration = (BOARDS[options.board].configuration(options.build) if options.board
                     else CONFIGURATION + SYNC_KEYS[options.sync])
    paneld = [*meter.wrapper("paneld"), str(options.daemon or options.build / "daemon/paneld")]
    with Daemon(paneld, options.build, configuration, meter.folder) as daemon:
        with subprocess.Popen([*meter.wrapper("panelctl"), *daemon.panelctl, "stream"], stdin=subprocess.PIPE,
                              bufsize=0) as client:
            assert client.stdin
            processes = (daemon.process, client)
            for frames in scenes.values():
                client.stdin.write(frames[0])
                wait_until_quiet(processes)
                shown = daemon.status()["frames"]
                before, began = meter.total(processes), time.monotonic()
                for number, frame in enumerate(frames[1:meter.frames + 1]):
                    time.sleep(max(began + number / options.fps - time.monotonic(), 0))
                    client.stdin.write(frame)
                wait_until_quiet(processes)
                yield (meter.total(processes) - before) / meter.frames
                assert daemon.status()["frames"] == shown + meter.frames, "not every frame was shown"


METERS = {"wake-ups": WakeUps, "calls": SystemCalls, "instructions": Instructions,
          "daemon": DaemonInstructions}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bus_sleeps", type=Path, help="the library that is built from bus_sleeps.c")
    parser.add_argument("--build", type=Path, required=True, help="the build directory to measure")
    parser.add_argument("--daemon", type=Path, help="a daemon to run in place of that build's")
    parser.add_argument("--board", choices=BOARDS, help="play real content on this board, in landscape")
    parser.add_argument("--sync", choices=SYNC_KEYS, default="te", help="the source of scan timing")
    parser.add_argument("--fps", type=float, default=FRAMES_A_SECOND, help="frames offered a second")
    parser.add_argument("--scene", choices=[*SCENES, *CONTENT], action="append", help="only this scene")
    parser.add_argument("--count", choices=METERS, action="append", help="only this count")
    parser.add_argument("--keep", type=Path, help="leave the traces and profiles in this directory")
    options = parser.parse_args()

    names = options.scene or list(CONTENT if options.board else SCENES)
    if options.board and not set(names) <= set(CONTENT):
        parser.error(f"--board plays only real content: {', '.join(CONTENT)}")
    meters = [METERS[name] for name in options.count or (["daemon"] if options.board else list(METERS)[:3])]
    length = max(meter.frames for meter in meters) + 1
    size = BOARDS[options.board].size if options.board else SIZE
    sources = {name: CONTENT[name](size) if name in CONTENT else SCENES[name]() for name in names}
    scenes = {name: [frame.tobytes() for frame in islice(source, length)] for name, source in sources.items()}
    print("| A frame | " + " | ".join(scenes) + " |\n|---|" + "--:|" * len(scenes))
    with tempfile.TemporaryDirectory() as scratch:
        for meter in meters:
            folder = Path(tempfile.mkdtemp(prefix=meter.__name__, dir=options.keep or scratch))
            figures = [f"{figure:.{meter.digits}f}" for figure in count(meter(folder, options), scenes)]
            print(f"| {meter.heading} | " + " | ".join(figures) + " |", flush=True)


if __name__ == "__main__":
    main()
