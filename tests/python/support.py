# SPDX-License-Identifier: MIT
"""What the tests of the Python package share. Run them with python.sh of a build's tests/python/."""

import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
import unittest
from pathlib import Path

import paneld

ROOT = Path(__file__).parents[2]
PATIENCE = 60
DISPLAY = "[display main]\ncontroller = st7789t3\nsize = 48x32\nspi = virtual\nspeed = 62.5MHz\n"
SIZE = (48, 32)
BLACK, RED, GREEN, BLUE, WHITE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)

os.environ.pop("LD_PRELOAD", None)
os.environ["ASAN_OPTIONS"] = os.environ.get("ASAN_OPTIONS", "").removesuffix(":detect_leaks=0")

# Python only prints an exception that ends a thread or a callback.
stray_errors = []
sys.unraisablehook = threading.excepthook = lambda report: stray_errors.append(repr(report.exc_value))


def solid(color, size=SIZE):
    return bytes(color) * (size[0] * size[1])


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def next_event(connection, kind):
    for event in connection.events(PATIENCE):
        if isinstance(event, kind):
            return event
    raise AssertionError(f"no {kind.__name__} came")


class DaemonTest(unittest.TestCase):
    """Each test has a daemon, a `connection` to use, and an `observer` that reads the glass."""

    configuration = DISPLAY

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "paneld.conf").write_text(self.configuration)
        os.environ.update(PANELD_SOCKET=str(self.folder / "socket"), STATE_DIRECTORY=str(self.folder),
                          RUNTIME_DIRECTORY=str(self.folder), XDG_RUNTIME_DIR=str(self.folder))
        self.start_daemon()
        self.addCleanup(lambda: self.assertEqual(stray_errors, []))
        self.addCleanup(self.stop_daemon)
        self.observer = self.connect()
        self.connection = self.connect()
        self.observer.settle()

    def connect(self, **options):
        return self.enterContext(paneld.connect(**{"timeout": PATIENCE} | options))

    def start_daemon(self):
        def answers():
            self.assertIsNone(self.daemon.poll(), (self.folder / "log").read_text())
            try:
                paneld.connect(timeout=PATIENCE).close()
            except paneld.DisconnectedError:
                return False
            return True

        with open(self.folder / "log", "a") as log:
            self.daemon = subprocess.Popen(["paneld", "--virtual", "--config", self.folder / "paneld.conf"],
                                           stderr=log)
        wait_until(answers)

    def stop_daemon(self):
        self.daemon.send_signal(signal.SIGCONT)
        self.daemon.terminate()
        self.assertEqual(self.daemon.wait(), 0, (self.folder / "log").read_text())

    def start_python(self, *arguments):
        program = self.enterContext(subprocess.Popen(
            [os.environ["TEST_PYTHON"], *arguments], text=True, cwd=self.folder, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        self.addCleanup(program.kill)
        return program

    def run_python(self, code):
        """Runs a program, which must succeed in silence. Returns its output."""
        program = self.start_python("-c", textwrap.dedent(code))
        output, errors = program.communicate(timeout=PATIENCE)
        self.assertEqual((program.returncode, errors), (0, ""), code)
        return output

    def glass(self):
        self.observer.settle()
        return self.observer.screenshot("glass")

    def assert_glass(self, pixels):
        """Waits until the glass has these colors at these positions."""
        deadline = time.monotonic() + PATIENCE
        while True:
            glass = self.glass()
            seen = {position: glass.pixel(*position) for position in pixels}
            if seen == pixels or time.monotonic() > deadline:
                return self.assertEqual(seen, pixels)
            time.sleep(0.01)


class Result(unittest.TextTestResult):
    """Reports each case as cmocka does, which is what ./dev test counts."""

    def addSuccess(self, test):
        super().addSuccess(test)
        print(f"[       OK ] {test.id().rpartition('.')[2]}", flush=True)


def main():
    unittest.main(testRunner=unittest.TextTestRunner(resultclass=Result, verbosity=0))
