"""Read a typed structure such as ``series(pump, parallel(a, "Squib B"))``. Nothing is evaluated.

::

    part   = name | ("series" | "parallel") "(" part ("," part)* ")"
    name   = text without brackets or commas | text in quotes, a quote inside being doubled
"""

from __future__ import annotations

import re
from typing import NamedTuple, NoReturn

from reliagrowth_kit import _checks as check

MAX_COMPONENTS = 1000
"""The most components in a system."""
MAX_DEPTH = 100
"""The most levels of gates within gates."""
MAX_NAME = 500
"""The most characters in a name."""
MAX_STRUCTURE = 1_100_000
"""The most characters in a typed structure: enough for any system within the other limits."""

_SPACE = re.compile(r"\s*")
_NAME = re.compile(
    r"""
      "(?P<double>(?:[^"]|"")*+)"
    | '(?P<single>(?:[^']|'')*+)'
    | “(?P<curly>[^”]*+)”
    | (?P<bare>[^(),"'“][^(),]*+)
    """,
    re.VERBOSE,
)


class Gate(NamedTuple):
    """A parsed gate, whose parts are names and other gates."""

    kind: str
    parts: list[Gate | str]


def quote(name: str) -> str:
    """Write a name so that `parse` reads it back unchanged."""
    return name if re.fullmatch(r"[\w.]+", name) else '"' + name.replace('"', '""') + '"'


def parse(text: str) -> Gate | str:
    """Return the tree of gates and names that the text describes."""
    if len(check.instance("structure", text, str)) > MAX_STRUCTURE:
        check.refuse("structure", text, f"at most {MAX_STRUCTURE:,} characters long")
    reader = _Reader(text)
    tree = reader.part(depth=1)
    if reader.peek():
        reader.fail("nothing more")
    return tree


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.names = 0

    def peek(self) -> str:
        """Skip spaces, and return the next character ("" at the end)."""
        if space := _SPACE.match(self.text, self.at):
            self.at = space.end()
        return self.text[self.at : self.at + 1]

    def fail(self, expected: str) -> NoReturn:
        rest = self.text[self.at : self.at + 20]
        found = f"has {check.brief(rest)}" if rest else "ends"
        check.complain(
            "structure", f"needs {expected} at character {self.at + 1}, but {found} there."
        )

    def part(self, depth: int) -> Gate | str:
        first = self.peek()
        match = _NAME.match(self.text, self.at)
        if match is None:
            self.fail("a closed pair of quotes" if first in {'"', "'", "“"} else "a name")
        word = match[str(match.lastgroup)]
        self.at = match.end()
        if match.lastgroup == "bare" and self.peek() == "(":
            if word.strip().lower() not in ("series", "parallel"):
                self.at = match.start()
                self.fail("series(...), parallel(...) or a name (in quotes, if it has brackets)")
            return self.gate(word.strip().lower(), depth)
        self.names += 1
        if self.names > MAX_COMPONENTS:
            check.complain("structure", f"names over {MAX_COMPONENTS:,} components, the limit.")
        if match.lastgroup == "bare":
            return word.strip()
        return word if match.lastgroup == "curly" else word.replace(first * 2, first)

    def gate(self, kind: str, depth: int) -> Gate:
        if depth > MAX_DEPTH:
            check.complain("structure", f"is nested over {MAX_DEPTH} deep, the limit.")
        parts = []
        while True:
            self.at += 1  # past the opening bracket or a comma
            parts.append(self.part(depth + 1))
            if self.peek() == ")":
                self.at += 1
                return Gate(kind, parts)
            if self.peek() != ",":
                self.fail("a comma or a closing bracket")
