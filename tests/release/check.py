#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Opens the files of a release with the programs of a build, and compares with what the release did.

Each file in RELEASE/expected/ has lines of "SUBJECT: FACT". Every line must still be true; a build may add
subjects. With --record, BUILD is the release itself, and the script writes expected/, state/ and run/.
"""

import argparse
import contextlib
import ctypes
import enum
import hashlib
import importlib
import inspect
import json
import os
import pathlib
import re
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import time

from PIL import Image

from chip_log import ChipLog

WAIT_LIMIT_S = 30

# Where version 1 of a retained surface's file has what depends on the machine and the boot.
UID_OFFSET, EXPIRY_OFFSET, BOOT_ID_OFFSET = 12, 24, 56
NEVER = 2**63 - 1
# The same for version 1 of a display's state.
STATE_BOOT_ID_OFFSET = 16


class Facts:
    """One file of expected/, which is being either checked or recorded."""

    def __init__(self, path, is_recording):
        self.path, self.is_recording = path, is_recording
        lines = [] if is_recording else path.read_text("utf-8").splitlines()
        self.expected = dict(line.split(": ", 1) for line in lines)
        self.found = {}
        self.wait_limit_s = WAIT_LIMIT_S

    def add(self, subject, fact):
        self.found[subject] = str(fact)

    def add_eventually(self, observe):
        """Adds the dictionary that observe() returns, once fades and frames under way have ended."""
        if self.is_recording:
            time.sleep(0.5)
        deadline = time.monotonic() + self.wait_limit_s
        while True:
            facts = observe()
            self.found.update(facts)
            if all(self.expected.get(subject, fact) == fact for subject, fact in facts.items()):
                return
            if time.monotonic() > deadline:
                self.wait_limit_s = 0  # The test has failed already.
                return
            time.sleep(0.05)

    def finish(self):
        """Returns whether every recorded fact still holds."""
        if self.is_recording:
            self.path.parent.mkdir(exist_ok=True)
            self.path.write_text("".join(f"{key}: {fact}\n" for key, fact in self.found.items()), "utf-8")
        changed = [subject for subject, fact in self.expected.items() if self.found.get(subject) != fact]
        for subject in changed:
            print(f"{self.path.name}: {subject}\n  released: {self.expected[subject]}\n"
                  f"  now:      {self.found.get(subject, '(absent)')}")
        return not changed


class Fixture:
    """A scratch copy of the release's etc/, in which the programs of the build run."""

    def __init__(self, options, folder):
        self.options, self.folder = options, folder
        self.process = None  # the daemon
        shutil.copytree(options.release / "etc", folder, dirs_exist_ok=True)
        if os.geteuid() != 0:
            # Only root can give the socket any group, so another user gives it their own.
            for file in folder.glob("*.conf"):
                file.write_bytes(re.sub(rb"(?m)^(group = @?)\d+", rb"\g<1>%d" % os.getegid(),
                                        file.read_bytes()))
        self.environment = {
            **os.environ,
            "PATH": f"{options.build}/daemon:{options.build}/client/panelctl:{os.environ['PATH']}",
            "PANELD_SOCKET": str(folder / "socket"),
            "RUNTIME_DIRECTORY": str(folder / "run"),
            "STATE_DIRECTORY": str(folder / "state"),
        }
        self.environment.pop("NOTIFY_SOCKET", None)

    def start(self, *command, environment=None, **streams):
        return subprocess.Popen(command, cwd=self.folder, env={**self.environment, **(environment or {})},
                                **streams)

    def run(self, *command, stdin=b"", status=0):
        result = subprocess.run(command, cwd=self.folder, env=self.environment, input=stdin,
                                capture_output=True, timeout=WAIT_LIMIT_S)
        assert status in (None, result.returncode), f"{command}: {result.returncode}, {result.stderr}"
        return result.stdout.decode()

    def panelctl(self, *arguments, **options):
        return json.loads(self.run("panelctl", "--json", *arguments, **options))

    @contextlib.contextmanager
    def daemon(self, *flags, environment=None):
        """Runs the daemon, and gives the status of its displays."""
        daemon = self.process = self.start("paneld", "--socket", self.environment["PANELD_SOCKET"], *flags,
                                           environment=environment)
        try:
            while "error" in (status := self.panelctl("status", status=None)):
                assert daemon.poll() is None, f"paneld {flags} did not start"
                time.sleep(0.02)
            yield status["displays"]
        finally:
            daemon.terminate()
            daemon.wait()
        assert daemon.returncode == 0, f"paneld {flags} ended with status {daemon.returncode}"

    def show_pattern(self, display):
        """Fills the display with noise. The corners are red and green at the top, then blue and white."""
        width, height = display["width"], display["height"]
        pixels = bytearray(hashlib.shake_128(b"pattern").digest(3 * width * height))
        corners = {0: "ff0000", width - 1: "00ff00", width * (height - 1): "0000ff",
                   width * height - 1: "ffffff"}
        for index, color in corners.items():
            pixels[3 * index:3 * index + 3] = bytes.fromhex(color)
        self.panelctl("--display", display["name"], "show", "--fit", "none", "-",
                      stdin=f"P6 {width} {height} 255\n".encode() + pixels)

    def describe_glass(self, name):
        self.panelctl("--display", name, "screenshot", "--glass", "glass.png")
        with Image.open(self.folder / "glass.png") as image:
            digest = hashlib.sha256(image.convert("RGB").tobytes()).hexdigest()[:12]
            return f"{image.width}x{image.height}, {digest}"


