# SPDX-License-Identifier: MIT
"""What the tests in the guest share."""
import subprocess
import time
from pathlib import Path

PATIENCE_SECONDS = 180
SETTINGS, SOCKET = Path("/etc/paneld/paneld.conf"), "/run/paneld/paneld.sock"


def run(*command, status=0, **options):
    """Returns what the command printed, and fails unless it ends with that status (None: any)."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          timeout=PATIENCE_SECONDS, **options)
    assert status in (None, done.returncode), f"{command} gave status {done.returncode}:\n{done.stdout}"
    return done.stdout


def unit_value(name, unit="paneld.service"):
    return run("systemctl", "show", "--value", "--property", name, unit).strip()


def wait_for(what, condition, pause=0.05):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)


def write_settings(path, **changes):
    """The settings that the guest boots with, but for these keys. None leaves a key out."""
    header, *lines = Path("/payload/paneld.conf").read_text().splitlines()
    keys = dict(line.split(" = ") for line in lines) | changes
    Path(path).write_text("\n".join([header, *(f"{k} = {v}" for k, v in keys.items() if v is not None), ""]))
