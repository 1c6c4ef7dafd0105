# SPDX-License-Identifier: MIT
"""Follows a page of the manual as its reader would, one command at a time in one shell.

The reader's machine is a temporary folder, which has the system's files too. The commands that would
change the real machine (apt, usermod, systemctl, reboot and the like) are checked against the project's
files, and acted out. Any other use of sudo fails the test. A board is a virtual panel with the wires that
paneld.conf names.
"""

import configparser
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import paneld

# What Python needs for a library with sanitizers. support.py takes it out of the environment.
FOR_PYTHON = {name: os.environ[name] for name in ("LD_PRELOAD", "ASAN_OPTIONS")}

sys.path.append(str(Path(__file__).parents[1] / "python"))
from support import PATIENCE, ROOT, main, wait_until  # noqa: E402, F401

BUILD = Path(os.environ["BUILD_ROOT"])
BOARD, NO_BOARD = "**With a board**", "**With no board**"

# A line, with its here-document if it has one.
COMMAND = re.compile(r"^.*<<'END'\n(?:.*\n)*?END$|^.+$", re.M)
# A block of code, and the paragraph before it.
BLOCK = re.compile(r"^((?:.+\n)+)\n```(\w+)\n((?:.*\n)*?)```$", re.M)


def read_unit(path):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string(path.read_text())
    return unit


