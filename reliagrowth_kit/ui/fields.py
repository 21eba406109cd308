"""The widgets for numbers, choices and histories.

A field's `value` lives in Python alone, so it can hold whatever was entered, right or wrong. The
boxes and sliders that show it are made when the field first comes into sight.
"""

import copy
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as w
import traitlets

from reliagrowth_kit._checks import InputError
from reliagrowth_kit._words import typed
from reliagrowth_kit.ui import parts, typed_text
from reliagrowth_kit.ui.controls import Values

_MOST_SLIDERS = 60


class Field(w.Box):
    """The widget of one control. Subclasses `_build` their parts and `_show` a clean value."""

    value = traitlets.Any()
    children: Any
    source: Any = None  # the part that is setting the value at this moment
    _titled: Any = None  # the part that shows the control's label

    def __init__(self, control: Any, values: Values, do: parts.Commands) -> None:
        classes = ("rg-field", f"rg-field-{control.name}")
        super().__init__(layout=parts.shared(w.Layout), _dom_classes=classes)
        self.control, self._set, self._refuse = control, do["set"], do["refuse"]
        self._showing = False
        self.follow(values[control.name], values)

    @property
    def sliding(self) -> bool:
        return isinstance(self.source, w.IntSlider)

    def follow(self, value: Any, values: Values) -> None:
        """Take a value, and those of the whole page, which may hide the field or move its range."""
        self._given, self._values = value, values
        self.value = value

    @traitlets.observe("value")
    def _moved(self, change: Any) -> None:
        if change.new is not self._given:
            self._set(**{self.control.name: change.new})

    def refresh(self) -> None:
        """Bring the parts up to date; called only while the field's panel is in sight."""
        applies = self.control.applies(self._values)
        parts.reveal(self, applies)
        if not applies:
            return
        self.children = self.children or self._build()
        if self._titled:
            self._titled.description = self.control.titled(self._values)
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
                self.source = widget
                try:
                    self.value = to_value(change.new)
                finally:
                    self.source = None

        widget.observe(changed, "value")
        return widget

    def _labelled(self, kind: Any, *classes: str, **traits: Any) -> Any:
        title, tip = self.control.titled(self._values), self.control.tip
        self._titled = parts.make(kind, *classes, description=title, tooltip=tip, **traits)
        return self._titled


class _Handle:
    """A slider that counts its stops, so that one kind serves linear, log and whole ranges."""

    def __init__(self, field: Field, to_value: Callable[[float], Any], **traits: Any) -> None:
        self._field, self._stops = field, list[float]()
        self._placed: tuple[float, tuple[float, float]] | None = None
        slider = parts.make(w.IntSlider, readout=False, tooltip=field.control.tip, **traits)
        self.widget = field._watch(slider, lambda position: to_value(self._stops[position]))

    def place(self, x: float, values: Values) -> None:
        control, before = self._field.control, self._placed
        self._placed = x, control.ends(values)
        if self._placed == before:
            return
        if not (self._field.sliding and before and before[1] == self._placed[1]):
            self._stops = control.stops_around(x, values)
        stops = self._stops
        # Two messages, in this order: else the browser clamps to the old range, and reports that.
        self.widget.max = len(stops) - 1
        self.widget.value = min(range(len(stops)), key=lambda i: abs(stops[i] - x))


class _Numeric(Field):
    """A field with boxes for numbers. They are text boxes, since the browser's own drop keys."""

    def _box(self, to_value: Callable[[Any], Any], tip: str) -> Any:
        box = parts.make(w.Text, "rg-digits", continuous_update=False, tooltip=tip)
        return self._watch(box, lambda text: to_value(self._read(text)))

    def _read(self, text: str) -> float | str:
        return typed_text.number(text, self.control.at(self._values).unit_for(self._values))

    def _entries(self) -> list[Any]:
        """Return a copy of the list as it was typed or, if that is none, as it last was one."""
        listed = isinstance(self.value, list)
        return copy.deepcopy(self.value if listed else self._values[self.control.name])


