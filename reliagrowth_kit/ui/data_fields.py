"""The widgets for a user's records: typed, pasted, uploaded or edited cell by cell."""

import io
from collections.abc import Callable
from functools import cache, partial
from html import escape
from typing import Any

import ipywidgets as w

from reliagrowth_kit import _checks, records
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.records._cells import Form
from reliagrowth_kit.records._reading import as_text
from reliagrowth_kit.ui import parts
from reliagrowth_kit.ui.blocks import Download
from reliagrowth_kit.ui.controls._data import head, said
from reliagrowth_kit.ui.fields import Field, StepsField

Choices = dict[str, Any]

_ROWS = 8  # of a sheet, at a time
_MOST_COLUMNS = 40
_MOST_TEXT = 200_000  # characters in a box: each key press sends them all


class _FormBox:
    """The first rows as they were split, under each column's role; then the words' meanings."""

    def __init__(self, listen: Callable[..., Any], choose: Callable[[str, str, str], None]) -> None:
        self._listen, self._choose, self.form = listen, choose, Form()
        self._made: dict[Any, Any] = {}
        self._used: dict[Any, Any] = {}
        self._table, self._asks = parts.box("rg-split"), parts.box("rg-asks")
        self.widget = parts.box("rg-form", [self._table, self._asks])

    def show(self, form: Form) -> None:
        if form == self.form:
            return
        self.form, self._used = form, {}
        places = range(len(form.header))
        shown = [c for c in places if c < _MOST_COLUMNS or form.roles[c] != "ignore"]
        self._table.children = [self._column(c) for c in shown[: 2 * _MOST_COLUMNS]]
        self._asks.children = [
            self._input("values", ask.key, ask.label, ask.options, ask.chosen) for ask in form.asks
        ]
        for key in self._made.keys() - self._used.keys():
            self._made[key].close()
        self._made = self._used

    def _column(self, c: int) -> Any:
        name, role = self.form.header[c], self.form.roles[c]
        menu = self._input("columns", name, f"Role of {name}", self.form.options, role)
        cells = self._keep(("cells", c), partial(parts.make, w.HTML))
        rows = "".join(f"<div>{escape(row[c][:60])}</div>" for row in self.form.rows)
        cells.value = f"<b>{escape(name[:60])}</b>{rows}"
        column = self._keep(("column", c), partial(parts.box, "rg-column"))
        column.children = [menu, cells]
        parts.toggle(column, "rg-ignored", role == "ignore")
        return column

    def _keep(self, key: Any, make: Callable[[], Any]) -> Any:
        """Reuse a widget, so that it keeps the focus."""
        self._used[key] = self._made[key] if key in self._made else make()
        return self._used[key]

    def _input(self, part: str, key: str, label: str, options: Any, chosen: str) -> Any:
        def make() -> Any:
            traits = {"tooltip": label, "description": label if part == "values" else ""}
            if options:
                pairs = [("Choose…", ""), *((words, x) for x, words in options.items())]
                widget = parts.make(w.Dropdown, options=pairs, **traits)
            else:
                widget = parts.make(w.Text, continuous_update=False, **traits)
            return self._listen(widget, lambda change: self._choose(part, key, change.new))

        widget = self._keep((part, key, *options), make)
        widget.value = chosen if not options or chosen in options else ""
        parts.toggle(widget, "rg-open-question", not chosen)
        return widget


def _with_role(columns: Choices, header: str, role: str) -> Choices:
    """Give a column a role. The one that had it loses it, unless several may share it."""
    lists = {r: [x] if isinstance(x, str) else x for r, x in columns.items()}
    lists = {r: [x for x in names if x != header] for r, names in lists.items()}
    lists[role] = [*lists.get(role, []), header] if role in ("ignore", "clock") else [header]
    return {r: names if names[1:] else names[0] for r, names in lists.items() if r and names}


