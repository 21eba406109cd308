"""The pass/fail record that several pages take, and the buttons that add to it."""

from collections.abc import Callable
from dataclasses import replace

from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui.controls import Action, Record, Values

_LABEL = "Your tests in order: S for a success, F for a failure"
_RECORD = Record("record", _LABEL, "", record="trials", placeholder="F SSF SSS", rows=2, tip="")


def read(values: Values) -> str:
    """Return the record as letters, such as ``"SSFS"``."""
    found = _RECORD.read(values)
    return found.data if found else ""


def legible(values: Values) -> str:
    """Return the record, or no trials if it cannot be read: the computation names the trouble."""
    try:
        return read(values)
    except InputError:
        return ""


def entry(
    default: str,
    *,
    tip: str,
    may_fail: Callable[[Values], bool] | None = None,
    examples: tuple[str, ...] = (),
) -> list[Record | Action]:
    """Return the control named ``record``, and its buttons, which never add to an example."""
    record = replace(_RECORD, default=default, tip=tip, examples=examples)

    def editing(edit: Callable[[str], str]) -> Callable[[Values, object], Values]:
        def change(values: Values, _: object) -> Values:
            letters = edit(read(values) if record.own(values) else "")
            return {"record": record.owned(letters.replace("F", "F ").strip())}

        return change

    def room(values: Values) -> bool:
        return not (may_fail and record.own(values)) or may_fail(values)

    passed, failed = editing(lambda old: old + "S"), editing(lambda old: old + "F")
    shortened = editing(lambda old: old[:-1])
    return [
        record,
        Action("Add a success", passed, tip="One more test, which passed"),
        Action("Add a failure", failed, tip="One more test, which failed", when=room),
        Action("Take off the last", shortened, tip="One test fewer", when=record.own),
    ]
