# SPDX-License-Identifier: MIT
"""The CPU time of a driver's processes while rgb24 frames arrive on a pipe. The panel costs neither any."""

import json
import os
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

FRAMES_A_SECOND = 25
CONFIGURATION = "[display main]\ncontroller = st7789t3\nspi = virtual\nspeed = 62.5MHz\n"


def seconds_of(*processes: subprocess.Popen[bytes]) -> float:
    stats = [stat for process in processes for stat in Path(f"/proc/{process.pid}/task").glob("*/schedstat")]
    return sum(int(stat.read_text().split()[0]) for stat in stats) / 1e9


def feed(reader: subprocess.Popen[bytes], frames: Sequence[bytes], meter: Callable[[], float]) -> float:
    """Returns the milliseconds of a frame, not counting the first."""
    assert reader.stdin
    reader.stdin.write(frames[0])
    time.sleep(1)
    before, began = meter(), time.monotonic()
    for number, frame in enumerate(frames[1:]):
        time.sleep(max(began + number / FRAMES_A_SECOND - time.monotonic(), 0))
        reader.stdin.write(frame)
    time.sleep(0.5)
    return 1000 * (meter() - before) / (len(frames) - 1)


def of_luma(frames: Sequence[bytes]) -> float:
    command = [sys.executable, "-B", str(Path(__file__).with_name("peers.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as luma:
        return feed(luma, frames, lambda: seconds_of(luma))


def of_paneld(frames: Sequence[bytes], metered_paneld: str, panelctl: str, folder: Path) -> float:
    """The daemon and `panelctl stream` together."""
    simulation = folder / "simulation"
    simulation.write_bytes(bytes(8))
    (folder / "paneld.conf").write_text(CONFIGURATION)
    environment = os.environ | {"PANELD_SOCKET": str(folder / "socket"), "STATE_DIRECTORY": str(folder),
                                "RUNTIME_DIRECTORY": str(folder), "SIMULATION_CPU_FILE": str(simulation)}
    stream = [panelctl, "stream", "--size", "240x320", "--format", "rgb24"]
    daemon = subprocess.Popen([metered_paneld, "--config", folder / "paneld.conf"], env=environment,
                              stderr=subprocess.DEVNULL)
    try:
        while subprocess.run([panelctl, "wake"], env=environment, capture_output=True).returncode:
            assert daemon.poll() is None, "the daemon did not start"
            time.sleep(0.1)
        with subprocess.Popen(stream, env=environment, stdin=subprocess.PIPE, bufsize=0) as client:
            spent = feed(client, frames, lambda: seconds_of(daemon, client)
                         - struct.unpack("=q", simulation.read_bytes())[0] / 1e9)
        status = json.loads(subprocess.check_output([panelctl, "--json", "status"], env=environment))
        assert status["displays"][0]["frames"] >= len(frames), "not every frame was shown"
        return spent
    finally:
        daemon.terminate()
        daemon.wait()
