# SPDX-License-Identifier: MIT
"""Plays each scene through paneld and its peers. Usage: compare.py REPLAY METERED_PANELD PANELCTL CHART"""

import json
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path

import cpu
import peers
from chart import bar_chart
from scenes import SCENES

FRAMES = 120
TIMED_FRAMES = 50  # for the CPU time, which is taken in real time


def judge(replay: str, folder: Path, trace: peers.Trace | None) -> dict[str, float]:
    command = [replay, str(folder / "frames")]
    if trace:
        (folder / "trace").write_bytes(trace.records)
        command.append(str(folder / "trace"))
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main(replay: str, paneld: str, panelctl: str, chart: str) -> None:
    print("| Scene | Driver | Bus ms a frame | Torn refreshes | Tear-free frames a second | CPU ms a frame |")
    print("|---|---|--:|--:|--:|--:|")
    bus_ms: dict[str, dict[str, float]] = {}
    for scene, source in SCENES.items():
        frames = list(islice(source(), FRAMES + 1))
        raw = [frame.tobytes() for frame in frames[:TIMED_FRAMES + 1]]
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "frames").write_bytes(b"".join(frame.tobytes("raw", "BGRX") for frame in frames))
            drivers = {
                "paneld": (None, cpu.of_paneld(raw, paneld, panelctl, folder)),
                "luma.lcd": (peers.luma(frames), cpu.of_luma(raw)),
                "bounding box": (peers.bounding_box(frames), None),
            }
            for driver, (trace, cpu_ms) in drivers.items():
                figures = judge(replay, folder, trace)
                bus_ms.setdefault(scene, {})[driver] = figures["bus_ms"]
                rate = "" if trace else f"{figures['fps']:.1f}"
                cost = "" if cpu_ms is None else f"{cpu_ms:.2f}"
                print(f"| {'' if trace else scene} | {driver} | {figures['bus_ms']:.2f} | {figures['torn']} "
                      f"| {rate} | {cost} |", flush=True)
    Path(chart).write_text(bar_chart(bus_ms))
    print(f"\nThe chart is {chart}")


if __name__ == "__main__":
    main(*sys.argv[1:])
