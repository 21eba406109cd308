"""The widgets for numbers, choices, text and steps.

A field's `value` lives in Python alone, so it can hold whatever was entered, right or wrong. The
boxes and sliders that show it are made when the field first comes into sight.
"""

import copy
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from html import escape
from itertools import groupby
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

    def _listen(self, widget: Any, act: Callable[[Any], object]) -> Any:
        """Pass on the changes that the user makes to a part, and not those of `_show`."""
        widget.observe(lambda change: self._showing or act(change), "value")
        return widget

    def _watch(self, widget: Any, to_value: Callable[[Any], Any]) -> Any:
        """Make the user's changes to a part set the field's value."""

        def changed(change: Any) -> None:
            self.source = widget
            try:
                self.value = to_value(change.new)
            finally:
                self.source = None

        return self._listen(widget, changed)

    def _only(self, kind: Any, *classes: str, **traits: Any) -> list[Any]:
        """Build a field that is one labelled widget."""
        self._input = self._watch(self._labelled(kind, *classes, **traits), self._read)
        return [self._input]

    def _read(self, entered: Any) -> Any:
        return entered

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


class NumberField(Field):
    """A slider, and a box. That is a text box, since the browser's own for numbers drops keys."""

    @property
    def min(self) -> float:
        return self.control.ends(self._values)[0]

    @property
    def max(self) -> float:
        return self.control.ends(self._values)[1]

    def _read(self, entered: str) -> float | str:
        return typed_text.number(entered, self.control.at(self._values).unit_for(self._values))

    def _build(self) -> list[Any]:
        box = self._only(w.Text, "rg-number", "rg-digits", continuous_update=False)
        self._handle = _Handle(self, lambda x: x)
        return [*box, self._handle.widget]

    def _show(self, value: Any) -> None:
        self._input.value = typed(value)
        self._handle.place(value, self._values)


class _Entries(NumberField):
    """A box for each number of a list, or of a list of rows."""

    def _box(self, tip: str, index: int, row: int | None = None) -> Any:
        def edited(text: str) -> list[Any]:
            listed = isinstance(self.value, list)  # if so, it keeps what else was mistyped
            entries = copy.deepcopy(self.value if listed else self._values[self.control.name])
            (entries if row is None else entries[row])[index : index + 1] = [self._read(text)]
            return entries

        box = parts.make(w.Text, "rg-digits", continuous_update=False, tooltip=tip)
        return self._watch(box, edited)


class NumbersField(_Entries):
    def _build(self) -> list[Any]:
        self._row = cache(self._new_row)
        return [self._labelled(w.HTML, "rg-label")]

    def _new_row(self, index: int) -> tuple[Any, _Handle, Any]:
        def slid(x: float) -> list[float]:
            return self.control.moved(self._values[self.control.name], index, x)

        box = self._box(self.control.tip, index)
        handle = _Handle(self, slid, description=self.control.entry.format(index + 1))
        return parts.box("rg-entry", [handle.widget, box]), handle, box

    def _show(self, value: list[float]) -> None:
        rows = [self._row(index) for index in range(min(len(value), _MOST_SLIDERS))]
        for (_, handle, box), x in zip(rows, value, strict=False):
            box.value = typed(x)
            handle.place(x, self._values)
        self.children = [self._titled, *(row for row, _, _ in rows)]


class MatrixField(_Entries):
    def _build(self) -> list[Any]:
        self._grid = cache(self._new_grid)
        return [self._labelled(w.HTML, "rg-label")]

    def _new_grid(self, *widths: int) -> list[Any]:
        columns = [self.control.column.format(j + 1) for j in range(max(widths, default=0))]
        lines = [[parts.make(w.Label, value=name) for name in ["", *columns]]]
        for i, width in enumerate(widths):
            row = self.control.row.format(i + 1)
            boxes = [self._box(f"{row}, {columns[j]}", j, row=i) for j in range(width)]
            lines.append([parts.make(w.Label, value=row), *boxes])
        return [parts.box("rg-cells", line) for line in lines]

    def _show(self, value: list[list[float]]) -> None:
        lines = self._grid(*map(len, value))
        self.children = [self._titled, *lines]
        for line, row in zip(lines[1:], value, strict=True):
            for box, x in zip(line.children[1:], row, strict=True):
                box.value = typed(x)


class NumberListField(Field):
    def _read(self, entered: str) -> list[float | str]:
        return typed_text.numbers(entered)

    def _build(self) -> list[Any]:
        return self._only(w.Textarea, "rg-above", continuous_update=False, rows=1)

    def _show(self, value: list[float]) -> None:
        self._input.value = "; ".join(map(typed, value))
        self._input.rows = min(len(self._input.value) // 40 + 1, 4)


class ChoiceField(Field):
    @property
    def options(self) -> tuple[str, ...]:
        return tuple(self._words())

    def _words(self) -> Mapping[str, str]:
        options = self.control.options
        return options(self._values) if callable(options) else options

    def _build(self) -> list[Any]:
        return self._only(w.Dropdown, "rg-choice")

    def _show(self, value: str) -> None:
        words = self._words()
        if (pairs := tuple((text, key) for key, text in words.items())) != self._input.options:
            self._input.options = pairs
        self._input.value = value if value in words else next(iter(words), None)


class FlagField(Field):
    def _build(self) -> list[Any]:
        return self._only(w.Checkbox, indent=False)


class TextField(Field):
    def _build(self) -> list[Any]:
        traits = {"rows": self.control.rows, "placeholder": self.control.placeholder}
        return self._only(w.Textarea, "rg-above", **traits)


class NameField(Field):
    def _build(self) -> list[Any]:
        traits = {"placeholder": self.control.label, "tooltip": self.control.tip}
        self._input = self._watch(parts.make(w.Text, continuous_update=False, **traits), str)
        return [self._input]


class StepsField(Field):
    def _build(self) -> list[Any]:
        self._history = parts.make(w.HTML, "rg-understood")
        return [self._labelled(w.HTML, "rg-label"), self._buttons(), self._history]

    def _buttons(self) -> Any:
        self._row = parts.box("rg-row")
        self._button = cache(lambda x, text, tip: parts.button(text, tip, partial(self._add, x)))
        return self._row

    def _offer(self) -> Mapping[str, str]:
        """Show a button for each step that the page's values allow."""
        options = self.control.at(self._values).options
        adders = [self._button(x, text, self.control.tip) for x, text in options.items()]
        less = [self._button("", "Take off the last", "Remove one step")] * self.control.undo
        self._row.children = adders + less
        return options

    def _add(self, step: str) -> None:
        self.value = [*self.value, step] if step else self.value[:-1]

    def _show(self, value: Any) -> None:
        options = self._offer()
        runs = [(options.get(step, step), len(list(run))) for step, run in groupby(value)]
        words = [text if count == 1 else f"{text} × {count}" for text, count in runs]
        self._history.value = escape(f"So far: {' → '.join(words) or 'nothing'}")
