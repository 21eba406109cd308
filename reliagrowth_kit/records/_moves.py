"""A history of redesigns and tests: words in a row, or a log with a row for each move."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from reliagrowth_kit._words import counted
from reliagrowth_kit.records import _events, _figures, _order, _trials
from reliagrowth_kit.records._cells import IGNORE, Cells, Reading
from reliagrowth_kit.records._declared import Table
from reliagrowth_kit.records._grid import limit_rows
from reliagrowth_kit.records._headers import Kind, lookup, names, words

_HEADERS = names(
    move="move,moves,action,activity,event,kind,type,test type,kind of test",
    design="design,configuration,config,version,revision,rev,stage,build",
    count="count,times,qty,quantity,repeats",
)
_ROLES = {
    "move": "Move",
    "result": "Result",
    "design": "Design (a change is a redesign)",
    "count": "How many in a row",
    "order": "Order or date",
    "relevant": "Does it count?",
}
_WORDS = names(redesign="r,redesign,redesigned,design change", test="test,tested,trial")
_CHANGE = re.compile(r"(?i)re-?design|modif|\bfix|chang|overhaul")
_RESULTS = {"pass": "Passed", "fail": "Failed", "blank": "No result", IGNORE: "Leave the row out"}
_TEMPLATE = "step,move,result\n1,redesign,\n2,test,fail\n3,redesign,\n4,test,pass\n5,test,pass\n"


@dataclass(frozen=True, eq=False)
class Moves(Table):
    """Read into a tuple of `steps`. One that ends in "pass" or "fail" is the result of a test."""

    steps: Mapping[str, str] = field(default_factory=dict)
    tests: tuple[str, ...] = ()

    @cached_property
    def _kind(self) -> Kind:
        return Kind(
            roles=_ROLES,
            role=self._role,
            complete=lambda roles: bool(roles & {"move", "result"}),
            read=self._read,
            template=_TEMPLATE,
            needs="Give columns named Move and Result, or type words: redesign, pass, fail.",
            is_value=lambda cell: bool(self._word(cell)),
            loose=self._loose,
        )

    def _role(self, header: str) -> str:
        if self._word(header) in self.steps:
            return ""
        role = _trials.role(header)
        hints = {"success": "result?", "failure": "result?", "count": "tally"}
        return lookup(header, _HEADERS) or hints.get(role, role)

    def _word(self, cell: str) -> str | None:
        """Return the step, or the kind of test, that a cell names."""
        own = {name.casefold(): name for name in (*self.steps, *self.tests)}
        if found := own.get(cell.casefold()) or _WORDS.get(words(cell).replace(" ", "")):
            return found
        if plain := _result(cell):
            return plain
        name, _, last = cell.rpartition(" ")
        test = own.get(name.rstrip(": ").casefold())
        return _outcome(test, end) if test in self.tests and (end := _result(last)) else None

    def _loose(self, cells: Cells) -> Cells:
        """Cut lines at commas, then at spaces, then into letters, as far as they need it."""

        def pieces(text: str, marks: tuple[str, ...] = (r"[,;|→>\t]", r"\s", "")) -> list[str]:
            if self._word(text) or not marks:
                return [text]
            parts = filter(None, map(str.strip, re.split(marks[0], text)))
            cut = [piece for part in parts for piece in pieces(part, marks[1:])]
            return cut if len(marks) == 3 or all(map(self._word, cut)) else [text]

        limit_rows(sum(map(len, cells.columns[0])) // max(map(len, self.steps)) // 2)
        return cells.spread(cells.header, list(map(pieces, cells.columns[0])), cells.rows)

    def _read(self, cells: Cells) -> Reading:
        cells.leave_out(_events.irrelevant(cells), "not relevant")
        move, result = self._columns(cells)
        design, count = cells.take("design", bool), cells.take("count")
        for c in cells.free("tally"):
            cells.doubt(0, c, "may be a count.", "count")
        for c in cells.free("", "note", "order?", "result?"):
            texts = [cells.header[c] * bool(cell) + " " + cell for cell in cells.columns[c]]
            for place in (i for i, text in enumerate(texts) if _CHANGE.search(text)):
                cells.doubt(place, c, "may mark a redesign.", IGNORE, "Give each its own row.")
        _order.arrange(cells)
        options = {**self.steps, **{x: f"A test: {x}" for x in self.tests}, IGNORE: "Leave it out"}
        blank = {} if result is None else {"": "test"}
        complaint = "is no move that is known here. Choose its meaning."
        moves = cells.meanings(move, lambda x: blank.get(x) or self._word(x), options, complaint)
        results = ["blank"] * len(moves)
        if result is not None:
            said = {x: _result(x) if x.strip("-–") else "blank" for x in set(cells.columns[result])}
            complaint = "is not a result. Choose its meaning."
            results = cells.meanings(result, said.get, _RESULTS, complaint)
        counts = [1] * len(moves) if count is None else _figures.counts(cells, count, 1)
        limit_rows(sum(counts))

        steps: list[str] = []
        last, left_out = "", []
        tested = {_outcome(test, end) for test in self.tests for end in ("pass", "fail")}
        for place, (step, end) in enumerate(zip(moves, results, strict=True)):
            if IGNORE in (step, end):
                left_out.append(cells.rows[place])
                continue
            if step in self.tests and end == "blank":
                cells.fail(place, move, "has no result. Add pass or fail.")
            if step in self.tests:
                step = _outcome(step, end)
            elif end != "blank" and not step.endswith(end):
                cells.fail(place, move, "cannot have that result. Give each move its own row.")
            label = last if design is None else cells.columns[design][place] or last
            if steps and last not in ("", label) and {steps[-1], step} <= tested:
                steps.append("redesign")
                cells.note("each change of design read as one redesign")
            steps += [step] * counts[place]
            last = label
        cells.note_rows("ignored", left_out)
        text = _figures.write(["move"], [steps])
        return Reading(self.name, tuple(steps), counted(len(steps), "move"), text)

    def _columns(self, cells: Cells) -> tuple[int, int | None]:
        """Return the column of moves, and that of results if it is another."""

        def holding(wanted: bool) -> int | None:
            for c in cells.free("", "note", "order", "order?"):
                known = filter(None, map(self._word, set(cells.columns[c])))
                if any((word in ("pass", "fail")) == wanted for word in known):
                    return cells.use(c, "result" if wanted else "move")
            return None

        move, result = cells.take("move", self._word), cells.take("result", self._word)
        move = holding(False) if move is None else move
        result = holding(True) if result is None else result
        if move is not None:
            return move, result
        if result is None and len(cells.header) > 1:
            cells.lacks("move")
        return cells.use(result or 0, "move"), None


def _result(cell: str) -> str | None:
    return {_trials.SUCCESS: "pass", _trials.FAILURE: "fail"}.get(_trials.result(cell) or "")


def _outcome(test: str | None, end: str) -> str:
    return end if test == "test" else f"{test} {end}"
