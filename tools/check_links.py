#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Checks that each relative link in the given Markdown files leads to a file, and to a heading in it.

A page of the manual must also link only within the manual, which is installed without the sources.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

MANUAL = Path(__file__).resolve().parents[1] / "docs"
FENCED_CODE = re.compile(r"^ *(```|~~~).*?^ *\1", re.MULTILINE | re.DOTALL)
INLINE_CODE = re.compile(r"`[^`\n]*`")
HEADING = re.compile(r"^#{1,6} +(.*?) *$", re.MULTILINE)
LINK = re.compile(r"(?:\]\(|^\[[^\]\n]+\]: +|\b(?:src|href)=\")([^\s)\"]+)", re.MULTILINE)


def read_prose(page: Path) -> str:
    """Returns the page with its code blocks emptied, so that each line keeps its number."""
    return FENCED_CODE.sub(lambda block: "\n" * block[0].count("\n"), page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """Returns the anchors that GitHub gives the page's headings. It numbers those that repeat."""
    found: set[str] = set()
    for heading in HEADING.findall(read_prose(page)):
        text = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = stem = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{stem}-{repeats}"
        found.add(anchor)
    return found


def broken_links(page: Path) -> Iterator[str]:
    prose = INLINE_CODE.sub("", read_prose(page))
    for link in LINK.finditer(prose):
        url = urlsplit(link[1])
        if url.scheme or url.netloc:
            continue
        target = page.parent / unquote(url.path) if url.path else page
        line = prose.count("\n", 0, link.start()) + 1
        if not target.exists():
            yield f"{page}:{line}: {link[1]}: there is no such file"
        elif page.resolve().is_relative_to(MANUAL) and not target.resolve().is_relative_to(MANUAL):
            yield f"{page}:{line}: {link[1]}: the installed manual has only the files of docs/"
        elif url.fragment and target.suffix == ".md" and unquote(url.fragment) not in anchors(target):
            yield f"{page}:{line}: {link[1]}: {target.name} has no such heading"


def main() -> int:
    problems = [problem for name in sys.argv[1:] for problem in broken_links(Path(name))]
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