class _DataField(Field):
    """A field that takes files, says what it understood, and lets the user say otherwise."""

    _waiting: tuple[str, bytes, Choices, InputError] | None = None  # a file with a question
    _loaded = ("", "")  # the text of the last file, and the reader's account of it
    _seen: Any = None

    def load(self, name: str, content: bytes, choices: Choices | None = None) -> None:
        """Take a file, as the Upload button does. Until it is understood, the data stay."""
        record, choices = self.control.at(self._values).record, choices or {}
        try:
            found = records.understand(record, io.BytesIO(content), **choices)
            text = as_text(record, io.BytesIO(content), choices.get("values", {}))
        except InputError as error:
            self._waiting, self._seen = (name, content, choices, error), self.value
            self._refuse(
                f"{_checks.brief(name)} was not loaded, so the data are as before. {said(error)}"
            )
            return
        held = {self.control.name: text, f"{self.control.name}_choices": choices}
        again = self.control.attempt({**self._values, **held})
        if (getattr(again, "data", None), getattr(again, "end", None)) != (found.data, found.end):
            text, choices = found.text, {}  # A workbook's cells may hold more than their text.
        self._loaded = self.control.owned(text), f"{name}: {found.summary}"
        self._put(text, choices)

    def _put(self, text: str, choices: Choices) -> None:
        name, self._waiting = self.control.name, None
        changes = {name: self.control.owned(text)}
        stored = {"head": head(text), **choices} if choices else {}
        if stored != self._values.get(f"{name}_choices", {}):
            changes[f"{name}_choices"] = stored
        self._set(**changes)

    def _choose(self, part: str, key: str, answer: str) -> None:
        """Take one answer from the form: a column's role, or a word's meaning."""
        old = self._waiting[2] if self._waiting else self.control.choices(self._values)
        if part == "values":
            new = {word: x for word, x in {**old.get(part, {}), key: answer}.items() if x}
        else:
            new = _with_role(old.get(part, {}), key, answer)
        choices = {name: its for name, its in {**old, part: new}.items() if its}
        if self._waiting:
            self.load(*self._waiting[:2], choices)
        else:
            self._loaded = "", ""
            self._put(self.control.written(self._values), choices)

    def _tools(self) -> list[Any]:
        record = self.control.at(self._values).record
        file = f"{record if isinstance(record, str) else record.name}.csv"
        template = Download("Template", file, records.template(record).encode())
        self._understood = parts.make(w.HTML, "rg-understood")
        self._form = _FormBox(self._listen, self._choose)
        self._back = parts.button("Use the example", "Go back to the example's data", self._example)
        return [
            parts.upload("Upload", "Upload a CSV, text or .xlsx file", "", self.load),
            parts.button("Clear", "Empty your data", self._clear),
            self._back,
            parts.make(w.HTML, value=template.html()),
        ]

    def _clear(self) -> None:
        self._put("", {})

    def _example(self) -> None:
        name, self._waiting = self.control.name, None
        self._set(**{name: self.control.default, f"{name}_choices": {}})

    def _account(self, text: str) -> None:
        """Say what the answer rests on, and show the form."""
        if self._seen != self.value:
            self._waiting, self._seen = None, self.value
        example = self.control.is_example(text)
        found = None if example else self.control.attempt(self._values)
        words = "Nothing of yours yet" + (": the answer rests on the example." if example else ".")
        if self._waiting:
            found = self._waiting[3]
            split = " It was split like this:" if hasattr(found, "form") else ""
            words = f"{self._waiting[0]} is not loaded.{split}"
        elif isinstance(found, InputError):
            words = f"Not understood: {said(found)}"
        elif found:
            words = f"Understood: {self._loaded[1] if text == self._loaded[0] else found.summary}."
        self._understood.value = escape(words)
        form = getattr(found, "form", Form())
        self._form.show(form if self._waiting or self._has_form(found, form) else Form())
        parts.reveal(self._back, self.control.default and not example)

    def _has_form(self, found: Any, form: Form) -> bool:
        raise NotImplementedError


class RecordField(_DataField):
    _typed = ""  # the value that the text in the box stands for

    def _build(self) -> list[Any]:
        traits = {"rows": self.control.rows, "placeholder": self.control.placeholder}
        self._input = self._listen(self._labelled(w.Textarea, "rg-above", **traits), self._edited)
        tip = "Read these as the times between failures"
        self._gaps = parts.button("Read as gaps", tip, self._as_gaps)
        tools = parts.box("rg-row", [*self._tools(), self._gaps])
        return [self._input, tools, self._understood, self._form.widget]

    def _as_gaps(self) -> None:
        self._choose("columns", self._form.form.header[0], "gap")

    def _edited(self, change: Any) -> None:
        # The form's choices outlive an edit, but not the pasting of another record.
        old, new = change.old, change.new
        third = len(old) // 3
        edit = new and (new.startswith(old[: third + 1]) or new.endswith(old[-third - 1 :]))
        kept = self.control.choices(self._values) if edit else {}
        self._typed = self.control.owned(new)
        self._put(new, kept)

    def _has_form(self, found: Any, form: Form) -> bool:
        """Letters such as SSFS leave nothing to choose."""
        plain = len(form.header) == 1 and all(ask.key.upper() in "SF" for ask in form.asks)
        return isinstance(found, InputError) or not (plain and form.asks)

    def _show(self, value: str) -> None:
        if value != self._typed:  # The user's own typing is never sent back to the box.
            self._typed, long = value, len(value) > _MOST_TEXT
            shown = "" if self.control.is_example(value) else value
            self._input.value = shown[:2000] + "\n… (too long to edit here)" if long else shown
            self._input.disabled = long
        self._account(value)
        form = self._form.form
        parts.reveal(self._gaps, "gap" in form.options and form.roles in (["time"], [""]))


