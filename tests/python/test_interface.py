# SPDX-License-Identifier: MIT
"""The package agrees with paneld.h, covers all of it, and finds the library."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import paneld
from paneld import _enums, _library
from support import ROOT, main

HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "client/lib/paneld.h").read_text(), flags=re.DOTALL)
PACKAGE = ROOT / "client/python/paneld"

STRUCTS = {"paneld_value": _library.Value, "paneld_image": _library.Image, "paneld_event": _library.Event}
SCALARS = {"void": None, "int": ctypes.c_int, "enum": ctypes.c_int, "unsigned": ctypes.c_uint,
           "bool": ctypes.c_bool, "double": ctypes.c_double, "size_t": ctypes.c_size_t,
           "int64_t": ctypes.c_int64, "uint64_t": ctypes.c_uint64, "paneld_handler": _library.Handler}
# The package does the work of these itself: it wants the reason of a failed connection, has one handler for
# all events, and turns a record into a dict.
NOT_CALLED = {"paneld_connect", "paneld_surface_set_handler", "paneld_record_find"}


def ctype_of(declaration):
    words = re.findall(r"\w+", declaration.replace("const ", ""))
    if "*" not in declaration:
        return SCALARS[words[0]]
    if words[0] == "struct" and words[1] in STRUCTS:
        return ctypes.POINTER(STRUCTS[words[1]])
    return ctypes.c_char_p if words[0] == "char" else ctypes.c_void_p


class Header(unittest.TestCase):
    def assert_true_in_c(self, conditions):
        lines = "".join(f'_Static_assert({condition}, "{condition}");\n' for condition in conditions)
        compiler = subprocess.run(["cc", "-fsyntax-only", "-include", ROOT / "client/lib/paneld.h", "-xc",
                                   "-"], input=lines, text=True, capture_output=True)
        self.assertEqual(compiler.returncode, 0, compiler.stderr)

    def test_every_exported_function_has_its_signature(self):
        declared = {
            name: (ctype_of(result), *(ctype_of(each) for each in parameters.split(",") if each != "void"))
            for result, name, parameters in re.findall(r"^(\w[\w ]*[ *])(paneld_\w+)\((.*?)\);", HEADER,
                                                       re.MULTILINE | re.DOTALL)}
        exported = re.findall(r"(paneld_\w+);", (ROOT / "client/lib/libpaneld.map").read_text())
        self.assertCountEqual(declared, exported)
        self.assertEqual(_library.SIGNATURES, declared)

    def test_every_function_is_used(self):
        code = "".join(path.read_text() for path in PACKAGE.glob("*.py"))
        used = set(re.findall(r'[."](paneld_\w+)\b(?!":\s\()', code))
        self.assertEqual(set(_library.SIGNATURES) - used, NOT_CALLED)

    def test_every_enum_has_every_value(self):
        conditions, kinds = [], []
        for tag, body in re.findall(r"enum paneld_(\w+) \{(.*?)\}", HEADER, re.DOTALL):
            kind = getattr(_enums, "ValueType" if tag == "type" else tag.title().replace("_", ""))
            names = re.findall(r"PANELD_\w+", body)
            prefix = os.path.commonprefix(names).rpartition("_")[0] + "_"
            self.assertEqual([prefix + member.name for member in kind], names)
            self.assertEqual([member.name.lower().replace("_", "-") for member in kind], list(kind))
            conditions += [f"{prefix}{member.name} == {member.number}" for member in kind]
            conditions.append(f"sizeof(enum paneld_{tag}) == sizeof(int)")
            kinds.append(kind)
        self.assertCountEqual(kinds, _enums.LibraryEnum.__subclasses__())
        self.assert_true_in_c(conditions)

    def test_every_struct_has_its_layout(self):
        bodies = dict(re.findall(r"^struct (\w+) \{(.*?)\}", HEADER, re.MULTILINE | re.DOTALL))
        self.assertCountEqual(bodies, STRUCTS)
        conditions = []
        for tag, struct in STRUCTS.items():
            members = [(re.findall(r"\w+", name)[-1], ctype_of(declaration))
                       for declaration in bodies[tag].split(";")[:-1] for name in declaration.split(",")]
            self.assertEqual(struct._fields_, members)
            conditions.append(f"sizeof(struct {tag}) == {ctypes.sizeof(struct)}")
            conditions += [f"offsetof(struct {tag}, {name}) == {getattr(struct, name).offset}"
                           for name, _ in members]
        self.assert_true_in_c(conditions)

    def test_every_type_and_member_of_an_event_is_read(self):
        code = (PACKAGE / "_events.py").read_text() + (PACKAGE / "_connection.py").read_text()
        self.assertEqual(set(re.findall(r"case EventType\.(\w+)", code)), set(_enums.EventType.__members__))
        self.assertEqual(set(re.findall(r"\braw\.(\w+)", code)), set(dict(_library.Event._fields_)))

    def test_a_value_from_a_later_daemon_equals_no_member(self):
        reason = _enums.from_number(paneld.CloseReason, 99)
        self.assertNotIn(reason, list(paneld.CloseReason))
        self.assertIn("99", repr(reason))

    def test_the_version_is_the_project_s(self):
        self.assertIn(f"  version: '{paneld.__version__}',", (ROOT / "meson.build").read_text())


class Search(unittest.TestCase):
    """A copy of the package looks among small libraries that only have the right symbols."""

    def setUp(self):
        self.checkout = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        shutil.copytree(PACKAGE, self.checkout / "client/python/paneld")

    def make_library(self, folder, names=_library.SIGNATURES):
        path = self.checkout / folder / _library.SONAME
        path.parent.mkdir(parents=True)
        # Assembly gets an executable stack by default, and glibc 2.41 refuses to load such a library.
        subprocess.run(["cc", "-shared", "-nostdlib", "-Wl,-z,noexecstack", "-o", path, "-xassembler", "-"],
                       input="".join(f".globl {name}\n{name}: nop\n" for name in names),
                       text=True, check=True, capture_output=True)
        return str(path)

    def load(self, **environment):
        code = "import paneld\ntry: print(paneld._library.load()._name)\n" \
               "except paneld.LibraryError as error: print(error)"
        return subprocess.check_output([sys.executable, "-Sc", code], text=True, env={
            "PYTHONPATH": str(self.checkout / "client/python"), **environment}).strip()

    def test_a_build_of_the_checkout_is_found_unless_the_user_names_another(self):
        self.make_library("a-sanitized/client/lib", [*_library.SIGNATURES, "__asan_init"])
        self.make_library("an-old-one/client/lib", ["paneld_new"])
        any_build = self.make_library("any/client/lib")
        self.assertEqual(self.load(), any_build)
        usual_build = self.make_library("build/client/lib")
        self.assertEqual(self.load(), usual_build)
        installed = self.make_library("lib")
        self.assertEqual(self.load(LD_LIBRARY_PATH=str(self.checkout / "lib")), installed)
        self.assertEqual(self.load(PANELD_LIBRARY=any_build), any_build)

    def test_a_missing_or_old_library_is_an_error_that_says_what_to_install(self):
        self.assertRegex(self.load(PANELD_LIBRARY=str(self.checkout / "absent")), "absent.*libpaneld1")
        old = self.make_library("old", set(_library.SIGNATURES) - {"paneld_inject_button"})
        self.assertRegex(self.load(PANELD_LIBRARY=old), "too old.*paneld_inject_button.*libpaneld1")


main()
