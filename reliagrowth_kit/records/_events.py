"""What happened in each row of a log: a failure, the end of a test, or something else."""

from __future__ import annotations

import re
from collections.abc import Callable

from reliagrowth_kit.records import _order
from reliagrowth_kit.records._cells import IGNORE, Cells, key
from reliagrowth_kit.records._grid import HEAD
from reliagrowth_kit.records._headers import END, bare, measure, words

MEANINGS = {
    "failure": "A failure",
    "end": "The end of the test, for that unit",
    "running": "Still running at that time",
    "other": "Something else, no failure",
    "start": "The start: its meter then read this",
    "joins": "The start: it joined the others then",
    IGNORE: "Leave the row out",
}
_COUNTS = {"relevant": "It counts", "not relevant": "It does not count"}
_ON = {"1", "1.0", "1.00", "yes", "y", "true", "t", "ja", "oui", "si", "sí", "wahr", "vrai"}
_OFF = {"0", "0.0", "0.00", "no", "n", "false", "nein", "non", "nee", "falsch", "faux"}
_SCORED = r"(relevan(t|ce|cy)|chargeab(le|ility)|charged|scored|scorable|valid|counted|counts)"
_UNSCORED = rf"(non|not|un|in|ir) ?{_SCORED}"
_WORDS = {
    "other": rf"{_UNSCORED}( fail\w*)?|no test|not a failure|false alarm"
    r"|((scheduled|planned|preventa?t?ive|routine|periodic) \w+|pm|inspect(ion|ed)|servic(e|ing)"
    r"|oil change|calibration|check|(\w+ )?(fix|mod|modification|upgrade|update|redesign|retrofit)"
    r"( (installed|implemented|applied|incorporated))?|corrective action|design change|note"
    r"|(start|end) of phase( \w+)?|phase( \w+)? (start|end)|(test )?(resumed?|restart|paused?))",
    "end": rf"{END}|e|end(ed)?|end time|stop(ped)?|finish(ed)?|terminat\w+|withdrawn|retired"
    r"|(right )?censor(ed|ing)?|suspen(ded|sion)|time truncated|test complete no failure",
    "running": r"no fail(ure)?s?|not failed|survived|pass(ed)?|ok|success|(still )?running",
    "start": r"(test )?(start(ed)?|begin|began)( of (the )?test\w*)?",
    "failure": r"f|(?!.*\b(no|non|not|un\w+|after|repair\w*|fix\w*|suspect\w*|possible|induced"
    r"|secondary|duplicate|rig|operator|closed|review|analysis|free|without)\b)"
    r"(\w+ ){0,3}(fail(s|ed|ure|ures)?|fault|breakdown|malfunction|defect)( \w+){0,3}",
}
_REMARK = re.compile(
    rf"\b({END}|{_UNSCORED}|no (failure|test)s?|not a failure|censored|suspen(ded|sion)|survived"
    r"|still running|duplicate|start of test|test start(ed)?|(test|versuchs|pruf)?ende|fin d\w*)\b"
)
_HARMLESS = re.compile(
    r"\b(causes?|reason|actions?|operator|technician|engineer|inspector|tester|by|owner|who|site"
    r"|location|lab|shift|temp\w*|load|pressure|speed|voltage|humidity|weather|component|part"
    r"|subsystem|assembly|module|lru|severity|priority|criticality|supplier|found|detected|fix"
    r"|repair|ursache|causa|prufer|symptom|effect)\b"
)
_NOTES = re.compile(r"\b(notes?|comments?|remarks?|desc(ription)?|details?|summary|bemerkung\w*)\b")


def flag(cell: str) -> bool | None:
    word = cell.casefold().replace(",", ".")
    return True if word in _ON else False if word in _OFF else None


def harmless(header: str) -> str:
    """Return "note" for a header of remarks, or of a fact that changes no answer."""
    name = bare(header)
    return "note" if _NOTES.search(name) or _HARMLESS.search(name) else ""


def relevance(header: str) -> str:
    pattern = (
        rf"(is )?(\w+ )?({_SCORED}|{_UNSCORED}|(in|ex)cluded?|ignored?|scoring|no test)( \w+)?"
    )
    return "relevant" if re.fullmatch(pattern, bare(header)) and bare(header) != "counts" else ""


def _scored(cell: str) -> str | None:
    name = words(cell)
    if re.fullmatch(rf"({_UNSCORED}|nr|nc|excluded?|no test|void)( fail\w*)?", name):
        return "not relevant"
    return "relevant" if re.fullmatch(rf"({_SCORED}|r|included?)( fail\w*)?", name) else None


