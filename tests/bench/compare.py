"""Plays each scene through paneld and its peers. Usage: compare.py REPLAY PANELD PANELCTL CHART"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from PIL import Image

import peers
from chart import bar_chart
from scenes import SCENES

FRAMES = 120
CONFIGURATION = "[display main]\ncontroller = st7789t3\nspi = virtual\nspeed = 62.5MHz\n"


def judge(replay: str, folder: Path, trace: peers.Trace | None) -> dict[str, float]:
    command = [replay, str(folder / "frames")]
    if trace:
        (folder / "trace").write_bytes(trace.records)
        command.append(str(folder / "trace"))
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def cpu_seconds(*processes: subprocess.Popen[bytes]) -> float:
    threads = [stat for process in processes for stat in Path(f"/proc/{process.pid}/task").glob("*/schedstat")]
    return sum(int(stat.read_text().split()[0]) for stat in threads) / 1e9


def stream_through_paneld(paneld: str, panelctl: str, folder: Path, frames: Sequence[Image.Image]) -> float:
    """Returns the CPU seconds of the daemon and `panelctl stream`, for all frames but the first."""
    (folder / "paneld.conf").write_text(CONFIGURATION)
    places = {"PANELD_SOCKET": folder / "socket", "STATE_DIRECTORY": folder, "RUNTIME_DIRECTORY": folder}
    environment = os.environ | {name: str(path) for name, path in places.items()}

    def frames_shown() -> int:
        status = subprocess.run([panelctl, "--json", "status"], env=environment, capture_output=True)
        return -1 if status.returncode else int(json.loads(status.stdout)["displays"][0]["frames"])

    daemon = subprocess.Popen([paneld, "--config", folder / "paneld.conf"], env=environment, stderr=subprocess.DEVNULL)
    try:
        time.sleep(1)
        with subprocess.Popen([panelctl, "stream", "--size", "240x320", "--format", "rgb24"], env=environment,
                              stdin=subprocess.PIPE, bufsize=0) as client:
            assert client.stdin
            raw = [frame.tobytes() for frame in frames]
            client.stdin.write(raw[0])
            time.sleep(0.5)
            shown, began = frames_shown(), cpu_seconds(daemon, client)
            for frame in raw[1:]:
                client.stdin.write(frame)
            time.sleep(0.5)
            spent = cpu_seconds(daemon, client) - began
            assert frames_shown() - shown == FRAMES, "not every frame was shown"
            return spent
    finally:
        daemon.terminate()
        daemon.wait()


def main(replay: str, paneld: str, panelctl: str, chart: str) -> None:
    print("| Scene | Driver | Bus ms a frame | Torn refreshes | Whole frames | A second | CPU ms a frame |")
    print("|---|---|--:|--:|--:|--:|--:|")
    bus_ms: dict[str, dict[str, float]] = {}
    for scene, source in SCENES.items():
        frames = list(islice(source(), FRAMES + 1))
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "frames").write_bytes(b"".join(frame.tobytes("raw", "BGRX") for frame in frames))
            drivers = {
                "paneld": (None, stream_through_paneld(paneld, panelctl, folder, frames)),
                "luma.lcd": (peers.luma(frames), peers.run_luma(frames, None)),
                "bounding box": (peers.bounding_box(frames), None),
            }
            for driver, (trace, cpu) in drivers.items():
                figures = judge(replay, folder, trace)
                bus_ms.setdefault(scene, {})[driver] = figures["bus_ms"]
                rate = "" if trace else f"{figures['fps']:.1f}"
                cpu_ms = "" if cpu is None else f"{1000 * cpu / FRAMES:.2f}"
                print(f"| {'' if trace else scene} | {driver} | {figures['bus_ms']:.2f} | {figures['torn']} "
                      f"| {figures['whole']} | {rate} | {cpu_ms} |", flush=True)
    Path(chart).write_text(bar_chart(bus_ms))
    print(f"\nThe chart is {chart}")


if __name__ == "__main__":
    main(*sys.argv[1:])
