"""Controls and buttons, gathered under a heading or on a tab."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from reliagrowth_kit.ui import controls, data_fields, fields, parts, steps
from reliagrowth_kit.ui.controls import Action, Control, Values
from reliagrowth_kit.ui.spec import CASE_NAME, Group
from reliagrowth_kit.ui.work import Work

_TOOLS = {
    "Reset": "Back to the opening example",
    "Pin": "Keep this scenario as a baseline, to see what a change does",
    "Undo": "Take back the last change to the page",
    "Redo": "Make again the change that was taken back",
}
_FIELDS: dict[type[Control], type[fields.Field]] = {
    controls.Number: fields.NumberField,
    controls.Numbers: fields.NumbersField,
    controls.NumberList: fields.NumberListField,
    controls.Matrix: fields.MatrixField,
    controls.Choice: fields.ChoiceField,
    controls.Flag: fields.FlagField,
    controls.Steps: steps.StepsField,
    controls.History: steps.HistoryField,
    controls.Text: fields.TextField,
    controls.Record: data_fields.RecordField,
    controls.Sheet: data_fields.SheetField,
}


def field_for(control: Control) -> type[fields.Field]:
    """Return the kind of widget that shows a control."""
    if control is CASE_NAME:
        return fields.NameField
    return next((_FIELDS[kind] for kind in type(control).__mro__ if kind in _FIELDS), fields.Field)


class Panel:
    """Some controls in a box, which is filled when it is first shown."""

    def __init__(
        self,
        items: Sequence[Control | Action],
        made: Mapping[str, fields.Field],
        act: Callable[[Action], None],
    ) -> None:
        self._items, self._made, self._act = items, made, act
        self._widgets: list[Any] = []

    def widgets(self, values: Values) -> list[Any]:
        """Return the widgets, brought up to date with the values."""
        self._widgets = self._widgets or [
            parts.button(item.label, item.tip, partial(self._act, item))
            if isinstance(item, Action)
            else self._made[item.name]
            for item in self._items
        ]
        for item, widget in zip(self._items, self._widgets, strict=True):
            if isinstance(item, Action):
                parts.reveal(widget, item.applies(values))
            else:
                widget.refresh()
        return self._widgets


class Section:
    """A group in the left column: a heading, and its controls unless it is folded."""

    def __init__(self, group: Group, panel: Panel) -> None:
        self._group, self._panel = group, panel
        self._open = not group.folded
        if group.folded:
            self._heading = parts.button(group.title, "Show or hide these", self._fold, "rg-fold")
        else:
            self._heading = parts.make(w.HTML, "rg-heading", value=escape(group.title))
        self.widget = parts.box("rg-group")

    def refresh(self, values: Values) -> None:
        self._values = values
        parts.reveal(self.widget, any(item.applies(values) for item in self._group.controls))
        self.widget.children = [self._heading, *(self._panel.widgets(values) if self._open else ())]

    def _fold(self) -> None:
        self._open = not self._open
        parts.toggle(self._heading, "rg-open", self._open)
        self.refresh(self._values)


class Toolbar:
    """Presets, the case's name, and the buttons that act on the whole page."""

    def __init__(self, presets: list[str], name: fields.Field, do: Mapping[str, Any]) -> None:
        self._preset, self._name = presets[0], name
        options = [*zip(presets, presets, strict=True), ("Your own settings", "")]
        self._menu = parts.make(w.Dropdown, "rg-presets", options=options, tooltip="Presets")
        self._menu.observe(lambda c: c.new == self._preset or do["choose"](c.new), "value")
        self._buttons = {
            label: parts.button(label, tip, do[label.lower()], f"rg-{label.lower()}")
            for label, tip in _TOOLS.items()
        }
        reset, pin, undo, redo = self._buttons.values()
        rows = [self._menu, reset, pin], [name, undo, redo]
        self.widgets = [parts.box("rg-toolbar", row) for row in rows]

    def refresh(self, preset: str, work: Work) -> None:
        self._preset = preset
        self._menu.value = preset
        self._name.refresh()
        self._buttons["Pin"].description = "Unpin" if work.baseline else "Pin"
        # Dimmed, not disabled: a button that is disabled under the keyboard loses the focus.
        parts.toggle(self._buttons["Undo"], "rg-idle", not (work.past or work.malformed))
        parts.toggle(self._buttons["Redo"], "rg-idle", not work.future)