class _Sliding(_Numeric):
    @property
    def min(self) -> float:
        return self.control.ends(self._values)[0]

    @property
    def max(self) -> float:
        return self.control.ends(self._values)[1]


class NumberField(_Sliding):
    def _build(self) -> list[Any]:
        box = self._labelled(w.Text, "rg-number", "rg-digits", continuous_update=False)
        self._input = self._watch(box, self._read)
        self._handle = _Handle(self, lambda x: x)
        return [self._input, self._handle.widget]

    def _show(self, value: float) -> None:
        self._input.value = typed(value)
        self._handle.place(value, self._values)


class NumbersField(_Sliding):
    def _build(self) -> list[Any]:
        self._rows: list[tuple[Any, _Handle, Any]] = []
        return [self._labelled(w.HTML, "rg-label")]

    def _row(self, index: int) -> tuple[Any, _Handle, Any]:
        def edited(x: Any) -> list[Any]:
            entries = self._entries()
            return [*entries[:index], x, *entries[index + 1 :]]

        def slid(x: float) -> list[float]:
            return self.control.moved(self._values[self.control.name], index, x)

        box = self._box(edited, self.control.tip)
        handle = _Handle(self, slid, description=self.control.entry.format(index + 1))
        return parts.box("rg-entry", [handle.widget, box]), handle, box

    def _show(self, value: list[float]) -> None:
        shown = value[:_MOST_SLIDERS]
        self._rows += [self._row(index) for index in range(len(self._rows), len(shown))]
        for (_, handle, box), x in zip(self._rows, shown, strict=False):
            box.value = typed(x)
            handle.place(x, self._values)
        self.children = [self._titled, *(row for row, _, _ in self._rows[: len(shown)])]


class NumberListField(Field):
    def _build(self) -> list[Any]:
        text = self._labelled(w.Textarea, "rg-above", continuous_update=False, rows=1)
        self._input = self._watch(text, typed_text.numbers)
        return [self._input]

    def _show(self, value: list[float]) -> None:
        self._input.value = "; ".join(map(typed, value))
        self._input.rows = min(len(self._input.value) // 40 + 1, 4)


class MatrixField(_Numeric):
    def _build(self) -> list[Any]:
        self._cells: dict[tuple[int, int], Any] = {}
        self._shape: list[int] = []
        return [self._labelled(w.HTML, "rg-label")]

    def _cell(self, i: int, j: int) -> Any:
        def edited(x: Any) -> list[list[Any]]:
            rows = self._entries()
            rows[i][j] = x
            return rows

        if (i, j) not in self._cells:
            tip = f"{self.control.row.format(i + 1)}, {self.control.column.format(j + 1)}"
            self._cells[i, j] = self._box(edited, tip)
        return self._cells[i, j]

    def _show(self, value: list[list[float]]) -> None:
        if (shape := [len(row) for row in value]) != self._shape:
            self._shape = shape
            names = [self.control.column.format(j + 1) for j in range(max(shape, default=0))]
            lines = [[parts.make(w.Label, value=name) for name in ["", *names]]]
            for i, width in enumerate(shape):
                name = parts.make(w.Label, value=self.control.row.format(i + 1))
                lines.append([name, *(self._cell(i, j) for j in range(width))])
            self.children = [self._titled, *(parts.box("rg-cells", line) for line in lines)]
        for i, row in enumerate(value):
            for j, x in enumerate(row):
                self._cell(i, j).value = typed(x)


class ChoiceField(Field):
    @property
    def options(self) -> tuple[str, ...]:
        return tuple(self._words())

    def _words(self) -> Mapping[str, str]:
        options = self.control.options
        return options(self._values) if callable(options) else options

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


class NameField(Field):
    def _build(self) -> list[Any]:
        traits = {"placeholder": self.control.label, "tooltip": self.control.tip}
        self._input = self._watch(parts.make(w.Text, continuous_update=False, **traits))
        return [self._input]