class ReaderTest(unittest.TestCase):
    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in "etc/paneld", "etc/systemd/system", "boot/firmware", "usr/local/bin":
            (self.home / name).mkdir(parents=True)
        (self.home / "build").symlink_to(BUILD)
        (self.home / "client").symlink_to(ROOT / "client")
        self.config = self.home / "etc/paneld/paneld.conf"
        self.firmware = self.home / "boot/firmware/config.txt"
        self.firmware.write_text("dtparam=audio=on\n[cm4]\notg_mode=1\n")
        self.log = self.home / "log"
        self.log.touch()
        self.socket = self.home / "socket"
        self.socket_group = read_unit(ROOT / "systemd/paneld.socket")["Socket"]["SocketGroup"]
        self.services, self.enabled, self.groups = {}, [], []
        self.addCleanup(self.stop_services)

        # paneld is nowhere on the reader's paths until the page has put it there.
        self.environment = {
            "PATH": f"{self.home}/usr/local/bin:/usr/bin:/bin", "HOME": str(self.home), "USER": "reader",
            "LANG": "C.UTF-8", "PYTHONDONTWRITEBYTECODE": "1", "PANELD_SOCKET": str(self.socket),
            "RUNTIME_DIRECTORY": str(self.home), "STATE_DIRECTORY": str(self.home),
        } | {name: value for name, value in os.environ.items() if re.match("PANELD_LIBRARY|.*SAN_OPT", name)}
        settings = shlex.join(f"{name}={value}" for name, value in FOR_PYTHON.items())
        self.write_program("python3", "exec env", settings, '/usr/bin/python3 "$@"')
        self.write_program("cc", "exec /usr/bin/cc -Wall -Wextra -Werror",
                           f"-fsanitize={os.environ['SANITIZE']}".removeprefix("-fsanitize=none"), '"$@"')
        self.write_program("sudo", 'case $1 in tee | install | rm | panelctl) exec "$@" ;; esac;',
                           'echo "the test cannot act out $1" >&2; exit 1')
        self.shell = self.enterContext(subprocess.Popen(
            ["bash", "-o", "pipefail"], cwd=self.home, env=self.environment, text=True, bufsize=1,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT))
        self.addCleanup(self.shell.terminate)
        self.run_in_shell("trap 'jobs -p | xargs -r kill; wait' EXIT")

    def write_program(self, name, *words):
        path = self.home / "usr/local/bin" / name
        path.write_text(f"#!/bin/sh\n{' '.join(words)}\n")
        path.chmod(0o755)

    # ---- Reading

    def open_page(self, text, audience):
        """Queues the page's commands and files, less those that are for the other kind of reader."""
        self.has_board = audience == BOARD
        self.steps = []
        blocks = BLOCK.findall(text)
        self.assertEqual(2 * len(blocks), text.count("```"))
        for paragraph, language, code in blocks:
            if paragraph.startswith(NO_BOARD if self.has_board else BOARD):
                continue
            if language == "sh":
                self.steps += COMMAND.findall(code)
            else:
                name = re.search(r"Save .* as `(.+)`:$", paragraph.replace("\n", " ").strip())[1]
                self.steps.append(f"cat >{name} <<'END'\n{code}END")

    def follow_until(self, words):
        """Runs the steps before the next one that has these words."""
        while words not in self.steps[0]:
            self.run_step(self.steps.pop(0))

    def follow_through(self, words):
        """Runs that step too, and returns its output."""
        self.follow_until(words)
        return self.run_step(self.steps.pop(0))

    def assert_finished(self):
        self.assertEqual(self.steps, [])
        self.assertEqual(self.panel.status()["broken_rules"], 0)

    def run_step(self, step):
        if re.match(r"\./dev |git |sudo (apt|usermod|paneld-setup|systemctl|reboot|poweroff)\b", step):
            for command in step.split("&&"):
                self.act_out(shlex.split(command, comments=True))
            return ""
        return self.run_in_shell(re.sub(r"(?<=[ =])/(etc|boot|usr/local)/", rf"{self.home}/\1/", step))

    def type(self, command):
        self.shell.stdin.write(f"{{ {command}\n}} </dev/null; printf '\\n@%s\\n' $?\n")

    def await_prompt(self):
        output = ""
        while not (end := re.search(r"\n@(\d+)\n$", output)):
            line = self.shell.stdout.readline()
            self.assertTrue(line, output)
            output += line
        self.assertEqual(end[1], "0", output)
        return output[:end.start()]

    def run_in_shell(self, command):
        self.type(command)
        return self.await_prompt()

    # ---- The system

    def act_out(self, words):
        match words:
            case ["./dev", job]:
                self.assertTrue((ROOT / "tools/jobs" / job).is_file(), job)
            case ["sudo", "apt", "install", "--reinstall", *packages] | ["sudo", "apt", "install", *packages]:
                for package in packages:
                    self.install(package)
            case ["sudo", "apt", "remove", *packages]:
                built = re.findall(r"^Package: (.*)", (ROOT / "debian/control").read_text(), re.M)
                self.assertCountEqual(packages, built)
                self.stop_service("paneld")
            case ["git", "pull"]:
                pass
            case ["sudo", "usermod", "-aG", group, "$USER"]:
                self.groups.append(group)
            case ["sudo", "paneld-setup", *arguments]:
                # With --root, the program names the group that it would have the reader join.
                output = self.run_in_shell(shlex.join(["paneld-setup", *arguments]))
                self.groups = re.findall(r"usermod -aG (\w+)", output)
            case ["sudo", "systemctl", "reload", "paneld"]:
                self.reload()
            case ["sudo", "systemctl", "enable", "--now", name]:
                self.verify_unit(name)
                self.enabled.append(name)
                self.start_service(name)
            case ["sudo", "systemctl", "disable", "--now", name]:
                self.enabled.remove(name)
                self.stop_service(name)
            case ["sudo", "reboot" | "poweroff"]:
                self.stop_services()
                for name in "paneld", *self.enabled:
                    self.start_service(name)
            case _:
                self.fail(f"the test cannot act out {words}")

    def install(self, package):
        if package == "./build-package/*.deb" and "paneld" in self.services:
            self.stop_service("paneld")
            self.start_service("paneld")
        elif package == "./build-package/*.deb":
            shutil.copy(ROOT / "config/paneld.conf", self.config)
            for program in "daemon/paneld", "client/panelctl/panelctl":
                (self.home / "usr/local/bin" / Path(program).name).symlink_to(BUILD / program)
            self.write_program("paneld-setup", f'exec {BUILD}/daemon/paneld-setup --root {self.home} "$@"')
            self.run_in_shell(f"export PYTHONPATH={ROOT}/client/python LD_LIBRARY_PATH={BUILD}/client/lib "
                              f"PKG_CONFIG_PATH={BUILD}/meson-uninstalled")
            self.start_service("paneld")
        elif package != "--no-install-recommends":
            # The tests' own packages are installed, so their names are known to be right.
            self.assertIn(package, (ROOT / "tools/packages/test").read_text().split())

    def verify_unit(self, name):
        path = self.home / f"etc/systemd/system/{name}.service"
        shutil.copy(ROOT / "systemd/paneld.socket", path.parent)
        (path.parent / "paneld.service").write_text(f"[Service]\nExecStart={BUILD}/daemon/paneld\n")
        self.assertEqual(self.run_in_shell(f"systemd-analyze verify --recursive-errors=yes {path}"), "")

        unit = read_unit(path)
        self.assertEqual(unit["Service"]["SupplementaryGroups"], self.socket_group)
        self.assertEqual(unit["Install"]["WantedBy"], "multi-user.target")

    def start_service(self, name):
        environment = self.environment
        if name == "paneld":
            command = [BUILD / "daemon/paneld", "--config", self.config] + ["--virtual"] * self.has_board
        else:
            unit = read_unit(self.home / f"etc/systemd/system/{name}.service")
            command = shlex.split(unit["Service"]["ExecStart"])
            environment = environment | FOR_PYTHON | {"PYTHONPATH": str(ROOT / "client/python")}
        with self.log.open("a") as log:
            self.services[name] = subprocess.Popen(command, env=environment, cwd="/", stderr=log)
        if name == "paneld":
            self.connect()

    def stop_service(self, name):
        service = self.services.pop(name)
        service.terminate()
        self.assertEqual(service.wait(), 0 if name == "paneld" else -signal.SIGTERM, self.log.read_text())

    def stop_services(self):
        for name in reversed(list(self.services)):
            self.stop_service(name)

    def reload(self):
        self.run_in_shell(f"paneld --check --config {self.config}")
        before = self.log.read_text().count("reloaded")
        self.services["paneld"].send_signal(signal.SIGHUP)
        wait_until(lambda: self.log.read_text().count("reloaded") > before)
        self.panel.settle()

    def assert_may_draw(self):
        self.assertEqual(self.groups, [self.socket_group])
        if self.has_board:
            self.assertIn("[all]\ndtoverlay=spi0-2cs,no_miso\n", self.firmware.read_text())

    # ---- The panel

    def connect(self):
        def answers():
            try:
                self.panel = self.enterContext(paneld.connect(self.socket, timeout=PATIENCE, reconnect=False))
            except paneld.DisconnectedError:
                return False
            return True

        wait_until(answers)
        if self.panel.displays():
            self.panel.settle()

    def glass(self):
        self.panel.settle()
        return self.panel.screenshot("glass").to_pillow().convert("RGB")

    def surface_names(self):
        return [surface["name"] for surface in self.panel.list_surfaces()]

    def press(self, button):
        for state in "pressed", "released":
            self.panel.inject_button(button, state)
