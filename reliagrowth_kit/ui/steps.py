"""The widgets for steps: a button for each, and for a history all that a record has as well."""

from functools import partial
from html import escape
from itertools import groupby
from typing import Any

import ipywidgets as w

from reliagrowth_kit._checks import InputError
from reliagrowth_kit.ui import parts
from reliagrowth_kit.ui.data_fields import RecordField
from reliagrowth_kit.ui.fields import Field


class _Buttons(Field):
    _row: Any
    _offered: Any = None

    def _offer(self) -> dict[str, str]:
        """Show a button for each step that the page's values allow."""
        options = self.control.at(self._values).options
        if options != self._offered:
            self._offered, tip = options, self.control.tip
            adders = (parts.button(text, tip, partial(self._add, x)) for x, text in options.items())
            less = parts.button("Take off the last", "Remove one step", partial(self._add, ""))
            self._row.children = [*adders, less] if self.control.undo else [*adders]
        return options

    def _add(self, step: str) -> None:
        self.value = [*self.value, step] if step else self.value[:-1]


class StepsField(_Buttons):
    def _build(self) -> list[Any]:
        self._row, self._history = parts.box("rg-row"), parts.make(w.HTML, "rg-understood")
        return [self._labelled(w.HTML, "rg-label"), self._row, self._history]

    def _show(self, value: list[str]) -> None:
        options = self._offer()
        runs = [(options.get(step, step), len(list(run))) for step, run in groupby(value)]
        words = [text if count == 1 else f"{text} × {count}" for text, count in runs]
        self._history.value = escape(f"So far: {' → '.join(words) or 'nothing'}")


class HistoryField(_Buttons, RecordField):
    def _build(self) -> list[Any]:
        box, *rest = super()._build()
        self._row = parts.box("rg-row")
        return [box, self._row, *rest]

    def _add(self, step: str) -> None:
        """Add a step to the user's own, or with none take the last off."""
        try:
            steps = self.control.steps(self._state()) if self.control.own(self._state()) else []
        except InputError as error:
            self._refuse(str(error))
            return
        self.value = [*steps, step] if step else steps[:-1]

    def _has_form(self, found: Any, form: Any) -> bool:
        """Our own words leave nothing to choose."""
        ours = len(form.header) == 1 and all(ask.key == ask.chosen for ask in form.asks)
        return isinstance(found, InputError) or not ours

    def _show(self, value: Any) -> None:
        self._offer()
        super()._show(self.control.written(self._state()))
