# SPDX-License-Identifier: MIT
"""Frames a second, CPU and memory of panelctl run and panelctl desktop, in real time.

CPU is the share of one core, and memory is the proportional set size. sway's figures include swaybg and
Xwayland. The desktop draws with the CPU, whereas a real one reads each frame back from its GPU.

Usage: graphical.py PANELD PANELCTL
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

DISPLAY = "[display {}]\ncontroller = st7789t3\nspi = virtual\nspeed = 62.5MHz\nrotation = 90\n"
PROGRAMS = Path(__file__).parents[1] / "integration/graphical"
STILL = [sys.executable, str(PROGRAMS / "gtk_program.py")]
SQUARE = [*STILL, "animate"]
FLASH = ["env", "SDL_VIDEODRIVER=x11", "SDL_FRAMEBUFFER_ACCELERATION=0",
         sys.executable, str(PROGRAMS / "sdl_program.py"), "flash"]
SECONDS = 2
GROUPS = {"panelctl": "panelctl", "run-supervisor": "panelctl", "sway": "sway", "swaybg": "sway",
          "Xwayland": "sway"}


@contextmanager
def running(*command: str, output: int = subprocess.DEVNULL) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process
            assert process.poll() is None, f"{command} ended early"
        finally:
            process.terminate()


def family(root: int) -> list[Path]:
    """The folders in /proc of a process and its descendants."""
    children = Path(f"/proc/{root}/task/{root}/children").read_text().split()
    return [Path(f"/proc/{root}")] + [folder for child in children for folder in family(int(child))]


def usage(root: int) -> dict[str, tuple[float, float]]:
    """CPU seconds and megabytes of proportional set size, for panelctl, sway and the program."""
    totals = dict.fromkeys(("panelctl", "sway", "program"), (0.0, 0.0))
    for folder in family(root):
        group = GROUPS.get((folder / "comm").read_text().strip(), "program")
        seconds = sum(int(stat.read_text().split()[0]) for stat in folder.glob("task/*/schedstat")) / 1e9
        megabytes = int((folder / "smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        totals[group] = (totals[group][0] + seconds, totals[group][1] + megabytes)
    return totals


def frames() -> int:
    return int(json.loads(subprocess.check_output([panelctl, "--json", "status"]))["displays"][0]["frames"])


def await_frames(count: int) -> None:
    wanted, limit = frames() + count, time.monotonic() + 30
    while frames() < wanted:
        assert time.monotonic() < limit, "nothing is drawn"
        time.sleep(0.1)


def measure(case: str, client: subprocess.Popen[str], compositor: subprocess.Popen[str]) -> None:
    def sample() -> dict[str, tuple[float, float]]:
        return usage(compositor.pid) | {"panelctl": usage(client.pid)["panelctl"]}

    first_frame, began, before = frames(), time.monotonic(), sample()
    time.sleep(SECONDS)
    last_frame, seconds, after = frames(), time.monotonic() - began, sample()
    cells = [f"{100 * (after[name][0] - before[name][0]) / seconds:.1f}%, {after[name][1]:.0f} MB"
             for name in after]
    print(f"| {case} | {(last_frame - first_frame) / seconds:.1f} | {' | '.join(cells)} |", flush=True)


def measure_run() -> None:
    with running(panelctl, "run", *SQUARE) as run:
        await_frames(20)
        measure("`run`, GTK, a moving square", run, run)
        with running(panelctl, "term", "--layer", "overlay", "sleep", "60"):
            time.sleep(0.5)
            measure("`run`, the same covered", run, run)
    with running(panelctl, "run", *FLASH) as run:
        await_frames(20)
        measure("`run`, SDL on X11, every pixel changing", run, run)
    with running(panelctl, "run", *STILL) as run:
        await_frames(2)
        time.sleep(1)
        measure("`run`, GTK, still", run, run)


def measure_desktop(case: str, program: list[str]) -> None:
    """The desktop is the sway of a `run` on another display, which takes only a few pixels of each frame."""
    with running(panelctl, "run", "--display", "other", "--size", "8x8", "--fit", "none", "--resolution",
                 "1920x1080", "sh", "-c", 'echo "$WAYLAND_DISPLAY"; exec "$@" >/dev/null', "sh", *program,
                 output=subprocess.PIPE) as desktop:
        assert desktop.stdout
        socket = desktop.stdout.readline().strip()
        with running("env", f"WAYLAND_DISPLAY={socket}", panelctl, "desktop") as mirror:
            await_frames(10)
            measure(case, mirror, desktop)


paneld, panelctl = sys.argv[1:]
with tempfile.TemporaryDirectory() as scratch:
    configuration = Path(scratch, "paneld.conf")
    configuration.write_text(DISPLAY.format("main") + DISPLAY.format("other"))
    os.environ.update(PANELD_SOCKET=f"{scratch}/socket", STATE_DIRECTORY=scratch, RUNTIME_DIRECTORY=scratch)
    with running(paneld, "--config", str(configuration)):
        time.sleep(1)
        print("| Case | Frames a second | panelctl | sway | The program |\n|---|--:|--:|--:|--:|")
        measure_run()
        measure_desktop("`desktop`, 1920x1080, a moving square", SQUARE)
        measure_desktop("`desktop`, 1920x1080, every pixel changing", FLASH)