def find_relevance(cells: Cells) -> None:
    """Know a column of relevance by its words, whatever its name."""
    for c in cells.free("", "note", "kind", "kind?", "event?", "result?"):
        seen = set(filter(None, cells.columns[c]))
        if len(seen) < 5 and all(map(_scored, seen)) and max(map(len, seen)) > 1:
            cells.roles[c] = "relevant"


def irrelevant(
    cells: Cells,
    column: int | None = None,
    guess: Callable[[str], str | None] | None = None,
    matters: list[bool] | None = None,
) -> list[bool]:
    """Return which rows do not count, by one `column` or by every column of relevance."""
    dropped = [False] * len(cells.rows)
    for c in cells.claims("relevant") if column is None else [column]:
        turned = re.search(rf"{_UNSCORED}|exclu|ignor|no test", words(cells.header[c]))
        asked = set(cells.columns[c])
        if matters:  # An end row needs no verdict.
            asked = {x for x, needed in zip(cells.columns[c], matters, strict=True) if needed}

        def by_flag(cell: str, turned: object = turned, asked: set[str] = asked) -> str | None:
            on = bool(cell) if turned and cell.lower() in ("", "x") else flag(cell)
            if on is None:
                return _scored(cell) if cell in asked else "relevant"
            return "relevant" if on != bool(turned) else "not relevant"

        complaint = "leaves open whether the row counts. Choose its meaning."
        said = cells.meanings(c, guess or by_flag, _COUNTS, complaint, main=False)
        cells.use(c, "relevant")
        dropped = [was or x != "relevant" for was, x in zip(dropped, said, strict=True)]
    return dropped


def _word(cell: str) -> str | None:
    name = words(cell)
    for text in (name, name if _REMARK.search(name) else bare(cell)):
        for meaning, pattern in _WORDS.items():
            if re.fullmatch(pattern, text) and not (meaning == "failure" and "?" in cell):
                return None if meaning == "failure" and _REMARK.search(name) else meaning
    return None


def _guesser(cells: Cells, column: int) -> Callable[[str], str | None]:
    """Return what a column's words mean, given its name and its other words."""
    name, seen = words(cells.header[column]), {x.lower() for x in set(cells.columns[column])}
    censors = bool(re.search(r"censor|suspen", name))
    flags = censors or re.fullmatch(
        r"(is )?(fail(ed|ures?)?|faults?|event)( flag| y n| 1 0)?", name
    )
    coded = re.search(r"\b([01]) (is )?fail", name)
    repairs = not any(_word(x) == "failure" for x in list(seen)[:HEAD])

    def guess(cell: str) -> str | None:
        if (on := flag(cell)) is not None and (flags or coded):
            failed = on == (coded[1] == "1" if coded else not censors)
            return "failure" if failed else "running"
        if cell.lower() in ("s", "c", "p") and seen <= {"f", cell.lower()} and "f" in seen:
            return "running" if cell.lower() == "p" else "end"
        if repairs and words(cell) in ("repair", "repaired"):
            cells.note("each repair read as a failure")
            return "failure"
        return _word(cell)

    return guess


def _event_column(cells: Cells) -> int | None:
    """Find the column that tells the kind of event, by its name or by its words."""
    if chosen := [c for c in cells.claims("event") if c in cells.given]:
        return cells.use(chosen[0], "event")
    found: dict[int, list[bool]] = {}
    for c in cells.free("event", "event?", "", "note", "mode", "kind?", "order", "count", "unit"):
        top, guess, role = cells.columns[c][:HEAD], _guesser(cells, c), cells.roles[c]
        known = {x: cells.values.get(key(x)) or guess(x) for x in set(top)}
        meanings = [known[x] if known[x] in MEANINGS else None for x in top]
        if role in ("order", "count") and not all(map(known.get, filter(None, top))):
            continue
        if role == "count" and len(top) == 1:
            continue
        said = any(key(x) in cells.values and x for x in known) and not _numbered(cells, c)
        plain = any(re.fullmatch(r"(?i)fail(ed|ure)?|f", x) for x in known)
        most = 2 * meanings.count(None) < len(top) and (plain or role in ("order", "count"))
        named = role == "event" and not _numbered(cells, c)
        if named or most or (role == "event?" and any(meanings)) or (said and role == ""):
            found[c] = [x == "failure" for x in meanings]
    # Beside an event column, one that says "failure" in every row adds nothing.
    found = {c: its for c, its in found.items() if not all(its)} or found
    if len({tuple(its) for its in found.values()}) > 1:
        cells.rivals(list(found), "event")
    return cells.use(next(iter(found)), "event") if found else None


