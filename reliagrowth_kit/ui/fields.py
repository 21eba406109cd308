"""The widgets for numbers, choices and histories.

A field's `value` lives in Python alone, so it can hold whatever was entered, right or wrong. The
boxes and sliders that show it are made when the field first comes into sight.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from html import escape
from itertools import groupby
from typing import Any

import ipywidgets as w
import traitlets

from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui import parts
from reliagrowth_kit.ui.controls import Values, number_or_text

_MOST_SLIDERS = 60


class Field(w.Box):
    """The widget of one control. Subclasses `_build` their parts and `_show` a clean value."""

    value = traitlets.Any()
    change: Callable[[Values], None]  # sets several of the page's values at once
    sliding = False  # whether a slider is setting the value, when every message counts

    def __init__(self, control: Any, values: Values, refuse: Callable[[str], None]) -> None:
        classes = ("rg-field", f"rg-field-{control.name}")
        super().__init__(layout=parts.shared(w.Layout), _dom_classes=classes)
        self.control, self.value = control, values[control.name]
        self._values, self._refuse = values, refuse
        self._built = self._showing = False

    def follow(self, value: Any, values: Values) -> None:
        """Take a value, and those of the whole page, which may hide the field or move its range."""
        self.value, self._values = value, values

    def refresh(self) -> None:
        """Bring the parts up to date; called only while the field's panel is in sight."""
        applies = self.control.applies(self._values)
        parts.reveal(self, applies)
        if applies and not self._built:
            self._built = True
            self.children = self._build()
        if applies:
            self._showing = True
            try:
                with suppress(InputError):  # the banner has it; the parts keep what was typed
                    self._show(self.control.clean(self.value))
            finally:
                self._showing = False

    def _build(self) -> list[Any]:
        raise NotImplementedError

    def _show(self, value: Any) -> None:
        self._input.value = value

    def _watch(self, widget: Any, to_value: Callable[[Any], Any] = lambda new: new) -> Any:
        """Make the user's changes to a part set the field's value."""

        def changed(change: Any) -> None:
            if not self._showing:
                self.sliding = isinstance(widget, w.IntSlider)
                self.value = to_value(change.new)
                self.sliding = False

        widget.observe(changed, "value")
        return widget

    def _labelled(self, kind: Any, *classes: str, **traits: Any) -> Any:
        control = self.control
        return parts.make(kind, *classes, description=control.title, tooltip=control.tip, **traits)

    def _heading(self) -> Any:
        tip, title = escape(self.control.tip), escape(self.control.title)
        return parts.make(w.HTML, "rg-label", value=f'<span title="{tip}">{title}</span>')


class _Sliding(Field):
    """Sliders count their stops, so that one kind serves linear, log and whole ranges."""

    _ends: tuple[float, float] | None = None
    _stops: list[float]

    @property
    def min(self) -> float:
        return self.control.ends(self._values)[0]

    @property
    def max(self) -> float:
        return self.control.ends(self._values)[1]

    def _slider(self, to_value: Callable[[float], Any]) -> Any:
        slider = parts.make(w.IntSlider, readout=False, tooltip=self.control.tip)
        return self._watch(slider, lambda position: to_value(self._stops[position]))

    def _place(self, slider: Any, typed: Any, x: float) -> None:
        typed.value = x
        if (ends := self.control.ends(self._values)) != self._ends:
            self._ends, self._stops = ends, self.control.stops(self._values)
        stops = self._stops
        # Two messages, in this order: else the browser clamps to the old range, and reports that.
        slider.max = len(stops) - 1
        slider.value = min(range(len(stops)), key=lambda i: abs(stops[i] - x))


class NumberField(_Sliding):
    def _build(self) -> list[Any]:
        self._input = self._watch(self._labelled(w.FloatText, "rg-number"))
        self._handle = self._slider(lambda x: x)
        return [self._input, self._handle]

    def _show(self, value: float) -> None:
        self._place(self._handle, self._input, value)