def describe_values(record, keys):
    return " ".join(f"{key}={json.dumps(record.get(key), ensure_ascii=False)}" for key in keys.split())


def test_configurations(fixture, facts):
    """Every key and spelling is accepted, and gives the same displays with the same pixels on the glass."""
    for file in "every-key.conf", "spellings.conf", "utf-16.conf":
        for line in fixture.run("paneld", "--check", "--config", file).splitlines()[:-1]:
            facts.add(*f"{file} {line}".split(": ", 1))
        with fixture.daemon("--config", file, "--virtual") as displays:
            for display in displays:
                subject = f"{file} {display['name']}"
                facts.add(f"{subject} status",
                          describe_values(display, "rotation pixel_format brightness backlight cabc"))
                fixture.show_pattern(display)
                facts.add_eventually(lambda: {f"{subject} glass": fixture.describe_glass(display["name"])})


def test_chips(fixture, facts):
    """Each preset, orientation, module file and init file leaves the same pixels and modes in the chip.

    The virtual glass cannot show this, since it is built to agree with the configuration.
    """
    preload = {
        "LD_PRELOAD": str(fixture.options.logger),
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }

    def observe(names):
        found = {}
        for name in names:
            log = ChipLog(fixture.folder / f"{name}.spi")
            found[f"{name} memory"] = log.describe_memory()
            found[f"{name} modes"] = log.describe_modes()
            found[f"{name} registers"] = log.describe_registers()
        return found

    presets = sorted(path.name for path in fixture.folder.glob("presets*.conf"))
    for file in *presets, "orientations.conf", "files.conf":
        for node in re.findall(r"^spi = /proc/self/cwd/(.*)", (fixture.folder / file).read_text(), re.M):
            (fixture.folder / node).touch()
        with fixture.daemon("--config", file, environment=preload) as displays:
            for display in displays:
                fixture.show_pattern(display)
            facts.add_eventually(lambda: observe(display["name"] for display in displays))


def store_state(fixture):
    """Has the daemon of the release write the brightness, the displays' states and the retained surfaces."""
    library = ctypes.CDLL(str(fixture.options.build / "client/lib/libpaneld.so"))

    def call(name, *arguments):
        function = getattr(library, f"paneld_{name}")
        is_pointer = name in ("connect", "surface_new", "surface_pixels")
        function.restype = ctypes.c_void_p if is_pointer else ctypes.c_int
        result = function(*arguments)
        assert result if is_pointer else result >= 0, name
        return ctypes.c_void_p(result) if is_pointer else result

    xrgb8888, argb8888, rgb565 = range(3)
    surfaces = [  # display, name, format, layer, x, y, other properties
        ("main", "wallpaper", xrgb8888, 0, -2, -1, {}),
        ("main", "upper", argb8888, 1, 6, 4, {"set_blocks_touch": [True]}),
        ("main", "lower", rgb565, 1, 3, 2, {"set_accepts_touch": [True], "lower": []}),
        ("main", "Küche \"1\"", xrgb8888, 2, 9, 7, {"set_opacity": [ctypes.c_double(0.5)]}),
        ("main", "hidden", rgb565, 2, 0, 0, {"set_visible": [False]}),
        ("main", "timed", argb8888, 3, 12, 0, {"set_timeout": [3600000]}),
        ("side", "wallpaper", rgb565, 1, 1, 2, {}),
    ]
    with fixture.daemon("--config", "stored.conf"):
        fixture.panelctl("brightness", "62.5%")
        fixture.panelctl("--display", "asleep", "cabc", "still")
        fixture.panelctl("--display", "asleep", "power", "sleep")
        connection = call("connect", fixture.environment["PANELD_SOCKET"].encode())
        for display, name, pixel_format, layer, x, y, properties in surfaces:
            surface = call("surface_new", connection, display.encode(), 9, 7, pixel_format)
            pixels = hashlib.shake_128(name.encode()).digest(7 * call("surface_stride", surface))
            if pixel_format == argb8888:
                pixels = bytes(byte | 0x80 if i % 4 == 3 else byte & 0x7f for i, byte in enumerate(pixels))
            ctypes.memmove(call("surface_pixels", surface), pixels, len(pixels))
            calls = {"set_name": [name.encode()], "set_retained": [True], "set_layer": [layer],
                     "set_position": [x, y], **properties, "commit": [], "wait_presented": [-1]}
            for function, arguments in calls.items():
                call(f"surface_{function}", surface, *arguments)
    for folder in "state", "run":
        shutil.rmtree(fixture.options.release / folder, ignore_errors=True)
        shutil.move(fixture.folder / folder, fixture.options.release / folder)


