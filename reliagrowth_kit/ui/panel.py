"""The left side of a page, and the widgets of all its controls."""

from functools import cache, partial
from html import escape
from typing import Any

import ipywidgets as w

from reliagrowth_kit.ui import controls, data_fields, fields, parts
from reliagrowth_kit.ui.controls import Action, Control, Values
from reliagrowth_kit.ui.spec import CASE_NAME, Group, Spec
from reliagrowth_kit.ui.work import Work, preset_of

_TOOLS = {
    "reset": "Back to the opening example",
    "pin": "Keep this scenario as a baseline, to see what a change does",
    "undo": "Take back the last change to the page",
    "redo": "Make again the change that was taken back",
}
_FIELDS: dict[type[Control], type[fields.Field]] = {
    controls.Number: fields.NumberField,
    controls.Numbers: fields.NumbersField,
    controls.NumberList: fields.NumberListField,
    controls.Matrix: fields.MatrixField,
    controls.Choice: fields.ChoiceField,
    controls.Flag: fields.FlagField,
    controls.Steps: fields.StepsField,
    controls.History: data_fields.HistoryField,
    controls.Text: fields.TextField,
    controls.Record: data_fields.RecordField,
    controls.Sheet: data_fields.SheetField,
}


def _field_for(control: Control) -> type[fields.Field]:
    if control is CASE_NAME:
        return fields.NameField
    return next((_FIELDS[kind] for kind in type(control).__mro__ if kind in _FIELDS), fields.Field)


class Panel:
    """The presets, the buttons that act on the whole page, and the groups of controls."""

    def __init__(self, spec: Spec, work: Work, do: parts.Commands) -> None:
        self._spec, self._work = spec, work
        self.picked: tuple[str, Values] = ("", {})  # the last preset chosen, as it came out
        self.fields = {
            name: _field_for(control)(control, work.values, do)
            for name, control in work.spec.controls.items()
        }
        self._button = cache(lambda x: parts.button(x.label, x.tip, partial(do["act"], x)))
        self._groups = [parts.box("rg-group", [self._heading(group)]) for group in spec.groups]
        self._preset = next(iter(spec.presets))
        options = [*((name, name) for name in spec.presets), ("Your own settings", "")]
        self._menu = parts.make(w.Dropdown, "rg-presets", options=options, tooltip="Presets")
        self._menu.observe(lambda c: c.new == self._preset or do["choose"](c.new), "value")
        reset, self._pin, self._undo, self._redo = (
            parts.button(name.title(), tip, do[name], f"rg-{name}") for name, tip in _TOOLS.items()
        )
        rows = [self._menu, reset, self._pin], [self.fields[CASE_NAME.name], self._undo, self._redo]
        toolbars = [parts.box("rg-toolbar", row) for row in rows]
        self.widget = parts.box("rg-controls", toolbars + self._groups)

    def _heading(self, group: Group) -> Any:
        if group.folded:
            return parts.fold(group.title, "Show or hide these", self.refresh, "rg-fold")
        return parts.make(w.HTML, "rg-heading", value=escape(group.title))

    def widget_of(self, item: Control | Action) -> Any:
        """Return a control's field or an action's button, brought up to date."""
        if isinstance(item, Control):
            self.fields[item.name].refresh()
            return self.fields[item.name]
        parts.reveal(self._button(item), item.applies(self._work.values))
        return self._button(item)

    def refresh(self) -> None:
        work, values = self._work, self._work.values
        for name, value in work.entered.items():
            self.fields[name].follow(value, values)
        for group, box in zip(self._spec.groups, self._groups, strict=True):
            heading = box.children[0]
            shown = group.controls if parts.is_open(heading) or not group.folded else ()
            parts.reveal(box, any(item.applies(values) for item in group.controls))
            box.children = [heading, *map(self.widget_of, shown)]
        self.fields[CASE_NAME.name].refresh()
        self._preset = self.picked[0] if self.picked[1] == values else preset_of(self._spec, values)
        self._menu.value = self._preset
        self._pin.description = "Unpin" if work.baseline else "Pin"
        # Dimmed, not disabled: a button that is disabled under the keyboard loses the focus.
        parts.toggle(self._undo, "rg-idle", not (work.past or work.malformed))
        parts.toggle(self._redo, "rg-idle", not work.future)
