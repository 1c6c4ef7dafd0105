# SPDX-License-Identifier: MIT
"""Counts the wake-ups, system calls and instructions of a frame, in the daemon and `panelctl stream`.

Unlike times, these counts hardly change with the machine's load. They leave out the virtual panel.
"""

import argparse
import json
import os
import re
import struct
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from cpu import CONFIGURATION, FRAMES_A_SECOND, seconds_of
from scenes import SCENES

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


def wait_until_quiet(processes: Sequence[Process]) -> None:
    before = -1.0
    while before != (before := seconds_of(*processes)):
        time.sleep(QUIET_SECONDS)


@contextmanager
def streaming(meter: Meter, panelctl: list[str]) -> Iterator[tuple[Process, Process]]:
    """Runs the daemon and `panelctl stream` under the meter."""
    folder, options = meter.folder, meter.options
    (folder / "paneld.conf").write_text(CONFIGURATION + SYNC_KEYS[options.sync])
    paneld = [*meter.wrapper("paneld"), f"{options.build}/daemon/paneld", "--config", f"{folder}/paneld.conf",
              "--socket", f"{folder}/socket"]
    environment = os.environ | {"STATE_DIRECTORY": str(folder), "RUNTIME_DIRECTORY": str(folder)}
    with subprocess.Popen(paneld, env=environment, stderr=subprocess.DEVNULL) as daemon:
        try:
            while subprocess.run([*panelctl, "wake"], capture_output=True).returncode:
                assert daemon.poll() is None, "the daemon did not start"
                time.sleep(0.1)
            with subprocess.Popen([*meter.wrapper("panelctl"), *panelctl, "stream"], stdin=subprocess.PIPE,
                                  bufsize=0) as client:
                yield daemon, client
        finally:
            daemon.terminate()


def count(meter: Meter, scenes: dict[str, list[bytes]]) -> Iterator[float]:
    """Yields the count for a frame of each scene. A scene's first frame is not counted."""
    panelctl = [f"{meter.options.build}/client/panelctl/panelctl", "--socket", f"{meter.folder}/socket"]

    def frames_shown() -> int:
        status = json.loads(subprocess.check_output([*panelctl, "--json", "status"]))
        return int(status["displays"][0]["frames"])

    with streaming(meter, panelctl) as processes:
        pipe = processes[1].stdin
        assert pipe
        for frames in scenes.values():
            pipe.write(frames[0])
            wait_until_quiet(processes)
            shown = frames_shown()
            before, began = meter.total(processes), time.monotonic()
            for number, frame in enumerate(frames[1:meter.frames + 1]):
                time.sleep(max(began + number / meter.options.fps - time.monotonic(), 0))
                pipe.write(frame)
            wait_until_quiet(processes)
            yield (meter.total(processes) - before) / meter.frames
            assert frames_shown() == shown + meter.frames, "not every frame was shown"


METERS = {"wake-ups": WakeUps, "calls": SystemCalls, "instructions": Instructions}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bus_sleeps", type=Path, help="the library that is built from bus_sleeps.c")
    parser.add_argument("--build", type=Path, required=True, help="the build directory to measure")
    parser.add_argument("--sync", choices=SYNC_KEYS, default="te", help="the source of scan timing")
    parser.add_argument("--fps", type=float, default=FRAMES_A_SECOND, help="frames offered a second")
    parser.add_argument("--scene", choices=SCENES, action="append", help="only this scene")
    parser.add_argument("--count", choices=METERS, action="append", help="only this count")
    parser.add_argument("--keep", type=Path, help="leave the traces and profiles in this directory")
    options = parser.parse_args()

    meters = [METERS[name] for name in options.count or METERS]
    length = max(meter.frames for meter in meters) + 1
    scenes = {name: [frame.tobytes() for frame in islice(SCENES[name](), length)]
              for name in options.scene or SCENES}
    print("| A frame | " + " | ".join(scenes) + " |\n|---|" + "--:|" * len(scenes))
    with tempfile.TemporaryDirectory() as scratch:
        for meter in meters:
            folder = Path(tempfile.mkdtemp(prefix=meter.__name__, dir=options.keep or scratch))
            figures = [f"{figure:.{meter.digits}f}" for figure in count(meter(folder, options), scenes)]
            print(f"| {meter.heading} | " + " | ".join(figures) + " |", flush=True)


if __name__ == "__main__":
    main()