def adopt_runtime_file(path):
    """Makes the file one that this user stored since the last boot, with an hour left of any timeout."""
    data = bytearray(path.read_bytes())
    boot_id = pathlib.Path("/proc/sys/kernel/random/boot_id").read_bytes()
    if path.suffix == ".state":
        struct.pack_into("40s", data, STATE_BOOT_ID_OFFSET, boot_id)
    else:
        struct.pack_into("<I", data, UID_OFFSET, os.geteuid())
        struct.pack_into("40s", data, BOOT_ID_OFFSET, boot_id)
        if struct.unpack_from("<q", data, EXPIRY_OFFSET) != (NEVER,):
            struct.pack_into("<q", data, EXPIRY_OFFSET, time.monotonic_ns() + 3600 * 10**9)
    path.write_bytes(data)


def test_stored(fixture, facts):
    """The brightness, the states and the retained surfaces come back, and still do after another restart."""
    if fixture.options.record:
        store_state(fixture)
    for folder in "state", "run":
        shutil.copytree(fixture.options.release / folder, fixture.folder / folder)
    for path in (fixture.folder / "run").rglob("*"):
        path.chmod(0o700)
        if path.is_file():
            adopt_runtime_file(path)

    keys = "display name x y width height format layer opacity visible retained accepts_touch blocks_touch"
    for start in "first start", "second start":
        with fixture.daemon("--config", "stored.conf") as displays:
            for index, surface in enumerate(fixture.panelctl("list")["surfaces"]):
                facts.add(f"{start}, surface {index}",
                          f"{describe_values(surface, keys)} own={surface['uid'] == os.geteuid()} "
                          f"hours_left={round(surface['timeout_ms'] / 3600000)}")
            for display in displays:
                name = display["name"]
                facts.add(f"{start}, {name} brightness", display["brightness"])
                facts.add(f"{start}, {name} state", describe_values(display, "power cabc"))
                facts.add_eventually(lambda: {f"{start}, {name} glass": fixture.describe_glass(name)})


def find_json_types(path, value):
    """Gives the type of every value, by its path. JSON does not tell integers from other numbers."""
    if isinstance(value, dict):
        return {inner: kind for key in value
                for inner, kind in find_json_types(f"{path}.{key}", value[key]).items()}
    if isinstance(value, list):
        return {inner: kind for item in value for inner, kind in find_json_types(f"{path}[]", item).items()}
    return {path: {str: "string", bool: "boolean", int: "number", float: "number"}.get(type(value), "null")}