class NumbersField(_Sliding):
    def _build(self) -> list[Any]:
        self._rows: list[Any] = []
        self._top = self._heading()
        return [self._top]

    def _row(self, index: int) -> Any:
        def typed(x: float) -> list[float]:
            return [*self.value[:index], x, *self.value[index + 1 :]]

        name = self.control.entry.format(index + 1)
        number = parts.make(w.FloatText, tooltip=self.control.tip)
        slider = self._slider(lambda x: self.control.moved(list(self.value), index, x))
        slider.description = name
        return parts.box("rg-entry", [slider, self._watch(number, typed)])

    def _show(self, value: list[float]) -> None:
        shown = value[:_MOST_SLIDERS]
        self._rows += [self._row(index) for index in range(len(self._rows), len(shown))]
        for row, x in zip(self._rows, shown, strict=False):
            self._place(row.children[0], row.children[1], x)
        self.children = [self._top, *self._rows[: len(shown)]]


class NumberListField(Field):
    def _build(self) -> list[Any]:
        text = self._labelled(w.Textarea, "rg-above", continuous_update=False, rows=3)
        self._input = self._watch(text, _numbers_in)
        return [self._input]

    def _show(self, value: list[float]) -> None:
        if _numbers_in(self._input.value) != value:
            self._input.value = ", ".join(f"{x:.12g}" for x in value)


def _numbers_in(text: str) -> list[float | str]:
    return [number_or_text(word) for word in re.split(r"[\s,;]+", text) if word]


class MatrixField(Field):
    def _build(self) -> list[Any]:
        self._cells: dict[tuple[int, int], Any] = {}
        self._shape: list[int] = []
        self._top = self._heading()
        return [self._top]

    def _cell(self, i: int, j: int) -> Any:
        def edited(x: float) -> list[list[float]]:
            rows = [list(row) for row in self.value]
            rows[i][j] = x
            return rows

        if (i, j) not in self._cells:
            tip = f"{self.control.row.format(i + 1)}, {self.control.column.format(j + 1)}"
            self._cells[i, j] = self._watch(parts.make(w.FloatText, tooltip=tip), edited)
        return self._cells[i, j]

    def _show(self, value: list[list[float]]) -> None:
        if (shape := [len(row) for row in value]) != self._shape:
            self._shape = shape
            names = [self.control.column.format(j + 1) for j in range(max(shape, default=0))]
            lines = [[parts.make(w.Label, value=name) for name in ["", *names]]]
            for i, width in enumerate(shape):
                name = parts.make(w.Label, value=self.control.row.format(i + 1))
                lines.append([name, *(self._cell(i, j) for j in range(width))])
            self.children = [self._top, *(parts.box("rg-cells", line) for line in lines)]
        for i, row in enumerate(value):
            for j, x in enumerate(row):
                self._cell(i, j).value = x


class ChoiceField(Field):
    @property
    def options(self) -> tuple[str, ...]:
        return tuple(self._words())

    def _words(self) -> dict[str, str]:
        options = self.control.options
        return dict(options(self._values) if callable(options) else options)

    def _build(self) -> list[Any]:
        self._input = self._watch(self._labelled(w.Dropdown, "rg-choice"))
        return [self._input]

    def _show(self, value: str) -> None:
        words = self._words()
        if (pairs := tuple((text, key) for key, text in words.items())) != self._input.options:
            self._input.options = pairs
        self._input.value = value if value in words else next(iter(words), None)


class FlagField(Field):
    def _build(self) -> list[Any]:
        self._input = self._watch(self._labelled(w.Checkbox, indent=False))
        return [self._input]


class TextField(Field):
    def _build(self) -> list[Any]:
        traits = {"rows": self.control.rows, "placeholder": self.control.placeholder}
        self._input = self._watch(self._labelled(w.Textarea, "rg-above", **traits))
        return [self._input]


class StepsField(Field):
    def _build(self) -> list[Any]:
        def adding(step: str, text: str) -> Any:
            return parts.button(text, self.control.tip, lambda: self._set([*self.value, step]))

        buttons = [adding(step, text) for step, text in self.control.options.items()]
        if self.control.undo:
            undo = parts.button("Undo", "Take back the last", lambda: self._set(self.value[:-1]))
            buttons.append(undo)
        self._history = parts.make(w.HTML, "rg-understood")
        return [self._heading(), parts.box("rg-row", buttons), self._history]

    def _set(self, steps: list[str]) -> None:
        self.value = steps

    def _show(self, value: list[str]) -> None:
        runs = [(self.control.options[step], len(list(run))) for step, run in groupby(value)]
        words = [text if count == 1 else f"{text} × {count}" for text, count in runs]
        self._history.value = escape(f"So far: {' → '.join(words) or 'nothing'}")