def _numbered(cells: Cells, column: int) -> bool:
    """Whether most of a column's cells are labels such as 7 or F-007, no two alike."""
    labels = [x for x in cells.columns[column][:HEAD] if re.fullmatch(r"\D{0,9}\d+\D?", x)]
    return len(set(labels)) == len(labels) >= len(cells.rows[:HEAD]) / 2 and set(labels) != {
        "0",
        "1",
    }


def events(cells: Cells) -> list[str]:
    """Return the meaning of each row."""
    find_relevance(cells)
    column = _event_column(cells)
    found = ["failure"] * len(cells.rows)
    if column is not None:
        complaint = "may or may not be a failure. Choose what it means, or write Failure or End."
        found = cells.meanings(column, _guesser(cells, column), MEANINGS, complaint)
    for c in cells.free("event"):
        cells.roles[c] = "order"
    for c in cells.free("", "note", "mode", "order", "order?", "event?", "count", "kind?"):
        found = _remarks(cells, c, found, alone=column is None)
    if cells.claims("relevant"):
        failed = [event == "failure" for event in found]
        unscored = [a and b for a, b in zip(failed, irrelevant(cells, matters=failed), strict=True)]
        cells.note_rows("not relevant", [n for n, x in zip(cells.rows, unscored, strict=True) if x])
        found = ["other" if x else event for event, x in zip(found, unscored, strict=True)]
    return found


def _remarks(cells: Cells, column: int, found: list[str], *, alone: bool) -> list[str]:
    """Heed a remark that sets a row apart, such as "Test complete" among descriptions."""
    texts, header = cells.columns[column], cells.header[column]
    numbered = alone and cells.roles[column] != "note" and _numbered(cells, column)
    if not numbered and _HARMLESS.search(bare(header)) and not _NOTES.search(bare(header)):
        alone = False  # Under "Found during", an inspection is where a failure showed.
    joined = "".join(texts)
    if all(texts) and joined.isdigit():
        return found
    numbered = numbered and cells.roles[column] != "mode"
    odd: dict[str, str | None] = {}
    for text in {x for x, event in zip(texts, found, strict=True) if event == "failure"}:
        if numbered and not re.search(r"\d", text):
            odd[text] = _word(text)
        elif len(text) < 2 or not any(map(str.isalpha, text)):
            continue
        elif alone and (meaning := _word(text)) not in (None, "failure"):
            odd[text] = meaning if re.search(r"(?i)test|eot", text) else None
        elif _REMARK.search(words(text)):
            odd[text] = None
    if not odd:
        return found
    complaint = "may mark a row that is no failure. Choose what it means."
    said = cells.meanings(column, odd.get, MEANINGS, complaint, only=odd)
    return [new if new and old == "failure" else old for old, new in zip(found, said, strict=True)]


def check_rest(cells: Cells, disordered: bool) -> None:
    """Ask about a column that is left over, if it could name units or kinds of event."""
    told = "event" in cells.used.values()
    for c in cells.free("", "event?", "kind?", "order?"):
        seen = set(cells.columns[c])
        if len(seen) < 2 or seen <= {"Open", "Closed", "open", "closed", "OPEN", "CLOSED"}:
            continue
        flags = all(flag(x) is not None or x.lower() in ("", "x") for x in seen)
        repeats = len(seen - {""}) < len(list(filter(None, cells.columns[c])))
        numbers = cells.peek(c)
        codes = numbers and max(numbers) <= len(seen) + 1 and not any(x % 1 for x in numbers)
        if (numbers and not codes) or _order.days(cells.columns[c][:1]):
            continue
        if all(measure(x) and len(x.split()) == 1 for x in seen):
            cells.fail(0, c, "is not the unit of every row. Give all the times in one unit.")
        if flags or (
            repeats and (not told or disordered or len(seen) == 2 or max(map(len, seen)) < 4)
        ):
            if flags or "unit" not in cells.used.values() or not told:
                complaint = (
                    "is in a column that could name several units, or tell failures from other "
                    "events. Choose its role, or have it ignored."
                )
                cells.fail(0, c, complaint, True, columns={"unit, event or ignore": cells.names[c]})