class SheetField(_DataField):
    _first = 0
    _cells: tuple[Any, list[list[str]]] = (None, [])

    def _build(self) -> list[Any]:
        labels = [parts.make(w.Label, value=label) for label in self.control.labels]
        self._header = parts.box("rg-sheet", labels).add_class("rg-removable")
        self._line = cache(self._new_line)
        self._grid, self._count = parts.box("rg-column"), parts.make(w.Label)
        self._pagers = [
            parts.button("Previous", "Earlier rows", partial(self._turn, -_ROWS)),
            parts.button("Next", "Later rows", partial(self._turn, _ROWS)),
        ]
        self._adder = parts.button("Add a row", "Add a row at the end", self._add)
        tip = "Put the example's rows here, as your own"
        self._copier = parts.button("Edit the example", tip, lambda: self._put(self.value, {}))
        words = "Paste a table here"
        paste = parts.make(w.Textarea, "rg-paste", rows=1, placeholder=words, tooltip=words)
        paste.observe(self._pasted, "value")
        tools = [self._count, *self._pagers, self._adder, self._copier, paste, *self._tools()]
        below = [parts.box("rg-row", tools), self._understood, self._form.widget]
        return [self._labelled(w.HTML, "rg-label"), self._header, self._grid, *below]

    def _rows(self) -> list[list[str]]:
        state = self.value, self.control.choices(self._values)
        if self._cells[0] != state:
            example = self.control.is_example(self.value)
            self._cells = state, [] if example else self.control.rows(*state)
        return self._cells[1]

    def _put_rows(self, rows: list[list[str]]) -> None:
        values = self.control.choices(self._values).get("values")
        self._put(self.control.text(rows), {"values": values} if values and rows else {})

    def _new_line(self, place: int) -> Any:
        def edited(column: int, change: Any) -> None:
            rows = [list(row) for row in self._rows()]
            if self._first + place < len(rows):
                rows[self._first + place][column] = change.new
                self._put_rows(rows)

        def remove() -> None:
            self._put_rows([x for i, x in enumerate(self._rows()) if i != self._first + place])

        tips = [f"{label}, line {place + 1}" for label in self.control.labels]
        cells = [parts.make(w.Text, continuous_update=False, tooltip=tip) for tip in tips]
        for column, cell in enumerate(cells):
            self._listen(cell, partial(edited, column))
        return parts.box("rg-sheet", [*cells, parts.button("×", "Remove this row", remove)])

    def _add(self) -> None:
        rows, width = self._rows(), len(self.control.columns)
        new = [*self.control.new_row, *[""] * width][:width]
        taken, number = {cell for row in rows for cell in row}, len(rows) + 1
        while any(cell.format(number) in taken for cell in new if "{}" in cell):
            number += 1
        self._first = len(rows) // _ROWS * _ROWS
        self._put_rows([*rows, [cell.format(number) for cell in new]])

    def _turn(self, by: int) -> None:
        self._first = max(self._first + by, 0)
        self.refresh()

    def _pasted(self, change: Any) -> None:
        # A table arrives whole. Text that grows key by key is read too, but left in the box.
        if "\n" in change.new.strip():
            self.load("The pasted table", change.new.encode(errors="replace"))
            if not change.old and not self._waiting:
                change.owner.value = ""

    def _has_form(self, found: Any, form: Form) -> bool:
        """The grid shows our own columns already."""
        ours = set(form.header) <= set(self.control.columns)
        return not ours or not all([*form.roles, *(ask.chosen for ask in form.asks)])

    def _show(self, value: str) -> None:
        self._account(value)
        rows = self._rows()
        # Text that is not understood shows no rows, and a new row must not replace it.
        unread = isinstance(self.control.attempt(self._values), InputError)
        parts.reveal(self._adder, rows or not unread)
        parts.reveal(self._copier, self.control.is_example(value))
        self._first = min(self._first, max(len(rows) - 1, 0) // _ROWS * _ROWS)
        shown = rows[self._first : self._first + _ROWS]
        self._grid.children = [self._line(place) for place in range(len(shown))]
        for line, row in zip(self._grid.children, shown, strict=True):
            for widget, cell in zip(line.children, row, strict=False):
                widget.value = cell
        self._count.value = f"Rows {self._first + 1} to {self._first + len(shown)} of {len(rows):,}"
        parts.reveal(self._header, rows)
        for widget in (self._count, *self._pagers):
            parts.reveal(widget, len(rows) > _ROWS)


class HistoryField(RecordField, StepsField):
    def _build(self) -> list[Any]:
        box, *rest = super()._build()
        return [box, self._buttons(), *rest]

    def _add(self, step: str) -> None:
        """Add a step to the user's own, or with none take the last off."""
        try:
            steps = self.control.steps(self._values) if self.control.own(self._values) else []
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
        super()._show(self.control.written(self._values))
