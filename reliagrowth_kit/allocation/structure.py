"""Read a typed structure such as ``series(pump, parallel(a, "Squib B"))``. Nothing is evaluated.

::

    part   = name | ("series" | "parallel") "(" part ("," part)* ")"
    name   = text without brackets or commas | text in quotes, a quote inside being doubled
"""

import re
from collections.abc import Callable
from itertools import count
from typing import NoReturn

from reliagrowth_kit import _checks as check
from reliagrowth_kit.allocation.system import MAX_COMPONENTS, MAX_DEPTH, Component, System

MAX_STRUCTURE = 1_100_000
"""The most characters in a typed structure: enough for any system within the other limits."""

_TOKEN = re.compile(
    r"""
      (?P<quoted> "(?:[^"]|"")*+" | '(?:[^']|'')*+' | “[^”]*+” )
    | (?P<bare> [^(),"'“\s] [^(),]*+ ) (?P<opens> \( )?
    | \S | \Z
    """,
    re.VERBOSE,
)


def parse(text: str, find: Callable[[str], Component]) -> Component | System:
    """Return what the text describes, given a way to find a component by its name."""
    if len(text) > MAX_STRUCTURE:
        check.refuse("structure", text, f"at most {MAX_STRUCTURE:,} characters long")
    tokens, names = _TOKEN.finditer(text), count(1)

    def part(depth: int) -> Component | System:
        token = next(tokens)
        if token["opens"]:
            return gate(token, depth)
        if not (name := token["quoted"] or token["bare"]):
            _fail(token, "a closed pair of quotes" if token[0] in {'"', "'", "“"} else "a name")
        if next(names) > MAX_COMPONENTS:
            check.complain("structure", f"names over {MAX_COMPONENTS:,} components, the limit.")
        return find(name.strip() if token["bare"] else name[1:-1].replace(2 * name[-1], name[-1]))

    def gate(token: re.Match[str], depth: int) -> System:
        if (kind := token["bare"].strip().lower()) not in ("series", "parallel"):
            _fail(token, "series(...), parallel(...) or a name (in quotes, if it has brackets)")
        if depth > MAX_DEPTH:
            check.complain("structure", f"is nested over {MAX_DEPTH} deep, the limit.")
        parts = [part(depth + 1)]
        while (token := next(tokens))[0] == ",":
            parts.append(part(depth + 1))
        if token[0] != ")":
            _fail(token, "a comma or a closing bracket")
        return System(kind, tuple(parts))

    whole = part(depth=1)
    if (rest := next(tokens))[0]:
        _fail(rest, "nothing more")
    return whole


def _fail(token: re.Match[str], expected: str) -> NoReturn:
    at = token.start()
    found = f"has {check.brief(token.string[at : at + 20])}" if token[0] else "ends"
    check.complain("structure", f"needs {expected} at character {at + 1}, but {found} there.")
