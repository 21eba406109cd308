"""Write a model's inputs back as Python, for "Show the code"."""

import ast
import dataclasses
from typing import Any

_WIDTH = 88
_IMPORTS = {"io": "import io", "pd": "import pandas as pd"}


def of(value: Any) -> str:
    """Return source that rebuilds a number, a text, a list, a dict or a model's dataclass."""
    if dataclasses.is_dataclass(value):
        kind = type(value)
        given = {
            field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if field.init and getattr(value, field.name) != field.default
        }
        return call(f"{kind.__module__.split('.')[1]}.{kind.__name__}", **given)
    if isinstance(value, dict):
        return _wrapped("{", [f"{of(key)}: {of(x)}" for key, x in value.items()], "}")
    if isinstance(value, list | tuple):
        return _wrapped("[", [of(x) for x in value], "]")
    if hasattr(value, "tolist"):
        return of(value.tolist())
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return repr(value)


def script(model: str, *lines: str, answer: str) -> str:
    """Return a page's code: the imports that its lines need, those lines, and ``answer = ...``."""
    body = "\n".join([*filter(None, lines), f"answer = {answer}"])
    used = {node.id for node in ast.walk(ast.parse(body)) if isinstance(node, ast.Name)}
    names = sorted({model, *used & {"records"}})
    imports = [f"{line}\n\n" for name, line in _IMPORTS.items() if name in used]
    return f"{''.join(imports)}from reliagrowth_kit import {', '.join(names)}\n\n{body}"


class Name(str):
    """Source to be written as it is, such as a variable's name."""

    def __repr__(self) -> str:
        return str(self)


def call(function: str, /, *arguments: Any, **keywords: Any) -> str:
    """Return the source of a call."""
    written = [*map(of, arguments), *(f"{name}={of(x)}" for name, x in keywords.items())]
    return _wrapped(f"{function}(", written, ")")


def _wrapped(opening: str, entries: list[str], closing: str) -> str:
    line = opening + ", ".join(entries) + closing
    short = all(len(entry) < 25 and "=" not in entry for entry in entries)
    if "\n" not in line and (len(line) <= _WIDTH or short):  # the page wraps a list of numbers
        return line
    body = "".join("    " + entry.replace("\n", "\n    ") + ",\n" for entry in entries)
    return f"{opening}\n{body}{closing}"
