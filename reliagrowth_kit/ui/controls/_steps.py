"""Controls for what has happened, step by step."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reliagrowth_kit import _checks
from reliagrowth_kit.ui.controls._data import Record
from reliagrowth_kit.ui.controls._plain import MAX_ENTRIES, Control, Values, checked_text


@dataclass(frozen=True, kw_only=True)
class Steps(Control):
    """A list built with one button for each option (value -> words). `varies` may add options."""

    options: Mapping[str, str]
    undo: bool = True  # whether a button takes off the last step

    def clean(self, value: Any) -> list[str]:
        steps = _checks.items(self.name, value, most=MAX_ENTRIES)
        if not self.varies:
            return [_checks.choice(f"each of {self.name}", step, self.options) for step in steps]
        return [checked_text(f"{self.name} (entry {i})", x) for i, x in enumerate(steps, 1)]


@dataclass(frozen=True, kw_only=True)
class History(Record, Steps):
    """Steps that may also be typed, pasted or uploaded. The value is then that text."""

    def clean(self, value: Any) -> Any:
        if not isinstance(value, str):
            return Steps.clean(self, value)
        return Record.clean(self, value) if value.strip() else []

    def written(self, values: Values) -> str:
        value = values[self.name]
        if isinstance(value, str):
            return value
        return ("\n" if any("," in step for step in value) else ", ").join(value)

    def steps(self, values: Values) -> list[str]:
        if not isinstance(values[self.name], str):
            return values[self.name]
        reading = self.read(values)
        return Steps.clean(self, reading.data if reading else ())