def test_json(fixture, facts):
    """panelctl --json has every released key, with the same type."""
    def add_types(path, value):
        for subject, kind in sorted(find_json_types(path, value).items()):
            facts.add(subject, kind)

    def await_events(*kinds):
        awaited = set(kinds)
        while awaited:
            line = events.stdout.readline()
            assert line, f"these events did not come: {awaited}"
            event = json.loads(line)
            add_types(f"events({event['event']})", event)
            awaited.discard(event["event"])

    def add_status_once_complete():
        deadline = time.monotonic() + WAIT_LIMIT_S
        while not {"chip_id", "lux", "last_broken_rule"} <= fixture.panelctl("status")["displays"][0].keys():
            assert time.monotonic() < deadline, "the status lacks a released key"
            time.sleep(0.05)
        output = fixture.run("panelctl", "--json", "inhibit", "panelctl", "--json", "status")
        for command, line in zip(("status", "inhibit"), output.splitlines()):
            add_types(command, json.loads(line))

    (fixture.folder / "in_illuminance_input").write_text("300\n")
    with fixture.daemon("--config", "status.conf"):
        events = fixture.start("timeout", str(WAIT_LIMIT_S), "panelctl", "--json", "events",
                               stdout=subprocess.PIPE)
        await_events("connected")
        add_status_once_complete()
        for command in ("fill red", "testcard", "progress 40", "show -", "stream --size 1x1", "list",
                        "screenshot picture.png", "brightness 40%", "cabc still", "power dim"):
            stdin = b"P6 1 1 255\nabc" if command == "show -" else b"abc"
            add_types(command.split()[0], fixture.panelctl(*command.split(), stdin=stdin))
        add_types("doctor", fixture.panelctl("doctor", "--config", "status.conf", status=None))
        add_types("failure", fixture.panelctl("remove", "absent", status=1))

        config = fixture.folder / "status.conf"
        config.write_text(config.read_text().replace("rotation = 0", "rotation = 90"))
        fixture.process.send_signal(signal.SIGHUP)
        await_events("surface", "brightness", "cabc", "power", "size")
        fixture.panelctl("fault", "vanish")
        fixture.panelctl("fill", "blue")
        await_events("online")
    await_events("disconnected")
    events.terminate()
    events.communicate()


def test_flags(fixture, facts):
    """The released flags, commands, options and preset names exist. The other tests use the other flags."""
    for flag in "--help", "-h":
        facts.add(f"paneld {flag}", fixture.run("paneld", flag).split()[0])
    facts.add("paneld --version", fixture.run("paneld", "--version").split()[0])
    facts.add("paneld --doctor", bool(fixture.run("paneld", "--doctor", "--config", "stored.conf")))
    presets = [line.split()[0] for line in fixture.run("paneld", "--list-modules", "--virtual").splitlines()]
    for flag in ["--virtual"] + [f"--virtual={name}" for name in presets]:
        facts.add(f"paneld --check {flag}", fixture.run("paneld", "--check", flag).strip())
    for command in re.findall(r"^  ([a-z]+)", fixture.run("panelctl", "help"), re.M):
        page = fixture.run("panelctl", "help", command).split("Options for every command")[0]
        for option in [""] + re.findall(r"^ ( --[a-z-]+)", page, re.M):
            facts.add(f"panelctl {command}{option}", "exists")


def test_python(fixture, facts):
    """The Python package has every released name, and each parameter keeps its place and its default."""
    sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "client/python"))
    package = importlib.import_module("paneld")

    def add(subject, value):
        facts.add(subject, value.value if isinstance(value, enum.Enum) else "exists")
        if inspect.isfunction(value):
            for place, parameter in enumerate(inspect.signature(value).parameters.values()):
                where = "by name" if parameter.kind == parameter.KEYWORD_ONLY else f"number {place}"
                default = "" if parameter.default is parameter.empty else f", {parameter.default!r}"
                facts.add(f"{subject}({parameter.name})", where + default)

    for name in package.__all__:
        add(name, value := getattr(package, name))
        if inspect.isclass(value):
            for member in sorted({*vars(value), *getattr(value, "__dataclass_fields__", ())}):
                if not member.startswith("_"):
                    add(f"{name}.{member}", getattr(value, member, None))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true")
    for name, text in (("build", "a meson build directory"), ("logger", "spidev_logger.c as a library"),
                       ("release", "a folder such as 1.0.0")):
        parser.add_argument(name, type=lambda path: pathlib.Path(path).resolve(), help=text)
    options = parser.parse_args()

    passed = True
    for test in test_configurations, test_chips, test_stored, test_json, test_flags, test_python:
        if test is test_python and options.release.name == "1.0.0":
            continue  # That release had no Python package.
        facts = Facts(options.release / "expected" / f"{test.__name__[len('test_'):]}.txt", options.record)
        with tempfile.TemporaryDirectory(prefix="paneld-test-") as folder:
            test(Fixture(options, pathlib.Path(folder)), facts)
        holds = facts.finish()
        print("[       OK ]" if holds else "[  FAILED  ]", test.__name__, flush=True)
        passed &= holds
    return 0 if passed else 1


sys.exit(main())
