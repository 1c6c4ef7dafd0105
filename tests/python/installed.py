# SPDX-License-Identifier: MIT
"""Draws with an installed package and library. Usage: installed.py FOLDER, which must hold both."""

import sys
from importlib.metadata import version
from pathlib import Path

import paneld

with paneld.connect() as connection:
    surface = connection.surface(name="python", layer="overlay", retained=True)
    surface.show(b"\xff\x00\xff" * surface.width * surface.height)
    surface.wait_presented()
    assert connection.screenshot("glass").pixel(0, 0) == (255, 0, 255)

package = Path(paneld.__file__).resolve().parent
library = next(line for line in Path("/proc/self/maps").read_text().splitlines() if "libpaneld" in line)
folder = Path(sys.argv[1]).resolve()
assert package.is_relative_to(folder) and f"{folder}/" in library, (package, library)
assert all((package / name).exists() for name in ("py.typed", "luma.py", "vendor/st7789.py"))
assert version("paneld") == paneld.__version__
